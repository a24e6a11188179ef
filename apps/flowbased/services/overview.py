"""What the pages say about a run."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import Count, F, Q, Sum

from apps.flowbased.models import AuctionResult, ConstraintResult, HourResult, HubResult, Source, Status
from apps.flowbased.rules import hours, units
from apps.runs.models import Run


def chart(run: Run, unit: str, points: Iterable[tuple[str, datetime, float]]) -> dict[str, Any]:
    starts = hours.of_day(run.period)
    series: dict[str, dict[datetime, float]] = defaultdict(dict)
    for label, start, value in points:
        series[label][start] = value
    return {
        "unit": unit,
        "times": [int(start.timestamp()) for start in starts],
        "series": [
            {"label": label, "kind": "step", "values": [values.get(start) for start in starts]}
            for label, values in sorted(series.items())
        ],
    }


def of_day(run: Run) -> dict[str, Any]:
    rows, hubs = list(HourResult.objects.filter(run=run)), list(HubResult.objects.filter(run=run))
    names = sorted({each.hub for each in hubs})
    by_hour = {(each.start, each.hub): each for each in hubs}
    constraints = ConstraintResult.objects.filter(run=run, status=Status.PRESOLVED)
    counts = dict(constraints.order_by().values_list("start").annotate(Count("id")))
    binding = defaultdict(list)
    for each in constraints.filter(shadow_price__gt=0).order_by("-shadow_price", "id"):
        binding[each.start].append(each)
    coupled = [each for each in rows if each.welfare_cents is not None]
    day_hours = hours.of_day(run.period)
    traded = [each for each in hubs if each.cents is not None]
    costliest = constraints.filter(shadow_price__gt=0).values("name").order_by()
    return {
        "hub_names": names,
        "hours": [
            {
                "result": each,
                "number": day_hours.index(each.start) + 1,
                "hubs": [by_hour.get((each.start, name)) for name in names],
                "constraints": counts.get(each.start, 0),
                "binding": binding[each.start],
            }
            for each in rows
        ],
        "hours_in_day": len(day_hours),
        "fallbacks": sum(each.source in (Source.SPANNING, Source.DEFAULT) for each in rows),
        "coupled": len(coupled),
        "congested": sum(bool(binding[each.start]) for each in rows),
        "welfare_eur": units.whole(sum(each.welfare_cents or 0 for each in coupled) / 100),
        "income": sum(each.income_cents or 0 for each in coupled),
        "invalid": [each for each in rows if each.faults],
        "costliest": costliest.annotate(total=Sum("shadow_price"), hours=Count("id"))
        .order_by("-total", "name")
        .first(),
        "prices": chart(run, "EUR/MWh", ((each.hub, each.start, (each.cents or 0) / 100) for each in traded)),
        "exports": chart(run, "MW", ((each.hub, each.start, each.max_w / units.W_PER_MW) for each in hubs)),
    }


def of_auctions(run: Run) -> dict[str, Any]:
    rows = AuctionResult.objects.filter(run=run)
    sums = {
        "offered": Sum("offered_mw"),
        "requested": Sum("requested_mw"),
        "allocated": Sum("allocated_mw"),
        "income": Sum(F("allocated_mw") * F("cents")),
        "priced": Count("id", filter=Q(cents__gt=0)),
    }
    asked = rows.filter(requested_mw__gt=0)
    return {
        "totals": rows.aggregate(**sums),
        "directions": rows.values("source", "sink").order_by("source", "sink").annotate(**sums),
        "prices": chart(
            run, "EUR/MWh", ((f"{each.source} → {each.sink}", each.start, each.cents / 100) for each in asked)
        ),
    }
