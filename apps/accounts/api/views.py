"""The account routes. What proves who a person is (password, second factor) stays in the browser."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import serializers as shapes
from apps.accounts.models import Invitation
from apps.accounts.services import invitations, lists, members, totp
from apps.accounts.views import tables
from apps.core import api
from apps.core.models import Actor, AuditEntry, Member, Notice, Token
from apps.core.rules.errors import Unfit
from apps.core.services import agenda, notices, parties
from apps.exchange.models import Delegation
from apps.exchange.services import delegation

REFUSALS = {400: api.ErrorsSerializer, 403: api.ErrorsSerializer}
NO_CONTENT = {204: None, **REFUSALS}


class AccountView(generics.GenericAPIView):
    @property
    def actor(self) -> Actor:
        return api.actor(self.request)

    @cached_property
    def now(self) -> datetime:
        return timezone.now()

    def rows(self) -> QuerySet:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet:
        return super().get_queryset() if getattr(self, "swagger_fake_view", False) else self.rows()

    def given(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        """The request's values, with who acts and when."""
        return {**api.given(shape, self.request), "by": self.actor, "at": self.now}

    def given_for_party(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        self.actor.require_admin()
        values = {"party": self.actor.party} | self.given(shape)
        if values["party"] is None:
            raise Unfit("party", "Say for which party.")
        return values

    def created(self, shape: type[serializers.Serializer], found: dict[str, Any], **secrets: str) -> Response:
        row = self.rows().get(**found)
        vars(row).update(secrets)
        return Response(shape(row).data, status=201, headers={"Cache-Control": "no-store"})


class Me(AccountView):
    serializer_class = shapes.MeSerializer

    def get(self, request: Request) -> Response:
        """For whom this token or session acts, and with which rights."""
        return Response(shapes.MeSerializer(self.actor).data)


class Agenda(AccountView):
    pagination_class = None

    @extend_schema(responses=shapes.TodoSerializer(many=True), filters=False)
    def get(self, request: Request) -> Response:
        """What this party has to do, by deadline."""
        return Response(shapes.TodoSerializer(agenda.todos(self.actor, self.now), many=True).data)


class MemberView(AccountView):
    queryset, serializer_class = Member.objects.none(), shapes.MemberSerializer

    def rows(self) -> QuerySet:
        return lists.members(self.actor)


class Members(MemberView, generics.ListAPIView):
    """This party's users."""

    filterset_class = tables.MemberFilter


class MemberDetail(MemberView):
    @extend_schema(
        request=shapes.MemberChangeSerializer, responses={200: shapes.MemberSerializer, **REFUSALS}
    )
    def patch(self, request: Request, pk: int) -> Response:
        """Changes a user's rights. For an administrator."""
        member, values = self.get_object(), self.given(shapes.MemberChangeSerializer)
        kept = {"level": member.level, "is_admin": member.is_admin}
        members.change(member, **kept | {name: value for name, value in values.items() if value is not None})
        return Response(shapes.MemberSerializer(self.get_object()).data)


class Invitations(AccountView, generics.ListAPIView):
    """This party's invitations. For an administrator."""

    queryset, serializer_class = Invitation.objects.none(), shapes.InvitationSerializer
    filterset_class = tables.InvitationFilter

    def rows(self) -> QuerySet:
        return lists.invitations(self.actor, self.now)

    @extend_schema(request=shapes.InviteSerializer, responses={201: shapes.InvitedSerializer, **REFUSALS})
    def post(self, request: Request) -> Response:
        """Invites a user by email."""
        invitation, link = invitations.invite(**self.given_for_party(shapes.InviteSerializer))
        return self.created(shapes.InvitedSerializer, {"id": invitation.id}, link=link)


class Tokens(AccountView, generics.ListAPIView):
    """This party's API tokens. For an administrator."""

    queryset, serializer_class = Token.objects.none(), shapes.TokenSerializer
    filterset_class = tables.TokenFilter

    def rows(self) -> QuerySet:
        return lists.tokens(self.actor)

    @extend_schema(
        request=shapes.NewTokenSerializer, responses={201: shapes.CreatedTokenSerializer, **REFUSALS}
    )
    def post(self, request: Request) -> Response:
        """Creates a token."""
        secret = parties.create_token(**self.given_for_party(shapes.NewTokenSerializer))
        return self.created(shapes.CreatedTokenSerializer, {"digest": parties.digest(secret)}, secret=secret)


class Delegations(AccountView, generics.ListAPIView):
    """The delegations that this party granted or holds."""

    queryset, serializer_class = Delegation.objects.none(), shapes.DelegationSerializer
    filterset_class = tables.DelegationFilter

    def rows(self) -> QuerySet:
        return lists.delegations(self.actor, self.now)

    @extend_schema(
        request=shapes.DelegateSerializer, responses={201: shapes.DelegationSerializer, **REFUSALS}
    )
    def post(self, request: Request) -> Response:
        """Lets a service provider send and fetch kinds of file. For an administrator."""
        values = self.given_for_party(shapes.DelegateSerializer)
        granted = delegation.grant(names=values.pop("kinds"), **values)
        return self.created(shapes.DelegationSerializer, {"id": granted.id})


class Notices(AccountView, generics.ListAPIView):
    """This party's notices, newest first. Its tokens share one record of what is read."""

    queryset, serializer_class = Notice.objects.none(), shapes.NoticeSerializer
    filterset_class = tables.NoticeFilter

    def rows(self) -> QuerySet:
        return lists.notices(self.actor)


class ReadNotices(AccountView):
    @extend_schema(request=shapes.NoticesReadSerializer, responses=NO_CONTENT)
    def post(self, request: Request) -> Response:
        """Marks notices as read."""
        ids = self.given(shapes.NoticesReadSerializer).get("ids")
        notices.mark_read(
            Notice.objects.all() if ids is None else Notice.objects.filter(id__in=ids), by=self.actor
        )
        return Response(status=204)


class AuditTrail(AccountView, generics.ListAPIView):
    """The changes that this party made, or that concern it, newest first."""

    queryset, serializer_class = AuditEntry.objects.none(), shapes.AuditEntrySerializer
    filterset_class = tables.AuditFilter

    def rows(self) -> QuerySet:
        return lists.audit_trail(self.actor)


class Security(AccountView):
    serializer_class = shapes.SecurityPolicySerializer

    def get(self, request: Request) -> Response:
        """Who needs a second factor. For the operator."""
        self.actor.require_operator()
        return Response({"totp": totp.policy()})

    @extend_schema(request=shapes.PolicyChangeSerializer, responses=NO_CONTENT)
    def put(self, request: Request) -> Response:
        """Sets who needs a second factor."""
        self.actor.require_operator()
        values = self.given(shapes.PolicyChangeSerializer)
        totp.set_policy(values.pop("totp"), **values)
        return Response(status=204)
