"""A month of quarter-hour values. Power is in W, so energy is exact: a W over a quarter-hour is 0.25 Wh."""

from datetime import date

import numpy as np

from apps.core.rules import amounts, calendar, slots
from apps.core.rules.amounts import Ints

MISSING = np.iinfo(np.int64).min
WATTS_PER_WH = 4
KW, KWH = "kW", "kWh"


def empty(month: date) -> Ints:
    return np.full(len(slots.of_month(month)), MISSING, dtype=np.int64)


def zeros(month: date) -> Ints:
    return np.zeros(len(slots.of_month(month)), dtype=np.int64)


def or_zero(values: Ints) -> Ints:
    return np.where(values == MISSING, 0, values)


def days(month: date, first: date, end: date | None) -> np.ndarray:
    """True in the month's quarter-hours of the days `[first, end)`."""
    span = slots.of_month(month)
    chosen = np.zeros(len(span), dtype=bool)
    chosen[slots.within(span, first, end)] = True
    return chosen


def each_day(month: date) -> list[tuple[date, slice]]:
    span = slots.of_month(month)
    return [
        (day, slots.within(span, day, day + calendar.DAY))
        for day in calendar.days(month, calendar.add_months(month, 1))
    ]


def named(month: date, chosen: np.ndarray) -> str:
    return slots.named(np.flatnonzero(chosen) + slots.of_month(month).start)


def months_of(numbers: Ints) -> tuple[list[date], Ints]:
    """The months from the first quarter-hour's to the last's, and each quarter-hour's place among them."""
    months = [slots.day_of(numbers.min()).replace(day=1)]
    while slots.of_month(months[-1]).stop <= numbers.max():
        months.append(calendar.add_months(months[-1], 1))
    return months, np.searchsorted([slots.of_month(month).stop for month in months], numbers, side="right")


def holes(month: date, values: Ints) -> np.ndarray:
    """What is missing from the first day that has a value to the last."""
    known = np.flatnonzero(values != MISSING) + slots.of_month(month).start
    if not len(known):
        return np.zeros(len(values), dtype=bool)
    return (values == MISSING) & days(month, slots.day_of(known[0]), slots.day_of(known[-1]) + calendar.DAY)


def wh(watts: Ints) -> int:
    """The energy of those quarter-hours, rounded once."""
    return int(amounts.multiply(watts.sum(), 1, WATTS_PER_WH))


def exact_kwh(watts: int) -> str:
    return amounts.fixed(25 * int(watts), 5)
