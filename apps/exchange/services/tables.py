"""Kinds of file that are tables: declared by their columns, read and exported from that."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from apps.core.models import Actor, Fact
from apps.core.rules import sheets
from apps.core.rules.errors import PortalError
from apps.core.services import bulk, facts
from apps.exchange.rules import cells, fields, tables
from apps.exchange.rules.problems import Findings, Refused
from apps.exchange.rules.tables import Column
from apps.exchange.rules.text import simplified
from apps.exchange.services import kinds
from apps.exchange.services.kinds import Kind, Receipt

Check = Callable[[pd.DataFrame, Receipt], None]

WITHDRAWN = Column(
    "withdrawn",
    fields.YesNo(),
    "1 takes back the stored row with this key.",
    may_be_absent=True,
    default=False,
)


@lru_cache(maxsize=1)
def sheets_of(head: bytes) -> list[cells.Sheet]:
    """Every kind asks about the same file in turn."""
    try:
        return cells.sheets(head, Findings())
    except Refused:
        return []


@dataclass(frozen=True, kw_only=True)
class TableKind(Kind):
    """By default, the rows are facts of `model`, added or corrected by their key."""

    columns: tuple[Column, ...]
    key: tuple[str, ...]
    model: type[Fact] | None = None
    own_rows: Check | None = None  # raises Forbidden where a sender who isn't staff reaches another's rows
    check: Check | None = None  # is given the rows in force afterwards; those stored before have line 0
    checks_across_rows: bool = True  # False where each row is right or wrong by itself
    store: Callable[[pd.DataFrame, Receipt], facts.Counts] | None = None  # in place of the default
    stored_rows: Callable[[Actor], pd.DataFrame] | None = None  # likewise, for exports

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns if column is not WITHDRAWN]

    def has_name(self, file_name: str) -> bool:
        stem, _, extension = file_name.lower().rpartition(".")
        return extension in ("csv", "xlsx", "txt", "tsv") and simplified(stem) == simplified(self.name)

    def resemblance(self, head: bytes) -> int:
        needed = [column.name for column in self.columns if not column.may_be_absent]
        return len(needed) * any(sheet.header(needed)[0] == len(needed) for sheet in sheets_of(head))

    def layout(self, data: bytes) -> "TableKind":
        """The declaration by which this file is read, for a kind that has several."""
        return self

    def take(self, data: bytes, receipt: Receipt) -> str:
        findings = receipt.findings
        table = tables.read(data, self.columns, findings)
        key = [column for name in self.key for column in self.columns if column.name == name]
        rows = table.rows if WITHDRAWN in self.columns else table.rows.assign(withdrawn=False)
        if self.own_rows and not receipt.is_staff:
            self.own_rows(rows, receipt)
        rows = tables.without_repeats(rows, key, findings)
        if findings and self.checks_across_rows:
            # Checks across rows would blame the neighbours of a row that could not be read.
            rows = rows[~rows[key[0].attribute].isin(table.unreadable[key[0].attribute].dropna())]
        del table
        receipt.subject = self.name
        if self.store:
            counts = self.store(rows, receipt)
        else:
            assert self.model is not None
            counts = merge(self.model, rows, [column.attribute for column in key], receipt, self.check)
        findings.check()
        receipt.changes.counts = dict(vars(counts))
        return str(counts)

    def export(self, actor: Actor) -> Iterator[list[object]]:
        """The rows in force that the actor may see, in the order of `header`."""
        columns = [column for column in self.columns if column is not WITHDRAWN]
        paths = {column.name: column.exported_from or column.attribute for column in columns}
        if self.stored_rows:
            frame = self.stored_rows(actor)
        else:
            assert self.model is not None
            frame = bulk.read(self.model.objects.current().visible_to(actor), *paths.values())
            frame = frame.sort_values([paths[name] for name in self.key])
        for start in range(0, len(frame), tables.BATCH_ROWS):
            batch = frame.iloc[start : start + tables.BATCH_ROWS]
            yield from map(
                list, zip(*(_exported(batch[paths[c.name]], c.field) for c in columns), strict=True)
            )

    def blank(self) -> bytes:
        return sheets.as_csv(self.header, [])

    def reference(self) -> dict[str, Any]:
        return {"file_name": f"{self.name}.csv or .xlsx", "columns": self.columns, "key": self.key}


def _exported(values: pd.Series, field: fields.Field) -> list[object]:
    codes, distinct = pd.factorize(values)
    written = [field.export(value) for value in distinct.tolist()] + [None]  # a missing value has code -1
    return [written[code] for code in codes]


def merge(
    model: type[Fact], rows: pd.DataFrame, key: list[str], receipt: Receipt, check: Check | None = None
) -> facts.Counts:
    change = facts.Merge(model, rows, key)
    if idle := int((change.rows["withdrawn"] & ~change.known).sum()):
        receipt.findings.note(f"Rows to withdraw that were not stored: {idle:,}.")
    if check:
        check(change.outcome(), receipt)
    receipt.findings.check()
    for fate, lines in change.lines().items():
        receipt.changes.mark(fate, lines)
    return change.apply(receipt.revision)


def everything() -> list[TableKind]:
    return [kind for kind in kinds.everything() if isinstance(kind, TableKind)]


def named(name: str) -> TableKind:
    kind = kinds.named(name)
    if not isinstance(kind, TableKind):
        raise PortalError(f"{kind.name} is a message, not a table. The archive has each one as it was sent.")
    return kind
