"""Hourly curves: put together from their parts, and taken from the month before where they are missing."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import CLOCK_CHANGE_HOUR, GasMonth, ordinary_hours

MISSING = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Version:
    sent_at: datetime
    received_at: datetime

    def is_older_than(self, other: "Version") -> bool:
        """The file taken last holds, unless it is history that was brought in after its own correction."""
        return self.sent_at < other.sent_at and self.received_at < other.received_at


@dataclass(frozen=True)
class Part:
    """Some consecutive hours of a month."""

    first_hour: int
    wh: Ints
    version: Version
    source: int = 0

    @property
    def span(self) -> slice:
        return slice(self.first_hour, self.first_hour + len(self.wh))


def assemble(month: GasMonth, parts: Iterable[Part]) -> tuple[Ints, set[int]]:
    """Lays parts over each other in the order taken. Gives the curve, and the sources that show in it."""
    curve, holder = month.zeros() + MISSING, month.zeros() - 1
    laid: list[Part] = []
    for part in parts:
        newer = [at for at, other in enumerate(laid) if part.version.is_older_than(other.version)]
        free = ~np.isin(holder[part.span], newer)
        curve[part.span][free], holder[part.span][free] = part.wh[free], len(laid)
        laid.append(part)
    return curve, {laid[at].source for at in np.unique(holder) if at >= 0}


def from_month_before(month: GasMonth, earlier: Ints) -> Ints:
    """Each day takes the same day of M-1, whose last day repeats where M is longer (Gas Code 3.4.2)."""
    before = month.plus(-1)
    days = []
    for day, length in zip(month.days, month.lengths, strict=True):
        hours = earlier[before.span(before.days[min(day.day, len(before.days)) - 1])]
        days.append(hours if len(hours) == length else _as_ordinary_day(hours)[ordinary_hours(int(length))])
    return np.concatenate(days)


def _as_ordinary_day(hours: Ints) -> Ints:
    """A long day loses its repeated hour. A short day fills its gap with the hour before."""
    if len(hours) == 25:
        return np.delete(hours, CLOCK_CHANGE_HOUR + 1)
    if len(hours) == 23:
        return np.insert(hours, CLOCK_CHANGE_HOUR, hours[CLOCK_CHANGE_HOUR - 1])
    return hours
