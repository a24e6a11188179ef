from datetime import UTC, datetime

import pytest
from django.core.management import CommandError

from apps.core.models import Party
from apps.core.rules.errors import PortalError
from apps.exchange.models import Blob, Message
from apps.exchange.services import outbox
from tests.support.samples import MARKET, fees

NEW_PARTY = "id,name,roles\nGAMMA,Gamma,gas_supplier\n"


@pytest.fixture
def folder(tmp_path, fee_job):
    """Two files, the first of which needs the second."""
    (tmp_path / "later").mkdir()
    (tmp_path / "later/parties.csv").write_text(NEW_PARTY)
    (tmp_path / "parameters.csv").write_text(fees("gas.fee.GAMMA,2020-01-01,10")[1])
    (tmp_path / ".DS_Store").write_bytes(bytes(9))
    return tmp_path


def test_load_takes_a_folder_and_then_knows_it(command, folder):
    assert command("load", folder).splitlines() == [
        "parties.csv: taken (rows: 1 added)",
        "parameters.csv: taken (rows: 1 added)",
        "2 taken.",
    ]
    assert command("load", folder).splitlines()[-1] == "2 already taken."


def test_a_check_sees_the_files_together_and_stores_nothing(command, folder):
    before = Message.objects.count(), Blob.objects.count(), Party.objects.count()
    assert command("load", folder, "--check").splitlines()[-1] == "2 passed. Nothing was stored."
    assert (Message.objects.count(), Blob.objects.count(), Party.objects.count()) == before


def test_a_check_says_so_when_a_file_was_taken_before(command, folder):
    command("load", folder)
    assert command("load", folder, "--check").splitlines()[-1] == "2 already taken. Nothing was stored."


def test_a_refusal_is_named_and_the_others_still_load(command, folder, capsys):
    (folder / "more.csv").write_text(NEW_PARTY + "X,,gas_dso")
    with pytest.raises(PortalError, match="2 taken"):
        command("load", folder)
    assert "more.csv, line 3, name: The value is missing." in capsys.readouterr().err
    assert Party.objects.filter(id="GAMMA").exists()


def test_a_wrong_path_or_kind_stops_the_load_before_it_starts(command, folder):
    (folder / "empty").mkdir()
    for arguments, words in [
        ([folder / "absent"], "absent: there is no such file"),
        ([folder / "empty"], "empty: the folder holds no files"),
        (["--as", "guests"], "There is no kind 'guests'"),
        (["--as", "partys"], "Did you mean parties"),
    ]:
        with pytest.raises(PortalError, match=words):
            command("load", folder, *arguments)
    assert not Party.objects.filter(id="GAMMA").exists()


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_an_export_loads_again_without_a_change(command, load, fee_job, tmp_path, extension):
    load("parties.csv", MARKET + '007,"=A1, ""B""",gas_dso gas_supplier\nQ,\'\'=quoted,tso\n')
    load(*fees("gas.fee,2020-01-01,10.50"))
    for kind, rows in [("parties", 7), ("parameters", 1)]:
        command("export", kind, "--out", path := tmp_path / "new" / f"{kind}.{extension}")
        assert load(path).summary == f"rows: {rows} unchanged"


def test_an_export_that_cannot_be_written(command, tmp_path):
    with pytest.raises(PortalError, match=r"must end in \.csv or \.xlsx"):
        command("export", "parties", "--out", tmp_path / "parties.pdf")
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(PortalError, match=r"folder\.csv is a folder"):
        command("export", "parties", "--out", tmp_path / "folder.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]


def test_a_wrong_option_is_named_with_its_cause(command, tmp_path):
    (file := tmp_path / "notes.txt").touch()
    with pytest.raises(CommandError, match=r"notes\.txt is a file\. Name a folder"):
        command("outbox", "--out", file)
    with pytest.raises(CommandError, match="'2020-02-30' is not a day of the calendar"):
        command("load", file, "--day", "2020-02-30")


def test_the_outbox_keeps_every_version_and_the_last_keeps_the_name(command, sample_market, tmp_path):
    for to, data in [("ALPHA", b"first"), ("BETA", b"other"), ("ALPHA", b"second")]:
        outbox.send(
            "fee.csv", data, kind="fee", sender="Clearing", to=to, at=datetime(2020, 11, 9, tzinfo=UTC)
        )
    command("outbox", "--out", tmp_path)
    assert {str(path.relative_to(tmp_path)): path.read_bytes() for path in tmp_path.glob("*/*")} == {
        "ALPHA/fee.csv.1": b"first",
        "ALPHA/fee.csv": b"second",
        "BETA/fee.csv": b"other",
    }
