"""What the units under contract can give on a day (Reserve Rules 6.2.1 and 6.4.1)."""

from datetime import date, datetime, time

import numpy as np

from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.quarters import QUARTER
from apps.reserve import parameters
from apps.reserve.models import Plant
from apps.reserve.rules import timeline, units
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms


def running(book: Book, day: date) -> list[Terms]:
    winter = units.winter_of(day)
    return [
        Terms(book, each)
        for each in book.contracts.values()
        if each.covers(winter) and each.unit in book.units
    ]


def first_call(book: Book, day: date) -> datetime:
    return calendar.instant(day - calendar.DAY, time(book.parameters.get(parameters.FIRST_HOUR, day)))


def ready_w(terms: Terms, start: datetime, end: datetime, called: datetime) -> Ints:
    """What a unit called at that moment can deliver: nothing until it has started, then its nomination."""
    power = terms.callable_w(start, end)
    is_empty = not isinstance(terms.unit, Plant) and not terms.book.points(terms.unit.unit)
    if is_empty or terms.has_failed_to_start(start):
        return np.zeros_like(power)
    for at, moment in enumerate(quarters.between(start, end)):
        if called > terms.notify_by(moment - QUARTER * terms.swing_quarters):
            power[at] = 0
    return np.where(power >= terms.least_w, power, 0)


def _is_used_up(terms: Terms, day: date) -> bool:
    """Whether the deliveries before that day leave its contract no room for another."""
    start, end = units.day_bounds(day)
    limits, before = terms.limits(day), [each for each in terms.deliveries() if each.start < start]
    return bool(timeline.breaches(timeline.Delivery(end - limits.shortest, end), before, limits))


def offered_w(book: Book, day: date, at: datetime | None = None) -> Ints:
    """The SGR that the exchanges may sell for a day (note 57). Called later, at `at`, it is less."""
    start, end = units.day_bounds(day)
    called = max(first_call(book, day), at) if at else first_call(book, day)
    total = np.zeros(quarters.count(start, end), dtype=np.int64)
    for terms in running(book, day):
        if isinstance(terms.unit, Plant) and not _is_used_up(terms, day):
            total += ready_w(terms, start, end, called)
    return total
