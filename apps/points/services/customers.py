"""Keeps and exports customers' personal details."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet

from apps.core.models import Actor, Level, Role
from apps.core.rules import amounts, calendar
from apps.core.services import audit
from apps.core.services.parameters import Parameters
from apps.exchange.models import Message
from apps.metering.models import Reading, Supply
from apps.points import parameters
from apps.points.models import AGREED, Case, Customer
from apps.points.rules import deadlines
from apps.points.services.desk import Desk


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


def _consumption(case: Case) -> dict[str, str]:
    """The supply that the case began, with the meter's readings in that time."""
    supplies = Supply.objects.current().filter(point=case.point_id or 0, supplier=case.supplier_id)
    supply = supplies.filter(start=case.effective_on).first() if case.state in AGREED else None
    if supply is None:
        return {}
    readings = Reading.objects.current().filter(
        point=supply.point_id, date__range=(supply.start, supply.end or date.max)
    )
    return {
        "supplied_from": supply.start.isoformat(),
        "supplied_until": supply.end.isoformat() if supply.end else "",
        **{f"index_{each.date}": amounts.trimmed(each.litres, 3) for each in readings.order_by("date")},
    }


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
        **_consumption(case),
        "files": " ".join(each.name for each in _files(customer)),
    }
