"""The API's twins of the pages that show one thing. Files come from the routes of messages and of runs."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.settlement.services import readiness
from apps.settlement.views import pages, serializers, steps


class MonthReadiness(APIView):
    @extend_schema(responses=serializers.ReadinessSerializer(many=True))
    def get(self, request: Request, month: str) -> Response:
        """What a month has and lacks: all of it for the coordinator, and its own networks for an operator."""
        items = readiness.items(pages.find_month(api.actor(request), month), api.actor(request))
        return Response(serializers.ReadinessSerializer(items, many=True).data)


class BalanceDetail(APIView):
    @extend_schema(responses=serializers.BalanceDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A perimeter's month, with every term of its four accounts by quarter-hour."""
        return Response(serializers.BalanceDetailSerializer(pages.find_balance(api.actor(request), pk)).data)


class InvoiceDetail(APIView):
    @extend_schema(responses=serializers.InvoiceDetailSerializer)
    def get(self, request: Request, number: str) -> Response:
        """An invoice or a credit note, with the payments for its perimeter and month."""
        return Response(
            serializers.InvoiceDetailSerializer(steps.find_invoice(api.actor(request), number)).data
        )


class NoticeDetail(APIView):
    @extend_schema(responses=serializers.NoticeDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A formal notice, and whether its days are penalised."""
        return Response(serializers.NoticeDetailSerializer(steps.find_notice(api.actor(request), pk)).data)
