"""What the reserve's pages show beyond their lists and steps."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Level
from apps.core.rules import amounts, quarters
from apps.reserve import models
from apps.reserve.rules import units
from apps.reserve.services import documents, following, triggers
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.reserve.views import common, winter_pages

LINE = ("activation", "item", "section", "mwh", "price_eur", "amount_eur", "detail")


def _rows(name: str, *columns: str) -> Any:
    """A list of objects whose values are all text."""
    return inline_serializer(f"Reserve{name}", {each: serializers.CharField() for each in columns}, many=True)


def _line(own: models.ReserveLine) -> dict[str, str]:
    figures = documents.figure(own.wh, 6), documents.figure(own.price_cents, 2), amounts.eur(own.amount_cents)
    return dict(zip(LINE, (own.activation, own.item, own.section, *figures, own.detail), strict=True))


LINES = _rows("Line", *LINE)


class Timeline(APIView):
    @extend_schema(
        responses=inline_serializer(
            "ReserveTimeline",
            {
                "state": serializers.CharField(),
                "phases": _rows("Phase", "name", "start", "end", "progress"),
                "steps": _rows("Step", "step", "at", "by", "text", "note"),
                "quarters": _rows("Control", *documents.CONTROL),
                "lines": LINES,
            },
        )
    )
    def get(self, request: Request, activation: str) -> Response:
        """An activation's timeline and, once its month is published, its control and amounts."""
        actor = api.actor(request)
        own = common.find_activation(actor, activation=activation)
        control, lines = winter_pages.settled(actor, own)
        phases = following.phases(Terms.named(Book(), own.contract), own, timezone.now())
        steps = models.Step.objects.filter(activation=activation).values("step", "at", "by", "text", "note")
        return Response(
            {
                "state": own.state,
                "phases": [
                    vars(each)
                    | {"start": quarters.iso(each.start), "end": quarters.iso(each.end or each.start)}
                    for each in phases
                ],
                "steps": [{**each, "at": quarters.iso(each["at"])} for each in steps],
                "quarters": [
                    dict(zip(documents.CONTROL, row, strict=True))
                    for row in (documents.control_rows(control) if control else [])
                ],
                "lines": [_line(each) for each in lines],
            }
        )


class Lines(APIView):
    @extend_schema(responses=LINES)
    def get(self, request: Request, pk: int) -> Response:
        """The lines of a statement."""
        own = get_object_or_404(models.ContractMonth.objects.visible_to(api.actor(request)), pk=pk)
        return Response(
            [_line(each) for each in models.ReserveLine.objects.filter(run=own.run_id, contract=own.contract)]
        )


class Proposal(APIView):
    @extend_schema(responses=_rows("Choice", "contract", "start", "end", "peak_mw", "cost_eur"))
    def get(self, request: Request, trigger: str) -> Response:
        """The units that would cover what a trigger still needs."""
        own = common.find_trigger(api.actor(request), trigger=trigger)
        return Response(
            [
                {
                    "contract": each.contract,
                    "start": quarters.iso(each.delivery.start),
                    "end": quarters.iso(each.delivery.end),
                    "peak_mw": units.mw(each.peak_w),
                    "cost_eur": amounts.eur(each.cents),
                }
                for each in triggers.propose(Book(), own, timezone.now())
            ]
        )


class Alarms(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("day", required=True)], responses=_rows("Alarm", "start", "lacking_mw")
    )
    def get(self, request: Request) -> Response:
        """The quarter-hours of a day in which the forecasts pass an alarm."""
        api.actor(request).require(Level.VIEWER, "see the state of the control area", *models.STAFF)
        form = winter_pages.DayForm(request.query_params)
        if not (form.is_valid() and (day := form.cleaned_data["day"])):
            return api.errors(400, "Give a day, like 2018-01-15.", "day")
        lacking = zip(quarters.of_day(day), triggers.alarm_w(Book(), *triggers.bounds(day)), strict=True)
        return Response(
            [{"start": quarters.iso(start), "lacking_mw": units.mw(w)} for start, w in lacking if w]
        )
