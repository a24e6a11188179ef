"""Chooses the units that cover a trigger's need (Reserve Rules 6.4.4 and 6.5)."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction

import numpy as np
from django.db import transaction

from apps.core.models import Actor, Level
from apps.core.rules import amounts, quarters
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.rules.quarters import QUARTER
from apps.core.services import facts
from apps.reserve import parameters
from apps.reserve.models import STAFF, Plant, Stage, Trigger
from apps.reserve.rules import control, dispatch, fuel, series, units
from apps.reserve.rules.timeline import Delivery
from apps.reserve.services import activating, readiness
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms

HEADER = ("contract", "start", "end", "peak_mw", "cost_eur")


@dataclass(frozen=True)
class Choice:
    contract: str
    delivery: Delivery
    set_points_w: list[int]
    cents: int

    @property
    def peak_w(self) -> int:
        return max(self.set_points_w)

    def cells(self) -> list[str]:
        start, end = quarters.iso(self.delivery.start), quarters.iso(self.delivery.end)
        return [self.contract, start, end, units.mw(self.peak_w), amounts.eur(self.cents)]


def covered_w(book: Book, trigger: Trigger) -> Ints:
    """The set points that serve a trigger: of its activations, and of others' beyond their period."""
    total = np.zeros_like(trigger.need_w)
    for own in book.activations:
        if (
            own.trigger
            and own.state != Stage.CANCELLED
            and own.start < trigger.end
            and trigger.start < own.end
        ):
            values = Terms.named(book, own.contract).set_points(own)
            if own.trigger != trigger.trigger:
                other = book.triggers[own.trigger]
                values[series.overlap(own.start, len(values), other.start, other.end)] = 0
            series.add(total, trigger.start, values, own.start)
    return total


def review_by(book: Book, trigger: Trigger, at: datetime) -> datetime | None:
    """Until the slowest unit that can still serve has to be notified, any other choice is open (6.4.4)."""
    moments = [
        terms.notify_by(trigger.start - QUARTER * terms.swing_quarters)
        for terms in readiness.running(book, quarters.day_of(trigger.start))
        if readiness.ready_w(terms, trigger.start, trigger.end, at).any()
    ]
    return min((each for each in moments if each >= at), default=None)


def _expected_prices(terms: Terms, day: date) -> fuel.Prices:
    """A missing fuel index must not hold up a shortage's cover. The month's run will ask for it."""
    try:
        return terms.prices(day)
    except PortalError:
        return terms.stated_prices


def _used(terms: Terms, day: date) -> Fraction:
    """Its share of the activations that it may have. Without such a limit, of the winter's so far."""
    limits, winter = terms.limits(day), units.winter_of(day)
    if limits.count:
        done = terms.counted(winter if limits.counted_by_winter else None)
        return min(Fraction(len(done), limits.count), Fraction(1))
    everyone = sum(len(each.counted(winter)) for each in readiness.running(terms.book, day))
    return Fraction(len(terms.counted(winter)), max(everyone, 1))


def _option(terms: Terms, trigger: Trigger, count: int, at: datetime) -> dispatch.Option | None:
    """For `count` quarter-hours from the trigger's start."""
    start, day = trigger.start, quarters.day_of(trigger.start)
    shortest = terms.limits(day).shortest // QUARTER

    def fits(first: int, length: int) -> bool:
        begins = start + QUARTER * (first - terms.swing_quarters)
        return not terms.breaches(Delivery(begins, start + QUARTER * (first + length), trigger.kind))

    def longest(part: slice) -> int:
        lengths = range(part.stop - part.start, shortest, -1)
        return next((each for each in lengths if fits(part.start, each)), shortest)

    usable = np.zeros(count, dtype=bool)
    for first in range(count - shortest + 1):
        usable[first : first + shortest] |= fits(first, shortest)
    power = readiness.ready_w(terms, start, start + QUARTER * count, at) * usable
    if not power.any():
        return None
    prices, ramp = _expected_prices(terms, day), int(terms.rising_w.sum())
    warm_up = prices.hot_start if terms.is_hot(start) else prices.cold_start
    return dispatch.Option(
        name=terms.contract.contract,
        least_w=terms.least_w,
        most_w=power,
        shortest=shortest,
        longest=max(map(longest, control.stretches(power > 0))),
        start_cents=warm_up + (units.pay(ramp, prices.variable) if isinstance(terms.unit, Plant) else 0),
        variable_cents=prices.variable,
        used=_used(terms, day),
        ramp_energy=ramp,
    )


def _choice(terms: Terms, trigger: Trigger, option: dispatch.Option, power: Ints) -> Choice:
    """A plant starts at Pmin and takes time to rise, so each set point comes that much before its need."""
    (part,), early = control.stretches(power > 0), terms.swing_quarters
    held = [0] * early + power[part].tolist()
    set_points = [max(held[first : first + early + 1]) for first in range(len(held))]
    start, end = (trigger.start + QUARTER * at for at in (part.start - early, part.stop))
    cents = option.start_cents + units.pay(int(terms.following(set_points).sum()), option.variable_cents)
    return Choice(option.name, Delivery(start, end, trigger.kind), set_points, cents)


def propose(book: Book, trigger: Trigger, at: datetime) -> list[Choice]:
    """Units for what is not yet covered. The period is padded, so that a short need gets a whole delivery."""
    day, get = quarters.day_of(trigger.start), book.parameters.get
    need = np.maximum(trigger.need_w - covered_w(book, trigger), 0)
    need = np.pad(need, (0, max(0, get(parameters.SHORTEST, day) // 15 - len(need))))
    if not need.any() or at >= trigger.end:
        return []
    offered = (_option(terms, trigger, len(need), at) for terms in readiness.running(book, day))
    options = {each.name: each for each in offered if each}
    surplus_cents, rotation = int(get(parameters.SURPLUS, day) * 100), get(parameters.ROTATION, day)
    chosen = dispatch.choose(list(options.values()), need, surplus_cents, rotation)
    return [_choice(Terms.named(book, name), trigger, options[name], power) for name, power in chosen.items()]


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
