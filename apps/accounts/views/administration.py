"""A party's users, invitations, tokens and delegations."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.services import invitations, lists, members
from apps.accounts.views import forms, tables
from apps.accounts.views.base import AccountList, FormPage
from apps.core.models import Actor, Member, Party
from apps.core.rules import calendar
from apps.core.services import parties
from apps.exchange.services import delegation


class AddPage(FormPage):
    """Adds something to the administrator's party. The operator first says to which."""

    def check(self) -> None:
        self.actor.require_admin()

    @cached_property
    def party(self) -> Any:
        return self.actor.party or Party.objects.filter(id=self.request.GET.get("party", "")).first()

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if self.actor.is_operator and self.party is None:
            return render(request, "accounts/choose_party.html", {"step": self, "form": forms.PartyForm()})
        return super().dispatch(request, *args, **kwargs)

    @property
    def subject(self) -> str:
        return self.party.name


class Members(AccountList):
    table_class, filterset_class = tables.MemberTable, tables.MemberFilter
    title = _("Users")
    lead = _("Viewers read, editors also send and fill in, and approvers also approve and publish.")
    when_empty = _("Users appear here once they accept an invitation.")
    add = (_("Invite a user"), "invite")

    def rows(self, actor: Actor) -> QuerySet:
        return lists.members(actor)


class ChangeMember(FormPage):
    template_name = "accounts/member.html"
    form_class, back = forms.MemberForm, "members"
    title = _("Change a user's rights")
    done = _("The user's rights are saved.")

    def check(self) -> None:
        self.actor.require_admin()
        self.row = get_object_or_404(Member.objects.visible_to(self.actor), pk=self.kwargs["pk"])

    @property
    def subject(self) -> str:
        return f"{self.row.user.username} · {self.row.party.name}"

    def get_initial(self) -> dict[str, Any]:
        return {"level": self.row.level, "is_admin": self.row.is_admin}

    def act(self, values: dict[str, Any]) -> None:
        members.change(self.row, **values, by=self.actor, at=self.now)


class Invitations(AccountList):
    table_class, filterset_class = tables.InvitationTable, tables.InvitationFilter
    title = _("Invitations")
    lead = _("Each link works once. Inviting the same address again replaces its link.")
    when_empty = _("Invite a colleague by email, and the invitation appears here.")
    add = (_("Invite a user"), "invite")

    def rows(self, actor: Actor) -> QuerySet:
        return lists.invitations(actor, timezone.now())


class Invite(AddPage):
    form_class, back = forms.InvitationForm, "invitations"
    title = _("Invite a user")
    lead = _("Someone who already has an account keeps it, and then acts for several parties.")
    button = _("Send the invitation")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        invitation, link = invitations.invite(self.party, **values, by=self.actor, at=self.now)
        return render(self.request, "accounts/invited.html", {"invitation": invitation, "secret": link})


class Tokens(AccountList):
    table_class, filterset_class = tables.TokenTable, tables.TokenFilter
    title = _("API tokens")
    lead = _("A token lets a program act for the party. The portal keeps only its hash.")
    when_empty = _("Create a token for each program that sends or fetches files.")
    add = (_("Create a token"), "token-new")

    def rows(self, actor: Actor) -> QuerySet:
        return lists.tokens(actor)


class CreateToken(AddPage):
    form_class, back = forms.TokenForm, "tokens"
    title = button = _("Create a token")

    def act(self, values: dict[str, Any]) -> HttpResponse:
        secret = parties.create_token(self.party, **values, by=self.actor, at=self.now)
        return render(self.request, "accounts/token.html", {"label": values["label"], "secret": secret})


class Delegations(AccountList):
    table_class, filterset_class = tables.DelegationTable, tables.DelegationFilter
    title = _("Delegations")
    lead = _(
        "A service provider sends and fetches the named kinds of file for a party, "
        "and sees none of its other data."
    )
    when_empty = _("Delegations appear here once your party grants one, or is granted one.")
    add = (_("Delegate files"), "delegate")
    for_operator = ()

    def rows(self, actor: Actor) -> QuerySet:
        return lists.delegations(actor, timezone.now())


class Delegate(AddPage):
    back = "delegations"
    title = _("Delegate files")
    lead = _("What the provider sends counts as sent by the party, which can still send for itself.")
    button = _("Delegate")
    done = _("The delegation is granted, and the provider has been told.")

    def get_form(self, form_class: Any = None) -> Form:
        initial = {"first_day": calendar.local(self.now).date()}
        return forms.DelegationForm(self.party, **self.get_form_kwargs() | {"initial": initial})

    def act(self, values: dict[str, Any]) -> None:
        delegation.grant(self.party, names=values.pop("kinds"), **values, by=self.actor, at=self.now)
