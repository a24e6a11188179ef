"""A metered point's curve: written from a form, and copied to the Clearing (Gas Code 6.3.1.1, 6.5)."""

import re
from datetime import date, datetime
from typing import Any

from apps.core.models import Actor, Party, Role
from apps.core.rules.errors import Unfit
from apps.exchange.models import Message, Status
from apps.exchange.rules import series
from apps.exchange.rules.messages import STRICT
from apps.exchange.services import archive, intake, outbox
from apps.exchange.services.kinds import Kind
from apps.metering.files.messages import POINT_CURVE
from apps.points.services.desk import COPY
from apps.points.services.sites import Site


def copy_to_clearing(message: Message, kind: Kind) -> None:
    if kind is POINT_CURVE and message.status == Status.TAKEN and message.blob:
        for clearing in Party.objects.with_role(Role.GAS_CLEARING).exclude(id=message.receiver_id):
            outbox.send(
                message.subject,
                archive.read(message.blob),
                kind=kind.name,
                sender=message.sender_id,
                to=clearing.id,
                at=message.at,
                summary=COPY,
            )


def _period(lines: list[str]) -> list[tuple[date, int]]:
    """The first and the last hour."""
    rows = [line.split(";") for line in lines if re.match(r"[0-9]{8};[0-9]{1,2};", line)]
    if not rows:
        raise Unfit("hours", "No line starts with a date and a gas hour, like 20201001;01;.")
    try:
        return [series.DayAndHour().parse(f"{row[0]}{row[1]:0>2}", STRICT) for row in (rows[0], rows[-1])]
    except ValueError as error:
        raise Unfit("hours", str(error)) from None


def send(site: Site, *, hours: str, unit: str, by: Actor, at: datetime, **given: Any) -> Site:
    """To the supplier of the first day. `hours` holds the message's rows, or a spreadsheet's cells."""
    lines = [line.strip() for line in hours.replace("\t", ";").splitlines()]
    first, last = _period(lines)
    receiver = site.supplier_on(first[0])
    if receiver is None:
        raise Unfit("hours", f"{site.idpc} has no supplier to send this to.")
    header = {
        **given,
        **site.identity,
        "sender": site.network_id,
        "receiver": receiver,
        "meter_data": site.terms.meter_data,
        "first": first,
        "last": last,
        "first_unit": unit,
        "last_unit": unit,
    }
    name, data = POINT_CURVE.layout.write(header, [], at=at)
    verdict = intake.submit(name, data + "".join(f"{line}\n" for line in lines).encode(), by=by, at=at)
    if verdict.failed:
        problem = verdict.message.problems[0]
        line = (problem["line"] or 1) - 1  # the form has no header line
        if line:
            raise Unfit("hours", f"Line {line}: {problem['message']}")
        keys = {item.label: item.key for item in POINT_CURVE.layout.header}
        raise Unfit(keys.get(problem["field"], "hours"), problem["message"])
    return site
