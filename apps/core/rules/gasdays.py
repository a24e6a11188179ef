"""Gas days run from 06:00 to 06:00 local time, so they have 23, 24 or 25 hours (Gas Code 6.2.1)."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property

import numpy as np

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints

HOUR = timedelta(hours=1)
CLOCK_CHANGE_HOUR = 20  # counted from 0: the hour from 02:00


def start_of(day: date) -> datetime:
    return calendar.instant(day, time(6))


@cache
def hours_in(day: date) -> int:
    return (start_of(day + calendar.DAY) - start_of(day)) // HOUR


def day_of(moment: datetime) -> date:
    day = calendar.local(moment).date()
    return day if moment >= start_of(day) else day - calendar.DAY


def ordinary_hours(length: int) -> list[int]:
    """For each hour of a day of that length, the hour of a 24-hour day with the same clock time."""
    before, after = range(CLOCK_CHANGE_HOUR), range(CLOCK_CHANGE_HOUR + 1, 24)
    return [*before, *[CLOCK_CHANGE_HOUR] * (length - 23), *after]


@dataclass(frozen=True)
class GasMonth:
    """The shape of a month's hourly and daily arrays."""

    first: date

    def __str__(self) -> str:
        return calendar.month_name(self.first)

    @property
    def code(self) -> str:
        return f"{self.first:%Y%m}"

    @property
    def end(self) -> date:
        return calendar.add_months(self.first, 1)

    def plus(self, months: int) -> "GasMonth":
        return GasMonth(calendar.add_months(self.first, months))

    @cached_property
    def days(self) -> list[date]:
        return calendar.days(self.first, self.end)

    @cached_property
    def lengths(self) -> Ints:
        return np.array([hours_in(day) for day in self.days], dtype=np.int64)

    @cached_property
    def starts(self) -> Ints:
        """The position of each day's first hour."""
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def hours(self) -> list[tuple[date, int]]:
        """Each hour as its gas day and its number in that day, from 1."""
        return [(day, hour + 1) for day in self.days for hour in range(hours_in(day))]

    @cached_property
    def ordinary_hours(self) -> Ints:
        return np.concatenate([ordinary_hours(int(length)) for length in self.lengths])

    def zeros(self) -> Ints:
        return np.zeros(len(self.hours), dtype=np.int64)

    def span(self, day: date) -> slice:
        start = int(self.starts[day.day - 1])
        return slice(start, start + hours_in(day))

    def by_day(self, hourly: np.ndarray) -> np.ndarray:
        return np.add.reduceat(hourly, self.starts, axis=-1)

    def by_hour(self, daily: np.ndarray) -> np.ndarray:
        """Each day's value repeated for its hours."""
        return np.repeat(daily, self.lengths, axis=-1)

    def running_sum(self, hourly: Ints) -> Ints:
        """A cumulative sum that starts again with each gas day."""
        total = np.cumsum(hourly, axis=-1)
        return total - self.by_hour((total - hourly)[..., self.starts])

    def name_days(self, chosen: np.ndarray) -> str:
        """Names the days that a daily or hourly mask touches."""
        daily = chosen if len(chosen) == len(self.days) else self.by_day(chosen.astype(np.int64)) > 0
        return calendar.day_ranges([day for day, hit in zip(self.days, daily, strict=True) if hit])
