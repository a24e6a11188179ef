"""A day's result and an hour's domain: for anyone once the run is published, and before that for the TSOs."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.core.models import Actor, Role
from apps.core.views.middleware import actor_of
from apps.flowbased.models import HourResult
from apps.flowbased.rules import hours, units
from apps.flowbased.services import decoupling, overview, published
from apps.flowbased.services.slices import StoredHour
from apps.flowbased.views.drawing import drawing
from apps.flowbased.views.forms import DayForm
from apps.flowbased.views.slice_form import SliceForm
from apps.runs.models import Run
from apps.transparency.views import caching


def monitors(actor: Actor) -> bool:
    """Shadow prices, welfare and justifications are not public (Flow-Based 10.1)."""
    return actor.has_role(Role.TSO, Role.REGULATOR)


def visible_run(actor: Actor, pk: int) -> Run:
    first = HourResult.objects.visible_to(actor).filter(run=pk).select_related("run").first()
    if first is None:
        raise Http404
    return first.run


def stored_hour(actor: Actor, pk: int, number: int) -> StoredHour:
    starts = hours.of_day(visible_run(actor, pk).period)
    if not 1 <= number <= len(starts):
        raise Http404
    return StoredHour(get_object_or_404(HourResult, run=pk, start=starts[number - 1]))


def _standing(run: Run) -> dict[str, Any]:
    declared = decoupling.of_run(run)
    return {
        "successor": Run.objects.filter(supersedes=run).first(),
        "decoupled": declared.hubs if declared else [],
    }


@login_not_required
@caching.tagged
def latest(request: HttpRequest) -> HttpResponse:
    form = DayForm(request.GET if "day" in request.GET else None)
    run = published.binding().last()
    if form.is_bound:
        run = published.latest(form.cleaned_data["day"]) if form.is_valid() else None
    if run:
        return redirect("flowbased-day", run.id)
    return render(request, "flowbased/no_day.html", {"form": form, "last": published.binding().last()})


@login_not_required
@caching.tagged
def day(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    run = visible_run(actor, pk)
    context = {
        "run": run,
        "monitors": monitors(actor),
        "form": DayForm(initial={"day": run.period}),
        **_standing(run),
    }
    return render(request, "flowbased/day.html", context | overview.of_day(run))


@login_not_required
@caching.tagged
def hour(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    actor = actor_of(request)
    stored = stored_hour(actor, pk, number)
    form, run = SliceForm(stored.hubs, request.GET.dict()), stored.result.run
    tried = form.tried()
    cut = stored.slice(*form.axes(), tried)
    standing = _standing(run)
    starts, moving = hours.of_day(run.period), (cut.across, cut.up, cut.balancing)
    numbers = [
        starts.index(start) + 1
        for start in HourResult.objects.filter(run=run).values_list("start", flat=True)
    ]
    context = {
        "run": run,
        "stored": stored,
        "result": stored.result,
        "number": number,
        "numbers": [(each, starts[each - 1]) for each in numbers],
        "monitors": monitors(actor),
        "form": form,
        "across": stored.hubs[cut.across],
        "up": stored.hubs[cut.up],
        "balancing": stored.hubs[cut.balancing] if cut.balancing is not None else "",
        "held": [
            (hub, units.watts(cut.through[at])) for at, hub in enumerate(stored.hubs) if at not in moving
        ],
        "drawing": drawing(cut, stored.market_point, tried),
        "is_tried": tried is not None,
        "faults": [] if tried is None else stored.faults(tried),
        "constraints": _constraints(stored, None if tried is None else stored.domain.margins(tried).tolist()),
        "binding": _price_steps(stored, standing["decoupled"]),
        **standing,
    }
    return render(request, "flowbased/hour.html", context)


def _constraints(stored: StoredHour, tried: list[float] | None) -> list[dict[str, Any]]:
    """The tightest first."""
    left = (
        [row.ram_w - (row.used_w or 0) for row in stored.constraints]
        if tried is None
        else map(units.watts, tried)
    )
    rows = [{"row": row, "left_w": w} for row, w in zip(stored.constraints, left, strict=True)]
    return sorted(rows, key=lambda each: each["left_w"])


def _price_steps(stored: StoredHour, decoupled: list[str]) -> list[dict[str, Any]]:
    """What each binding constraint adds to each coupled hub's price, over that of the cheapest hub."""
    coupled = [at for at, hub in enumerate(stored.hubs) if hub not in decoupled]
    cheapest = min(coupled, key=lambda at: stored.hub_rows[at].cents or 0, default=0)
    return [
        {
            "row": row,
            "shadow_cents": units.cents(row.shadow_price),
            "steps": [
                units.cents(row.shadow_price * (row.ptdfs[cheapest] - ptdf)) if at in coupled else None
                for at, ptdf in enumerate(row.ptdfs)
            ],
        }
        for row in sorted(stored.constraints, key=lambda row: -(row.shadow_price or 0))
        if row.shadow_price
    ]
