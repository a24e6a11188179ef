"""The steps of a running market, through their routes."""

from datetime import date

from apps.contracts.services.market import Market
from tests.contracts.journey import ALPHA, BETA, HAVEN
from tests.support.parties import as_file

DAY, LATER, REASON = "2190-01-01", "2190-02-01", {"reason": "For a reason"}


def test_the_api_takes_each_step_and_answers_with_its_result(office, api_for):
    client = api_for("COORD")

    def post(route, values, format="json"):
        answer = client.post(f"/api/v1/contracts/{route}/", values, format=format)
        assert answer.status_code == 200, answer.json()
        return answer.json()

    post(f"perimeters/{BETA}/estimate", {"annual_mwh": "1 000,5"})
    terms = {
        "bank": "Bank",
        "country": "fr",
        "amount_eur": "5 000,00",
        "first_demand": "true",
        "stays_whole": "0",
    }
    letter = post(
        f"perimeters/{BETA}/letter", terms | {"file": as_file("scan.pdf", b"%PDF-1.4")}, "multipart"
    )
    assert (letter["country"], letter["amount_eur"], letter["reducing"]) == ("FR", "5000.00", True)
    assert client.get(f"/api/v1/contracts/documents/{letter['scan']}/").content == b"%PDF-1.4"
    post(f"letters/{letter['id']}/accept", {})
    post(f"perimeters/{BETA}/call", REASON | {"amount_eur": 12.5})
    cover = client.get(f"/api/v1/contracts/perimeters/{BETA}/").json()
    assert (cover["volume_mwh"], cover["deposited_eur"]) == ("1000.500000", "4987.50")

    post("networks/designate", {"duty": "last_resort", "perimeter": HAVEN, "valid_from": DAY})
    post(
        "networks/trades",
        {"delivering": "losses", "receiving": "fc_cons", "valid_from": DAY, "allowed": False},
    )
    assert ("losses", "fc_cons") not in Market().matrix(date.fromisoformat(DAY))
    post("parties/ALPHA/default", REASON | {"start": DAY})
    assert post("parties/ALPHA/reinstate", REASON | {"end": LATER})["restrictions"][0]["end"] == LATER
    ended = post("parties/ALPHA/terminate", REASON | {"end": DAY})
    assert [(each["eic"], each["end"]) for each in ended["perimeters"]] == [(ALPHA, DAY)]
    assert post("points/detach", {"location": "p1", "end": LATER})["perimeter"] == HAVEN


def test_a_page_keeps_a_refused_step_and_leads_on_from_a_good_one(office, client_for):
    client = client_for("TOWN")
    typed = {"location": "P1", "network": "TOWN", "perimeter": BETA, "start": "2024-01-01"}
    refused = client.post("/contracts/points/attach/", typed)
    assert "6.7.1.1" in refused.context["form"].errors["start"][0]
    assert f'value="{BETA}" selected' in refused.text
    page = client.post("/contracts/points/attach/", typed | {"start": DAY}, follow=True)
    assert [row.perimeter for row in page.context["table"].data] == [ALPHA, BETA]


def test_the_lists_of_codes_stand_in_the_contracts_section(office, client_for, make_party):
    page = client_for("ALPHA").get("/eic/codes/")
    assert [each["label"] for each in page.context["menu"] if each["current"]] == ["Contracts"]
    assert 'aria-current="page" href="/eic/codes/"' in page.text
    make_party("GAS", "gas_supplier")
    assert "/contracts/guarantees/" not in client_for("GAS").get("/eic/codes/").text
