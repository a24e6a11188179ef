"""The timetable of a switch (Gas Code 5.2.5)."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from apps.core.rules import calendar
from apps.points.rules import deadlines


@lru_cache(maxsize=64)
def open_from(day: date) -> date:
    """The first day, from that one on, on which a request is in time: M closes with its last working day."""
    return day if day < deadlines.last_working_day(day) else calendar.add_months(day, 1)


def earliest_date(received_on: date) -> date:
    """The first of M+2, for the first M that is still open."""
    return calendar.add_months(open_from(received_on), 2)


@dataclass(frozen=True)
class Timetable:
    """Each date is the last day for its step."""

    answer: date
    opposition: date
    acceptance: date
    last_index: date
    evidence: date
    change: date
    extrapolation: date
    control: date


@lru_cache(maxsize=256)
def timetable(
    received_on: date,
    change: date,
    answer_days: int,
    opposition_day: int,
    acceptance_day: int,
    index_day: int,
) -> Timetable:
    before, after = calendar.add_months(change, -1), calendar.add_months(change, 1)
    return Timetable(
        answer=deadlines.working_days_after(received_on, answer_days),
        opposition=calendar.working_day(before, opposition_day),
        acceptance=calendar.working_day(before, acceptance_day),
        last_index=deadlines.working_day_before(deadlines.last_working_day(before)),
        evidence=deadlines.last_day(before),
        change=change,
        extrapolation=calendar.working_day(change, index_day - 1),
        control=calendar.working_day(after, index_day - 1),
    )
