import pytest

from apps.core.models import Level, Member
from apps.core.services import demo
from apps.core.views import navigation
from tests.support.parties import PASSWORD

pytestmark = pytest.mark.usefixtures("sample_market")


@pytest.mark.parametrize(
    "path", ["/", "/files/", "/files/send/", "/formats/", "/runs/", "/tables/parties.csv"]
)
def test_a_visitor_is_sent_to_the_sign_in(client, path):
    assert client.get(path).url == f"/sign-in/?next={path}"


def test_signing_in_and_out(client, make_user):
    name = make_user("ALPHA").username
    assert (
        "correct username and password" in client.post("/sign-in/", {"username": name, "password": "x"}).text
    )
    assert (
        "Alpha Énergie"
        in client.post("/sign-in/", {"username": name, "password": PASSWORD}, follow=True).text
    )
    client.post("/sign-out/")
    assert client.get("/").status_code == 302


def test_only_the_demo_shows_its_accounts(client, make_party, settings):
    demo.add_account(make_party("GAMMA", "gas_supplier", name=f"Gamma {demo.LABEL}").id)
    assert demo.password() not in client.get("/sign-in/").text
    settings.DEMO = True
    page = client.get("/sign-in/").text
    assert demo.password() in page
    assert "Gamma" in page
    assert "Alpha" not in page


def test_a_user_acts_only_for_parties_of_which_they_are_a_member(client, make_user):
    user = make_user("ALPHA")
    Member.objects.create(user=user, party_id="GRD1", level=Level.VIEWER)
    client.force_login(user)

    def acting(party):
        actor = client.post("/act-for/", {"party": party}, follow=True).context["actor"]
        return actor.party_id, actor.level

    assert acting("GRD1") == ("GRD1", Level.VIEWER)
    assert acting("Clearing") == ("ALPHA", Level.APPROVER)


def test_a_user_without_a_party_sees_nothing(client_for):
    client = client_for("Clearing")
    Member.objects.all().delete()
    assert "belongs to no party" in client.get("/").text
    assert "parties.csv" not in client.get("/files/").text
    assert client.get("/tables/parties.csv").getvalue() == b"id,name,roles\n"
    assert client.get("/api/v1/messages/").status_code == 403


def test_the_menu_has_what_the_partys_roles_can_use(client_for, monkeypatch):
    client_for("ALPHA").get("/")  # the menu is filled when the routes are first read
    monkeypatch.setattr(navigation, "_menu", [])
    navigation.add_entry(2, "For all", "formats")
    navigation.add_entry(1, "For networks", "messages", "gas_dso")

    def menu(party):
        return [
            (entry["label"], entry["current"]) for entry in client_for(party).get("/formats/").context["menu"]
        ]

    assert menu("ALPHA") == [("For all", True)]
    assert menu("GRD1") == [("For networks", False), ("For all", True)]


def test_a_partys_name_stays_text(make_party, client_for):
    page = client_for(make_party("X", "gas_supplier", name="<i>Smith</i> & Sons")).get("/").text
    assert "&lt;i&gt;Smith&lt;/i&gt; &amp; Sons" in page
    assert "<i>" not in page
