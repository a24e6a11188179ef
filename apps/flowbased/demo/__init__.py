"""Today, decoupled and auctioned; and tomorrow, coupled, with one hour that had to be spanned."""

from collections.abc import Callable
from datetime import date, datetime, time

from apps.core.models import OPERATOR, Actor, Level
from apps.core.rules import calendar
from apps.core.services import demo, parties
from apps.flowbased import jobs
from apps.flowbased.demo import market
from apps.flowbased.models import Step
from apps.flowbased.rules import hours
from apps.flowbased.services import decoupling, reviews
from apps.runs.services import running, scripted

PARTIES = {
    "SEAGRID": ("Sea Grid", "tso"),
    "LANDGRID": ("Land Grid", "tso"),
    "HILLTRADE": ("Hill Trading", "power_brp"),
    "TIDEPOWER": ("Tide Power", "power_brp"),
    "WATCHDOG": ("Regional regulator", "regulator"),
}
TRADERS = ["HILLTRADE", "TIDEPOWER"]


@demo.builder
def build(at: datetime, progress: Callable[[str], None]) -> None:
    progress("Coupling the flow-based markets")
    today = hours.day_of(at)
    tomorrow = today + calendar.DAY
    first, second = (min(at, calendar.instant(day - calendar.DAY, time(7, 30))) for day in (today, tomorrow))
    rows = [f"{id},{name} {demo.LABEL},{role}" for id, (name, role) in PARTIES.items()]
    scripted.load("parties.csv", "\n".join(["id,name,roles", *rows]), by=OPERATOR, at=first)
    _load(
        first,
        branches=market.branches(today),
        external_limits=market.external_limits(today),
        borders=market.borders(today),
        flows=market.flows(today),
        bids=market.bids(today, TRADERS),
    )
    _publish(today, first)
    decoupling.declare(today, f"The coupling system failed {demo.LABEL}.", None, by=OPERATOR, at=first)
    scripted.publish(jobs.AUCTION, {"day": today}, at=first)
    _load(
        second,
        borders=market.borders(tomorrow),
        flows=market.flows(tomorrow, missing=14),
        adjustments=market.adjustments(tomorrow),
        orders=market.orders(tomorrow, TRADERS[0]),
    )
    _publish(tomorrow, second)
    for party in ("SEAGRID", "HILLTRADE", "WATCHDOG"):
        demo.add_account(party)


def _load(at: datetime, **tables: bytes) -> None:
    for name, data in tables.items():
        scripted.load(f"flowbased_{name}.csv", data, by=OPERATOR, at=at)


def _publish(day: date, at: datetime) -> None:
    run = scripted.calculate(jobs.DAY, {"day": day}, at=at)
    for tso in map(parties.find, reviews.owners(run)):
        reviews.record(run, tso, Step.VERIFIED, "", by=Actor(tso, level=Level.APPROVER), at=at)
    running.publish(run.id, by=OPERATOR, at=at)
