"""The market's time unit: an hour, of which a day has 23, 24 or 25."""

import re
from datetime import date, datetime, time, timedelta

from apps.core.rules import calendar
from apps.exchange.rules import spelling

HOUR = timedelta(hours=1)

_DATE = re.compile(r"(?<![0-9])((?:19|20|21)[0-9]{2})-?([01][0-9])-?([0-3][0-9])(?![0-9])")
_UCTE_CLOCK = re.compile(r"[_T]([0-2B])([0-9])[0-5][0-9](?![0-9])", re.IGNORECASE)


def bounds(day: date) -> tuple[datetime, datetime]:
    return calendar.instant(day, time()), calendar.instant(day + calendar.DAY, time())


def of_day(day: date) -> list[datetime]:
    start, end = bounds(day)
    return [start + HOUR * number for number in range((end - start) // HOUR)]


def day_of(hour: datetime) -> date:
    return calendar.local(hour).date()


def name(hour: datetime) -> str:
    """With its offset, which tells apart the two hours from 02:00 when the clocks go back."""
    return calendar.local(hour).isoformat(timespec="seconds")


def label(hour: datetime, *, with_day: bool = False) -> str:
    """For a page. The second hour from 02:00 is marked B, as in UCTE's file names."""
    local = calendar.local(hour)
    return f"{local:%Y-%m-%d} " * with_day + f"{local:%H:%M}" + " B" * local.fold


def day_in(file_name: str) -> date | None:
    match = _DATE.search(file_name)
    return spelling.make_date(match[0], *map(int, match.groups())) if match else None


def period_in(file_name: str) -> tuple[datetime, datetime] | None:
    """The hour in a name like 20160806_0930_2D6_BE0.uct, or the whole day where it has only a date.

    UCTE writes B2 for the second hour from 02:00.
    """
    day, found = day_in(file_name), _DATE.search(file_name)
    if day is None or found is None:
        return None
    clock = _UCTE_CLOCK.match(file_name, found.end())
    if clock is None:
        return bounds(day)
    repeated = clock[1].upper() == "B"
    number = int(clock[2] if repeated else clock[1] + clock[2])
    matching = [hour for hour in of_day(day) if calendar.local(hour).hour == number]
    if len(matching) <= repeated:
        raise ValueError(f"{day} has no hour {clock[1]}{clock[2]}.")
    return matching[repeated], matching[repeated] + HOUR
