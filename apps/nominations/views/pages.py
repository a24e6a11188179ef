"""The coming days, and one day at a glance."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.rules import calendar, quarters, slots
from apps.core.rules.amounts import Ints, multiply
from apps.core.views import steps as core_steps
from apps.core.views.middleware import actor_of
from apps.nominations.models import Report, Schedule
from apps.nominations.rules.documents import Flow
from apps.nominations.rules.matching import Match, State
from apps.nominations.services import overview
from apps.nominations.views import finding, steps

DAYS_SHOWN = 10


def _kwh(watts: Ints) -> int:
    """Shown with three decimals, these are MWh."""
    return int(multiply(watts.sum(), 1, 4000))


def days(request: HttpRequest) -> HttpResponse:
    actor, now = finding.admit(actor_of(request)), timezone.now()
    first = finding.parse_day(request.GET.get("from") or str(quarters.day_of(now)))
    step = calendar.DAY * DAYS_SHOWN
    rows = overview.span(first, first + step, actor)
    context = {"rows": rows, "now": now, "first": first, "earlier": first - step, "later": first + step}
    upcoming = [each for each in overview.due(actor, now) if now <= each.gates.schedules]
    return render(request, "nominations/days.html", context | {"next": next(iter(upcoming), None)})


def _trade(seen: overview.Overview, match: Match, now: datetime) -> dict[str, Any]:
    own, differing = {each.eic for each in seen.perimeters}, match.differing.nonzero()[0]
    disputed = match.trade.flow != Flow.INTERNAL and match.state in (State.MISMATCH, State.CHOSEN)
    return {
        "match": match,
        "given": _kwh(match.watts(match.giving)) if match.giving else None,
        "taken": _kwh(match.watts(match.taking)) if match.taking else None,
        "applied": _kwh(match.applied),
        "differing": len(differing),
        "first": slots.clocks(seen.day.day)[differing[0]] if len(differing) else "",
        "eic": next((eic for eic in (match.trade.in_party, match.trade.out_party) if eic in own), ""),
        "may_opt": disputed
        and match.trade.in_party in own
        and now <= seen.gates.border
        and seen.actor.can_edit,
    }


def day(request: HttpRequest, day: str) -> HttpResponse:
    seen, now = finding.seen(actor_of(request), day), timezone.now()
    found, urgent = seen.day, (State.MISMATCH, State.WAITING, State.CHOSEN, State.AGREED)
    context = {
        "seen": seen,
        "day": found.day,
        "before": found.day - calendar.DAY,
        "after": found.day + calendar.DAY,
        "is_open": now <= seen.gates.schedules,
        "moved": found.book.moved(found.day),
        "perimeters": [
            {"perimeter": each, "plan": found.plans.get(each.eic), "is_missing": each in seen.missing}
            for each in sorted(seen.perimeters, key=lambda each: each not in seen.missing)
        ],
        "trades": [
            _trade(seen, each, now) for each in sorted(seen.matches, key=lambda m: urgent.index(m.state))
        ],
        "area_schedule": found.neighbour.get(Schedule.Kind.AREA),
        "reports": Report.objects.visible_to(seen.actor).filter(day=found.day).select_related("message")[:12],
        "buttons": core_steps.buttons([steps.MOVE], seen, seen.actor, found.day),
    }
    if found.plans and (forecast := seen.forecast):
        curves = {
            _("Consumption"): forecast.consumption,
            _("Production"): forecast.production,
            _("Net import"): forecast.net_import,
        }
        context["chart"] = {
            "unit": "MW",
            "times": [each * slots.SECONDS for each in slots.of_day(found.day)],
            "series": [
                {"label": label, "values": (watts / 10**6).tolist(), "kind": "step"}
                for label, watts in curves.items()
            ],
        }
    return render(request, "nominations/day.html", context)
