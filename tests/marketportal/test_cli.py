"""The real command. `Portal.run` asserts each exit status, and that no traceback is shown."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import get_commands, load_command_class

from tests.support.commands import Portal
from tests.support.samples import MARKET

PROMISED = ["demo", "serve", "load", "export", "run", "verify", "tick", "outbox", "token"]


def test_two_first_commands_prepare_one_database_in_any_locale(tmp_path):
    portal = Portal(tmp_path)
    portal.home = tmp_path / ("a long folder name, é " * 6)
    portal.env |= {"MARKETPORTAL_HOME": str(portal.home), "LC_ALL": "C", "TZ": "Asia/Tokyo"}
    (tmp_path / "parties.csv").write_text(MARKET, encoding="utf-8")

    with ThreadPoolExecutor() as pool:
        both = list(pool.map(lambda _: portal.run("load", "parties.csv"), range(2)))

    assert sorted(each.stdout.splitlines()[-1] for each in both) == ["1 already taken.", "1 taken."]
    portal.run("export", "parties", "--out", "out.csv")
    assert sorted((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()) == sorted(
        MARKET.splitlines()
    )
    assert not (portal.home / "postgres/postmaster.pid").exists()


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


def test_a_refused_file_gives_status_1(portal):
    (portal.folder / "parties.csv").write_text("id,name,roles\nX,,gas_dso\n")
    assert (
        "parties.csv, line 2, name: The value is missing."
        in portal.run("load", "parties.csv", status=1).stderr
    )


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
