"""What the reserve does to the regulation volume and the imbalance price (Reserve Rules 6.6 and 6.7)."""

from collections.abc import Mapping
from dataclasses import dataclass

MARKET, RECALCULATED, SHORTAGE, UNKNOWN = "market", "recalculated", "shortage", "unknown"


@dataclass(frozen=True)
class Position:
    nrv_w: int
    si_w: int


def position(ace_w: int, balancing_w: int, activated_w: int, sold_w: int) -> Position:
    """`balancing_w` is BOV less BAV. What was sold on the exchanges is in their nominations instead."""
    nrv_w = balancing_w + activated_w - sold_w
    return Position(nrv_w, ace_w - nrv_w)


def is_short(si_w: int | None, bids_w: int | None) -> bool | None:
    """Whether the imbalance is beyond the free incremental bids. None where that can't be told."""
    if si_w is None or (si_w < 0 and bids_w is None):
        return None
    return si_w < -(bids_w or 0)


def indicator(before: bool | None, now: bool | None) -> bool | None:
    """The structural shortage indicator takes two short quarter-hours in a row."""
    return False if False in (before, now) else None if None in (before, now) else True


def ladder_price(nrv_w: int, ladder: Mapping[int, int]) -> int | None:
    """The marginal price of the first level that holds the NRV, or of the last where none does (Annex 2)."""
    levels = sorted((level for level in ladder if (level > 0) == (nrv_w >= 0)), key=abs)
    return next(
        (ladder[level] for level in levels if abs(level) >= abs(nrv_w)),
        ladder[levels[-1]] if levels else None,
    )


def regime(triggered: bool, to_cover: bool, shortage: bool | None, activated_w: int) -> str:
    """The three conditions of 6.7.2, and then whether any reserve was asked for."""
    if triggered and to_cover and shortage is not False:
        return SHORTAGE if shortage else UNKNOWN
    return RECALCULATED if activated_w > 0 else MARKET
