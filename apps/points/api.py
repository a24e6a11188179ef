"""What the pages of cases and points do, over the API. Their lists are twins of the pages."""

from dataclasses import asdict
from typing import Any

from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Actor
from apps.core.rules import amounts
from apps.core.views import steps
from apps.points.models import Case, Customer
from apps.points.services import acting, customers, matrices, overview, processes
from apps.points.services.actions import Action
from apps.points.views import cases, forms, points, profiles
from apps.points.views import customers as customer_pages

ANSWERS = {200: OpenApiTypes.OBJECT, 400: api.ErrorsSerializer, 403: api.ErrorsSerializer}
MOST_AT_ONCE = 1000


def _thousandths(value: int | None) -> str | None:
    """Wh as kWh and litres as m³: as text, so that no client reads them as floats."""
    return None if value is None else amounts.fixed(value, 3)


def _action(action: Action) -> dict[str, Any]:
    fields = [
        {
            "name": slot.key,
            "title": slot.title,
            "required": not slot.may_be_empty,
            "holds": slot.field.describe(),
        }
        for slot in action.asks
    ]
    return {"name": action.name, "title": action.label, "fields": fields, "takes_file": action.takes_file}


def _case(actor: Actor, case: Case) -> dict[str, Any]:
    customer = Customer.objects.visible_to(actor).filter(case=case, erased_at=None).first()
    return {
        **{
            name: getattr(case, name)
            for name in ("id", "process", "state", "idpc", "day", "next_step", "due_on")
        },
        "network": case.network_id,
        "supplier": case.requester,  # type: ignore[attr-defined]
        "waiting_for": case.waiting_for_id,
        "warnings": case.warnings if actor.is_operator or actor.party_id == case.network_id else [],
        "customer": customers.details(customer) or None,
        "steps": [
            {"at": line["step"].at, "text": line["step"].text, "message": line["file"] and line["file"].id}
            for line in cases.timeline(actor, case.steps.visible_to(actor))
        ],
        "ahead": [{"day": each.day, "what": each.label} for each in cases.ahead(case)],
        "actions": [_action(action) for action in processes.replies(actor, case)],
    }


def _perform(request: Request, pk: int | None, name: str) -> Response:
    actor = api.actor(request)
    case = None if pk is None else cases.find(actor, pk)
    action = cases.find_action(actor, case, name)
    form = steps.bound(forms.form_class(action, actor), request)
    usual = action.suggestions(case, cases.today())
    form.data = {**{key: value for key, value in usual.items() if value is not None}, **form.data}
    outcome = forms.attempt(form, action, case, by=actor, at=timezone.now())
    if outcome is None:
        raise steps.refusal(form)
    shown = _case(actor, cases.find(actor, outcome.case.id)) if outcome.case else None
    return Response({"summary": outcome.summary, "notes": outcome.notes, "case": shown})


class Openings(APIView):
    @extend_schema(operation_id="gas_openings", responses=ANSWERS)
    def get(self, request: Request) -> Response:
        """What this party can start, each with its fields."""
        return Response({"results": [_action(action) for action in processes.openings(api.actor(request))]})


class Opening(APIView):
    @extend_schema(operation_id="gas_open", request=OpenApiTypes.OBJECT, responses=ANSWERS)
    def post(self, request: Request, name: str) -> Response:
        """Starts it. A field that is left out takes what the page would suggest."""
        return _perform(request, None, name)


class CaseDetail(APIView):
    @extend_schema(operation_id="gas_case", responses=ANSWERS)
    def get(self, request: Request, pk: int) -> Response:
        """A case with its timeline, and the actions that this party can take now."""
        return Response(_case(api.actor(request), cases.find(api.actor(request), pk)))


class CaseAction(APIView):
    parser_classes = [parsers.JSONParser, parsers.MultiPartParser]

    @extend_schema(operation_id="gas_case_action", request=OpenApiTypes.OBJECT, responses=ANSWERS)
    def post(self, request: Request, pk: int, name: str) -> Response:
        """Takes one of the case's `actions`."""
        return _perform(request, pk, name)


class DecisionSerializer(serializers.Serializer):
    cases = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**62), max_length=MOST_AT_ONCE
    )
    approve = serializers.BooleanField()


class Decisions(APIView):
    @extend_schema(operation_id="gas_decide", request=DecisionSerializer, responses=ANSWERS)
    def post(self, request: Request) -> Response:
        """Approves or rejects many cases, each by itself."""
        given = DecisionSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        ids, verdict = given.validated_data["cases"], given.validated_data["approve"]
        failures = acting.decide(ids, verdict, by=api.actor(request), at=timezone.now())
        return Response({"results": [{"case": case, "error": error} for case, error in failures.items()]})


class PointDetail(APIView):
    @extend_schema(operation_id="gas_point", responses=ANSWERS)
    def get(self, request: Request, idpc: str) -> Response:
        """A point with its supplies, profiles and readings, as far as this party may know them."""
        actor = api.actor(request)
        site = points.find(actor, idpc)
        seen = overview.of(site, actor, cases.today())
        readings = [
            {
                "date": line.day,
                "index": _thousandths(line.litres),
                "new_meter_index": _thousandths(line.new_meter_litres),
                **{
                    name: getattr(line, name)
                    for name in ("rollover", "type", "quality", "extrapolated", "since")
                },
                "kwh": _thousandths(line.wh),
                "car_kwh": _thousandths(line.car_wh),
                "cap_kwh": _thousandths(line.cap_wh),
                "cap_is_estimate": line.cap_is_estimate,
            }
            for line in seen.readings
        ]
        return Response(
            {
                "idpc": site.idpc,
                "network": site.network_id,
                "kind": site.details.kind,
                "supplier": seen.supplier,
                "profile": seen.profile,
                "cap_kwh": _thousandths(seen.cap_wh),
                "supplies": [
                    {"supplier": s.supplier_id, "start": s.start, "end": s.end} for s in seen.supplies
                ],
                "profiles": [{"profile": profile, "valid_from": day} for day, profile in seen.profiles],
                "readings": readings,
            }
        )


class CustomerDetail(APIView):
    @extend_schema(operation_id="gas_customer", responses=ANSWERS)
    def get(self, request: Request, pk: int) -> Response:
        """All that is held on a customer. The audit trail records the export."""
        return Response(customer_pages.exported(api.actor(request), pk))


class Profiles(APIView):
    @extend_schema(operation_id="gas_profiles", responses=ANSWERS)
    def get(self, request: Request) -> Response:
        """The matrices with their notice, and for a GRD or the Clearing their accuracy."""
        accuracy = [
            {**asdict(each), "bias_percent": each.bias_percent, "error_percent": each.error_percent}
            for each in profiles.measured(api.actor(request)) or ()
        ]
        editions = [{**asdict(each), "short_notice": each.short_notice} for each in matrices.editions()]
        return Response({"matrices": editions, "accuracy": accuracy})
