"""Reading contracts, perimeters and guarantees, and a newcomer's routes. The steps declare their own."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, generics, permissions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.contracts.models import Annex, Attachment, Contract, Letter, Perimeter
from apps.contracts.services import agreements, annexes, contracts, cover
from apps.contracts.services.market import Market
from apps.contracts.views import dashboard, finders, forms, lists, pages, serializers
from apps.core import api
from apps.core.rules.quarters import day_of
from apps.core.services import limits
from apps.core.views import guards, steps


class _Private(generics.GenericAPIView):
    def get_queryset(self) -> QuerySet:
        return super().get_queryset().visible_to(api.actor(self.request))  # type: ignore[attr-defined]


class _Contracts(_Private):
    queryset = Contract.objects.all()
    serializer_class = serializers.BalanceContractSerializer


class Contracts(_Contracts, generics.ListAPIView):
    """This party's contracts; for the coordinator, every contract and application."""

    filterset_class = lists.ContractFilter


class ContractDetail(_Contracts, generics.RetrieveAPIView):
    """`offer` and `signed_copy` are ids of documents."""


class _Annexes(_Private):
    queryset = Annex.objects.select_related("contract")
    serializer_class = serializers.AnnexSerializer


class Annexes(_Annexes, generics.ListAPIView):
    """The perimeters that were requested."""

    filterset_class = lists.AnnexFilter


class AnnexDetail(_Annexes, generics.RetrieveAPIView):
    """`offer` and `signed_copy` are ids of documents."""


class Letters(_Private, generics.ListAPIView):
    """The letters of guarantee that were handed in."""

    queryset = Letter.objects.all()
    serializer_class = serializers.LetterSerializer
    filterset_fields = ("perimeter",)


class Points(_Private, generics.ListAPIView):
    """The attachments in this party's networks and perimeters."""

    queryset = Attachment.objects.current()
    serializer_class = serializers.AttachmentSerializer
    filterset_class = lists.PointFilter


class Perimeters(generics.ListAPIView):
    """Who is responsible for which perimeter."""

    queryset = Perimeter.objects.current()
    serializer_class = serializers.PerimeterSerializer
    filterset_class = lists.PerimeterFilter

    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        finders.require_market(api.actor(request))
        return super().get(request, *args, **kwargs)


class PerimeterDetail(APIView):
    @extend_schema(responses=serializers.GuaranteeCoverSerializer)
    def get(self, request: Request, eic: str) -> Response:
        """A perimeter with its guarantee and that one's ledger."""
        (found,) = cover.with_exposure([finders.perimeter(api.actor(request), eic)], timezone.now())
        return Response(serializers.GuaranteeCoverSerializer(found).data)


class Guarantees(APIView):
    @extend_schema(
        parameters=[OpenApiParameter(name) for name in dashboard.CoverFilter.base_filters],
        responses=serializers.GuaranteeCoverSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """Each guarantee today, against the amount required and against what is owed."""
        chosen = dashboard.CoverFilter(request.query_params, dashboard.watched(api.actor(request)))
        if not chosen.is_valid():
            raise exceptions.ValidationError(chosen.errors)
        return Response(serializers.GuaranteeCoverSerializer(chosen.covers(), many=True).data)


class Standing(APIView):
    @extend_schema(responses=serializers.StandingSerializer)
    def get(self, request: Request, party: str) -> Response:
        """A party's perimeters, suspensions and defaults."""
        return Response(serializers.StandingSerializer(finders.standing(api.actor(request), party)).data)


class Networks(APIView):
    @extend_schema(responses=serializers.StructureSerializer)
    def get(self, request: Request) -> Response:
        """Today's tree of networks, and the allowed trades."""
        finders.require_market(api.actor(request))
        market, today = Market(), day_of(timezone.now())
        found = {"networks": market.tree(today), "trades": sorted(market.matrix(today))}
        return Response(serializers.StructureSerializer(found).data)


class WordingDetail(APIView):
    @extend_schema(responses=serializers.WordingSerializer)
    def get(self, request: Request, kind: str, language: str) -> Response:
        """The text from which a document is made."""
        return Response(
            serializers.WordingSerializer(finders.wording(api.actor(request), kind, language)).data
        )


class DocumentFile(APIView):
    @extend_schema(
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, 404: api.ErrorsSerializer}
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """An offer, a signed copy or a letter's scan, for its party and the coordinator."""
        return pages.document_file(api.actor(request), pk)


class _Public(APIView):
    authentication_classes = ()
    permission_classes = [permissions.AllowAny]

    def answer(self, contract: Contract, status: int = 200) -> Response:
        vars(contract)["link"] = agreements.private_link(contract)
        return Response(serializers.ApplicationSerializer(contract).data, status=status)


class Apply(_Public):
    @extend_schema(
        request=steps.described("newcomer", forms.ApplicationForm),
        responses={201: serializers.ApplicationSerializer, 400: api.ErrorsSerializer},
    )
    def post(self, request: Request) -> Response:
        """A newcomer applies for a balance contract."""
        guards.spend(limits.PUBLIC_FORMS, request._request)
        form = steps.bound(forms.ApplicationForm, request)
        if contract := steps.attempt(form, annexes.apply_with_contract, at=timezone.now()):
            return self.answer(contract, 201)
        raise steps.refusal(form)


class Application(_Public):
    @extend_schema(responses=serializers.ApplicationSerializer)
    def get(self, request: Request, pk: int, key: str) -> Response:
        """Where a newcomer's application stands."""
        return self.answer(finders.application(pk, key))

    @extend_schema(
        operation_id="contracts_open_account",
        request=steps.described("first-account", forms.AccountForm),
        responses={201: serializers.ApplicationSerializer, 400: api.ErrorsSerializer},
    )
    def post(self, request: Request, pk: int, key: str) -> Response:
        """Opens the newcomer's first account, once the contract is offered."""
        guards.spend(limits.PUBLIC_FORMS, request._request)
        contract, form = finders.application(pk, key), steps.bound(forms.AccountForm, request)
        if steps.attempt(form, contracts.open_account, contract, at=timezone.now()):
            return self.answer(contract, 201)
        raise steps.refusal(form)
