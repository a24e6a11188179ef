"""Writes tables as CSV or Excel, so that a spreadsheet never takes a user's text for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from typing import IO

from apps.core.rules.calendar import local
from apps.core.rules.errors import PortalError

Rows = Iterable[Sequence[object]]

EXCEL_ROWS = 1_048_576
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


def guard(text: str) -> str:
    """Puts an apostrophe before text that starts like a formula. `unguard` takes it off again."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return local(value).isoformat(timespec="seconds")
    if isinstance(value, Decimal):
        return f"{value:f}"
    return "" if value is None else guard(str(value))


def write_csv(target: IO[bytes], header: Sequence[str], rows: Rows) -> None:
    text = io.TextIOWrapper(target, encoding="utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guard, header))
    writer.writerows([_text(value) for value in row] for row in rows)
    text.detach()


def as_csv(header: Sequence[str], rows: Rows) -> bytes:
    buffer = io.BytesIO()
    write_csv(buffer, header, rows)
    return buffer.getvalue()


def write_xlsx(target: IO[bytes], header: Sequence[str], rows: Rows) -> None:
    # Imported here, so that commands without a workbook start sooner.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("Table")
    sheet.freeze_panes = "A2"
    for position, title in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(position)].width = max(14, len(title) + 2)

    def cell(value: object) -> object:
        if value is None or isinstance(value, Real | Decimal) or type(value) is date:
            return value
        words = _text(value) if isinstance(value, datetime) else str(value)
        words = guard(words) if words.startswith("'") else words  # reading takes one apostrophe off
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", words))
        text.data_type = "s"  # openpyxl would store a leading = as a formula
        return text

    sheet.append([cell(title) for title in header])
    for number, row in enumerate(rows, 2):
        if number > EXCEL_ROWS:
            sheet.close()
            raise PortalError(f"An Excel sheet holds {EXCEL_ROWS:,} rows at most. Choose CSV.")
        sheet.append([cell(value) for value in row])
    workbook.save(target)


WRITERS = {"csv": write_csv, "xlsx": write_xlsx}
