"""The matrices with their notice, and how well they foretold the readings (Gas Code 4.7)."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.core.models import Actor, Level, Role
from apps.core.views.middleware import actor_of
from apps.points.services import accuracy, matrices, slots
from apps.points.views import tabs
from apps.points.views.cases import today


def measured(actor: Actor) -> list[accuracy.Accuracy] | None:
    """A GRD's own points, or all for the Clearing. Nobody else is shown them."""
    actor.require(Level.VIEWER, "see the standard profiles", *tabs.AT_PROFILES)
    return accuracy.by_profile(actor, today()) if actor.has_role(Role.GAS_DSO, Role.GAS_CLEARING) else None


def profiles(request: HttpRequest) -> HttpResponse:
    found = measured(actor_of(request))
    context = {
        "accuracy": None if found is None else [(each, slots.PROFILES[each.profile]) for each in found],
        "most_points": accuracy.MOST_POINTS,
        "editions": matrices.editions(),
        "today": today(),
    }
    return render(request, "points/profiles.html", context | tabs.context(request))
