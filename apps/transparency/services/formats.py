"""A selection as CSV, JSON or Excel. None of them varies by language."""

import csv
import io
import json
from collections.abc import Iterator
from datetime import date
from typing import Any

from apps.core.rules import calendar, quarters, sheets
from apps.transparency.declare import VERSION_COLUMNS, Publication
from apps.transparency.models import Version
from apps.transparency.rules.columns import Column, Kind, Row
from apps.transparency.services.reading import Selection


def header(selection: Selection) -> list[str]:
    return [column.name for column in _columns(selection)]


def _columns(selection: Selection) -> list[Column]:
    return [*selection.columns, *VERSION_COLUMNS]


def _parts(selection: Selection, origin: str) -> Iterator[list[Row]]:
    """Rows with their version, and with links that work from anywhere."""
    links = [place for place, column in enumerate(selection.columns) if column.kind is Kind.LINK]
    for version, rows in selection.parts():
        ending = [str(version.number), version.status, quarters.iso(version.published_at)]
        for row in rows:
            row.extend(ending)
            for place in links:
                row[place] = row[place] and f"{origin}{row[place]}"
        yield rows


def as_csv(selection: Selection, origin: str) -> Iterator[bytes]:
    yield sheets.as_csv(header(selection), [])
    texts = [place for place, each in enumerate(selection.columns) if each.kind in (Kind.TEXT, Kind.WORDS)]
    for rows in _parts(selection, origin):
        for row in rows:
            for place in texts:
                row[place] = sheets.guard(row[place] or "")
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(rows)
        yield buffer.getvalue().encode()


def as_json(selection: Selection, origin: str, today: date) -> Iterator[bytes]:
    """Numbers are written as they were published, and never pass through a float."""
    about = describe(selection.publication, today, selection.columns) | {
        "from": selection.first and selection.first.isoformat(),
        "to": selection.last and selection.last.isoformat(),
        "versions": [describe_version(version) for version in selection.versions],
    }
    yield f'{json.dumps(about, ensure_ascii=False)[:-1]}, "rows": ['.encode()
    keys = [(f"{json.dumps(each.name)}: ", each.kind is Kind.NUMBER) for each in _columns(selection)]

    def written(row: Row) -> str:
        pairs = (
            key + (cell if is_number and cell else json.dumps(cell, ensure_ascii=False))
            for (key, is_number), cell in zip(keys, row, strict=True)
        )
        return f"\n{{{', '.join(pairs)}}}"

    separator = ""
    for rows in filter(None, _parts(selection, origin)):
        yield (separator + ",".join(map(written, rows))).encode()
        separator = ","
    yield b"\n]}\n"


def as_values(selection: Selection, origin: str) -> Iterator[list[object]]:
    columns = _columns(selection)
    for rows in _parts(selection, origin):
        for row in rows:
            yield [column.read(cell) for column, cell in zip(columns, row, strict=True)]


def describe(publication: Publication, today: date, columns: list[Column] | None = None) -> dict[str, Any]:
    return {
        "slug": publication.slug,
        "topic": publication.topic.value,
        "title": str(publication.title),
        "meaning": str(publication.meaning),
        "source": publication.source,
        "schedule": str(publication.schedule_on(today)),
        "span": publication.span,
        "time_zone": calendar.LUXEMBOURG.key,
        "columns": [
            {"name": each.name, "label": str(each.label), "type": each.kind, "unit": each.unit}
            for each in (*(columns or publication.columns), *VERSION_COLUMNS)
        ],
    }


def describe_version(version: Version) -> dict[str, Any]:
    return {
        "period": version.period and version.period.isoformat(),
        **({"party": version.party} if version.party else {}),
        "version": version.number,
        "status": version.status,
        "published_at": quarters.iso(version.published_at),
        "rows": version.row_count,
        "withheld": version.withheld,
        "note": version.note,
    }
