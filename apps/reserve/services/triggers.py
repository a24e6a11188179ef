"""Finds periods to cover, and chooses the units for them (Reserve Rules 6.4.1, 6.4.2 and 6.5)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from fractions import Fraction

import numpy as np
from django.db import transaction

from apps.core.models import OPERATOR, Actor, Level
from apps.core.rules import calendar, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError, Unfit
from apps.core.rules.quarters import QUARTER
from apps.core.services import audit, facts, notices
from apps.reserve import parameters
from apps.reserve.models import STAFF, DayAhead, Forecast, Nomination, Plant, Reason, Stage, Trigger
from apps.reserve.rules import control, dispatch, units
from apps.reserve.rules.series import overlap
from apps.reserve.rules.timeline import HOUR, Delivery
from apps.reserve.services import activating, availability, bidding, versions
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms


def running(book: Book, day: date) -> list[Terms]:
    own = [
        each
        for each in book.contracts.values()
        if each.covers(units.winter_of(day)) and each.unit in book.units
    ]
    return [Terms(book, each) for each in own]


def first_call(book: Book, day: date) -> datetime:
    return calendar.instant(day - calendar.DAY, time(book.parameters.get(parameters.FIRST_HOUR, day)))


def bounds(day: date) -> tuple[datetime, datetime]:
    return quarters.midnight(day), quarters.midnight(day + calendar.DAY)


def ready_w(terms: Terms, start: datetime, end: datetime, called: datetime) -> Ints:
    """What a unit called at that moment can deliver: nothing until it has started, then its nomination."""
    power = np.full(quarters.count(start, end), terms.contract.w, dtype=np.int64)
    if isinstance(terms.unit, Plant):
        pmax, programme = terms.book.series(
            Nomination, start, end, "pmax_w", "programme_w", unit=terms.unit.unit
        )
        power = np.minimum(
            np.where(pmax.known, pmax.values - programme.values, power), terms.contract.proven_w or power
        )
        power = np.minimum(power, terms.contract.w - availability.coordinated(terms, start, end))
    lead = start - terms.notify_by(start) + QUARTER * terms.swing_quarters
    power[: max(0, -((start - called - lead) // QUARTER))] = 0
    return np.where(power >= terms.least_w, power, 0)


def offered_w(book: Book, day: date) -> Ints:
    """The SGR that the exchanges may sell for a day (6.4.1, note 57)."""
    start, end = bounds(day)
    plants = [each for each in running(book, day) if isinstance(each.unit, Plant)]
    return sum(
        (ready_w(each, start, end, first_call(book, day)) for each in plants),
        np.zeros(quarters.count(start, end), dtype=np.int64),
    )


def sales(book: Book, day: date) -> dict[str, Ints]:
    """What each exchange sells of it. A decoupled market triggers nothing."""
    start, end = bounds(day)
    rows = book.day_ahead(start, end)
    unserved = {row.exchange: np.zeros(quarters.count(start, end), dtype=np.int64) for row, _ in rows}
    for row, covered in rows:
        unserved[row.exchange][covered] = row.unserved_w
    if not any(each.any() for each in unserved.values()) or any(row.decoupled for row, at in rows if at.stop):
        return {}
    names = sorted(unserved)
    return dict(
        zip(
            names,
            dispatch.allocate(np.array([unserved[name] for name in names]), offered_w(book, day)),
            strict=True,
        )
    )


def alarm_w(book: Book, start: datetime, end: datetime) -> Ints:
    curves = book.series(Forecast, start, end, "production_w", "consumption_w", "bids_w", "balancing_w")
    largest_w = book.parameters.get(parameters.LARGEST_UNIT, quarters.day_of(start)) * units.MW
    production, consumption, bids, balancing = (each.values for each in curves)
    return dispatch.technical_need(production, consumption, bids, balancing, largest_w) * curves[0].known


def _declare(
    kind: str, start: datetime, need_w: Ints, sold_w: Ints, analysis: str, by: Actor, at: datetime
) -> Trigger:
    name = versions.next_name(Trigger, "trigger", "N")
    end = start + QUARTER * len(need_w)
    new = Trigger(
        trigger=name,
        kind=kind,
        start=start,
        end=end,
        detected_at=at,
        analysis=analysis,
        need_w=need_w,
        sold_w=sold_w,
    )
    audit.record("Declared a period to cover", name, by=by, at=at, reason=analysis, staff=STAFF)
    return versions.save(new, f"Trigger {name}", by=by, at=at)


def detect(at: datetime) -> Iterator[str]:
    """The economic trigger is automatic. What has been sold is firm, so a day is triggered once."""
    unserved = DayAhead.objects.current().filter(unserved_w__gt=0, start__gt=at)
    for day in sorted(set(map(quarters.day_of, unserved.values_list("start", flat=True)))):
        start, end = bounds(day)
        made = []
        with transaction.atomic():
            facts.lock()
            known = Trigger.objects.current().filter(kind=Reason.ECONOMIC, start__gte=start, start__lt=end)
            if known.exists() or not (sold := sales(Book(), day)):
                continue
            total = np.sum(list(sold.values()), axis=0)
            for part in control.stretches(total > 0):
                analysis = "The day-ahead auction left demand at the maximum price unserved."
                own = _declare(
                    Reason.ECONOMIC,
                    start + QUARTER * part.start,
                    total[part],
                    total[part],
                    analysis,
                    OPERATOR,
                    at,
                )
                notices.notify(
                    bidding.with_role(*STAFF),
                    f"Economic trigger for {day}",
                    analysis,
                    url=own.get_absolute_url(),
                    at=at,
                )
                made.append(f"Economic trigger {own.trigger} for {day}.")
        yield from made


@transaction.atomic
def declare(
    start: datetime, end: datetime, w: int | None, analysis: str, *, by: Actor, at: datetime
) -> Trigger:
    """A technical trigger is a person's decision. Without `w`, the need is what the forecasts lack."""
    by.require(Level.EDITOR, "declare a trigger", *STAFF)
    facts.lock()
    book, day = Book(), quarters.day_of(start)
    lead = book.parameters.get(parameters.TRIGGER_LEAD, day)
    if units.winter_of(day) is None:
        raise Unfit("start", "The reserve serves only from November to March.")
    if not start < end <= bounds(day)[1]:
        raise Unfit("end", "The end must come after the start, and on the same day.")
    if at < first_call(book, day):
        raise Unfit(
            "start",
            f"That day can be judged from {units.clock(first_call(book, day))} (Reserve Rules 6.4.2).",
        )
    if at > start - HOUR * lead:
        raise Unfit(
            "start",
            f"A technical trigger comes {lead} hours ahead. Later, only a last resort is "
            "left (Reserve Rules 6.4.2).",
        )
    need = alarm_w(book, start, end) if w is None else np.full(quarters.count(start, end), w, dtype=np.int64)
    if not need.any():
        raise Unfit("mw", "The forecasts show no need in that period. State one.")
    return _declare(Reason.TECHNICAL, start, need, np.zeros_like(need), analysis, by, at)


@dataclass(frozen=True)
class Choice:
    contract: str
    delivery: Delivery
    set_points_w: list[int]
    cents: int

    @property
    def peak_w(self) -> int:
        return max(self.set_points_w)


def covered_w(book: Book, trigger: Trigger) -> Ints:
    """The set points of the activations that serve a trigger."""
    total = np.zeros_like(trigger.need_w)
    for own in book.activations:
        if own.trigger == trigger.trigger and own.state != Stage.CANCELLED:
            values = Terms.named(book, own.contract).set_points(own)
            total[overlap(trigger.start, len(total), own.start, own.end)] += values[
                overlap(own.start, len(values), trigger.start, trigger.end)
            ]
    return total


def _option(
    terms: Terms, start: datetime, end: datetime, reason: str, at: datetime
) -> dispatch.Option | None:
    day, early = quarters.day_of(start), QUARTER * terms.swing_quarters
    limits, power = terms.limits(day), ready_w(terms, start, end, at)
    shortest = limits.shortest // QUARTER

    def fits(first: int, count: int) -> bool:
        return not terms.breaches(
            Delivery(start + QUARTER * first - early, start + QUARTER * (first + count), reason)
        )

    usable = np.zeros(len(power), dtype=bool)
    for first in range(len(power) - shortest + 1):
        usable[first : first + shortest] |= fits(first, shortest)
    if not (power := power * usable).any():
        return None
    longest = max(
        next(
            (count for count in range(part.stop - part.start, shortest, -1) if fits(part.start, count)),
            shortest,
        )
        for part in control.stretches(power > 0)
    )
    prices, done = terms.prices(day), len(terms.deliveries())
    everyone = sum(each.state != Stage.CANCELLED for each in terms.book.activations)
    return dispatch.Option(
        *(terms.contract.contract, terms.least_w, power, shortest, longest),
        start_cents=prices.hot_start if terms.is_hot(start) else prices.cold_start,
        variable_cents=prices.variable,
        used=min(Fraction(done, max(limits.count or everyone, 1)), Fraction(1)),
    )


def propose(book: Book, trigger: Trigger, at: datetime) -> list[Choice]:
    """Units for what is not yet covered. The period is padded, so that a short need gets a whole delivery."""
    day, get = quarters.day_of(trigger.start), book.parameters.get
    need = np.maximum(trigger.need_w - covered_w(book, trigger), 0)
    need = np.pad(need, (0, max(0, get(parameters.SHORTEST, day) // 15 - len(need))))
    if not need.any() or at >= trigger.end:
        return []
    units_by_name = {each.contract.contract: each for each in running(book, day)}
    end = trigger.start + QUARTER * len(need)
    options = {
        name: own
        for name, terms in units_by_name.items()
        if (own := _option(terms, trigger.start, end, trigger.kind, at))
    }
    chosen = dispatch.choose(
        list(options.values()), need, int(get(parameters.SURPLUS, day) * 100), get(parameters.ROTATION, day)
    )
    found = []
    for name, power in chosen.items():
        (part,), early = control.stretches(power > 0), units_by_name[name].swing_quarters
        # A plant starts at Pmin and takes time to rise, so each set point comes that much before its need.
        held = [0] * early + power[part].tolist()
        set_points = [max(held[first : first + early + 1]) for first in range(len(held))]
        delivery = Delivery(
            trigger.start + QUARTER * (part.start - early), trigger.start + QUARTER * part.stop, trigger.kind
        )
        cents = options[name].start_cents + units.pay(sum(set_points), options[name].variable_cents)
        found.append(Choice(name, delivery, set_points, cents))
    return found


@transaction.atomic
def adopt(trigger: Trigger, *, by: Actor, at: datetime) -> None:
    """Plans the proposed activations. Each is then notified and verified in its own time."""
    by.require(Level.EDITOR, "plan activations", *STAFF)
    facts.lock()
    if not (choices := propose(Book(), trigger, at)):
        raise PortalError("There is nothing to plan: the need is covered, or no unit can still serve it.")
    for each in choices:
        own = activating.plan(
            each.contract, each.delivery, each.set_points_w[0], by=by, at=at, trigger=trigger.trigger
        )
        for number, w in enumerate(each.set_points_w[1:], 1):
            if w != each.set_points_w[number - 1]:
                activating.set_power(own.activation, own.start + QUARTER * number, w, by=by, at=at)
