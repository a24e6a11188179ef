import io
import re
import zipfile

import pytest

from apps.core.models import Level
from apps.runs.models import Run, State
from apps.runs.services import running
from tests.support.samples import OCTOBER, fees

RUNS = "/api/v1/runs/"


def test_start_follow_and_publish_over_the_api(new_run, api_for, work):
    api = api_for("Clearing")
    started = api.post(RUNS, {"job": "fees", "options": OCTOBER}, format="json")
    address = f"{RUNS}{started.json()['id']}/"
    assert (started.status_code, started.json()["state"]) == (202, "queued")
    assert api.post(f"{address}publish/").status_code == 400

    work()

    assert api.get(address).json()["outputs"] == ["fee_ALPHA.csv", "fee_BETA.csv", "flags.csv"]
    assert api.get(f"{address}outputs/fee_ALPHA.csv").content == b"eur\n10.00\n"
    assert api.post(f"{address}publish/").json()["state"] == "published"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"job": "tolls", "options": OCTOBER}, "There is no job 'tolls'"),
        ({"job": "fees", "options": {}}, "month: This field is required."),
        ({"job": "fees", "options": {"month": []}}, "month: Not a valid string."),
        ([], "Expected a dictionary"),
    ],
)
def test_a_wrong_order_is_answered_in_plain_words(fee_job, api_for, body, words):
    response = api_for("Clearing").post(RUNS, body, format="json")
    (error,) = response.json()["errors"]
    assert (response.status_code, words in error["message"]) == (400, True), error


@pytest.mark.parametrize("party", ["ALPHA", "Coordinator"])
def test_a_run_as_a_whole_is_for_its_staff(run, publish, client_for, api_for, party):
    publish(run)
    client, api = client_for(party), api_for(party)
    hidden = [client.get(f"/runs/{run.id}/{end}") for end in ("", "progress/", "outputs/flags.csv")]
    hidden += [client.post(f"/runs/{run.id}/publish/"), api.get(f"{RUNS}{run.id}/")]
    hidden += [api.post(f"{RUNS}{run.id}/publish/"), api.get(f"{RUNS}{run.id}/outputs/fee_BETA.csv")]

    assert {response.status_code for response in hidden} == {404}
    assert api.get(RUNS).json()["results"] == []
    assert run.title not in client.get("/runs/").text
    assert client.post("/runs/start/fees/", OCTOBER).status_code == 403


def test_a_party_gets_its_own_outputs_once_they_are_published(run, publish, client_for):
    client, address = client_for("ALPHA"), f"/runs/{run.id}/outputs"
    assert (
        client.get(f"{address}/fee_ALPHA.csv").status_code == client.get(f"{address}.zip").status_code == 404
    )
    publish(run)
    assert client.get(f"{address}/fee_ALPHA.csv").content == b"eur\n10.00\n"
    assert zipfile.ZipFile(io.BytesIO(client.get(f"{address}.zip").content)).namelist() == ["fee_ALPHA.csv"]


def test_progress_is_shown_until_the_page_has_to_reload(new_run, client_for):
    run, client, seen = new_run(), client_for("Clearing"), []
    address = f"/runs/{run.id}/progress/"
    running.calculate(run.id, lambda *step: seen.append(client.get(address)))
    assert "Reading the fees" in seen[0].text
    assert 'aria-valuenow="40"' in seen[0].text
    assert ("HX-Refresh" in seen[0], "HX-Refresh" in client.get(address)) == (False, True)


def test_a_failed_run_shows_its_reason(fee_job, client_for, work):
    client = client_for("Clearing")
    address = client.post("/runs/start/fees/", OCTOBER).url
    work()
    assert "No fee is set for this month." in client.get(address).text
    assert "month: Enter a valid" in client.post("/runs/start/fees/", {"month": "x"}, follow=True).text


def test_an_editor_reviews_but_cannot_publish(run, client_for):
    editor = client_for("Clearing", Level.EDITOR)
    page = editor.get(run.get_absolute_url()).text
    assert [words in page for words in ("It pays nothing.", "parameters.csv", "gas.fee.BETA")] == [True] * 3
    assert f"/runs/{run.id}/publish/" not in page
    assert (
        "It takes an approver to publish a fees run"
        in editor.post(f"/runs/{run.id}/publish/", follow=True).text
    )
    assert Run.objects.get().state == State.REVIEW


def test_a_run_says_when_it_is_out_of_date(run, new_run, load, publish, client_for):
    def page():
        return client_for("Clearing").get(run.get_absolute_url()).text

    assert "have been taken since" not in page()
    load(*fees("gas.fee,2020-01-01,11"))
    assert "have been taken since" in page()
    publish(run)
    publish(running.calculate(new_run().id))
    assert "superseded this one" in page()


def test_the_comparison_shows_each_figure_and_the_file_behind_it(run, new_run, load, client_for):
    load(*fees("gas.fee,2020-01-01,1250.5"))
    later = running.calculate(new_run().id)
    page = client_for("Clearing").get(f"/runs/{run.id}/compare/{later.id}/?file=fee_ALPHA.csv&lang=fr").text
    figures = re.findall('<td class="num">(.*?)</td>', page.replace("\N{NARROW NO-BREAK SPACE}", " "))
    assert figures == ["10,00", "1 250,50", "1 240,50"]
    assert ">parameters.csv</a>" in page
