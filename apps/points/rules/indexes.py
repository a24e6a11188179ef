"""A meter's indexes, and the gas between them (Gas Code 4.4.1, 6.3.1.2).

`capacity` is the index at which the meter starts again from zero, in litres; 0 where it is unknown.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from apps.metering.rules.points import FACTOR_PLACES

ONE = 10**FACTOR_PLACES


@dataclass(frozen=True)
class Index:
    day: date
    litres: int
    factor: int
    pcs: int
    received_on: date
    rollover: bool = False
    new_meter: int | None = None
    quality: str = "M"
    extrapolated: bool = False

    @property
    def restart(self) -> int:
        """Where the next interval starts."""
        return self.litres if self.new_meter is None else self.new_meter

    def as_litres(self, wh: float) -> int:
        return int(wh * ONE * ONE / (self.factor * self.pcs) + 0.5)


def volume(earlier: Index, later: Index, capacity: int) -> int:
    return later.litres - earlier.restart + capacity * later.rollover


def energy(earlier: Index, later: Index, capacity: int) -> int:
    """In Wh, at the later reading's correction factor and PCS."""
    return (2 * volume(earlier, later, capacity) * later.factor * later.pcs + ONE * ONE) // (2 * ONE * ONE)


def total_energy(indexes: Sequence[Index], capacity: int) -> int:
    return sum(energy(earlier, later, capacity) for earlier, later in pairwise(indexes))


def around(indexes: Sequence[Index], day: date) -> tuple[Index | None, Index | None]:
    """The last one before that day and the first one after it."""
    return (
        next((each for each in reversed(indexes) if each.day < day), None),
        next((each for each in indexes if each.day > day), None),
    )


def measured(indexes: Iterable[Index]) -> list[Index]:
    """Without the extrapolated ones, whose rollovers pass to the next reading."""
    kept, rolled = [], False
    for each in indexes:
        rolled |= each.rollover
        if not each.extrapolated:
            kept.append(replace(each, rollover=rolled))
            rolled = False
    return kept


def insert(indexes: Sequence[Index], new: Index) -> list[Index]:
    """Puts an index in its place. A rollover that it takes over is no longer the next reading's."""
    _, after = around(indexes, new.day)
    others = [
        replace(each, rollover=False)
        if each is after and new.rollover and each.litres >= new.restart
        else each
        for each in indexes
        if each.day != new.day
    ]
    return sorted([*others, new], key=lambda each: each.day)


def fit(indexes: Sequence[Index], estimate: Index, capacity: int) -> Index | None:
    """The estimate with its rollover flag, or None if it doesn't lie between its neighbours."""
    before, after = around(indexes, estimate.day)
    if before is None:
        return (
            replace(estimate, rollover=False) if not after or volume(estimate, after, capacity) >= 0 else None
        )
    rolls = estimate.litres < before.restart
    if rolls and not (capacity and (after.rollover if after else estimate.rollover)):
        return None
    estimate = replace(estimate, rollover=rolls)
    if after and volume(before, estimate, capacity) > volume(before, after, capacity):
        return None
    return estimate
