"""Backups, through the real commands."""

import json
import re
import zipfile
from contextlib import closing

import psycopg2
import pytest

from marketportal.postgres import EmbeddedPostgres
from tests.support import release
from tests.support.commands import Portal
from tests.support.files import zipped
from tests.support.servers import database_server

RELEASES = sorted(release.FOLDER.glob("*.zip"))


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def contents(path):
    """Rows and sequences, without what differs between two backups of the same data."""
    files = members(path)
    manifest = json.loads(files.pop("manifest.json")) | {"made_at": None}
    return manifest, {name: sorted(data.splitlines()) for name, data in files.items()}


def verified(portal):
    return re.findall(r"Run \d+ \((.*)\): the same", portal.run("verify").stdout)


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.stem)
def restored(request, make_portal):
    portal = make_portal()
    with EmbeddedPostgres(portal.home).running():
        portal.run("restore", request.param)
        portal.run("backup", "--out", "portal.zip")
        yield portal, members(request.param)


def test_a_releases_backup_is_migrated_and_its_runs_verify(restored):
    portal, files = restored
    runs = verified(portal)
    assert len(runs) == files["tables/runs_run.tsv"].count(b"\tpublished\t") >= 4
    assert "October 2020" in runs[0]


def test_everything_moves_from_the_embedded_database_to_a_server(restored, tmp_path):
    source, _ = restored
    backup, target = source.folder / "portal.zip", Portal(tmp_path)
    assert backup.stat().st_mode & 0o077 == 0
    with database_server() as url:
        target.env["DATABASE_URL"] = url
        target.run("restore", backup)
        target.run("backup", "again.zip")

        assert contents(tmp_path / "again.zip") == contents(backup)
        assert len(verified(target)) == contents(backup)[0]["tables"]["runs_run"]["rows"]
        assert (target.home / "secret-key").read_text() == (source.home / "secret-key").read_text()
        assert "already has data" in target.run("restore", backup, status=1).stderr
        target.run("run", "gas", "--month", "2020-10", "--stage", 1, "--out", "out", "--publish")
        with (
            closing(psycopg2.connect(url)) as connection,
            pytest.raises(psycopg2.Error, match="Cannot update or delete"),
        ):
            connection.cursor().execute("DELETE FROM exchange_chunk")
    assert not (target.home / "postgres").exists()


def test_a_bad_backup_leaves_nothing_and_an_older_one_is_brought_up_to_date(restored, portal):
    files = members(restored[0].folder / "portal.zip")
    manifest, last = json.loads(files["manifest.json"]), "tables/runs_run.tsv"

    def restore(data, status=1):
        (portal.folder / "given.zip").write_bytes(data)
        return portal.run("restore", "given.zip", status=status).stderr

    def with_migrations(migrations):
        return zipped(files | {"manifest.json": json.dumps(manifest | {"migrations": migrations})})

    flipped = zipped(files, zipfile.ZIP_STORED).replace(b"\tpublished\t100", b"\tpublished\t101")
    assert b"\tpublished\t100" in files[last]
    with EmbeddedPostgres(portal.home).running():
        assert "Published" in portal.run("tick").stdout, "What an empty portal publishes is no data."
        assert "is damaged, or is not a backup" in restore(flipped)
        assert "newer release" in restore(with_migrations([*manifest["migrations"], ["runs", "0999_later"]]))
        older = [each for each in manifest["migrations"] if each[0] != "marketportal"]
        assert restore(with_migrations(older), status=0) == "Preparing the database...\n"
        assert "marketportal_last_tick_timestamp_seconds 0" in portal.run("metrics").stdout
