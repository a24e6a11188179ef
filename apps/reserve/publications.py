"""What chapters 7 and 8 of the Reserve Rules make known. No public row names a provider or a unit."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
from django.utils.translation import gettext_lazy as _

from apps.core.models import ParameterValue, Role
from apps.core.rules import quarters
from apps.reserve import models
from apps.reserve.models import Activation, Reason, Step, Trigger
from apps.reserve.rules import imbalance, timeline, units
from apps.reserve.rules.series import overlap
from apps.reserve.services import documents, impact, statements, triggers
from apps.reserve.services.book import Book
from apps.runs.models import Run
from apps.transparency import declare
from apps.transparency.declare import Edition, Span

TOPIC = declare.Topic.RESERVE
PHASES = {
    "detected": _("need detected"),
    "cancelled": _("cancelled"),
    "ended": _("ended"),
    "accepted": _("planned"),
    "notified": _("warming up"),
    "confirmed": _("confirmed"),
    "ramp": _("ramping"),
    "delivery": _("delivering"),
}
CAUSE, PHASE = (
    declare.words("cause", _("Cause"), dict(Reason.choices)),
    declare.words("state", _("State"), PHASES),
)


def _mw(name: str, label: object) -> declare.Column:
    return declare.number(name, label, "MW", 3)


def _mega(value: int | None) -> Decimal | None:
    return None if value is None else Decimal(int(value)) / units.MW


def _announced(at: datetime) -> list[tuple[Activation, str]]:
    """Each activation that the market knows of, with its phase. History that was loaded has no steps."""
    told = Step.objects.filter(at__lte=at, step__in=PHASES).exclude(news="")
    phases = dict(told.values_list("activation", "step"))
    return [
        (own, own.state if own.end <= at and own.state in ("ended", "cancelled") else phases[own.activation])
        for own in Activation.objects.current().order_by("-start", "activation")
        if own.activation in phases or (own.notified_at and own.end <= at and own.state not in models.OPEN)
    ]


def _peak(own: Activation) -> int:
    later = models.SetPoint.objects.current().filter(activation=own.activation).values_list("w", flat=True)
    return max([own.set_point_w, *later])


def _status(at: datetime) -> Iterator[Edition]:
    known, rows = [each for each in _announced(at) if each[0].reason not in timeline.TESTS], []
    for trigger in Trigger.objects.current().filter(detected_at__lte=at):
        own = [each for each in known if each[0].trigger == trigger.trigger]
        phase = max(("detected", *(phase for _own, phase in own)), key=list(PHASES).index)
        called = sum(_peak(each) for each, its in own if its != "cancelled")
        rows.append((trigger.start, trigger.end, trigger.kind, phase, _mega(trigger.peak_w), _mega(called)))
    rows += [
        (own.start, own.end, own.reason, phase, None, _mega(_peak(own)))
        for own, phase in known
        if not own.trigger
    ]
    yield Edition(None, sorted(rows, key=lambda row: row[:3], reverse=True))


def _news(at: datetime) -> Iterator[declare.News]:
    for own in Trigger.objects.current():
        title = (
            "Economic trigger of the strategic reserve"
            if own.kind == Reason.ECONOMIC
            else "Technical trigger of the strategic reserve"
        )
        text = (
            f"Up to {units.mw(own.peak_w)} MW are needed from {units.clock(own.start)} to "
            f"{units.clock(own.end)}."
        )
        yield declare.News(f"trigger-{own.trigger}", title, text, own.detected_at)
    for step in Step.objects.exclude(news=""):
        yield declare.News(
            f"step-{step.id}", f"Activation {step.activation} of the strategic reserve", step.news, step.at
        )


STATUS = declare.Publication(
    slug="reserve-status",
    topic=TOPIC,
    title=_("State of the strategic reserve"),
    meaning=_("Each period for which the reserve is needed, and how far its activation has come."),
    source="Reserve Rules 7.1",
    columns=(
        *declare.INTERVAL,
        CAUSE,
        PHASE,
        _mw("need_mw", _("Highest need")),
        _mw("called_mw", _("Called")),
    ),
    editions=_status,
    news=_news,
    schedule=_("At each trigger and each step"),
)


def _tests(at: datetime) -> Iterator[Edition]:
    tests = [each for each in _announced(at) if each[0].reason in timeline.TESTS]
    yield Edition(None, [(own.start, own.end, own.reason, phase, _mega(_peak(own))) for own, phase in tests])


TESTS = declare.Publication(
    slug="reserve-tests",
    topic=TOPIC,
    title=_("Delivery tests of the strategic reserve"),
    meaning=_("The period and the highest power of each test."),
    source="Reserve Rules 7.1",
    columns=(*declare.INTERVAL, CAUSE, PHASE, _mw("mw", _("Power"))),
    editions=_tests,
    schedule=_("A provider's test once accepted, and the operator's once notified"),
)


def _capacity_rows(day: date) -> declare.Rows:
    book, (start, end) = Book(), triggers.bounds(day)
    offered = triggers.offered_w(book, day)
    sold = np.zeros_like(offered)
    for own in book.rows(Trigger, start__gte=start, start__lt=end):
        sold[overlap(start, len(sold), own.start, own.end)] += own.sold_w
    rows = zip(quarters.of_day(day), offered, sold, strict=True)
    return [(each, each + quarters.QUARTER, _mega(ready), _mega(gone)) for each, ready, gone in rows]


def _capacity(at: datetime) -> Iterator[Edition]:
    nominated, sold = (
        declare.stamps(model.objects.all(), "start", Span.DAY) for model in (models.Nomination, Trigger)
    )
    terms = declare.stamp(models.Contract.objects.all(), models.Outage.objects.all())
    for day in sorted(nominated.keys() | sold.keys()):
        known = triggers.bounds(day)[0] - timeline.HOUR * 24
        yield Edition(day, partial(_capacity_rows, day), (nominated.get(day), sold.get(day), terms), at=known)


CAPACITY = declare.Publication(
    slug="reserve-capacity",
    topic=TOPIC,
    title=_("Strategic reserve for the exchanges"),
    meaning=_("The SGR that can be sold after an economic trigger, and what was sold."),
    source="Reserve Rules 7.1",
    span=Span.DAY,
    columns=(*declare.INTERVAL, _mw("available_mw", _("Available")), _mw("sold_mw", _("Sold"))),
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
        volumes = (_mega(getattr(own, impact.COLUMNS[name][0])) for name in _VOLUMES)
        yield (
            own.start,
            own.start + quarters.QUARTER,
            *volumes,
            own.shortage,
            own.regime,
            own.positive,
            own.negative,
        )


def _impact(at: datetime) -> Iterator[Edition]:
    """The days on which the reserve was called: as they go, and then as their month's run read them."""
    spans = Activation.objects.filter(notified_at__lte=at).values_list("start", "end").distinct()
    days = {quarters.day_of(each) for start, end in spans for each in quarters.between(start, end)}
    inputs = (Activation, models.SetPoint, Trigger, models.Balance, models.Margin, models.LadderStep)
    runs = {month: statements.published(month) for month in {day.replace(day=1) for day in days}}
    stamp = (
        declare.stamp(ParameterValue.objects.all(), *(each.objects.all() for each in inputs))
        if not all(runs.values())
        else ""
    )
    for day in sorted(days):
        start, end = triggers.bounds(day)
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
        *(_mw(name, label) for name, label in _VOLUMES.items()),
        declare.number("shortage_indicator", _("Shortage indicator")),
        declare.words("price_basis", _("Basis of the price"), _BASES),
        declare.scaled("positive_eur_mwh", _("Positive imbalance"), "EUR/MWh", 2),
        declare.scaled("negative_eur_mwh", _("Negative imbalance"), "EUR/MWh", 2),
    ),
    chart=declare.Chart("injected_mw", "to_cover_mw", "si_mw", "incremental_bids_mw"),
    editions=_impact,
    schedule=_("After each quarter-hour, and final with the month's run"),
)


def _prices(at: datetime) -> Iterator[Edition]:
    rows = []
    for tender in models.Tender.objects.current().filter(prices_public=True).order_by("-tender"):
        for kind in units.KINDS:
            if own := list(models.Contract.objects.current().filter(tender=tender.tender, kind=kind)):
                total, parties = sum(each.w for each in own), len({each.party_id for each in own})
                reservation, variable = (
                    declare.Aggregate(
                        units.rounded(Fraction(sum(each.w * getattr(each, name) for each in own), total)),
                        parties,
                    )
                    for name in ("reservation_cents", "variable_cents")
                )
                rows.append(
                    (tender.tender, kind, _mega(total), reservation, variable if kind == units.SDR else None)
                )
    yield Edition(None, rows)


PRICES = declare.Publication(
    slug="reserve-prices",
    topic=TOPIC,
    title=_("Prices of the strategic reserve"),
    meaning=_("The mean prices of each tender's contracts, weighted by their power."),
    source="Reserve Rules 7.3",
    columns=(
        declare.text("tender", _("Tender")),
        declare.text("kind", _("Kind")),
        _mw("mw", _("Contracted")),
        declare.scaled("reservation_eur_mw_h", _("Reservation"), "EUR/MW/h", 2),
        declare.scaled("variable_eur_mwh", _("Activation"), "EUR/MWh", 2),
    ),
    editions=_prices,
    schedule=_("After the award, where the regulator agrees"),
)


def _report_rows(run: Run) -> declare.Rows:
    for own in models.Indicator.objects.filter(run=run):
        yield own.kind, own.activations, *(_mega(getattr(own, f"{name}_wh")) for name in documents.REPORT)


REPORT = declare.Publication(
    slug="reserve-report",
    topic=TOPIC,
    title=_("Monthly report on the strategic reserve"),
    meaning=_("How much of each kind of reserve was available, and how much was used."),
    source="Reserve Rules 8",
    audience=(Role.REGULATOR,),
    staff=models.STAFF,
    span=Span.MONTH,
    columns=(
        declare.words("kind", _("Kind"), {documents.ALL: _("Total")}),
        declare.number("activations", _("Activations")),
        *(
            declare.number(f"{name}_mwh", label, "MWh", 3)
            for name, label in zip(
                documents.REPORT,
                (
                    _("Contracted"),
                    _("Available"),
                    _("Activated"),
                    _("Sold"),
                    _("Reserve in the control area"),
                ),
                strict=True,
            )
        ),
    ),
    editions=declare.from_runs(statements.JOB, _report_rows),
    schedule=_("With each month's run"),
)
