"""Bidding, adjusting a margin, declaring a decoupling and reviewing the domains."""

from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Actor, Level, Party, Role
from apps.core.views.steps import Step
from apps.flowbased import models
from apps.flowbased.files.grid import ADJUSTMENTS
from apps.flowbased.files.market import BIDS
from apps.flowbased.rules import hours
from apps.flowbased.services import decoupling, entering, published, reviews, trading
from apps.flowbased.views import forms
from apps.runs.models import Run, State

_of_a_day = partial(Step, answer=None, initial=lambda query: {"day": forms.DayForm(query).chosen()})


def _at_day(route: str, day: date) -> str:
    return f"{reverse(route)}?day={day}"


def _starts(day: date, first_hour: int, last_hour: int | None) -> list[datetime]:
    return hours.of_day(day)[first_hour - 1 : last_hour]


def _bid(
    *,
    direction: str,
    bid: int,
    mw: int,
    eur_per_mwh: Decimal | None,
    party: Party | None = None,
    by: Actor,
    at: datetime,
    **when: Any,
) -> str:
    source, sink = direction.split(">")
    row = {
        "from": source,
        "to": sink,
        "bid": bid,
        "mw": mw or 1,  # a row that withdraws must still be a valid one
        "eur_per_mwh": eur_per_mwh or 0,
        "party": party and party.id,
        "withdrawn": int(not mw),
    }
    entering.enter(BIDS, _starts(**when), row, by=by, at=at)
    return _at_day("flowbased-bids", when["day"])


BID = _of_a_day(
    name="flowbased-bid",
    route="flowbased/bids/new/",
    title=_("Enter or change a bid"),
    lead=_("A bid counts only if its day is decoupled. You may change it until then."),
    done=_("Your bids are up to date."),
    roles=trading.PARTICIPANTS,
    level=Level.EDITOR,
    form=forms.BidForm,
    complete=forms.BidForm.complete,
    do=_bid,
    back="flowbased-bids",
)


def _adjust(*, day: date, first_hour: int, last_hour: int | None, by: Actor, at: datetime, **row: Any) -> str:
    is_void = not row["fav_mw"] and not row["no_min_ram"]
    row |= {"no_min_ram": int(row["no_min_ram"]), "withdrawn": int(is_void)}
    entering.enter(ADJUSTMENTS, _starts(day, first_hour, last_hour), row, by=by, at=at)
    return _at_day("flowbased-adjustments", day)


ADJUST = _of_a_day(
    name="flowbased-adjust",
    route="flowbased/adjustments/new/",
    title=_("Adjust a margin"),
    lead=_(
        "Set a final adjustment value on one of your critical branches, or exclude it from the minimum RAM."
    ),
    done=_("The adjustment is saved. It counts from the next run."),
    roles=(Role.TSO,),
    level=Level.EDITOR,
    form=forms.AdjustmentForm,
    complete=forms.AdjustmentForm.complete,
    do=_adjust,
    back="flowbased-adjustments",
)

DECOUPLE = _of_a_day(
    name="flowbased-decouple",
    route="flowbased/decouple/",
    title=_("Declare a decoupling"),
    lead=_("The capacity on the decoupled hubs' borders goes to shadow auctions. This can't be undone."),
    done=_("The decoupling is declared, and the participants have been told."),
    roles=(Role.TSO,),
    form=forms.DecouplingForm,
    do=lambda **values: _at_day("flowbased", decoupling.declare(**values).day),
    back="flowbased",
)


def _reviewable(actor: Actor, pk: int) -> Run:
    runs = Run.objects.visible_to(actor).filter(job=published.JOB, state__in=[State.REVIEW, State.PUBLISHED])
    return get_object_or_404(runs, pk=pk)


def _review(run: Run, *, step: str, comment: str, tso: Any = None, by: Actor, at: datetime) -> str:
    reviews.record(run, by.party or tso, models.Step(step), comment, by=by, at=at)
    return run.get_absolute_url()


class _Reviews(APIView):
    @extend_schema(responses={200: OpenApiTypes.OBJECT})
    def get(self, request: Request, pk: int) -> Response:
        """Each TSO's word on the run's domains, or null while it has given none."""
        found = reviews.of(_reviewable(api.actor(request), pk))
        return Response(
            {tso: each and {"step": each.step, "comment": each.comment} for tso, each in found.items()}
        )


REVIEW = Step(
    name="flowbased-review",
    route="flowbased/runs/<int:pk>/review/",
    title=_("Review the domains"),
    lead=_(
        "Your review holds for every run that gives the same domains. A rejection stops their publication."
    ),
    done=_("Your review is recorded."),
    roles=(Role.TSO,),
    level=Level.EDITOR,
    form=forms.ReviewForm,
    complete=forms.ReviewForm.complete,
    find=_reviewable,
    do=_review,
    answer=None,
    api_base=_Reviews,
)
