"""An administrator invites a person, who joins with a new account or with the one that they have."""

from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse

from apps.accounts.models import Invitation
from apps.core.models import Actor, Member, Party, User
from apps.core.rules.errors import PortalError, Unfit
from apps.core.services import audit, limits, mail, parties
from apps.core.services.language import of_party, say

VALID_DAYS = 7
State = Invitation.State


@transaction.atomic
def invite(
    party: Party, email: str, *, level: int, is_admin: bool, by: Actor, at: datetime, reason: str = ""
) -> tuple[Invitation, str]:
    """Emails the link and returns it too, as it can't be shown again. It replaces any earlier one."""
    by.require_admin(party)
    if party.members.filter(user__email__iexact=email).exists():
        raise Unfit("email", f"A user of {party} already has this address.")
    limits.INVITATIONS.spend(party.id, at=at)
    Invitation.objects.open(at).filter(party=party, email__iexact=email).update(state=State.WITHDRAWN)
    secret = parties.new_secret()
    invitation = Invitation.objects.create(
        party=party,
        email=email,
        level=level,
        is_admin=is_admin,
        digest=parties.digest(secret),
        author=by.author,
        created_at=at,
        expires_at=at + timedelta(days=VALID_DAYS),
    )
    link, spoken = mail.link(reverse("join", args=[secret])), of_party(party.id)
    subject = f"You are invited to act for {party.name}"
    body = (
        f"Open this link within {VALID_DAYS} days to join {party.name} in the market portal. It works once."
    )
    mail.queue([(email, say(subject, spoken), f"{say(body, spoken)}\n\n{link}\n")])
    subject = f"{email} of {party}, as {parties.rights(level, is_admin)}"
    audit.record("Invited a user", subject, by=by, at=at, reason=reason, parties=[party])
    return invitation, link


@transaction.atomic
def withdraw(invitation: Invitation, *, by: Actor, at: datetime, reason: str = "") -> None:
    party = invitation.party
    by.require_admin(party)
    if not Invitation.objects.filter(id=invitation.id, state=State.OPEN).update(state=State.WITHDRAWN):
        raise PortalError("This invitation was already accepted or withdrawn.")
    audit.record("Withdrew an invitation", invitation.email, by=by, at=at, reason=reason, parties=[party])


def withdraw_those_of(author: str, party: Party, *, by: Actor, at: datetime) -> None:
    """Whoever made an invitation has seen its link, and could come back through it."""
    for invitation in Invitation.objects.open(at).filter(party=party, author=author).select_for_update():
        withdraw(invitation, by=by, at=at, reason="Its author is no longer an administrator.")


def find(secret: str, at: datetime) -> Invitation | None:
    return Invitation.objects.open(at).select_related("party").filter(digest=parties.digest(secret)).first()


@transaction.atomic
def accept(invitation: Invitation, user: User, *, at: datetime) -> Member:
    """Saves the user if it is new. The address that was invited never leads to an existing account."""
    party = invitation.party
    if not Invitation.objects.open(at).filter(id=invitation.id).update(state=State.ACCEPTED):
        raise PortalError("This invitation was already accepted or withdrawn.")
    if user.pk is None:
        user.email = invitation.email
        user.save()
    member, is_new = Member.objects.get_or_create(
        user=user, party=party, defaults={"level": invitation.level, "is_admin": invitation.is_admin}
    )
    if not is_new:
        raise PortalError(
            f"You already act for {party}. Sign out first if this invitation is for someone else."
        )
    subject = f"{user.username} of {party}, as {parties.rights(member.level, member.is_admin)}"
    reason = f"The invitation went to {invitation.email}."
    audit.record("Accepted an invitation", subject, by=Actor(party, user), at=at, reason=reason)
    return member
