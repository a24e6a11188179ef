"""A shadow auction: one border, one direction, one hour (Flow-Based 6.6 and 6.9)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby


@dataclass(frozen=True)
class Bid:
    party: str
    number: int  # the lowest has the highest priority
    mw: int
    cents: int  # per MWh


@dataclass(frozen=True)
class Outcome:
    valid: dict[Bid, int]  # what each bid asks for, once cut to the capacity
    allocated: dict[Bid, int]
    cents: int  # the marginal price


def valid_quantities(bids: Sequence[Bid], capacity: int) -> dict[Bid, int]:
    """A participant's bids count in the order of their numbers, until they reach the capacity (6.6.1)."""
    asked: Counter[str] = Counter()
    valid = {}
    for bid in sorted(bids, key=lambda bid: (bid.party, bid.number)):
        valid[bid] = min(bid.mw, capacity - asked[bid.party])
        asked[bid.party] += valid[bid]
    return valid


def allocate(bids: Sequence[Bid], capacity: int) -> Outcome:
    valid = valid_quantities(bids, capacity)
    if sum(valid.values()) <= capacity:
        return Outcome(valid, dict(valid), 0)
    allocated, left, price = dict.fromkeys(valid, 0), capacity, 0
    ranked = sorted((bid for bid in valid if valid[bid]), key=lambda bid: -bid.cents)
    for price, level in groupby(ranked, key=lambda bid: bid.cents):  # noqa: B007 - the last is the marginal one
        tied = list(level)
        asked: Counter[str] = Counter()
        for bid in tied:
            asked[bid.party] += valid[bid]
        # Pro rata of each participant, rounded down. What the rounding leaves is not allocated (6.9, step 6).
        shares = {party: min(mw, mw * left // asked.total()) for party, mw in asked.items()}
        for bid in tied:
            allocated[bid] = min(valid[bid], shares[bid.party])
            shares[bid.party] -= allocated[bid]
        left -= asked.total()
        if left <= 0:
            break
    return Outcome(valid, allocated, price)
