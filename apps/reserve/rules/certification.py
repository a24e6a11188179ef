"""The largest power that an SDR portfolio may offer, from its metered past (Reserve Rules 5.3.1)."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import groupby

import numpy as np

from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.reserve.rules import baseline
from apps.reserve.rules.series import Series

HOUR = timedelta(hours=1)
SUNDAY, SATURDAY, WORKDAY = "sunday", "saturday", "workday"
# The columns of Table 1: a type of day, and the hours [from, to).
COLUMNS = (
    (SUNDAY, 0, 24),
    *((SATURDAY, *hours) for hours in ((0, 16), (16, 20), (20, 24))),
    *((WORKDAY, *hours) for hours in ((0, 6), (6, 7), (7, 12), (12, 17), (17, 21), (21, 24))),
)
MONTHS = {11: "november", 12: "december", 1: "january", 2: "february", 3: "march"}
CHRISTMAS, HOLIDAYS = "christmas_1", "christmas_2"

Cell = tuple[str, int]  # a row of Table 1, and the position of its column


@dataclass(frozen=True)
class Period:
    cell: Cell
    hours: int
    percent: int
    most_w: int


def school_holidays(winter: int) -> date:
    """The Monday that starts Belgium's two weeks: that of Christmas week, or the next after a weekend."""
    christmas = date(winter, 12, 25)
    return christmas - calendar.DAY * (christmas.weekday() - 7 * (christmas.weekday() >= 5))


def cell_of(hour: datetime, holidays_from: date) -> Cell:
    local = calendar.local(hour)
    day = local.date()
    if (day.month, day.day) >= (12, 25) or (day.month, day.day) == (1, 1):
        row = CHRISTMAS
    else:
        row = HOLIDAYS if 0 <= (day - holidays_from).days < 14 else MONTHS[day.month]
    off = day.weekday() == 6 or calendar.is_holiday(day)
    kind = SUNDAY if off else SATURDAY if day.weekday() == 5 else WORKDAY
    return row, next(
        at for at, (own, low, high) in enumerate(COLUMNS) if own == kind and low <= local.hour < high
    )


def largest(hourly: Ints, percent: int) -> int:
    """The largest Rref, in whole kW, whose rate of availability is at least `percent`.

    `hourly` holds the sum of each hour's four quarter-hours. With the k lowest hours below Rref, the rate
    is (their sum + (n - k) Rref) / (n Rref), and each k that could fail it bounds Rref.
    """
    count = len(hourly)
    weights = percent * count - 100 * (count - np.arange(1, count + 1))
    limits = 100 * np.cumsum(np.sort(hourly))[weights > 0] // (4 * weights[weights > 0])
    return int(limits.min()) // 1000 * 1000


def periods(cells: Sequence[Cell], available_w: Ints, table: Mapping[str, Sequence[int]]) -> list[Period]:
    """Step 1. `cells` has one for each hour, and `available_w` the portfolio's four values for it."""
    hourly = available_w.reshape(-1, 4).sum(axis=1)
    hours: dict[Cell, list[int]] = {}
    for at, cell in enumerate(cells):
        hours.setdefault(cell, []).append(at)
    return [
        Period((row, column), len(own), percent, largest(hourly[own], percent))
        for row, percents in table.items()
        for column, percent in enumerate(percents)
        if (own := hours.get((row, column)))
    ]


def reductions(
    offtakes: Sequence[Series], dear: Sequence[datetime], method: baseline.Method, unusual: Collection[date]
) -> Iterator[Fraction | None]:
    """Step 2: by how much each dear hour was below its points' baselines. None where one of them has none."""
    passed_over = {*unusual, *map(quarters.day_of, dear)}
    for _, stretch in groupby(enumerate(dear), key=lambda pair: pair[1] - HOUR * pair[0]):
        hours = [hour for _, hour in stretch]
        start, count = hours[0], 4 * len(hours)
        try:
            baselines = [
                baseline.x_of_y(
                    "", each, method, notified=start, start=start, count=count, unusual=passed_over
                )
                for each in offtakes
            ]
        except PortalError:
            yield from [None] * len(hours)
            continue
        measured = [each.cut(start, count) for each in offtakes]
        for hour in (slice(at, at + 4) for at in range(0, count, 4)):
            expected = sum(int(each.values_w[hour].sum()) for each in baselines)
            taken = sum(int(each.values[hour].sum()) for each in measured)
            usable = expected > 0 and all(each.known[hour].all() for each in measured)
            yield Fraction(expected - taken, expected) if usable else None


def corrected(most_w: int, reduction: Fraction, threshold_percent: int) -> int:
    """Load that high prices already drive away is not paid for again."""
    if reduction * 100 <= threshold_percent:
        return most_w
    return max(0, int(most_w * (1 - reduction)) // 1000 * 1000)
