"""The demo's settled month. Every measurement and price is invented."""

from collections.abc import Callable, Iterator
from datetime import date, datetime

import numpy as np

from apps.contracts.demo import market
from apps.contracts.demo.market import BREEZE, DIFFERENTIAL, LOSSES, SPREAD, VOLTA
from apps.core.models import OPERATOR
from apps.core.rules import amounts, calendar, quarters, slots
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import PortalError
from apps.core.services import demo
from apps.nominations import demo as nominated
from apps.runs.services import running
from apps.settlement.jobs import POWER
from apps.settlement.models import Invoice
from apps.settlement.services import invoicing, sanctions

HIGH, NORTH, TOWN = market.NETWORKS


def _measurements(month: date, at: datetime) -> None:
    days, chance = calendar.days(month, calendar.add_months(month, 1)), np.random.default_rng(month.month)
    starts = [slots.iso(each) for each in slots.of_month(month)]

    def drift(size: float) -> np.ndarray:
        return size * np.convolve(chance.normal(size=len(starts) + 15), np.ones(16) / 4, "valid")

    def actual(forecast: list[Ints], share: float = 1, error: float = 0.03) -> Ints:
        return np.rint(np.concatenate(forecast) * share * (1 + drift(error)) / 4).astype(np.int64) * 4

    def used(eic: str, share: float = 1) -> Ints:
        return actual([nominated.consumption(eic, day) for day in days], share)

    def rows(key: tuple[str, ...], *columns: Ints, places: int = 3) -> Iterator[tuple[str, ...]]:
        for start, *values in zip(starts, *(each.tolist() for each in columns), strict=True):
            yield (*key, start, *(amounts.fixed(value, places) for value in values))

    cells = {
        (HIGH, VOLTA, "ACC", "consumption"): used(VOLTA, 0.4),
        (NORTH, VOLTA, "SCC", "consumption"): used(VOLTA, 0.6),
        (NORTH, LOSSES[NORTH], "ACC", "consumption"): used(LOSSES[NORTH]),
        (NORTH, BREEZE, "ACC", "injection"): actual([nominated.wind(day) for day in days], error=0.1),
        (TOWN, BREEZE, "ACC", "consumption"): used(BREEZE),
    }
    left = {
        HIGH: used(DIFFERENTIAL[HIGH]),
        NORTH: drift(90_000).astype(np.int64),
        TOWN: used(DIFFERENTIAL[TOWN]),
    }
    inflow, below = {}, np.zeros(len(starts), dtype=np.int64)
    for network in (TOWN, NORTH, HIGH):
        own = sum(
            watts if key[3] == "consumption" else -watts for key, watts in cells.items() if key[0] == network
        )
        inflow[network] = below = own + left[network] + below
    cents = np.rint(8000 + drift(4500) + (inflow[HIGH] - inflow[HIGH].mean()) / 4000).astype(np.int64)
    market.load("power_prices", "start,eur_per_mwh", rows((), cents, places=2), at)
    market.load("power_border_lines", "line,length_lu_km,length_de_km", [("EAST", 10, 30)], at)
    market.load(
        "power_border",
        "line,start,lu_kw,de_kw",
        rows(("EAST",), inflow[HIGH] - 50_000, inflow[HIGH] + 150_000),
        at,
    )
    market.load(
        "power_exchanges",
        "network,start,kw",
        [row for each in (NORTH, TOWN) for row in rows((each,), inflow[each])],
        at,
    )
    aggregates = [
        row for key, watts in cells.items() for row in rows(key, watts // 4 if key[2] == "SCC" else watts)
    ]
    market.load("power_aggregates", "network,perimeter,metering,direction,start,value", aggregates, at)


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Electricity: last month's settlement and invoices")
    today = quarters.day_of(at)
    month = calendar.add_months(today, -1)
    letterhead = [
        ("power.invoice_issuer", month, f"1 place de l’Équilibre, L-0000 Exemple {demo.LABEL}"),
        ("power.invoice_account", month, f"LU00 0000 0000 0000 0000 {demo.LABEL}"),
    ]
    market.load("parameters", "name,valid_from,value", letterhead, at)
    _measurements(month, at)
    run = running.calculate(running.create(POWER, {"month": f"{month:%Y-%m}"}, by=OPERATOR, at=at).id)
    if run.error:
        raise PortalError(run.error)
    running.publish(run.id, by=OPERATOR, at=at)
    paid = Invoice.objects.get(perimeter=LOSSES[NORTH])
    invoicing.record_payment(
        paid, amount_eur=paid.gross_cents, day=today, reference=paid.number, by=OPERATOR, at=at
    )
    sanctions.give_notice(
        perimeter=SPREAD,
        first_day=month,
        last_day=today.replace(day=1) - calendar.DAY,
        grounds="\n".join(each.detail for each in sanctions.findings(OPERATOR).filter(subject=SPREAD)),
        by=OPERATOR,
        at=at,
    )
