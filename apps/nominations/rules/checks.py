"""The formal check of a schedule's time series (Balance Manual 6.6.7, 7.2, 7.3.1.2)."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

import numpy as np

from apps.contracts.rules import trades
from apps.contracts.rules.trades import FC_CONS, FC_PROD, Side
from apps.core.rules import slots
from apps.core.rules.amounts import Ints
from apps.core.rules.words import listed, quoted
from apps.nominations.rules import reading
from apps.nominations.rules.documents import (
    Code,
    Codes,
    Curve,
    Document,
    Flow,
    Period,
    Reason,
    Trade,
    Written,
)
from apps.nominations.rules.writing import ACTIVE_POWER, VERSION, megawatts

PRODUCTION, INTERNAL_TRADE, CONSUMPTION, EXTERNAL_TOTAL, EXTERNAL_TRADE = "A01", "A02", "A04", "A05", "A06"
PARTY_ROLES = ("A01", "A02", "A06", "A08")  # responsible for trade, consumption, production or balance
OPERATOR_ROLES = ("A04", "A14", "A15")  # of a system, a control area or a control block
_QUANTITY = r"\+?(?:[0-9]{1,5}(?:\.[0-9]{0,3}0{0,20})?|\.[0-9]{1,3}0{0,20})|-0(?:\.0{1,20})?"
_QUANTITIES = re.compile(rf"(?:(?>[ \t\n]*(?:{_QUANTITY})[ \t\n]*\0))*+")
_IN_ORDER = [str(position) for position in range(1, 101)]


class Fault(Exception):
    def __init__(self, code: Code, text: str) -> None:
        self.reason = Reason(code, text)


@contextmanager
def _noted(reasons: list[Reason]) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        reasons.append(fault.reason)


@dataclass(frozen=True)
class Setting:
    """The market on the day of delivery."""

    day: date
    codes: Codes
    kinds: Mapping[str, str]  # of each perimeter that may trade
    matrix: trades.Matrix


def business_type(trade: Trade) -> str:
    if trade.flow != Flow.INTERNAL:
        return EXTERNAL_TRADE if trade.in_party else EXTERNAL_TOTAL
    return (
        CONSUMPTION
        if trade.in_party == FC_CONS
        else PRODUCTION
        if trade.out_party == FC_PROD
        else INTERNAL_TRADE
    )


def is_allowed(trade: Trade, setting: Setting) -> bool:
    giver, taker = (
        trades.CONTROL_SIDES.get(eic) or setting.kinds[eic] if eic else Side.ABROAD
        for eic in (trade.giver, trade.taker)
    )
    return trades.allowed(giver, taker, setting.matrix)


def check(document: Document, setting: Setting) -> tuple[list[Curve], list[Reason]]:
    """The series that are sound, and what is wrong with the others."""
    reasons: list[Reason] = []
    curves, names, keys = [], set(), set()
    for each in document.series:
        name, before = quoted(each.identification), len(reasons)
        with _noted(reasons):
            trade = _trade(each, name, document.sender, setting)
        with _noted(reasons):
            watts = _watts(each, name, slots.of_day(setting.day))
        with _noted(reasons):
            version = _version(each, name, document.version)
        if each.product not in ("", ACTIVE_POWER):
            text = f"Series {name} has the product {quoted(each.product)}, not active power ({ACTIVE_POWER})."
            reasons.append(Reason(Code.MARKET_RULES, text))
        if not 0 < len(each.identification) <= 60:
            reasons.append(
                Reason(Code.ATTRIBUTE_MISSING, "A series lacks an identification of up to 60 characters.")
            )
        elif each.identification in names:
            reasons.append(Reason(Code.SERIES_CONFLICT, f"Two series have the identification {name}."))
        names.add(each.identification)
        if len(reasons) > before:
            continue
        if (key := (trade, each.business_type, each.agreement)) in keys:
            reasons.append(
                Reason(Code.SERIES_CONFLICT, f"Series {name} repeats the trade of an earlier series.")
            )
        keys.add(key)
        business = (
            each.business_type
            if re.fullmatch("A(0[1-9]|1[0-9])", each.business_type)
            else business_type(trade)
        )
        curves.append(Curve(each.identification, version, business, trade, watts))
    return curves, reasons


def _version(series: Written, name: str, of_document: str) -> int:
    """A series has the version of the document in which it last changed. Without one, it has this one's."""
    if not VERSION.fullmatch(of_document):
        return 1  # the document is rejected for that
    version = series.version or of_document
    if not VERSION.fullmatch(version) or int(version) > int(of_document):
        raise Fault(
            Code.SERIES_VERSION,
            f"Series {name} has the version {quoted(version)}, "
            f"which is not from 1 to the document's {of_document}.",
        )
    return int(version)


def _trade(series: Written, name: str, sender: str, setting: Setting) -> Trade:
    codes = setting.codes
    # ESS lets a forecast leave out the side that is no party.
    out_party = series.out_party or (FC_PROD if series.business_type == PRODUCTION else "")
    in_party = series.in_party or (FC_CONS if series.business_type == CONSUMPTION else "")
    areas = (
        series.out_area or (codes.area if out_party == FC_PROD else ""),
        series.in_area or (codes.area if in_party == FC_CONS else ""),
    )
    flow = next((flow for flow in Flow if all(areas) and codes.areas(flow) == areas), None)
    if flow is None or (sender == codes.neighbour and flow == Flow.INTERNAL):
        raise Fault(
            Code.AREA, f"Series {name} can't go from the area {quoted(areas[0])} to {quoted(areas[1])}."
        )
    if sender == codes.neighbour and series.business_type == EXTERNAL_TOTAL:
        return Trade(flow, "", "")
    trade = Trade(flow, out_party, in_party)
    if flow != Flow.INTERNAL and (out_party != in_party or not 0 < len(in_party) <= 16):
        raise Fault(
            Code.PARTY,
            f"Series {name} crosses the border, so both parties must be the same code "
            "(Balance Manual 6.2.4).",
        )
    if sender == codes.neighbour:
        return trade
    if sender not in (out_party, in_party) or trade.giver == trade.taker:
        raise Fault(Code.PARTY, f"Series {name} must have the sender on one side, and only one.")
    for party in (out_party, in_party):
        if party not in setting.kinds and party not in trades.CONTROL_SIDES:
            raise Fault(Code.PARTY, f"Series {name} names {quoted(party)}, which may not trade on that day.")
    if not is_allowed(trade, setting):
        raise Fault(
            Code.PARTY,
            f"Series {name} is not a trade that these kinds of perimeter may make (Balance Manual 6.6.7).",
        )
    return trade


def _watts(series: Written, name: str, day: range) -> Ints:
    spans = []
    for period in series.periods:
        if period.resolution != "PT15M":
            raise Fault(
                Code.RESOLUTION, f"Series {name} has the resolution {quoted(period.resolution)}, not PT15M."
            )
        ends = reading.interval(period.interval)
        aligned = ends and not any(end.timestamp() % slots.SECONDS for end in ends)
        spans.append((range(*map(slots.number, ends)) if ends and aligned else range(0), period))
    spans.sort(key=lambda each: each[0].start)
    if [day.start, *(span.stop for span, _ in spans)] != [*(span.start for span, _ in spans), day.stop]:
        raise Fault(Code.INTERVAL, f"The periods of series {name} don't cover the schedule's day exactly.")
    if series.unit != "MAW":
        raise Fault(
            Code.QUANTITY,
            f"Series {name} has the unit {quoted(series.unit)}, not MAW (Balance Manual 7.2.2).",
        )
    return np.concatenate(
        [_points(period, len(span), name, series.curve_type == "A03") for span, period in spans]
    )


def _points(period: Period, length: int, name: str, repeats: bool) -> Ints:
    """With `repeats`, a position that is left out has the quantity before it (CIM's curve type A03)."""
    order = (
        None if period.positions == _IN_ORDER[:length] else _order(period.positions, length, name, repeats)
    )
    if not _QUANTITIES.fullmatch("\0".join([*period.quantities, ""])):
        _blame_quantity(period, name)
    # With five digits and three decimals, a double is far nearer to the kW than to any other.
    watts = np.rint(np.array(period.quantities, dtype=np.float64) * 1000).astype(np.int64) * 1000
    return watts if order is None else watts[order]


def _order(written: list[str], length: int, name: str, repeats: bool) -> list[int]:
    places: dict[int, int] = {}
    for place, text in enumerate(written):
        position = int(text) if re.fullmatch(r"[ \t\n]*[0-9]{1,6}[ \t\n]*", text) else 0
        if not 1 <= position <= length or position in places:
            raise Fault(
                Code.POSITION,
                f"In series {name}, position {quoted(text)} is repeated, or not from 1 to {length}.",
            )
        places[position] = place
    order: list[int] = []
    for position in range(1, length + 1):
        if position not in places and not (repeats and order):
            raise Fault(Code.POSITION, f"Series {name} lacks position {position} of {length}.")
        order.append(places[position] if position in places else order[-1])
    return order


def _blame_quantity(period: Period, name: str) -> None:
    for position, text in zip(period.positions, period.quantities, strict=True):
        if _QUANTITIES.fullmatch(f"{text}\0"):
            continue
        place = position.strip()
        if re.fullmatch(r"\s*-[0-9.]+\s*", text):
            raise Fault(
                Code.SIGNED, f"Series {name} has the negative quantity {quoted(text)} at position {place}."
            )
        raise Fault(
            Code.QUANTITY,
            f"Series {name} has {quoted(text)} at position {place}. "
            "A quantity is MW below 100000, with a point "
            "and up to three decimals (Balance Manual 7.2.2).",
        )


def stale_versions(curves: Iterable[Curve], in_force: Iterable[Curve]) -> Iterator[Reason]:
    """A series that changes should get a higher version. The document's version decides all the same."""
    before = {each.identification: each for each in in_force}
    stale = [
        quoted(each.identification)
        for each in curves
        if (old := before.get(each.identification))
        and each.version <= old.version
        and (each.trade != old.trade or not np.array_equal(each.watts, old.watts))
    ]
    if stale:
        yield Reason(
            Code.SERIES_VERSION,
            f"These series changed without a higher version, and their new values apply: {listed(stale)}.",
        )


def wrong_role(role: str, *, from_neighbour: bool) -> Iterator[Reason]:
    """The code says who the sender is, so a wrong role changes no figure and only earns a warning."""
    roles = OPERATOR_ROLES if from_neighbour else PARTY_ROLES
    if role and role not in roles:
        expected = listed(roles, conjunction="or")
        yield Reason(Code.SENDER, f"The sender's role is {quoted(role)}, and should be {expected}.")


def imbalance(curves: Iterable[Curve], sender: str, day: date) -> Reason | None:
    """With its forecasts, a schedule should add up to nothing (6.6.6.1). One that doesn't is accepted."""
    net = np.zeros(len(slots.of_day(day)), dtype=np.int64)
    for curve in curves:
        net += curve.watts if curve.trade.taker == sender else -curve.watts
    if not (off := np.flatnonzero(net)).size:
        return None
    return Reason(
        Code.UNBALANCED,
        f"The schedule doesn't balance in {off.size} of its quarter-hours, first at "
        f"{slots.clocks(day)[off[0]]} "
        f"by {megawatts(net[off[0]])} MW (Balance Manual 6.6.6.1).",
    )
