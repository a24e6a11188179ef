"""The rule of three: neither a sum, nor the difference of two of its versions, shows fewer parties."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

FEWEST_PARTIES = 3

Parts = dict[str, str] | None
# By cell, each value that it has shown, with what the parties had put into it.
Ledger = dict[str, list[tuple[str, Parts]]]


@dataclass(frozen=True)
class Aggregate:
    """A cell that sums up several parties. It is left empty where they are fewer than three.

    So is a revision that concerns fewer than three, because the earlier version stays to be subtracted.
    `parties` gives each party's part. Given only their number, no revision is known to be safe.
    """

    value: Any
    parties: int | Mapping[str, object]


def disclose(ledger: Ledger, place: str, cell: str, parties: int | Mapping[str, object]) -> bool:
    """Whether the cell may be shown. If so, the ledger remembers it."""
    parts = {party: str(part) for party, part in parties.items()} if isinstance(parties, Mapping) else None
    if (len(parties) if isinstance(parties, Mapping) else parties) < FEWEST_PARTIES:
        return False
    earlier = ledger.get(place, [])
    if any(shown != cell and _concerned(then, parts) < FEWEST_PARTIES for shown, then in earlier):
        return False
    if all(shown != cell for shown, _ in earlier):
        ledger[place] = [*earlier, (cell, parts)]
    return True


def _concerned(before: Parts, after: Parts) -> int:
    if before is None or after is None:
        return 0
    return sum(before.get(party) != after.get(party) for party in before | after)
