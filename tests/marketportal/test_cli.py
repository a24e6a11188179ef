"""The real command. `Portal.run` asserts each exit status, and that no traceback is shown."""

import socket

import pytest
from django.core.management import get_commands, load_command_class

from tests.support.commands import Portal
from tests.support.samples import MARKET

PROMISED = ["demo", "serve", "load", "export", "run", "verify", "tick", "outbox", "token"]


def test_of_two_first_commands_one_prepares_the_database_and_the_last_stops_it(first_use):
    home, both = first_use
    assert sorted(each.stderr for each in both) == ["", "Preparing the database...\n"]
    assert not (home / "postgres/postmaster.pid").exists()


def test_help_lists_the_commands_and_starts_no_database(tmp_path):
    portal = Portal(tmp_path)
    overview = portal.run("--help").stdout
    assert [name for name in PROMISED if f"\n  {name} " not in overview] == []
    assert "--check" in portal.run("load", "--help").stdout
    assert not (portal.home / "postgres").exists()


@pytest.mark.parametrize("name", PROMISED)
def test_each_command_describes_itself(name):
    command = load_command_class(get_commands()[name], name)
    text = " ".join(command.create_parser("marketportal", name).format_help().split())
    assert command.help
    assert command.help in text
    assert "--pythonpath" not in text


def test_a_refusal_gives_status_1_and_the_rest_loads_in_any_locale(portal):
    portal.env |= {"LC_ALL": "C", "TZ": "Asia/Tokyo"}
    (portal.folder / "parties.csv").write_text(MARKET, encoding="utf-8")
    (portal.folder / "été.csv").write_text("id,name,roles\nX,,gas_dso\n")

    refusal = portal.run("load", "été.csv", "parties.csv", status=1)
    portal.run("export", "parties", "--out", "out.csv")

    assert "été.csv, line 2, name: The value is missing." in refusal.stderr
    exported = (portal.folder / "out.csv").read_text(encoding="utf-8")
    assert sorted(exported.splitlines()) == sorted(MARKET.splitlines())


def test_a_mistyped_command_line_is_answered_without_a_database(tmp_path):
    portal = Portal(tmp_path)
    assert "Did you mean load?" in portal.run("laod", status=1).stderr
    assert "required: --party" in portal.run("token", status=2).stderr
    assert not (portal.home / "postgres").exists()


def test_a_port_in_use(portal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} can't be used" in portal.run("serve", "--port", port, status=1).stderr


def test_wrong_settings_are_named(tmp_path):
    portal = Portal(tmp_path)
    (tmp_path / "file").touch()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for env, words in [
            ({"MARKETPORTAL_HOME": str(tmp_path / "file")}, "MARKETPORTAL_HOME"),
            ({"DATABASE_URL": "sqlite:///data.db"}, "must name a PostgreSQL database"),
            ({"DATABASE_URL": "postgres://127.0.0.1:port/x"}, "must name a PostgreSQL database"),
            ({"DATABASE_URL": f"postgres://127.0.0.1:{closed.getsockname()[1]}/x"}, "does not answer"),
            ({"REDIS_URL": "127.0.0.1"}, "REDIS_URL must"),
        ]:
            assert words in portal.run("tick", status=1, env=env).stderr
