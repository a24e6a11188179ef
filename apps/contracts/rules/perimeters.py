"""Kinds of perimeter, the tree of networks, and who is exempt from what (Balance Manual 6.5, 6.6)."""

from collections.abc import Mapping
from datetime import date
from enum import StrEnum


class Kind(StrEnum):
    SUPPLIER = "supplier"
    LOSSES = "losses"
    DIFFERENTIAL = "differential"


def covers(start: date, end: date | None, day: date) -> bool:
    return start <= day and (end is None or day < end)


def overlap(start: date, end: date | None, other_start: date, other_end: date | None) -> bool:
    """A period that ends on the day of its start has no day, and overlaps nothing."""
    return max(start, other_start) < min(end or date.max, other_end or date.max)


def loop_from(network: str, upstream: Mapping[str, str]) -> list[str]:
    """The networks by which this one feeds itself; empty if it doesn't."""
    path = [network]
    while (above := upstream.get(path[-1])) and above not in path:
        path.append(above)
    return path if above == network else []


def top_down(upstream: Mapping[str, str], below: str = "", depth: int = 0) -> list[tuple[str, int]]:
    """Each network with its depth, after the one that feeds it."""
    order = []
    for network in sorted(each for each, above in upstream.items() if above == below):
        order += [(network, depth), *top_down(upstream, network, depth + 1)]
    return order


def exempt_from_guarantee(
    kind: str, *, last_resort: bool, held_by_operator: bool, differential_supplies: bool
) -> str | None:
    """The section that exempts a perimeter, if one does."""
    if last_resort:
        return "6.5.1"
    if kind != Kind.SUPPLIER and held_by_operator and not differential_supplies:
        return "6.5.2"
    return None


def exempt_from_nominating(kind: str, *, has_points: bool, trades: bool, losses_apart: bool) -> bool:
    """A differential perimeter without customers, producers, trades or losses (6.6.5.9)."""
    return kind == Kind.DIFFERENTIAL and not has_points and not trades and losses_apart
