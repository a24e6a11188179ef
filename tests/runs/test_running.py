from datetime import timedelta

import psycopg2
import pytest
from django.db import DatabaseError, connection, transaction

from apps.core.models import Level
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import background
from apps.exchange.models import Message, Status
from apps.exchange.services import archive
from apps.runs.models import Flag, Run, State
from apps.runs.services import running
from tests.support.samples import OCTOBER, fees


def outputs(run):
    return {output.name: archive.read(output.blob) for output in run.outputs.all()}


def sent():
    return Message.objects.filter(status=Status.SENT)


def test_a_run_records_what_it_made_and_what_it_read(run):
    assert (run.state, run.percent) == (State.REVIEW, 100)
    assert outputs(run) == {
        "fee_ALPHA.csv": b"eur\n10.00\n",
        "fee_BETA.csv": b"eur\n0.00\n",
        "flags.csv": b"subject,flag,detail\nBETA,no_fee,It pays nothing.\n",
    }
    assert run.parameters == {"gas.fee": ["10"], "gas.fee.BETA": ["0"]}
    assert run.sources == [Message.objects.get(kind="parameters").revision_id]
    assert not sent().exists()


def test_a_correction_reaches_only_the_runs_started_after_it(new_run, load):
    earlier = new_run()
    load(*fees("gas.fee,2020-01-01,0"))
    earlier, later = running.calculate(earlier.id), running.calculate(new_run().id)

    assert [outputs(each)["fee_ALPHA.csv"] for each in (earlier, later)] == [b"eur\n10.00\n", b"eur\n0.00\n"]
    assert running.verify(earlier) == running.verify(later) == []


def test_a_task_delivered_twice_calculates_once(new_run, work):
    run = new_run()
    for _ in range(2):
        background.enqueue("runs.calculate", run.id)
    assert work() == ["runs.calculate"] * 2
    run.refresh_from_db()
    assert (run.attempts, run.outputs.count()) == (1, 3)


def test_a_run_is_left_to_a_living_worker_and_queued_again_after_a_dead_one(new_run, work, now):
    run = new_run()
    Run.objects.update(state=State.RUNNING, attempts=1)
    worker = psycopg2.connect(**connection.get_connection_params())
    try:
        worker.cursor().execute("SELECT pg_advisory_lock(hashtext('run'), %s)", [run.id])
        assert f"Queued again: {run}." not in background.tick(now)
        assert running.calculate(run.id).state == State.RUNNING
    finally:
        worker.close()
    with background.exclusively("run", run.id, wait=True):  # the server frees the lock a moment later
        pass

    assert f"Queued again: {run}." in background.tick(now)
    work()
    assert Run.objects.get().state == State.REVIEW


def test_a_run_that_keeps_ending_its_worker_is_given_up(new_run):
    run = new_run()
    Run.objects.update(state=State.RUNNING, attempts=running.MOST_ATTEMPTS)
    assert "interrupted 3 times" in running.calculate(run.id).error


def test_a_crash_fails_the_run_and_leaves_no_half_of_its_results(new_run, monkeypatch, publish):
    monkeypatch.setattr(Flag.objects, "bulk_create", lambda rows: 1 / 0)
    run = running.calculate(new_run().id)
    assert (run.state, outputs(run)) == (State.FAILED, {})
    assert "Its log has the cause" in run.error
    with pytest.raises(PortalError, match="no results to publish: it is failed"):
        publish(run)


def test_publishing_twice_sends_once(run, publish, now):
    publish(run)
    assert publish(run, now + timedelta(days=1)).published_at == now
    assert sorted(sent().values_list("receiver", flat=True)) == ["ALPHA", "BETA"]


def test_a_publication_that_the_job_stops_sends_nothing(run, publish, fee_job, monkeypatch):
    send = fee_job.publish

    def send_then_object(run, at):
        send(run, at)
        raise PortalError("Too late.")

    monkeypatch.setattr(fee_job, "publish", send_then_object)
    with pytest.raises(PortalError, match="Too late"):
        publish(run)
    assert (Run.objects.get().state, sent().count()) == (State.REVIEW, 0)


def test_each_run_supersedes_the_one_before_whatever_the_clock_says(new_run, publish, now):
    runs = [publish(running.calculate(new_run().id), now - timedelta(minutes=n)) for n in range(3)]
    assert [run.supersedes for run in runs] == [None, *runs[:2]]


def test_an_older_run_cannot_replace_a_newer(run, new_run, publish):
    publish(running.calculate(new_run().id))
    with pytest.raises(PortalError, match="is newer and already published"):
        publish(run)


@pytest.mark.parametrize(
    "change",
    [
        lambda run: Run.objects.update(state=State.REVIEW),
        lambda run: run.outputs.update(audience=["BETA"]),
        lambda run: run.flags.all().delete(),
        lambda run: run.flags.create(subject="ALPHA", flag="late"),
    ],
    ids=["withdraw", "change", "delete", "add"],
)
def test_the_database_keeps_a_published_run_as_it_is(run, publish, change):
    publish(run)
    with pytest.raises(DatabaseError), transaction.atomic():
        change(run)


def test_an_editor_starts_and_an_approver_publishes(run, fee_job, actor, now):
    for by in (actor("ALPHA"), actor("Coordinator"), actor("Clearing", Level.VIEWER)):
        with pytest.raises(Forbidden):
            running.create(fee_job, OCTOBER, by=by, at=now)
    for by in (actor("ALPHA"), actor("Clearing", Level.EDITOR)):
        with pytest.raises(Forbidden):
            running.publish(run.id, by=by, at=now)
    assert running.create(fee_job, OCTOBER, by=actor("Clearing", Level.EDITOR), at=now).state == State.QUEUED
