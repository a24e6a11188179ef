"""The reserve's units of account, and its calendar of winters.

Power is in W and prices in cents. A quarter-hour's energy is its mean power: one unit is 0.25 Wh.
"""

from datetime import date, datetime
from fractions import Fraction

from apps.core.rules import amounts, calendar, quarters

MW = 10**6
PER_MWH = 4 * MW
SGR, SDR = "SGR", "SDR"
KINDS = (SGR, SDR)


def rounded(value: Fraction | int) -> int:
    """Half away from zero."""
    size = (2 * abs(value.numerator) + value.denominator) // (2 * value.denominator)
    return -size if value < 0 else size


def pay(energy: Fraction | int, cents_per_mwh: Fraction | int) -> int:
    return rounded(Fraction(energy * cents_per_mwh, PER_MWH))


def wh(energy: Fraction | int) -> int:
    return rounded(Fraction(energy, 4))


def mw(watts: int) -> str:
    return amounts.trimmed(watts, 6)


def clock(moment: datetime) -> str:
    """Local time, which needs no offset: no hour comes twice in a winter."""
    return f"{calendar.local(moment):%Y-%m-%d %H:%M}"


def day_bounds(day: date) -> tuple[datetime, datetime]:
    return quarters.midnight(day), quarters.midnight(day + calendar.DAY)


def days_between(start: datetime, end: datetime) -> list[date]:
    """Each day that has a quarter-hour of [start, end)."""
    return calendar.days(quarters.day_of(start), quarters.day_of(end - quarters.QUARTER) + calendar.DAY)


def winter_of(day: date) -> int | None:
    """A winter runs from 1 November to 31 March, and is named after the year in which it begins."""
    return day.year if day.month >= 11 else day.year - 1 if day.month <= 3 else None


def coming_winter(day: date) -> int:
    """The winter under way, or else the next."""
    return winter_of(day) or day.year


def winter_days(winter: int) -> tuple[date, date]:
    return date(winter, 11, 1), date(winter + 1, 4, 1)


def winter_quarters(winter: int) -> int:
    return quarters.count(*map(quarters.midnight, winter_days(winter)))


def winter_name(winter: int) -> str:
    return f"{winter}-{(winter + 1) % 100:02d}"


def is_after_a_break(day: date) -> bool:
    """A Monday, or the first working day after a holiday: the third category of 6.3.1."""
    return calendar.is_working_day(day) and not calendar.is_working_day(day - calendar.DAY)
