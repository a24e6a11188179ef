"""Invitations, rights, removal and tokens."""

import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from apps.accounts.models import Invitation
from apps.core.models import AuditEntry, Email, Level, Member, Token
from apps.core.services import parties

NEW_USER = {"username": "desk", "password1": "quite a long phrase", "password2": "quite a long phrase"}


def invite(client, email="desk@alpha.example", **more):
    response = client.post("/account/invitations/new/", {"email": email, "level": Level.EDITOR, **more})
    return re.search(r"/join/\w+/", response.text)[0]


def with_token(secret):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Token {secret}")
    return client


@pytest.fixture
def admin_api(sample_market):
    return with_token(parties.create_token(parties.find("ALPHA"), at=timezone.now(), is_admin=True))


def test_an_invited_person_joins_once(admin, emails, client):
    link = invite(admin, reason="New on the desk")
    (email,) = emails()
    assert (email.to, email.link) == (["desk@alpha.example"], link)
    assert link.split("/")[2] not in str([*Invitation.objects.values(), *Email.objects.values()])

    weak = client.post(link, NEW_USER | {"password1": "short", "password2": "short"})
    assert "password2" in weak.context["form"].errors and 'value="desk"' in weak.text
    assert "username" in client.post(link, NEW_USER | {"username": "ALPHA-approver"}).context["form"].errors
    assert "Alpha Énergie" in client.post(link, NEW_USER, follow=True).text

    member = Member.objects.get(user__username="desk")
    assert (member.level, member.is_admin, member.user.email) == (Level.EDITOR, False, "desk@alpha.example")
    assert Client().get(link).status_code == 404
    assert list(AuditEntry.objects.values_list("action", "author", "reason")[:2]) == [
        ("Accepted an invitation", "desk", "The invitation went to desk@alpha.example."),
        ("Invited a user", "alpha-approver", "New on the desk"),
    ]


def test_one_user_acts_for_two_parties_with_the_rights_of_each(admin, client_for):
    both = client_for("BETA")
    both.post(invite(admin, level=Level.VIEWER))
    assert both.get("/api/v1/me/").json()["party"] == "ALPHA"
    assert both.get("/files/send/").status_code == both.get("/account/tokens/").status_code == 403
    both.post("/act-for/", {"party": "BETA"})
    assert both.get("/files/send/").status_code == both.get("/account/tokens/").status_code == 200


def test_a_form_left_open_is_not_sent_for_another_party(admin, make_user):
    both = Client(enforce_csrf_checks=True)
    Member.objects.create(user=make_user("BETA"), party_id="ALPHA", is_admin=True)
    both.force_login(make_user("BETA"))
    form = {"csrfmiddlewaretoken": str(both.get("/account/tokens/new/").context["csrf_token"])}
    assert both.post("/act-for/", form | {"party": "BETA"}).status_code == 302
    assert both.post("/account/tokens/new/", form | {"label": "For ALPHA", "level": 1}).status_code == 403


def test_a_member_who_opens_a_link_does_not_use_it_up(admin):
    link = invite(admin)
    assert "You already act for ALPHA" in admin.post(link).text
    assert Invitation.objects.get().state == "open"


def test_a_link_dies_when_replaced_withdrawn_or_expired(admin, client):
    replaced, withdrawn = invite(admin), invite(admin)
    assert (client.get(replaced).status_code, client.get(withdrawn).status_code) == (404, 200)
    admin.post(f"/account/invitations/{Invitation.objects.first().id}/withdraw/")
    expired = invite(admin, "late@alpha.example")
    Invitation.objects.filter(state="open").update(expires_at=timezone.now() - timedelta(seconds=1))
    assert [client.post(link, NEW_USER).status_code for link in (withdrawn, expired)] == [404, 404]
    listed = admin.get("/api/v1/invitations/").json()["results"]
    assert [each["status"] for each in listed] == ["expired", "withdrawn", "withdrawn"]


def test_a_removed_administrator_is_out_at_once_and_cannot_return_by_an_own_link(admin, client_for, client):
    other = client_for("ALPHA", Level.EDITOR)
    member = Member.objects.get(level=Level.EDITOR)
    admin.post(f"/account/users/{member.id}/", {"level": Level.EDITOR, "is_admin": "on"})
    link = invite(other)
    admin.post(f"/account/users/{member.id}/remove/", {"reason": "Left the company"})
    assert other.get("/api/v1/messages/").status_code == 403
    assert client.get(link).status_code == 404
    assert AuditEntry.objects.get(action="Removed a user").reason == "Left the company"


def test_the_last_administrator_stays_unless_the_operator_says_so(admin, client_for):
    page = f"/account/users/{Member.objects.get().id}/"
    for response in (admin.post(f"{page}remove/"), admin.post(page, {"level": Level.APPROVER})):
        assert "ALPHA would have no administrator" in response.text
    client_for(None).post(f"{page}remove/")
    assert not Member.objects.exists()


def test_an_approver_who_is_no_administrator_manages_nothing(admin, api_for):
    member, approver = Member.objects.get(), api_for("ALPHA")
    Member.objects.update(is_admin=False)
    for path in (
        "invitations/",
        "invitations/new/",
        "tokens/",
        "tokens/new/",
        "delegations/new/",
        f"users/{member.id}/",
    ):
        assert admin.get(f"/account/{path}").status_code == 403, path
    for path in ("invitations/", "tokens/", "delegations/", f"members/{member.id}/remove/"):
        assert approver.post(f"/api/v1/{path}").status_code == 403, path


def test_a_token_is_shown_once_and_stops_when_revoked(admin):
    page = admin.post("/account/tokens/new/", {"label": "Billing", "level": Level.VIEWER})
    secret = re.search(r"\b[0-9a-f]{48}\b", page.text)[0]
    assert page["Cache-Control"] == "no-store"
    stored = [*Token.objects.values(), *AuditEntry.objects.values(), *admin.session.items()]
    assert secret not in str(stored) + admin.get("/account/tokens/").text

    me = with_token(secret).get("/api/v1/me/").json()
    assert (me["party"], me["level"], me["author"]) == ("ALPHA", "viewer", f"token {secret[:8]}")
    assert Token.objects.get().used_at
    admin.post(f"/account/tokens/{Token.objects.get().id}/revoke/")
    assert with_token(secret).get("/api/v1/me/").status_code == 401


def test_the_operator_says_for_which_party(sample_market, client_for):
    operator, values = client_for(None), {"label": "Meters", "level": Level.VIEWER}
    assert "party" in operator.post("/account/tokens/new/", values).context["form"].fields
    operator.post("/account/tokens/new/?party=GRD1", values)
    assert Token.objects.get().party_id == "GRD1"
    refusal = operator.post("/api/v1/tokens/", {"label": "Meters", "level": "viewer"})
    assert refusal.json()["errors"][0]["field"] == "party"


def test_the_api_does_what_the_pages_do(admin_api, client):
    def post(path, **values):
        return admin_api.post(f"/api/v1/{path}/", values, format="json")

    assert post("invitations", email="no address", level="viewer").json()["errors"][0]["field"] == "email"
    link = post("invitations", email="desk@alpha.example", level="viewer").json()["link"]
    client.post(link, NEW_USER)
    assert (
        post("invitations", email="DESK@alpha.example", level="viewer").json()["errors"][0]["field"]
        == "email"
    )

    (member,) = admin_api.get("/api/v1/members/?user=desk").json()["results"]
    changed = admin_api.patch(f"/api/v1/members/{member['id']}/", {"level": "approver"}, format="json").json()
    assert (changed["level"], changed["is_admin"]) == ("approver", False)
    assert AuditEntry.objects.first().subject == "desk of ALPHA, formerly viewer, is now approver."
    assert post(f"members/{member['id']}/remove").status_code == 204 and not Member.objects.exists()

    token = post("tokens", label="Second", level="editor", is_admin=True).json()
    own = with_token(token["secret"]).post(
        "/api/v1/invitations/", {"email": "b@alpha.example", "level": "viewer"}
    )
    assert post(f"tokens/{token['id']}/revoke").status_code == 204
    assert post(f"tokens/{token['id']}/revoke").status_code == 400
    assert Client().get(own.json()["link"]).status_code == 404
