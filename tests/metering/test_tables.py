import pytest
from django.db import IntegrityError

from apps.exchange.services import tables
from apps.metering.models import Supply
from tests.support import gas as g

READINGS = "idpc,date,index,rollover,correction_factor,pcs,received_on\n"
SUPPLIES = "idpc,supplier,start,end\n"
POINTS = "idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract\n"
CLEAN = (
    READINGS
    + "HOME,2020-01-31,9000.5,0,0.9322,11.163,2020-02-01\nHOME,2020-06-01,12,1,0.95,11.3,2020-06-02\n"
)


@pytest.mark.parametrize(
    ("name", "text", "place", "cause"),
    [
        (
            "gas_readings.csv",
            CLEAN.replace(",12,1,", ",12,0,"),
            (3, "index"),
            "falls from 9000.5 on 2020-01-31 to 12",
        ),
        ("gas_readings.csv", CLEAN.replace("9000.5", "90000.5"), (3, "rollover"), "negative consumption"),
        ("gas_readings.csv", CLEAN.replace("HOME", "PLANT"), (3, "rollover"), "meter_digits"),
        ("gas_readings.csv", READINGS + "NONE,2020-01-01,1,0,1,11,2020-01-01\n", (2, "idpc"), "gas_points"),
        ("gas_supplies.csv", SUPPLIES + "HOME,BETA,2020-10-01,\n", (2, "start"), "overlaps that by GAMMA"),
        ("gas_supplies.csv", SUPPLIES + "HOME,GAMMA,2019-01-01,2019-01-01\n", (2, "end"), "can't end"),
        ("gas_points.csv", POINTS + "NEW,GRD1,profiled,,1,,,\n", (2, "profile"), "needs its profile"),
        ("gas_points.csv", POINTS + "NEW,GRD2,realtime,,,,,\n", (2, "network"), "gas_networks"),
        (
            "gas_biogas_rights.csv",
            "idpc,supplier,valid_from,percent\nHOME,BETA,2020-01-01,100\n",
            (2, "idpc"),
            "regulated",
        ),
    ],
)
def test_a_fault_is_named_and_nothing_is_stored(gas, refused, exported, name, text, place, cause):
    before = exported(name.removesuffix(".csv"))
    (problem,) = refused(name, text)
    assert (problem.line, problem.field) == place
    assert cause in problem.message
    assert exported(name.removesuffix(".csv")) == before


def test_a_reading_is_checked_against_those_stored_before_and_after_it(gas, load, refused):
    load("gas_readings.csv", CLEAN)
    assert refused("gas_readings.csv", READINGS + "HOME,2020-01-01,9500,0,1,11,2020-01-01\n")[0].line == 2


def test_readings_as_a_french_spreadsheet_saves_them_are_the_same_readings(gas, load):
    load("gas_readings.csv", CLEAN)
    saved = (
        "Relevés été;;\r\n\r\nPCS;IDPC;Date;Index;Rollover;Correction factor;Received on\r\n"
        "11,163;home;31/01/2020;9 "
        "000,5;FAUX;0,9322;01/02/2020\r\n11,3;HOME;01/06/2020;12;VRAI;0,95;02/06/2020\r\n"
    )
    assert load("gas_readings.csv", saved.encode("cp1252")).summary == "rows: 2 unchanged"


def test_every_gas_table_loads_its_own_export_unchanged(gas, send, exported):
    gas.load(("gas_readings.csv", CLEAN))
    for name in [*g.TABLES, "gas_readings.csv"]:
        kind = tables.named(name.removesuffix(".csv"))
        (verdict,) = send(name, exported(kind.name) + "\n")
        assert verdict.message.summary.endswith(" unchanged"), name
        assert "," not in verdict.message.summary


def test_a_supplier_exports_only_its_own_customers_and_the_readings_of_its_own_time(gas, exported):
    switch = SUPPLIES + "HOME,GAMMA,2019-01-01,2020-03-01\nHOME,ALPHA,2020-03-01,\n"
    gas.load(("gas_readings.csv", CLEAN), ("gas_supplies.csv", switch))
    assert "HOME" not in "".join(
        exported(kind, by="BETA") for kind in ("gas_points", "gas_supplies", "gas_readings")
    )
    assert [line[:15] for line in exported("gas_readings", by="GAMMA").splitlines()[1:]] == [
        "HOME,2020-01-31"
    ]
    assert "ALPHA" not in exported("gas_supplies", by="GAMMA")
    assert len(exported("gas_points", by="GRD2").splitlines()) == 1


def test_the_database_forbids_two_suppliers_on_one_day(gas):
    held = Supply.objects.get(supplier="GAMMA")
    with pytest.raises(IntegrityError, match="one_supplier_a_day"):
        Supply.objects.create(point=held.point, supplier_id="BETA", start="2020-01-01", added=held.added)


def test_a_rollover_is_not_withdrawn_from_between_readings_that_would_then_fall(gas, load, refused):
    load("gas_readings.csv", CLEAN + "HOME,2020-09-01,500,0,1,11,2020-09-01\n")
    withdrawal = READINGS.replace("\n", ",withdrawn\n") + "HOME,2020-06-01,12,1,0.95,11.3,2020-06-02,1\n"
    (problem,) = refused("gas_readings.csv", withdrawal)
    assert problem.line == 2
    assert "falls from 9000.5 on 2020-01-31 to 500" in problem.message
    load("gas_readings.csv", withdrawal + "HOME,2020-09-01,500,1,1,11,2020-09-01,0\n")


@pytest.mark.parametrize("never", ["9999-12-31", "31/12/9999", "9999-12-31 00:00:00"])
def test_an_end_in_the_year_9999_is_open(gas, load, never):
    assert (
        load("gas_supplies.csv", f"{SUPPLIES}HOME,GAMMA,2019-01-01,{never}\n").summary == "rows: 1 unchanged"
    )
