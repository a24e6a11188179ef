"""One installation under `serve`, with a Redis of its own, whose processes are killed and cut off.

A lock that the test holds on a table stops the work half stored, so each fault strikes at a known place.
"""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPException
from urllib.parse import urlsplit

import psutil
import pytest
from celery import Celery
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from apps.exchange.rules import limits
from marketportal.postgres import EmbeddedPostgres
from tests.support import gas
from tests.support.browser import sign_in
from tests.support.commands import alive, eventually, kill
from tests.support.parties import as_file
from tests.support.servers import Redis, connect

MESSAGES = "/api/v1/messages/"
AFTER_A_RUNS_OUTPUTS = "LOCK TABLE clearing_statement IN EXCLUSIVE MODE"
AFTER_A_FILES_ROWS = "LOCK TABLE exchange_message IN EXCLUSIVE MODE"


def parties_file(party, large=False):
    padding = "x" * 90_000 * large
    rows = f"{party},{party},gas_supplier,{padding}\n" * (limits.QUEUED_FROM_BYTES // 90_000 * large + 1)
    return "parties.csv", "id,name,roles,remark\n" + rows


class Site:
    def __init__(self, portal, server, broker, token, folder):
        self.portal, self.server, self.broker, self.token = portal, server, broker, token
        self.postgres = EmbeddedPostgres(portal.home)
        self.reference = {path.name: path.read_bytes() for path in folder.iterdir()}

    def rows(self, sql, *values):
        with connect(self.postgres) as connection, connection.cursor() as cursor:
            cursor.execute(sql, values or None)
            return cursor.fetchall()

    def value(self, sql, *values):
        return self.rows(sql, *values)[0][0]

    @contextmanager
    def holding(self, lock):
        """Gives a function that waits until so many connections are stuck on the lock, and names them."""
        with connect(self.postgres) as connection, connection.cursor() as cursor:
            cursor.execute(f"BEGIN; {lock}")
            stuck = """
                WITH RECURSIVE chain AS (
                    SELECT %s AS pid
                    UNION SELECT a.pid FROM pg_stat_activity a, chain
                    WHERE chain.pid = ANY(pg_blocking_pids(a.pid))
                ) SELECT pid FROM chain OFFSET 1
            """

            def wait(number=1):
                holder = connection.get_backend_pid()
                eventually(lambda: len(self.rows(stuck, holder)) >= number, f"a process to wait for: {lock}")
                return [pid for (pid,) in self.rows(stuck, holder)]

            yield wait

    def send(self, file):
        return self.server.request(MESSAGES, token=self.token, file=file)[0]

    def has_party(self, party):
        return self.value("SELECT count(*) = 1 FROM core_party WHERE id = %s", party)

    def start_run(self):
        order = {"job": "gas", "options": {"month": "2020-10", "stage": "1"}}
        status, body = self.server.request("/api/v1/runs/", token=self.token, data=order)
        assert status == 202, body
        return json.loads(body)["id"]

    def outputs(self, run):
        return [name for (name,) in self.rows("SELECT name FROM runs_output WHERE run_id = %s", run)]

    def ends_as_usual(self, run):
        """Asserts the undisturbed run's outputs, and gives the number of attempts."""
        state = "SELECT state, error, attempts FROM runs_run WHERE id = %s AND state IN ('review', 'failed')"
        ((*outcome, attempts),) = eventually(lambda: self.rows(state, run), "the run")
        assert outcome == ["review", ""]
        assert sorted(self.outputs(run)) == sorted(self.reference)
        for name, expected in self.reference.items():
            got = self.server.request(f"/api/v1/runs/{run}/outputs/{name}", token=self.token)[1]
            skipped = int(expected.startswith(f"{name};".encode()))  # a message's header has the run's time
            assert got.split(b"\n")[skipped:] == expected.split(b"\n")[skipped:], name
        assert self.value("SELECT count(*) FROM clearing_statement WHERE run_id = %s", run) == self.value(
            "SELECT count(*) FROM clearing_statement WHERE run_id = 1"
        )
        return attempts

    def deliver(self, task, *ids):
        with Celery(broker=self.broker.url, set_as_current=False) as app:
            app.send_task(task, ids, queue="runs" if task.startswith("runs.") else "celery")

    def finished(self, task):
        lines = self.server.output.splitlines()
        return sum(f"Task {task}[" in line and "succeeded" in line for line in lines)


@pytest.fixture(scope="module")
def site(make_portal):
    portal = make_portal()
    broker = Redis(portal.folder)
    broker.start()
    try:
        with EmbeddedPostgres(portal.home).running():
            november = gas.supplier_list(gas.NOVEMBER)
            portal.run("load", portal.write([*gas.TABLES.items(), *gas.usual_files(), november]))
            portal.run("run", "gas", "--month", "2020-10", "--stage", 1, "--out", "usual")
            token = portal.token("Clearing")
            portal.env |= {"REDIS_URL": broker.url, "MARKETPORTAL_TICK_SECONDS": "3"}
            with portal.serve(env={"MARKETPORTAL_LOG_LEVEL": "info"}) as server:
                yield Site(portal, server, broker, token, portal.folder / "usual")
    finally:
        broker.kill()


def test_uploads_get_their_verdict_while_runs_fill_their_worker_which_is_then_killed(site):
    with site.holding(AFTER_A_RUNS_OUTPUTS) as stuck:
        runs = [site.start_run(), site.start_run()]
        stuck(2)
        assert site.send(parties_file("SMALL")) == 201
        assert site.send(parties_file("LARGE", large=True)) == 202
        eventually(lambda: site.has_party("LARGE"), "the large file")

        kill(site.server.started("--queues runs"))

        assert [site.outputs(run) for run in runs] == [[], []]
    assert [site.ends_as_usual(run) for run in runs] == [2, 2]


def test_the_web_server_is_killed_in_mid_upload(site):
    archived = "SELECT (SELECT count(*) FROM exchange_blob), (SELECT count(*) FROM core_revision)"
    assert site.send(parties_file("BEFORE")) == 201
    before, address = site.rows(archived), urlsplit(site.server.url)
    body = encode_multipart(BOUNDARY, {"file": as_file(*parties_file("HALF", large=True))})
    head = (
        f"POST {MESSAGES} HTTP/1.1\r\nHost: {address.netloc}\r\nAuthorization: Token {site.token}\r\n"
        f"Content-Type: {MULTIPART_CONTENT}\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    with (
        socket.create_connection((address.hostname, address.port)) as half_sent,
        ThreadPoolExecutor() as pool,
        site.holding(AFTER_A_FILES_ROWS) as stuck,
    ):
        half_sent.sendall(head.encode() + body[: len(body) // 2])
        half_stored = pool.submit(site.send, parties_file("DURING"))
        stuck()

        kill(site.server.started("gunicorn"))

        assert isinstance(half_stored.exception(), OSError | HTTPException)
    assert site.send(parties_file("BEFORE")) == 200
    assert site.rows(archived) == before
    assert [site.has_party(party) for party in ("BEFORE", "DURING", "HALF")] == [True, False, False]
    assert site.send(parties_file("DURING")) == 201


def test_the_broker_is_restarted_and_forgets_everything(site):
    site.broker.kill()
    try:
        assert site.send(parties_file("NOBROKER", large=True)) == 202
        run = site.start_run()
    finally:
        site.broker.start()
    eventually(lambda: site.has_party("NOBROKER"), "the acknowledged file")
    assert site.ends_as_usual(run) == 1


def test_the_database_connections_are_cut(site):
    with ThreadPoolExecutor() as pool, site.holding(f"{AFTER_A_RUNS_OUTPUTS}; {AFTER_A_FILES_ROWS}") as stuck:
        run, upload = site.start_run(), pool.submit(site.send, parties_file("CUT"))
        victims = stuck(2)
        idle = "SELECT pid FROM pg_stat_activity WHERE state = 'idle'"
        site.rows(f"SELECT pg_terminate_backend(pid) FROM (SELECT unnest(%s) pid UNION {idle}) cut", victims)
        assert upload.result() == 503
        assert (site.outputs(run), site.has_party("CUT")) == ([], False)
    assert site.ends_as_usual(run) == 2
    assert site.send(parties_file("CUT")) == 201


def test_a_task_is_delivered_again_during_its_work_and_after_it(site):
    before = site.finished("runs.calculate")
    with site.holding(AFTER_A_RUNS_OUTPUTS) as stuck:
        run = site.start_run()
        stuck()
        site.deliver("runs.calculate", run)
        eventually(lambda: site.finished("runs.calculate") > before, "the second delivery")
    assert site.ends_as_usual(run) == 1
    eventually(lambda: site.finished("runs.calculate") > before + 1, "the first delivery")
    before = site.finished("runs.calculate")
    site.deliver("runs.calculate", run)
    eventually(lambda: site.finished("runs.calculate") > before, "the third delivery")
    assert site.ends_as_usual(run) == 1


def test_two_schedulers_take_up_a_lost_run_once(site):
    log = site.portal.folder / "second-scheduler.log"
    beat = [sys.executable, "-m", "celery", "--app", "marketportal.celery", "beat", "--max-interval", "1"]
    env = site.portal.env | {"MARKETPORTAL_LOG_LEVEL": "info", "MARKETPORTAL_TICK_SECONDS": "1"}
    with log.open("w") as output, subprocess.Popen(beat, cwd=log.parent, env=env, stderr=output) as second:
        try:
            eventually(lambda: "Sending due task" in log.read_text(), "the second scheduler")
            with site.holding("SELECT pg_advisory_xact_lock(hashtext('tick'), 0)") as stuck:
                stuck(2)
                run = site.value(
                    """INSERT INTO runs_run SELECT (jsonb_populate_record(first, jsonb_build_object(
                        'id', nextval('runs_run_id_seq'), 'state', 'queued', 'attempts', 0))).*
                    FROM runs_run first WHERE id = 1 RETURNING id"""
                )
            assert site.ends_as_usual(run) == 1
        finally:
            second.terminate()


def test_one_run_is_published_from_two_browsers_at_once(site, browser):
    run, password = site.start_run(), site.portal.user("claire", "Clearing")
    site.ends_as_usual(run)
    sent = "SELECT receiver_id, name FROM exchange_message WHERE status = 'sent' AND id > %s"
    last = site.value("SELECT max(id) FROM exchange_message")
    pages = [browser.new_page(), browser.new_page()]
    for page in pages:
        sign_in(page, site.server.url, "claire", password)
        page.goto(f"{site.server.url}/runs/{run}/")

    with site.holding("SELECT pg_advisory_xact_lock(hashtext('publish'))") as stuck:
        for page in pages:
            page.locator("#publish form").evaluate("form => { setTimeout(() => form.submit()) }")
        stuck(2)

    for page in pages:
        page.get_by_text("The run is published").wait_for()
        page.close()
    messages = site.rows(sent, last)
    assert ("BETA", "dailypenalties_BETA_202010.csv") in messages
    assert len(set(messages)) == len(messages)
    assert site.rows("SELECT id FROM runs_run WHERE state = 'published'") == [(run,)]


def test_after_a_stop_across_a_deadline_two_ticks_at_once_close_it_once(site):
    """November's files never came, and nothing ticked from before their deadline until after it."""
    late = "SELECT party_id, body FROM core_notice WHERE subject = 'Files for November 2020 are late'"
    runs = "SELECT count(*) FROM runs_run WHERE period = '2020-11-01'"
    assert (site.rows(late), site.value(runs)) == ([], 0)

    with (
        ThreadPoolExecutor() as pool,
        site.holding("SELECT pg_advisory_xact_lock(hashtext('tick'), 0)") as stuck,
    ):
        stuck(2)  # both of the worker's processes, so that the next two are ours
        ticks = [pool.submit(site.portal.run, "tick", "--at", "2020-12-21T12:00") for _ in range(2)]
        stuck(4)

    assert sorted("has passed without files from GRT" in each.result().stdout for each in ticks) == [
        False,
        True,
    ]
    notices = site.rows(late)
    assert "GRT" in dict(notices)
    assert len(set(notices)) == len(notices)
    assert site.value(runs) == 1


def test_the_database_is_killed_and_afterwards_every_run_verifies(site):
    assert site.send(parties_file("COMMITTED")) in (201, 202)
    with connect(site.postgres) as connection:
        server = psutil.Process(connection.get_backend_pid()).parent()
    kill([server, *server.children()])

    eventually(lambda: site.server.request("/healthz")[0] == 200, "the database")
    eventually(lambda: site.has_party("COMMITTED"), "the acknowledged file")
    assert "Run 1 (" in site.portal.run("verify").stdout
    assert site.token not in site.server.output
    assert site.value("SELECT count(*) FROM marketportal_heartbeat") == 1


def test_sigterm_stops_all_that_serve_started_or_started_again(site):
    started = site.server.started()
    assert site.server.stop() == 0
    assert [each for each in alive(started) if each.name() != "postgres"] == []  # the test still uses that
