"""A supplier objects to a line of its statement, and the Clearing answers."""

from datetime import date, datetime

from django.db import transaction

from apps.clearing.models import LINES, Dispute, Outcome, Statement
from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Forbidden, PortalError, Unfit
from apps.core.services import audit, notices
from apps.metering.services import roles


def lines_of(statement: Statement) -> list[str]:
    """A secondary supplier has its allocation, and no amounts."""
    return list(LINES) if statement.is_primary else ["allocation"]


def _record(action: str, dispute: Dispute, reason: str, by: Actor, at: datetime) -> None:
    parties, staff = [dispute.statement.supplier_id], [Role.GAS_CLEARING]
    audit.record(action, f"Dispute {dispute.id}", by=by, at=at, reason=reason, parties=parties, staff=staff)


@transaction.atomic
def raise_dispute(
    statement: Statement, line: str, day: date | None, grounds: str, *, by: Actor, at: datetime
) -> Dispute:
    by.require(Level.EDITOR, "raise a dispute", Role.GAS_SUPPLIER)
    if by.party_id != statement.supplier_id:
        raise Forbidden("Only its own supplier disputes a statement.")
    if line not in lines_of(statement):
        raise Unfit("line", "This statement has no such line.")
    if day and day.replace(day=1) != statement.month:
        raise Unfit("day", f"{day} is not in {calendar.month_name(statement.month)}.")
    dispute = Dispute.objects.create(
        statement=statement, line=line, day=day, grounds=grounds, raised_at=at, raised_by=by.user
    )
    _record("Raised a dispute", dispute, grounds, by, at)
    if clearing := roles.clearing():
        subject = f"{statement.supplier_id} disputes its statement of {calendar.month_name(statement.month)}"
        notices.notify([clearing], subject, grounds, url=dispute.get_absolute_url(), at=at)
    return dispute


@transaction.atomic
def answer(dispute_id: int, outcome: str, text: str, *, by: Actor, at: datetime) -> Dispute:
    by.require(Level.APPROVER, "answer a dispute", Role.GAS_CLEARING)
    dispute = Dispute.objects.select_for_update().get(id=dispute_id)
    if dispute.outcome != Outcome.OPEN:
        raise PortalError("This dispute has been answered already.")
    dispute.outcome, dispute.answer, dispute.answered_at = outcome, text, at
    dispute.save()
    _record("Answered a dispute", dispute, text, by, at)
    subject = f"The Clearing has answered your dispute on {calendar.month_name(dispute.statement.month)}"
    notices.notify([dispute.statement.supplier_id], subject, text, url=dispute.get_absolute_url(), at=at)
    return dispute
