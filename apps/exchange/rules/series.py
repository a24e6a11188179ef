"""The days and hours that a message's rows must cover, each exactly once (Gas Code 6.2.1)."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import groupby

from apps.core.rules import calendar, gasdays
from apps.core.rules.calendar import day_name
from apps.core.rules.words import quoted
from apps.exchange.rules import fields
from apps.exchange.rules.messages import Content, Item, Record, month_of
from apps.exchange.rules.problems import Findings
from apps.exchange.rules.spelling import Style

Slot = tuple[date, int]  # a gas day, and an hour of it or 0 for the whole day


class GasHour(fields.Field):
    def parse(self, text: str, style: Style) -> int:
        if re.fullmatch(r"[0-9]{1,2}", text) and 1 <= int(text) <= 25:
            return int(text)
        raise ValueError(f"{quoted(text)} is not a gas hour. They run from 01, at 06:00, to 23, 24 or 25.")

    def write(self, value: int) -> str:
        return f"{value:02d}"

    def describe(self) -> str:
        return "a gas hour, from 01"


class DayAndHour(fields.Field):
    def parse(self, text: str, style: Style) -> Slot:
        if not re.fullmatch(r"[0-9]{10}", text):
            raise ValueError(f"{quoted(text)} is not in the date format aaaammjjhh, like 2020100101.")
        day, hour = fields.Day().parse(text[:8], style), GasHour().parse(text[8:], style)
        if hour > gasdays.hours_in(day):
            raise ValueError(_impossible(day, hour))
        return day, hour

    def write(self, value: Slot) -> str:
        return f"{value[0]:%Y%m%d}{value[1]:02d}"

    def describe(self) -> str:
        return "a gas day and hour, aaaammjjhh"


DATE = Item("date", "Date", fields.Day())
HOUR = Item("hour", "Heure du Jour", GasHour())


def hours_between(first: Slot, last: Slot) -> list[Slot]:
    """Both ends included."""
    days = calendar.days(first[0], last[0] + calendar.DAY)
    return [
        (day, h) for day in days for h in range(1, gasdays.hours_in(day) + 1) if first <= (day, h) <= last
    ]


def every_hour(content: Content, findings: Findings) -> None:
    if month := month_of(content):
        cover(content, gasdays.GasMonth(month).hours, calendar.month_name(month), findings)


def every_day(content: Content, findings: Findings) -> None:
    if month := month_of(content):
        cover(
            content, [(day, 0) for day in gasdays.GasMonth(month).days], calendar.month_name(month), findings
        )


def cover(content: Content, slots: Sequence[Slot], period: str, findings: Findings) -> None:
    hourly = slots[0][1] > 0
    label = HOUR.label if hourly else DATE.label
    wanted = set(slots)
    seen: dict[Slot, Record] = {}
    unplaced = 0
    for row in content.rows:
        day, hour = row.values.get("date"), row.values.get("hour") if hourly else 0
        if day is None or hour is None:
            unplaced += 1
        elif (day, hour) in seen:
            what = f"Hour {hour} of {day_name(day)}" if hourly else day_name(day)
            findings.add(row.line, label, f"{what} is repeated: line {seen[day, hour].line} has it too.")
        elif hour > gasdays.hours_in(day):
            findings.add(row.line, label, _impossible(day, hour))
        elif (day, hour) not in wanted:
            what = f"Hour {hour} of {day_name(day)}" if hourly else day_name(day)
            findings.add(row.line, DATE.label, f"{what} is outside {period}.")
        else:
            seen[day, hour] = row
    # A row whose date is unreadable is reported already, and is most likely the one that seems missing.
    if len(slots) - len(seen) > unplaced:
        _report_gaps(content, slots, seen, lambda line, message: findings.add(line, label, message))
    content.rows = [seen[slot] for slot in slots if slot in seen]


def _impossible(day: date, hour: int) -> str:
    return f"{day_name(day)} has {gasdays.hours_in(day)} gas hours, so there is no hour {hour}."


def _report_gaps(
    content: Content, slots: Sequence[Slot], seen: dict[Slot, Record], report: Callable[[int, str], None]
) -> None:
    """Each gap is reported on the line where its first row belongs."""
    line = content.rows[0].line if content.rows else content.header.line + 1
    for present, group in groupby(slots, key=seen.__contains__):
        stretch = list(group)
        if present:
            line = seen[stretch[-1]].line + 1
        else:
            report(line, _gap(stretch))


def _gap(stretch: list[Slot]) -> str:
    (first_day, first_hour), (last_day, last_hour) = stretch[0], stretch[-1]
    first, last, length = day_name(first_day), day_name(last_day), gasdays.hours_in(first_day)
    if not first_hour:
        return f"{first} is missing." if first == last else f"{first} to {last} are missing."
    if first != last:
        return f"The rows from hour {first_hour} of {first} to hour {last_hour} of {last} are missing."
    if len(stretch) == 1:
        return f"{first} has {length} gas hours, and hour {first_hour} is missing."
    if len(stretch) == 2:
        return f"{first} has {length} gas hours, and hours {first_hour} and {last_hour} are missing."
    return f"{first} has {length} gas hours, and hours {first_hour} to {last_hour} are missing."
