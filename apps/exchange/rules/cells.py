"""Finds the table in a CSV file or a workbook, and gives its rows as text with their line numbers."""

import csv
import io
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import chain, islice
from typing import Any

from apps.core.rules.words import listed
from apps.exchange.rules import limits, text
from apps.exchange.rules.problems import Findings, Refused, refusal, too_large
from apps.exchange.rules.uploads import opened_zip

Row = tuple[int, list[str]]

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

    def header(self, names: Sequence[str]) -> tuple[int, Row]:
        """The row among the first that has the most of those names, and how many it has."""
        wanted = {text.simplified(name) for name in names}
        scored = [(len(wanted & {text.simplified(cell) for cell in row[1]}), row) for row in self.top]
        return max(scored, key=lambda pair: pair[0], default=(0, (1, [])))


def sheets(data: bytes, findings: Findings) -> list[Sheet]:
    if data.startswith(_OLD_OR_ENCRYPTED_WORKBOOK):
        raise refusal("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return _workbook_sheets(data)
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


def _workbook_sheets(data: bytes) -> list[Sheet]:
    import openpyxl  # here, so that commands without a workbook start sooner

    try:
        with opened_zip(data) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                raise too_large("The workbook, once unpacked,", f"{limits.UNPACKED_BYTES // limits.MB} MB")
            for member in archive.infolist():  # openpyxl holds all but the sheets in memory
                if member.file_size > max(4 * limits.MB, limits.WORKBOOK_EXPANSION * member.compress_size):
                    raise too_large(
                        "The workbook, once unpacked,", f"{limits.WORKBOOK_EXPANSION} times its size"
                    )
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed, keep_links=False)
                for computed in (True, False)
            )
    except Refused:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise refusal("This is not a workbook that can be opened. Save it again as .xlsx or CSV.") from None
    found = []
    for sheet in values.worksheets:
        if sheet.sheet_state == "visible":
            rows = _sheet_rows(sheet, formulas[sheet.title])
            top = list(islice(rows, HEADER_WITHIN_LINES))
            found.append(Sheet(chain(top, rows), top, title=sheet.title))
    return found


def _sheet_rows(values: Any, formulas: Any) -> Iterator[Row]:
    number = 0
    try:
        for sheet in (values, formulas):
            sheet.reset_dimensions()  # some writers state a size that is too small
        for number, (row, sources) in enumerate(
            zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1
        ):
            if number > limits.TABLE_ROWS:
                raise too_large("The number of rows", f"{limits.TABLE_ROWS:,}")
            cells = []
            for cell, source in islice(zip(row, sources, strict=True), limits.TABLE_COLUMNS):
                if cell.value is None and source.data_type == "f" and cell.data_type != "str":
                    raise refusal(
                        f"Cell {source.coordinate} has a formula without a saved result. Open the workbook "
                        "in a spreadsheet program and save it again.",
                        number,
                    )
                cells.append(_cell_text(cell.value, cell.number_format or ""))
            yield number, cells
    except Refused:
        raise
    except Exception:
        raise refusal("The workbook is damaged here. Save it again as .xlsx or CSV.", number + 1) from None


def _cell_text(value: object, number_format: str) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in number_format and not {'"', "\\"} & set(number_format):
        return f"{_number_text(value * 100)}%"
    if isinstance(value, int) and set(number_format) == {"0"}:
        return str(value).zfill(len(number_format))  # a meter number shown with its leading zeros
    return _number_text(value)


def _number_text(value: float) -> str:
    written = str(value) if isinstance(value, int) else f"{value:.15g}"
    # A fourth decimal keeps a true number from being taken for one that groups thousands.
    return f"{written}0" if written[-4:-3] == "." and "e" not in written else written
