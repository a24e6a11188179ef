"""A user's own account: password, address and emails."""

from collections.abc import Collection
from datetime import datetime

from axes.utils import reset as forget_failures
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from apps.core.models import Actor, User
from apps.core.rules.errors import Unfit
from apps.core.services import audit, limits, mail
from apps.core.services.language import say


def record(action: str, user: User, *, at: datetime, by: Actor | None = None, reason: str = "") -> None:
    """What happens to an account concerns each party that it acts for. None of them learns of the others."""
    own = user.memberships.values_list("party", flat=True)
    if by is None or by.user == user:
        by = Actor(user=user)
    audit.record(action, user.username, by=by, at=at, reason=reason, parties=own)


def warn(user: User, sentence: str) -> None:
    """Tells the owner of a change that an intruder would make."""
    if user.email:
        body = f"{sentence} If that was not you, tell the portal's operator at once."
        mail.queue([(user.email, say("Your account was changed", user.language), say(body, user.language))])


def request_reset(email: str, *, at: datetime) -> None:
    """Behaves the same whether or not an account has this address."""
    limits.RESET_EMAILS.spend(email.lower(), at=at)
    minutes = settings.PASSWORD_RESET_TIMEOUT // 60
    for user in User.objects.filter(email__iexact=email, is_active=True):
        secret = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
        link = mail.link(reverse("password-new", args=secret))
        body = (
            f"Open this link within {minutes} minutes to choose a new password for {user.username}. "
            "If you did not ask for it, do nothing."
        )
        subject = say("Choose a new password", user.language)
        mail.queue([(user.email, subject, f"{say(body, user.language)}\n\n{link}\n")])


@transaction.atomic
def set_password(user: User, password: str, *, at: datetime, was_forgotten: bool = False) -> None:
    """Ends the user's other sessions, and any lockout."""
    user.set_password(password)
    user.save(update_fields=["password"])
    forget_failures(username=user.username)
    record("Reset a password" if was_forgotten else "Changed a password", user, at=at)
    warn(user, f"The password of {user.username} was changed.")


def confirm_password(user: User, password: str, *, at: datetime) -> None:
    """For changes that a passer-by at an open session must not make."""
    limits.CONFIRMATIONS.spend(str(user.pk), at=at)
    if not user.check_password(password):
        raise Unfit("password", "That is not your password.")


def save_profile(user: User, *, email: str, by_email: Collection[str], password: str, at: datetime) -> None:
    """`by_email` names the parties whose notices are emailed. A new address takes the password."""
    if email != user.email:
        confirm_password(user, password, at=at)
    with transaction.atomic():
        if email != user.email:
            warn(user, f"The email address of {user.username} was changed.")
            user.email = email
            user.save(update_fields=["email"])
            record("Changed an email address", user, at=at)
        user.memberships.filter(party__in=by_email, by_email=False).update(by_email=True)
        user.memberships.filter(by_email=True).exclude(party__in=by_email).update(by_email=False)


@transaction.atomic
def unlock(user: User, *, by: Actor, at: datetime, reason: str = "") -> None:
    by.require_operator()
    if forget_failures(username=user.username):
        record("Unlocked an account", user, by=by, at=at, reason=reason)
