"""Picks the versions that a query asks for, and reads their rows a few at a time."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate, groupby

from django.db.models import Exists, OuterRef
from django.utils import translation

from apps.core.models import Actor
from apps.core.rules import calendar
from apps.core.services import language
from apps.transparency.declare import DECLARED, Publication
from apps.transparency.models import Content, Version, VersionQuerySet
from apps.transparency.rules import filters, queries
from apps.transparency.rules.columns import Column, Kind, Row
from apps.transparency.rules.periods import Span
from apps.transparency.rules.queries import BadQuery, Query

STRANGER = Actor()
# What is built whole in memory has the lower limit. One period is always served.
MOST_ROWS_HELD = 110_000
MOST_ROWS_STREAMED = 5_000_000
CELLS_FETCHED = 8000


def public() -> list[Publication]:
    return [each for each in DECLARED.values() if each.is_public]


def restricted(actor: Actor) -> list[Publication]:
    return [each for each in DECLARED.values() if not each.is_public and each.is_open_to(actor)]


def versions_of(publication: Publication, actor: Actor) -> VersionQuerySet:
    """The only way to a publication's figures."""
    if not publication.is_open_to(actor):
        return Version.objects.none()
    return Version.objects.filter(publication=publication.slug).meant_for(actor, publication.staff)


def _with_rows(versions: Sequence[Version]) -> Iterator[tuple[Version, list[Row]]]:
    """Fetches a few thousand cells at a time, be they one version or a year of small ones."""
    totals = accumulate(each.row_count * len(each.columns) + 1 for each in versions)
    for _, batch in groupby(zip(totals, versions, strict=True), lambda pair: pair[0] // CELLS_FETCHED):
        wanted = [version for _, version in batch]
        texts = dict(Content.objects.filter(version__in=wanted).values_list("version", "rows"))
        for version in wanted:
            yield version, json.loads(texts.pop(version.id))


@dataclass(frozen=True)
class Selection:
    publication: Publication
    query: Query
    first: date | None
    last: date | None
    versions: list[Version]
    columns: list[Column]
    tests: dict[int, filters.Test]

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

    def parts(self) -> Iterator[tuple[Version, list[Row]]]:
        """The rows asked for, by version."""
        for version, rows in self.unfiltered(self.versions):
            yield version, self.matching(rows)

    def unfiltered(self, versions: Sequence[Version]) -> Iterator[tuple[Version, list[Row]]]:
        """All that these versions have for the days asked for, in this selection's columns."""
        names = self.names
        for version, rows in _with_rows(versions):
            stored = [name for name, *_ in version.columns]
            if stored != names:
                places = [stored.index(name) if name in stored else None for name in names]
                rows = [[None if place is None else row[place] for place in places] for row in rows]
            yield version, self._within(version, rows)

    def _within(self, version: Version, rows: list[Row]) -> list[Row]:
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

    def matching(self, rows: list[Row]) -> list[Row]:
        for place, test in self.tests.items():
            rows = [row for row in rows if test(row[place])]
        if words := filters.folded(self.query.search).split():
            texts = (" ".join(self._labels.get(cell, cell) for cell in row if cell) for row in rows)
            found = map(filters.folded, texts)
            rows = [row for row, text in zip(rows, found, strict=True) if all(word in text for word in words)]
        return rows


def select(publication: Publication, query: Query, actor: Actor = STRANGER) -> Selection:
    versions, span = versions_of(publication, actor), publication.span
    if query.as_of:  # files give the time of publication to the second
        versions = versions.filter(published_at__lt=query.as_of + timedelta(seconds=1))
    first, last = _days(publication, span, query, versions) if span else (None, None)
    if span:
        versions = versions.filter(period__range=(span.first(first), last)) if first else versions.none()
    if query.version:
        if span and first and last and span.first(first) != span.first(last):
            raise BadQuery("version", "Versions are numbered by period. Ask for one period, or use as_of.")
        versions = versions.filter(number=query.version)
        if not versions.exists():
            raise BadQuery("version", f"There is no version {query.version} of this period.")
    chosen = [each for each in versions.newest() if query.status in ("", each.status)]
    columns = _columns(publication, chosen)
    tests = filters.tests(columns, query.equal, has_periods=bool(span))
    return Selection(publication, query, first, last, chosen, columns, tests)


def _days(
    publication: Publication, span: Span, query: Query, versions: VersionQuerySet
) -> tuple[date | None, date | None]:
    """Without a period, the latest that has data. With half a range, all the data on its other side."""
    first, last = query.first, query.last
    if first and last:
        return first, last
    if not (first or last) and (named := query.equal.get(publication.columns[0].name)):
        with suppress(BadQuery):  # `gas_day=2025-10-26` needs no period beside it
            return queries.days("period", named[:10])
    later = versions.filter(period=OuterRef("period"), party=OuterRef("party"), number__gt=OuterRef("number"))
    periods = versions.filter(~Exists(later), row_count__gt=0).values_list("period", flat=True)
    edge = periods.order_by("period" if last else "-period").first()
    if edge is None:
        return first or last, first or last
    if first:
        last = max(first, span.plus(edge) - calendar.DAY)
    elif last:
        first = min(last, edge)
    else:
        shown = span if query.version else publication.window or span
        first, last = shown.first(edge), shown.plus(edge) - calendar.DAY
    queries.check_range(first, last)
    return first, last


def _columns(publication: Publication, versions: list[Version]) -> list[Column]:
    """The declared ones, and any that only some versions have."""
    columns = {column.name: column for column in publication.columns}
    for name, label, kind, unit in (each for version in versions for each in version.columns):
        if name not in columns:
            columns[name] = Column(name, label, Kind(kind), unit)
    return list(columns.values())
