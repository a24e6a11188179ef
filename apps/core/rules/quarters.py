"""Quarter-hours. A Luxembourg day has 92, 96 or 100 of them."""

from datetime import UTC, date, datetime, time, timedelta

from apps.core.rules import calendar

QUARTER = timedelta(minutes=15)


def midnight(day: date) -> datetime:
    return calendar.instant(day, time())


def day_of(moment: datetime) -> date:
    return calendar.local(moment).date()


def floor(moment: datetime) -> datetime:
    """The start of the quarter-hour that holds this instant."""
    moment = moment.astimezone(UTC)
    return moment.replace(minute=moment.minute // 15 * 15, second=0, microsecond=0)


def count(start: datetime, end: datetime) -> int:
    return (end.astimezone(UTC) - start.astimezone(UTC)) // QUARTER


def between(start: datetime, end: datetime) -> list[datetime]:
    """The starts of the quarter-hours in [start, end)."""
    first = start.astimezone(UTC)
    return [first + QUARTER * number for number in range(count(start, end))]


def of_day(day: date) -> list[datetime]:
    return between(midnight(day), midnight(day + calendar.DAY))


def iso(moment: datetime) -> str:
    """In Luxembourg time, with the offset that tells the two hours from 02:00 apart."""
    return calendar.local(moment).isoformat(timespec="seconds")


def ranges(starts: list[datetime], most: int = 4) -> str:
    """Names quarter-hours briefly, each unbroken stretch by its first and last start."""
    runs: list[list[datetime]] = []
    for start in sorted({each.astimezone(UTC) for each in starts}):
        if runs and runs[-1][1] + QUARTER == start:
            runs[-1][1] = start
        else:
            runs.append([start, start])
    names = [iso(first) if first == last else f"{iso(first)} to {iso(last)}" for first, last in runs[:most]]
    return ", ".join(names) + (f" and {len(runs) - most} more periods" if len(runs) > most else "")
