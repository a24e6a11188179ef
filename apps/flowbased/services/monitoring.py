"""The regulator's key figures, from a month's published runs (Flow-Based 10.1)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Count, DateField, F, Max, Min, Q, QuerySet, Sum
from django.db.models.functions import TruncWeek

from apps.core.rules.calendar import LUXEMBOURG
from apps.flowbased.models import AuctionResult, ConstraintResult, HourResult, HubResult, Source, Status
from apps.flowbased.services import published
from apps.runs.models import Run

_PRESOLVED = Q(status=Status.PRESOLVED)
_COUNTED = ~Q(status=Status.EXCLUDED)
_WEEK = TruncWeek("start", output_field=DateField(), tzinfo=LUXEMBOURG)
COUNTS = {
    "presolved": Count("id", filter=_PRESOLVED),
    "precongested": Count("id", filter=_COUNTED & Q(ram_w__lt=-F("nominated_w"))),
    "over_lta": Count("id", filter=Q(status=Status.REPLACED)),
    "over_atc": Count("id", filter=_COUNTED & Q(exceeded_by_atc=True)),
    "with_actions": Count("id", filter=_PRESOLVED & ~Q(remedial_actions="")),
    "without_actions": Count("id", filter=_PRESOLVED & Q(remedial_actions="")),
    "under_threshold": Count("id", filter=_PRESOLVED & Q(below_threshold=True)),
    "fav_hours": Count("start", distinct=True, filter=Q(fav_w__gt=0) | Q(fav_w__lt=0)),
    "active": Count("id", filter=Q(shadow_price__gt=0)),
}


def constraints(runs: Sequence[Run]) -> QuerySet[ConstraintResult]:
    return ConstraintResult.objects.filter(run__in=runs)


def counts_by_hour(runs: Sequence[Run]) -> dict[datetime, dict[str, Any]]:
    return {
        row["start"]: dict(row) for row in constraints(runs).order_by().values("start").annotate(**COUNTS)
    }


def spreads(runs: Sequence[Run]) -> dict[datetime, int]:
    """The highest price less the lowest, for each coupled hour."""
    priced = HubResult.objects.filter(run__in=runs, cents__isnull=False).order_by().values_list("start")
    return dict(priced.annotate(spread=Max("cents") - Min("cents")))


def weeks(runs: Sequence[Run]) -> Iterator[dict[str, Any]]:
    """Counts of constraint-hours, for each week and each hub or border."""
    fallbacks: dict[tuple[date, str], int] = defaultdict(int)
    by_source = (
        HourResult.objects.filter(run__in=runs).order_by().annotate(week=_WEEK).values_list("week", "source")
    )
    for week, source, count in by_source.annotate(Count("id")):
        fallbacks[week, source] = count
    grouped = constraints(runs).annotate(week=_WEEK).values("week", "location").order_by("week", "location")
    for row in grouped.annotate(**COUNTS):
        yield row | {
            f"{each}_hours": fallbacks[row["week"], each] for each in (Source.SPANNING, Source.DEFAULT)
        }


def top_constraints(runs: Sequence[Run], most: int = 10) -> list[tuple[str, int, float, float]]:
    active = constraints(runs).filter(shadow_price__gt=0).order_by().values_list("name")
    ranked = active.annotate(hours=Count("id"), total=Sum("shadow_price"), highest=Max("shadow_price"))
    return list(ranked.order_by("-hours", "-total", "name")[:most])


def month(runs: Sequence[Run]) -> dict[str, Any]:
    coupled = Q(welfare_cents__isnull=False)
    totals = HourResult.objects.filter(run__in=runs).aggregate(
        hours=Count("id"),
        spanning_hours=Count("id", filter=Q(source=Source.SPANNING)),
        default_hours=Count("id", filter=Q(source=Source.DEFAULT)),
        coupled_hours=Count("id", filter=coupled),
        counter_intuitive_hours=Count("id", filter=Q(is_intuitive=False)),
        welfare=Sum("welfare_cents"),
        congestion_loss=Sum(F("unconstrained_cents") - F("welfare_cents")),
        intuitive_loss=Sum(F("plain_cents") - F("intuitive_cents")),
        income=Sum("income_cents"),
    )
    auctions = published.binding(published.AUCTION_JOB).filter(period__in=[run.period for run in runs])
    active = constraints(runs).filter(shadow_price__gt=0)
    awkward = HourResult.objects.filter(run__in=runs, is_intuitive=False).values("start")
    return totals | {
        "auction_hours": AuctionResult.objects.filter(run__in=auctions)
        .order_by()
        .values("start")
        .distinct()
        .count(),
        "converged_hours": sum(not spread for spread in spreads(runs).values()),
        "congested_branches": active.order_by().values("name").distinct().count(),
        "counter_intuitive_congestions": active.filter(start__in=awkward).count(),
    }
