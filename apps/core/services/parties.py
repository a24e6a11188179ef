"""Finds and changes parties, their members and their tokens."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction

from apps.core.models import OPERATOR, Actor, Level, Member, Party, Token, User
from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed, quoted
from apps.core.services import audit


def find(party_id: str) -> Party:
    party = Party.objects.filter(id__iexact=party_id).first()
    if party is None:
        known = listed(Party.objects.all(), most=20)
        hint = f"The parties are {known}." if known else "Load a parties table first."
        raise PortalError(f"There is no party {quoted(party_id)}. {hint}")
    return party


def new_secret() -> str:
    return secrets.token_hex(24)


def digest(secret: str) -> str:
    """A secret is long and random, so a quick hash is enough."""
    return hashlib.sha256(secret.encode()).hexdigest()


def rights(level: int, is_admin: bool) -> str:
    """In the words of the audit trail."""
    return f"{Level(level).label} and administrator" if is_admin else str(Level(level).label)


@transaction.atomic
def create_token(
    party: Party,
    *,
    at: datetime,
    label: str = "",
    level: int = Level.APPROVER,
    is_admin: bool = False,
    by: Actor = OPERATOR,
) -> str:
    """Returns the secret, which can't be shown again."""
    by.require_admin(party)
    secret = new_secret()
    token = party.tokens.create(
        label=label[:100],
        level=level,
        is_admin=is_admin,
        prefix=secret[:8],
        digest=digest(secret),
        created_at=at,
    )
    subject = f"Token {token.prefix} of {party}, as {rights(level, is_admin)}"
    audit.record("Created a token", subject, by=by, at=at, reason=token.label, parties=[party])
    return secret


@transaction.atomic
def revoke_token(party: Party, prefix: str, *, at: datetime, by: Actor = OPERATOR, reason: str = "") -> None:
    by.require_admin(party)
    if not party.tokens.filter(prefix=prefix[:8], revoked_at=None).update(revoked_at=at):
        raise PortalError(f"{party} has no valid token that starts with {quoted(prefix[:8])}.")
    subject = f"Token {prefix[:8]} of {party}"
    audit.record("Revoked a token", subject, by=by, at=at, reason=reason, parties=[party])


def actor_for_token(secret: str, at: datetime | None = None) -> Actor | None:
    """With `at`, notes that the token was used."""
    token = Token.objects.select_related("party").filter(digest=digest(secret), revoked_at=None).first()
    if token is None:
        return None
    if at and (token.used_at is None or at - token.used_at > timedelta(hours=1)):
        Token.objects.filter(id=token.id).update(used_at=at)
    return Actor(party=token.party, level=token.level, is_admin=token.is_admin, token=token.prefix)


@transaction.atomic
def save_user(
    username: str,
    *,
    password: str | None,
    party: Party | None,
    level: int | None,
    email: str = "",
    operator: bool = False,
    admin: bool = False,
) -> User:
    """Adds a user, or gives an existing one another party or password. Without a level, it stays.

    An approver of a party that has no administrator becomes one.
    """
    user = User.objects.filter(username=username).first() or User(username=username)
    user.email = email or user.email
    user.is_superuser |= operator
    if password:
        user.set_password(password)
    try:
        user.full_clean()
    except ValidationError as error:
        raise PortalError(" ".join(error.messages)) from None
    user.save()
    if party:
        member, _ = Member.objects.update_or_create(
            user=user,
            party=party,
            defaults={"level": level} if level else {},
            create_defaults={"level": level or Level.APPROVER},
        )
        if admin or (member.level == Level.APPROVER and not party.members.filter(is_admin=True).exists()):
            member.is_admin = True
            member.save()
    return user
