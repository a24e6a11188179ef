"""Reads prices as their publishers write them: reBAP and Elia tables, and ENTSO-E's price documents."""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from apps.core.rules import calendar, slots
from apps.core.rules.words import listed, quoted
from apps.exchange.rules import cells, fields, instants, limits, markup, spelling, tables
from apps.exchange.rules.problems import Findings, refusal, too_large
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Column

PLACES = 4
PRICE = fields.Number(PLACES, -(10**5), 10**5, "EUR/MWh")
DOCUMENT = "Publication_MarketDocument"
_START = instants.Instant()
_QUARTERS = {"PT15M": 1, "PT30M": 2, "PT60M": 4, "PT1H": 4}


@dataclass(frozen=True)
class Layout:
    """A published table. Its start is spread over one or more columns, and it has the price twice."""

    area: str
    start: tuple[str, ...]
    prices: tuple[str, str]

    @property
    def titles(self) -> list[str]:
        return [*self.start, *self.prices]


ELIA = Layout(  # not translated
    "Elia", ("DateTime",), ("Positive imbalance price", "Negative imbalance price")
)
LAYOUTS = (  # not translated
    Layout("reBAP", ("Datum", "von", "Zeitzone"), ("reBAP unterdeckt", "reBAP ueberdeckt")),
    Layout("reBAP", ("Datum Uhrzeit von",), ("reBAP_pos (EUR/MWh)", "reBAP_neg (EUR/MWh)")),
    ELIA,
)


def layout_of(sheets: list[cells.Sheet]) -> Layout | None:
    for layout in LAYOUTS:
        if any(sheet.header(layout.titles)[0] == len(layout.titles) for sheet in sheets):
            return layout
    return None


def read_table(data: bytes, layout: Layout, findings: Findings) -> pd.DataFrame:
    """Rows of `line`, `slot`, `value` and `area`."""
    columns = [  # not translated
        *(Column(title, fields.Text(60)) for title in layout.start),
        Column(layout.prices[0], PRICE, stored="value", may_be_empty=True),
        Column(layout.prices[1], PRICE, stored="other", may_be_empty=True),
        Column("Einheit", fields.Choice(("EUR/MWh", "€/MWh")), may_be_absent=True),
    ]
    rows = tables.read(data, columns, findings).rows
    findings.check()
    texts = [" ".join(parts).upper() for parts in rows[list(layout.start)].itertuples(index=False)]
    rows["slot"] = _slots(texts, rows["line"].tolist(), layout.start[0], findings)
    if blank := int((unpriced := rows["value"].isna() & rows["other"].isna()).sum()):
        findings.note(f"Rows without a price were left out: {blank:,}.")
    rows = rows[~unpriced]
    findings.add_rows(
        rows[(rows["value"] != rows["other"]).fillna(True)],
        layout.prices[1],
        lambda row: "The row's two prices differ, and a quarter-hour has one price (Balance Manual 8.3.3).",
    )
    findings.check()
    key = Column(layout.start[0], _START, stored="slot")
    return tables.without_repeats(rows[["line", "slot", "value"]], [key], findings).assign(area=layout.area)


def _slots(texts: list[str], lines: list[int], title: str, findings: Findings) -> list[int]:
    """A local time that October repeats is told apart by the order of the rows."""
    style = Style(day_first=False not in spelling.day_orders(instants.dates_of(texts)))
    readings: list[list[int]] = []
    for text, line in zip(texts, lines, strict=True):
        try:
            readings.append(_readings(text, style))
        except ValueError as error:
            findings.add(line, title, str(error))
    findings.check()
    newest_first = bool(readings) and readings[0][0] > readings[-1][-1]
    times, seen, found = Counter(each[0] for each in readings), Counter[int](), []
    for options, text, line in zip(readings, texts, lines, strict=True):
        if len(options) > 1 and times[options[0]] != len(options):
            cause = f"{quoted(text)} comes twice as the clocks go back, so the file must have it twice."
            findings.add(line, title, cause)
        found.append(sorted(options, reverse=newest_first)[seen[options[0]] % len(options)])
        seen[options[0]] += 1
    findings.check()
    return found


def _readings(text: str, style: Style) -> list[int]:
    try:
        return [slots.number(_START.parse(text, style))]
    except ValueError as error:
        try:
            both = {zone: _START.parse(f"{text} {zone}", style) for zone in ("CEST", "CET")}
        except ValueError:
            raise error from None
        if any(calendar.local(moment).tzname() != zone for zone, moment in both.items()):
            raise
        return [slots.number(moment) for moment in both.values()]


def read_document(data: bytes, findings: Findings) -> pd.DataFrame:
    """Where series overlap, the finer one holds."""
    root = markup.parse(data)
    if markup.name(root) != DOCUMENT or markup.value(root, "type") != "A44":
        raise refusal(f"This is not a price document: those are a {DOCUMENT} of type A44.", markup.line(root))
    all_series = markup.children(root, "TimeSeries")
    if len(areas := {markup.value(each, "in_Domain.mRID") for each in all_series}) > 1:
        raise refusal(f"The document has prices of several areas: {listed(map(quoted, sorted(areas)))}.")
    found: list[tuple[int | None, int, int, int]] = []
    for series in all_series:
        unit = (
            f"{markup.value(series, 'currency_Unit.name')}/{markup.value(series, 'price_Measure_Unit.name')}"
        )
        if unit.upper() != "EUR/MWH":
            raise refusal(f"The prices are in {quoted(unit)}, not in EUR/MWh.", markup.line(series))
        for period in markup.children(series, "Period"):
            found += _period(period, repeats=markup.value(series, "curveType") != "A01")
            if len(found) > limits.XML_TAGS:
                raise too_large("The number of quarter-hours", f"{limits.XML_TAGS:,}")
    if not found:
        raise refusal("The document has no prices.")
    rows = pd.DataFrame(found, columns=["line", "slot", "value", "width"])
    finest = rows["width"] == rows.groupby("slot")["width"].transform("min")
    if not finest.all():
        findings.note("Some hours have prices at two resolutions. The finer one was taken.")
    rows = rows[finest].drop_duplicates(["slot", "value"])
    findings.add_rows(
        rows[rows.duplicated("slot")],
        "position",
        lambda row: f"The document has two prices for {slots.iso(row.slot)}.",
    )
    return rows.drop(columns="width").assign(area=areas.pop()[:40])


def _period(period: markup.Element, *, repeats: bool) -> list[tuple[int | None, int, int, int]]:
    """With `repeats`, a point that is left out has the price of the one before it (curve type A03)."""
    line, resolution = markup.line(period), markup.value(period, "resolution")
    if resolution not in _QUARTERS:
        raise refusal(
            f"The resolution {quoted(resolution)} is not of 15, 30 or 60 minutes.", line, "resolution"
        )
    interval = next(iter(markup.children(period, "timeInterval")), period)
    try:
        first, end = (
            slots.number(_START.parse(markup.value(interval, e), Style())) for e in ("start", "end")
        )
    except ValueError as error:
        raise refusal(str(error), line, "timeInterval") from None
    width = _QUARTERS[resolution]
    length, rest = divmod(end - first, width)
    if rest or not 0 < end - first <= 367 * 96:
        raise refusal("The interval is not a whole number of steps, within one year.", line, "timeInterval")
    points: dict[int, tuple[int | None, int]] = {}
    for point in markup.children(period, "Point"):
        position, place = markup.value(point, "position"), markup.line(point)
        if (
            not re.fullmatch("[0-9]{1,6}", position)
            or not 1 <= int(position) <= length
            or int(position) in points
        ):
            raise refusal(
                f"Position {quoted(position)} is repeated, or not from 1 to {length}.", place, "position"
            )
        try:
            points[int(position)] = (
                place,
                PRICE.parse(markup.value(point, "price.amount"), Style(decimal_mark=".")),
            )
        except ValueError as error:
            raise refusal(str(error), place, "price.amount") from None
    rows, latest = [], None
    for step in range(length):
        latest = points.get(step + 1, latest if repeats else None)
        if latest is None:
            raise refusal(f"There is no price for {slots.iso(first + step * width)}.", line, "position")
        rows += [(latest[0], first + step * width + part, latest[1], width) for part in range(width)]
    return rows
