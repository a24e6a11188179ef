"""Erases personal details after their retention period: in the register, in cases and in the archive."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, datetime

import pgtrigger
from django.db import transaction
from django.db.models import Q, QuerySet

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Unfit
from apps.core.services import audit, facts
from apps.exchange.models import Blob, Chunk, Message, Status
from apps.exchange.rules.problems import Problem
from apps.exchange.services import archive, tables
from apps.points.models import Case, Customer
from apps.points.rules import deadlines
from apps.points.services import customers

KINDS_WITH_DETAILS: set[str] = set()
FREE_TEXT = ("motive", "connection")  # particulars that may describe the customer, or give the address
_GAS_ROLES = [Role.GAS_SUPPLIER, Role.GAS_INJECTOR, Role.GAS_DSO]


@transaction.atomic
def erase(case_id: int | None, *, by: Actor, at: datetime) -> int:
    """Erases that case's customer, or all that are past their retention, and says how many."""
    by.require(Level.APPROVER, "erase customers' details", Role.GAS_DSO)
    facts.lock()
    today = calendar.local(at).date()
    since, chosen = customers.kept_since(today), _chosen(case_id, by, today)
    idpcs = set(chosen.values_list("case__idpc", flat=True)) - {""}
    number = chosen.update(erased_at=at, **dict.fromkeys(Customer.DETAILS, ""))

    cases = Case.objects.all() if by.is_operator else Case.objects.filter(network=by.party_id)
    if case_id is not None:
        cases = cases.filter(Q(id=case_id) | Q(idpc__in=idpcs))
    _erase_free_text(cases, since)

    files, old = _files_of(chosen), _old_files(since)
    if case_id is None:
        files |= old if by.is_operator else old.filter(Q(sender=by.party_id) | Q(receiver=by.party_id))
    blobs = [blob for blob, _ in _legible(files)]
    if idpcs:
        blobs += [blob for blob, text in _legible(old) if idpcs & _words(text)]
    _overwrite(set(blobs))
    if number or blobs:
        parties = [by.party_id] if by.party else []
        audit.record("Erased customers' details", f"Customers: {number}", by=by, at=at, parties=parties)
    return number


def _chosen(case_id: int | None, by: Actor, today: date) -> QuerySet[Customer]:
    held = customers.of_staff(by, today).filter(erased_at=None)
    if case_id is not None:
        held = held.filter(case=case_id)
        if not held.exists():
            raise Unfit("case", f"Case {case_id} has no customer's details of your network.")
        if held.filter(in_use=True).exists():  # type: ignore[misc]
            since = customers.kept_since(today)
            raise Unfit("case", f"These details were in use after {since}, so they must be kept.")
    return Customer.objects.filter(id__in=list(held.filter(in_use=False).values_list("id", flat=True)))  # type: ignore[misc]


def _erase_free_text(cases: QuerySet[Case], since: date) -> None:
    closed = cases.filter(next_step="", opened_at__lt=deadlines.end_of(since))
    closed = closed.exclude(id__in=Customer.objects.filter(erased_at=None).values("case"))
    found = list(closed.filter(particulars__has_any_keys=FREE_TEXT))
    for case in found:
        case.particulars = {key: value for key, value in case.particulars.items() if key not in FREE_TEXT}
    Case.objects.bulk_update(found, ["particulars"], batch_size=1000)


def _files_of(people: QuerySet[Customer]) -> QuerySet[Message]:
    others = Customer.files.through.objects.filter(customer__in=people).values("message")
    return Message.objects.filter(Q(revision__in=people.values("received")) | Q(id__in=others))


def _old_files(since: date) -> QuerySet[Message]:
    """Those that may hold details without being a customer's: refused ones, above all."""
    unknown = Q(kind="", status=Status.REFUSED, sender__roles__overlap=_GAS_ROLES)
    old = Message.objects.filter(Q(kind__in=KINDS_WITH_DETAILS) | unknown, at__lt=deadlines.end_of(since))
    return Message.objects.filter(id__in=old.exclude(status=Status.QUEUED).values("id"))


def _legible(files: QuerySet[Message]) -> Iterator[tuple[Blob, bytes]]:
    """Each file that is not yet erased, with its first bytes, but for those of a customer who is kept.

    A spreadsheet goes with the first of its customers: some of the others may stay for decades.
    """
    kept = _files_of(Customer.objects.filter(erased_at=None)).exclude(blob=None)
    kept = kept.exclude(kind__in=[table.name for table in tables.everything()])
    chunks = Chunk.objects.filter(position=0, blob__in=files.values("blob")).exclude(
        blob__in=kept.values("blob")
    )
    for chunk in chunks.select_related("blob").iterator(100):
        text = zlib.decompress(chunk.deflated)
        if not archive.ERASED.startswith(text[: len(archive.ERASED)]):
            yield chunk.blob, text


def _words(text: bytes) -> set[str]:
    return set(re.findall(r"[\w.-]+", text.decode("latin-1").upper()))


def _overwrite(blobs: set[Blob]) -> None:
    """The reasons for a refusal go too, because they quote the file."""
    for blob in blobs:
        archive.erase(blob)
    erased = Problem(None, None, "The details were erased after their retention period.")
    with pgtrigger.ignore("exchange.Message:verdict_is_final"):
        Message.objects.filter(blob__in=blobs, status=Status.REFUSED).update(problems=[asdict(erased)])
