"""Where a stage stands: each expected file's state, and the penalties so far."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from apps.clearing import parameters
from apps.clearing.models import LatePenalty, Milestone, Tolerance, Waiver
from apps.clearing.rules import lateness
from apps.clearing.rules.stages import Stage
from apps.clearing.services import expected, fines, published
from apps.clearing.services.expected import Expected
from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.core.services import audit, facts, notices
from apps.exchange.models import Message, Status
from apps.metering.services import roles
from apps.metering.services.snapshot import Snapshot
from apps.metering.services.zone import Zone
from apps.profiling.models import ProfileRow, Temperature
from apps.profiling.rules import keys
from apps.quantity_splits.models import SupplierList
from apps.runs.models import Flag, Run, State


@dataclass(frozen=True)
class Row:
    expected: Expected
    state: str  # due, received, refused, late or substituted
    days_late: int
    refusal: Message | None

    @property
    def is_lacking(self) -> bool:
        return self.expected.received is None

    @property
    def blocks(self) -> bool:
        return not self.expected.present and self.expected.otherwise == expected.BLOCKS


class Board:
    """Staff see every file, and another party those that it has to send."""

    def __init__(self, stage: Stage, actor: Actor, at: datetime) -> None:
        self.stage, self.actor, self.at = stage, actor, at
        self.is_staff = actor.has_role(Role.GAS_CLEARING)
        self.zone = Zone(Snapshot(stage.month, facts.latest_revision()))

    @cached_property
    def files(self) -> list[Expected]:
        return expected.files(self.zone, self.stage, roles.grt() or "")

    @cached_property
    def runs(self) -> QuerySet[Run]:
        own = Run.objects.filter(job=published.JOB, period=self.stage.month.first, variant=str(self.stage))
        return own.visible_to(self.actor)

    @cached_property
    def results_due(self) -> date:
        return expected.deadline(self.zone, self.stage, parameters.CLEARING_DEADLINES)

    @cached_property
    def rows(self) -> list[Row]:
        own = [each for each in self.files if self.is_staff or each.party == self.actor.party_id]
        names = [each.file for each in own]
        refused = Message.objects.visible_to(self.actor).filter(status=Status.REFUSED).order_by("id")
        refused = refused.filter(name__in=names) | refused.filter(
            subject__in=names, period=self.stage.month.first
        )
        if self.stage.opens:
            refused = refused.filter(at__gte=self.stage.opens)
        refusals = {message.subject or message.name: message for message in refused}
        run = Run.objects.filter(job=published.JOB, period=self.stage.month.first, variant=str(self.stage))
        latest = run.filter(state__in=[State.REVIEW, State.PUBLISHED]).first()
        replaced = set(Flag.objects.filter(run=latest, flag="substituted").values_list("subject", flat=True))
        return [self._row(each, refusals.get(each.file), each.file in replaced) for each in own]

    def _row(self, file: Expected, refusal: Message | None, substituted: bool) -> Row:
        days = file.days_late(self.stage, self.at)
        if file.received:
            newer = refusal if refusal and refusal.id > max(each.id for each in file.versions) else None
            return Row(file, "late" if days else "received", days, newer)
        state = "refused" if refusal else "substituted" if substituted else "late" if days else "due"
        return Row(file, state, days, refusal)

    @cached_property
    def penalties(self) -> list[LatePenalty]:
        first = published.runs(self.stage).last()
        found = fines.late_files(
            self.zone,
            self.stage,
            self.files,
            clearing=roles.clearing() or "",
            results_at=(first and first.published_at) or self.at,
            at=self.at,
        )
        return [each for each in found if self.is_staff or each.party_id == self.actor.party_id]


def opened_months() -> set[date]:
    """A month is open once its list of suppliers has come, or staff have opened it."""
    listed = SupplierList.objects.current().values_list("month", flat=True)
    return {*listed, *Milestone.objects.filter(step=Milestone.OPENED).values_list("month", flat=True)}


@transaction.atomic
def open_month(month: date, *, by: Actor, at: datetime) -> None:
    by.require(Level.EDITOR, "open a month", Role.GAS_CLEARING)
    if Milestone.objects.get_or_create(month=month, step=Milestone.OPENED, defaults={"at": at})[1]:
        audit.record(
            "Opened a gas month", calendar.month_name(month), by=by, at=at, staff=[Role.GAS_CLEARING]
        )


@transaction.atomic
def waive(stage: Stage, party: str, code: str, file: str, reason: str, *, by: Actor, at: datetime) -> None:
    """The next run of the stage lists the penalty at zero."""
    by.require(Level.APPROVER, "waive a penalty", Role.GAS_CLEARING)
    event = file if code == lateness.PER_EVENT else ""
    owed = Board(stage, by, at).penalties
    if not any((each.party_id, each.code) == (party, code) and event in ("", each.file) for each in owed) or (
        code == lateness.PER_EVENT and not event
    ):
        raise PortalError(f"{party} owes no such penalty for {stage.month} at {stage}.")
    key = {"month": stage.month.first, "stage": stage.number, "party_id": party, "code": code, "event": event}
    facts.replace(Waiver, key, {"reason": reason}, facts.open_revision(f"Waiver of {code}", by=by, at=at))
    subject = f"{party}, {code}, {stage.month}, {stage}"
    audit.record(
        "Waived a penalty", subject, by=by, at=at, reason=reason, parties=[party], staff=[Role.GAS_CLEARING]
    )
    notices.notify(
        [party], f"Penalty {code} for {stage.month} at {stage} is waived", reason, url=stage_url(stage), at=at
    )


def stage_url(stage: Stage) -> str:
    return reverse("gas-board", args=[stage.month.first, stage.number])


def empty_tables(zone: Zone) -> list[str]:
    """The tables that a run will need, and that have nothing for this month."""
    snapshot, month = zone.snapshot, zone.month
    filled = {
        "gas_networks": bool(zone.historical),
        "gas_transport_contracts": bool(zone.contracts),
        "gas_tolerances": snapshot.facts(Tolerance).filter(valid_from__lte=month.first).exists(),
    }
    if zone.calculated:
        filled["gas_profiles"] = snapshot.facts(ProfileRow).filter(valid_from__lte=month.first).exists()
    if zone.calculated and snapshot.facts(ProfileRow).filter(profile__in=keys.BY_TEMPERATURE).exists():
        filled["temperatures"] = snapshot.facts(Temperature).filter(date__in=month.days).count() == len(
            month.days
        )
    return [name for name, is_filled in filled.items() if not is_filled]
