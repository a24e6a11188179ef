"""A selection's rows as a chart, as its headline figures, and as a small drawing."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from statistics import fmean
from typing import Any

from django.utils.translation import gettext as _

from apps.core.rules import quarters
from apps.core.services import language
from apps.transparency.rules.columns import Cell, Column, Kind, Row
from apps.transparency.services.reading import Selection
from apps.transparency.views import display

MOST_SERIES = 12
SKETCH_POINTS = 96
SKETCH_SERIES = 4
_SUMMABLE = ("EUR", "kWh", "MWh")


def _seconds(cell: str) -> int:
    moment = datetime.fromisoformat(cell) if len(cell) > 10 else quarters.midnight(date.fromisoformat(cell))
    return int(moment.timestamp())


def chart(selection: Selection, rows: list[Row]) -> dict[str, Any] | None:
    """The data of core/chart.html, and how many series were left out."""
    publication, names, columns = selection.publication, selection.names, selection.columns
    if not (publication.chart and publication.time_column):
        return None
    plan, time = publication.chart, names.index(publication.time_column.name)
    plotted = [names.index(name) for name in plan.columns]
    by, end = (names.index(name) if name in names else None for name in (plan.by, "end"))
    series: dict[tuple[Cell, int], dict[int, float]] = defaultdict(dict)
    starts, ends = {}, set()
    for row in rows:
        if not (start := row[time]):
            continue
        if start not in starts:
            starts[start] = _seconds(start)
        ends.add((None if end is None else row[end]) or _end(selection, start))
        for place in plotted:
            if (cell := row[place]) is not None:
                series[None if by is None else row[by], place][starts[start]] = float(cell)
    if not any(any(values.values()) for values in series.values()):
        return None
    # An interval that no other follows ends in a gap, and not in a line to the next.
    latest = max(starts.values())
    gaps = {second for second in map(_seconds, ends - starts.keys()) if second < latest}
    times = sorted({*starts.values(), *gaps})

    def label(group: Cell, place: int) -> str:
        name = "" if by is None else display.plain(columns[by], group)
        own = str(language.say(columns[place].label)) if len(plotted) > 1 or not name else ""
        return " · ".join(filter(None, (name, own)))

    return {
        "unit": columns[plotted[0]].unit,
        "times": times,
        "series": [
            {"label": label(*key), "kind": plan.kind, "values": [values.get(each) for each in times]}
            for key, values in list(series.items())[:MOST_SERIES]
        ],
        "left_out": max(0, len(series) - MOST_SERIES),
    }


def _end(selection: Selection, start: str) -> str:
    """Where each period is one row, a row lasts as long as its period."""
    publication = selection.publication
    is_dated = publication.time_column and publication.time_column.kind is Kind.DAY
    if is_dated and publication.window and publication.span:
        return publication.span.plus(date.fromisoformat(start)).isoformat()
    return start


def sketch(data: dict[str, Any]) -> list[str]:
    """A chart's first series as the points of SVG polylines, in a box of 100 by 30."""
    lines = []
    for series in data["series"][:SKETCH_SERIES]:
        values = [each for each in series["values"] if each is not None]
        size = -(-len(values) // SKETCH_POINTS)
        lines.append([fmean(values[at : at + size]) for at in range(0, len(values), size)])
    low, high = min(map(min, lines)), max(map(max, lines))

    def height(value: float) -> float:
        return 29 - 28 * (value - low) / (high - low) if high > low else 15

    return [
        " ".join(f"{100 * at / (len(line) - 1):.1f},{height(value):.1f}" for at, value in enumerate(line))
        for line in lines
        if len(line) > 1
    ]


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    detail: str = ""  # when, and in which series


@dataclass(frozen=True)
class Summary:
    """Of the chart's first column. Several series have no one latest value, and no mean worth giving."""

    column: Column
    lowest: Figure
    highest: Figure
    latest: Figure | None
    overall: Figure | None

    @property
    def figures(self) -> list[Figure]:
        extremes = [self.lowest, self.highest] if self.lowest.value != self.highest.value else []
        return [each for each in (self.overall, *extremes, self.latest) if each]


def summary(selection: Selection, rows: list[Row]) -> Summary | None:
    publication, names, columns = selection.publication, selection.names, selection.columns
    if not (publication.chart and publication.time_column):
        return None
    plan, time = publication.chart, names.index(publication.time_column.name)
    place, by = names.index(plan.columns[0]), names.index(plan.by) if plan.by else None
    known = [(Decimal(cell), row) for row in rows if (cell := row[place]) is not None]
    if not known:
        return None
    column, is_one_series = columns[place], by is None or len({row[by] for _value, row in known}) == 1

    def figure(name: str, value: Decimal, row: Row) -> Figure:
        about = [time] if by is None or is_one_series else [by, time]
        return Figure(
            name, _short(column, value), " · ".join(display.plain(columns[at], row[at]) for at in about)
        )

    overall, total = None, sum((value for value, _row in known), Decimal(0))
    if is_one_series and 1 < len(known) == len(rows):
        if column.unit in _SUMMABLE or (plan.kind == "bars" and not column.unit):
            overall = Figure(_("Total"), _short(column, total))
        else:
            mean = (total / len(known)).quantize(Decimal("0.01"), ROUND_HALF_UP)
            overall = Figure(_("Mean"), _short(column, mean))
    return Summary(
        column,
        figure(_("Lowest"), *min(known, key=lambda pair: pair[0])),
        figure(_("Highest"), *max(known, key=lambda pair: pair[0])),
        figure(_("Latest"), *known[-1]) if is_one_series and rows[-1][place] is not None else None,
        overall,
    )


def _short(column: Column, value: Decimal) -> str:
    """Without the zeros that make 180.000 MW look like thousands. Money keeps its cents."""
    whole, _point, fraction = f"{value or abs(value):f}".partition(".")
    fraction = fraction.rstrip("0").ljust(2 if column.unit.startswith("EUR") else 0, "0")
    return display.shown(column, f"{whole}.{fraction}".rstrip("."))
