"""Deadlines of the customer processes. One that names a day lasts until that day's midnight."""

from datetime import date, datetime, time

from apps.core.rules import calendar


def end_of(day: date) -> datetime:
    return calendar.instant(day + calendar.DAY, time())


def working_days_after(day: date, number: int) -> date:
    """The day itself doesn't count."""
    for _ in range(number):
        day += calendar.DAY
        while not calendar.is_working_day(day):
            day += calendar.DAY
    return day


def working_day_before(day: date) -> date:
    day -= calendar.DAY
    return day if calendar.is_working_day(day) else working_day_before(day)


def last_day(month: date) -> date:
    return calendar.add_months(month, 1) - calendar.DAY


def last_working_day(month: date) -> date:
    return working_day_before(calendar.add_months(month, 1))


def day_in(month: date, number: int) -> date:
    """The month's nth calendar day. A short month gives its last."""
    return month.replace(day=min(number, last_day(month).day))
