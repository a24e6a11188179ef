"""What the desk, a day's page and an hour's page show, over the API."""

from django.utils.decorators import method_decorator
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import permissions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Level
from apps.flowbased.models import HourResult
from apps.flowbased.rules import hours, units
from apps.flowbased.services import days
from apps.flowbased.views import forms, pages, public
from apps.flowbased.views.slice_form import SliceForm
from apps.transparency.views import caching

_OBJECT = {200: OpenApiTypes.OBJECT, 400: api.ErrorsSerializer}


def _text(value: object) -> str | None:
    return None if value is None else f"{value:f}"


class Desk(APIView):
    @extend_schema(parameters=[OpenApiParameter("day", OpenApiTypes.DATE)], responses=_OBJECT)
    def get(self, request: Request) -> Response:
        """What is loaded for a day, and its published runs. By default, the latest day."""
        actor, form = api.actor(request), forms.DayForm(request.query_params)
        actor.require(Level.VIEWER, "see the flow-based coupling", *pages.ROLES)
        if "day" in request.query_params:
            api.cleaned(form)
        state = days.state(form.chosen(), actor)
        fallback = state.decoupling
        return Response(
            vars(state)
            | {name: getattr(getattr(state, name), "id", None) for name in ("published", "auction")}
            | {
                "decoupling": fallback
                and {
                    "reason": fallback.reason,
                    "bids_close": hours.name(fallback.bids_close),
                    "hubs": fallback.hubs,
                }
            }
        )


@method_decorator(caching.tagged, name="dispatch")
class Day(APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(responses=_OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The hours of a run, numbered from 1. Public once the run is published."""
        run = public.visible_run(api.actor(request), pk)
        starts = hours.of_day(run.period)
        found = [
            {"number": starts.index(row.start) + 1, "start": hours.name(row.start), "source": row.source}
            for row in HourResult.objects.filter(run=run)
        ]
        return Response({"day": run.period, "state": run.state, "hours": found})


@method_decorator(caching.tagged, name="dispatch")
class Hour(APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(
        parameters=[OpenApiParameter(name) for name in ("across", "up", "balancing")], responses=_OBJECT
    )
    def get(self, request: Request, pk: int, number: int) -> Response:
        """An hour's domain, its result and a slice. `np_<hub>=<MW>` for each hub tries net positions."""
        actor = api.actor(request)
        stored = public.stored_hour(actor, pk, number)
        form = SliceForm(stored.hubs, request.query_params.dict())
        api.cleaned(form)
        tried = form.tried()
        cut = stored.slice(*form.axes(), tried)
        hubs = {
            row.hub: {
                f"{name}_mw": _text(units.mw(getattr(row, f"{name}_w")))
                for name in ("min", "max", "net_position")
            }
            | {"eur_per_mwh": _text(units.eur(row.cents))}
            for row in stored.hub_rows
        }
        constraints = [
            {
                "cnec": row.name,
                "ptdf": {
                    hub: _text(units.decimal(value))
                    for hub, value in zip(stored.hubs, row.ptdfs, strict=True)
                },
                "ram_mw": _text(units.mw(row.ram_w)),
                "used_mw": _text(units.mw(row.used_w)),
                "binding": bool(row.shadow_price),
            }
            | ({"shadow_price": _text(units.decimal(row.shadow_price, 4))} if public.monitors(actor) else {})
            for row in stored.constraints
        ]
        drawn = {name: getattr(cut, name).round(2).tolist() for name in ("polygon", "outline", "long_term")}
        faults = None if tried is None else stored.faults(tried)
        return Response(
            {
                "start": hours.name(stored.result.start),
                "source": stored.result.source,
                "hubs": hubs,
                "constraints": constraints,
                "slice": {"across": stored.hubs[cut.across], "up": stored.hubs[cut.up], **drawn},
                "tried": None if faults is None else {"feasible": not faults, "faults": faults},
            }
        )
