"""What the reserve's pages show beyond their lists and steps."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple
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
from apps.core.rules import quarters
from apps.reserve import models
from apps.reserve.rules import units
from apps.reserve.services import covering, documents, following, selling, triggers
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.reserve.views import common
from apps.reserve.views.pages import dispatch, tenders


def _rows(name: str, *columns: str) -> Any:
    """A list of objects whose values are all text."""
    return inline_serializer(f"Reserve{name}", {each: serializers.CharField() for each in columns}, many=True)


def _objects(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[dict[str, object]]:
    return [dict(zip(header, row, strict=True)) for row in rows]


def _lines(lines: Iterable[models.ReserveLine]) -> list[dict[str, object]]:
    return _objects(documents.LINE, map(documents.line_cells, lines))


LINES = _rows("Line", *documents.LINE)
WEEK = ("week", "contract_eur_mwh", "incremental_eur_mwh", "decremental_eur_mwh")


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
        control, lines = dispatch.settled(actor, own)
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
                "quarters": _objects(documents.CONTROL, documents.control_rows(control) if control else []),
                "lines": _lines(lines),
            }
        )


class Lines(APIView):
    @extend_schema(responses=LINES)
    def get(self, request: Request, pk: int) -> Response:
        """The lines of a statement."""
        own = get_object_or_404(models.ContractMonth.objects.visible_to(api.actor(request)), pk=pk)
        return Response(_lines(models.ReserveLine.objects.filter(run=own.run_id, contract=own.contract)))


class Proposal(APIView):
    @extend_schema(responses=_rows("Choice", *covering.HEADER))
    def get(self, request: Request, trigger: str) -> Response:
        """The units that would cover what a trigger still needs."""
        own = common.find_trigger(api.actor(request), trigger=trigger)
        choices = covering.propose(Book(), own, timezone.now())
        return Response(_objects(covering.HEADER, (each.cells() for each in choices)))


class Sales(APIView):
    @extend_schema(responses=_rows("Sale", *selling.HEADER))
    def get(self, request: Request, trigger: str) -> Response:
        """What an economic trigger sold, by quarter-hour, exchange and buyer."""
        own = common.find_trigger(api.actor(request), trigger=trigger)
        return Response(_objects(selling.HEADER, selling.rows(dispatch.purchases(Book(), own))))


class Reference(APIView):
    @extend_schema(responses=_rows("Reference", *documents.REFERENCE))
    def get(self, request: Request, tender: str) -> Response:
        """The fuel and CO2 prices at which a tender's plants are compared."""
        common.find_tender(api.actor(request), tender=tender)
        return Response(
            _objects(documents.REFERENCE, documents.reference_rows(tenders.valuer(tender).references()))
        )


class Weeks(APIView):
    @extend_schema(responses=_rows("Week", *WEEK))
    def get(self, request: Request, contract: str) -> Response:
        """A plant's week-ahead prices: by its contract's formula, and as its provider sent them."""
        own = common.find_contract(api.actor(request), contract=contract)
        weeks = following.weeks(Terms(Book(), own), timezone.now()) if own.kind == units.SGR else []
        rows = (
            [monday, *(documents.figure(each, 2) for each in prices)]
            for monday, *prices in map(astuple, weeks)
        )
        return Response(_objects(WEEK, rows))


class Alarms(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("day", required=True)], responses=_rows("Alarm", "start", "lacking_mw")
    )
    def get(self, request: Request) -> Response:
        """The quarter-hours of a day in which the forecasts pass an alarm."""
        api.actor(request).require(Level.VIEWER, "see the state of the control area", *models.STAFF)
        form = dispatch.DayForm(request.query_params)
        if not (form.is_valid() and (day := form.cleaned_data["day"])):
            return api.errors(400, "Give a day, like 2018-01-15.", "day")
        lacking = zip(quarters.of_day(day), triggers.alarm_w(Book(), *units.day_bounds(day)), strict=True)
        return Response(
            [{"start": quarters.iso(start), "lacking_mw": units.mw(w)} for start, w in lacking if w]
        )
