from datetime import UTC, datetime

import pytest
from celery import current_app

from apps.core.services import background

NOW = datetime(2020, 11, 9, tzinfo=UTC)


def test_a_duty_that_fails_is_reported_after_the_others_had_their_turn(db, monkeypatch):
    seen = []

    def broken(at):
        raise RuntimeError("broken")

    monkeypatch.setattr(background, "_duties", [broken, lambda at: seen.append(at) or []])
    with pytest.raises(RuntimeError, match="broken"):
        background.tick(NOW)
    assert seen == [NOW]


def test_a_broker_that_is_down_does_not_fail_the_request(work, monkeypatch, caplog):
    def down(*args, **kwargs):
        raise ConnectionError("no broker")

    monkeypatch.setattr(current_app, "send_task", down)
    background.enqueue("core.tick")
    assert work() == []
    assert "waits for the scheduler: no broker" in caplog.text
