"""The forms, through their twins in the API."""

import pytest
from django.utils import timezone

from apps.reserve import models
from apps.reserve.models import Contract, DeliveryPoint, Nomination, Offer, Plant
from tests.reserve import support
from tests.reserve.support import when
from tests.support.parties import as_file

BID = {"unit": "GT", "mw": 100, "winters": 1, "cold_start_eur": 0, "hot_start_eur": 0, "variable_eur_mwh": 80}
EVENING = {"start": "2017-11-15T18:00", "end": "2017-11-15T19:00"}


@pytest.fixture
def post(load, api_for, monkeypatch):
    support.register(load)
    clients = {party: api_for(party) for party in ("GEN", "FLEX", "GRID")}

    def post(party, path, /, at="04-01", status=200, **values):
        monkeypatch.setattr(timezone, "now", lambda: when(at))
        answer = clients[party].post(f"/api/v1/reserve/{path}/", values, format="json")
        assert answer.status_code == status, answer.content
        return answer.json()

    post.clients = clients
    return post


def test_an_offer_is_made_changed_back_and_withdrawn(post):
    need = {
        "tender": "T1",
        "winter": 2017,
        "total_mw": 50,
        "cold_starts": 1,
        "hot_starts": 0,
        "activation_hours": 3,
    }
    assert post("GRID", "new-tender", **need)["url"] == "/reserve/tenders/T1/"
    post("GRID", "tenders/T1/closing", closes_at="2017-05-01 12:00")
    post("GEN", "tenders/T1/bid", offer="G", reservation_eur_mw_h=5, exclusive_groups="a", **BID)
    refusal = post("GEN", "tenders/T1/bid", status=400, offer="G", reservation_eur_mw_h=6, **BID)
    assert refusal["errors"][0]["field"] == "offer"
    for day, price in ((2, 6), (3, 5), (4, 6)):
        post(
            "GEN",
            "tenders/T1/offers/G",
            f"04-0{day}",
            reservation_eur_mw_h=price,
            exclusive_groups="GEN:A",
            **BID,
        )
    assert list(Offer.objects.current().values_list("reservation_cents", "exclusive_groups")) == [
        (600, "GEN:A")
    ]
    post("GEN", "tenders/T1/offers/G", reservation_eur_mw_h=6, withdrawn=True, **BID)
    assert not Offer.objects.current()


def test_units_are_changed_and_withdrawn(post):
    post("FLEX", "portfolios/MILL/new-point", point="p2", kind="cds", limit_mw="1.125", consent=True)
    post("FLEX", "portfolios/MILL/points/P2", kind="cds", limit_mw="2,5")
    point = DeliveryPoint.objects.current().get(point="P2")
    assert (point.limit_w, point.consent) == (2_500_000, False)
    post(
        "GEN", "plants/GT/change", pmax_mw=100, pmin_mw=40, warm_up_minutes=0, ramp_minutes=0, withdrawn=True
    )
    assert not Plant.objects.current()


def test_a_stored_row_comes_back_from_its_form_unchanged(post, load, client_for):
    load("reserve_contracts.csv", support.CONTRACTS)
    client, url = client_for("GRID"), "/reserve/contracts/SGR1/terms/"
    shown = {
        name: value for name, value in client.get(url).context["form"].initial.items() if value is not None
    }
    assert b"checked" not in client.get(url).content
    assert client.post(url, shown).status_code == 302
    assert Contract.objects.filter(contract="SGR1").count() == 1


def test_a_winters_steps(post, load):
    load("reserve_contracts.csv", support.CONTRACTS)
    assert (
        post("GEN", "contracts/SGR1/nominate", "11-14", 400, pmax_mw=90, **EVENING)["errors"][0]["field"]
        == "reason"
    )
    post("GEN", "contracts/SGR1/nominate", "11-14", **EVENING)
    assert [each.pmax_w for each in Nomination.objects.current()] == [10**8] * 4
    post("GEN", "contracts/SGR1/week-prices", "11-14", week="2017-11-20", incremental_eur_mwh=81)
    assert post.clients["GEN"].get("/api/v1/reserve/contracts/SGR1/weeks/").json() == [
        {
            "week": "2017-11-20",
            "contract_eur_mwh": "80.00",
            "incremental_eur_mwh": "81.00",
            "decremental_eur_mwh": "",
        }
    ]
    post("GEN", "contracts/SGR1/outage", "11-01", start="2017-12-01", end="2017-12-02", reason="Repair")
    post("GRID", "outages/U1/agree", "11-02")
    post("GRID", "new-trigger", "11-15", mw=70, analysis="Cold", **EVENING)
    (choice,) = post.clients["GRID"].get("/api/v1/reserve/triggers/N1/proposal/").json()
    assert (choice["contract"], choice["peak_mw"], choice["cost_eur"]) == (
        "SGR1",
        "70",
        "26400.00",
    )  # with 10 MWh of ramp
    post("GRID", "triggers/N1/adopt", "11-15")
    for party, step, values in (
        ("GRID", "notify", {}),
        ("GEN", "acknowledge", {}),
        ("GRID", "set-point", {"start": "2017-11-15 18:30", "mw": 90}),
        ("GRID", "postpone", {"minutes": 15}),
        ("GRID", "end", {"end": "2017-11-15 20:00"}),
        ("GRID", "cancel", {"reason": "Wind"}),
    ):
        post(party, f"activations/A1/{step}", "11-15 15:00", **values)
    timeline = post.clients["GEN"].get("/api/v1/reserve/activations/A1/timeline/").json()
    assert [each["step"] for each in timeline["steps"]] == [
        *("planned", "notified", "acknowledged", "set_point", "prolonged", "end_moved", "cancelled")
    ]
    post("GEN", "contracts/SGR1/test", "11-15", **EVENING)
    post("GRID", "activations/A2/accept", "11-15")


def test_a_document_is_public_until_it_is_withdrawn(post, client):
    def send(content):
        values = {
            "title": "Rules <b>2017",
            "kind": "rules",
            "date": "2017-02-01",
            "file": as_file("r.pdf", content),
        }
        return post.clients["GRID"].post("/api/v1/reserve/new-document/", values, format="multipart")

    assert send("<html>").json()["errors"][0]["field"] == "file"
    assert send("%PDF-1.4 rules").status_code == 200
    listed = support.published(client, "reserve-documents", "04-01")
    assert "2017-02-01,Rules <b>2017,rules,http://testserver/reserve/documents/D1.pdf" in listed
    assert client.get("/reserve/documents/D1.pdf").getvalue() == b"%PDF-1.4 rules"
    post("GRID", "documents/D1/withdraw")
    assert client.get("/reserve/documents/D1.pdf").status_code == 404
    assert "D1" not in support.published(client, "reserve-documents", "04-02")


def test_the_operators_records_are_entered_and_withdrawn(post, load):
    load("parties.csv", "id,name,roles\nNORTH,North,power_brp")
    load("reserve_needs.csv", support.NEEDS)
    load("reserve_offers.csv", f"{support.OFFERS}T2017,G1,GEN,SGR,100,1,5,1,1,1,GT,0,")
    load("reserve_fuel_prices.csv", "index,date,value\ncoal,2017-01-18,36\nco2,2017-01-18,10")
    post("FLEX", "portfolios/MILL/new-point", point="P2", kind="cds", limit_mw=5, r1_floor_mw=1)
    for model, path, values in (
        (models.ColdDay, "tenders/T2017/cold-day", {"date": "2017-01-17"}),
        (models.Exclusion, "tenders/T2017/exclude", {"offer": "G1", "reason": "Late"}),
        (models.Decree, "tenders/T2017/decree", {"offer": "G1", "decree": "12", "mw": 50}),
        (
            models.Perimeter,
            "units/GT/perimeter",
            {"meter": "GT", "valid_from": "2017-01-01", "party": "NORTH"},
        ),
        (
            models.CombinedTest,
            "portfolios/MILL/combined-test",
            {"point": "P2", "service": "r1", "date": "2017-03-01"},
        ),
    ):
        for withdrawn in (False, True):
            post("GRID", path, withdrawn=withdrawn, **values)
            assert model.objects.current().count() == (not withdrawn)
    post("GRID", "tenders/T2017/cold-day", date="2017-01-18")
    assert post.clients["GEN"].get("/api/v1/reserve/tenders/T2017/reference/").json() == [
        {"fuel": "coal", "eur_per_gj": "3.9923", "co2_eur_per_tonne": "10.00"}
    ]
