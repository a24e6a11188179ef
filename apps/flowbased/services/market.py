"""Clears a day's orders within its domains."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import combinations

import numpy as np
from django.db.models import Q

from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed
from apps.flowbased import parameters
from apps.flowbased.models import Decoupling, Order
from apps.flowbased.rules import borders, coupling, fallbacks, hours, units
from apps.flowbased.rules.borders import Borders
from apps.flowbased.rules.coupling import Cleared, Outcome
from apps.flowbased.rules.welfare import Book, Market
from apps.flowbased.services.capacity import Hour
from apps.flowbased.services.inputs import Inputs

MOST_NAMED = 20


@dataclass(frozen=True)
class Traded:
    """An hour's result, and its welfare under other rules (Flow-Based 10.1)."""

    market: Market
    auctioned: Borders  # the rights of a partial decoupling
    cleared: Cleared
    in_intuitive_mode: bool
    plain: float
    intuitive: float | None
    unconstrained: float


@dataclass(frozen=True)
class Coupled:
    hours: dict[datetime, Traded]
    accepted: dict[Order, float]


def couple(inputs: Inputs, day: list[Hour], *, intuitive: bool) -> Coupled:
    declared = next(iter(inputs.read(Decoupling, Q(day=inputs.day))), None)
    if declared and not declared.hubs:
        inputs.flag(
            str(inputs.day), "decoupled", "The day is decoupled, so its capacity goes to shadow auctions."
        )
        return Coupled({}, {})
    if declared:
        detail = (
            f"The borders of {listed(declared.hubs, 40)} go to shadow auctions. Each of these hubs clears "
            "alone, and the others share what the auctions leave (Flow-Based 6.2)."
        )
        inputs.flag(str(inputs.day), "partly_decoupled", detail)
    by_start = {hour.start: hour for hour in day}
    orders = _clearable(inputs, by_start)
    rejected = dict.fromkeys(inputs.orders, 0.0)
    if not orders:
        return Coupled({}, rejected)
    starts = sorted({order.start for order in orders})
    auctioned = [_auctioned(inputs, by_start[start], declared) for start in starts]
    markets = [_market(by_start[start], declared, auctioned[at]) for at, start in enumerate(starts)]
    book = _book(orders, starts, markets)
    plain = coupling.clear(markets, book)
    patched: Outcome | None = plain
    if any(each.intuitive_exchanges is None for each in plain.hours):
        patched = None
        with suppress(*(() if intuitive else (PortalError,))):  # in the plain mode it is only a comparison
            patched = coupling.clear(markets, book, intuitive=True)
    outcome, free = patched if intuitive and patched else plain, coupling.unconstrained(markets, book)
    if outcome.gap:
        detail = (
            "The search for blocks was cut short. Another selection could add "
            f"{outcome.gap:.2f} EUR of welfare at most."
        )
        inputs.flag(str(inputs.day), "blocks_not_proven", detail)
    traded = {
        start: Traded(
            markets[at],
            auctioned[at],
            outcome.hours[at],
            intuitive,
            plain=plain.hours[at].welfare,
            intuitive=patched.hours[at].welfare if patched else None,
            unconstrained=free.hours[at].welfare,
        )
        for at, start in enumerate(starts)
    }
    for start, each in traded.items():
        if each.cleared.intuitive_exchanges is None:
            detail = "Power must flow from a dearer hub to a cheaper one. The intuitive mode prevents that."
            inputs.flag(start, "counter_intuitive", detail)
    return Coupled(traded, rejected | dict(zip(orders, outcome.accepted.tolist(), strict=True)))


def _clearable(inputs: Inputs, day: dict[datetime, Hour]) -> list[Order]:
    """The orders of the hours that have a domain, less the blocks that reach into another hour."""
    unknown = sorted(
        {
            (each.start, each.hub)
            for each in inputs.orders
            if each.start in day and each.hub not in day[each.start].domain.hubs
        }
    )
    if unknown:
        raise PortalError(
            "\n".join(
                f"{hours.name(start)}: There are orders for {hub}, which is not a hub. "
                f"The hubs are {listed(day[start].domain.hubs, MOST_NAMED)}. Correct or withdraw "
                "those orders."
                for start, hub in unknown[:MOST_NAMED]
            )
        )
    stranded = [each for each in inputs.orders if each.start not in day]
    for each in stranded:
        detail = "The hour has no domain, so its orders are rejected, and so are the blocks that include it."
        inputs.flag(each.start, "orders_not_cleared", detail)
    lost = {(each.party, each.block) for each in stranded if each.block}
    return [
        each
        for each in inputs.orders
        if each.start in day and (each.party, each.block) not in lost and each.w
    ]


def _auctioned(inputs: Inputs, hour: Hour, declared: Decoupling | None) -> Borders:
    """The shadow ATCs on the borders of the decoupled hubs, and nothing on the others."""
    mw = np.zeros(len(hour.borders.pairs))
    if declared and hour.borders.pairs:
        atc = borders.shadow_atc(hour.domain, hour.borders, inputs.get(parameters.ATC_STOP))
        mw += atc.mw * [declared.auctions(*pair) for pair in hour.borders.pairs]
    return replace(hour.borders, lta=mw, ltn=0 * mw)


def _market(hour: Hour, declared: Decoupling | None, auctioned: Borders) -> Market:
    domain = hour.domain
    neighbours = hour.borders.undirected or list(combinations(domain.hubs, 2))
    if declared:
        domain = fallbacks.without_hubs(
            domain, [hub for hub in declared.hubs if hub in domain.hubs], auctioned
        )
        neighbours = [pair for pair in neighbours if not declared.auctions(*pair)]
    return Market(hours.name(hour.start), domain, neighbours)


def _book(orders: list[Order], starts: list[datetime], markets: list[Market]) -> Book:
    place = {start: at for at, start in enumerate(starts)}
    blocks = {
        key: at for at, key in enumerate(sorted({(each.party, each.block) for each in orders if each.block}))
    }
    return Book(
        hour=np.array([place[each.start] for each in orders]),
        hub=np.array([markets[place[each.start]].domain.hubs.index(each.hub) for each in orders]),
        mw=np.array([each.w if each.side == "sell" else -each.w for each in orders]) / units.W_PER_MW,
        price=np.array([each.cents for each in orders]) / 100,
        block=np.array([blocks.get((each.party, each.block), -1) for each in orders]),
    )
