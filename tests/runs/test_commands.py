import pytest

from apps.core.rules import amounts
from apps.core.rules.errors import PortalError
from apps.runs.models import Run, State
from tests.support import samples


@pytest.fixture
def run_fees(new_run, command, tmp_path):
    return lambda month, *more: command("run", "fees", "--month", month, "--out", tmp_path / "out", *more)


@pytest.mark.parametrize(("options", "state"), [([], State.REVIEW), (["--publish"], State.PUBLISHED)])
def test_run_writes_the_outputs_and_shows_progress(run_fees, tmp_path, capsys, options, state):
    assert "wrote 3 files" in run_fees("2020-10", *options)
    assert (tmp_path / "out/fee_ALPHA.csv").read_text() == "eur\n10.00\n"
    assert "40% Reading the fees" in capsys.readouterr().err
    assert Run.objects.get().state == state


def test_a_rerun_leaves_no_file_that_it_no_longer_makes(run_fees, tmp_path, monkeypatch):
    run_fees("2020-10")
    (tmp_path / "out/notes.txt").write_text("mine")
    monkeypatch.setattr(samples, "SUPPLIERS", ("BETA",))
    run_fees("2020-10")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "fee_BETA.csv",
        "flags.csv",
        "notes.txt",
    ]


@pytest.mark.parametrize(
    ("month", "words"), [("2019-10", "No fee is set"), ("October", "--month: Enter a valid")]
)
def test_a_run_that_cannot_be_made_says_why(run_fees, tmp_path, month, words):
    with pytest.raises(PortalError, match=words):
        run_fees(month, "--publish")
    assert not list(tmp_path.glob("out/*"))
    assert not Run.objects.published().exists()


def test_verify_finds_a_change_in_the_calculation(run, command, monkeypatch):
    assert command("verify").splitlines() == [f"{run}: the same", "1 run verified."]
    monkeypatch.setattr(amounts, "eur", lambda cents: amounts.fixed(cents * 2, 2))
    with pytest.raises(PortalError, match="1 run gave other results"):
        command("verify", run.id)
    with pytest.raises(PortalError, match="There is no calculated run 0"):
        command("verify", 0)
