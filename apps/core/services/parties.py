"""Finds and changes parties, their members and their tokens."""

import hashlib
import secrets
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from apps.core.models import Actor, Level, Member, Party, Token, User
from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed, quoted


def find(party_id: str) -> Party:
    party = Party.objects.filter(id__iexact=party_id).first()
    if party is None:
        known = listed(Party.objects.all(), most=20)
        hint = f"The parties are {known}." if known else "Load a parties table first."
        raise PortalError(f"There is no party {quoted(party_id)}. {hint}")
    return party


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create_token(party: Party, *, at: datetime, label: str = "", level: int = Level.APPROVER) -> str:
    """Returns the secret, which can't be shown again."""
    secret = secrets.token_hex(24)
    Token.objects.create(
        party=party, label=label[:100], level=level, prefix=secret[:8], digest=_digest(secret), created_at=at
    )
    return secret


def revoke_token(party: Party, prefix: str, *, at: datetime) -> None:
    if not party.tokens.filter(prefix=prefix[:8], revoked_at=None).update(revoked_at=at):
        raise PortalError(f"{party} has no valid token that starts with {quoted(prefix[:8])}.")


def actor_for_token(secret: str) -> Actor | None:
    token = Token.objects.select_related("party").filter(digest=_digest(secret), revoked_at=None).first()
    return Actor(party=token.party, level=token.level) if token else None


@transaction.atomic
def save_user(
    username: str,
    *,
    password: str | None,
    party: Party | None,
    level: int | None,
    email: str = "",
    operator: bool = False,
) -> User:
    """Adds a user, or gives an existing one another party or password. Without a level, it stays."""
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
        Member.objects.update_or_create(
            user=user,
            party=party,
            defaults={"level": level} if level else {},
            create_defaults={"level": level or Level.APPROVER},
        )
    return user
