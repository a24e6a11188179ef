"""Customers' details are seen by few, can be exported, and are erased without a trace."""

import pytest

from apps.core.rules.errors import PortalError
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.points.models import Customer
from apps.points.services import customers
from tests.points.market import HOUSE, SHOP, at

SETTLED = ("gas_points", "gas_supplies", "gas_readings")


def files_with(text):
    return [each.name for each in Message.objects.all() if text.encode() in archive.read(each.blob)]


def test_erasure_after_the_retention_period(market, actor, exported, api_for):
    market.request()
    market.accept()
    market.request("2021-07-05", sender="THIRD", day="20210901")
    market.send("traitement", "GRD1", "THIRD", "2021-08-18", HOUSE, ";1;20210901")
    market.tick("2022-01-01")
    first, second = Customer.objects.order_by("id")
    details = api_for("GRD1").get(f"/api/v1/gas/customers/{first.id}/").json()
    assert (details["contact"], details["files"]) == ("Anna Muster", files_with("Anna Muster")[1])
    assert api_for("Clearing").get(f"/api/v1/messages/{first.received.message.id}/file/").status_code == 404

    before, grd = [exported(kind) for kind in SETTLED], actor("GRD1")
    with pytest.raises(PortalError, match="must be kept"):
        customers.erase(first.case_id, by=grd, at=at("2024-08-31"))
    assert customers.erase(None, by=actor("GRD2"), at=at("2024-09-01")) == 0
    assert customers.erase(None, by=grd, at=at("2024-09-01")) == 1
    assert list(Customer.objects.exclude(contact="")) == [second]
    assert files_with("Anna Muster") == [second.received.message.name]
    assert [exported(kind) for kind in SETTLED] == before


def test_a_spreadsheet_is_erased_with_the_last_of_its_customers(market, load, refused, actor):
    head = "idpc,access_contract,contact,street,street_number,postcode,town,phone,agent,agent_phone\n"
    table = head + "".join(f"{idpc},WRONG,Anna Muster,a,1,1,a,1,a,1\n" for idpc in (HOUSE, SHOP))
    load("gas_switch_requests.csv", table, by="NEW", at=at("2021-04-12"))
    refused("gas_switch_requests.csv", "idpc,contact\nLU1,Anna Muster", by="NEW", at=at("2021-04-12"))
    left = []
    for case in (*Customer.objects.values_list("case", flat=True), None):
        customers.erase(case, by=actor(None), at=at("2025-01-01"))
        left.append(len(files_with("Anna Muster")))
    assert left == [2, 1, 0]
