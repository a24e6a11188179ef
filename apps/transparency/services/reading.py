"""Picks the versions that a query asks for, and reads their rows one version at a time."""

import json
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from django.utils import translation

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.core.services import language
from apps.transparency.declare import DECLARED, Publication
from apps.transparency.models import Content, Version, VersionQuerySet
from apps.transparency.rules import queries
from apps.transparency.rules.columns import Cell, Column, Kind
from apps.transparency.rules.periods import Span
from apps.transparency.rules.queries import BadQuery, Query

STRANGER = Actor()
# What is built whole in memory has the lower limit. One period is always served.
MOST_ROWS_HELD = 110_000
MOST_ROWS_STREAMED = 5_000_000


def public() -> list[Publication]:
    return [each for each in DECLARED.values() if each.is_public]


def restricted(actor: Actor) -> list[Publication]:
    return [each for each in DECLARED.values() if not each.is_public and each.is_open_to(actor)]


def versions_of(publication: Publication, actor: Actor) -> VersionQuerySet:
    """The only way to a publication's figures."""
    if not publication.is_open_to(actor):
        return Version.objects.none()
    return Version.objects.filter(publication=publication.slug).meant_for(actor, publication.staff)


def _folded(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


@dataclass(frozen=True)
class Selection:
    publication: Publication
    query: Query
    first: date | None
    last: date | None
    versions: list[Version]

    @cached_property
    def columns(self) -> list[Column]:
        """The declared ones, and any that only some versions have."""
        columns = {column.name: column for column in self.publication.columns}
        for version in self.versions:
            for name, label, kind, unit in version.columns:
                columns.setdefault(name, Column(name, label, Kind(kind), unit))
        return list(columns.values())

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def is_one_period(self) -> bool:
        return len({version.period for version in self.versions}) <= 1

    @property
    def whole(self) -> Span | None:
        """The day, month or year that the days asked for make up, if they do."""
        first, last = self.first, self.last
        spans = [span for span in Span if first and span.first(first) == first]
        return next((span for span in spans if first and span.plus(first) - calendar.DAY == last), None)

    @property
    def code(self) -> str:
        """The days asked for, as briefly as an address or a file name can say them."""
        if not self.first:
            return ""
        return self.whole.code(self.first) if self.whole else f"{self.first}_{self.last}"

    def limit(self, most: int) -> None:
        rows = sum(version.row_count for version in self.versions)
        if rows > most and not self.is_one_period:
            advice = "Choose a shorter one, or CSV." if most < MOST_ROWS_STREAMED else "Choose a shorter one."
            raise BadQuery(
                "to", f"The range is too wide: it has {rows} rows, and the limit is {most}. {advice}"
            )

    def parts(self) -> Iterator[tuple[Version, list[list[Cell]]]]:
        for version in self.versions:
            rows = json.loads(Content.objects.values_list("rows", flat=True).get(version=version))
            stored = [name for name, *_ in version.columns]
            if stored != self.names:
                places = [stored.index(name) if name in stored else None for name in self.names]
                rows = [[None if place is None else row[place] for place in places] for row in rows]
            yield version, self._matching(self._within(version, rows))

    def _within(self, version: Version, rows: list[list[Cell]]) -> list[list[Cell]]:
        """Cuts a period to the days asked for, where its first column is a day or an instant."""
        span, period = self.publication.span, version.period
        is_dated = self.columns[0].kind in (Kind.DAY, Kind.INSTANT)
        if not (span and period and self.first and self.last and is_dated):
            return rows
        if self.first <= period and span.plus(period) - calendar.DAY <= self.last:
            return rows
        first, last = self.first.isoformat(), self.last.isoformat()
        return [row for row in rows if first <= (row[0] or first)[:10] <= last]

    @cached_property
    def _labels(self) -> dict[str, str]:
        """A code is also found by what a page shows for it, in either language, so that files don't vary."""
        labels: dict[str, str] = {}
        for code, label in (pair for column in self.columns for pair in column.choices.items()):
            with translation.override(language.ENGLISH):
                english = str(label)
            labels[code] = f"{code} {english} {language.say(english, language.FRENCH)}"
        return labels

    def _matching(self, rows: list[list[Cell]]) -> list[list[Cell]]:
        for place, name in enumerate(self.names):
            if wanted := self.query.equal.get(name, "").casefold():
                rows = [row for row in rows if (row[place] or "").casefold() == wanted]
        if words := _folded(self.query.search).split():
            texts = (_folded(" ".join(self._labels.get(cell, cell) for cell in row if cell)) for row in rows)
            rows = [row for row, text in zip(rows, texts, strict=True) if all(word in text for word in words)]
        return rows


def select(publication: Publication, query: Query, actor: Actor = STRANGER) -> Selection:
    """Without a period, the latest that has data. With half a range, all the data on its other side."""
    versions, span = versions_of(publication, actor), publication.span
    if query.as_of:  # files give the time of publication to the second
        versions = versions.filter(published_at__lt=query.as_of + timedelta(seconds=1))
    first, last = (query.first, query.last) if span else (None, None)
    if span and not (first and last):
        newest = versions.newest().values_list("period", "row_count")
        if periods := [period for period, rows in newest if period and rows]:
            end = span.plus(periods[-1]) - calendar.DAY
            if first:
                last = max(first, end)
            elif last:
                first = min(last, periods[0])
            else:
                shown = span if query.version else publication.window or span
                first, last = shown.first(periods[-1]), shown.plus(periods[-1]) - calendar.DAY
            queries.check_range(first, last)
        else:
            first = last = first or last
    if span:
        versions = versions.filter(period__range=(span.first(first), last)) if first else versions.none()
    if query.version:
        if span and first and last and span.first(first) != span.first(last):
            raise BadQuery("version", "Versions are numbered by period. Ask for one period, or use as_of.")
        versions = versions.filter(number=query.version)
        if not versions.exists():
            raise BadQuery("version", f"There is no version {query.version} of this period.")
    return Selection(publication, query, first, last, list(versions.newest()))
