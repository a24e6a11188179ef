import io
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.rules import sheets
from apps.core.rules.errors import PortalError


def written_cells(*values):
    target = io.BytesIO()
    sheets.write_xlsx(target, ["title"] * len(values), [values])
    return openpyxl.load_workbook(target).active[2]


@given(st.text("'=+-@\t1.a"))
def test_guarded_text_comes_back_as_it_was(text):
    assert sheets.unguard(sheets.guard(text)) == text


def test_text_is_never_a_formula_in_csv_and_a_negative_number_stays_one():
    row = ["=1+1", "@Home", "-1.50", Decimal("-1E+2"), None]
    assert sheets.as_csv(["a", "=b"], [row]) == b"a,'=b\n'=1+1,'@Home,-1.50,-100,\n"


def test_text_is_never_a_formula_in_a_workbook():
    assert [(cell.value, cell.data_type) for cell in written_cells("=1+1", "007", "a\x07b")] == [
        ("=1+1", "s"),
        ("007", "s"),
        ("a b", "s"),
    ]


def test_numbers_and_days_keep_their_types_in_a_workbook():
    cells = written_cells(3, np.int64(4), Decimal("-1.25"), date(2020, 10, 24))
    assert [cell.data_type for cell in cells] == ["n", "n", "n", "d"]


def test_an_instant_is_written_in_luxembourg_time_with_its_offset():
    rows = [[datetime(2020, 10, 25, hour, tzinfo=UTC)] for hour in (0, 1)]
    assert sheets.as_csv(["start"], rows) == b"start\n2020-10-25T02:00:00+02:00\n2020-10-25T02:00:00+01:00\n"


def test_a_table_too_long_for_excel_is_not_cut_short(monkeypatch):
    monkeypatch.setattr(sheets, "EXCEL_ROWS", 3)
    with pytest.raises(PortalError, match="Choose CSV"):
        sheets.write_xlsx(io.BytesIO(), ["n"], [[1], [2], [3]])
