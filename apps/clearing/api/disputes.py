"""Disputes over the API."""

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.clearing.models import Dispute
from apps.clearing.services import disputes, statements
from apps.clearing.views import disputes as pages
from apps.core import api
from apps.core.models import Level, Role
from apps.core.views import steps


class DisputeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Dispute
        fields = (
            "id",
            "statement",
            "line",
            "day",
            "grounds",
            "raised_at",
            "outcome",
            "answer",
            "answered_at",
        )


class ObjectionForm(pages.DisputeForm):
    statement = forms.IntegerField(min_value=1, max_value=2**62)


class DisputeView(generics.GenericAPIView):
    queryset = Dispute.objects.none()
    serializer_class = DisputeSerializer

    def get_queryset(self) -> QuerySet:
        return Dispute.objects.visible_to(api.actor(self.request))


class Disputes(DisputeView, generics.ListAPIView):
    """This supplier's disputes, or all for the Clearing."""

    filterset_class = pages.DisputeFilter

    @extend_schema(
        request=steps.described("objection", ObjectionForm),
        responses={201: DisputeSerializer, 400: api.ErrorsSerializer},
    )
    def post(self, request: Request) -> Response:
        """Disputes a line of a statement."""
        by, given = api.actor(request), api.cleaned(steps.bound(ObjectionForm, request))
        statement = get_object_or_404(statements.visible(by), pk=given.pop("statement"))
        dispute = disputes.raise_dispute(statement, **given, by=by, at=timezone.now())
        return Response(DisputeSerializer(dispute).data, status=201)


class DisputeDetail(DisputeView, generics.RetrieveAPIView):
    """One dispute."""

    @extend_schema(
        request=steps.described("dispute-answer", pages.AnswerForm),
        responses={200: DisputeSerializer, 400: api.ErrorsSerializer},
        operation_id="gas_disputes_answer",
    )
    def post(self, request: Request, pk: int) -> Response:
        """The Clearing answers it."""
        by, dispute = api.actor(request), self.get_object()
        by.require(Level.APPROVER, "answer a dispute", Role.GAS_CLEARING)
        given = api.cleaned(steps.bound(pages.AnswerForm, request))
        answered = disputes.answer(dispute.id, **given, by=by, at=timezone.now())
        return Response(DisputeSerializer(answered).data)
