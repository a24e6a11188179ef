"""A service provider at the door and in the archive, with a kind of message made for these tests."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from apps.core.models import OPERATOR, AuditEntry, Level, Notice, Role
from apps.core.rules import calendar
from apps.core.services import agenda, parties
from apps.exchange.models import Delegation, Message
from apps.exchange.rules import fields, limits
from apps.exchange.rules.messages import MESSAGE_ID, SENT, Item, Layout
from apps.exchange.services import delegation, kinds, outbox, references
from apps.exchange.services.intake import Outcome
from apps.exchange.services.messages import MessageKind
from tests.support.parties import as_file

FIRST = date(2020, 1, 1)
SENDER = Item("sender", "Expéditeur", fields.PARTY_ID, refers=references.party(Role.GAS_SUPPLIER))
ROWS = (Item("energy", "Energie", fields.KWH),)
ORDER = Layout("order_{sender}.csv", header=(MESSAGE_ID, *SENT, SENDER), rows=ROWS)
NOTE = Layout("note_{sent_on}.csv", header=(MESSAGE_ID, *SENT), rows=ROWS)  # doesn't say whom it is from


def order(sender):
    return ORDER.write({"sender": sender}, [(1000,)], at=datetime(2020, 6, 1, tzinfo=UTC))


def note():
    return NOTE.write({}, [(1000,)], at=datetime(2020, 6, 1, tzinfo=UTC))


@pytest.fixture(autouse=True)
def taken_from(sample_market, make_party, monkeypatch):
    """For whom each file was taken, as the app that owns its kind is told."""
    make_party("DESK", Role.SERVICE_PROVIDER)
    senders = []
    for name, layout in (("order", ORDER), ("note", NOTE)):
        kind = MessageKind(
            name=name,
            title=name,
            senders=(Role.GAS_SUPPLIER,),
            staff=(Role.GAS_CLEARING,),
            position=50,
            layout=layout,
            receive=lambda content, receipt: senders.append(receipt.by.party_id) or "stored",
        )
        monkeypatch.setitem(kinds._kinds, name, kind)
    return senders


def grant(party="ALPHA", names=("order",), first=FIRST, last=None, to="DESK"):
    at = datetime(2020, 1, 1, tzinfo=UTC)
    return delegation.grant(parties.find(party), parties.find(to), names, first, last, by=OPERATOR, at=at)


def names_seen(client):
    return sorted(each["name"] for each in client.get("/api/v1/messages/").json()["results"])


def test_a_providers_file_is_its_principals_and_the_archive_shows_who_brought_it(
    api_for, client_for, taken_from
):
    grant()
    answer = api_for("DESK").send(*order("ALPHA"))
    assert (answer.status_code, answer.json()["sender"], answer.json()["brought_by"]) == (
        201,
        "ALPHA",
        "DESK",
    )
    assert taken_from == ["ALPHA"]
    assert api_for("ALPHA").send(*order("ALPHA")).status_code == 200
    assert "DESK" in client_for("ALPHA").get(f"/files/{answer.json()['id']}/").text
    entry = AuditEntry.objects.get(subject__startswith="order_ALPHA")
    assert (entry.party_id, entry.parties) == ("DESK", ["ALPHA", "DESK"])


def test_only_the_named_kinds_of_the_named_party(api_for, taken_from):
    grant()
    desk = api_for("DESK")
    answers = [
        desk.send(*order("BETA")),
        desk.send(*order("BETA"), on_behalf_of="ALPHA"),
        desk.send(*note()),
        desk.send(*note(), on_behalf_of="ALPHA"),
        api_for("DESK", Level.VIEWER).send(*order("ALPHA")),
        api_for("BETA").send(*order("ALPHA"), on_behalf_of="ALPHA"),
    ]
    assert [each.status_code for each in answers] == [403] * 6 and not taken_from
    assert (
        answers[0].json()["errors"][0]["message"] == "DESK holds no delegation from 'BETA' for order today."
    )
    assert names_seen(api_for("ALPHA")) == [], (
        "BETA's file was sent under ALPHA's name, and isn't ALPHA's to see"
    )


@pytest.mark.parametrize(
    ("at", "outcome"),
    [
        ("2020-05-31T23:59:59+02:00", Outcome.FORBIDDEN),
        ("2020-06-01T00:00:00+02:00", Outcome.TAKEN),
        ("2020-06-30T23:59:59+02:00", Outcome.TAKEN),
        ("2020-07-01T00:00:00+02:00", Outcome.FORBIDDEN),
    ],
)
def test_the_period_is_in_local_days_and_includes_the_last(send, at, outcome):
    grant(first=date(2020, 6, 1), last=date(2020, 6, 30))
    assert send(*order("ALPHA"), by="DESK", at=datetime.fromisoformat(at))[0].outcome == outcome


def test_among_several_principals_the_file_or_the_sender_must_say_which(api_for, client_for, taken_from):
    grant(names=["order", "note"]), grant("BETA", ["order", "note"])
    desk = api_for("DESK")
    assert desk.send(*order("BETA")).status_code == 201
    assert desk.send(*note()).json()["errors"] == [
        {
            "line": None,
            "field": "on_behalf_of",
            "message": "Say on whose behalf this file is sent: ALPHA or BETA.",
        }
    ]
    assert desk.send(*note(), on_behalf_of="alpha").status_code == 201
    client_for("DESK").post("/files/send/", {"files": as_file(*note()), "on_behalf_of": "BETA"})
    assert taken_from == ["BETA", "ALPHA", "BETA"]


def test_a_supplier_that_serves_another_still_sends_for_itself(api_for, taken_from):
    grant(names=["order", "note"], to="BETA")
    for file in (note(), order("BETA"), order("ALPHA")):
        api_for("BETA").send(*file)
    assert taken_from == ["BETA", "BETA", "ALPHA"]


def test_the_rights_of_staff_and_of_a_provider_are_not_passed_on(api_for, make_party, taken_from):
    make_party("BOTH", Role.GAS_CLEARING, Role.GAS_SUPPLIER)
    grant("BOTH"), grant("ALPHA", to="BOTH")
    assert api_for("DESK").send(*order("ALPHA"), on_behalf_of="BOTH").status_code == 403 and not taken_from


def test_a_queued_file_is_still_the_principals(api_for, work, monkeypatch, taken_from):
    monkeypatch.setattr(limits, "QUEUED_FROM_BYTES", 1)
    grant()
    first, again = (api_for("DESK").send(*order("ALPHA")) for _ in range(2))
    assert (first.status_code, again.json()["id"]) == (202, first.json()["id"])
    work()
    message = Message.objects.get(id=first.json()["id"])
    assert (message.status, message.sender_id, message.brought_by_id, taken_from) == (
        "taken",
        "ALPHA",
        "DESK",
        ["ALPHA"],
    )


def test_a_provider_fetches_the_named_kinds_of_the_period_until_it_ends(api_for, client_for):
    def sent(name, kind="bill", to="ALPHA", year=2020):
        return outbox.send(
            name, b"1", kind=kind, sender="Clearing", to=to, at=datetime(year, 6, 1, tzinfo=UTC)
        )

    bill = sent("bill.csv")
    sent("earlier.csv", year=2019), sent("other-kind.csv", "letter"), sent("other-party.csv", to="BETA")
    granted, desk = grant(names=["bill", "order"]), api_for("DESK")
    desk.send(*order("ALPHA"))
    assert names_seen(desk) == ["bill.csv", "order_ALPHA.csv"]
    assert desk.get(f"/api/v1/messages/{bill.id}/file/").status_code == 200

    client_for("DESK").post(f"/account/delegations/{granted.id}/end/", {"reason": "Contract ended"})
    assert names_seen(desk) == ["order_ALPHA.csv"]
    assert desk.get(f"/api/v1/messages/{bill.id}/file/").status_code == 404
    assert desk.send(*order("ALPHA")).status_code == 403
    assert Notice.objects.filter(party="ALPHA", subject__endswith="has ended").count() == 1


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"provider": "ALPHA"}, "provider"),
        ({"kinds": []}, "kinds"),
        ({"kinds": ["parties"]}, "kinds"),
        ({"last_day": "2019-12-31"}, "last_day"),
        ({"last_day": "2020-02-01"}, "last_day"),
        ({"last_day": "9999-12-31"}, "last_day"),
    ],
)
def test_a_wrong_value_gets_a_message_at_its_field(admin, change, field):
    values = {"provider": "DESK", "kinds": ["order"], "first_day": "2020-01-01", "reason": "Kept"} | change
    page = admin.post("/account/delegations/new/", values)
    assert page.context["form"].errors.keys() == {field} and 'value="Kept"' in page.text
    answer = admin.post("/api/v1/delegations/", values, content_type="application/json")
    assert [each["field"] for each in answer.json()["errors"]] == [field]
    assert not Delegation.objects.exists()


def test_the_agenda_warns_of_an_end_until_it_is_renewed(admin, actor):
    now = timezone.now()
    last, administrator = (
        calendar.local(now).date() + timedelta(days=5),
        replace(actor("ALPHA"), is_admin=True),
    )
    values = {"provider": "DESK", "kinds": ["order"], "first_day": "2020-01-01", "last_day": last}
    assert (
        admin.post("/api/v1/delegations/", values, content_type="application/json").json()["status"]
        == "active"
    )

    def renewals():
        return [todo.due for todo in agenda.todos(administrator, now) if "DESK" in todo.title]

    assert renewals() == [last]
    admin.post("/account/delegations/new/", values | {"first_day": last + timedelta(days=1), "last_day": ""})
    assert renewals() == []


def test_a_preview_goes_through_the_same_door(api_for):
    def outcome():
        answer = api_for("DESK").post("/api/v1/messages/preview/", {"file": as_file(*order("ALPHA"))})
        return answer.json()["files"][0]["outcome"]

    assert outcome() == "refused"
    grant()
    assert outcome() == "not previewed"
