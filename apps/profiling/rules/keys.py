"""Which row of a profile's matrix a day takes, and the sum of a period's keys (Gas Code 4.2, 4.4.1)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from apps.core.rules import calendar

Floats = NDArray[np.float64]

BY_TEMPERATURE = ("HI", "HC", "PC")
BY_DAY_TYPE = ("PP", "TC", "EC")
WITH_MATRIX = BY_TEMPERATURE + BY_DAY_TYPE
DAY_TYPES = tuple(
    f"{day}_{season}" for season in ("winter", "summer") for day in ("workday", "saturday", "sunday")
)
HOURS = tuple(f"h{hour:02d}" for hour in range(1, 25))
KEY_PLACES = 12
CELSIUS_PLACES = 6


def components(profile: str, heating_share: float) -> dict[str, float]:
    """PM is part PC and part PP, each with its own K."""
    return {"PC": heating_share, "PP": 1 - heating_share} if profile == "PM" else {profile: 1.0}


def day_type(day: date, summer_months: Collection[int]) -> str:
    weekday = 6 if calendar.is_holiday(day) else day.weekday()
    name = {5: "saturday", 6: "sunday"}.get(weekday, "workday")
    return f"{name}_{'summer' if day.month in summer_months else 'winter'}"


@dataclass(frozen=True, eq=False)
class Matrix:
    profile: str
    valid_from: date
    rows: Mapping[str, Floats]  # 24 keys for each temperature or type of day

    def keys(
        self, days: list[date], temperatures: Mapping[date, int], summer_months: Collection[int]
    ) -> Floats:
        """24 keys for each day. They are NaN where a temperature is needed and lacking."""
        if self.profile in BY_DAY_TYPE:
            return np.array([self.rows[day_type(day, summer_months)] for day in days])
        warmest_first = sorted(self.rows, key=Decimal, reverse=True)  # argmin takes the first of a tie
        levels = np.array([int(Decimal(row).scaleb(CELSIUS_PLACES)) for row in warmest_first])
        measured = np.array([temperatures.get(day, 0) for day in days])
        nearest = np.abs(measured[:, None] - levels).argmin(axis=1)
        keys = np.array([self.rows[row] for row in warmest_first])[nearest]
        keys[[day not in temperatures for day in days]] = np.nan
        return keys


class Norms:
    """Sums of keys over any periods of a run of days, by two looks into a cumulative sum."""

    def __init__(self, first: date, keys: Floats) -> None:
        self.first = first
        daily = keys.sum(axis=1)
        self._unknown = np.isnan(daily)
        self._sums = np.concatenate([[0.0], np.cumsum(np.nan_to_num(daily))])

    def of(self, starts: NDArray[np.int64], ends: NDArray[np.int64]) -> Floats:
        """For periods `[start, end)`, given as day ordinals."""
        return self._sums[ends - self.first.toordinal()] - self._sums[starts - self.first.toordinal()]

    def lacking(self, starts: NDArray[np.int64], ends: NDArray[np.int64]) -> list[date]:
        """The days of those periods that have no keys."""
        size, origin = len(self._sums), self.first.toordinal()
        depth = np.cumsum(
            np.bincount(starts - origin, minlength=size) - np.bincount(ends - origin, minlength=size)
        )
        return [date.fromordinal(origin + int(at)) for at in np.flatnonzero((depth[:-1] > 0) & self._unknown)]
