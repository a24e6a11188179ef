"""The forms, through their twins in the API."""

import pytest
from django.utils import timezone

from apps.reserve.models import Contract, DeliveryPoint, Nomination, Offer, Plant
from tests.reserve import support
from tests.reserve.support import when

BID = {"unit": "GT", "mw": 100, "winters": 1, "cold_start_eur": 0, "hot_start_eur": 0, "variable_eur_mwh": 80}
EVENING = {"start": "2017-11-15T18:00", "end": "2017-11-15T19:00"}


@pytest.fixture
def post(load, api_for, monkeypatch):
    support.register(load)
    clients = {party: api_for(party) for party in ("GEN", "FLEX", "GRID")}

    def post(party, path, at="04-01", status=200, **values):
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
    post("GEN", "contracts/SGR1/outage", "11-01", start="2017-12-01", end="2017-12-02", reason="Repair")
    post("GRID", "outages/U1/agree", "11-02")
    post("GRID", "new-trigger", "11-15", mw=70, analysis="Cold", **EVENING)
    (choice,) = post.clients["GRID"].get("/api/v1/reserve/triggers/N1/proposal/").json()
    assert (choice["contract"], choice["peak_mw"], choice["cost_eur"]) == ("SGR1", "70", "25600.00")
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
