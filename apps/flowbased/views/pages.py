"""The day's desk, and the pages that hold one form."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.models import Actor, Level, Role
from apps.core.views.middleware import actor_of
from apps.flowbased.jobs.day import CouplingOptions
from apps.flowbased.publications.monitoring import REPORTS
from apps.flowbased.services import days, published, trading
from apps.flowbased.views import forms
from apps.runs.models import Run, State

ROLES = (Role.TSO, Role.REGULATOR, *trading.PARTICIPANTS)


def chosen_day(form: forms.DayForm) -> date:
    return form.cleaned_data["day"] if form.is_valid() else days.latest(timezone.now())


def desk(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    actor.require(Level.VIEWER, "see the flow-based coupling", *ROLES)
    asked = forms.DayForm(request.GET if request.GET.get("day") else None)
    day = chosen_day(asked)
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


def _form_page(
    request: HttpRequest, make: Callable[..., forms.ActionForm], after: str, done: str, **words: Any
) -> HttpResponse:
    initial = {"day": chosen_day(forms.DayForm(request.GET))}
    form = make(actor_of(request), request.POST if request.method == "POST" else None, initial=initial)
    if form.perform(timezone.now()):
        messages.success(request, done)
        day = form.cleaned_data.get("day")
        return redirect(f"{after}?day={day}" if day else after)
    return render(request, "flowbased/form.html", {"form": form, "back": after, **words})


def bid(request: HttpRequest) -> HttpResponse:
    return _form_page(
        request,
        forms.BidForm,
        reverse("flowbased-bids"),
        _("Your bids are up to date."),
        title=_("Bid in the shadow auctions"),
        lead=_("A bid counts only if its day is decoupled. You may change it until then."),
        button=_("Save the bid"),
    )


def adjust(request: HttpRequest) -> HttpResponse:
    return _form_page(
        request,
        forms.AdjustmentForm,
        reverse("flowbased-adjustments"),
        _("The adjustment is saved. It counts from the next run."),
        title=_("Adjust a margin"),
        lead=_(
            "Set a final adjustment value on one of your critical branches, or exclude it from "
            "the minimum RAM."
        ),
        button=_("Save the adjustment"),
    )


def decouple(request: HttpRequest) -> HttpResponse:
    return _form_page(
        request,
        forms.DecouplingForm,
        reverse("flowbased"),
        _("The day is decoupled, and the participants have been told."),
        title=_("Declare a decoupling"),
        lead=_(
            "The day's capacity goes to shadow auctions, and its orders are not coupled. This "
            "can't be undone."
        ),
        button=_("Decouple the day"),
    )


def reviewable(actor: Actor, pk: int) -> Run:
    runs = Run.objects.visible_to(actor).filter(job=published.JOB, state__in=[State.REVIEW, State.PUBLISHED])
    return get_object_or_404(runs, pk=pk)


def review(request: HttpRequest, pk: int) -> HttpResponse:
    run = reviewable(actor_of(request), pk)
    return _form_page(
        request,
        lambda *args, **kwargs: forms.ReviewForm(*args, run=run, **kwargs),
        run.get_absolute_url(),
        _("Your review is recorded."),
        title=_("Review the domains of %(day)s") % {"day": run.period},
        lead=_(
            "Your review holds for every run that gives the same domains. A rejection stops "
            "their publication."
        ),
        button=_("Record the review"),
    )
