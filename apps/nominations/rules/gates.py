"""The three times of the day before delivery (Balance Manual 7.3)."""

from datetime import date, datetime, time
from typing import NamedTuple

from apps.core.rules import calendar


class Gates(NamedTuple):
    schedules: datetime  # the last moment for a party's schedule
    border: datetime  # the last moment to settle a mismatch with the neighbour
    final: datetime  # when final confirmations go out


def working_day_before(day: date) -> date:
    day -= calendar.DAY
    while not calendar.is_working_day(day):
        day -= calendar.DAY
    return day


def standard(day: date, clocks: tuple[time, time, time]) -> Gates:
    """A gate that is set later than the next one takes that one along."""
    eve = working_day_before(day)
    return Gates(*(calendar.instant(eve, max(clocks[: place + 1])) for place in range(3)))
