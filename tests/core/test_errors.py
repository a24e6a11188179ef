import io

import pytest
from django.db import OperationalError, connection
from django.test import Client

from apps.core.models import Level
from apps.core.views import navigation

FRENCH = {"Accept-Language": "fr"}


@pytest.fixture(params=["en", "fr"])
def says(request):
    """says(send, status, English, French), where `send` is given the request's headers."""

    def check(send, status, english, french):
        response = send({"Accept-Language": request.param})
        assert response.status_code == status
        assert (french if request.param == "fr" else english) in response.text
        assert f'<html lang="{request.param}">' in response.text
        return response

    return check


def test_a_strangers_faults_get_a_page_that_names_them(db, client, says, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE, settings.DATA_UPLOAD_MAX_NUMBER_FILES = 1000, 1
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 2
    strict = Client(enforce_csrf_checks=True)

    def get(path, **more):
        return lambda headers: client.get(path, headers=headers | more)

    def post(data, sender=client, **more):
        return lambda headers: sender.post("/sign-in/", data, headers=headers, **more)

    says(get("/nothing/"), 404, "There is no such page", "Cette page n’existe pas")
    says(get("/transparency/?q=%00"), 400, "NUL character", "caractère NUL")
    says(get("/", host="portal.example"), 400, "add it to MARKETPORTAL_HOSTS", "ajouter à MARKETPORTAL_HOSTS")
    says(get("/transparency/?a&b&c"), 400, "more than 2 fields", "plus de 2 champs")
    says(post({}, strict), 403, "This form has expired", "Ce formulaire a expiré")
    says(post({"username": "x" * 1001}), 413, "too much text", "trop de texte")
    says(post({"file": [io.BytesIO(), io.BytesIO()]}), 400, "one zip archive", "une seule archive zip")
    says(post("x", content_type="multipart/form-data"), 400, "incomplete or damaged", "endommagée")


def test_a_members_faults_get_a_page_too(make_party, client_for, says):
    viewer = client_for(make_party("ALPHA", "gas_supplier"), Level.VIEWER)
    says(lambda headers: viewer.get("/files/send/", headers=headers), 403, "It takes an editor", "éditeur")
    wrong = says(lambda headers: viewer.get("/act-for/", headers=headers), 405, "only POST", "que POST")
    assert wrong["Allow"] == "POST"


def test_a_crash_shows_a_page_without_its_cause(make_party, client_for, monkeypatch, says):
    monkeypatch.setattr(navigation, "panels", lambda request: 1 / 0)
    client = client_for(make_party("ALPHA", "gas_supplier"))
    client.raise_request_exception = False
    page = says(lambda headers: client.get("/", headers=headers), 500, "The portal failed", "une erreur")
    assert "division" not in page.text


def test_without_a_database_a_client_is_told_to_try_again(db, client, says):
    def down(*arguments):
        raise OperationalError

    with connection.execute_wrapper(down):
        page = says(
            lambda headers: client.get("/transparency/", headers=headers), 503, "Try again", "Réessayez"
        )
        script = client.get("/api/v1/public/", headers=FRENCH)
    assert (script.status_code, script["Retry-After"], page["Retry-After"]) == (503, "60", "60")
    assert script.json()["errors"][0]["message"].startswith("La base de données ne répond pas.")


def test_a_script_gets_every_fault_as_json(db, client):
    for response, status, words in [
        (client.post("/api/v1/public/"), 405, "only GET, HEAD"),
        (client.get("/api/v1/public/?q=%00"), 400, "NUL"),
        (client.get("/api/v2/", headers=FRENCH), 404, "/api/docs/ en donne"),
    ]:
        assert response.status_code == status
        assert words in response.json()["errors"][0]["message"]


def test_a_filter_quotes_a_percent_sign_as_text(db, client_for):
    answer = client_for(None).get("/api/v1/settlement/balances/", {"month": "5%b"})
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["field"]) == (400, "month") and "5%b" in error["message"]


def test_a_refused_request_is_logged_without_a_traceback(db, client, settings, caplog):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 2
    assert client.get("/transparency/?a&b&c").status_code == 400
    assert "TooManyFieldsSent" in caplog.text and "Traceback" not in caplog.text
