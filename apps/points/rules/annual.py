"""One point's CAR, CAP and extrapolated index (Gas Code 4.4, 5.2.4).

A yearly consumption is an array with a value for each part of the profile: two for PM, else one.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from apps.core.rules import calendar
from apps.points.rules import indexes
from apps.points.rules.indexes import Index
from apps.profiling.rules.keys import Floats, Matrix
from apps.profiling.rules.periods import YEAR

A_YEAR = calendar.DAY * YEAR
YEARS_SEARCHED = 10


@dataclass
class Shape:
    """A profile's keys. Where `lenient`, it stands in for what is lacking, and `substituted` says so."""

    shares: Sequence[float]
    matrices: Sequence[Matrix | None]
    temperatures: Mapping[date, int]
    summer_months: Collection[int]
    lenient: bool = False
    substituted: bool = False

    def norms(self, days: list[date]) -> Floats:
        """The sum of those days' keys for each part; NaN where it can't be told."""
        return np.array([self._norm(matrix, days) if days else 0.0 for matrix in self.matrices])

    def _norm(self, matrix: Matrix | None, days: list[date]) -> float:
        daily = np.full(len(days), np.nan)
        if matrix:
            daily = matrix.keys(days, self.temperatures, self.summer_months).sum(axis=1)
        if not self.lenient or not np.isnan(daily).any():
            return float(daily.sum())
        self.substituted = True
        if matrix is None:
            return float(len(days))
        others = {day: value for day in days if (value := self._from_another_year(day)) is not None}
        daily = matrix.keys(days, others, self.summer_months).sum(axis=1)
        usual = np.mean([row.sum() for row in matrix.rows.values()])
        return float(np.nan_to_num(daily, nan=usual).sum())

    def _from_another_year(self, day: date) -> int | None:
        earlier = (day - A_YEAR * years for years in range(YEARS_SEARCHED + 1))
        return next((self.temperatures[each] for each in earlier if each in self.temperatures), None)

    def year_before(self, day: date) -> Floats:
        return self.norms(calendar.days(day - A_YEAR, day))

    def yearly(self, wh: int, start: date, end: date) -> Floats | None:
        """K times the keys of the 365 days before `end`."""
        period, year = self.norms(calendar.days(start, end)), self.year_before(end)
        if not (period > 0).all() or np.isnan(year).any():
            return None
        return wh * np.array(self.shares) / period * year

    def part_of(self, yearly: Floats, days: list[date], year_end: date) -> float:
        """The Wh of those days: CAP × CN / CAN, with CAN over the 365 days before `year_end`."""
        year = self.year_before(year_end)
        return float((yearly * self.norms(days) / np.where(year == 0, np.inf, year)).sum())


def whole(yearly: Floats | None) -> int | None:
    return None if yearly is None else int(yearly.sum() + 0.5)


def car(shape: Shape, earlier: Index, later: Index, capacity: int) -> Floats | None:
    return shape.yearly(indexes.energy(earlier, later, capacity), earlier.day, later.day)


def cap_period(known: Sequence[Index], least_days: int) -> Sequence[Index]:
    """From the latest reading that is more than `least_days` before the last, to the last; or nothing."""
    far = [at for at, each in enumerate(known) if (known[-1].day - each.day).days > least_days]
    return known[far[-1] :] if far else ()


def cap(shape: Shape, period: Sequence[Index], capacity: int) -> Floats | None:
    return shape.yearly(indexes.total_energy(period, capacity), period[0].day, period[-1].day)


def extrapolate(known: Sequence[Index], base: Index, day: date, wh: float, capacity: int) -> Index | None:
    """The base's index moved to that day by that energy, or None if the readings around it rule that out."""
    litres = base.restart + base.as_litres(wh) if base.day < day else base.litres - base.as_litres(wh)
    if litres < 0 and not (capacity and base.rollover):
        return None
    estimate = replace(
        base,
        day=day,
        litres=litres % capacity if capacity else litres,
        rollover=0 < capacity <= litres,
        new_meter=None,
        extrapolated=True,
    )
    return indexes.fit(known, estimate, capacity)


def interpolate(before: Index, after: Index, day: date, share: float, capacity: int) -> Index:
    """The index after that share of the gas between two readings."""
    litres = before.restart + int(indexes.volume(before, after, capacity) * share + 0.5)
    rolls = 0 < capacity <= litres
    return replace(
        after, day=day, litres=litres - capacity * rolls, rollover=rolls, new_meter=None, extrapolated=True
    )
