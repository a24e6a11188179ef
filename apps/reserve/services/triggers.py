"""Periods to cover, and the technical trigger that declares one (Reserve Rules 6.4.2)."""

from datetime import datetime

import numpy as np
from django.db import transaction

from apps.core.models import Actor, Level
from apps.core.rules import quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError, Unfit
from apps.core.services import audit, facts
from apps.reserve import parameters
from apps.reserve.models import STAFF, Forecast, Reason, Trigger
from apps.reserve.rules import dispatch, units
from apps.reserve.rules.timeline import HOUR
from apps.reserve.services import readiness, versions
from apps.reserve.services.book import Book


def alarm_w(book: Book, start: datetime, end: datetime) -> Ints:
    curves = book.series(Forecast, start, end, "production_w", "consumption_w", "bids_w", "balancing_w")
    largest_w = book.parameters.get(parameters.LARGEST_UNIT, quarters.day_of(start)) * units.MW
    production, consumption, bids, balancing = (each.values for each in curves)
    return dispatch.technical_need(production, consumption, bids, balancing, largest_w) * curves[0].known


def record(kind: str, start: datetime, need_w: Ints, analysis: str, by: Actor, at: datetime) -> Trigger:
    """An economic trigger needs what it has sold."""
    new = Trigger(
        trigger=versions.next_name(Trigger, "trigger", "N"),
        kind=kind,
        start=start,
        end=start + quarters.QUARTER * len(need_w),
        detected_at=at,
        analysis=analysis,
        need_w=need_w,
        sold_w=need_w if kind == Reason.ECONOMIC else np.zeros_like(need_w),
    )
    audit.record("Declared a period to cover", new.trigger, by=by, at=at, reason=analysis, staff=STAFF)
    return versions.save(new, f"Trigger {new.trigger}", by=by, at=at)


def _check_period(book: Book, start: datetime, end: datetime, at: datetime) -> None:
    if end <= start:
        raise Unfit("end", "The end must come after the start, and within the winter.")
    for field, day in (("start", quarters.day_of(start)), ("end", quarters.day_of(end - quarters.QUARTER))):
        if units.winter_of(day) is None:
            raise Unfit(field, "The reserve serves only from November to March.")
        if at < (first := readiness.first_call(book, day)):
            raise Unfit(field, f"That day can be judged from {units.clock(first)} (Reserve Rules 6.4.2).")
    _check_lead(book, start, at, "start")


def _check_lead(book: Book, start: datetime, at: datetime, field: str) -> None:
    lead = book.parameters.get(parameters.TRIGGER_LEAD, quarters.day_of(start))
    if at > start - HOUR * lead:
        raise Unfit(
            field,
            f"A technical trigger comes {lead} hours ahead. Later, only a last resort is "
            "left (Reserve Rules 6.4.2).",
        )


def _need_w(book: Book, start: datetime, end: datetime, w: int | None) -> Ints:
    return alarm_w(book, start, end) if w is None else np.full(quarters.count(start, end), w, dtype=np.int64)


@transaction.atomic
def declare(
    start: datetime, end: datetime, w: int | None, analysis: str, *, by: Actor, at: datetime
) -> Trigger:
    """A technical trigger is a person's decision. Without `w`, the need is what the forecasts lack."""
    by.require(Level.EDITOR, "declare a trigger", *STAFF)
    facts.lock()
    book = Book()
    _check_period(book, start, end, at)
    need = _need_w(book, start, end, w)
    if not need.any():
        raise Unfit("mw", "The forecasts show no need in that period. State one.")
    return record(Reason.TECHNICAL, start, need, analysis, by, at)


@transaction.atomic
def revise(name: str, w: int | None, analysis: str, *, by: Actor, at: datetime) -> Trigger:
    """Changes the need of the quarter-hours that have not begun (6.4.4). Without any, they are called off."""
    by.require(Level.EDITOR, "revise a trigger", *STAFF)
    facts.lock()
    book = Book()
    own = book.triggers[name]
    if own.kind != Reason.TECHNICAL:
        raise PortalError("What the exchanges have sold is firm (Reserve Rules 6.4.1).")
    begun = sum(each < at for each in quarters.between(own.start, own.end))
    if begun == len(own.need_w):
        raise PortalError("What is past can't be changed.")
    need = np.concatenate([own.need_w[:begun], _need_w(book, own.start, own.end, w)[begun:]])
    if (raised := need > own.need_w).any():
        _check_lead(book, own.start + quarters.QUARTER * int(raised.argmax()), at, "mw")
    if begun and not need[begun:].any():
        need = need[:begun]
    audit.record("Revised a period to cover", name, by=by, at=at, reason=analysis, staff=STAFF)
    changes = {"end": own.start + quarters.QUARTER * len(need), "need_w": need, "sold_w": np.zeros_like(need)}
    return versions.save(own, f"Trigger {name}", by=by, at=at, analysis=analysis, **changes)
