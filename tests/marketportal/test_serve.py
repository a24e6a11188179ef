"""The real web server, worker and scheduler."""

import json
import shutil
import signal
import socket
import subprocess

import psutil
import pytest
import redis

from apps.exchange.rules import limits
from tests.support.commands import PATIENCE, eventually
from tests.support.samples import MARKET


@pytest.fixture(scope="module")
def portal(make_portal):
    return make_portal()


@pytest.fixture(scope="module")
def token(portal):
    (portal.folder / "parties.csv").write_text(MARKET, encoding="utf-8")
    portal.run("load", "parties.csv")
    return portal.token("Clearing")


@pytest.fixture
def redis_url(tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("This test needs `redis-server` on PATH.")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("Ready to accept connections" in line for line in server.stdout)
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            server.terminate()


def a_worker_takes_a_large_file(server, token, party):
    rows = f"{party},Large,gas_supplier,{'x' * 90_000}\n" * (limits.QUEUED_FROM_BYTES // 90_000 + 1)
    large = ("parties.csv", "id,name,roles,remark\n" + rows)
    status, body = server.request("/api/v1/messages/", token=token, file=large)
    assert status == 202

    def verdict():
        message = json.loads(server.request(f"/api/v1/messages/{json.loads(body)['id']}/", token=token)[1])
        return message["status"] != "queued" and message["summary"]

    assert eventually(verdict, "the worker") == "rows: 1 added"
    assert "was not queued" not in server.output


def stops_everything(server, number):
    started = psutil.Process(server.process.pid).children(recursive=True)
    commands = " ".join(
        word for each in started if each.ppid() == server.process.pid for word in each.cmdline()
    )
    assert all(word in commands for word in ("postgres", "gunicorn", "worker", "beat"))

    server.process.send_signal(number)

    assert server.process.wait(PATIENCE) == 0
    assert not [each for each in started if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]
    assert "Traceback" not in server.output
    assert "WARNING" not in server.output


def test_with_the_embedded_services_until_sigterm(portal, token):
    with portal.serve() as server:
        assert [server.request(path)[0] for path in ("/healthz", "/sign-in/", "/static/portal.css")] == [
            200
        ] * 3
        a_worker_takes_a_large_file(server, token, "GAMMA")

        messages = "/api/v1/messages/"
        assert server.request(messages, token=token, file=("parties.csv", MARKET), chunked=True)[0] == 200
        assert server.request(messages, token="wrong", file=("large.csv", bytes(50 * limits.MB)))[0] == 401

        portal.run("export", "parties", "--out", "out.csv")
        assert "GAMMA,Large,gas_supplier" in (portal.folder / "out.csv").read_text(encoding="utf-8")
        assert server.request("/healthz")[0] == 200, "A command that ends leaves the database to the server."

        stops_everything(server, signal.SIGTERM)


def test_with_redis_until_ctrl_c(portal, token, redis_url):
    with portal.serve(env={"REDIS_URL": redis_url}) as server:
        a_worker_takes_a_large_file(server, token, "DELTA")
        with redis.Redis.from_url(redis_url) as broker:
            assert broker.info("commandstats")["cmdstat_lpush"]["calls"] >= 1
        stops_everything(server, signal.SIGINT)
