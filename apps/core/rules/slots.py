"""Quarter-hours as positions in arrays: each has its number, counted from 1970 in UTC."""

from datetime import UTC, date, datetime

import numpy as np

from apps.core.rules import calendar, quarters

SECONDS = 900


def number(moment: datetime) -> int:
    """The quarter-hour in which an instant lies."""
    return int(moment.timestamp() // SECONDS)


def start(quarter: int) -> datetime:
    return datetime.fromtimestamp(int(quarter) * SECONDS, UTC)


def day_of(quarter: int) -> date:
    return quarters.day_of(start(quarter))


def between(first: date, end: date) -> range:
    return range(number(quarters.midnight(first)), number(quarters.midnight(end)))


def of_day(day: date) -> range:
    return between(day, day + calendar.DAY)


def of_month(month: date) -> range:
    return between(calendar.add_months(month, 0), calendar.add_months(month, 1))


def within(span: range, first: date, end: date | None) -> slice:
    """Where the days `[first, end)` lie in an array that covers `span`."""
    low = between(first, first).start
    high = between(end, end).start if end else span.stop
    return slice(min(max(low - span.start, 0), len(span)), min(max(high - span.start, 0), len(span)))


def iso(quarter: int) -> str:
    """As tables write it: 2025-10-26T02:00:00+01:00."""
    return quarters.iso(start(quarter))


def clocks(day: date) -> list[str]:
    """The day's local times. Those that occur twice say which they are: '02:00 CEST', '02:00 CET'."""
    starts = [calendar.local(start(quarter)) for quarter in of_day(day)]
    plain = [f"{each:%H:%M}" for each in starts]
    return [
        f"{clock} {each.tzname()}" if plain.count(clock) > 1 else clock
        for clock, each in zip(plain, starts, strict=True)
    ]


def named(chosen: np.ndarray) -> str:
    return quarters.ranges([start(quarter) for quarter in chosen])
