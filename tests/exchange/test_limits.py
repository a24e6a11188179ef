"""A small file can't make the portal unpack or hold much more than itself."""

import pytest

from apps.exchange.rules import fields, limits, tables, workbooks
from apps.exchange.rules.problems import Findings, TooLarge
from apps.exchange.rules.uploads import Upload, unpacked
from tests.support.files import workbook, zipped

COLUMNS = [tables.Column("name", fields.Text())]


def faults(*archives, **options):
    uploads = [Upload.of(f"{number}.zip", zipped(files)) for number, files in enumerate(archives)]
    return [each.fault and str(each.fault) for each in unpacked(uploads, **options)]


def test_a_zip_that_swells_is_refused_unread(monkeypatch):
    monkeypatch.setattr(limits, "MESSAGE_BYTES", 100_000)
    assert faults({"a.csv": "0" * 100_000}) == [None]
    assert "over the limit of 200 times its size" in faults({"a.csv": "0" * 100_001})[0]


@pytest.mark.parametrize("limit", ["UNPACKED_BYTES", "ZIP_MEMBERS"])
def test_the_zips_of_one_upload_share_their_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    archives = [{"a.csv": "1"}] * 3
    assert faults(*archives) == [None] * 3
    assert [bool(each) for each in faults(*archives, together=True)] == [False, False, True]


def test_empty_columns_after_the_last_one_do_not_count():
    padding = "," * limits.TABLE_COLUMNS
    assert list(tables.read(f"name{padding}\na{padding}".encode(), COLUMNS, Findings()).rows["name"]) == ["a"]
    with pytest.raises(TooLarge, match="number of columns is over the limit of 1,000"):
        tables.read(f"name{padding}x\na".encode(), COLUMNS, Findings())


def test_a_sheet_has_no_more_rows_than_excel_writes(monkeypatch):
    monkeypatch.setattr(workbooks, "EXCEL_ROWS", 2)
    with pytest.raises(TooLarge, match="number of rows is over the limit of 2"):
        tables.read(workbook(Data=[["name"], [], ["a"]]), COLUMNS, Findings())


def test_a_value_beyond_a_sheets_last_column_is_not_passed_over(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_COLUMNS", 2)
    with pytest.raises(TooLarge, match="number of columns is over the limit of 2"):
        tables.read(workbook(Data=[["name"], ["a", None, "b"]]), COLUMNS, Findings())


def test_the_empty_cells_of_a_sheet_count(monkeypatch):
    data = workbook(Data=[["name", None, "note"], ["a", None, "b"]])
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 6)
    assert list(tables.read(data, COLUMNS, Findings()).rows["name"]) == ["a"]
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 5)
    with pytest.raises(TooLarge, match="number of cells"):
        tables.read(data, COLUMNS, Findings())
