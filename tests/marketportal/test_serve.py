"""The real web server, worker and scheduler."""

import json
import signal
from urllib.parse import urlsplit

import pytest

from apps.exchange.rules import limits
from marketportal import supervisor
from tests.support.commands import PATIENCE, alive, eventually, kill
from tests.support.samples import MARKET

MESSAGES = "/api/v1/messages/"
SMALL = ("parties.csv", "id,name,roles\nKEPT,Kept,gas_supplier\n")


@pytest.fixture(scope="module")
def portal(make_portal):
    return make_portal()


@pytest.fixture(scope="module")
def token(portal):
    (portal.folder / "parties.csv").write_text(MARKET, encoding="utf-8")
    portal.run("load", "parties.csv")
    return portal.token("Clearing")


def a_worker_takes_a_large_file(server, token, party):
    rows = f"{party},Large,gas_supplier,{'x' * 90_000}\n" * (limits.QUEUED_FROM_BYTES // 90_000 + 1)
    large = ("parties.csv", "id,name,roles,remark\n" + rows)
    status, body = server.request(MESSAGES, token=token, file=large)
    assert status == 202

    def verdict():
        message = json.loads(server.request(f"/api/v1/messages/{json.loads(body)['id']}/", token=token)[1])
        return message["status"] != "queued" and message["summary"]

    assert eventually(verdict, "the worker") == "rows: 1 added"
    assert "was not queued" not in server.output


def test_it_serves_is_killed_starts_again_on_its_port_and_stops_on_ctrl_c(portal, token):
    with portal.serve() as first:
        assert {first.request(path)[0] for path in ("/healthz", "/sign-in/", "/static/portal.css")} == {200}
        a_worker_takes_a_large_file(first, token, "GAMMA")
        assert first.request(MESSAGES, token=token, file=SMALL, chunked=True)[0] == 201
        assert first.request(MESSAGES, token="wrong", file=("large.csv", bytes(50 * limits.MB)))[0] == 401

        portal.run("export", "parties", "--out", "out.csv")
        assert "GAMMA,Large,gas_supplier" in (portal.folder / "out.csv").read_text(encoding="utf-8")
        assert first.request("/healthz")[0] == 200, "A command that ends leaves the database to the server."
        assert all(first.started(words) for words in ("postgres", "gunicorn", "worker", "beat"))
        assert "WARNING" not in first.output
        orphans = first.started()
        first.process.kill()

    with portal.serve(port=urlsplit(first.url).port) as second:
        assert second.request(MESSAGES, token=token, file=SMALL)[0] == 200
        a_worker_takes_a_large_file(second, token, "DELTA")
        started = second.started()
        second.process.send_signal(signal.SIGINT)
        assert second.process.wait(PATIENCE) == 0

    assert not alive([*orphans, *started])
    assert "Traceback" not in second.output
    assert "WARNING" not in second.output


def test_it_gives_up_on_a_process_that_keeps_ending(portal, token):
    with portal.serve() as server:
        for restarts in range(supervisor.MOST_RESTARTS + 1):
            eventually(lambda n=restarts: server.output.count("It is started again") == n, "the restart")
            kill(eventually(lambda: server.started(" beat"), "the scheduler"))
        assert server.process.wait(PATIENCE) == 1
    assert server.output.rstrip().endswith("The scheduler stopped with status -9.")
