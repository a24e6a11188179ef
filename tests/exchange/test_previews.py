import pytest
from playwright.sync_api import expect

from apps.core.models import Level, Party, Revision
from apps.exchange.models import Blob, Message
from apps.exchange.rules import limits
from tests.support.browser import sign_in
from tests.support.parties import as_file

HEADER = "name,valid_from,value\n"
STORED = HEADER + "gas.penalty_p1,2020-01-01,100\ngas.penalty_p2,2020-01-01,200\n"
CHANGED = STORED.replace("200\n", "250\n") + "gas.penalty_p3,2020-01-01,300\n"


@pytest.fixture
def preview(make_party, api_for, load):
    client = api_for(make_party("CLEARING", "gas_clearing"))
    load("parameters.csv", STORED)

    def preview(**files):
        sent = [as_file(f"{name}.csv", text) for name, text in files.items()]
        return client.post("/api/v1/messages/preview/", {"file": sent}, format="multipart").json()["files"]

    return preview


def test_a_preview_tells_each_row_and_stores_nothing(preview, exported):
    def state():
        return exported("parameters"), Revision.objects.count(), Message.objects.count(), Blob.objects.count()

    before = state()
    (file,) = preview(parameters=CHANGED)
    assert file["counts"] == {"added": 1, "corrected": 1, "withdrawn": 0, "unchanged": 1}
    assert [(row["line"], row["change"], row["cells"][2]) for row in file["rows"]] == [
        (2, "unchanged", "100"),
        (3, "corrected", "250"),
        (4, "added", "300"),
    ]
    assert state() == before


def test_a_preview_names_the_errors(preview):
    (file,) = preview(parameters=HEADER + "gas.penalty_p1,soon,1\n")
    assert (file["outcome"], file["errors"][0]["line"], file["errors"][0]["field"]) == (
        "refused",
        2,
        "valid_from",
    )


def test_a_table_meets_those_that_load_before_it(preview):
    files = preview(
        parameters=HEADER + "gas.default_modulation_supplier,2020-01-01,S1\n",
        parties="id,name,roles\nS1,One,gas_supplier\n",
    )
    assert [file["outcome"] for file in files] == ["passed", "passed"]
    assert not Party.objects.filter(id="S1").exists()


def test_what_is_known_foreign_or_too_large_is_said_to_be(preview, monkeypatch):
    assert preview(parameters=STORED)[0]["outcome"] == "already taken"
    assert "not for CLEARING" in preview(power_networks="id,operator,upstream\n")[0]["errors"][0]["message"]
    monkeypatch.setattr(limits, "PREVIEW_FILES", 1)
    assert [each["outcome"] for each in preview(a=CHANGED, b=CHANGED)] == ["passed", "not previewed"]
    monkeypatch.setattr(limits, "PREVIEW_BYTES", 10)
    assert preview(parameters=CHANGED)[0]["outcome"] == "not previewed"


def test_a_viewer_has_no_preview(make_party, api_for):
    client = api_for(make_party("CLEARING", "gas_clearing"), Level.VIEWER)
    answer = client.post("/api/v1/messages/preview/", {"file": as_file("parameters.csv", STORED)})
    assert answer.status_code == 403


def test_the_file_stays_chosen_after_its_preview(page, live_server, make_user):
    sign_in(page, live_server.url, make_user(None).username)
    page.goto(f"{live_server.url}/files/send/")
    page.set_input_files(
        "#id_files", {"name": "parameters.csv", "mimeType": "text/csv", "buffer": STORED.encode()}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("2 added")
    assert not Message.objects.exists()
    page.get_by_role("button", name="Send", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("taken")
