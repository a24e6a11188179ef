import pytest
from django.db import OperationalError, connection
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from rest_framework.test import APIClient

from apps.core.models import Level, Party
from apps.exchange.rules import limits
from tests.support.files import zipped
from tests.support.parties import as_file

MESSAGES = "/api/v1/messages/"
NEW_PARTY = "id,name,roles\nGAMMA,Gamma,gas_supplier\n"


@pytest.fixture
def api(sample_market, api_for):
    return api_for("Clearing")


def test_201_then_200_and_the_file_comes_back(api):
    first, second = api.send("parties.csv", NEW_PARTY), api.send("parties.csv", NEW_PARTY)
    assert (first.status_code, second.status_code) == (201, 200)
    assert first.json() == second.json()

    file = api.get(f"{MESSAGES}{first.json()['id']}/file/", headers={"accept": "text/csv"})
    assert file.getvalue() == NEW_PARTY.encode()
    assert file["Content-Disposition"] == 'attachment; filename="parties.csv"'


@pytest.mark.parametrize(("content", "status"), [(NEW_PARTY, "taken"), (NEW_PARTY + "X,,", "refused")])
def test_202_and_the_verdict_follows(api, work, monkeypatch, content, status):
    monkeypatch.setattr(limits, "QUEUED_FROM_BYTES", 10)
    response = api.send("parties.csv", content)
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    work()
    assert api.get(f"{MESSAGES}{response.json()['id']}/").json()["status"] == status


def test_400_names_line_field_and_cause(api):
    response = api.send("parties.csv", NEW_PARTY + "DELTA,,gas_dso\n")
    assert response.status_code == 400
    assert response.json()["errors"] == [{"line": 3, "field": "name", "message": "The value is missing."}]


def test_400_for_a_request_that_is_wrong_itself(api):
    for response, field, words in [
        (api.post(MESSAGES, {}), "file", "No file"),
        (api.post(MESSAGES, {"file": "text"}), "file", "not a file"),
        (api.post(MESSAGES, {"file": NEW_PARTY}, format="json"), "file", "multipart"),
        (api.post(MESSAGES, b"x", content_type="multipart/form-data"), None, "boundary"),
        (api.post(MESSAGES, {"file": ["text", as_file("parties.csv", "")]}), None, "empty"),
        (api.send("parties.csv", ""), None, "The file is empty"),
        (api.send("parties.csv", NEW_PARTY, kind="guests"), None, "There is no kind 'guests'"),
        (api.get(MESSAGES, {"status": "lost"}), "status", "valid choice"),
    ]:
        (error,) = response.json()["errors"]
        assert (response.status_code, error["field"], words in error["message"]) == (400, field, True), error


@pytest.mark.parametrize("header", ["", "Token", "Token unknown", "Token é", "Bearer x"])
def test_401(db, header):
    client = APIClient(headers={"authorization": header})
    for response in (client.get(MESSAGES), client.post(MESSAGES), client.get(f"{MESSAGES}1/file/")):
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Token")
        assert response.json()["errors"][0]["message"]


@pytest.mark.parametrize(
    ("party", "level", "words"),
    [
        ("ALPHA", Level.APPROVER, "not for ALPHA to send"),
        ("Clearing", Level.VIEWER, "It takes an editor"),
        ("Coordinator", Level.APPROVER, "doesn't keep the parties with role gas_supplier"),
    ],
)
def test_403(sample_market, api_for, party, level, words):
    response = api_for(party, level).send("parties.csv", NEW_PARTY)
    assert response.status_code == 403
    assert words in response.json()["errors"][0]["message"]
    assert not Party.objects.filter(id="GAMMA").exists()


@pytest.mark.parametrize("padding", [0, 2 * limits.MB], ids=["by its size", "by the stated length"])
def test_413(api, monkeypatch, padding):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    response = api.send("parties.csv", NEW_PARTY + "\n" * padding)
    assert response.status_code == 413
    assert "over the limit" in response.json()["errors"][0]["message"]


def test_a_page_refuses_a_long_request_before_it_reads_it(sample_market, client, client_for):
    def status(client, path, megabytes):
        return client.post(path, {"files": ""}, CONTENT_LENGTH=str(megabytes * limits.MB)).status_code

    assert status(client, "/sign-in/", 66) == 413
    assert status(client_for("Clearing"), "/files/send/", 514) == 413


def test_a_viewer_does_not_use_up_its_partys_uploads(api, api_for, settings):
    settings.RATE_LIMITS = {"uploads": 1}
    senders = (api_for("Clearing", Level.VIEWER), api, api)
    assert [each.send("parties.csv", NEW_PARTY).status_code for each in senders] == [403, 201, 429]


def test_many_small_files_are_queued(api, monkeypatch):
    monkeypatch.setattr(limits, "QUEUED_FROM_FILES", 1)
    assert api.send("parties.csv", NEW_PARTY).status_code == 201
    many = {f"{number}/parties.csv": NEW_PARTY + "\n" * number for number in (2, 3)}
    assert api.send("all.zip", zipped(many)).status_code == 202


def test_a_zip_gets_a_verdict_per_file(api):
    response = api.send("all.zip", zipped({"parties.csv": NEW_PARTY, "parameters.csv": "name,value"}))
    assert response.status_code == 400
    assert [file["status"] for file in response.json()["files"]] == ["taken", "refused"]
    assert [(each["file"], each["field"]) for each in response.json()["errors"]] == [
        ("parameters.csv", "valid_from")
    ]


def test_the_list_is_paged_newest_first_in_few_queries(api, django_assert_max_num_queries):
    for number in range(3):
        api.send(f"{number}.csv", NEW_PARTY + "\n" * number)
    with django_assert_max_num_queries(3):  # the token, the delegations that it holds, the page
        first = api.get(MESSAGES, {"page_size": 2, "sender": "clearing"}).json()
    second = api.get(first["next"]).json()

    assert [each["name"] for each in first["results"] + second["results"]] == ["2.csv", "1.csv", "0.csv"]
    assert second["next"] is None
    assert first["results"][0].keys() >= {"id", "name", "kind", "sender", "receiver", "status"}


@pytest.mark.parametrize(
    "path", ["messages/0/file/", f"messages/{10**30}/", "tables/x.csv", "tables/parties.pdf", "x/"]
)
def test_404_is_json_too(api, path):
    response = api.get(f"/api/v1/{path}")
    assert (response.status_code, len(response.json()["errors"])) == (404, 1)


def test_an_upload_without_the_last_slash_stays_an_upload(api):
    response = api.post(MESSAGES.rstrip("/"))
    assert (response.status_code, response.url) == (308, MESSAGES)


def test_the_schema_is_valid_and_made_without_a_warning(db, client):
    GENERATOR_STATS.reset()
    schema = client.get("/api/schema/", {"format": "json"}).json()
    assert not GENERATOR_STATS
    validate_schema(schema)
    assert schema["paths"][MESSAGES]["post"]["responses"].keys() == {
        "200",
        "201",
        "202",
        "400",
        "401",
        "403",
        "413",
        "429",
    }


def test_healthz_follows_the_database(db, client):
    def down(*arguments):
        raise OperationalError

    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(down):
        assert client.get("/healthz").status_code == 503
