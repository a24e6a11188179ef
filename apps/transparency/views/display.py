"""Turns a selection's cells into what a page shows: a table, a chart and headline figures."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from apps.core.rules import calendar, quarters
from apps.core.services import language
from apps.transparency.declare import Publication
from apps.transparency.rules.columns import Cell, Column, Kind
from apps.transparency.services.reading import Selection

MOST_SERIES = 12
Rows = list[list[Cell]]


def page_of(publication: Publication) -> str:
    return reverse(
        "publication" if publication.is_public else "restricted-publication", args=[publication.slug]
    )


def data_of(publication: Publication) -> str:
    return reverse("api-public-data" if publication.is_public else "api-publication", args=[publication.slug])


def shown(column: Column, cell: Cell) -> str:
    if cell is None:
        return ""
    if column.kind is Kind.NUMBER:
        # Without a unit it may be a year or a version.
        text = f"{Decimal(cell):,f}".replace(",", "\N{NARROW NO-BREAK SPACE}") if column.unit else cell
        return text.replace(".", ",") if language.is_french() else text
    if column.kind is Kind.INSTANT:
        return format_html('{} {} <span class="offset">{}</span>', cell[:10], cell[11:16], cell[19:])
    if column.kind is Kind.WORDS:
        return str(language.say(column.choices.get(cell, cell)))
    if column.kind is Kind.LINK and cell.startswith("/") and cell[1:2] not in ("/", "\\"):
        return format_html('<a href="{}">{}</a>', cell, _("Open it"))
    return cell


def line(columns: list[Column], row: list[Cell]) -> list[tuple[str, str]]:
    """Each cell's class and text. An interval's end leaves out the day on which it started."""
    cells, start = [], ""
    for column, cell in zip(columns, row, strict=False):
        text, is_one_word = shown(column, cell), len(cell or "") < 40 and " " not in (cell or "")
        if column.kind is Kind.INSTANT and cell:
            if column.name == "end" and cell[:10] == start[:10]:
                text = format_html('{} <span class="offset">{}</span>', cell[11:16], cell[19:])
            start = cell
        is_unbroken = is_one_word and column.kind is not Kind.WORDS
        cells.append(("num" if column.kind is Kind.NUMBER else "text-nowrap" if is_unbroken else "", text))
    return cells


def sort_key(column: Column, cell: Cell) -> tuple[bool, Any]:
    value = column.read(cell)
    return value is None, value.casefold() if isinstance(value, str) else value


def days_name(selection: Selection) -> str:
    span, first, last = selection.publication.span, selection.first, selection.last
    if not (span and first and last):
        return ""
    if selection.whole:
        return language.say(selection.whole.words(first))
    names = {"first": language.say(calendar.day_name(first)), "last": language.say(calendar.day_name(last))}
    return _("%(first)s to %(last)s") % names


def _seconds(cell: str) -> int:
    moment = datetime.fromisoformat(cell) if len(cell) > 10 else quarters.midnight(date.fromisoformat(cell))
    return int(moment.timestamp())


def chart(selection: Selection, rows: Rows) -> dict[str, Any] | None:
    """The data of core/chart.html, and how many series were left out."""
    publication, names, columns = selection.publication, selection.names, selection.columns
    if not (publication.chart and publication.time_column):
        return None
    plan, time = publication.chart, names.index(publication.time_column.name)
    plotted = [names.index(name) for name in plan.columns]
    by, end = (names.index(name) if name in names else None for name in (plan.by, "end"))
    series: dict[tuple[Cell, int], dict[int, float]] = defaultdict(dict)
    starts, ends = set(), set()
    for row in rows:
        if not (start := row[time]):
            continue
        starts.add(second := _seconds(start))
        ends.add((None if end is None else row[end]) or start)
        for place in plotted:
            if (cell := row[place]) is not None:
                series[None if by is None else row[by], place][second] = float(cell)
    if not any(any(values.values()) for values in series.values()):
        return None
    # An interval that no other follows ends in a gap, and not in a line to the next.
    latest = max(starts)
    times = sorted(starts | {second for second in map(_seconds, ends) if second < latest})

    def label(group: Cell, place: int) -> str:
        name = "" if by is None else shown(columns[by], group)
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


def figures(selection: Selection, rows: Rows) -> list[dict[str, Any]]:
    """The latest, lowest and highest value of the chart's first column, where that is one series."""
    publication = selection.publication
    if not (publication.chart and publication.time_column):
        return []
    names, plan = selection.names, publication.chart
    place, time = names.index(plan.columns[0]), names.index(publication.time_column.name)
    known = [row for row in rows if row[place] is not None]
    if not known or (plan.by and len({row[names.index(plan.by)] for row in known}) > 1):
        return []
    column, by_value = selection.columns[place], sorted(known, key=lambda row: Decimal(row[place] or 0))
    chosen = [(_("Latest"), known[-1]), (_("Lowest"), by_value[0]), (_("Highest"), by_value[-1])]
    return [
        {
            "name": name,
            "label": column.label,
            "value": shown(column, row[place]),
            "unit": column.unit,
            "is_zero": not Decimal(row[place] or 0),
            "time": shown(publication.time_column, row[time]),
        }
        for name, row in chosen[: 3 if len(known) > 1 else 1]
    ]
