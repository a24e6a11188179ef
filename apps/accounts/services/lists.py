"""The rows of each list, as the pages and the API both show them."""

from datetime import datetime

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, TextField, Value, When
from django_otp.plugins.otp_totp.models import TOTPDevice

from apps.accounts.models import Invitation
from apps.core.models import Actor, AuditEntry, Member, Notice, NoticeRead, Token
from apps.exchange.models import Delegation


def members(actor: Actor) -> QuerySet:
    enrolled = TOTPDevice.objects.filter(user=OuterRef("user"), confirmed=True)
    return (
        Member.objects.visible_to(actor).select_related("user", "party").annotate(has_totp=Exists(enrolled))
    )


def invitations(actor: Actor, at: datetime) -> QuerySet:
    actor.require_admin()
    status = Case(When(state="open", expires_at__lte=at, then=Value("expired")), default=F("state"))
    return Invitation.objects.visible_to(actor).annotate(status=status)


def tokens(actor: Actor) -> QuerySet:
    actor.require_admin()
    status = Case(When(revoked_at=None, then=Value("valid")), default=Value("revoked"))
    return Token.objects.visible_to(actor).annotate(status=status).order_by("-id")


def delegations(actor: Actor, at: datetime) -> QuerySet:
    status = Case(
        When(Q(withdrawn_at__isnull=False) | Q(end__lte=at), then=Value("ended")),
        When(start__gt=at, then=Value("planned")),
        default=Value("active"),
    )
    return Delegation.objects.visible_to(actor).annotate(status=status)


def notices(actor: Actor) -> QuerySet:
    """The operator sees every party's, and has none to read."""
    read = NoticeRead.objects.filter(notice=OuterRef("pk"), user=actor.user)
    return Notice.objects.visible_to(actor).annotate(
        unread=Value(False) if actor.is_operator else ~Exists(read)
    )


def audit_trail(actor: Actor) -> QuerySet:
    """A party learns which other party acted, but not which of its people, even through a filter."""
    own = Q(party=actor.party_id) | Q(
        party=None, author=F("subject")
    )  # the latter: a user, on its own account
    who = (
        F("author")
        if actor.is_operator
        else Case(When(own, then=F("author")), default=Value(""), output_field=TextField())
    )
    return AuditEntry.objects.visible_to(actor).annotate(who=who)
