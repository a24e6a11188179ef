"""The demo's accounts. Each app adds its invented market from its `demo` module."""

from collections.abc import Callable
from datetime import datetime
from functools import cache

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils.crypto import salted_hmac

from apps.core.models import Level, Member, Party, User
from apps.core.rules.errors import PortalError
from apps.core.services import background, parties

LABEL = "(invented)"
Builder = Callable[[datetime, Callable[[str], None]], None]
_builders: list[Builder] = []


def builder(function: Builder) -> Builder:
    _builders.append(function)
    return function


def _place(function: Builder) -> int:
    """Builders run in the order of their apps, whichever was imported first."""
    return settings.INSTALLED_APPS.index(".".join(function.__module__.split(".")[:2]))


def password() -> str:
    """The same at every start, and different on every installation."""
    return f"demo-{salted_hmac('demo', 'password').hexdigest()[:10]}"


def members() -> QuerySet[Member]:
    invented = Member.objects.filter(party__name__endswith=LABEL, user__last_name=LABEL)
    return invented.select_related("user", "party").order_by("id")


def accounts() -> QuerySet[Member]:
    """Each user once, with the party that it acts for on signing in."""
    first = Member.objects.filter(user=OuterRef("user")).values("id")[:1]
    return members().filter(id=Subquery(first)).annotate(parties=Count("user__memberships"))


@cache
def _hashed(secret: str) -> str:
    """Once for all the accounts, which share it: a hash is slow by design."""
    return make_password(secret)


def add_account(party_id: str, *, name: str = "", level: int = Level.APPROVER) -> None:
    party, username = parties.find(party_id), name or party_id.lower()
    names = {"first_name": "Demo account", "last_name": LABEL, "password": _hashed(password())}
    User.objects.update_or_create(username=username, defaults=names)
    parties.save_user(username, password=None, party=party, level=level)


def _has_real_users() -> bool:
    """A new portal has its operator before its parties."""
    return User.objects.exclude(last_name=LABEL).exists()


@transaction.atomic
def build(*, at: datetime, progress: Callable[[str], None]) -> None:
    """Fills an empty database, whole or not at all, and leaves an earlier demo as its users left it."""
    if not (Party.objects.exists() or _has_real_users()):
        for function in sorted(_builders, key=_place):
            function(at, progress)
        background.follow(at)
    elif not members().exists():
        raise PortalError("This database holds a real market. Unset DATABASE_URL, or name an empty database.")
    elif not members()[0].user.check_password(password()):
        User.objects.filter(memberships__in=members()).update(password=_hashed(password()))
