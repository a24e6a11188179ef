"""Calls on a guarantee (Balance Manual 6.5.14, 8.4.7)."""

from datetime import date, datetime

from django.db import transaction

from apps.contracts.models import Call, Guarantee
from apps.contracts.rules import ledger
from apps.contracts.services import ledgers
from apps.core.models import Actor, Level, Role
from apps.core.rules import amounts, calendar
from apps.core.rules.errors import PortalError, Unfit
from apps.core.services import facts


def available(eic: str, day: date) -> int:
    """The cents that can be called."""
    return ledger.balance(ledgers.of(eic), day)


@transaction.atomic
def call(eic: str, cents: int, reason: str, *, by: Actor, at: datetime, reference: str = "") -> Call:
    """Draws on the letter in force, up to what is left of it."""
    by.require(Level.APPROVER, "call on a guarantee", Role.POWER_COORDINATOR)
    revision = facts.open_revision(f"Call on the guarantee of {eic}", by=by, at=at)
    day = calendar.local(at).date()
    letter = Guarantee.objects.current().on(day).filter(perimeter=eic).first()
    if letter is None:
        raise PortalError(f"The coordinator holds no letter of guarantee for {eic} (Balance Manual 6.5.1).")
    left = available(eic, letter.end - calendar.DAY if letter.end else date.max)
    if not 0 < cents <= left:
        raise Unfit(
            "amount_eur",
            f"A call must be above zero and at most the {amounts.eur(left)} EUR that are left of the letter "
            "(Balance Manual 6.5.14).",
        )
    return Call.objects.create(
        perimeter=eic,
        letter_start=letter.start,
        day=day,
        cents=cents,
        reason=reason,
        reference=reference,
        added=revision,
    )
