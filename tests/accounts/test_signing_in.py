"""Passwords, lockout and the second factor."""

import base64
import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.management import call_command
from django.db.models import F
from django.test import Client
from django.utils import timezone
from django_otp import oath
from django_otp.plugins.otp_static.models import StaticToken

from apps.accounts.services import totp
from apps.accounts.views.signing_in import PENDING
from apps.core.models import Actor, AuditEntry, Level, User
from tests.support.parties import PASSWORD

NAME, NEW = "alpha-approver", "quite a long phrase"
NEW_TWICE = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture(autouse=True)
def with_address(admin):
    User.objects.update(email="desk@alpha.example")


def sign_in(client, password=PASSWORD, name=NAME, **extra):
    return client.post("/sign-in/", {"username": name, "password": password, "next": "/files/"}, **extra)


def is_in(client):
    return client.get("/api/v1/me/").status_code == 200


def key_on(page):
    return base64.b32decode(re.search(r'id="key">([A-Z2-7 ]+)<', page.text)[1].replace(" ", ""))


def code(key, steps_ahead=0):
    return {"code": f"{oath.totp(key, drift=steps_ahead):06}"}


def recovery_codes(page):
    return re.findall(r"<li>(\w{4}-\w{4}-\w{4})</li>", page.text)


@pytest.fixture
def enrolled(admin, settings):
    """The key and the recovery codes. The wait after a wrong code has a test of its own."""
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0
    key = key_on(admin.get("/account/second-factor/"))
    return key, recovery_codes(admin.post("/account/second-factor/", code(key) | {"password": PASSWORD}))


def test_five_failures_lock_a_name_at_that_address_for_a_quarter_of_an_hour(client, make_user):
    answers = [sign_in(client, "wrong") for _ in range(5)] + [sign_in(client)]
    assert [each.status_code for each in answers] == [200] * 4 + [429] * 2
    assert answers[-1]["Retry-After"] == "900" and not is_in(client)
    assert AuditEntry.objects.get(action="Locked an account").parties == ["ALPHA"]
    assert sign_in(Client(), name=make_user("BETA").username).status_code == 302
    assert sign_in(Client(), REMOTE_ADDR="192.0.2.1").status_code == 302
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=15))
    assert sign_in(client).url == "/files/"


def test_a_success_forgets_the_failures(client):
    statuses = [sign_in(client, password).status_code for password in (["wrong"] * 4 + [PASSWORD]) * 2]
    assert 429 not in statuses


def test_signing_in_is_limited_by_address(client, settings):
    settings.RATE_LIMITS = {"sign_in": 2}
    assert [sign_in(client, name=name).status_code for name in "abc"] == [200, 200, 429]


def test_a_reset_link_works_once_and_ends_sessions_and_lockout(admin, client, emails, settings):
    for _ in range(5):
        sign_in(client, "wrong")
    settings.PORTAL_URL = "http://portal.example"
    known, unknown = (
        client.post("/password/forgotten/", {"email": address})
        for address in ("Desk@Alpha.example", "x@y.example")
    )
    assert (known.status_code, known.url) == (unknown.status_code, unknown.url)
    (email,) = emails()
    assert "http://portal.example/password/new/" in email.body

    assert client.post(client.get(email.link).url, NEW_TWICE).url == "/sign-in/"
    assert not is_in(client) and not is_in(admin)
    assert Client().get(email.link).status_code == 404
    assert sign_in(client, NEW).url == "/files/"
    assert "password of alpha-approver was changed" in emails()[0].body


def test_one_mailbox_cannot_be_flooded(client):
    answers = [client.post("/password/forgotten/", {"email": "desk@alpha.example"}) for _ in range(6)]
    assert [each.status_code for each in answers] == [302] * 5 + [429]


def test_changing_the_password_or_the_address_takes_the_password(admin, emails):
    for path, values in (("/account/password/", NEW_TWICE), ("/account/", {"email": "new@alpha.example"})):
        assert admin.post(path, values | {"password": "wrong"}).context["form"].errors.keys() == {"password"}
    admin.post("/account/", {"email": "new@alpha.example", "password": PASSWORD})
    assert [email.to for email in emails()] == [["desk@alpha.example"]]
    admin.post("/account/password/", NEW_TWICE | {"password": PASSWORD})
    user = User.objects.get()
    assert is_in(admin) and user.check_password(NEW) and user.email == "new@alpha.example"


def test_enrolling_takes_a_right_code_and_ends_the_other_sessions(admin, client):
    sign_in(client)
    key = key_on(admin.get("/account/second-factor/"))
    wrong = admin.post("/account/second-factor/", code(key, 9) | {"password": PASSWORD})
    assert key_on(wrong) == key and "code" in wrong.context["form"].errors and is_in(client)
    codes = recovery_codes(admin.post("/account/second-factor/", code(key) | {"password": PASSWORD}))
    assert len(set(codes)) == 10 and is_in(admin) and not is_in(client)
    assert not [each for each in codes if each.replace("-", "") in str(list(StaticToken.objects.values()))]


def test_the_password_alone_leaves_a_stranger_and_each_code_works_once(enrolled, client):
    key, codes = enrolled
    for proof in (code(key, 1), {"code": f" {codes[0].upper()} "}):
        for works in (True, False):
            client.logout()
            assert sign_in(client).url == "/sign-in/code/" and not is_in(client)
            assert (
                (client.post("/sign-in/code/", proof).get("Location") == "/files/") == works == is_in(client)
            )


def test_an_enrolled_account_cannot_be_enrolled_again_with_the_password_alone(enrolled, client):
    sign_in(client)
    assert client.get("/sign-in/second-factor/").url == "/sign-in/"


def test_wrong_codes_lock_out_even_between_right_passwords(enrolled, client):
    for _ in range(5):
        sign_in(client)
        last = client.post("/sign-in/code/", code(enrolled[0], 9))
    assert last.status_code == client.post("/sign-in/code/", code(enrolled[0], 1)).status_code == 429
    assert not is_in(client)


def test_after_a_wrong_code_the_device_waits(enrolled, client, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 600
    sign_in(client)
    client.post("/sign-in/code/", code(enrolled[0], 9))
    client.post("/sign-in/code/", code(enrolled[0], 1))
    assert not is_in(client)


@pytest.mark.parametrize("change", [{"until": 0}, {"hash": "of an earlier password"}])
def test_a_half_done_sign_in_lapses(enrolled, client, change):
    sign_in(client)
    session = client.session
    session[PENDING] |= change
    session.save()
    assert client.post("/sign-in/code/", code(enrolled[0], 1)).url == "/sign-in/" and not is_in(client)


def test_new_recovery_codes_replace_the_old(enrolled, admin, client):
    new = recovery_codes(admin.post("/account/second-factor/codes/", {"password": PASSWORD}))
    sign_in(client)
    assert [client.post("/sign-in/code/", {"code": each[0]}).status_code for each in (enrolled[1], new)] == [
        200,
        302,
    ]


def test_the_operator_requires_it_of_staff_who_then_enrol_as_they_sign_in(admin, client_for):
    operator, staff = client_for(None), client_for("Clearing", Level.VIEWER)
    operator.post("/account/security/", {"totp": "staff", "reason": "Policy"})
    assert [is_in(each) for each in (operator, staff, admin)] == [False, False, True]

    assert sign_in(staff, name="clearing-viewer").url == "/sign-in/second-factor/" and not is_in(staff)
    page = staff.post("/sign-in/second-factor/", code(key_on(staff.get("/sign-in/second-factor/"))))
    assert len(recovery_codes(page)) == 10 and is_in(staff)
    staff.post("/account/second-factor/remove/", {"password": PASSWORD})
    assert not is_in(staff)

    call_command("totp", require="everyone")
    assert not is_in(admin) and totp.policy() == "everyone"


def test_the_operator_lets_back_in_a_user_who_lost_everything(enrolled, client, client_for):
    for _ in range(5):
        sign_in(client, "wrong")
    operator, values = client_for(None), {"username": NAME, "remove_totp": "on", "reason": "Lost phone"}
    assert "username" in operator.post("/account/security/recover/", {"username": "x"}).context["form"].errors
    operator.post("/account/security/recover/", values)
    assert sign_in(client).url == "/files/"
    entry = AuditEntry.objects.get(action="Removed a second factor")
    assert (entry.author, entry.reason, entry.parties) == ("operator", "Lost phone", ["ALPHA"])


def test_a_party_does_not_learn_for_whom_else_its_user_acts(enrolled, api_for):
    user = User.objects.get(username=NAME)
    elsewhere = user.memberships.create(party_id="Clearing").party
    totp.remove(user, by=Actor(elsewhere, user), at=timezone.now())
    entries = api_for("ALPHA").get("/api/v1/audit/").json()["results"]
    (entry,) = (each for each in entries if each["action"] == "Removed a second factor")
    assert (entry["party"], entry["who"]) == (None, NAME)
