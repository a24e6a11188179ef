"""The buttons, through the API that shares their forms."""

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from apps.exchange.models import Message
from apps.points.models import Case
from apps.points.services import messages, slots
from apps.points.views.forms import field_for
from tests.points.market import BIOGAS, EMPTY, HOUSE, PLANT, SHOP, at, rows
from tests.support.parties import as_file

PERSON = dict.fromkeys(
    ("contact", "street", "street_number", "postcode", "town", "phone", "agent", "agent_phone"), "x"
)


@pytest.fixture
def do(market, api_for, monkeypatch):
    clients = {}

    def do(when, party, path, status=200, format="json", **values):
        monkeypatch.setattr(timezone, "now", lambda: at(when))
        client = clients.get(party) or clients.setdefault(party, api_for(party))
        response = client.post(f"/api/v1/gas/{path}/", values, format=format)
        assert response.status_code == status, response.content
        return response.json()

    return do


def opened(answer):
    return f"cases/{answer['case']['id']}"


def test_a_typed_comma_is_a_decimal_mark_unless_it_could_set_off_thousands():
    index, pcs = field_for(slots.INDEX), field_for(messages.READING.slot("pcs"))
    typed = ("1250,5", "1 250,5", "1,250.5", "1.250")
    assert [index.clean(text) for text in typed] == [1_250_500, 1_250_500, 1_250_500, 1_250]
    assert pcs.clean("11,300") == pcs.clean("11.3")
    with pytest.raises(ValidationError, match="could be"):
        index.clean("1,250")


def test_a_new_contract_an_opposition_and_its_evidence(market, do, exported, api_for):
    case = opened(
        do("2021-04-12", "NEW", "cases/new/switch", idpc=HOUSE.lower(), access_contract="000", **PERSON)
    )
    do("2021-04-13", "GRD1", f"{case}/register")
    do("2021-04-13", "GRD1", f"{case}/number", access_contract="A77")
    assert rows(exported("gas_points"), HOUSE)[0].endswith(",A77")
    late = do("2021-05-18", "OLD", f"{case}/oppose", 400, objection="1", free_on="2022-01-01")
    assert "until the end of 2021-05-17" in late["errors"][0]["message"]

    case = opened(do("2021-04-12", "NEW", "cases/new/switch", idpc=SHOP, access_contract="A2", **PERSON))
    seen = do("2021-05-03", "OLD", f"{case}/oppose", objection="2", free_on="2022-01-01")["case"]
    assert "NEW" not in str(seen) and seen["customer"] is None
    assert not api_for("OLD").get("/api/v1/gas/cases/?supplier=NEW").json()["results"]
    do(
        "2021-05-04",
        "OLD",
        f"{case}/evidence",
        format="multipart",
        file=as_file("contract.pdf", "GRD1;Signed"),
    )
    assert market.post()["ILR", "opposition_evidence"] == ["Signed"]
    market.tick("2021-06-02")
    assert "unfounded" not in str(api_for("ILR").get(f"/api/v1/gas/{case}/").json()["steps"])


def test_bulk_decisions_say_what_became_of_each(market, do, exported):
    market.request()
    market.request("2021-05-03", idpc=SHOP, access="A2", day="20210701")
    ready, early = Case.objects.order_by("id").values_list("id", flat=True)
    assert all(
        each["error"]
        for each in do("2021-05-18", "GRD2", "queue/decide", cases=[ready], approve=True)["results"]
    )
    results = do("2021-05-18", "GRD1", "queue/decide", cases=[ready, early], approve=True)["results"]
    assert [each["error"] is None for each in results] == [True, False]
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "NEW,2021-06-01,"


def test_leaving_the_compensation_mechanism_needs_the_ministry(market, do, exported):
    market.request(idpc=BIOGAS, access="A4")
    case = f"cases/{Case.objects.get().id}"
    assert "ministry" in market.refuse("traitement", "GRD1", "NEW", "2021-05-18", BIOGAS, ";1;20210601")
    do("2021-05-19", "GRD1", f"{case}/approve", 403)
    do("2021-05-19", "MIN", f"{case}/approve")
    do("2021-05-20", "GRD1", f"{case}/accept")
    assert rows(exported("gas_supplies"), BIOGAS) == ["NEW,2021-06-01,"]
    assert rows(exported("gas_biogas_rights"), BIOGAS)[-1] == "OLD,2021-06-01,0"
    # And the ministry asks for its return.
    market.request("2021-07-05", idpc=BIOGAS, access="A4", sender="MIN", transport="", day="20210901")
    market.send("traitement", "GRD1", "MIN", "2021-08-18", BIOGAS, ";1;20210901")
    assert rows(exported("gas_supplies"), BIOGAS) == ["NEW,2021-06-01,2021-09-01"]


def test_service_orders(market, do, exported):
    out = opened(do("2021-05-03", "OLD", "cases/new/move-out", idpc=HOUSE, day="2021-05-10"))
    do("2021-05-04", "GRD1", f"{out}/plan")
    do("2021-05-10", "GRD1", f"{out}/confirm")
    into = opened(do("2021-05-11", "NEW", "cases/new/move-in", idpc=HOUSE, access_contract="000", **PERSON))
    do("2021-05-12", "GRD1", f"{into}/confirm")
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "NEW,2021-05-10,"
    new = opened(
        do("2021-05-11", "NEW", "cases/new/move-in", receiver="GRD1", access_contract="000", **PERSON)
    )
    assert (
        do("2021-05-12", "GRD1", f"{new}/confirm", 400, idpc="LU0100")["errors"][0]["field"]
        == "customer_type"
    )
    assert do("2021-05-12", "GRD1", f"{new}/reject")["case"]["state"] == "rejected"
    cut = opened(do("2021-05-13", "GRD1", "cases/new/cut", idpc=HOUSE))
    do("2021-05-14", "GRD1", f"{cut}/confirm")
    assert do("2021-05-15", "GRD1", f"{cut}/restore")["case"]["state"] == "done"
    cut = opened(do("2021-05-16", "GRD1", "cases/new/cut", idpc=HOUSE))
    assert do("2021-05-16", "GRD1", f"{cut}/call-off")["case"]["state"] == "cancelled"
    do("2021-05-17", "GRD1", "cases/new/default-supply", idpc=EMPTY)
    assert rows(exported("gas_supplies"), EMPTY) == ["LAST,2021-05-17,"]


def test_profiles_power_and_readings(market, do, exported):
    case = opened(do("2021-04-12", "GRD1", "cases/new/profile-declaration", idpc=HOUSE, profile="HC"))
    do("2021-04-13", "OLD", f"{case}/contest", motive="One house")
    do("2021-04-14", "GRD1", f"{case}/change")
    do("2021-05-20", "GRD1", f"{case}/assign", litres="5450")
    assert rows(exported("gas_point_profiles"), HOUSE) == ["HC,2021-07-01"]
    case = opened(
        do("2021-05-21", "OLD", "cases/new/profile-request", idpc=HOUSE, profile="PC", motive="Shop")
    )
    assert do("2021-05-22", "GRD1", f"{case}/keep")["case"]["state"] == "rejected"
    do("2021-05-30", "GRD1", "cases/new/power", idpc=HOUSE, installed_w="24,5", litres="5550")
    assert rows(exported("gas_point_terms"), HOUSE) == ["24.5,,,0"]
    assert (
        do("2021-06-09", "GRD1", "cases/new/reading", 400, idpc=HOUSE, litres="12")["errors"][0]["field"]
        == "litres"
    )
    do("2021-06-09", "GRD2", "cases/new/reading", 400, idpc=HOUSE, litres="5650")
    do("2021-06-09", "GRD1", "cases/new/reading", idpc=HOUSE, litres="5650")
    do("2021-06-10", "GRD1", "cases/new/cap", idpc=SHOP, cap="1500000")
    assert market.post()["OLD", "cap"][-1] == f"{SHOP};M2;PP;20210610;1500000.000"


def test_a_curve_from_its_form_is_copied_to_the_clearing(market, do):
    def send(hours, status=200, party="GRD1", unit="2"):
        values = {"read_on": "2021-04-02", "first_index": 0, "last_index": 20, "unit": unit, "hours": hours}
        return str(do("2021-04-02", party, f"points/{PLANT}/curve", status, **values))

    hours = "20210401\t1\t10\t11\t110\n20210401;02;10;11;110"
    assert "Line 2" in send(f"{hours},5", 400)
    assert "No line starts" in send("soon", 400)
    assert "correction_factor" in send(hours, 400, unit="1")
    send(hours, 403, "OLD")
    key = ("Clearing", "releve_courbedecharge")
    assert key not in market.post()
    send(hours)
    (copy,) = market.post()[key]
    assert copy.startswith(f"{PLANT};M3;;20210402;2021040101;2021040102;0.000;2;20.000;2;")
    assert Message.objects.get(kind=key[1], status="taken").receiver_id == "OLD"
