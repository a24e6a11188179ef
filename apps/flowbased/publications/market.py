"""What is published after the coupling, or after the shadow auctions (Flow-Based 9.3.2 and 9.5)."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import partial
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from apps.flowbased.models import (
    AuctionResult,
    BidResult,
    BorderResult,
    ConstraintResult,
    Decoupling,
    HourResult,
    HubResult,
    OrderResult,
    Side,
    Status,
)
from apps.flowbased.publications.common import (
    DIRECTION,
    DOMAIN_PAGE,
    HUB,
    LABEL,
    daily,
    day_before,
    eur,
    fixed_label,
    interval,
    mw,
    publication,
)
from apps.flowbased.rules import hours, units
from apps.flowbased.services import decoupling, published
from apps.runs.models import Run
from apps.transparency import declare

Rows = Iterator[tuple[object, ...]]
PRICE = eur("eur_per_mwh", _("Price"), "EUR/MWh")


def _after_coupling(rows: Callable[[Run], declare.Rows], hour: int) -> Any:
    """Only a coupled day has these, so each edition carries its own deadline."""
    return daily(rows, published.coupled, due=lambda run: day_before(time(hour))(run.period))


publication(
    slug="flowbased-prices",
    title=_("Day-ahead prices and net positions"),
    meaning=_("Each hub's price, and what it exports on top of the long-term nominations."),
    source="Flow-Based 9.3.2",
    columns=(*declare.INTERVAL, HUB, PRICE, mw("net_position_mw", _("Net position"))),
    chart=declare.Chart("eur_per_mwh", by="hub"),
    editions=_after_coupling(
        lambda run: (
            (*interval(row), row.hub, row.cents, units.mw(row.net_position_w))
            for row in HubResult.objects.filter(run=run, cents__isnull=False)
        ),
        13,
    ),
    schedule=_("By 13:00 on the day before"),
    links=(DOMAIN_PAGE,),
)

publication(
    slug="flowbased-allocated-capacity",
    title=_("Allocated capacity"),
    meaning=_("How much of each constraint's margin the market used."),
    source="Flow-Based 9.3.2",
    columns=(*declare.INTERVAL, LABEL, mw("ram_mw", _("RAM")), mw("used_mw", _("Margin used"))),
    editions=_after_coupling(
        lambda run: (
            (*interval(row), fixed_label(row.name), units.mw(row.ram_w), units.mw(row.used_w))
            for row in ConstraintResult.objects.filter(run=run, status=Status.PRESOLVED, used_w__isnull=False)
        ),
        13,
    ),
    schedule=_("By 13:00 on the day before"),
    links=(DOMAIN_PAGE,),
)

publication(
    slug="flowbased-exchanges",
    title=_("Scheduled exchanges"),
    meaning=_("The net positions as exchanges on each border."),
    source="Flow-Based 11",
    columns=(*declare.INTERVAL, *DIRECTION, mw("mw", _("Exchange"))),
    editions=daily(
        lambda run: (
            (*interval(row), row.source, row.sink, units.mw(row.exchange_w))
            for row in BorderResult.objects.filter(run=run, exchange_w__isnull=False)
        ),
        published.coupled,
    ),
    schedule=_("With the prices"),
)

publication(
    slug="flowbased-congestion-income",
    title=_("Congestion income"),
    meaning=_("What the importing hubs pay, less what the exporting hubs receive."),
    source="Flow-Based 9.3.2",
    columns=(*declare.INTERVAL, eur("eur", _("Congestion income"))),
    chart=declare.Chart("eur", kind="bars"),
    editions=_after_coupling(
        lambda run: (
            (*interval(row), row.income_cents)
            for row in HourResult.objects.filter(run=run, income_cents__isnull=False)
        ),
        19,
    ),
    schedule=_("By 19:00 on the day before"),
)


def _curves(run: Run) -> Rows:
    steps = (
        OrderResult.objects.filter(run=run, block="")
        .order_by()
        .values_list("start", "hub", "side", "limit_cents")
    )
    so_far: Counter[tuple[object, ...]] = Counter()
    merit_order = sorted(
        steps.annotate(Sum("w")), key=lambda row: (*row[:3], row[3] if row[2] == "sell" else -row[3])
    )
    for start, hub, side, cents, w in merit_order:
        so_far[start, hub, side] += w
        yield start, start + hours.HOUR, hub, side, cents, units.mw(so_far[start, hub, side])


publication(
    slug="flowbased-curves",
    title=_("Aggregated supply and demand curves"),
    meaning=_(
        "The hourly orders of each hub, added up in their merit order. Block orders are not among them."
    ),
    source="Flow-Based 9.3.2",
    columns=(
        *declare.INTERVAL,
        HUB,
        declare.words("side", _("Side"), dict(Side.choices)),
        PRICE,
        mw("cumulative_mw", _("Cumulative")),
    ),
    editions=_after_coupling(_curves, 14),
    schedule=_("By 14:00 on the day before"),
)


def _decouplings(at: datetime) -> Iterator[declare.News]:
    for each in Decoupling.objects.current().select_related("added"):
        title, text = decoupling.announcement(each)
        key = " ".join([str(each.day), *each.hubs])
        why = f"The reason: {each.reason}"
        yield declare.News(key, title, f"{text} {why}", each.added.at)


_auction_runs = partial(published.binding, published.AUCTION_JOB)

publication(
    slug="flowbased-shadow-auctions",
    title=_("Shadow auction results"),
    meaning=_("What each border's capacity fetched on a day that was decoupled."),
    source="Flow-Based 9.5",
    columns=(
        *declare.INTERVAL,
        *DIRECTION,
        mw("offered_mw", _("Offered")),
        mw("requested_mw", _("Requested")),
        mw("allocated_mw", _("Allocated")),
        PRICE,
        eur("income_eur", _("Auction income")),
    ),
    editions=daily(
        lambda run: (
            (
                *(*interval(row), row.source, row.sink, row.offered_mw, row.requested_mw, row.allocated_mw),
                *(row.cents, row.cents * row.allocated_mw),
            )
            for row in AuctionResult.objects.filter(run=run)
        ),
        _auction_runs,
    ),
    news=_decouplings,
    schedule=_("After the auctions of a decoupled day"),
)

publication(
    slug="flowbased-shadow-bids",
    title=_("Shadow auction bid curves"),
    meaning=_("Every valid bid of a decoupled day, without its bidder."),
    source="Flow-Based 9.5",
    columns=(
        *declare.INTERVAL,
        *DIRECTION,
        PRICE,
        mw("requested_mw", _("Requested")),
        mw("allocated_mw", _("Allocated")),
    ),
    editions=daily(
        lambda run: (
            (*interval(row), row.source, row.sink, row.bid_cents, row.valid_mw, row.allocated_mw)
            for row in BidResult.objects.filter(run=run, valid_mw__gt=0).order_by(
                "start", "source", "sink", "-bid_cents", "-valid_mw", "-allocated_mw"
            )
        ),
        _auction_runs,
    ),
    schedule=_("After the auctions of a decoupled day"),
)
