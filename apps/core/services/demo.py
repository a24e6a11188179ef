"""The demo's accounts. Each app adds its invented market from its `demo` module."""

from collections.abc import Callable
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils.crypto import salted_hmac

from apps.core.models import Level, Member, Party
from apps.core.rules.errors import PortalError
from apps.core.services import background, parties

LABEL = "(invented)"
Builder = Callable[[datetime, Callable[[str], None]], None]
_builders: list[Builder] = []


def builder(function: Builder) -> Builder:
    _builders.append(function)
    return function


def password() -> str:
    """The same at every start, and different on every installation."""
    return f"demo-{salted_hmac('demo', 'password').hexdigest()[:10]}"


def members() -> QuerySet[Member]:
    invented = Member.objects.filter(party__name__endswith=LABEL, user__last_name=LABEL)
    return invented.select_related("user", "party").order_by("id")


def add_account(party_id: str) -> None:
    party = parties.find(party_id)
    user = parties.save_user(party_id.lower(), password=password(), party=party, level=Level.APPROVER)
    user.first_name, user.last_name = "Demo account", LABEL
    user.save()


@transaction.atomic
def build(*, at: datetime, progress: Callable[[str], None]) -> None:
    """Fills an empty database, whole or not at all, and leaves an earlier demo as its users left it."""
    if not Party.objects.exists():
        for function in _builders:
            function(at, progress)
        background.follow(at)
    elif not members().exists():
        raise PortalError("This database holds a real market. Unset DATABASE_URL, or name an empty database.")
    elif not members()[0].user.check_password(password()):
        for member in members():
            member.user.set_password(password())
            member.user.save()
