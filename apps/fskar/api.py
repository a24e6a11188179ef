"""What the pages show beyond their lists."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Level, Role
from apps.core.rules import calendar
from apps.fskar.jobs import MonthOptions
from apps.fskar.models import STAFF, AreaAccount
from apps.fskar.services import explaining, standing

QUARTER = inline_serializer(
    "FskarQuarter",
    {
        "start": serializers.DateTimeField(),
        **{name: serializers.CharField() for name in explaining.ACCOUNT_COLUMNS},
        "system_split": serializers.IntegerField(),
    },
    many=True,
)
BLOCK = inline_serializer(
    "FskarBlock",
    {
        "start": serializers.DateTimeField(),
        **{
            name: serializers.CharField()
            for name in ("block", "eur_per_mwh", "basis", "energy_mwh", "k_mw_per_hz")
        },
    },
    many=True,
)
OBSTACLE = inline_serializer(
    "FskarObstacle",
    {"day": serializers.DateField(), "table": serializers.CharField(), "detail": serializers.CharField()},
    many=True,
)


class Quarters(APIView):
    @extend_schema(responses=QUARTER)
    def get(self, request: Request, pk: int) -> Response:
        """The quarter-hours behind an account's amount."""
        account = get_object_or_404(AreaAccount.objects.visible_to(api.actor(request)), pk=pk)
        return Response([row.written() for row in explaining.account(account)])


class Blocks(APIView):
    @extend_schema(responses=BLOCK)
    def get(self, request: Request, pk: int) -> Response:
        """The blocks' prices and weights behind the reference prices of an account's day."""
        actor = api.actor(request)
        account = get_object_or_404(AreaAccount.objects.visible_to(actor), pk=pk)
        return Response(explaining.blocks(account, actor))


class Obstacles(APIView):
    @extend_schema(parameters=[OpenApiParameter("month", required=True)], responses=OBSTACLE)
    def get(self, request: Request) -> Response:
        """What keeps a month's days from being settled. A TSO is told what it has to send itself."""
        actor, form = api.actor(request), MonthOptions(request.query_params)
        actor.require(Level.VIEWER, "see the settlement between TSOs", Role.TSO, *STAFF)
        if not form.is_valid():
            return api.errors(400, str(form.errors["month"][0]), "month")
        month = form.cleaned_data["month"]
        found = standing.obstacles(month, calendar.add_months(month, 1), actor)
        return Response(
            [
                {"day": day, "table": each.subject, "detail": each.detail}
                for day in found
                for each in found[day]
            ]
        )
