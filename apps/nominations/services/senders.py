"""Registered senders (Balance Manual 7.2.6 to 7.2.9). An API token stands for an address."""

from datetime import date, datetime

from django.db import transaction

from apps.core.models import Actor, Level, Role, Token
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError
from apps.core.services import audit, notices
from apps.core.services.parameters import Parameters
from apps.nominations.models import Sender
from apps.nominations.parameters import REGISTERED_ONLY, SENDER_NOTICE

STAFF = (Role.POWER_COORDINATOR,)


def may_send(by: Actor, today: date, parameters: Parameters) -> bool:
    """A signed-in person always may. Once a party has a valid registered token, no other token may."""
    if not by.token or by.agent:  # a provider's mandate is its registration
        return True
    valid = list(
        Sender.objects.filter(party=by.party_id, valid_from__lte=today).values_list(
            "token__prefix", flat=True
        )
    )
    return by.token in valid if valid else not parameters.get(REGISTERED_ONLY, today)


@transaction.atomic
def register(prefix: str, *, by: Actor, at: datetime) -> Sender:
    by.require(Level.APPROVER, "register a sender", Role.POWER_BRP, Role.POWER_NEIGHBOUR)
    token = (
        Token.objects.select_for_update().filter(party=by.party_id, prefix=prefix, revoked_at=None).first()
    )
    if token is None:
        raise PortalError(f"{by} has no such token in use.")
    today = quarters.day_of(at)
    valid_from = calendar.add_working_days(today, Parameters().get(SENDER_NOTICE, today))
    sender, is_new = Sender.objects.get_or_create(
        token=token, defaults={"party": token.party, "registered_at": at, "valid_from": valid_from}
    )
    if is_new:
        audit.record("Registered a sender", prefix, by=by, at=at, staff=STAFF)
    return sender


@transaction.atomic
def admit(sender: Sender, *, by: Actor, at: datetime) -> Sender:
    """The coordinator waives the notice, as it may: a leaked token is replaced the same day."""
    by.require(Level.APPROVER, "admit a sender", *STAFF)
    if sender.valid_from <= (today := quarters.day_of(at)):
        return sender
    sender.valid_from = today
    sender.save()
    prefix = sender.token.prefix
    audit.record("Admitted a sender", prefix, by=by, at=at, parties=[sender.party_id], staff=STAFF)
    notices.notify(
        [sender.party_id], "A sender is admitted", f"The token {prefix} may send schedules from today.", at=at
    )
    return sender
