"""Finds the table in a CSV file or a workbook, and gives its rows as text with their line numbers."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

from apps.core.rules.words import listed
from apps.exchange.rules import limits, text, workbooks
from apps.exchange.rules.problems import Findings, refusal, too_large

Row = workbooks.Row  # a line's number, and its cells

SEPARATORS = ",;\t|"
HEADER_WITHIN_LINES = 50
_OLD_OR_ENCRYPTED_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass
class Sheet:
    """One way to read a file: a separator, or one of a workbook's sheets."""

    rows: Iterator[Row]
    top: list[Row]
    separator: str | None = None
    title: str = ""

    @cached_property
    def _titles(self) -> list[set[str]]:
        """Every kind of table asks for its header in a file whose name says nothing."""
        return [{text.simplified(cell) for cell in cells} for _, cells in self.top]

    def header(self, names: Sequence[str]) -> tuple[int, Row]:
        """The row among the first that has the most of those names, and how many it has."""
        wanted = {text.simplified(name) for name in names}
        scored = [(len(wanted & titles), row) for titles, row in zip(self._titles, self.top, strict=True)]
        return max(scored, key=lambda pair: pair[0], default=(0, (1, [])))


def sheets(data: bytes, findings: Findings) -> list[Sheet]:
    if data.startswith(_OLD_OR_ENCRYPTED_WORKBOOK):
        raise refusal("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return [_workbook_sheet(*each) for each in workbooks.visible_sheets(data).items()]
    if max(data.count(b"\n"), data.count(b"\r")) > limits.TABLE_ROWS + HEADER_WITHIN_LINES:
        raise too_large("The number of rows", f"{limits.TABLE_ROWS:,}")  # without reading them first
    top = list(islice(text.lines(data, findings), HEADER_WITHIN_LINES))
    return [
        Sheet(
            rows=_csv_rows(text.lines(data, findings), separator),
            top=[(number, _one_line(line, separator)) for number, line in enumerate(top, 1)],
            separator=separator,
        )
        for separator in SEPARATORS
    ]


def find_table(data: bytes, names: Sequence[str], findings: Findings) -> tuple[Sheet, Row]:
    """The sheet that has those columns, and its header row."""
    candidates = [(*sheet.header(names), sheet) for sheet in sheets(data, findings)]
    score, header, sheet = max(candidates, key=lambda each: each[0], default=(0, (1, []), None))
    if sheet is None or not any(
        any(cell.strip() for cell in row) for *_, each in candidates for _, row in each.top
    ):
        raise refusal(f"The file is empty. It needs the columns {listed(names, most=30)}.")
    if not score:
        raise refusal(f"No header row was found. It needs the columns {listed(names, most=30)}.", 1)
    rivals = [each.title for own, _, each in candidates if own == len(names) and each.title]
    if len(rivals) > 1:
        raise refusal(f"The sheets {listed(rivals)} all have this table's columns. Keep one of them.")
    if sheet.separator:
        # Lines above the header are passed over unparsed: a title may open a quote and never close it.
        sheet.rows = _csv_rows(text.lines(data, findings), sheet.separator, skip=header[0])
    else:
        sheet.rows = (row for row in sheet.rows if row[0] > header[0])
    return sheet, header


def _one_line(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _csv_rows(lines: Iterator[str], separator: str, skip: int = 0) -> Iterator[Row]:
    end = "\0"  # no file has one, so it shows a quote that was never closed
    reader = csv.reader(chain(islice(lines, skip, None), [end]), delimiter=separator, skipinitialspace=True)
    line = skip + 1
    try:
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                raise csv.Error
            yield line, cells
            line = skip + reader.line_num + 1
    except csv.Error:
        raise refusal("A quotation mark opens here and is never closed.", line) from None


def _workbook_sheet(title: str, rows: Iterator[Row]) -> Sheet:
    top = list(islice(rows, HEADER_WITHIN_LINES))
    return Sheet(chain(top, rows), top, title=title)
