"""What is published before the market closes, and about the grid model (Flow-Based 9.3.1, 9.3.3, 9.4)."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from apps.core.rules import calendar
from apps.flowbased.models import BorderResult, ConstraintResult, HourResult, HubResult, Source, Status
from apps.flowbased.publications.common import (
    DIRECTION,
    DOMAIN_PAGE,
    HUB,
    LABEL,
    MARGINS,
    SOURCE,
    Ptdfs,
    daily,
    day_before,
    fixed_label,
    interval,
    margins,
    mw,
    publication,
)
from apps.flowbased.rules import hours, units
from apps.flowbased.services import published
from apps.runs.models import Run
from apps.transparency import declare

Rows = Iterator[tuple[object, ...]]

BEFORE_THE_MARKET: dict[str, Any] = {
    "deadline": day_before(time(10, 30)),
    "schedule": _("By 10:30 on the day before"),
}


def _presolved(run: Run) -> QuerySet[ConstraintResult]:
    return ConstraintResult.objects.filter(run=run, status=Status.PRESOLVED)


def _initial(run: Run) -> list[tuple[object, ...]]:
    ptdfs, rows = Ptdfs(run), []
    for row in _presolved(run):
        label = salted_hmac("flowbased", f"{row.start} {row.name}").hexdigest()[:10]
        rows.append((*interval(row), label, units.mw(row.ram_w + row.nominated_w), *ptdfs.of(row)))
    return sorted(rows, key=lambda row: row[:3])  # their order would give the names away


publication(
    slug="flowbased-initial-domains",
    title=_("Initial flow-based parameters"),
    meaning=_("Each hour's domain without long-term nominations, under labels that change every hour."),
    source="Flow-Based 9.3.1",
    columns=(*declare.INTERVAL, declare.text("label", _("Random label")), mw("ram_mw", _("RAM"))),
    editions=daily(_initial, with_ptdfs=True),
    deadline=day_before(time(8)),
    schedule=_("By 08:00 on the day before"),
)


def _final(run: Run) -> Rows:
    ptdfs, sources = Ptdfs(run), dict(HourResult.objects.filter(run=run).values_list("start", "source"))
    for row in _presolved(run):
        figures = (units.mw(row.ram_w), units.mw(row.amr_w), row.no_min_ram)
        yield (*interval(row), sources[row.start], fixed_label(row.name), *figures, *ptdfs.of(row))


def _fallbacks(at: datetime) -> Iterator[declare.News]:
    replaced = HourResult.objects.filter(
        run__in=published.binding(), source__in=[Source.SPANNING, Source.DEFAULT]
    )
    for row in replaced.select_related("run"):
        hour = hours.label(row.start, with_day=True)
        text = (
            f"The domain of {hour} is spanned from the hours around it."
            if row.source == Source.SPANNING
            else f"The domain of {hour} is made of default parameters."
        )
        yield declare.News(
            f"{row.start} {row.source}", f"A fallback domain for {hour}", text, row.run.published_at or at
        )


publication(
    slug="flowbased-domains",
    title=_("Final flow-based parameters"),
    meaning=_(
        "The constraints within which the market couples: net positions times PTDFs may not exceed the RAM."
    ),
    source="Flow-Based 9.3.1",
    columns=(
        *declare.INTERVAL,
        SOURCE,
        LABEL,
        mw("ram_mw", _("RAM")),
        mw("amr_mw", _("AMR")),
        declare.number("no_min_ram", _("No minimum RAM")),
    ),
    editions=daily(_final, with_ptdfs=True),
    news=_fallbacks,
    links=(DOMAIN_PAGE,),
    **BEFORE_THE_MARKET,
)


def _branches(run: Run) -> Rows:
    ptdfs = Ptdfs(run)
    for row in ConstraintResult.objects.filter(run=run).exclude(status=Status.EXCLUDED).iterator():
        names = (fixed_label(row.name), row.name, row.contingency, row.eic, row.location, row.status)
        yield (*interval(row), *names, *margins(row), *ptdfs.of(row))


publication(
    slug="flowbased-branches",
    title=_("Critical branches"),
    meaning=_("Every critical branch with its name, its place and the terms of its margin."),
    source="Flow-Based 9.3.3",
    columns=(
        *declare.INTERVAL,
        LABEL,
        declare.text("cnec", _("Critical branch")),
        declare.text("contingency", _("Contingency")),
        declare.text("eic", "EIC"),
        declare.text("location", _("Hub or border")),
        declare.words("status", _("Status"), dict(Status.choices)),
        *MARGINS,
    ),
    editions=daily(_branches, with_ptdfs=True),
    **BEFORE_THE_MARKET,
)

publication(
    slug="flowbased-limits",
    title=_("Net position limits"),
    meaning=_("The most that each hub can import and export within the domain. Exports are positive."),
    source="Flow-Based 4.2.10",
    columns=(*declare.INTERVAL, HUB, mw("min_mw", _("Least")), mw("max_mw", _("Greatest"))),
    chart=declare.Chart("max_mw", by="hub"),
    editions=daily(
        lambda run: (
            (*interval(row), row.hub, units.mw(row.min_w), units.mw(row.max_w))
            for row in HubResult.objects.filter(run=run)
        )
    ),
    links=(DOMAIN_PAGE,),
    **BEFORE_THE_MARKET,
)

publication(
    slug="flowbased-shadow-atc",
    title=_("Shadow auction ATCs"),
    meaning=_("The capacity that would be auctioned on each border if the day were decoupled."),
    source="Flow-Based 9.3.1",
    columns=(
        *declare.INTERVAL,
        *DIRECTION,
        mw("atc_mw", _("Shadow ATC")),
        mw("lta_mw", _("Allocated long-term")),
        mw("ltn_mw", _("Nominated")),
    ),
    editions=daily(
        lambda run: (
            (
                *interval(row),
                row.source,
                row.sink,
                row.shadow_atc_mw,
                units.mw(row.lta_w),
                units.mw(row.ltn_w),
            )
            for row in BorderResult.objects.filter(run=run, shadow_atc_mw__isnull=False)
        )
    ),
    **BEFORE_THE_MARKET,
)


def _two_days_after(day: date) -> datetime:
    return calendar.instant(day + 2 * calendar.DAY, time())


def _modelled(run: Run) -> QuerySet[HubResult]:
    return HubResult.objects.filter(run=run, load_w__isnull=False)


publication(
    slug="flowbased-grid-model",
    title=_("The common grid model in sum"),
    meaning=_("The load, generation and total net position that the grid model forecast for each hub."),
    source="Flow-Based 9.4",
    columns=(
        *declare.INTERVAL,
        HUB,
        mw("load_mw", _("Vertical load")),
        mw("generation_mw", _("Generation")),
        mw("net_position_mw", _("Net position")),
    ),
    chart=declare.Chart("net_position_mw", by="hub"),
    editions=daily(
        lambda run: (
            (
                *interval(row),
                row.hub,
                *map(units.mw, (row.load_w, row.generation_w, (row.generation_w or 0) - (row.load_w or 0))),
            )
            for row in _modelled(run)
        ),
        lambda: published.binding().filter(
            Exists(HubResult.objects.filter(run=OuterRef("pk"), load_w__isnull=False))
        ),
        not_before=_two_days_after,
    ),
    schedule=_("Two days after delivery"),
)

publication(
    slug="flowbased-reference-programme",
    title=_("Reference programme"),
    meaning=_("The exchanges that the capacity calculation took as its starting point."),
    source="Flow-Based 9.4",
    columns=(*declare.INTERVAL, *DIRECTION, mw("mw", _("Exchange"))),
    editions=daily(
        lambda run: (
            (*interval(row), row.source, row.sink, units.mw(row.reference_w))
            for row in BorderResult.objects.filter(run=run, reference_w__isnull=False)
        ),
        lambda: published.binding().filter(
            Exists(BorderResult.objects.filter(run=OuterRef("pk"), reference_w__isnull=False))
        ),
        not_before=_two_days_after,
    ),
    schedule=_("Two days after delivery"),
)
