"""A delivery day as JSON, and nominating without XML."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Level
from apps.core.rules import slots
from apps.core.rules.amounts import Ints
from apps.nominations.models import Answer
from apps.nominations.rules import grid
from apps.nominations.rules.writing import megawatts
from apps.nominations.services import nominating
from apps.nominations.views import finding
from apps.nominations.views.steps import DayGatesSerializer


class Megawatts(serializers.ListField):
    """A value per quarter-hour. Figures are strings, so that no client reads them as floats."""

    child = serializers.CharField()

    def to_representation(self, watts: Ints) -> list[str]:  # type: ignore[override]
        return [megawatts(each) for each in watts.tolist()]


class MatchSerializer(serializers.Serializer):
    flow = serializers.CharField(help_text="internal, import or export")
    out_party = serializers.CharField()
    in_party = serializers.CharField()
    state = serializers.CharField(help_text="agreed, waiting, mismatch or chosen")
    delivering_mw = Megawatts(allow_null=True, help_text="Null while that side has sent no schedule")
    receiving_mw = Megawatts(allow_null=True)
    applied_mw = Megawatts()


class ForecastSerializer(serializers.Serializer):
    consumption_mw = Megawatts(source="consumption")
    production_mw = Megawatts(source="production")
    net_import_mw = Megawatts(source="net_import")


class DeliveryDaySerializer(DayGatesSerializer):
    starts = serializers.ListField(child=serializers.CharField())
    versions = serializers.DictField(
        child=serializers.IntegerField(), help_text="Of the schedules in force, by perimeter"
    )
    missing = serializers.ListField(child=serializers.CharField())
    trades = MatchSerializer(many=True)
    forecast = ForecastSerializer(
        allow_null=True, help_text="For the coordinator and the transmission operator"
    )


class DeliveryDay(APIView):
    @extend_schema(responses=DeliveryDaySerializer)
    def get(self, request: Request, day: str) -> Response:
        """The gates, the missing schedules, and both sides of each trade that this party may see."""
        seen = finding.seen(api.actor(request), day)
        plans = seen.day.plans
        found = {
            "day": seen.day.day,
            "gates": seen.gates,
            "starts": [slots.iso(each) for each in slots.of_day(seen.day.day)],
            "versions": {
                each.eic: plans[each.eic].original.version for each in seen.perimeters if each.eic in plans
            },
            "missing": [each.eic for each in seen.missing],
            "trades": [
                {
                    **each.trade._asdict(),
                    "state": each.state,
                    "delivering_mw": each.watts(each.giving) if each.giving else None,
                    "receiving_mw": each.watts(each.taking) if each.taking else None,
                    "applied_mw": each.applied,
                }
                for each in seen.matches
            ],
            "forecast": seen.forecast,
        }
        return Response(DeliveryDaySerializer(found).data)


class GridSerializer(serializers.Serializer):
    version = serializers.IntegerField(
        min_value=1, max_value=999, required=False, help_text="By default, the next"
    )
    trades = serializers.DictField(
        child=Megawatts(), help_text="By from:<EIC>, to:<EIC>, from:abroad or to:abroad"
    )


class GridAnswerSerializer(serializers.ModelSerializer):
    class Meta:
        model = Answer
        fields = ("verdict", "version", "reasons", "reply")

    verdict = serializers.CharField()


class Grid(APIView):
    @extend_schema(responses=GridSerializer)
    def get(self, request: Request, day: str, eic: str) -> Response:
        """The perimeter's trades in force, with the version that a change to them would have."""
        seen = finding.seen(api.actor(request), day)
        plan = seen.day.plans.get(finding.perimeter(seen, eic).eic)
        trades = {
            grid.column(trade, eic): curve.watts for trade, curve in (plan.trades if plan else {}).items()
        }
        return Response(
            GridSerializer({"version": nominating.next_version(seen.day, eic), "trades": trades}).data
        )

    @extend_schema(request=GridSerializer, responses={200: GridAnswerSerializer, 400: api.ErrorsSerializer})
    def post(self, request: Request, day: str, eic: str) -> Response:
        """Sends a whole schedule. The verdict is that of its acknowledgement."""
        seen = finding.seen(actor := api.actor(request), day)
        finding.perimeter(seen, eic)
        actor.require(Level.EDITOR, "nominate")
        given = GridSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        trades: dict[Any, Ints] = {}
        for name, texts in given.validated_data["trades"].items():
            try:
                trades[grid.trade(name, eic)], faults = grid.read(texts)
            except ValueError as error:
                return api.errors(400, str(error), "trades")
            if faults:
                return api.errors(400, faults[min(faults)], f"{name}[{min(faults)}]")
        version = given.validated_data.get("version") or nominating.next_version(seen.day, eic)
        answer = nominating.nominate(seen.day, eic, trades, version, by=actor, at=timezone.now())
        return Response(GridAnswerSerializer(answer).data)
