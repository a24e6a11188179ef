"""Keeps, exports and erases customers' personal details."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from apps.core.models import Actor, Level, Role
from apps.core.rules import calendar
from apps.core.rules.errors import Unfit
from apps.core.services import audit, facts
from apps.core.services.parameters import Parameters
from apps.exchange.models import Message, Status
from apps.exchange.services import archive
from apps.points import parameters
from apps.points.models import Case, Customer
from apps.points.rules import deadlines
from apps.points.services.desk import Desk

KINDS_WITH_DETAILS: set[str] = set()


def new(desk: Desk, case: Case, values: Mapping[str, Any]) -> Customer:
    """Not yet saved."""
    details = {name: values.get(name) or "" for name in Customer.DETAILS}
    return Customer(case_id=case.id, received_id=desk.revision.id, **details)


def replace(desk: Desk, case: Case, values: Mapping[str, Any]) -> None:
    """The file that had the earlier details stays among those to erase."""
    row = new(desk, case, values)
    if earlier := Customer.objects.filter(case=case).first():
        earlier.files.add(*Message.objects.filter(revision=earlier.received_id))
        row.id = earlier.id
    row.save()


def details(customer: Customer | None, names: tuple[str, ...] = Customer.DETAILS) -> dict[str, str]:
    return {name: getattr(customer, name) for name in names} if customer else {}


def kept_since(today: date) -> date:
    """Details that have been out of use since this day may be erased."""
    month = calendar.add_months(today, -Parameters().get(parameters.RETENTION, today))
    return deadlines.day_in(month, today.day)


def of_staff(by: Actor, today: date) -> QuerySet[Customer]:
    by.require(Level.VIEWER, "see the register of customers", Role.GAS_DSO)
    own = Customer.objects.all() if by.is_operator else Customer.objects.filter(case__network=by.party_id)
    return own.with_use(kept_since(today)).select_related("case")


def _files(customer: Customer) -> list[Message]:
    return [*Message.objects.filter(revision=customer.received_id), *customer.files.all()]


def export(customer: Customer, *, by: Actor, at: datetime) -> dict[str, Any]:
    """All that the portal holds on a customer, for a request of access."""
    case = customer.case
    audit.record("Exported a customer's details", f"Case {case.id}", by=by, at=at, parties=[case.network_id])
    return {
        "idpc": case.idpc,
        "network": case.network_id,
        "supplier": case.supplier_id,
        "case": case.id,
        "process": case.process,
        "received_on": case.opened_on.isoformat(),
        **details(customer),
        "files": " ".join(each.name for each in _files(customer)),
    }


@transaction.atomic
def erase(case_id: int | None, *, by: Actor, at: datetime) -> int:
    """Erases that case's customer, or all that are past their retention, and says how many.

    An archived file goes with the last of the customers in it. Refused files go by their age.
    """
    by.require(Level.APPROVER, "erase customers' details", Role.GAS_DSO)
    facts.lock()
    today = calendar.local(at).date()
    chosen = of_staff(by, today).filter(erased_at=None)
    if case_id is not None:
        chosen = chosen.filter(case=case_id)
        if not chosen.exists():
            raise Unfit("case", f"Case {case_id} has no customer's details of your network.")
        if chosen.filter(in_use=True).exists():  # type: ignore[misc]
            raise Unfit("case", f"These details were in use after {kept_since(today)}, so they must be kept.")
    erased = Customer.objects.filter(id__in=list(chosen.filter(in_use=False).values_list("id", flat=True)))  # type: ignore[misc]
    number = erased.update(erased_at=at, **dict.fromkeys(Customer.DETAILS, ""))
    shared = Customer.objects.filter(erased_at=None).values("received")
    files = Message.objects.filter(revision__in=erased.exclude(received__in=shared).values("received"))
    files |= Message.objects.filter(id__in=erased.values("files"))
    if case_id is None and by.is_operator:
        old = deadlines.end_of(kept_since(today))
        needed = Message.objects.filter(revision__in=shared).values("blob")
        refused = Message.objects.filter(kind__in=KINDS_WITH_DETAILS, status=Status.REFUSED, at__lt=old)
        files |= refused.exclude(blob__in=needed)
    for message in files.select_related("blob"):
        if message.blob:
            archive.erase(message.blob)
    if number:
        subject = f"Customers: {number}"
        audit.record(
            "Erased customers' details", subject, by=by, at=at, parties=[by.party_id] if by.party else []
        )
    return number
