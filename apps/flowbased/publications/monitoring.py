"""The monthly reports that only the regulator and the TSOs read (Flow-Based 10.1)."""

from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.models import Role
from apps.core.rules import calendar
from apps.flowbased.models import BorderResult, HourResult, Status
from apps.flowbased.publications.common import (
    DIRECTION,
    MARGINS,
    SOURCE,
    Ptdfs,
    eur,
    hubs_by_run,
    interval,
    margins,
    mw,
    ptdf_columns,
)
from apps.flowbased.rules import hours, units
from apps.flowbased.rules.domains import Origin
from apps.flowbased.services import monitoring, published
from apps.runs.models import Run
from apps.transparency import declare

Rows = Iterator[tuple[object, ...]]

REPORTS: list[declare.Publication] = []
CNEC = declare.text("cnec", _("Critical branch"))
ORIGINS = {
    Origin.BRANCH.value: _("critical branch"),
    Origin.EXTERNAL.value: _("external constraint"),
    Origin.VIRTUAL.value: _("virtual constraint"),
}
COUNTS = {
    "presolved": _("Presolved"),
    "precongested": _("Precongested"),
    "over_lta": _("Exceeded by long-term rights"),
    "over_atc": _("Exceeded by the ATCs"),
    "under_threshold": _("Kept under the threshold"),
    "active": _("Active"),
}


def _numbers(labels: dict[str, Any]) -> tuple[declare.Column, ...]:
    return tuple(declare.number(name, label) for name, label in labels.items())


def _report(rows: Callable[[list[Run]], declare.Rows], *, with_ptdfs: bool = False, **declared: Any) -> None:
    """A month's report grows with each day that is published, and is final once the month is over."""

    def editions(at: datetime) -> Iterator[declare.Edition]:
        auctions = published.binding(published.AUCTION_JOB).values_list("period", "id")
        days = published.binding().defer("sources", "parameters", "arguments")
        hubs = hubs_by_run(days) if with_ptdfs else {}
        for month, group in groupby(days, key=lambda run: run.period.replace(day=1)):
            runs = list(group)
            yield declare.Edition(
                month,
                partial(rows, runs),
                stamp=[run.id for run in runs] + [id for day, id in auctions if day.replace(day=1) == month],
                final=hours.day_of(at) >= calendar.add_months(month, 1),
                more_columns=ptdf_columns({hub for run in runs for hub in hubs.get(run.id, ())}),
            )

    REPORTS.append(
        declare.Publication(
            topic=declare.Topic.FLOWBASED,
            source="Flow-Based 10.1",
            span=declare.Span.MONTH,
            audience=(Role.REGULATOR,),
            staff=(Role.TSO,),
            editions=editions,
            schedule=_("Monthly, and brought up to date with each day"),
            **declared,
        )
    )


_TOTALS = {
    "hours": _("Hours with a domain"),
    "spanning_hours": _("Hours spanned"),
    "default_hours": _("Hours with default parameters"),
    "auction_hours": _("Hours of shadow auctions"),
    "coupled_hours": _("Hours coupled"),
    "converged_hours": _("Hours with one price"),
    "counter_intuitive_hours": _("Counter-intuitive hours"),
    "counter_intuitive_congestions": _("Congestions in those hours"),
    "congested_branches": _("Congested branches"),
}
_MONEY = {
    "welfare": _("Welfare"),
    "congestion_loss": _("Welfare lost to congestion"),
    "intuitive_loss": _("Cost of the intuitive mode"),
    "income": _("Congestion income"),
}


def _summary(runs: list[Run]) -> Rows:
    found = monitoring.month(runs)
    yield from ((name, found[name], "") for name in _TOTALS)
    yield from ((name, units.eur(found[name]), "EUR") for name in _MONEY)


_report(
    _summary,
    slug="flowbased-monitoring",
    title=_("Flow-based monitoring: the month"),
    meaning=_("Fallbacks, congestion, price convergence and welfare over the month."),
    columns=(
        declare.words("figure", _("Indicator"), _TOTALS | _MONEY),
        declare.number("value", _("Value")),
        declare.text("unit", _("Unit")),
    ),
)

_report(
    monitoring.top_constraints,
    slug="flowbased-monitoring-top",
    title=_("Flow-based monitoring: the ten most active constraints"),
    meaning=_("The constraints that limited the market in the most hours."),
    columns=(
        CNEC,
        declare.number("hours", _("Hours")),
        declare.number("total", _("Sum of shadow prices"), "EUR/MW", 2),
        declare.number("highest", _("Highest shadow price"), "EUR/MW", 2),
    ),
)


def _hours(runs: list[Run]) -> Rows:
    counts, spreads = monitoring.counts_by_hour(runs), monitoring.spreads(runs)
    for row in HourResult.objects.filter(run__in=runs).order_by("start"):
        volumes = (None if each is None else Decimal(f"{each:.6e}") for each in (row.volume, row.lta_volume))
        money = (row.welfare_cents, row.unconstrained_cents, row.plain_cents, row.intuitive_cents)
        own = (counts[row.start][name] for name in COUNTS)
        yield (*interval(row), row.source, *volumes, *own, spreads.get(row.start), row.is_intuitive, *money)


_report(
    _hours,
    slug="flowbased-monitoring-hours",
    title=_("Flow-based monitoring: hours"),
    meaning=_("Each hour's fallback, volume, checks, price convergence and welfare."),
    columns=(
        *declare.INTERVAL,
        SOURCE,
        *_numbers({"volume": _("Volume"), "lta_volume": _("Long-term volume")} | COUNTS),
        eur("spread", _("Price difference"), "EUR/MWh"),
        declare.number("intuitive", _("Intuitive")),
        eur("welfare_eur", _("Welfare")),
        eur("unconstrained_eur", _("With infinite capacity")),
        eur("plain_eur", _("In the plain mode")),
        eur("intuitive_eur", _("In the intuitive mode")),
    ),
    chart=declare.Chart("spread"),
)


def _constraints(runs: list[Run]) -> Rows:
    ptdfs = Ptdfs(*runs)
    of_note = (
        Q(status__in=[Status.PRESOLVED, Status.REPLACED]) | ~Q(justification="") | Q(origin=Origin.EXTERNAL)
    )
    for row in monitoring.constraints(runs).filter(of_note).order_by("start", "id").iterator():
        names = (row.name, row.tso, row.origin, row.status)
        marks = (row.sensitivity, row.no_min_ram, row.remedial_actions, row.justification, row.shadow_price)
        yield (*interval(row), *names, *margins(row), *marks, *ptdfs.of(row))


_report(
    _constraints,
    with_ptdfs=True,
    slug="flowbased-monitoring-constraints",
    title=_("Flow-based monitoring: constraints"),
    meaning=_(
        "Presolved, external and adjusted constraints by name, with their justifications and shadow prices."
    ),
    columns=(
        *declare.INTERVAL,
        CNEC,
        declare.text("tso", _("TSO")),
        declare.words("origin", _("Kind"), ORIGINS),
        declare.words("status", _("Status"), dict(Status.choices)),
        *MARGINS,
        declare.number("sensitivity", _("Sensitivity"), places=4),
        declare.number("no_min_ram", _("No minimum RAM")),
        declare.text("remedial_actions", _("Remedial actions")),
        declare.text("justification", _("Justification")),
        declare.number("shadow_price", _("Shadow price"), "EUR/MW", 2),
    ),
)

_report(
    lambda runs: (
        (
            *(*interval(row), row.source, row.sink, units.mw(row.max_bilateral_w)),
            *(
                row.shadow_atc_mw,
                row.intraday_atc_mw,
                units.mw(row.exchange_w),
                row.spread_cents,
                row.income_cents,
            ),
        )
        for row in BorderResult.objects.filter(run__in=runs).order_by("start", "id")
    ),
    slug="flowbased-monitoring-borders",
    title=_("Flow-based monitoring: borders"),
    meaning=_("Greatest exchanges, ATCs, price differences and congestion income between each two hubs."),
    columns=(
        *declare.INTERVAL,
        *DIRECTION,
        mw("max_bilateral_mw", _("Greatest bilateral exchange")),
        mw("shadow_atc_mw", _("Shadow ATC")),
        mw("intraday_atc_mw", _("Intraday ATC")),
        mw("exchange_mw", _("Exchange")),
        eur("spread", _("Price difference"), "EUR/MWh"),
        eur("income_eur", _("Congestion income")),
    ),
)

_WEEKLY = COUNTS | {
    "with_actions": _("With remedial actions"),
    "without_actions": _("Without remedial actions"),
    "fav_hours": _("Hours with a FAV"),
    "spanning_hours": _TOTALS["spanning_hours"],
    "default_hours": _TOTALS["default_hours"],
}

_report(
    lambda runs: ([row[name] for name in ("week", "location", *_WEEKLY)] for row in monitoring.weeks(runs)),
    slug="flowbased-monitoring-weeks",
    title=_("Flow-based monitoring: weekly key figures"),
    meaning=_("Constraints, counted in each of their hours, by week and by hub or border."),
    columns=(
        declare.day("week", _("Week from")),
        declare.text("location", _("Hub or border")),
        *_numbers(_WEEKLY),
    ),
)
