from datetime import UTC, datetime

from django.utils import translation

from apps.core.models import Email, Level, User
from apps.core.services import language, notices
from apps.core.templatetags import portal

FRENCH_BROWSER = {"Accept-Language": "fr-LU,fr;q=0.9,en;q=0.5"}


def spoken(client, path="/sign-in/", **options):
    return client.get(path, **options)["Content-Language"]


def test_the_browser_decides_until_the_visitor_chooses(client, db):
    assert spoken(client, headers={"Accept-Language": "de,en-US;q=0.8"}) == "en-gb"
    assert spoken(client, headers=FRENCH_BROWSER) == "fr"
    assert spoken(client, "/sign-in/?lang=en", headers=FRENCH_BROWSER) == "en-gb"
    assert spoken(client, headers=FRENCH_BROWSER) == "en-gb"
    assert spoken(client, "/sign-in/?lang=xx", headers=FRENCH_BROWSER) == "en-gb"


def test_a_choice_follows_the_user_to_another_browser(make_party, client_for):
    party = make_party("F1", "gas_supplier")
    first = client_for(party)
    first.get("/", headers=FRENCH_BROWSER)
    assert language.of_party("F1") == "fr"
    first.get("/")
    assert language.of_party("F1") == "en-gb"
    first.get("/?lang=fr")
    del first.cookies["django_language"]
    assert spoken(first, "/") == "fr"


def test_each_reader_gets_the_email_in_their_language(make_party, make_user):
    party = make_party("F1", "gas_supplier")
    for level, code in ((Level.VIEWER, "fr"), (Level.EDITOR, "en-gb")):
        user = make_user(party, level)
        User.objects.filter(id=user.id).update(language=code, email=f"{code}@example.org")
    notices.notify(["F1"], "October 2020", "This token is unknown or revoked.", at=datetime.now(UTC))
    assert {each.to: (each.subject, each.body.splitlines()[0]) for each in Email.objects.all()} == {
        "fr@example.org": ("[F1] octobre 2020", "Ce jeton est inconnu ou révoqué."),
        "en-gb@example.org": ("[F1] October 2020", "This token is unknown or revoked."),
    }


def test_the_api_translates_its_errors(client, db):
    answer = client.get("/api/v1/messages/", headers=FRENCH_BROWSER | {"Authorization": "Token x"})
    assert answer.json()["errors"][0]["message"] == "Ce jeton est inconnu ou révoqué."


def test_a_page_writes_a_decimal_comma_in_french():
    with translation.override("fr"):
        assert portal.eur(-123456) == "-1\u202f234,56"
    assert portal.eur(-123456) == "-1\u202f234.56"
