"""Reads a table into a typed frame. Each distinct text of a column is parsed once."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from apps.core.rules.words import count, listed, quoted
from apps.exchange.rules import cells, codepages, fields, instants, limits, spelling
from apps.exchange.rules.problems import Findings, too_large
from apps.exchange.rules.spelling import Style
from apps.exchange.rules.text import simplified

BATCH_ROWS = 20_000
_NEVER = re.compile(r"9999-?12-?31|(31[./-]12|12/31)[./-]9999")
NOTHING = {"null", "n/a", "#n/a", "na", "nan", "none", "-", "\\n"}


@dataclass(frozen=True)
class Reference:
    """Values that must name something already stored."""

    find: Callable[[list[Any]], Mapping[Any, Any]]  # from each known value to what is stored for it
    expected: str
    arrow_type: pa.DataType = pa.string()  # noqa: RUF009 - immutable

    def complaint(self, text: str) -> str:
        return f"{quoted(text)} is not {self.expected}."


@dataclass(frozen=True)
class Column:
    name: str
    field: fields.Field
    about: str = ""
    stored: str = ""  # the column's name in the frame and the model, where it differs
    may_be_empty: bool = False
    may_be_absent: bool = False
    default: Any = None
    refers: Reference | None = None
    exported_from: str = ""  # the path to the value, where a reference is stored as a number

    @property
    def attribute(self) -> str:
        return self.stored or self.name


@dataclass
class Table:
    rows: pd.DataFrame  # the rows that could be read, with their `line`
    unreadable: pd.DataFrame  # the others, with what could be read of them


def read(data: bytes, columns: Sequence[Column], findings: Findings) -> Table:
    needed = [column.name for column in columns if not column.may_be_absent]
    sheet, header = cells.find_table(data, needed, findings)
    positions = _positions(header, columns, findings)
    lines, texts = _collect(sheet.rows, header[1], positions, findings)
    distinct = {name: column.dictionary.to_pylist() for name, column in texts.items()}
    styles = _styles(columns, distinct, sheet.separator, findings)
    typed: dict[str, Any] = {"line": lines}
    bad = np.zeros(len(lines), dtype=bool)
    for column in columns:
        if column.name in texts:
            codes = texts.pop(column.name).indices.to_numpy()
        else:
            codes, distinct[column.name] = np.zeros(len(lines), dtype=np.int32), [""]
        values, complaints = _parse(column, distinct.pop(column.name), styles[column.name])
        typed[column.attribute] = values.take(codes)
        if complaints:
            wrong = np.isin(codes, list(complaints))
            faults = pd.DataFrame({"line": lines[wrong], "code": codes[wrong]})
            findings.add_rows(faults, column.name, lambda row, said=complaints: said[row.code])  # type: ignore[misc]
            bad |= wrong
    mapper = {pa.int64(): pd.Int64Dtype()}.get
    whole = pa.table(typed)
    good = whole.filter(~bad) if bad.any() else whole
    return Table(
        *(part.to_pandas(types_mapper=mapper, date_as_object=False) for part in (good, whole.filter(bad)))
    )


def _positions(header: cells.Row, columns: Sequence[Column], findings: Findings) -> dict[str, int]:
    line, titles = header
    found = [simplified(title) for title in titles]
    positions = {}
    for column in columns:
        times = found.count(simplified(column.name))
        if times == 1:
            positions[column.name] = found.index(simplified(column.name))
        elif times:
            findings.add(line, column.name, f"The header has this column {times} times.")
        elif not column.may_be_absent:
            present = listed((quoted(title) for title in titles if title.strip()), most=30)
            findings.add(line, column.name, f"The column is missing. The header has {present}.")
    findings.check()
    if unknown := [
        quoted(title) for at, title in enumerate(titles) if found[at] and at not in positions.values()
    ]:
        findings.note(f"Columns that this table doesn't have were left out: {listed(unknown)}.")
    return positions


def _collect(
    rows: Iterator[cells.Row], titles: list[str], positions: dict[str, int], findings: Findings
) -> tuple[np.ndarray, dict[str, pa.DictionaryArray]]:
    """The line numbers, and each column's trimmed texts."""
    width = max(at for at, title in enumerate(titles) if title.strip()) + 1
    if width > limits.TABLE_COLUMNS:
        raise too_large("The number of columns", f"{limits.TABLE_COLUMNS:,}")
    lines = [np.zeros(0, dtype=np.int64)]
    chunks = {name: [pa.array([], pa.string()).dictionary_encode()] for name in positions}
    usable = _usable(rows, titles, width, findings)
    while batch := list(islice(usable, BATCH_ROWS)):
        lines.append(np.array([line for line, _ in batch], dtype=np.int64))
        for name, at in positions.items():
            texts = pa.array([row[at] for _, row in batch], pa.string())
            chunks[name].append(pc.utf8_trim_whitespace(texts).dictionary_encode())
    return np.concatenate(lines), {
        name: pa.chunked_array(chunks.pop(name)).combine_chunks() for name in positions
    }


def _usable(
    rows: Iterator[cells.Row], titles: list[str], width: int, findings: Findings
) -> Iterator[cells.Row]:
    for number, (line, row) in enumerate(rows, 1):
        if number > limits.TABLE_ROWS:
            raise too_large("The number of rows", f"{limits.TABLE_ROWS:,}")
        if row == titles or not any(map(str.strip, row)):
            continue
        if len(row) < width:
            row += [""] * (width - len(row))
        elif len(row) > width and not any(map(str.strip, row[width:])):
            row = row[:width]  # a batch of rows is held in memory
        elif len(row) > width:
            findings.add(
                line,
                None,
                f"The row has {count(len(row), 'value')}, and the header {count(width, 'column')}. A value "
                "that holds the separator, such as a number with a decimal comma, needs quotation marks.",
            )
            continue
        yield line, row


def _styles(
    columns: Sequence[Column], distinct: dict[str, list[str]], separator: str | None, findings: Findings
) -> dict[str, Style]:
    """Settles 1.234 and 01/02/2020 by the column's other values, then the file's, then its separator."""

    def of_type(kind: type) -> dict[str, list[str]]:
        return {each.name: distinct.get(each.name, []) for each in columns if isinstance(each.field, kind)}

    marks = {name: spelling.decimal_marks(texts) for name, texts in of_type(fields.Number).items()}
    file_marks = set().union(*marks.values()) or ({"."} if separator == "," else set())
    dates = [*of_type(fields.Day).values(), *map(instants.dates_of, of_type(instants.Instant).values())]
    orders = set().union(*map(spelling.day_orders, dates))
    if orders == {None} and separator == ";":
        orders.add(True)
        findings.note("Dates like 01/02/2020 were read with the day first, as is usual with semicolons.")
    proven = orders - {None}
    day_first = proven.pop() if len(proven) == 1 else None
    styles = {}
    for column in columns:
        own = marks.get(column.name) or file_marks
        unproven_comma = not any(marks.values()) and any(
            "," in text for text in distinct.get(column.name, [])
        )
        mark = next(iter(own)) if len(own) == 1 and not unproven_comma else None
        styles[column.name] = Style(decimal_mark=mark, day_first=day_first)
    return styles


def _means_nothing(column: Column, text: str) -> bool:
    """Other systems write an open end as the last day of the year 9999. NA may be something's id."""
    if isinstance(column.field, fields.Day) and _NEVER.match(text):
        return True
    if isinstance(column.field, fields.Text) or text.lower() not in NOTHING:
        return False
    return not (
        column.refers and isinstance(column.field, fields.Code) and column.refers.find([text]).get(text)
    )


def _parse(column: Column, texts: list[str], style: Style) -> tuple[pa.Array, dict[int, str]]:
    values: list[Any] = []
    complaints: dict[int, str] = {}
    optional = column.may_be_empty or column.may_be_absent
    for code, text in enumerate(texts):
        value = column.default
        if codepages.is_unread(text):
            is_shown = len(complaints) < limits.PROBLEMS  # to try every code page on a word takes time
            complaints[code] = codepages.complaint(text) if is_shown else codepages.UNSETTLED
        elif text and not (optional and _means_nothing(column, text)):
            try:
                value = column.field.parse(text, style)
            except ValueError as error:
                complaints[code] = str(error)
        elif not optional:
            complaints[code] = "The value is missing."
        values.append(value)
    if column.refers is None:
        return pa.array(values, column.field.arrow_type), complaints
    known = column.refers.find([value for value in values if value is not None])
    for code, value in enumerate(values):
        if value is not None and value not in known:
            complaints[code] = column.refers.complaint(texts[code])
    return pa.array([known.get(value) for value in values], column.refers.arrow_type), complaints


def without_repeats(rows: pd.DataFrame, key: Sequence[Column], findings: Findings) -> pd.DataFrame:
    """Drops a row that repeats another whole. One that repeats only its key is a fault."""
    names = [column.attribute for column in key]
    involved = rows.duplicated(names, keep=False)
    if not involved.any():
        return rows
    differing = rows[involved].drop_duplicates([name for name in rows.columns if name != "line"])
    differing = differing.assign(earlier=differing.groupby(names)["line"].transform("min"))
    findings.add_rows(
        differing[differing["line"] > differing["earlier"]],
        key[-1].name,
        lambda row: f"Line {row.earlier} has the same {listed(c.name for c in key)}, with other values.",
    )
    return rows.drop_duplicates(names)
