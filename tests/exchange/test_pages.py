import io
from datetime import UTC, datetime

import openpyxl
import pytest
from django.utils.html import escape

from apps.exchange.rules import limits
from apps.exchange.services import kinds, outbox
from tests.support.parties import as_file
from tests.support.samples import MARKET

NEW_PARTY = "id,name,roles\nGAMMA,Gamma,gas_supplier\n"


@pytest.fixture
def staff(sample_market, client_for):
    return client_for("Clearing")


def drop(client, *files):
    return client.post("/files/send/", {"files": [as_file(*file) for file in files]}, follow=True)


def test_each_file_gets_its_verdict_refusals_first(staff):
    page = drop(staff, ("known.csv", MARKET), ("new.csv", NEW_PARTY), ("wrong.csv", NEW_PARTY + "X,,gas_dso"))
    assert [(row["name"], row["state"]) for row in page.context["rows"]] == [
        ("wrong.csv", "refused"),
        ("known.csv", "already taken"),
        ("new.csv", "taken"),
    ]
    assert "1 file was refused" in page.text
    assert "The value is missing." in page.text


def test_no_file_chosen(staff):
    assert "Choose at least one file." in drop(staff).text


def test_the_verdicts_page_asks_again_until_the_worker_is_done(staff, work, monkeypatch):
    monkeypatch.setattr(limits, "QUEUED_FROM_BYTES", 10)
    waiting = drop(staff, ("parties.csv", NEW_PARTY))
    work()
    done = staff.get(waiting.request["PATH_INFO"])
    assert ("hx-trigger" in waiting.text, "hx-trigger" in done.text) == (True, False)
    assert "The file is taken" in done.text


def test_names_and_values_stay_text(staff):
    name = '=<i>"été".html'
    verdicts = drop(staff, (name, "id,name,roles\n<i>,x,gas_dso"))
    address = verdicts.context["rows"][0]["message"].get_absolute_url()

    for page in (verdicts, staff.get(address), staff.get("/files/"), staff.get("/")):
        assert escape(name) in page.text
        assert "<i>" not in page.text
    download = staff.get(f"{address}download/")
    assert download["Content-Type"] == "application/octet-stream"
    assert (
        download["Content-Disposition"] == "attachment; filename*=utf-8''%3D%3Ci%3E%22%C3%A9t%C3%A9%22.html"
    )
    assert staff.get("/files/?export=csv").getvalue().decode().splitlines()[1].startswith("\"'=<i>")
    cell = openpyxl.load_workbook(io.BytesIO(staff.get("/files/?export=xlsx").getvalue())).active["A2"]
    assert (cell.value, cell.data_type) == (name, "s")


def test_the_list_filters_sorts_and_pages_in_few_queries(staff, django_assert_max_num_queries):
    for number in range(60):
        at = datetime(2020, 11, 9, tzinfo=UTC)
        outbox.send(f"fee_{number:02}.csv", b"1", kind="fee", sender="Clearing", to="ALPHA", at=at)
    # Session, user, second factor, parties, unread notices, delegations, then the count and the page.
    with django_assert_max_num_queries(8):
        page = staff.get("/files/?kind=FEE&sort=name&page=2")
    assert [row.record.name for row in page.context["table"].page] == [f"fee_{n}.csv" for n in range(50, 60)]
    assert len(staff.get("/files/?kind=fee&export=csv").getvalue().splitlines()) == 61
    assert "Nothing matches." in staff.get("/files/?kind=none").text


@pytest.mark.parametrize(
    "query",
    ["page=99", "page=x", "per_page=0", "per_page=-1", "sort=nothing", "sort=-sender_id", "status=lost"],
)
def test_an_edited_address_still_gives_the_list(staff, query):
    assert staff.get(f"/files/?{query}").status_code == 200


def test_an_empty_list_says_what_would_fill_it(sample_market, client_for):
    assert "Files appear here once" in client_for("ALPHA").get("/files/").text


def test_every_kind_has_its_reference_and_a_blank_file(staff):
    page = staff.get("/formats/").text
    assert page.index('id="parties"') < page.index("What others send") < page.index('id="power_prices"')
    for kind in kinds.everything():
        assert f'id="{kind.name}"' in page
        assert staff.get(f"/formats/{kind.name}/blank/").content
    assert staff.get("/formats/parties/blank/").content == b"id,name,roles\n"
    assert staff.get("/formats/nothing/blank/").status_code == 404
