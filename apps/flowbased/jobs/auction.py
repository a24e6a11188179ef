"""The job `flowbased-auction`: the shadow auctions of a decoupled day (Flow-Based 6.8 and 6.9)."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import Q
from django.urls import reverse

from apps.core.models import Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.services import facts, notices
from apps.exchange.services import archive, outbox
from apps.flowbased.jobs.day import DayOptions
from apps.flowbased.jobs.outputs import table
from apps.flowbased.models import AuctionResult, Bid, BidResult, BorderResult, Decoupling
from apps.flowbased.rules import auctions
from apps.flowbased.rules.units import eur
from apps.flowbased.services import decoupling, overview, published
from apps.flowbased.services.inputs import Inputs
from apps.runs.models import Run
from apps.runs.services.registry import Calculation, File, Job, Order, Progress

Product = tuple[datetime, str, str]


class AuctionJob(Job):
    name = published.AUCTION_JOB
    help = "Auctions the shadow ATCs of a decoupled day."
    staff = Role.TSO
    form = DayOptions
    review_template = "flowbased/auction_review.html"

    def order(self, options: Mapping[str, Any], at: datetime) -> Order:
        day = options["day"]
        declared, capacity = decoupling.of_day(day), published.latest(day)
        if declared is None:
            raise PortalError(f"{day} is not decoupled. A TSO declares that on the flow-based page.")
        if at < declared.bids_close:
            raise PortalError(
                f"Bids for {day} are open until {calendar.local(declared.bids_close):%Y-%m-%d %H:%M}."
            )
        if capacity is None:
            raise PortalError(f"{day} has no published ATCs. Run and publish the job flowbased first.")
        return Order(f"Shadow auctions, {day}", day, "", {"capacity": capacity.id})

    def calculate(self, run: Run, progress: Progress) -> Calculation:
        inputs = Inputs(run.period, run.revision)
        (declared,) = inputs.read(Decoupling, Q(day=run.period))
        offered = BorderResult.objects.filter(run=run.arguments["capacity"], shadow_atc_mw__isnull=False)
        capacities = {
            (row.start, row.source, row.sink): row.shadow_atc_mw or 0
            for row in offered
            if declared.auctions(row.source, row.sink)
        }
        bids: dict[Product, list[auctions.Bid]] = defaultdict(list)
        for bid in inputs.read(Bid, Q(start__in=inputs.hours)):
            if declared.auctions(bid.source, bid.sink):
                own = auctions.Bid(bid.party, bid.number, bid.mw, bid.cents)
                bids[bid.start, bid.source, bid.sink].append(own)
        for start, source, sink in sorted(bids.keys() - capacities.keys()):
            inputs.flag(start, "no_capacity", f"There are bids from {source} to {sink}, but no ATC.")
        products, outcomes = [], []
        for product in sorted(capacities.keys() | bids.keys()):
            common = {"run": run} | dict(zip(("start", "source", "sink"), product, strict=True))
            outcome = auctions.allocate(bids[product], capacities.get(product, 0))
            products.append(
                AuctionResult(
                    **common,
                    offered_mw=capacities.get(product, 0),
                    requested_mw=sum(outcome.valid.values()),
                    allocated_mw=sum(outcome.allocated.values()),
                    cents=outcome.cents,
                )
            )
            outcomes += [
                BidResult(
                    **common,
                    **{"audience": [each.party], "party": each.party, "number": each.number, "mw": each.mw},
                    valid_mw=outcome.valid[each],
                    bid_cents=each.cents,
                    allocated_mw=mw,
                    cents=outcome.cents,
                )
                for each, mw in outcome.allocated.items()
            ]
        files = [_summary(products), *_rights(run, outcomes)]
        return Calculation(files, inputs.flags, [*products, *outcomes], inputs.sources)

    def publish(self, run: Run, at: datetime) -> None:
        facts.lock()  # against a wider decoupling at this moment
        decoupling.require_unchanged(run)
        capacity = published.latest(run.period)
        if capacity is None or capacity.id != run.arguments["capacity"]:
            raise PortalError(
                f"Other ATCs for {run.period} were published after this run began. Start a new run."
            )
        for output in run.outputs.exclude(audience=[]):
            outbox.send(
                output.name,
                archive.read(output.blob),
                kind="flowbased_rights",
                sender=None,
                to=output.audience[0],
                at=at,
                staff=[Role.TSO],
                period=run.period,
            )
            notices.notify(
                output.audience,
                f"The shadow auctions of {run.period} are published",
                f"Your transmission rights for {run.period} are among your files.",
                url=f"{reverse('flowbased-rights')}?day={run.period}",
                at=at,
            )

    def review(self, run: Run) -> dict[str, Any]:
        return overview.of_auctions(run)


def _summary(products: list[AuctionResult]) -> File:
    return table(
        "auctions.csv",
        "start,from,to,offered_mw,requested_mw,allocated_mw,eur_per_mwh,income_eur",
        (
            (
                *(row.start, row.source, row.sink, row.offered_mw, row.requested_mw, row.allocated_mw),
                *(eur(row.cents), eur(row.cents * row.allocated_mw)),
            )
            for row in products
        ),
    )


def _rights(run: Run, outcomes: list[BidResult]) -> list[File]:
    """Each participant's programming authorisation, which the TSOs get too. It tells no bid's price."""
    rights: dict[str, Counter[tuple[datetime, str, str, int]]] = defaultdict(Counter)
    for row in outcomes:
        rights[row.party][row.start, row.source, row.sink, row.cents] += row.allocated_mw
    return [
        table(
            f"rights_{party}_{run.period:%Y%m%d}.csv",
            "start,from,to,mw,eur_per_mwh,due_eur",
            ((*product, mw, eur(cents), eur(cents * mw)) for (*product, cents), mw in own.items()),
            party,
        )
        for party, own in sorted(rights.items())
    ]
