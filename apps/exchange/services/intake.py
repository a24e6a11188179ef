"""The one door: every file is archived, checked, and taken whole or not at all."""

import logging
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from enum import StrEnum

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import translation

from apps.core.models import Actor, Level
from apps.core.rules.errors import Forbidden
from apps.core.services import audit, background, facts
from apps.exchange.models import Message, Status
from apps.exchange.rules import limits
from apps.exchange.rules.problems import Refused, TooLarge, problems_of, refusal
from apps.exchange.rules.uploads import Upload, unpacked
from apps.exchange.services import archive, kinds
from apps.exchange.services.delegation import Mandates
from apps.exchange.services.kinds import Kind, Receipt

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
OUR_FAULT = "The portal failed while it checked this file. The file is archived: please tell the operator."

Listener = Callable[[Message, Kind], None]
_listeners: list[Listener] = []


class Outcome(StrEnum):
    TAKEN = "taken"
    KNOWN = "already taken"
    QUEUED = "queued"
    REFUSED = "refused"
    FORBIDDEN = "not yours to send"
    TOO_LARGE = "too large"


@dataclass(frozen=True)
class Verdict:
    name: str
    outcome: Outcome
    message: Message

    @property
    def failed(self) -> bool:
        return self.message.status == Status.REFUSED


@dataclass(frozen=True)
class _Arrival:
    upload: Upload
    kind: Kind | None
    sent_at: datetime | None = None
    fault: Refused | None = None


def receive(
    uploads: Iterable[Upload],
    *,
    by: Actor,
    at: datetime,
    kind: Kind | None = None,
    as_history: bool = False,
    may_queue: bool = False,
    day: date | None = None,
    on_behalf_of: str = "",
) -> Iterator[Verdict]:
    """Takes tables first, then messages by their send time, each file in its own transaction.

    With `as_history`, a message that staff bring in counts as received at its send time. With `may_queue`,
    a large delivery is archived now and checked by a worker. `day` dates the files that hold no date.
    A service provider's file counts as its principal's, whom `on_behalf_of` names where the file doesn't.
    """
    by.require(Level.EDITOR, "send files")
    arrivals = sorted(
        (_arrival(upload, kind, day) for upload in unpacked(uploads, together=may_queue)),
        key=lambda each: (
            each.sent_at is not None,
            each.sent_at or at,
            each.kind.position if each.kind else 10**6,
        ),
    )
    mandates = Mandates(by, at, on_behalf_of)
    senders = [by.party_id, *(each.party_id for each in mandates.held)]
    # A correction must not overtake the file that it corrects.
    queue = may_queue and (
        sum(each.upload.size for each in arrivals) > limits.QUEUED_FROM_BYTES
        or len(arrivals) > limits.QUEUED_FROM_FILES
        or Message.objects.filter(
            Q(brought_by=by.party) | Q(sender__in=senders), status=Status.QUEUED
        ).exists()
    )
    for each in arrivals:
        backdated = as_history and each.kind is not None and by.has_role(*each.kind.staff)
        waits = queue and not (each.kind and each.kind.at_once)
        yield _receive(each, mandates, (each.sent_at if backdated else None) or at, waits)
    if queue:
        background.enqueue("exchange.take_queued")
    elif not as_history:
        background.announce_change()


def submit(name: str, data: bytes, *, by: Actor, at: datetime) -> Verdict:
    """One file, checked at once: what a form in the browser calls."""
    (verdict,) = receive([Upload.of(name, data)], by=by, at=at)
    return verdict


def _arrival(upload: Upload, kind: Kind | None, day: date | None) -> _Arrival:
    try:
        if upload.fault:
            raise upload.fault
        kind = kind or kinds.identify(upload)
    except Refused as fault:
        return _Arrival(upload, None, fault=fault)
    if day and kind.is_dated_by_name(upload.head()):
        upload = replace(upload, name=f"{day}_{upload.name}")
    return _Arrival(upload, kind, kind.sent_at(upload.head()))


@transaction.atomic
def _receive(arrival: _Arrival, mandates: Mandates, at: datetime, queue: bool) -> Verdict:
    by, kind, name = mandates.by, arrival.kind, arrival.upload.name
    message = Message(
        name=name, at=at, sender=by.party, brought_by=by.party, user=by.user, by_operator=by.is_operator
    )
    if kind:
        message.kind, message.staff = kind.name, list(kind.staff) if kind.open_to_staff else []
    try:
        data = arrival.upload.read()
    except Refused as fault:
        return Verdict(name, _refuse(message, fault), message)
    if not queue:
        facts.lock()
    message.blob = archive.keep(data)
    try:
        if kind is None:
            raise arrival.fault or refusal("The file's kind is unknown.")
        by = mandates.sender_of(kind, arrival.upload)
        message.sender = by.party
        kind.authorise(by)
    except (Refused, Forbidden) as fault:
        return Verdict(name, _refuse(message, fault), message)
    states = [Status.TAKEN, Status.QUEUED] if queue else [Status.TAKEN]
    earlier = copies_of(arrival.upload, message.blob.sha256, kind, by).filter(status__in=states).first()
    if earlier and not kind.merits_retaking(earlier, data, by, at):
        return Verdict(name, Outcome.KNOWN if earlier.status == Status.TAKEN else Outcome.QUEUED, earlier)
    if queue:
        message.status = Status.QUEUED
        message.save()
        return Verdict(name, Outcome.QUEUED, message)
    outcome = _take(message, kind, data, by)
    if outcome in (Outcome.REFUSED, Outcome.TOO_LARGE):
        kind.answer_refusal(message, data)
    return Verdict(name, outcome, message)


def copies_of(upload: Upload, digest: str, kind: Kind, by: Actor) -> QuerySet[Message]:
    """The same file as it came before, from this sender or, for staff, from anyone."""
    same = Message.objects.visible_to(by).filter(blob=digest, kind=kind.name)
    if not kind.has_staff(by):
        same = same.filter(sender=by.party_id)
    return same.filter(name=upload.name) if kind.is_dated_by_name(upload.head()) else same


def on_verdict(listener: Listener) -> None:
    """Registers who is told, within its transaction, of each file that has been checked."""
    _listeners.append(listener)


def _take(message: Message, kind: Kind, data: bytes, by: Actor) -> Outcome:
    outcome = _check(message, kind, data, by)
    for listener in _listeners:
        listener(message, kind)
    return outcome


def _check(message: Message, kind: Kind, data: bytes, by: Actor) -> Outcome:
    receipt = None
    try:
        with transaction.atomic(), translation.override(None):  # a verdict is stored in English
            revision = facts.open_revision(message.name, by=by, at=message.at, audited=False)
            receipt = Receipt(
                message.name, by, message.at, revision, kind.has_staff(by), sender=message.sender_id
            )
            message.summary = kind.take(data, receipt)
    except (Refused, Forbidden) as fault:
        if receipt and isinstance(fault, Refused):
            message.period, message.subject = receipt.period, receipt.subject
        return _refuse(message, fault)
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        # Its text may quote a customer's details. The archived file shows it again.
        cause = f"{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}"
        logger.error("A file of kind %s could not be checked.\n%s", kind.name, cause)
        return _refuse(message, refusal(OUR_FAULT))
    message.status, message.revision, message.notes = Status.TAKEN, revision, receipt.findings.notes
    message.sender_id, message.receiver_id = receipt.sender, receipt.receiver
    message.period, message.subject = receipt.period, receipt.subject
    message.staff += receipt.readers
    message.save()
    # The operator reads the whole audit trail, so it tells of a sealed file only that it came.
    subject = f"{kind.name if kind.sealed else message.name} (revision {revision.id})"
    audit.record(
        "Sent a file",
        subject,
        by=by,
        at=message.at,
        reason="" if kind.sealed else message.summary,
        parties=[message.sender_id],
        staff=message.staff,
    )
    return Outcome.TAKEN


def _refuse(message: Message, fault: Refused | Forbidden) -> Outcome:
    message.status, message.problems = Status.REFUSED, [asdict(each) for each in problems_of(fault)]
    message.save()
    if isinstance(fault, Forbidden):
        return Outcome.FORBIDDEN
    return Outcome.TOO_LARGE if isinstance(fault, TooLarge) else Outcome.REFUSED


def take_queued() -> int:
    """Checks the queued files in the order in which they came, and says how many."""
    queued = Message.objects.filter(status=Status.QUEUED).order_by("id")
    done = 0
    while queued.exists():  # looked at again without the lock: a file may come just as it is let go
        with background.exclusively("queued files") as held:
            if not held:
                break
            while message := queued.first():
                # Counted apart from the attempt, so that a file which kills its worker is given up.
                queued.filter(id=message.id).update(attempts=F("attempts") + 1)
                _take_queued(message)
                done += 1
    if done:
        background.announce_change()
    return done


@transaction.atomic
def _take_queued(message: Message) -> None:
    message.attempts += 1
    if message.attempts > MOST_ATTEMPTS:
        _refuse(message, refusal(OUR_FAULT))
        return
    agent = None if message.brought_by_id == message.sender_id else message.brought_by
    by = Actor(message.sender, message.user, Level.EDITOR, message.by_operator, agent=agent)
    _take(message, kinds.named(message.kind), archive.read(message.blob), by)
