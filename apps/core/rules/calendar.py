"""Luxembourg's calendar: local time, months and working days."""

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import holidays

LUXEMBOURG = ZoneInfo("Europe/Luxembourg")
DAY = timedelta(days=1)
YEARS = range(1970, 2200)
# Spelled out because strftime follows the server's locale.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def instant(day: date, clock: time) -> datetime:
    """A local time as UTC, so that differences between instants are real durations."""
    return datetime.combine(day, clock, LUXEMBOURG).astimezone(UTC)


def local(moment: datetime) -> datetime:
    return moment.astimezone(LUXEMBOURG)


def add_months(day: date, months: int) -> date:
    """The first day of the month that many months from this day's."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def days(start: date, end: date) -> list[date]:
    return [start + DAY * offset for offset in range((end - start).days)]


def parse_month(text: str) -> date:
    match = re.fullmatch(r"([0-9]{4})-?(0[1-9]|1[0-2])", text.strip())
    if not match or int(match[1]) not in YEARS:
        raise ValueError(f"'{text}' is not a month. Write it like 2020-10.")
    return date(int(match[1]), int(match[2]), 1)


@cache
def _public_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("LU", years=year))


def is_holiday(day: date) -> bool:
    return day in _public_holidays(day.year)


def is_working_day(day: date) -> bool:
    return day.weekday() < 5 and not is_holiday(day)


def working_days(start: date, end: date) -> list[date]:
    return [day for day in days(start, end) if is_working_day(day)]


def working_day(month: date, number: int) -> date:
    """The month's nth working day, counted from 1. A short month gives its last."""
    candidates = working_days(add_months(month, 0), add_months(month, 1))
    return candidates[min(number, len(candidates)) - 1]


def add_working_days(day: date, number: int) -> date:
    """The nth working day after this day."""
    while number > 0:
        day += DAY
        number -= is_working_day(day)
    return day


def month_name(month: date) -> str:
    return f"{MONTH_NAMES[month.month - 1]} {month.year}"


def day_name(day: date) -> str:
    return f"{day.day} {month_name(day)}"


def day_ranges(dates: list[date], most: int = 12) -> str:
    """Names days briefly: '2020-10-01 to 2020-10-03, 2020-10-09'."""
    runs: list[list[date]] = []
    for day in sorted(set(dates)):
        if runs and runs[-1][1] + DAY == day:
            runs[-1][1] = day
        else:
            runs.append([day, day])
    names = [str(first) if first == last else f"{first} to {last}" for first, last in runs]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more periods" if len(names) > most else "")
