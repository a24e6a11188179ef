"""The quarter-hours behind an amount or a price, from what its run stored."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet, Sum

from apps.core.models import Actor, Level
from apps.core.rules import amounts, calendar, quarters
from apps.exchange.models import Message
from apps.fskar.models import STAFF, AreaAccount, LinkAccount, SettledDay
from apps.fskar.rules import day as rules
from apps.fskar.rules import energy
from apps.fskar.rules.prices import PLACES
from apps.fskar.services.inputs import Inputs

# Each column of an explanation, with the decimals that its integers carry.
PRICE_COLUMNS = {"deviation_mhz": 3, "reference_eur_mwh": 2, "component_eur_mwh": 2, "eur_per_mwh": 2}
LINK_COLUMNS = {"hvdc_mwh": 3, "hvdc_eur": 2}  # a part of the unintended energy, and of the amount
ACCOUNT_COLUMNS = {
    **dict.fromkeys(("measured_mwh", "scheduled_mwh", "fcp_mwh", "ramp_mwh", "unintended_mwh"), 3),
    **PRICE_COLUMNS,
    "amount_eur": 2,
    **LINK_COLUMNS,
}


@dataclass(frozen=True)
class Quarter:
    start: datetime
    values: dict[str, int]
    is_split: bool

    def written(self) -> dict[str, object]:
        figures = {name: amounts.fixed(value, ACCOUNT_COLUMNS[name]) for name, value in self.values.items()}
        on_links = {name: figures.pop(name) for name in LINK_COLUMNS}
        return {"start": quarters.iso(self.start), **figures, "system_split": int(self.is_split), **on_links}


def _quarters(day: SettledDay, columns: dict[str, int], series: list[amounts.Ints]) -> list[Quarter]:
    return [
        Quarter(start, dict(zip(columns, map(int, values), strict=True)), bool(split))
        for start, split, *values in zip(quarters.of_day(day.day), day.split, *series, strict=True)
    ]


def prices(day: SettledDay) -> list[Quarter]:
    return _quarters(day, PRICE_COLUMNS, [day.deviation_uhz, day.reference, day.component, day.price])


def links(own: AreaAccount) -> QuerySet[LinkAccount]:
    at_an_end = Q(from_area=own.area) | Q(to_area=own.area)
    return LinkAccount.objects.filter(at_an_end, run=own.run_id, day=own.day).order_by("link")


def link_totals(days: QuerySet[LinkAccount]) -> QuerySet[Any]:
    """Each link's energy and amount over some days, as its `from_area` has them."""
    by_link = days.values("link", "from_area", "to_area").order_by("link")
    return by_link.annotate(kwh=Sum("unintended_kwh"), cents=Sum("amount_cents"))


def account(own: AreaAccount) -> list[Quarter]:
    day = SettledDay.objects.get(run=own.run_id, day=own.day)
    found = energy.energies(own.k_kw_per_hz, day.deviation_uhz, own.schedule_w, own.measured_wh)
    measured, exempt = own.measured_wh * energy.TICKS_PER_WH, np.zeros_like(own.measured_wh)
    for link in links(own):
        exempt += link.sign(own.area) * energy.on_link(link.schedule_w, link.measured_wh)
    exemption = energy.exemption(exempt, day.reference, day.price)
    series = [
        *map(energy.kwh, (measured, found.scheduled, found.containment, found.ramping, found.unintended)),
        *(day.deviation_uhz, day.reference, day.component, day.price),
        energy.cents(energy.worth(found.priced, day.price) + exemption),
        energy.kwh(exempt),
        energy.cents(exemption),
    ]
    return _quarters(day, ACCOUNT_COLUMNS, series)


def _read_again(own: AreaAccount) -> Inputs:
    return Inputs(own.day, own.day + calendar.DAY, own.run.revision, own.run.arguments["tsos"])


def sources(own: AreaAccount, actor: Actor) -> QuerySet[Message]:
    """The files behind that day's energies and prices. A TSO sees those that it sent."""
    return Message.objects.visible_to(actor).filter(revision__in=_read_again(own).sources).order_by("id")


def blocks(own: AreaAccount, actor: Actor) -> list[dict[str, object]]:
    """Each block's part in the day's reference prices (8(2)(a)). It tells every TSO's energy."""
    actor.require(Level.VIEWER, "see the weights of the reference price", *STAFF)
    inputs = _read_again(own)
    day = inputs.day(own.day)
    kwh = energy.kwh(rules.settle(day, inputs.slope(own.day)).block_energies)
    means = [amounts.divide(each.numerator, each.denominator) for each in day.block_prices.values()]
    return [
        {
            "start": quarters.iso(start),
            "block": block,
            "eur_per_mwh": amounts.fixed(int(means[row][at]), PLACES),
            "basis": "imbalance" if price.from_imbalance[at] else "day_ahead",
            "energy_mwh": amounts.fixed(int(kwh[row, at]), 3),
            "k_mw_per_hz": amounts.trimmed(int(day.k[day.members[block]].sum()), 3),
        }
        for at, start in enumerate(quarters.of_day(own.day))
        for row, (block, price) in enumerate(day.block_prices.items())
    ]
