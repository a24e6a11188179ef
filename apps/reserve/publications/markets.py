"""What the reserve does to the exchanges and to the imbalance price (Reserve Rules 7.1)."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import partial

import numpy as np
from django.utils.translation import gettext_lazy as _

from apps.core.models import ParameterValue
from apps.core.rules import calendar, quarters
from apps.reserve import models
from apps.reserve.models import Activation, Trigger
from apps.reserve.publications.common import TOPIC, mega, mw
from apps.reserve.rules import imbalance, series, units
from apps.reserve.services import impact, readiness, statements
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.transparency import declare
from apps.transparency.declare import Edition, Span


def _capacity_rows(day: date) -> declare.Rows:
    book, (start, end) = Book(), units.day_bounds(day)
    offered = readiness.offered_w(book, day)
    sold = np.zeros_like(offered)
    for own in book.rows(Trigger, start__gte=start, start__lt=end):
        series.add(sold, start, own.sold_w, own.start)
    rows = zip(quarters.of_day(day), offered, sold, strict=True)
    return [(each, each + quarters.QUARTER, mega(ready), mega(gone)) for each, ready, gone in rows]


def _capacity(at: datetime) -> Iterator[Edition]:
    """The exchanges need tomorrow's before their auctions, which close before plants have to nominate."""
    nominated = declare.stamps(models.Nomination.objects.all(), "start", Span.DAY)
    sold = declare.stamps(Trigger.objects.all(), "start", Span.DAY)
    terms = declare.stamp(*(each.objects.all() for each in (models.Contract, models.Plant, models.Outage)))
    book, tomorrow = Book(), quarters.day_of(at) + calendar.DAY
    days = nominated.keys() | sold.keys()
    if any(each.contract.kind == units.SGR for each in readiness.running(book, tomorrow)):
        days.add(tomorrow)
    contracts = [Terms(book, each) for each in book.contracts.values() if each.unit in book.units]
    for day in sorted(days):
        start, eve = quarters.midnight(day), quarters.midnight(day - calendar.DAY)
        used = [each.id for each in book.activations if each.start < start]
        out = [each.contract.contract for each in contracts if each.has_failed_to_start(start)]
        stamp = (nominated.get(day), sold.get(day), terms, max(used, default=0), *out)
        yield Edition(day, partial(_capacity_rows, day), stamp, at=eve, due=start)


CAPACITY = declare.Publication(
    slug="reserve-capacity",
    topic=TOPIC,
    title=_("Strategic reserve for the exchanges"),
    meaning=_("The SGR that can be sold after an economic trigger, and what was sold."),
    source="Reserve Rules 7.1",
    span=Span.DAY,
    columns=(*declare.INTERVAL, mw("available_mw", _("Available")), mw("sold_mw", _("Sold"))),
    chart=declare.Chart("available_mw", "sold_mw"),
    editions=_capacity,
    schedule=_("On the day before"),
)

_VOLUMES = {
    "injected_mw": _("Reserve in the control area"),
    "sold_mw": _("Sold"),
    "to_cover_mw": _("Need"),
    "nrv_mw": _("Net regulation volume"),
    "si_mw": _("System imbalance"),
    "incremental_bids_mw": _("Incremental bids"),
}
_BASES = {
    imbalance.MARKET: _("balancing market"),
    imbalance.RECALCULATED: _("recalculated"),
    imbalance.SHORTAGE: _("structural shortage"),
    imbalance.UNKNOWN: _("not yet known"),
}


def _impact_rows(revision: int | None, start: datetime, end: datetime) -> declare.Rows:
    for own in impact.between(Book(revision), start, end):
        volumes = (mega(getattr(own, impact.COLUMNS[name][0])) for name in _VOLUMES)
        yield (
            own.start,
            own.start + quarters.QUARTER,
            *volumes,
            own.shortage,
            own.regime,
            own.positive,
            own.negative,
        )


def _days_touched(at: datetime) -> set[date]:
    """Those with a sale, or with an activation from its ramp on, in any of its versions."""
    book, days = Book(), set()
    ramps = {name: Terms(book, own).ramp for name, own in book.contracts.items() if own.unit in book.units}
    spans = Activation.objects.filter(notified_at__lte=at).values_list("contract", "start", "end")
    for contract, start, end in spans.distinct():
        days.update(units.days_between(start - ramps.get(contract, timedelta(0)), end))
    sold = [each for each in book.triggers.values() if each.sold_w.any()]
    return days | {quarters.day_of(each.start) for each in sold}


def _impact(at: datetime) -> Iterator[Edition]:
    """The days on which the reserve was called: as they go, and then as their month's run read them."""
    days = _days_touched(at)
    inputs = (Activation, models.SetPoint, Trigger, models.Balance, models.Margin, models.LadderStep)
    runs = {month: statements.published(month) for month in {day.replace(day=1) for day in days}}
    stamp = (
        declare.stamp(ParameterValue.objects.all(), *(each.objects.all() for each in inputs))
        if not all(runs.values())
        else ""
    )
    for day in sorted(days):
        start, end = units.day_bounds(day)
        if run := runs[day.replace(day=1)]:
            yield Edition(day, partial(_impact_rows, run.revision, start, end), run.id)
        elif start < (until := min(end, quarters.floor(at))):
            yield Edition(day, partial(_impact_rows, None, start, until), (stamp, until), final=False)


IMPACT = declare.Publication(
    slug="reserve-imbalance",
    topic=TOPIC,
    title=_("Imbalance prices with the strategic reserve"),
    meaning=_(
        "The regulation volume, system imbalance and imbalance price of each day on "
        "which the reserve was called."
    ),
    source="Reserve Rules 7.1",
    span=Span.DAY,
    columns=(
        *declare.INTERVAL,
        *(mw(name, label) for name, label in _VOLUMES.items()),
        declare.number("shortage_indicator", _("Shortage indicator")),
        declare.words("price_basis", _("Basis of the price"), _BASES),
        declare.scaled("positive_eur_mwh", _("Positive imbalance"), "EUR/MWh", 2),
        declare.scaled("negative_eur_mwh", _("Negative imbalance"), "EUR/MWh", 2),
    ),
    chart=declare.Chart("injected_mw", "to_cover_mw", "si_mw", "incremental_bids_mw"),
    editions=_impact,
    schedule=_("After each quarter-hour, and final with the month's run"),
)
