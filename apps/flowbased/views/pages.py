"""The day's desk."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from apps.core.models import Level, Role
from apps.core.views.middleware import actor_of
from apps.flowbased.jobs.day import CouplingOptions
from apps.flowbased.publications.monitoring import REPORTS
from apps.flowbased.services import days, published, trading
from apps.flowbased.views import forms
from apps.runs.models import Run

ROLES = (Role.TSO, Role.REGULATOR, *trading.PARTICIPANTS)


def desk(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    actor.require(Level.VIEWER, "see the flow-based coupling", *ROLES)
    asked = forms.DayForm(request.GET if request.GET.get("day") else None)
    day = asked.chosen()
    runs = Run.objects.visible_to(actor).filter(job__in=[published.JOB, published.AUCTION_JOB], period=day)
    context = {
        "form": asked if asked.is_bound else forms.DayForm(initial={"day": day}),
        "state": days.state(day, actor),
        "runs": runs,
        "mode": CouplingOptions()["mode"],
        "reports": [(each.title, reverse("restricted-publication", args=[each.slug])) for each in REPORTS],
        "is_tso": actor.has_role(Role.TSO),
        "monitors": actor.has_role(Role.TSO, Role.REGULATOR),
        "trades": actor.has_role(*trading.PARTICIPANTS),
    }
    return render(request, "flowbased/desk.html", context)
