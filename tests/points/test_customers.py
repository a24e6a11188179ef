"""Customers' details are seen by few, can be exported, and are erased without a trace."""

import logging

import pytest
from django.db import connection
from django.utils import timezone

from apps.core.rules.errors import PortalError
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.points.models import Case, Customer
from apps.points.services import erasure
from tests.points.market import AGENT, CUSTOMER, EMPTY, HOUSE, SHOP, at
from tests.support.parties import as_file

SETTLED = ("gas_points", "gas_supplies", "gas_readings")
HEAD = "idpc,access_contract,contact,street,street_number,postcode,town,phone,agent,agent_phone\n"


def files_with(text):
    return [each.name for each in Message.objects.all() if text.encode() in archive.read(each.blob)]


def tables_with(text):
    with connection.cursor() as cursor:
        cursor.execute(
            " UNION ".join(
                f"SELECT '{table}' FROM {table} AS whole WHERE whole::text ILIKE '%{text}%'"
                for table in connection.introspection.table_names()
            )
        )
        return {table for (table,) in cursor.fetchall()}


def test_erasure_after_the_retention_period(market, actor, exported, api_for):
    market.request()
    market.accept()
    market.request("2021-07-05", sender="THIRD", day="20210901")
    market.send("traitement", "GRD1", "THIRD", "2021-08-18", HOUSE, ";1;20210901")
    market.tick("2022-01-01")
    first, second = Customer.objects.order_by("id")
    details = api_for("GRD1").get(f"/api/v1/gas/customers/{first.id}/").json()
    assert (details["contact"], details["files"]) == ("Anna Muster", files_with("Anna Muster")[1])
    assert (details["supplied_until"], details["index_2021-06-01"]) == ("2021-09-01", "5570")
    assert "index_2021-03-01" not in details  # from before its time
    assert api_for("Clearing").get(f"/api/v1/messages/{first.received.message.id}/file/").status_code == 404

    before, grd = [exported(kind) for kind in SETTLED], actor("GRD1")
    with pytest.raises(PortalError, match="must be kept"):
        erasure.erase(first.case_id, by=grd, at=at("2024-08-31"))
    assert erasure.erase(None, by=actor("GRD2"), at=at("2024-09-01")) == 0
    assert erasure.erase(None, by=grd, at=at("2024-09-01")) == 1
    assert list(Customer.objects.exclude(contact="")) == [second]
    assert files_with("Anna Muster") == [second.received.message.name]
    assert [exported(kind) for kind in SETTLED] == before


def test_no_table_and_no_file_keeps_the_name(market, load, refused, actor, api_for, monkeypatch):
    april, row = at("2021-04-12"), "{},{},{},a,1,1,a,1,a,1\n"
    rows = row.format(HOUSE, "A1", "Anna Muster") + row.format(SHOP, "A2", "Ben Stays")
    load("gas_switch_requests.csv", HEAD + rows, by="NEW", at=april)
    monkeypatch.setattr(timezone, "now", lambda: at("2021-05-03"))
    old, case = api_for("OLD"), f"/api/v1/gas/cases/{Case.objects.get(idpc=HOUSE).id}"
    assert (
        old.post(f"{case}/oppose/", {"objection": 1, "free_on": "2022-01-01"}, format="json").status_code
        == 200
    )
    evidence = {"file": as_file("Anna Muster.pdf", "Signed: Anna Muster")}
    assert old.post(f"{case}/evidence/", evidence, format="multipart").status_code == 200
    asked = ("demande_changement_profilstandard", "OLD", "GRD1", "2021-05-04", HOUSE)
    market.send(*asked, "M1;PC;Anna Muster has opened a shop;1;;;")
    move_in = f"M6;House of Anna Muster;000;WRONG;{CUSTOMER};20210601;{AGENT};"
    market.send("demande_miseenservice_point_comptage", "NEW", "GRD1", "2021-05-04", EMPTY, move_in)
    shifted = ("demande_changement_fournisseur", "NEW", "GRD1", "2021-05-04", HOUSE)
    assert "Anna Muster" in market.refuse(*shifted, f"A1;T-NEW;{CUSTOMER};Anna Muster;{AGENT}")
    # These three name no point of the register, so they are the operator's to erase.
    load("gas_switch_requests.csv", HEAD + row.format("LU9", "A1", "Anna Muster"), by="NEW", at=april)
    refused("gas_switch_requests.csv", "idpc,contact\nLU9,Anna Muster", by="NEW", at=april)
    refused("customers.csv", "who\nAnna Muster", by="NEW", at=april)
    market.accept(idpc=SHOP)
    market.tick("2022-01-01")
    assert tables_with("Muster") == {"points_customer", "points_case", "exchange_message"}

    assert erasure.erase(None, by=actor(None), at=at("2024-04-11")) == 0
    assert len(files_with("Muster")) == 9
    assert erasure.erase(None, by=actor("GRD1"), at=at("2024-06-01")) == 2
    assert len(files_with("Muster")) == 3
    erasure.erase(None, by=actor(None), at=at("2024-06-01"))
    assert (tables_with("Muster"), files_with("Muster")) == (set(), [])
    assert tables_with("Ben Stays") == {"points_customer"}


def test_a_failure_logs_no_details(market, send, caplog):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE points_customer ADD CHECK (town <> 'a')")
    (verdict,) = send("gas_switch_requests.csv", f"{HEAD}{HOUSE},A1,Anna Muster,a,1,1,a,1,a,1", by="NEW")
    (record,) = (each for each in caplog.records if each.levelno == logging.ERROR)
    assert verdict.failed and "IntegrityError" in record.getMessage()  # whose text quotes the row
    assert "Muster" not in logging.Formatter().format(record)
