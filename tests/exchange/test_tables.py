"""Tables as people save them give what clean ones give, or an error that names the place and the cause."""

import codecs
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.rules import sheets
from apps.exchange.rules import fields, limits, tables
from apps.exchange.rules.problems import Findings, Refused, TooLarge
from apps.exchange.rules.tables import Column
from tests.support.files import workbook

COLUMNS = (Column("name", fields.Text()), Column("valid_from", fields.Day()), Column("kwh", fields.KWH))
CLEAN = "name,valid_from,kwh\nRéseau Süd,2020-10-01,1234.5\nÉnergie,2020-10-31,-0.25\n"
ROWS = [("Réseau Süd", date(2020, 10, 1), 1_234_500), ("Énergie", date(2020, 10, 31), -250)]
FRENCH = "name;valid_from;kwh\r\nRéseau Süd;01/10/2020;1234,5\r\nÉnergie;31/10/2020;-0,25\r\n"
SHEET = [["name", "valid_from", "kwh"], *([name, day, wh / 1000] for name, day, wh in ROWS)]


def read(content, findings=None):
    findings = Findings() if findings is None else findings
    rows = tables.read(content.encode() if isinstance(content, str) else content, COLUMNS, findings).rows
    rows = tables.without_repeats(rows, COLUMNS[:2], findings)
    findings.check()
    return [(row.name, row.valid_from.date(), row.kwh) for row in rows.itertuples()]


def problems(content):
    with pytest.raises(Refused) as refusal:
        read(content)
    return refusal.value.problems


SAVED = {
    "clean": CLEAN,
    **{name: FRENCH.encode(name) for name in ("utf-8-sig", "cp1252", "cp850", "mac_roman", "utf-32")},
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16, high byte first": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "two encodings pasted together": CLEAN.encode().replace("Énergie".encode(), "Énergie".encode("cp1252")),
    "two encodings in one line": CLEAN.encode().replace("ü".encode(), "ü".encode("cp1252")),
    "accents apart from their letters": CLEAN.replace("é", "e\u0301"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "vertical bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "a title": 'Export of "October;;\n;;\n' + FRENCH,
    "Excel's separator line": "sep=;\n" + FRENCH,
    "empty rows and columns": FRENCH.replace("\r\n", ";;\r\n;;;;\r\n\r\n"),
    "two files joined": CLEAN + CLEAN,
    "other order and case": "KWH,Valid From,Name\n1234.5,2020-10-01,Réseau Süd\n-.25,2020-10-31,Énergie",
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("-0.25", '"-0,25"'),
    "German thousands": FRENCH.replace("1234,5", "1.234,50"),
    "French thousands": FRENCH.replace("1234,5", "1\u202f234,5").replace("-", "−"),
    "English thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "units": CLEAN.replace("1234.5", "1234.5 kWh"),
    "scientific": CLEAN.replace("1234.5", "1.2345E+03"),
    "dotted dates": FRENCH.replace("/", "."),
    "month first": CLEAN.replace("2020-10-01", "10/1/2020").replace("2020-10-31", "10/31/20"),
    "named months": CLEAN.replace("2020-10-01", "1er octobre 2020").replace("2020-10-31", "31-Okt-20"),
    "dates with midnight": CLEAN.replace("-01,", "-01 00:00:00,").replace("-31,", "-31T00:00,"),
    "dates as serial numbers": CLEAN.replace("2020-10-01", "44105").replace("2020-10-31", "20201031"),
    "Excel": workbook(Data=SHEET),
    "Excel with a title and notes": workbook(Notes=[["Read me"]], Data=[["October"], [], *SHEET, []]),
    "Excel with binary noise": workbook(Data=[*SHEET[:2], ["Énergie", ROWS[1][1], 0.05 - 0.1 - 0.2]]),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_table_saved_another_way(way):
    assert read(SAVED[way]) == ROWS


def test_windows_text_that_is_partly_utf_8_by_chance():
    assert read("name;valid_from;kwh\n«ÉTÉ»;2020-01-01;1".encode("cp1252"))[0][0] == "«ÉTÉ»"


def test_what_was_assumed_is_noted():
    findings = Findings()
    assert read("name;valid_from;kwh;remark\nÉ;01/02/2020;1;x".encode("cp1252"), findings)[0][1] == date(
        2020, 2, 1
    )
    assert [words in " ".join(findings.notes) for words in ("Windows-1252", "'remark'", "day first")] == [
        True
    ] * 3


@pytest.mark.parametrize(
    ("content", "wh"),
    [
        ("name,valid_from,kwh\na,2020-01-01,1.234", 1_234),
        ("name;valid_from;kwh\na;2020-01-01;1.234\nb;2020-01-01;0,5", 1_234_000),
        ("name;valid_from;kwh\na;2020-01-01;1,234\nb;2020-01-01;0,5", 1_234),
        ("name;valid_from;kwh\na;2020-01-01;1,234\nb;2020-01-01;5000", 1_234),
        (workbook(Data=[SHEET[0], ["a", "2020-01-01", 1.234]]), 1_234),
    ],
    ids=["commas separate", "thousands", "decimals", "no grouping", "Excel"],
)
def test_three_digits_after_a_mark_are_settled_by_the_rest_of_the_file(content, wh):
    assert read(content)[0][2] == wh


HEAD = "name,valid_from,kwh\n"
FAULTS = {
    "empty": ("", None, None, "The file is empty"),
    "no header": ("a,2020-01-01,1", 1, None, "No header row"),
    "missing column": ("Title\nname,valid_from\n", 2, "kwh", "The column is missing"),
    "repeated column": ("name,valid_from,kwh,kWh\n", 1, "kwh", "2 times"),
    "missing value": (HEAD + "a,2020-01-01", 2, "kwh", "The value is missing"),
    "not a number": (HEAD + "a,2020-01-01,NaN", 2, "kwh", "'NaN' is not a number"),
    "too large": (HEAD + "a,2020-01-01,1e30", 2, "kwh", "is not between"),
    "too fine": (HEAD + "a,2020-01-01,0.0005", 2, "kwh", "more than 3 decimals"),
    "open mark": ("name;valid_from;kwh\na;2020-01-01;1.234", 2, "kwh", "could be 1.234 or 1234"),
    "bare decimal comma": (HEAD + "a,2020-01-01,1,5", 2, None, "needs quotation marks"),
    "open date": (HEAD + "a,01/02/2020,1", 2, "valid_from", "the day or the month first"),
    "no such day": (HEAD + "a,2021-02-29,1", 2, "valid_from", "not a day of the calendar"),
    "a time of day": (HEAD + "a,2020-01-01 23:00,1", 2, "valid_from", "is not a date"),
    "a year mistyped": (HEAD + "a,0202-01-01,1", 2, "valid_from", "not between 1970 and 2199"),
    "same key": (HEAD + "a,2020-01-01,1\n\na,1.1.2020,2", 4, "valid_from", "Line 2 has the same"),
    "after a value of two lines": (HEAD + '"a\nb",2020-01-01,1\nc,2020-01-01,x', 4, "kwh", "not a number"),
    "open quote": (HEAD + '"a,2020-01-01,1\nb,2020-01-01,1\n', 2, None, "never closed"),
    "binary": (b"%PDF-1.7\n\x00\x01\x02 and more", 2, None, "not a text file"),
    "cut UTF-16": (CLEAN.encode("utf-16")[:-1], None, None, "cut short"),
    "old Excel": (b"\xd0\xcf\x11\xe0" + bytes(99), None, None, "old .xls workbook"),
    "cut workbook": (SAVED["Excel"][:900], None, None, "not a workbook that can be opened"),
    "two sheets": (workbook(Old=SHEET, New=SHEET), None, None, "The sheets Old and New"),
    "unsaved formula": (workbook(Data=[SHEET[0], ["a", "2020-01-01", "=1+1"]]), 2, None, "Cell C2"),
    "Excel error": (workbook(Data=[[], SHEET[0], ["a", "2020-01-01", "#REF!"]]), 3, "kwh", "'#REF!'"),
    "Excel time": (
        workbook(Data=[SHEET[0], ["a", datetime.fromisoformat("2020-01-01T13:00"), 1]]),
        2,
        "valid_from",
        "not a date",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_place(fault):
    content, line, field, words = FAULTS[fault]
    (problem,) = problems(content)
    assert (problem.line, problem.field) == (line, field)
    assert words in problem.message


def test_all_faults_come_at_once_in_the_order_of_the_lines():
    found = problems(HEAD + "a,2020-01-01,x\n,never,1\nb,2020-01-01,1,2\n")
    assert [(each.line, each.field) for each in found] == [
        (2, "kwh"),
        (3, "name"),
        (3, "valid_from"),
        (4, None),
    ]


def test_beyond_the_cap_faults_are_counted():
    *shown, rest = problems(HEAD + "a,never,x\n" * 1500)
    assert [each.line for each in shown] == [2 + number // 2 for number in range(limits.PROBLEMS)]
    assert rest.message == "2,900 more problems are not shown."


@pytest.mark.parametrize("way", ["clean", "Excel"])
def test_too_many_rows(monkeypatch, way):
    monkeypatch.setattr(limits, "TABLE_ROWS", 1)
    with pytest.raises(TooLarge, match="number of rows is over the limit of 1"):
        read(SAVED[way])


def test_rows_are_read_alike_across_batches(monkeypatch):
    monkeypatch.setattr(tables, "BATCH_ROWS", 1)
    assert read(CLEAN) == ROWS


@given(
    st.lists(
        st.tuples(
            st.text("aé=+-@'\";, 1", min_size=1).map(str.strip).filter(bool),
            st.dates(date(1970, 1, 1), date(2199, 12, 31)),
            st.integers(-(10**13), 10**13),
        ),
        unique_by=lambda row: row[:2],
        max_size=4,
    )
)
def test_what_is_exported_is_read_back(rows):
    written = [(name, day, fields.KWH.export(wh)) for name, day, wh in rows]
    assert read(sheets.as_csv([column.name for column in COLUMNS], written)) == rows


@given(
    st.binary(max_size=60) | st.text("a1,;.\"'\n\r\t -/é\ufeff", max_size=60).map(str.encode), st.booleans()
)
def test_any_bytes_are_read_or_refused_with_a_cause(tail, with_header):
    try:
        assert all(isinstance(wh, int) for *_, wh in read(HEAD.encode() * with_header + tail))
    except Refused as refusal:
        assert all(problem.message for problem in refusal.problems)
