"""Taking access away and giving it back: the steps that a page and the API share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Invitation
from apps.accounts.services import invitations, members, totp
from apps.accounts.views import forms
from apps.core.models import Actor, Level, Member, Token
from apps.core.views.steps import Step
from apps.exchange.models import Delegation
from apps.exchange.services import delegation


@dataclass(frozen=True)
class Listed:
    """A row that has no page but its list."""

    row: Any
    label: str
    page: str

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse(self.page)


def _ending(
    model: Any, end: Callable[..., None], *, label: Callable[[Any], str], back: str, **declared: Any
) -> Step:
    def find(actor: Actor, pk: int) -> Listed:
        actor.require_admin()
        row = get_object_or_404(model.objects.visible_to(actor), pk=pk)
        return Listed(row, label(row), back)

    def do(subject: Listed, **values: Any) -> str:
        end(subject.row, **values)
        return subject.get_absolute_url()

    return Step(
        level=Level.VIEWER,
        form=forms.ReasonForm,
        find=find,
        do=do,
        answer=None,
        is_dangerous=True,
        **declared,
    )


def _recover(**values: Any) -> str:
    totp.recover(**values)
    return reverse("security")


STEPS = [
    _ending(
        Member,
        members.remove,
        name="member-remove",
        route="account/users/<int:pk>/remove/",
        api_route="members/<int:pk>/remove/",
        label=lambda member: f"{member.user.username} · {member.party.name}",
        back="members",
        title=_("Remove the user"),
        lead=_("The user loses access at once. Also revoke the API tokens that this person has seen."),
        done=_("The user is removed."),
    ),
    _ending(
        Invitation,
        invitations.withdraw,
        name="invitation-withdraw",
        route="account/invitations/<int:pk>/withdraw/",
        api_route="invitations/<int:pk>/withdraw/",
        label=lambda invitation: invitation.email,
        back="invitations",
        title=_("Withdraw the invitation"),
        lead=_("Its link stops working."),
        done=_("The invitation is withdrawn."),
    ),
    _ending(
        Token,
        members.revoke_token,
        name="token-revoke",
        route="account/tokens/<int:pk>/revoke/",
        api_route="tokens/<int:pk>/revoke/",
        label=lambda token: f"{token.prefix}… {token.label}",
        back="tokens",
        title=_("Revoke the token"),
        lead=_("Programs that use it are turned away from now on. This can't be undone."),
        done=_("The token is revoked."),
    ),
    _ending(
        Delegation,
        delegation.withdraw,
        name="delegation-end",
        route="account/delegations/<int:pk>/end/",
        api_route="delegations/<int:pk>/end/",
        label=lambda granted: f"{granted.party_id} → {granted.provider_id}: {', '.join(granted.kinds)}",
        back="delegations",
        title=_("End the delegation"),
        lead=_("From now on, the provider sends none of these files, and sees only those that it brought."),
        done=_("The delegation has ended."),
    ),
    Step(
        name="recover",
        route="account/security/recover/",
        api_route="security/recover/",
        title=_("Let a user back in"),
        lead=_("Ends a lockout at once."),
        done=_("The user can sign in again."),
        permitted=lambda subject, actor: actor.is_operator,
        form=forms.RecoverForm,
        do=_recover,
        answer=None,
        back="security",
    ),
]
