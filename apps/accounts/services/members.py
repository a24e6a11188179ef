"""Changes what a party's users and tokens may do, and takes it away."""

from datetime import datetime

from django.db import transaction

from apps.accounts.services import invitations
from apps.core.models import Actor, Member, Party, Token
from apps.core.rules.errors import PortalError
from apps.core.services import audit, parties


def _locked(member: Member, by: Actor) -> Member:
    """One change to a party's users at a time, so that two administrators can't each remove the other."""
    by.require_admin(member.party)
    Party.objects.select_for_update(no_key=True).get(id=member.party_id)
    found = Member.objects.select_related("user", "party").filter(id=member.id).first()
    if found is None:
        raise PortalError("This user was already removed.")
    return found


def _step_down(member: Member, by: Actor, at: datetime) -> None:
    others = member.party.members.filter(is_admin=True, user__is_active=True).exclude(id=member.id)
    if not by.is_operator and not others.exists():
        raise PortalError(f"{member.party} would have no administrator. Make another user one first.")
    invitations.withdraw_those_of(member.user.username, member.party, by=by, at=at)


@transaction.atomic
def change(
    member: Member, *, level: int, is_admin: bool, by: Actor, at: datetime, reason: str = ""
) -> Member:
    member = _locked(member, by)
    before, after = parties.rights(member.level, member.is_admin), parties.rights(level, is_admin)
    if before != after:
        if member.is_admin and not is_admin:
            _step_down(member, by, at)
        member.level, member.is_admin = level, is_admin
        member.save()
        subject = f"{member.user.username} of {member.party}, formerly {before}, is now {after}."
        audit.record("Changed a user's rights", subject, by=by, at=at, reason=reason, parties=[member.party])
    return member


@transaction.atomic
def remove(member: Member, *, by: Actor, at: datetime, reason: str = "") -> None:
    """It holds from the user's next request. The account stays, for its other parties and for the record."""
    member = _locked(member, by)
    if member.is_admin:
        _step_down(member, by, at)
    audit.record("Removed a user", member.user.username, by=by, at=at, reason=reason, parties=[member.party])
    member.delete()


@transaction.atomic
def revoke_token(token: Token, *, by: Actor, at: datetime, reason: str = "") -> None:
    parties.revoke_token(token.party, token.prefix, at=at, by=by, reason=reason)
    invitations.withdraw_those_of(Actor(token=token.prefix).author, token.party, by=by, at=at)
