"""What the flow-based pages do, over the API."""

from collections.abc import Callable
from typing import Any

from django import forms as django_forms
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Level
from apps.flowbased.models import HourResult
from apps.flowbased.rules import hours, units
from apps.flowbased.services import days, reviews
from apps.flowbased.views import forms, pages, public

_DONE = {204: None, 400: api.ErrorsSerializer}
_OBJECT = {200: OpenApiTypes.OBJECT, 400: api.ErrorsSerializer}


def _body(form: type[django_forms.Form]) -> type[serializers.Serializer]:
    """Describes a form in the schema."""
    described = {
        name: serializers.CharField(required=field.required, label=field.label, help_text=field.help_text)
        for name, field in form.base_fields.items()
    }
    return type(
        f"Flowbased{form.__name__.removesuffix('Form')}Serializer", (serializers.Serializer,), described
    )


def _require_valid(form: django_forms.Form) -> None:
    if not form.is_valid():
        named = {
            "non_field_errors" if name == "__all__" else name: list(said)
            for name, said in form.errors.items()
        }
        raise serializers.ValidationError(named)  # type: ignore[arg-type]


def _perform(request: Request, make: Callable[..., forms.ActionForm], **options: Any) -> Response:
    if not isinstance(request.data, dict):
        raise serializers.ValidationError({"non_field_errors": ["Send an object with the form's fields."]})
    given = {name: str(value) for name, value in request.data.items() if value is not None}
    form = make(api.actor(request), given, **options)
    form.perform(timezone.now())
    _require_valid(form)
    return Response(status=204)


def _text(value: object) -> str | None:
    return None if value is None else f"{value:f}"


class PlaceBid(APIView):
    @extend_schema(request=_body(forms.BidForm), responses=_DONE)
    def post(self, request: Request) -> Response:
        """Enters, changes or withdraws a bid for some hours of a day. A direction is written like `BE>FR`."""
        return _perform(request, forms.BidForm)


class Adjust(APIView):
    @extend_schema(request=_body(forms.AdjustmentForm), responses=_DONE)
    def post(self, request: Request) -> Response:
        """Sets a final adjustment value, or an exclusion from the minimum RAM."""
        return _perform(request, forms.AdjustmentForm)


class Decouple(APIView):
    @extend_schema(request=_body(forms.DecouplingForm), responses=_DONE)
    def post(self, request: Request) -> Response:
        """Sends a day's capacity to the shadow auctions."""
        return _perform(request, forms.DecouplingForm)


class Reviews(APIView):
    @extend_schema(responses=_OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Each TSO's word on the run's domains, or null while it has given none."""
        found = reviews.of(pages.reviewable(api.actor(request), pk))
        return Response(
            {tso: each and {"step": each.step, "comment": each.comment} for tso, each in found.items()}
        )

    @extend_schema(request=_body(forms.ReviewForm), responses=_DONE)
    def post(self, request: Request, pk: int) -> Response:
        """Records that the domains are `qualified`, `verified` or `rejected`."""
        return _perform(request, forms.ReviewForm, run=pages.reviewable(api.actor(request), pk))


class Desk(APIView):
    @extend_schema(parameters=[OpenApiParameter("day", OpenApiTypes.DATE)], responses=_OBJECT)
    def get(self, request: Request) -> Response:
        """What is loaded for a day, and its published runs. By default, the latest day."""
        actor, form = api.actor(request), forms.DayForm(request.query_params)
        actor.require(Level.VIEWER, "see the flow-based coupling", *pages.ROLES)
        if "day" in request.query_params:
            _require_valid(form)
        state = days.state(pages.chosen_day(form), actor)
        fallback = state.decoupling
        return Response(
            vars(state)
            | {name: getattr(getattr(state, name), "id", None) for name in ("published", "auction")}
            | {
                "decoupling": fallback
                and {"reason": fallback.reason, "bids_close": hours.name(fallback.bids_close)}
            }
        )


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


class Hour(APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(
        parameters=[OpenApiParameter(name) for name in ("across", "up", "balancing")], responses=_OBJECT
    )
    def get(self, request: Request, pk: int, number: int) -> Response:
        """An hour's domain, its result and a slice. `np_<hub>=<MW>` for each hub tries net positions."""
        actor = api.actor(request)
        stored = public.stored_hour(actor, pk, number)
        form = forms.SliceForm(stored.hubs, request.query_params.dict())
        _require_valid(form)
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
