"""Sends files through the portal's one door.

`send`, `load` and `refused` take a name and its text or bytes, or else paths of files and folders:

    load("parties.csv", "id,name,roles\\nGRD1,Network 1,gas_dso")
    load(shared / "cases/gas-2020-10/input")
    refused("gas_points.csv", text, by="GRD1", at=datetime(2020, 11, 9, tzinfo=UTC))

Without `by` the operator sends. Without `at`, a message that staff bring in counts as received at its send
time, as with `marketportal load`.
"""

import io
import os
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
import pytest

from apps.core.rules import sheets
from apps.exchange.rules.problems import Problem
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import intake, kinds, tables
from tests.support.parties import as_actor

CHECKOUT = Path(__file__).resolve().parents[2]


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    """A zip archive's bytes, from a dict of names and contents."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**contents):
    """A workbook's bytes, from each sheet's rows."""
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in contents.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def _uploads(files):
    if isinstance(files[0], str):
        name, content = files
        return [Upload.of(name, content.encode() if isinstance(content, str) else content)]
    paths = [each for path in files for each in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [Upload.from_path(path) for path in paths if not path.is_dir()]


def send_files(*files, by=None, at=None, kind=None):
    return list(
        intake.receive(
            _uploads(files),
            by=as_actor(by),
            at=at or datetime.now(UTC),
            kind=kinds.named(kind) if kind else None,
            as_history=at is None,
        )
    )


def load_files(*files, **options):
    verdicts = send_files(*files, **options)
    not_taken = [each for each in verdicts if each.outcome != intake.Outcome.TAKEN]
    assert verdicts, "There was no file to load."
    assert not not_taken, "\n".join(
        line for each in not_taken for line in (f"{each.name}: {each.outcome}", *each.message.errors)
    )
    return verdicts[-1].message


@pytest.fixture
def send(db):
    """Gives the verdicts, whatever they are."""
    return send_files


@pytest.fixture
def load(db):
    """Asserts that every file is taken, and gives the last one's Message."""
    return load_files


@pytest.fixture
def refused(db):
    """Asserts that one file is refused, and gives its Problems, each with `line`, `field` and `message`."""

    def refused(*files, **options):
        (verdict,) = send_files(*files, **options)
        assert verdict.failed, f"{verdict.name}: {verdict.outcome}"
        problems = [Problem(**problem) for problem in verdict.message.problems]
        assert intake.OUR_FAULT not in [problem.message for problem in problems], "The check crashed."
        return problems

    return refused


@pytest.fixture
def exported(db):
    """exported("parties", by="GRD1"): a table's export as CSV text."""

    def exported(kind, by=None):
        table = tables.named(kind)
        return sheets.as_csv(table.header, table.export(as_actor(by))).decode()

    return exported


def _main_checkout():
    """In a linked worktree, .git is a file that names <main checkout>/.git/worktrees/<name>."""
    link = CHECKOUT / ".git"
    if not link.is_file():
        return CHECKOUT
    return (CHECKOUT / link.read_text().removeprefix("gitdir:").strip()).resolve().parents[2]


@pytest.fixture(scope="session")
def shared():
    """The folder of worked cases and published data, which is no part of the repository."""
    folder = Path(os.environ.get("MARKETPORTAL_SHARED") or _main_checkout().parent / "shared")
    if not (folder / "cases").is_dir():
        pytest.skip(f"There are no worked cases in {folder}. MARKETPORTAL_SHARED names their folder.")
    return folder
