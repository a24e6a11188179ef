"""Statements over the API. Figures are decimal strings, in the unit that their name ends with."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.clearing.models import Statement
from apps.clearing.services import statements
from apps.clearing.services.ledger import Sheet
from apps.clearing.views import statements as pages
from apps.core import api
from apps.core.rules.amounts import eur, kwh
from apps.exchange.api import FILE
from apps.runs.api import FlagSerializer


class Figure(serializers.CharField):
    def __init__(self, write: Callable[[int], str], source: str) -> None:
        super().__init__(source=source, read_only=True, allow_null=True)
        self.write = write

    def to_representation(self, value: Any) -> str:
        return self.write(value)


class GasStatementSerializer(serializers.ModelSerializer):
    month = serializers.DateField(format="%Y-%m")
    own_kwh = Figure(kwh, "own_wh")
    allocated_kwh = Figure(kwh, "allocated_wh")
    nominated_kwh = Figure(kwh, "nominated_wh")
    adjustment_eur = Figure(eur, "adjustment_cents")
    hi_penalty_eur = Figure(eur, "hi_cents")
    ci_penalty_eur = Figure(eur, "ci_cents")
    di_penalty_eur = Figure(eur, "di_cents")
    balance_eur = Figure(eur, "net_cents")

    class Meta:
        model = Statement
        fields: tuple[str, ...] = (
            *("id", "run", "supplier", "month", "stage", "is_primary"),
            *("own_kwh", "allocated_kwh", "nominated_kwh"),
            *("adjustment_eur", "hi_penalty_eur", "ci_penalty_eur", "di_penalty_eur", "balance_eur"),
        )


class GasStatementDetailSerializer(GasStatementSerializer):
    earlier = GasStatementSerializer(allow_null=True, help_text="The stage against which it is regularised.")
    flags = FlagSerializer(many=True)
    outputs = serializers.ListField(child=serializers.CharField(), help_text="Names among the run's outputs.")
    days = serializers.ListField(child=serializers.DictField())

    class Meta(GasStatementSerializer.Meta):
        fields = (*GasStatementSerializer.Meta.fields, "earlier", "flags", "outputs", "days")


def _records(table: Sheet) -> list[dict[str, Any]]:
    return [
        {name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in row.items()}
        for row in table.records()
    ]


class Statements(generics.ListAPIView):
    """The binding statements: this party's own, or all for the Clearing."""

    queryset = Statement.objects.none()
    serializer_class = GasStatementSerializer
    filterset_class = pages.StatementFilter

    def get_queryset(self) -> QuerySet:
        return statements.binding(api.actor(self.request))


class StatementDetail(APIView):
    @extend_schema(responses=GasStatementDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A statement with its days, its flags and its earlier stage."""
        ledger = pages.ledger_of(api.actor(request), pk)
        statement = ledger.statement
        vars(statement).update(
            earlier=statements.earlier(statement),
            flags=statements.flags(statement),
            outputs=[output.name for output in statements.outputs(statement)],
            days=_records(ledger.days()),
        )
        return Response(GasStatementDetailSerializer(statement).data)


class Hours(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Every hour of a statement: the terms of its allocation, and its imbalances."""
        return Response({"rows": _records(pages.ledger_of(api.actor(request), pk).hours())})


class Line(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int, slug: str) -> Response:
        """Explains a line: `allocation`, `adjustment`, `hi`, `ci` or `di`."""
        ledger = pages.ledger_of(api.actor(request), pk)
        line = pages.line_of(ledger, slug)
        sources = statements.sources(ledger.statement).filter(kind__in=statements.KINDS[line])
        section = "Gas Code 2.3.2" if line == "allocation" else "Gas Code 2.3.4"
        return Response(
            {
                "section": section,
                "sources": [each.subject for each in sources],
                "rows": _records(ledger.behind(line)),
            }
        )


class Document(APIView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The statement as PDF."""
        return pages.pdf_file(api.actor(request), pk)


class Inputs(APIView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The supplier's own inputs, as the run read them."""
        return pages.inputs_file(api.actor(request), pk)
