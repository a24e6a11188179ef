"""Reads shift keys from UCTE's GSKDocument and from IEC 62325-451's GLSK_MarketDocument."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from apps.core.rules.amounts import HUNDRED_PERCENT
from apps.core.rules.words import quoted
from apps.exchange.rules import fields, markup
from apps.exchange.rules.instants import Instant
from apps.exchange.rules.markup import Element
from apps.exchange.rules.problems import refusal
from apps.exchange.rules.spelling import Style
from apps.flowbased.rules import ucte

ROOTS = ("GSKDocument", "GLSK_MarketDocument")
FACTOR = fields.Number(9, 0, 10**6, rounded=True)
SHARE = fields.Number(6, 0, 100, "%", rounded=True)

_GERMANY = ("10YCB-GERMANY--8", "10Y1001A1001A82H", "10Y1001A1001A83F", "10Y1001A1001A63L")
_BASES = {"Z02": "generation", "Z05": "load", "A04": "generation", "A05": "load"}


@dataclass(frozen=True)
class Row:
    line: int
    hub: str
    start: datetime
    end: datetime
    basis: str
    node: str
    factor: int | None
    share: int
    of_load: bool = False


def read(data: bytes) -> list[Row]:
    root = markup.parse(data)
    if markup.name(root) not in ROOTS:
        raise refusal(
            "This XML document is neither a GSKDocument nor a GLSK_MarketDocument.", markup.line(root)
        )
    rows = _merged(list(_ucte(root) if markup.name(root) == ROOTS[0] else _cim(root)))
    if not rows:
        raise refusal("The document holds no shift keys.", markup.line(root))
    return rows


def _merged(rows: list[Row]) -> list[Row]:
    """Factors for generation and for load become one set, since a node's load and generation shift alike."""
    sets: dict[tuple[str, datetime, datetime], list[Row]] = defaultdict(list)
    for row in rows:
        if row.basis == "factor":
            sets[row.hub, row.start, row.end].append(row)
    found = [row for row in rows if row.basis != "factor"]
    for own in sets.values():
        shares = {row.of_load: row.share for row in own}
        if len(shares) == 1:
            found += own
            continue
        totals = {side: sum(row.factor or 0 for row in own if row.of_load == side) for side in shares}
        factors = Counter[str]()
        for row in own:
            factors[row.node] += (row.factor or 0) * row.share * 10 // (totals[row.of_load] or 1)
        by_node = {row.node: row for row in own}
        found += [
            replace(row, factor=factors[node], share=sum(shares.values())) for node, row in by_node.items()
        ]
    return sorted(found, key=lambda row: row.line)


def _parsed(field: fields.Field, text: str, element: Element, name: str) -> Any:
    try:
        return field.parse(text.strip(), Style(decimal_mark="."))
    except ValueError as error:
        raise refusal(str(error), markup.line(element), name) from None


def _hub(series: Element, name: str) -> str:
    code = markup.value(series, name)
    if code in _GERMANY:
        return "DE"
    if match := re.match(r"10Y(?!CB|DOM)([A-Z]{2})[-A-Z]", code):
        return match[1]
    raise refusal(
        f"{quoted(code)} is not the EIC of a country. Load these keys as the table flowbased_shift_keys.",
        markup.line(series),
        name,
    )


def _basis(code: str, element: Element, name: str) -> str:
    if code not in _BASES:
        raise refusal(f"{quoted(code)} stands for neither generation nor load.", markup.line(element), name)
    return _BASES[code]


def _node(text: str, element: Element) -> str:
    node = ucte.element(re.sub(r"_(generator|load)$", "", text))
    if not 0 < len(node) <= 8:
        raise refusal(f"{quoted(text)} is not a UCTE node, which has 8 characters.", markup.line(element))
    return node


def _ucte(root: Element) -> Iterator[Row]:
    for series in markup.children(root, "GSKSeries"):
        hub, kinds = _hub(series, "Area"), markup.children(series, "BusinessType")
        share = _parsed(SHARE, kinds[0].get("share", "100"), series, "share") if kinds else HUNDRED_PERCENT
        basis = _basis(markup.value(series, "BusinessType"), series, "BusinessType")
        for block in series:
            kind = markup.name(block)
            if not kind.endswith("_Block"):
                continue
            first, _, last = markup.value(block, "TimeInterval").partition("/")
            start, end = (_parsed(Instant(60), text, block, "TimeInterval") for text in (first, last))
            if kind == "CountryGSK_Block":
                yield Row(markup.line(block) or 0, hub, start, end, basis, "", None, share)
            elif kind not in ("AutoGSK_Block", "ManualGSK_Block"):
                raise refusal(
                    f"A {kind} is not linear, as shift keys must be (Flow-Based 4.1.7).", markup.line(block)
                )
            for each in markup.children(block, "AutoNodes"):
                node = _node(markup.value(each, "NodeName"), each)
                yield Row(markup.line(each) or 0, hub, start, end, basis, node, None, share)
            for each in markup.children(block, "ManualNodes"):
                node = _node(markup.value(each, "NodeName"), each)
                factor = _parsed(FACTOR, markup.value(each, "Factor"), each, "Factor")
                yield Row(
                    markup.line(each) or 0, hub, start, end, "factor", node, factor, share, basis == "load"
                )


def _cim(root: Element) -> Iterator[Row]:
    for series in markup.children(root, "TimeSeries"):
        hub = _hub(series, "subject_Domain.mRID")
        for period in markup.children(series, "Period"):
            for point, start, end in _points(period, markup.value(series, "curveType") == "A03"):
                for block in markup.children(point, "SKBlock_TimeSeries"):
                    yield from _cim_keys(block, hub, start, end)


def _points(period: Element, holds_until_next: bool) -> Iterator[tuple[Element, datetime, datetime]]:
    interval = next(iter(markup.children(period, "timeInterval")), period)
    first, last = (
        _parsed(Instant(60), markup.value(interval, name), interval, name) for name in ("start", "end")
    )
    if markup.value(period, "resolution") not in ("PT60M", "PT1H"):
        raise refusal(
            "Shift keys are hourly: the resolution must be PT60M.", markup.line(period), "resolution"
        )
    position = fields.Number(0, 1, (last - first) // timedelta(hours=1))
    starts = [
        (
            first
            + timedelta(hours=_parsed(position, markup.value(point, "position"), point, "position") - 1),
            point,
        )
        for point in markup.children(period, "Point")
    ]
    for start, point in starts:
        following = min((other for other, _ in starts if other > start), default=last)
        yield point, start, following if holds_until_next else start + timedelta(hours=1)


def _cim_keys(block: Element, hub: str, start: datetime, end: datetime) -> Iterator[Row]:
    kind, units = markup.value(block, "businessType"), markup.children(block, "RegisteredResource")
    if kind not in ("B42", "B43"):
        raise refusal(
            f"{quoted(kind)} is not B42 or B43. Shift keys must be linear (Flow-Based 4.1.7).",
            markup.line(block),
            "businessType",
        )
    basis = _basis(markup.value(block, "mktPSRType.psrType"), block, "mktPSRType.psrType")
    # The block's quantity is its fraction of the hub's change.
    share = _parsed(
        fields.Number(8, 0, 1, rounded=True),
        markup.value(block, "quantity.quantity") or "1",
        block,
        "quantity",
    )
    whole = Row(markup.line(block) or 0, hub, start, end, basis, "", None, share, basis == "load")
    if not units:
        yield whole
    for unit in units:
        row = replace(whole, line=markup.line(unit) or 0, node=_node(markup.value(unit, "mRID"), unit))
        if kind == "B42":
            yield row
        else:
            given = markup.value(unit, "sK_ResourceCapacity.defaultCapacity")
            yield replace(row, basis="factor", factor=_parsed(FACTOR, given, unit, "defaultCapacity"))
