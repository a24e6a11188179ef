"""Gives the rows of an .xlsx workbook as the text that a CSV file would hold."""

import io
import warnings
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from typing import Any

from apps.core.rules.sheets import EXCEL_ROWS
from apps.exchange.rules import limits
from apps.exchange.rules.problems import Refused, refusal, too_large
from apps.exchange.rules.uploads import opened_zip

Row = tuple[int, list[str]]


def visible_sheets(data: bytes) -> dict[str, Iterator[Row]]:
    """Each one's rows, by its title."""
    import openpyxl  # here, so that commands without a workbook start sooner

    try:
        _check_sizes(data)
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed, keep_links=False)
                for computed in (True, False)
            )
    except Refused:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise refusal("This is not a workbook that can be opened. Save it again as .xlsx or CSV.") from None
    return {
        sheet.title: _sheet_rows(sheet, formulas[sheet.title])
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    }


def _check_sizes(data: bytes) -> None:
    with opened_zip(data) as archive:
        parts = archive.infolist()
    if sum(part.file_size for part in parts) > limits.UNPACKED_BYTES:
        raise too_large("The workbook, once unpacked,", f"{limits.UNPACKED_BYTES // limits.MB} MB")
    for part in parts:
        if part.file_size > max(4 * limits.MB, limits.WORKBOOK_EXPANSION * part.compress_size):
            raise too_large("The workbook, once unpacked,", f"{limits.WORKBOOK_EXPANSION} times its size")
        most = limits.WORKBOOK_STYLE_BYTES if "styles" in part.filename else limits.WORKBOOK_TEXT_BYTES
        if part.file_size > most and not part.filename.startswith("xl/worksheets/"):
            raise too_large("A part of the workbook", f"{most // limits.MB} MB")


def _sheet_rows(values: Any, formulas: Any) -> Iterator[Row]:
    number, seen, most = 0, 0, min(EXCEL_ROWS, limits.TABLE_ROWS)
    try:
        for sheet in (values, formulas):
            sheet.reset_dimensions()  # some writers state a size that is too small
        for number, (row, sources) in enumerate(
            zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1
        ):
            if number > most:
                raise too_large("The number of rows", f"{most:,}")
            if (seen := seen + len(row)) > limits.WORKBOOK_CELLS:
                raise too_large("The number of cells", f"{limits.WORKBOOK_CELLS:,}")
            if any(cell.value is not None for cell in row[limits.TABLE_COLUMNS :]):
                raise too_large("The number of columns", f"{limits.TABLE_COLUMNS:,}")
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
