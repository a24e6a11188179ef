"""What an operator watches: metrics and logs."""

import json
import logging
import sys
from datetime import timedelta

from apps.core.models import OPERATOR
from apps.exchange.rules import limits
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import intake
from apps.runs.services import registry, running
from marketportal import logs, metrics
from tests.support import gas as market


def values(at):
    lines = (line.removeprefix("marketportal_") for line in metrics.report(at).splitlines() if line[0] != "#")
    return {name: int(value) for name, value in map(str.split, lines)}


def test_queues_fill_and_empty(gas, work, monkeypatch):
    gas.month()
    at = market.local("2020-11-20")
    monkeypatch.setattr(limits, "QUEUED_FROM_BYTES", 0)
    upload = Upload.of("parties.csv", b"id,name,roles\nNEW,New,gas_supplier\n")
    list(intake.receive([upload], by=OPERATOR, at=at, may_queue=True))
    for month in ("2020-10", "2019-05"):
        running.start(registry.named("gas"), {"month": month, "stage": 1}, by=OPERATOR, at=at)
    names = ['queue_depth{queue="files"}', 'queue_depth{queue="runs"}', 'queue_age_seconds{queue="runs"}']
    names.append('failures{of="runs"}')

    waiting = values(at + timedelta(minutes=5))
    work()
    done = values(at + timedelta(minutes=5))

    assert [waiting[name] for name in names] == [1, 2, 300, 0]
    assert [done[name] for name in names] == [0, 0, 0, 1]


def test_a_missed_deadline_counts_until_the_file_comes(gas):
    gas.month(without=("netloadcurve",))
    name, late = 'missed_deadlines{party="GRT"}', market.local("2020-11-25")
    before, after = values(market.local("2020-11-02"))[name], values(late)[name]
    gas.load(market.netload())
    assert (before, after - values(late)[name]) == (0, 1)


def test_a_monitor_needs_the_token(db, client, settings):
    def status(header):
        return client.get("/metrics", headers={"Authorization": header}).status_code

    assert status("Bearer ") == 404
    settings.METRICS_TOKEN = "s3cret"
    assert [status(header) for header in ("", "Bearer é", "Bearer s3cret")] == [404, 404, 200]


def test_a_json_line_holds_the_traceback_and_no_secret():
    token = "a1" * 24
    try:
        raise ValueError(f"{token}\nDETAIL:  Key (name)=(Marie Curie) exists.")
    except ValueError:
        record = logging.LogRecord("apps", logging.ERROR, "", 0, "Token %s failed", (token,), sys.exc_info())

    line = logs.Structured().format(record)

    entry = json.loads(line)
    assert (entry["level"], entry["message"]) == ("ERROR", "Token [hidden] failed")
    assert entry["exception"].endswith("ValueError: [hidden]\nDETAIL:  [hidden]")
    assert "\n" not in line
