import pytest

from marketportal import postgres_builds

VERSION = "99"  # which no system has


def build(folder, says=f"postgres (PostgreSQL) {VERSION}.4 (Debian)", programs=postgres_builds.PROGRAMS):
    folder.mkdir()
    for program in programs:
        (folder / program).write_text(f"#!/bin/sh\necho '{says}'\n")
        (folder / program).chmod(0o755)
    return folder


@pytest.fixture
def path(monkeypatch):
    return lambda *folders: monkeypatch.setenv("PATH", ":".join(map(str, folders)))


def test_the_first_whole_build_of_the_right_version_is_taken(tmp_path, path):
    other = build(tmp_path / "other", says="postgres (PostgreSQL) 98.99")
    partial = build(tmp_path / "partial", programs=["postgres"])
    broken = build(tmp_path / "broken")
    (broken / "postgres").write_bytes(b"\0")
    path(other, partial, broken)
    assert postgres_builds.installed(VERSION, for_anyone=False) is None
    path(other, partial, broken, right := build(tmp_path / "right"), build(tmp_path / "later"))
    assert postgres_builds.installed(VERSION, for_anyone=False) == right


def test_a_link_leads_to_its_build(tmp_path, path):
    real = build(tmp_path / "real")
    (tmp_path / "postgres").symlink_to(real / "postgres")
    path(tmp_path)
    assert postgres_builds.installed(VERSION, for_anyone=False) == real


def test_a_private_build_is_no_use_to_another_account(tmp_path, path):
    path(private := build(tmp_path / "private"))
    private.chmod(0o700)
    assert postgres_builds.installed(VERSION, for_anyone=True) is None
