"""Rate limits, the content security policy, production settings and discreet logs."""

import logging
import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest
from django.db import IntegrityError, transaction

from apps.core.models import Party, RateCount
from apps.core.rules.errors import TooOften
from apps.core.services import limits, parties
from apps.core.views import guards
from tests.support.parties import as_file

AT = datetime(2020, 11, 9, 6, tzinfo=UTC)


def test_a_limit_counts_each_caller_in_its_own_window(db):
    limit = limits.Limit("test", 2, minutes=1)
    for who in ("a", "a", "b"):
        limit.spend(who, at=AT)
    with pytest.raises(TooOften) as refusal:
        limit.spend("a", at=AT + timedelta(seconds=59))
    assert refusal.value.seconds == 1
    limit.spend("a", at=AT + timedelta(seconds=60))
    limits.forget_closed_windows(AT + timedelta(seconds=60))
    assert list(RateCount.objects.values_list("count", flat=True)) == [1]


def test_uploads_past_the_limit_get_429_and_other_parties_go_on(sample_market, api_for, client_for, settings):
    settings.RATE_LIMITS = {"uploads": 1}
    file = ("parties.csv", "id,name,roles\nGRD2,Two,gas_dso\n")
    assert api_for("Clearing").send(*file).status_code == 201
    by_api = api_for("Clearing").send(*file)
    by_page = client_for("Clearing").post("/files/send/", {"files": as_file(*file)})
    for response in (by_api, by_page):
        assert response.status_code == 429 and 540 < int(response["Retry-After"]) <= 600
    assert "Try again in" in by_api.json()["errors"][0]["message"]
    assert "Try again in 10 minutes" in by_page.text
    assert api_for("GRD1").send(*file).status_code == 403


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.9", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.7", "192.0.2.7"),
        (1, "", "127.0.0.1"),
        (1, "2001:db8:0:1:2:3:4:5", "2001:db8:0:1::"),
        (1, "nonsense", None),
    ],
)
def test_only_our_proxies_are_believed(rf, settings, proxies, forwarded, address):
    settings.PROXIES = proxies
    assert guards.address_of(rf.get("/", HTTP_X_FORWARDED_FOR=forwarded)) == address


def test_the_browser_refuses_an_inline_script_and_shows_the_api_reference(browser, live_server):
    page, complaints = browser.new_page(), []
    page.on("console", lambda message: complaints.append(message.text) if message.type == "error" else None)
    page.goto(f"{live_server.url}/api/docs/")
    page.get_by_placeholder("Filter by tag").fill("messages")  # only the routes in view are drawn
    page.get_by_text("/api/v1/messages/").first.wait_for(timeout=60_000)
    assert not complaints
    inline = "s => document.head.append(Object.assign(document.createElement('script'), {text: s}))"
    page.evaluate(inline, "window.ran = true")
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in complaints[0]
    page.close()


def test_production_settings_pass_the_deployment_check(tmp_path):
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "marketportal.settings",
        "MARKETPORTAL_HOME": str(tmp_path),
        "MARKETPORTAL_HTTPS": "1",
        "MARKETPORTAL_HOSTS": "portal.example",
    }
    environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)  # the browser fixture sets it
    command = [sys.executable, "-m", "marketportal", "check", "--deploy", "--fail-level", "WARNING"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_logs_hold_no_secret_and_no_row(make_party):
    token = parties.create_token(make_party("PRIVATE", "gas_dso"), at=AT)
    with pytest.raises(IntegrityError) as error, transaction.atomic():
        Party.objects.bulk_create([Party(id="PRIVATE")])
    text = f"Token {token} at /password/new/MQ/abc-123/ for redis://:hunter2@cache/0"
    record = logging.LogRecord("x", logging.ERROR, "", 0, text, (), (error.type, error.value, None))
    written = next(each for each in logging.getLogger().handlers if each.name == "console").format(record)
    assert "duplicate key" in written and "@cache/0" in written
    assert not [secret for secret in (token, "abc-123", "hunter2", "PRIVATE") if secret in written]
