"""The formal notice, and the decision to penalise (Balance Manual 8.4.5, 8.4.6)."""

from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet

from apps.contracts.models import Perimeter
from apps.core.models import Actor, Level
from apps.core.rules import calendar, quarters
from apps.core.rules.errors import PortalError, Unfit
from apps.core.services import audit, facts, notices
from apps.core.services.parameters import Parameters
from apps.exchange.services import outbox
from apps.runs.models import Flag, Run
from apps.settlement.models import FormalNotice, Penalty
from apps.settlement.services import documents, invoicing, published, surveillance
from apps.settlement.services.invoicing import STAFF


def findings(actor: Actor) -> QuerySet[Flag]:
    """What the binding runs have found."""
    return Flag.objects.visible_to(actor).filter(run__in=published.runs(), flag__in=surveillance.FLAGS)


@transaction.atomic
def give_notice(
    *, perimeter: str, first_day: date, last_day: date, grounds: str, by: Actor, at: datetime
) -> FormalNotice:
    by.require(Level.APPROVER, "send a formal notice", *STAFF)
    holder = (
        Perimeter.objects.current().during(first_day, last_day + calendar.DAY).filter(eic=perimeter).first()
    )
    if not first_day <= last_day <= quarters.day_of(at):
        raise Unfit("last_day", "The last day can't be before the first, or in the future.")
    if holder is None:
        raise Unfit("perimeter", f"{perimeter} is not a perimeter in that period.")
    notice = FormalNotice(
        party=holder.party,
        perimeter=perimeter,
        start=first_day,
        end=last_day + calendar.DAY,
        grounds=grounds,
        sent_at=at,
    )
    sender = invoicing.coordinator()
    notice.document = outbox.send(
        f"formal_notice_{perimeter}_{first_day}_{last_day}.pdf",
        documents.formal_notice(notice, invoicing.letterhead(holder.party), Parameters()),
        kind="power_formal_notice",
        sender=sender.id if sender else None,
        to=holder.party_id,
        at=at,
        staff=STAFF,
    )
    notice.save()
    _tell(notice, "Formal notice sent", grounds, by, at)
    return notice


@transaction.atomic
def penalise(notice: FormalNotice, *, reason: str, by: Actor, at: datetime) -> FormalNotice:
    """The next run of each month concerned reprices the notice's days."""
    by.require(Level.APPROVER, "apply a penalty", *STAFF)
    revision = facts.open_revision(reason, by=by, at=at)
    if notice.is_penalised:
        raise PortalError("The penalty already applies to this period.")
    Penalty.objects.create(notice=notice, reason=reason, added=revision)
    _tell(notice, "Penalty applied", reason, by, at)
    return notice


@transaction.atomic
def lift(notice: FormalNotice, *, reason: str, by: Actor, at: datetime) -> FormalNotice:
    by.require(Level.APPROVER, "lift a penalty", *STAFF)
    revision = facts.open_revision(reason, by=by, at=at)
    if not Penalty.objects.current().filter(notice=notice).update(retired=revision):
        raise PortalError("No penalty applies to this period.")
    _tell(notice, "Penalty lifted", reason, by, at)
    return notice


def _tell(notice: FormalNotice, action: str, reason: str, by: Actor, at: datetime) -> None:
    audit.record(action, notice, by=by, at=at, reason=reason, parties=[notice.party_id], staff=STAFF)
    notices.notify([notice.party_id], action, f"{notice}\n{reason}", url=notice.get_absolute_url(), at=at)


def decided_since(run: Run) -> bool:
    """Whether the penalties of a run's month are no longer those that it applied."""
    rows = Penalty.objects.filter(
        notice__start__lt=calendar.add_months(run.period, 1), notice__end__gt=run.period
    )
    return set(rows.as_of(run.revision).values_list("notice")) != set(rows.current().values_list("notice"))
