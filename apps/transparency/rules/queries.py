"""What an address asks for: a period, a version, a search."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime

from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.rules.words import quoted
from apps.transparency.rules.periods import Span

MOST_YEARS = 10
OPTIONS = ("period", "from", "to", "version", "as_of", "data_status", "q", "format", "sort", "page", "lang")


class BadQuery(PortalError):
    def __init__(self, option: str, message: str) -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Query:
    first: date | None = None
    last: date | None = None  # included
    version: int | None = None
    as_of: datetime | None = None
    search: str = ""
    equal: Mapping[str, str] = field(default_factory=dict)  # by column
    status: str = ""


def parse(options: Mapping[str, str]) -> Query:
    given = {name: options[name].strip() for name in options if options[name].strip()}
    if "period" in given and given.keys() & {"from", "to"}:
        raise BadQuery("period", "Give either period, or from and to.")
    bounds = {name: days(name, given[name]) for name in ("period", "from", "to") if name in given}
    first = (bounds.get("period") or bounds.get("from") or (None, None))[0]
    last = (bounds.get("period") or bounds.get("to") or (None, None))[1]
    if first and last:
        check_range(first, last)
    if "version" in given and not re.fullmatch(r"[1-9][0-9]{0,8}", given["version"]):
        raise BadQuery("version", f"{quoted(given['version'])} is not a version. They are numbered from 1.")
    if (status := given.get("data_status", "").lower()) not in ("", "provisional", "final"):
        raise BadQuery("data_status", f"{quoted(status)} is not a status. Choose provisional or final.")
    return Query(
        first,
        last,
        int(given["version"]) if "version" in given else None,
        moment("as_of", given["as_of"]) if "as_of" in given else None,
        given.get("q", "")[:200],
        {name: value for name, value in given.items() if name not in OPTIONS},
        status,
    )


def check_range(first: date, last: date) -> None:
    if last < first:
        raise BadQuery("to", f"The range ends on {last}, before it starts on {first}.")
    if (last.year - MOST_YEARS, last.month, last.day) >= (first.year, first.month, first.day):
        raise BadQuery("to", f"The range is too wide. Ask for {MOST_YEARS} years at most.")


def days(option: str, text: str) -> tuple[date, date]:
    """The first and last day of a year, a month or a day."""
    for span, rest in ((Span.YEAR, "-01-01"), (Span.MONTH, "-01"), (Span.DAY, "")):
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text + rest):
            try:
                first = date.fromisoformat(text + rest)
            except ValueError:
                break
            if first.year in calendar.YEARS:
                return first, span.plus(first) - calendar.DAY
    years = calendar.YEARS
    raise BadQuery(
        option,
        f"{quoted(text)} is not a date from {years[0]} to {years[-1]}. "
        "Write a day like 2025-10-26, a month like 2025-10 or a year like 2025.",
    )


def moment(option: str, text: str) -> datetime:
    # An offset's plus sign reaches us as a space unless the client escaped it.
    written = re.sub(r"(?<=:[0-9]{2}) (?=[0-9]{2}:?[0-9]{2}$)", "+", text)
    try:
        found = datetime.fromisoformat(written)
    except ValueError:
        found = None
    if found is None or found.year not in calendar.YEARS:
        raise BadQuery(option, f"{quoted(text)} is not a time. Write it like 2025-11-03T09:00+01:00.")
    # PostgreSQL takes fewer offsets than Python.
    return (found if found.tzinfo else found.replace(tzinfo=calendar.LUXEMBOURG)).astimezone(UTC)
