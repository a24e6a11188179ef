"""Takes the curves that network operators send."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby

import numpy as np

from apps.core.models import Party, Role
from apps.core.rules import amounts, calendar
from apps.core.rules.amounts import Ints
from apps.core.rules.errors import Forbidden
from apps.core.rules.gasdays import GasMonth
from apps.core.rules.words import count
from apps.exchange.rules.messages import Content
from apps.exchange.rules.problems import refusal
from apps.exchange.services.kinds import Receipt
from apps.metering.models import ConnectorCurve, NetworkCurve, PointCurve, PointDetails, SupplierCurve, Supply
from apps.metering.rules import curves
from apps.metering.rules.points import INJECTIONS, PointKind
from apps.metering.services import roles, versions

ENERGY = "Energie [kWh]"
INJECTOR_TYPES = {"IM": PointKind.FREE_INJECTION, "IR": PointKind.REGULATED_INJECTION}


def summary(wh: Ints, version: str) -> str:
    return f"{count(len(wh), 'hour')}, {amounts.kwh(wh.sum())} kWh: {version}"


def check_receiver(content: Content, receipt: Receipt, *concerned: str) -> None:
    """A file addressed to a third party would show it another's figures."""
    if content["receiver"] not in concerned and not roles.is_clearing(content["receiver"]):
        message = f"This message goes to the Clearing or to {' or '.join(concerned)}."
        receipt.findings.add(content.header.line, "Destinataire message", message)
    receipt.findings.check()


def _check_sender(content: Content, receipt: Receipt, *networks: str) -> None:
    if content["sender"] not in networks:
        message = (
            f"Only {' or '.join(networks)} sends this curve, so it is not for {content['sender']} to send."
        )
        raise (
            refusal(message, content.header.line, "Expéditeur message")
            if receipt.is_staff
            else Forbidden(message)
        )


def receive_network(content: Content, receipt: Receipt) -> str:
    check_receiver(content, receipt, content["network"])
    wh = content.series("wh")
    key = {"network_id": content["network"]}
    return summary(wh, versions.store(NetworkCurve, key, {"wh": wh}, content, receipt))


def receive_connector(content: Content, receipt: Receipt) -> str:
    ends = [content["source"], content["target"]]
    if ends[0] == ends[1]:
        raise refusal("A connector joins two different networks.", content.header.line, "Identifiant GRD2")
    _check_sender(content, receipt, *ends)
    check_receiver(content, receipt, *ends)
    wh, backwards = content.series("wh"), ends != sorted(ends)
    key = {"connector": content["connector"].upper(), "source_id": min(ends), "target_id": max(ends)}
    values = {"wh": -wh if backwards else wh}
    return summary(
        wh,
        versions.store(
            ConnectorCurve, key, values, content, receipt, sender_id=content["sender"], reversed=backwards
        ),
    )


def receive_supplier(content: Content, receipt: Receipt) -> str:
    _check_sender(content, receipt, content["network"])
    check_receiver(content, receipt, content["supplier"])
    wh = content.series("wh")
    key = {"network_id": content["network"], "supplier_id": content["supplier"]}
    return summary(wh, versions.store(SupplierCurve, key, {"wh": wh}, content, receipt))


def receive_injection(content: Content, receipt: Receipt) -> str:
    _check_sender(content, receipt, content["network"])
    point = _point(content, receipt)
    if point.kind != INJECTOR_TYPES[content["injector"]]:
        message = (
            f"{content['injector']} is for a {INJECTOR_TYPES[content['injector']]} point, "
            f"and this one is {point.kind}."
        )
        raise refusal(message, content.header.line, "Type d'Injecteur")
    if not Party.objects.with_role(Role.GAS_INJECTOR).filter(id=content["receiver"]).exists():
        _withhold_from_strangers(point, content["month"], content.rows[-1]["date"], receipt)
    return _store_parts(point, content, receipt)


def receive_point(content: Content, receipt: Receipt) -> str:
    point = _point(content, receipt)
    if "1" in (content["first_unit"], content["last_unit"]) and content["correction_factor"] is None:
        message = "An index in m³ needs its correction factor (Gas Code 6.3.1.1)."
        raise refusal(message, content.header.line, "Facteur de correction")
    if point.kind == PointKind.PROFILED:
        receipt.findings.note("The point is profiled, so this curve is kept and not used.")
    first, last = content["first"][0], content["last"][0]
    receipt.period = first.replace(day=1)
    _withhold_from_strangers(point, first, last, receipt)
    return _store_parts(point, content, receipt)


def _withhold_from_strangers(point: PointDetails, first: date, last: date, receipt: Receipt) -> None:
    receiver = receipt.receiver or ""
    supplies = Supply.objects.current().filter(point=point.point_id, supplier=receiver)
    spans = list(supplies.values_list("start", "end"))
    days = calendar.days(first, last + calendar.DAY)
    supplied = all(any(start <= day < (end or date.max) for start, end in spans) for day in days)
    if not supplied and not roles.is_clearing(receiver):
        receipt.receiver = None
        receipt.findings.note(f"{receiver} doesn't supply the point then, so it won't see this file.")


def _point(content: Content, receipt: Receipt) -> PointDetails:
    point = PointDetails.objects.current().filter(point__idpc=content["idpc"]).first()
    if point is None:
        raise refusal(f"{content['idpc']} is not in the gas_points table.", content.header.line, "IDPC")
    if point.network_id != content["sender"]:
        message = f"{content['idpc']} is not on the network of {content['sender']}."
        raise refusal(message, content.header.line, "IDPC") if receipt.is_staff else Forbidden(message)
    return point


def _as_injection(content: Content) -> Ints:
    wh = content.series("wh")
    if (wh > 0).any() and (wh < 0).any():
        fewer = wh < 0 if (wh < 0).sum() <= (wh > 0).sum() else wh > 0
        message = "The signs are mixed. An injection is positive throughout, or negative throughout."
        raise refusal(message, content.rows[int(np.argmax(fewer))].line, ENERGY)
    return -np.abs(wh)


def parts_of(rows: Iterable[PointCurve]) -> list[curves.Part]:
    return [curves.Part(row.first_hour, row.wh, row.version, row.added_id) for row in rows]


def _store_parts(point: PointDetails, content: Content, receipt: Receipt) -> str:
    wh = _as_injection(content) if point.kind in INJECTIONS else content.series("wh")
    version, done, known = curves.Version(content.sent_at, receipt.at), 0, False
    for first, group in groupby(content.rows, key=lambda row: row["date"].replace(day=1)):
        rows, month = list(group), GasMonth(first)
        start = month.span(rows[0]["date"]).start + rows[0]["hour"] - 1
        part = curves.Part(start, wh[done : done + len(rows)], version)
        held = (
            PointCurve.objects.filter(point=point.point_id, month=first)
            .select_related("added")
            .order_by("id")
        )
        known |= bool(held)
        final = parts_of(row for row in held if row.final)
        before, after = curves.assemble(month, final)[0], curves.assemble(month, [*final, part])[0]
        if (changed := ((before != curves.MISSING) & (before != after))[part.span]).any():
            raise refusal(versions.FINAL_STAYS, rows[int(np.argmax(changed))].line, ENERGY)
        PointCurve.objects.create(
            point_id=point.point_id,
            month=first,
            first_hour=start,
            wh=part.wh,
            sent_at=content.sent_at,
            final=versions.is_final(content),
            added=receipt.revision,
        )
        done += len(rows)
    return summary(content.series("wh"), "added to earlier versions" if known else "the first version")
