"""A column of instants: ISO with an offset, or Luxembourg time as spreadsheets write it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, timezone

import pyarrow as pa

from apps.core.rules import calendar
from apps.core.rules.words import quoted
from apps.exchange.rules import fields, spelling
from apps.exchange.rules.spelling import Style

_CLOCK = re.compile(
    r"(?:[Tt]|,?\s+)(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9])(?:[.,][0-9]+)?)?"
    r"\s*(?P<half>[AaPp][Mm])?\s*"
    r"(?P<zone>[Zz]|UTC|GMT|CES?T|(?:UTC|GMT)?(?P<sign>[+−-])(?P<hours>[01][0-9]):?(?P<minutes>[0-5][0-9])?)?$"
)
_NAMED_ZONES = {"CET": 1, "CEST": 2}
EXAMPLE = "2025-10-26T02:00:00+01:00"


def dates_of(texts: Iterable[str]) -> set[str]:
    """The dates of those instants that may say whether a file writes the day first."""
    return {_CLOCK.sub("", text) for text in texts if text[4:5] != "-"}


@dataclass(frozen=True)
class Instant(fields.Field):
    minutes: int = 15  # the instant starts a period of this length; 0 for any instant

    arrow_type = pa.timestamp("us", "UTC")

    def parse(self, text: str, style: Style) -> datetime:
        moment = _read(text, style)
        if self.minutes and moment.timestamp() % (60 * self.minutes):
            raise ValueError(f"{quoted(text)} is not the start of a period of {self.minutes} minutes.")
        return moment

    def write(self, value: datetime) -> str:
        return calendar.local(value).isoformat(timespec="seconds")

    def describe(self) -> str:
        return f"an instant with its offset, like {EXAMPLE}"


def _read(text: str, style: Style) -> datetime:
    clock = _CLOCK.search(text)
    if clock is None:  # a spreadsheet shows midnight as a bare date
        try:
            return calendar.instant(spelling.read_date(text, style), time())
        except ValueError:
            raise ValueError(f"{quoted(text)} is not an instant. Write it like {EXAMPLE}.") from None
    day, hour = spelling.read_date(text[: clock.start()], style), int(clock["hour"])
    if hour > (12 if clock["half"] else 23):
        raise ValueError(f"{quoted(text)} is not an instant. Write it like {EXAMPLE}.")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "pm")
    wall = datetime.combine(day, time(hour, int(clock["minute"]), int(clock["second"] or 0)))
    if clock["zone"]:
        hours = _NAMED_ZONES.get(clock["zone"]) or int(clock["hours"] or 0)
        offset = timedelta(hours=hours, minutes=int(clock["minutes"] or 0))
        zone = timezone(offset if clock["sign"] in (None, "+") else -offset)
        return wall.replace(tzinfo=zone).astimezone(UTC)
    first, second = (wall.replace(tzinfo=calendar.LUXEMBOURG, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first < second:
        raise ValueError(
            f"{quoted(text)} comes twice as the clocks go back. Add its offset, +02:00 or +01:00."
        )
    if first > second:
        raise ValueError(f"{quoted(text)} is in the hour that is skipped as the clocks go forward.")
    return first
