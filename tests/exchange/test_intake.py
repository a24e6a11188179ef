"""The one door: archived byte for byte, taken whole or not at all."""

import zipfile
from datetime import UTC, datetime

import pytest
from django.db import DatabaseError, transaction

from apps.core.models import ParameterValue, Party, Revision
from apps.core.services import background
from apps.exchange.models import Message
from apps.exchange.rules import limits
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import archive, directory, intake
from apps.exchange.services.intake import Outcome
from tests.support.files import workbook, zipped
from tests.support.samples import MARKET, fees

NOW = datetime(2020, 11, 9, 8, tzinfo=UTC)
NEW_PARTY = "id,name,roles\nGAMMA,Gamma,gas_supplier\n"

pytestmark = pytest.mark.usefixtures("fee_job")


def test_a_file_is_archived_byte_for_byte_with_its_sender_and_time(load, monkeypatch):
    monkeypatch.setattr(archive, "CHUNK_BYTES", 7)
    data = "id;name;roles\r\nGAMMA;Gamma Énergie;gas_supplier\r\n".encode("cp1252")
    message = Message.objects.get(id=load("parties.csv", data, by="Clearing", at=NOW).id)
    assert archive.read(message.blob) == data
    assert (message.sender_id, message.at, message.revision.party_id) == ("Clearing", NOW, "Clearing")


def test_a_refused_file_is_archived_and_stores_no_facts(send):
    before = Revision.objects.count()
    content = NEW_PARTY + "ALPHA,Renamed,gas_supplier\nDELTA,Delta,baker\n"
    (verdict,) = send("parties.csv", content)

    assert verdict.message.errors[0].startswith("parties.csv, line 4, roles: 'baker' is not gas_clearing")
    assert archive.read(verdict.message.blob) == content.encode()
    assert not Party.objects.filter(name__in=["Gamma", "Renamed"]).exists()
    assert Revision.objects.count() == before


def test_the_same_file_again_changes_nothing_even_after_a_correction(load, send, exported):
    first = load(*fees("gas.fee,2020-01-01,10"))
    load(*fees("gas.fee,2020-01-01,11"))
    before = Message.objects.count(), Revision.objects.count()

    (again,) = send("renamed.csv", fees("gas.fee,2020-01-01,10")[1])

    assert (again.outcome, again.message) == (Outcome.KNOWN, first)
    assert (Message.objects.count(), Revision.objects.count()) == before
    assert exported("parameters") == "name,valid_from,value\ngas.fee,2020-01-01,11\n"


def test_a_corrected_file_is_a_new_version_of_the_rows_that_differ(load):
    load(*fees("gas.fee,2020-01-01,10", "gas.fee,2020-02-01,20"))
    message = load(*fees("gas.fee,2020-01-01,10", "gas.fee,2020-02-01,21", "gas.fee,2020-03-01,30"))
    assert message.summary == "rows: 1 added, 1 corrected, 1 unchanged"
    assert sorted(ParameterValue.objects.values_list("value", "retired")) == [
        ("10", None),
        ("20", message.revision_id),
        ("21", None),
        ("30", None),
    ]


def test_a_refused_file_is_taken_once_what_it_lacked_is_there(load, refused):
    file = fees("gas.fee.GAMMA,2020-01-01,10")
    (problem,) = refused(*file)
    assert "'GAMMA' is not a gas supplier" in problem.message
    load("parties.csv", NEW_PARTY)
    assert load(*file).summary == "rows: 1 added"


def test_faults_of_form_and_of_meaning_come_together(refused):
    rows = ["gas.fe,2020-01-01,1", "gas.fee,never,1", "gas.fee,2020-01-01,-1", "GAS.FEE,2020-01-01,2"]
    found = refused(*fees(*rows))
    assert [(each.line, each.field) for each in found] == [
        (2, "name"),
        (3, "valid_from"),
        (4, "value"),
        (5, "name"),
    ]
    assert "Did you mean gas.fee?" in found[0].message


@pytest.mark.parametrize("table", ["parties", "parameters"])
def test_a_header_alone_is_taken_and_changes_nothing(load, exported, table):
    before = exported(table)
    assert load(f"{table}.csv", before.splitlines()[0]).summary == "no rows"
    assert exported(table) == before


def test_a_party_is_the_same_in_any_letter_case(load, refused):
    load("parties.csv", "id,name,roles\nalpha,Alpha,Gas_Supplier gas_injector")
    assert Party.objects.get(name="Alpha").id == "ALPHA"
    (problem,) = refused("parties.csv", NEW_PARTY + "gamma,Other,gas_dso")
    assert (problem.line, problem.message) == (3, "Line 2 has the same id, in another letter case.")


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("PARTIES.CSV", NEW_PARTY, None),
        ("export (3).txt", NEW_PARTY.encode("utf-16"), None),
        ("Book1.xlsx", workbook(Sheet1=[row.split(",") for row in NEW_PARTY.split()]), None),
        ("parameters.csv", NEW_PARTY, "parties"),
    ],
    ids=["name", "content", "workbook's content", "stated"],
)
def test_how_a_files_kind_is_known(load, name, content, kind):
    assert load(name, content, kind=kind).kind == "parties"


def test_a_file_of_no_known_kind(refused):
    assert "Neither its name nor its content" in refused("notes.txt", "Dear Clearing,")[0].message


def test_a_fault_of_the_portal_keeps_the_file_and_logs_none_of_its_text(send, monkeypatch, caplog):
    monkeypatch.setattr(directory, "_roles_touched", lambda party, name, roles: int(name))
    (verdict,) = send("parties.csv", NEW_PARTY)
    assert ("in store_parties" in caplog.text, "ValueError" in caplog.text) == (True, True)
    assert "Gamma" not in caplog.text
    assert verdict.message.errors == [f"parties.csv: {intake.OUR_FAULT}"]
    assert archive.read(verdict.message.blob) == NEW_PARTY.encode()


def test_erasing_a_file_erases_the_values_that_its_refusal_quotes(send):
    (verdict,) = send("parties.csv", "id,name,roles\nJeanne Muller,Gamma,gas_supplier")
    assert "Jeanne Muller" in verdict.message.errors[0]
    archive.erase(verdict.message.blob)
    erased = Message.objects.get(id=verdict.message.id)
    assert (erased.status, erased.errors) == ("refused", [f"parties.csv: {archive.ERASED_CAUSES.message}"])
    assert b"Jeanne" not in archive.read(erased.blob)


@pytest.mark.parametrize("change", [lambda rows: rows.update(status="refused"), lambda rows: rows.delete()])
def test_a_verdict_is_final(change):
    with pytest.raises(DatabaseError), transaction.atomic():
        change(Message.objects.all())


def test_a_zip_is_taken_in_dependency_order_and_a_refusal_stops_no_other_file(send):
    files = {
        "a/parameters.csv": fees("gas.fee.GAMMA,2020-01-01,10")[1],
        "b/": "",
        "../b/parties.csv": NEW_PARTY,
        "notes.txt": "Dear Clearing,",
        "inner.zip": zipped({"parties.csv": MARKET}),
        "__MACOSX/._parties.csv": "\0",
        "b/Thumbs.db": "\0",
    }
    assert [(each.name, each.outcome) for each in send("october.ZIP", zipped(files))] == [
        ("parties.csv", Outcome.TAKEN),
        ("parameters.csv", Outcome.TAKEN),
        ("inner.zip", Outcome.REFUSED),
        ("notes.txt", Outcome.REFUSED),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped({}), "holds no files"),
        (zipped({"parties.csv": NEW_PARTY})[:-30], "damaged or cut short"),
        (
            zipped({"parties.csv": NEW_PARTY}, zipfile.ZIP_STORED).replace(b"Gamma", b"Gamme"),
            "damaged in its zip",
        ),
        (zipped({"parties.csv": NEW_PARTY}, zipfile.ZIP_BZIP2), "unusual compression"),
    ],
    ids=["empty", "cut", "changed", "bzip2"],
)
def test_a_zip_that_cannot_be_read(refused, content, words):
    assert words in refused("october.zip", content)[0].message


@pytest.mark.parametrize(
    ("limit", "name", "content"),
    [
        ("FILE_BYTES", "parties.csv", NEW_PARTY),
        ("FILE_BYTES", "a.zip", zipped({"parties.csv": NEW_PARTY})),
        ("UNPACKED_BYTES", "a.zip", zipped({"parties.csv": NEW_PARTY})),
        ("UNPACKED_BYTES", "parties.xlsx", workbook(Data=[["id", "name", "roles"]])),
        ("WORKBOOK_TEXT_BYTES", "parties.xlsx", workbook(Data=[["id", "name", "roles"]])),
        ("WORKBOOK_STYLE_BYTES", "parties.xlsx", workbook(Data=[["id", "name", "roles"]])),
        ("TABLE_COLUMNS", "parties.csv", NEW_PARTY),
        ("ZIP_MEMBERS", "a.zip", zipped({"a.csv": NEW_PARTY, "b.csv": NEW_PARTY})),
        ("TABLE_ROWS", "parties.csv", NEW_PARTY + "DELTA,Delta,gas_dso"),
    ],
    ids=["file", "zip", "unpacked zip", "unpacked workbook", "texts", "styles", "columns", "members", "rows"],
)
def test_over_a_limit(send, monkeypatch, limit, name, content):
    monkeypatch.setattr(limits, limit, 1)
    (verdict,) = send(name, content)
    assert verdict.outcome == Outcome.TOO_LARGE
    assert "over the limit" in verdict.message.errors[0]
    assert not Party.objects.filter(id="GAMMA").exists()


@pytest.fixture
def deliver(actor, monkeypatch):
    """As the browser and the API do, with a file of over 100 bytes counting as large."""
    monkeypatch.setattr(limits, "QUEUED_FROM_BYTES", 100)

    def deliver(name, content):
        (verdict,) = intake.receive(
            [Upload.of(name, content.encode())], by=actor("Clearing"), at=NOW, may_queue=True
        )
        return verdict

    return deliver


def test_a_small_correction_waits_behind_the_large_file_that_it_corrects(deliver, work):
    large = deliver("parties.csv", NEW_PARTY + "\n" * 100)
    assert deliver("parties.csv", NEW_PARTY + "\n" * 100).message == large.message
    small = deliver("parties.csv", NEW_PARTY.replace("Gamma", "Corrected"))
    assert (large.outcome, small.outcome) == (Outcome.QUEUED, Outcome.QUEUED)
    assert not Party.objects.filter(id="GAMMA").exists()

    work()

    assert Party.objects.get(id="GAMMA").name == "Corrected"


def test_the_scheduler_queues_again_what_the_broker_lost(deliver, work, monkeypatch):
    with monkeypatch.context() as broker:
        broker.setattr(background, "enqueue", lambda *task: None)
        deliver("parties.csv", NEW_PARTY + "\n" * 100)
    assert work() == []
    assert "Queued again: 1 file waiting to be checked." in background.tick(NOW)
    work()
    assert Party.objects.filter(id="GAMMA").exists()


def test_a_file_that_keeps_ending_its_worker_is_given_up(deliver, work):
    stored = Message.objects.filter(id=deliver("parties.csv", NEW_PARTY + "\n" * 100).message.id)
    stored.update(attempts=intake.MOST_ATTEMPTS)
    work()
    assert stored.get().errors == [f"parties.csv: {intake.OUR_FAULT}"]
