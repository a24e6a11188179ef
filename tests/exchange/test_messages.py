"""What every `;`-separated message shares (Gas Code 6.2), on a kind of message made for these tests."""

from datetime import UTC, date, datetime

import pytest

from apps.core.models import Role
from apps.core.rules.gasdays import GasMonth
from apps.exchange.models import Message
from apps.exchange.rules import fields, limits, series
from apps.exchange.rules.messages import MESSAGE_ID, SENT, Item, Layout
from apps.exchange.services import kinds, references
from apps.exchange.services.intake import Outcome
from apps.exchange.services.messages import MessageKind
from tests.support.files import workbook, zipped
from tests.support.parties import as_file

LAYOUT = Layout(
    "samplecurve_{sender}_{month}.csv",
    header=(
        MESSAGE_ID,
        *SENT,
        Item("sender", "Expéditeur", fields.PARTY_ID, refers=references.party(Role.GAS_DSO)),
        Item("month", "Mois", fields.Month()),
    ),
    rows=(series.DATE, series.HOUR, Item("energy", "Energie", fields.KWH)),
    coverage=series.every_hour,
)
SENT_AT = datetime(2020, 11, 5, 9, 30, tzinfo=UTC)


def curve(month=date(2020, 10, 1), at=SENT_AT, first_wh=0):
    rows = [(day, hour, first_wh + 1500 * n) for n, (day, hour) in enumerate(GasMonth(month).hours)]
    name, data = LAYOUT.write({"sender": "GRD1", "month": month}, rows, at=at)
    return name, data.decode()


NAME, TEXT = curve()
HEADER, *ROWS = TEXT.splitlines()


@pytest.fixture(autouse=True)
def received(sample_market, monkeypatch):
    """The values of each message that got through the checks."""
    curves = []
    kind = MessageKind(
        name="samplecurve",
        title="Sample curve",
        senders=(Role.GAS_DSO,),
        staff=(Role.GAS_CLEARING,),
        position=50,
        layout=LAYOUT,
        receive=lambda content, receipt: curves.append(content.series("energy").tolist()) or "a curve",
    )
    monkeypatch.setitem(kinds._kinds, kind.name, kind)
    return curves


def test_how_a_message_is_written():
    assert HEADER == "samplecurve_GRD1_202010.csv;20201105;10:30;GRD1;202010"
    assert ROWS[1] == "20201001;02;1.500"


SAVED = {
    "as written": TEXT,
    "UTF-16": TEXT.encode("utf-16"),
    "Windows, with a comment": ("# Réseau\n" + TEXT).replace("\n", "\r\n").encode("cp1252"),
    "blank lines and a last separator": "\ufeff\n" + TEXT.replace("\n", ";\n\n"),
    "hours without their zero": TEXT.replace(";01;", ";1;"),
    "rows in another order": "\n".join([HEADER, *reversed(ROWS)]),
    "under its template's comments": LAYOUT.blank().decode() + TEXT,
}


@pytest.mark.parametrize("way", SAVED)
def test_a_message_is_known_by_its_content_however_it_was_saved(load, received, way):
    message = load("attachment.txt", SAVED[way])
    assert received == [list(range(0, 1500 * 745, 1500))]
    assert (message.sender_id, message.subject, message.period) == ("GRD1", NAME, date(2020, 10, 1))


FAULTS = {
    "decimal comma": (";1.500", ";1,5", 3, "Energie", "decimal comma"),
    "thousands": (";1.500", ";1 500.0", 3, "Energie", "thousands separator"),
    "date format": ("20201001;02", "01/10/2020;02", 3, "Date", "date format aaaammjj"),
    "separator": (ROWS[1], ROWS[1].replace(";", ","), 3, None, "separated by commas"),
    "field missing": (";02;1.500", ";02", 3, "Energie", "has 2 fields"),
    "hour 0": ("20201001;02", "20201001;00", 3, "Heure du Jour", "not a gas hour"),
    "25th hour missing": (ROWS[576] + "\n", "", 578, "Heure du Jour", "25 gas hours, and hour 25 is missing"),
    "hour repeated": (ROWS[1], f"{ROWS[1]}\n{ROWS[1]}", 4, "Heure du Jour", "repeated: line 3"),
    "impossible hour": (ROWS[1], f"{ROWS[1]}\n20201025;25;0", 4, "Heure du Jour", "no hour 25"),
    "another month": (ROWS[1], f"{ROWS[1]}\n20201101;01;0", 4, "Date", "outside October 2020"),
    "cut short": (
        "\n".join(ROWS[700:]),
        "",
        702,
        "Heure du Jour",
        "to hour 24 of 31 October 2020 are missing",
    ),
    "unknown sender": (";GRD1;", ";ALPHA;", 1, "Expéditeur", "'ALPHA' is not a gas distribution operator"),
    "half edited": ("_202010.csv", "_202009.csv", 1, "Mois", "The Message ID is"),
    "send time": ("10:30", "25:00", 1, "Heure d'envoi", "not a time"),
    "empty": (TEXT, "", 1, None, "The file is empty"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_with_its_place(refused, received, fault):
    old, new, line, field, words = FAULTS[fault]
    (problem,) = refused(NAME, TEXT.replace(old, new, 1))
    assert (problem.line, problem.field) == (line, field)
    assert words in problem.message
    assert received == []


def test_the_short_day_has_no_hour_24(load, refused):
    name, text = curve(date(2021, 3, 1))
    assert "27 March 2021 has 23 gas hours" in refused(name, text + "20210327;24;0")[0].message
    assert load(name, text).period == date(2021, 3, 1)


def test_a_workbook_is_not_a_message(refused):
    assert "this is a workbook" in refused(NAME, workbook(Data=[["a"]]))[0].message


@pytest.mark.parametrize("limit", ["MESSAGE_BYTES", "MESSAGE_ROWS"])
def test_over_a_limit(send, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 100)
    assert send(NAME, TEXT)[0].outcome == Outcome.TOO_LARGE


def test_a_party_sends_only_in_its_own_name(make_party, api_for):
    make_party("GRD2", "gas_dso")
    parties = ("GRD2", "GRD1", "GRD2", "GRD1")
    assert [api_for(party).send(NAME, TEXT).status_code for party in parties] == [403, 201, 403, 200]
    assert len(api_for("GRD1").get("/api/v1/messages/").json()["results"]) == 1


def test_a_message_that_staff_brought_in_is_its_senders(load, api_for):
    message = load(NAME, TEXT)
    assert api_for("GRD1").get(f"/api/v1/messages/{message.id}/file/").getvalue() == TEXT.encode()


def test_history_loads_in_the_order_of_its_send_times(send, received):
    later = datetime(2020, 11, 6, tzinfo=UTC)
    verdicts = send("all.zip", zipped({"a.csv": curve(at=later, first_wh=7)[1], "b.csv": TEXT}))
    assert [each.message.at for each in verdicts] == [SENT_AT, later]
    assert [values[0] for values in received] == [0, 7]


@pytest.mark.parametrize(("party", "backdated"), [("Clearing", True), ("GRD1", False)])
def test_only_staff_can_have_a_message_count_from_its_send_time(api_for, party, backdated):
    answer = api_for(party).send(NAME, TEXT, as_history=True).json()
    assert (Message.objects.get(id=answer["id"]).at == SENT_AT) is backdated


def test_in_the_browser_the_time_of_receipt_is_the_servers(client_for):
    client_for("Clearing").post("/files/send/", {"files": as_file(NAME, TEXT)})
    assert Message.objects.get(name=NAME, status="taken").at > SENT_AT
