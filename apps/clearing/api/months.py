"""The gas calendar over the API."""

from datetime import date

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.clearing.api.statements import Figure
from apps.clearing.models import LatePenalty
from apps.clearing.services import board
from apps.clearing.views import months as pages
from apps.core import api
from apps.core.models import Level, Role
from apps.core.rules import calendar
from apps.core.rules.amounts import eur
from apps.core.views import steps


class GasMonthsSerializer(serializers.Serializer):
    months = serializers.ListField(child=serializers.CharField())


class OpeningSerializer(serializers.Serializer):
    month = serializers.CharField(help_text="Like 2020-10.")

    def validate_month(self, text: str) -> date:
        try:
            return calendar.parse_month(text)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class ExpectedFileSerializer(serializers.Serializer):
    file = serializers.CharField(source="expected.file")
    party = serializers.CharField(source="expected.party")
    due_at = serializers.DateTimeField(source="expected.due_at")
    state = serializers.CharField(help_text="due, received, refused, late or substituted")
    received_at = serializers.DateTimeField(source="expected.received.at", allow_null=True)
    working_days_late = serializers.IntegerField(source="days_late")
    blocks_the_run = serializers.BooleanField(source="blocks")


class DelaySerializer(serializers.ModelSerializer):
    eur = Figure(eur, "cents")

    class Meta:
        model = LatePenalty
        fields: tuple[str, ...] = ("party", "file", "code", "working_days", "eur", "waived")


class LatePenaltySerializer(DelaySerializer):
    month = serializers.DateField(source="run.period", format="%Y-%m")
    stage = serializers.IntegerField(source="run.arguments.stage")

    class Meta(DelaySerializer.Meta):
        fields = ("month", "stage", *DelaySerializer.Meta.fields)


class GasBoardSerializer(serializers.Serializer):
    results_due = serializers.DateField()
    files = ExpectedFileSerializer(many=True, source="rows")
    penalties = DelaySerializer(many=True, help_text="As they stand now.")


class Months(APIView):
    @extend_schema(responses=GasMonthsSerializer, operation_id="gas_months_list")
    def get(self, request: Request) -> Response:
        """The open months."""
        api.actor(request).require(Level.VIEWER, "see the gas calendar", *pages.SENDERS)
        return Response({"months": [f"{month:%Y-%m}" for month in sorted(board.opened_months())]})

    @extend_schema(request=OpeningSerializer, responses={200: GasMonthsSerializer, 400: api.ErrorsSerializer})
    def post(self, request: Request) -> Response:
        """Opens a month whose list of suppliers has not come, so that the scheduler watches it."""
        given = api.given(OpeningSerializer, request)
        board.open_month(given["month"], by=api.actor(request), at=timezone.now())
        return self.get(request)


class StageBoard(APIView):
    @extend_schema(responses=GasBoardSerializer)
    def get(self, request: Request, month: date, stage: int) -> Response:
        """The files that a stage expects from this party, or from everyone for the Clearing."""
        return Response(GasBoardSerializer(pages.board_for(api.actor(request), month, stage)).data)


class Waivers(APIView):
    @extend_schema(
        request=steps.described("waiver", pages.WaiverForm),
        responses={200: GasBoardSerializer, 400: api.ErrorsSerializer},
    )
    def post(self, request: Request, month: date, stage: int) -> Response:
        """Waives a penalty for lateness."""
        by = api.actor(request)
        by.require(Level.APPROVER, "waive a penalty", Role.GAS_CLEARING)
        given = api.cleaned(steps.bound(pages.WaiverForm, request))
        board.waive(pages.board_for(by, month, stage).stage, **given, by=by, at=timezone.now())
        return Response(GasBoardSerializer(pages.board_for(by, month, stage)).data)


class LatePenalties(generics.ListAPIView):
    """The penalties for late files in the binding runs."""

    queryset = LatePenalty.objects.none()
    serializer_class = LatePenaltySerializer
    filterset_class = pages.PenaltyFilter

    def get_queryset(self) -> QuerySet:
        return pages.binding_penalties(api.actor(self.request))
