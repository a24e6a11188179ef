"""What a point would have taken without an activation: the X-of-Y method (Reserve Rules 6.3.1)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from apps.core.rules import amounts, calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.reserve.rules import units
from apps.reserve.rules.series import Series

DAYS_SEARCHED = 120


@dataclass(frozen=True)
class Method:
    x: int
    y: int
    longest: int  # the quarter-hours of the longest delivery, over which days are ranked
    adjusted_over: int = 12  # quarter-hours before the notification
    third_category: bool = False

    def category(self, day: date) -> int:
        if not calendar.is_working_day(day):
            return 2
        return 3 if self.third_category and units.is_after_a_break(day) else 1


@dataclass(frozen=True)
class Baseline:
    values_w: Ints
    days: list[date]
    adjustment_w: int


def _days_before(offtake: Series, clocks: Sequence[datetime], back: int) -> Series:
    """The values at the same times on the clock, which across its change are not the same span of time."""
    moments = [calendar.instant(each.date() - calendar.DAY * back, each.time()) for each in clocks]
    return offtake.pick(moments[0], np.array([quarters.count(offtake.start, each) for each in moments]))


def x_of_y(
    point: str,
    offtake: Series,
    method: Method,
    *,
    notified: datetime,
    start: datetime,
    count: int,
    unusual: Collection[date] = (),
) -> Baseline:
    """For `count` quarter-hours from `start`. A day that is unusual or lacks values is passed over."""
    lead = quarters.count(quarters.floor(notified), start) + method.adjusted_over
    length = lead + max(count, method.longest)
    before = offtake.cut(start - quarters.QUARTER * lead, method.adjusted_over)
    if not before.known.all():
        raise PortalError(f"The baseline of {point} needs its meter values for {before.gaps}.")
    local = calendar.local(start)
    first = start - quarters.QUARTER * lead
    clocks = [calendar.local(each) for each in quarters.between(first, first + quarters.QUARTER * length)]
    candidates: dict[date, Ints] = {}
    for back in range(1, DAYS_SEARCHED + 1):
        day = local.date() - calendar.DAY * back
        if method.category(day) == method.category(local.date()) and day not in unusual:
            window = _days_before(offtake, clocks, back)
            if window.known.all():
                candidates[day] = window.values
        if len(candidates) == method.y:
            break
    else:
        raise PortalError(
            f"The baseline of {point} needs meter values for {method.y} days like {local.date()}, "
            f"and the {DAYS_SEARCHED} days before it have {len(candidates)}."
        )
    ranked = sorted(candidates, key=lambda day: -candidates[day][lead : lead + method.longest].sum())
    days = ranked[: method.x]
    summed = sum((candidates[day] for day in days[1:]), candidates[days[0]])
    correction = before.values.sum() * method.x - summed[: method.adjusted_over].sum()
    divisor = method.x * method.adjusted_over
    return Baseline(
        amounts.multiply(summed[lead : lead + count] * method.adjusted_over + correction, 1, divisor),
        sorted(days),
        int(amounts.multiply(correction, 1, divisor)),
    )
