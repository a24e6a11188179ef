import html
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.template import Context, Template
from django.urls import reverse
from django.utils import translation

from apps.core.models import Email, Level, User
from apps.core.services import language, notices
from apps.core.templatetags import portal
from apps.exchange.models import Message
from tests.support.parties import as_file

FRENCH_BROWSER = {"Accept-Language": "fr-LU,fr;q=0.9,en;q=0.5"}
FORMS_FOR = '{% blocktranslate with name=it|date:"F Y" %}Forms for {{ name }}{% endblocktranslate %}'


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


@pytest.mark.parametrize(
    ("source", "value", "english", "french"),
    [
        ('{{ it|date:"l j F Y" }}', date(2020, 10, 1), "Thursday 1 October 2020", "jeudi 1er octobre 2020"),
        ('{{ it|date:"j M" }}', date(2021, 2, 1), "1 Feb", "1er fév."),
        ('{{ it|date:"j F" }}', date(2020, 10, 21), "21 October", "21 octobre"),
        (
            '{{ it|date:"j F H:i" }}',
            datetime(2020, 7, 31, 22, tzinfo=UTC),
            "1 August 00:00",
            "1er août 00:00",
        ),
        (FORMS_FOR, date(2021, 4, 1), "Forms for April 2021", "Formulaires d’avril 2021"),
        (FORMS_FOR, date(2021, 5, 1), "Forms for May 2021", "Formulaires de mai 2021"),
        ('{{ it|stringformat:"s" }}', Decimal("-0.250"), "-0.250", "-0,250"),
        ('{{ it|stringformat:".1f" }}', 0.5, "0.5", "0.5"),
    ],
)
def test_a_template_writes_dates_and_figures_as_each_language_does(source, value, english, french):
    for code, expected in (("en-gb", english), ("fr", french)):
        with translation.override(code):
            assert Template(source).render(Context({"it": value})) == expected


@pytest.mark.parametrize(
    ("name", "content", "french"),
    [
        ("temperatures.csv", "date,celsius\n2020-10-01,99", "'99' n’est pas compris entre -60 et 60 °C."),
        ("temperatures.csv", "date\n2020-10-01", "La colonne est manquante. L’en-tête contient 'date'."),
        (
            "temperature_202010.csv",
            "20201001;1",
            "Les jours du 2 octobre 2020 au 31 octobre 2020 sont manquants.",
        ),
        ("temperature_202010.csv", "20201001;1,5", "'1,5' contient une virgule décimale ou un séparateur"),
        ("parties.csv", "id,name,roles\nX,Y,baker", "'baker' n’est pas gas_clearing, gas_tso,"),
        (
            "parameters.csv",
            "name,valid_from,value\ngas.penalty_p0,2020-01-01,1",
            "n’existe pas. Vouliez-vous dire",
        ),
        ("notes.txt", "Hello", "n’indiquent ce qu’est ce fichier. Nommez une table d’après son type"),
    ],
)
def test_a_verdict_is_stored_in_english_and_read_in_either_language(
    name, content, french, make_party, client_for
):
    client = client_for(make_party("Clearing", "gas_clearing"))
    shown = client.post(
        reverse("upload"), {"files": as_file(name, content)}, headers=FRENCH_BROWSER, follow=True
    )
    assert french in html.unescape(shown.text)
    english = Message.objects.get().problems[0]["message"]
    assert english.isascii() or "°" in english
    assert english in html.unescape(client.get(shown.request["PATH_INFO"]).text)
    assert english not in html.unescape(shown.text)


def test_an_export_is_the_same_in_french(sample_market, client_for):
    client = client_for("Clearing")
    french, english = (
        b"".join(client.get("/files/?export=csv", headers=each)) for each in (FRENCH_BROWSER, {})
    )
    assert french == english
    assert b"taken" in french
    assert "Expéditeur" in client.get("/files/", headers=FRENCH_BROWSER).text
