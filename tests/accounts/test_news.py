"""The home page's agenda, notices and the audit trail, as a party sees them."""

import re
from datetime import UTC, datetime, timedelta

from django.core.management import call_command
from django.db import transaction
from django.utils import timezone

from apps.core.models import Actor, AuditEntry, Level, Notice
from apps.core.rules import calendar
from apps.core.services import agenda, audit, facts, notices, parties
from apps.runs.services import running
from tests.support.samples import OCTOBER, fees

AT = datetime(2020, 11, 9, 6, tzinfo=UTC)


def unread(client):
    return client.get("/").context["unread_notices"]()


def trail(client, query=""):
    return client.get(f"/api/v1/audit/?{query}").json()["results"]


def test_the_home_page_lists_what_is_due_by_deadline(admin, monkeypatch):
    now = timezone.now()
    in_three_days = calendar.local(now).date() + timedelta(days=3)
    todos = [
        agenda.Todo("Third <b>", "/c/"),
        agenda.Todo("Second", "/b/", in_three_days),
        agenda.Todo("First", "/a/", now - timedelta(minutes=1)),
    ]
    monkeypatch.setattr(agenda, "_sources", [lambda actor, at: todos])
    shown = re.findall(r"First|Second|Third &lt;b&gt;|overdue|in 3 days", admin.get("/").text)
    assert shown == ["First", "overdue", "Second", "in 3 days", "Third &lt;b&gt;"]
    assert [each["url"] for each in admin.get("/api/v1/agenda/").json()] == ["/a/", "/b/", "/c/"]


def test_each_member_reads_the_notices_for_itself(admin, client_for, api_for):
    colleague, program = client_for("ALPHA", Level.VIEWER), api_for("ALPHA")
    for subject in ("One", "Two", "Three"):
        notices.notify(["ALPHA", "BETA"], subject, "<i>text</i>", at=AT)
    first = Notice.objects.get(party="ALPHA", subject="One")

    assert "&lt;i&gt;text" in admin.get(f"/notices/{first.id}/").text
    assert (unread(admin), unread(colleague)) == (2, 3)
    colleague.post("/notices/read/")
    assert (unread(admin), unread(colleague), unread(client_for("BETA"))) == (2, 0, 3)

    program.post("/api/v1/notices/read/", {"ids": [first.id]}, format="json")
    listed = program.get("/api/v1/notices/?unread=true").json()["results"]
    assert [each["subject"] for each in listed] == ["Three", "Two"]


def test_a_user_chooses_whose_notices_come_by_email(admin, make_user, emails):
    user = make_user("ALPHA")
    parties.save_user(user.username, password=None, party=parties.find("BETA"), level=1, email="a@b.example")
    user.refresh_from_db()
    admin.force_login(user)
    admin.post("/account/", {"email": "a@b.example", "by_email": ["BETA"]})
    notices.notify(["ALPHA", "BETA"], "Due", "", at=AT)
    assert [email.subject for email in emails()] == ["[BETA] Due"]


def test_files_revisions_and_runs_are_in_the_trail_of_those_they_concern(fee_job, load, send, actor, api_for):
    clearing = actor("Clearing")
    load(*fees("gas.fee,2020-01-01,10"), by=clearing)
    assert send(*fees("gas.fee,2020-01-01,much"), by=clearing)[0].failed
    with transaction.atomic():
        facts.open_revision("A correction by hand", by=clearing, at=AT)
    run = running.calculate(running.create(fee_job, OCTOBER, by=clearing, at=AT).id)
    running.publish(run.id, by=clearing, at=AT)

    entries = trail(api_for("Clearing"), "party=Clearing")
    assert [(each["action"], each["reason"]) for each in entries] == [
        ("Published a run", ""),
        ("Started a run", ""),
        ("Revised the market's data", "A correction by hand"),
        ("Sent a file", "rows: 1 added"),
    ]
    assert trail(api_for("ALPHA"), "party=Clearing") == trail(api_for("Coordinator"), "party=Clearing") == []


def test_a_party_learns_which_party_acted_but_not_which_person(admin, make_user, client_for):
    by = Actor(parties.find("BETA"), make_user("BETA"))
    audit.record("Opposed", "a switch", by=by, at=AT, parties=["ALPHA"])
    assert [(each["party"], each["who"]) for each in trail(admin, "text=Opposed")] == [("BETA", "")]
    assert (
        trail(admin, "who=beta") == []
        and "beta-approver" not in admin.get("/account/audit/?export=csv").getvalue().decode()
    )
    for reader in (client_for("BETA"), client_for(None)):
        assert [each["who"] for each in trail(reader, "who=beta")] == ["beta-approver"]


def test_what_the_operator_does_by_command_is_in_the_partys_trail(sample_market):
    call_command("user", "desk", party="ALPHA", level="viewer", admin=True)
    call_command("user", "desk", new_password=True)
    call_command("token", party="ALPHA", level="editor")
    entries = AuditEntry.objects.filter(parties__contains=["ALPHA"]).order_by("id")
    assert [each.action for each in entries] == ["Added a user", "Reset a password", "Created a token"]
    assert entries[0].subject == "desk of ALPHA, as viewer and administrator"
