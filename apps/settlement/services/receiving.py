"""Takes measurements from those who may send them."""

import unicodedata
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
import pandas as pd

from apps.contracts.models import Attachment
from apps.contracts.parameters import COORDINATOR_EIC
from apps.contracts.services.market import Market
from apps.core.models import Actor, Role
from apps.core.rules import calendar, slots
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import listed, quoted
from apps.core.services import facts
from apps.core.services.parameters import Parameters
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt
from apps.settlement.models import (
    Aggregate,
    AggregateKey,
    BorderLine,
    BorderPower,
    Inflow,
    MeterCurve,
    Monthly,
    Price,
)
from apps.settlement.rules import mscons, series
from apps.settlement.services import meters, monthly, published

AGGREGATE_KEY = ("network", "perimeter", "metering", "direction")


def _after_invoicing(receipt: Receipt) -> Callable[[Monthly, Monthly | None, pd.DataFrame], None]:
    """An operator can't change an invoiced month. The coordinator can, by bringing the file in (8.2.6)."""
    is_invoiced = cache(published.is_invoiced)

    def check(after: Monthly, before: Monthly | None, rows: pd.DataFrame) -> None:
        if not is_invoiced(after.month):
            return
        month = f"{after.month:%Y-%m}"
        if receipt.by.has_role(Role.POWER_COORDINATOR):
            receipt.findings.note(f"The month {month} is invoiced. Its invoices change only with a new run.")
        else:
            receipt.findings.add(
                rows["line"].min(),
                "start",
                f"The month {month} is invoiced, so only the coordinator can bring in a correction "
                "(Balance Manual 8.2.6).",
            )

    return check


def _store(model: type[Monthly], rows: pd.DataFrame, key: tuple[str, ...], receipt: Receipt) -> facts.Counts:
    receipt.findings.check()
    return monthly.store(model, rows, key, receipt.revision, _after_invoicing(receipt))


def prices(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """There is one price a quarter-hour, so the verdict warns where two areas' prices meet in a month."""
    area = rows["area"].iloc[0] if "area" in rows and len(rows) else ""
    check = _after_invoicing(receipt)

    def describe(after: Price, before: Price | None, changed: pd.DataFrame) -> None:
        check(after, before, changed)
        month, name = slots.of_month(after.month), f"{after.month:%Y-%m}"
        areas = np.array(before.areas if before and before.areas else [""] * len(month), dtype=object)
        given = np.isin(month, rows["slot"])
        if area and before:
            replaced = given & (before.values != series.MISSING) & (areas != area)
            if replaced.any():
                sources = listed(sorted({each or "power_prices" for each in areas[replaced]}))
                receipt.findings.note(
                    f"The prices of {area} replace those of {sources} for "
                    f"{series.named(after.month, replaced)}."
                )
        areas[given] = area
        after.areas = areas.tolist()
        if area and len(after.named_areas) > 1:
            receipt.findings.note(
                f"The month {name} now has prices of several areas: {listed(after.named_areas)}."
            )

    receipt.findings.check()
    return monthly.store(Price, rows, (), receipt.revision, describe)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def known_lines(names: Iterable[str]) -> dict[str, str]:
    """The stored name of each, whatever its letter case, its spaces and the way its accents are encoded."""
    stored = {_folded(code): code for code in BorderLine.objects.current().values_list("code", flat=True)}
    return {name: stored[_folded(name)] for name in names if _folded(name) in stored}


def border_lines(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    findings, known = receipt.findings, known_lines(rows["code"])
    rows = rows.assign(code=rows["code"].map(lambda name: known.get(name) or " ".join(name.split())))
    findings.add_rows(
        rows[rows["code"].map(_folded).duplicated()],
        "line",
        lambda row: "An earlier line has this id, in another letter case.",
    )
    findings.add_rows(
        rows[rows["length_lu"] + rows["length_de"] == 0],
        "length_de_km",
        lambda row: "The line has no length.",
    )
    findings.add_rows(
        rows[rows["end"] <= rows["start"]], "end", lambda row: "The end is not after the start."
    )
    findings.add_rows(
        rows[rows["code"].str.lower().isin(["total", "sum", "somme", "summe"])],
        "line",
        lambda row: "This is a spreadsheet's row of totals, not a line. Delete it.",
    )
    findings.check()
    return tables.merge(BorderLine, rows, ["code"], receipt)


def border(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    """Each end of a line is a series of its own, and is counted as such."""
    rows = monthly.numbered(rows)
    ends = pd.concat([rows.assign(side=side, value=rows[side]) for side in ("lu", "de")])
    return _store(BorderPower, ends, ("code", "side"), receipt)


def _require_networks(codes: pd.Series, by: Actor, *, or_upstream: bool = False) -> None:
    networks = Market().networks
    own = {code for code, each in networks.items() if each.operator_id == by.party_id}
    if or_upstream:
        own |= {code for code, each in networks.items() if each.upstream in own}
    if foreign := sorted(set(codes) - own):
        raise Forbidden(f"{by} doesn't operate the network {listed(foreign)}.")


def own_inflows(rows: pd.DataFrame, receipt: Receipt) -> None:
    _require_networks(rows["network"], receipt.by, or_upstream=True)


def own_aggregates(rows: pd.DataFrame, receipt: Receipt) -> None:
    _require_networks(rows["network"], receipt.by)


def inflows(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    top = [code for code, each in Market().networks.items() if not each.upstream]
    receipt.findings.add_rows(
        rows[rows["network"].isin(top)].drop_duplicates("network"),
        "network",
        lambda row: f"{row.network} is the transmission network, whose inflow comes from power_border.",
    )
    return _store(Inflow, monthly.numbered(rows), ("network",), receipt)


def aggregates(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    watts = rows["value"] * np.where(rows["metering"] == "SCC", series.WATTS_PER_WH, 1)
    return _aggregates(monthly.numbered(rows).assign(value=watts), receipt)


def _aggregates(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    if (rows["value"] < 0).any():
        receipt.findings.note("Some aggregates are negative. They count against their direction.")
    perimeters = Market().perimeters
    for eic, own in rows[(rows["value"] != 0) & ~rows["withdrawn"]].groupby("perimeter"):
        perimeter = perimeters[eic]
        active = slots.between(perimeter.start, perimeter.end or slots.day_of(own["slot"].max() + 100))
        outside = own[(own["slot"] < active.start) | (own["slot"] >= active.stop)].head(1)
        receipt.findings.add_rows(
            outside,
            "start",
            lambda row: f"The perimeter {row.perimeter} is not active at {slots.iso(row.slot)}.",
        )
    return _store(Aggregate, rows, AGGREGATE_KEY, receipt)


def meter_values(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    watts = rows["value"] * np.where(rows["unit"] == series.KWH, series.WATTS_PER_WH, 1)
    return _meter_values(monthly.numbered(rows).assign(value=watts, estimated=False), receipt)


def _meter_values(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    locations = set(rows["location"])
    attached = Attachment.objects.current().filter(location__in=locations)
    if not receipt.is_staff:
        _require_locations(locations, set(attached.values_list("location", "network")), receipt.by)
    if loose := sorted(locations - set(attached.values_list("location", flat=True))):
        receipt.findings.note(
            f"These locations count for no perimeter until they are attached: {listed(loose)}."
        )
    check = _after_invoicing(receipt)

    def describe(after: MeterCurve, before: MeterCurve | None, changed: pd.DataFrame) -> None:
        check(after, before, changed)
        whole_wh = not (series.or_zero(after.values) % series.WATTS_PER_WH).any()
        after.unit = series.KWH if whole_wh and changed["unit"].iloc[-1] == series.KWH else series.KW
        places = changed["slot"] - slots.of_month(after.month).start
        kept = set(before.estimated if before else []) - set(places)
        after.estimated = sorted(kept | set(places[changed["estimated"]].tolist()))
        after.operator = "" if receipt.is_staff else receipt.by.party_id

    receipt.findings.check()
    rows = meters.onto_stored_curves(rows)
    return monthly.store(MeterCurve, rows, ("location", "direction"), receipt.revision, describe)


def _require_locations(locations: set[str], attached: set[tuple[str, str]], by: Actor) -> None:
    """A location is its network's. One that is attached nowhere is that of whoever sent it first."""
    networks = Market().networks
    own = {location for location, network in attached if networks[network].operator_id == by.party_id}
    others = MeterCurve.objects.current().filter(location__in=locations).exclude(operator=by.party_id)
    taken = {location for location, _ in attached} | set(others.values_list("location", flat=True))
    if foreign := sorted(taken - own):
        raise Forbidden(f"These locations are not in a network of {by}: {listed(foreign)}.")


def interchange(data: bytes, receipt: Receipt) -> str:
    """MSCONS: a curve at a virtual POD is an aggregate (8.2.5), and any other a meter's."""
    found = mscons.read(data, receipt.findings)
    keys = {(each.pod, each.obis): each for each in AggregateKey.objects.current()}
    pods = {pod for pod, _ in keys}
    metered, aggregated = [], []
    for curve in found.curves:
        lines, numbers, watts, estimated = curve.arrays()
        rows = pd.DataFrame({"line": lines, "slot": numbers, "value": watts, "withdrawn": False})
        if curve.location not in pods:
            names = {"location": curve.location, "direction": curve.direction, "unit": curve.unit}
            metered.append(rows.assign(**names, estimated=estimated.astype(bool)))
        elif key := keys.get((curve.location, curve.product)):
            _check_keys(found, curve, key, receipt)
            aggregated.append(rows.assign(**{name: getattr(key, name) for name in AGGREGATE_KEY}))
        else:
            cause = (
                f"No key has the POD {curve.location} with the OBIS number {quoted(curve.product)} "
                "(Balance Manual 8.2.5)."
            )
            receipt.findings.add(curve.line, "PIA", cause)
    counts = []
    if aggregated:
        rows = _once(aggregated, AGGREGATE_KEY, receipt)
        if not receipt.is_staff:
            own_aggregates(rows, receipt)
        counts.append(_aggregates(rows, receipt))
    if metered:
        counts.append(_meter_values(_once(metered, ("location", "direction"), receipt), receipt))
    receipt.findings.check()
    return "; ".join(map(str, counts))


def _once(curves: list[pd.DataFrame], key: tuple[str, ...], receipt: Receipt) -> pd.DataFrame:
    """Two products may stand for the same series."""
    rows = pd.concat(curves, ignore_index=True)
    receipt.findings.add_rows(
        rows[rows.duplicated([*key, "slot"])].drop_duplicates(list(key)),
        "DTM",
        lambda row: f"The interval of {getattr(row, key[0])} from {slots.iso(row.slot)} is repeated.",
    )
    return rows


def _check_keys(found: mscons.Interchange, curve: mscons.Curve, key: AggregateKey, receipt: Receipt) -> None:
    coordinator = Parameters().find(COORDINATOR_EIC, calendar.local(receipt.at).date())
    if (found.sender, found.receiver) != (key.sender, coordinator):
        cause = f"The aggregates of {key.pod} go from {key.sender} to {coordinator} (Balance Manual 8.2.5)."
        receipt.findings.add(1, "UNB", cause)
    if key.metering == "SCC" and curve.unit != series.KWH:
        receipt.findings.add(curve.line, "QTY", f"The SCC aggregate of {key.pod} must be in kWh.")
