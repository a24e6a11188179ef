"""Reads and writes the Gas Code's `;`-separated messages from their declarations (Gas Code 6.2)."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints
from apps.core.rules.words import count, listed, term
from apps.exchange.rules import codepages, fields, limits, text
from apps.exchange.rules.problems import Findings, Refused, refusal, too_large
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.tables import Reference

STRICT = Style(strict=True)
Known = dict[tuple[str, str], Any]  # what each text of a column has been read as: most of them repeat
_OTHER_SEPARATORS = {",": term("commas"), "\t": term("tabs"), "|": "vertical bars"}


@dataclass(frozen=True)
class Item:
    key: str
    label: str  # the Code's name for it
    field: fields.Field
    may_be_empty: bool = False
    refers: Reference | None = None


MESSAGE_ID = Item("message_id", "Message ID", fields.Text())
SENT = (Item("sent_on", "Date d'envoi", fields.Day()), Item("sent_time", "Heure d'envoi", fields.Clock()))


@dataclass
class Record:
    """One line. A value that could not be read is absent."""

    line: int
    values: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]


@dataclass
class Content:
    header: Record
    rows: list[Record] = field(default_factory=list)

    def __getitem__(self, key: str) -> Any:
        return self.header[key]

    @property
    def sent_at(self) -> datetime:
        return calendar.instant(self["sent_on"], self["sent_time"])

    def series(self, key: str) -> Ints:
        return np.array([row[key] or 0 for row in self.rows], dtype=np.int64)


# Checks that the rows cover their period, and puts them in order.
Coverage = Callable[[Content, Findings], None]


@dataclass(frozen=True)
class Layout:
    file_name: str  # with the header's keys in braces
    header: tuple[Item, ...]
    rows: tuple[Item, ...] = ()
    coverage: Coverage | None = None

    @cached_property
    def name_pattern(self) -> re.Pattern[str]:
        digits = {"month": "[0-9]{6}", "sent_on": "[0-9]{8}"}
        parts = re.split(r"\{(\w+)\}", self.file_name)
        return re.compile(
            "".join(
                f"(?P<{part}>{digits.get(part, '.+')})" if at % 2 else re.escape(part)
                for at, part in enumerate(parts)
            ),
            re.IGNORECASE,
        )

    def name_for(self, header: Mapping[str, Any]) -> str:
        written = {
            item.key: item.field.write(header[item.key])
            for item in self.header
            if item.key in self.name_pattern.groupindex
        }
        return self.file_name.format_map(written or {key: f"{value:%Y%m}" for key, value in header.items()})

    def label(self, key: str) -> str:
        return next(item.label for item in (*self.header, *self.rows) if item.key == key)

    def read(self, data: bytes, findings: Findings) -> Content:
        """Reads what can be read, and leaves the faults in `findings`."""
        if len(data) > limits.MESSAGE_BYTES:
            raise too_large("The message", f"{limits.MESSAGE_BYTES // limits.MB} MB")
        lines = _records(data, findings)
        content = Content(Record(1, {}))
        if self.header:
            first = next(lines, None)
            if first is None:
                raise refusal("The file is empty.", 1)
            content.header = _parse(*first, self.header, findings)
            if len(first[1]) == 1 < len(self.header):
                findings.check()  # with another separator, every line would have the same fault
        known: Known = {}
        for line, cells in lines:
            if len(content.rows) == limits.MESSAGE_ROWS:
                raise too_large("The number of rows", f"{limits.MESSAGE_ROWS:,}")
            content.rows.append(_parse(line, cells, self.rows, findings, known=known))
        if self.coverage:
            self.coverage(content, findings)
        return content

    def peek(self, head: bytes) -> Content | None:
        """The header alone, without a word on its faults or a look at the database."""
        try:
            line, cells = next(_records(head, Findings()))
        except (Refused, StopIteration):
            return None
        return Content(_parse(line, cells, self.header, Findings(), resolve=False))

    def write(
        self, header: Mapping[str, Any], rows: Iterable[Sequence[Any]], *, at: datetime
    ) -> tuple[str, bytes]:
        """The file's name and bytes."""
        sent = calendar.local(at)
        values = {"sent_on": sent.date(), "sent_time": sent.time(), **header}
        name = self.name_for(values)
        records = [
            _written([{"message_id": name, **values}.get(item.key) for item in self.header], self.header)
        ]
        records += [_written(row, self.rows) for row in rows]
        return name, _joined(record for record in records if record)

    def blank(self) -> bytes:
        """A template: comments that name the fields."""
        parts = (self.header, self.rows)
        return "".join(f"# {';'.join(item.label for item in items)}\n" for items in parts if items).encode()


def _written(values: Sequence[Any], items: Sequence[Item]) -> list[str]:
    return [
        "" if value is None else item.field.write(value) for value, item in zip(values, items, strict=True)
    ]


def _joined(records: Iterable[list[str]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=";", lineterminator="\n").writerows(records)
    return buffer.getvalue().encode()


def _records(data: bytes, findings: Findings) -> Iterator[tuple[int, list[str]]]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise refusal("A message is a CSV file, and this is a workbook (Gas Code 6.2.1).")
    for number, line in enumerate(text.lines(data, findings), 1):
        cells = [
            cell.strip()
            for cell in next(csv.reader([line.strip()], delimiter=";", skipinitialspace=True), [])
        ]
        if any(cells) and not cells[0].startswith("#"):
            yield number, cells


def _parse(
    line: int,
    cells: list[str],
    items: Sequence[Item],
    findings: Findings,
    *,
    resolve: bool = True,
    known: Known | None = None,
) -> Record:
    record, known = Record(line, {}), {} if known is None else known
    filled = max(at for at, cell in enumerate(cells) if cell) + 1
    least = max((at + 1 for at, item in enumerate(items) if not item.may_be_empty), default=0)
    if filled == 1 < least and (
        others := [name for mark, name in _OTHER_SEPARATORS.items() if mark in cells[0]]
    ):
        findings.add(
            line, None, f"The fields are separated by {others[0]}. The separator is ';' (Gas Code 6.2.1)."
        )
        return record
    if filled > len(items) or len(cells) < least:
        expected = f"{count(len(items), 'field')}: {listed((item.label for item in items), most=40)}"
        label = items[len(cells)].label if len(cells) < least else None
        findings.add(line, label, f"The line has {count(filled, 'field')}, and should have {expected}.")
        return record
    for item, cell in zip(items, cells + [""] * len(items), strict=False):
        try:
            if (item.key, cell) not in known:
                known[item.key, cell] = _value(item, cell, resolve)
            record.values[item.key] = known[item.key, cell]
        except ValueError as error:
            findings.add(line, item.label, str(error))
    return record


def _value(item: Item, cell: str, resolve: bool) -> Any:
    if not cell:
        if item.may_be_empty:
            return None
        raise ValueError("The value is missing.")
    if codepages.is_unread(cell):
        raise ValueError(codepages.complaint(cell))
    value = item.field.parse(cell, STRICT)
    if item.refers is None or not resolve:
        return value
    known = item.refers.find([value])
    if value not in known:
        raise ValueError(item.refers.complaint(cell))
    return known[value]


def first_field(head: bytes) -> str:
    """Most messages start with their own file name."""
    try:
        return re.split(r"[,\t|]", next(_records(head, Findings()))[1][0])[0]
    except (Refused, StopIteration):
        return ""


def first_width(head: bytes) -> int:
    """How many fields the first record has, empty ones included."""
    try:
        return len(next(_records(head, Findings()))[1])
    except (Refused, StopIteration):
        return 0


def month_of(content: Content) -> date | None:
    return content.header.values.get("month")
