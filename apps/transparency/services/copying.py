"""Keeps a copy of each edition that differs from its last version."""

import hashlib
import json
from datetime import date, datetime
from functools import cached_property

from apps.transparency.declare import Aggregate, Edition, Publication
from apps.transparency.models import Content, Version
from apps.transparency.rules import sums
from apps.transparency.rules.columns import Column, Row, identity

Key = tuple[date | None, str]  # a period, and a party

BATCH_CHARACTERS = 4 << 20


class Copier:
    """Writes in batches: years of daily history are thousands of small versions."""

    def __init__(self, publication: Publication, at: datetime, ledger: sums.Ledger) -> None:
        self.publication, self.at, self.ledger = publication, at, ledger
        self.stored = Version.objects.filter(publication=publication.slug)
        self.made: list[Version] = []
        self.waiting: list[Content] = []
        self.size = 0

    @cached_property
    def last(self) -> dict[Key, tuple[int, str, bool]]:
        rows = self.stored.newest().values_list("period", "party", "number", "digest", "is_final")
        return {
            (period, party): (number, digest, is_final) for period, party, number, digest, is_final in rows
        }

    @cached_property
    def met(self) -> set[tuple[date | None, str, datetime | None]]:
        return set(self.stored.exclude(due_at=None).values_list("period", "party", "due_at"))

    def offer(self, edition: Edition, period: date | None) -> None:
        columns = (*self.publication.columns, *edition.more_columns)
        rows, withheld = self._cells(edition, period, columns)
        text = json.dumps(rows, ensure_ascii=False, separators=(",", ":"))
        digest = hashlib.sha256(f"{[column.name for column in columns]}{text}".encode()).hexdigest()
        key = (period, edition.party)
        number, *state = self.last.get(key, (0,))
        if state == [digest, edition.final] or not (number or rows):
            return
        self.last[key] = (number + 1, digest, edition.final)
        version = Version(
            publication=self.publication.slug,
            period=period,
            party=edition.party,
            number=number + 1,
            is_final=edition.final,
            note=edition.note,
            published_at=self.at,
            due_at=self._due(edition, period, is_first=not number),
            columns=[[each.name, str(each.label), each.kind, each.unit] for each in columns],
            digest=digest,
            row_count=len(rows),
            withheld=withheld,
        )
        self.waiting.append(Content(version=version, rows=text))
        self.size += len(text)
        if self.size > BATCH_CHARACTERS:
            self.finish()

    def _cells(
        self, edition: Edition, period: date | None, columns: tuple[Column, ...]
    ) -> tuple[list[Row], int]:
        """The rows as they are stored, and how many sums were withheld from them."""
        rows, withheld = [], 0
        for values in edition.rows() if callable(edition.rows) else edition.rows:
            totals = {place: each for place, each in enumerate(values) if isinstance(each, Aggregate)}
            row = [
                column.write(value.value if isinstance(value, Aggregate) else value)
                for column, value in zip(columns, values, strict=True)
            ]
            for place, total in totals.items():
                name = f"{period} {edition.party} {identity(columns, row)} {columns[place].name}"
                if (cell := row[place]) and not sums.disclose(self.ledger, name, cell, total.parties):
                    row[place] = None
                    withheld += 1
            rows.append(row)
        return rows, withheld

    def _due(self, edition: Edition, period: date | None, *, is_first: bool) -> datetime | None:
        """Only the first version for a deadline is judged by it. A correction is not late."""
        if due_at := edition.due() if callable(edition.due) else edition.due:
            return None if (period, edition.party, due_at) in self.met else due_at
        deadline = self.publication.deadline
        return deadline(period) if deadline and period and is_first else None

    def finish(self) -> list[Version]:
        self.made += Version.objects.bulk_create(content.version for content in self.waiting)
        Content.objects.bulk_create(self.waiting)
        self.waiting, self.size = [], 0
        return self.made
