"""A month's statements, and what goes to the balance responsible parties."""

import pytest

from apps.core.models import OPERATOR
from apps.core.rules import pdf
from apps.core.rules.errors import Forbidden, PortalError
from apps.exchange.models import Message
from apps.reserve.models import Contract, ContractMonth, Correction
from apps.reserve.services import activating, following, outages, statements
from apps.reserve.services.book import Book
from apps.reserve.services.terms import Terms
from apps.runs.services import running
from tests.reserve import support
from tests.reserve.support import (
    ACTIVATIONS,
    COAL,
    activated,
    amounts,
    injected,
    metered,
    nominated,
    output,
    rows,
    run,
    series,
    when,
)

pytestmark = pytest.mark.usefixtures("november")


def test_a_plants_month(load, actor, client_for):
    load(*nominated("11-10", "11-10 10:00", 60))
    load(*nominated("11-20", "11-21", 0))
    contract = Contract.objects.get(contract="SGR1")
    outages.request(contract, when("11-20"), when("11-21"), None, "Repair", by=actor("GEN"), at=when("11-01"))
    outages.answer("U1", True, by=actor("GRID"), at=when("11-02"))
    activated(load, "A1", "SGR1", "11-15")
    injected(load, "11-15", 10, 26, 100, 100, 95, 100)
    made = run("reserve", month="2017-11", publish=True)
    assert amounts(made, "SGR1") == {
        "reservation": "360000.00",  # 100 MW, 720 h, 5 EUR
        "coordinated": "-12000.00",
        "unavailable": "-2600.00",  # 400 MWh at 130%
        "warm_up": "20000.00",
        "energy": "8800.00",  # 10 MWh of ramp and 100 of delivery
        "ramp_correction": "-80.00",
        "deviation": "-160.00",  # 4 MW beyond the tolerance for a quarter-hour, twice
    }
    assert rows(made, "reserve_report_201711.csv")[0] == {
        **{"kind": "SGR", "activations": "1", "contracted_mwh": "72000", "available_mwh": "69200"},
        **{"activated_mwh": "110", "sold_mwh": "", "injected_mwh": ""},
    }
    assert len(rows(made, "perimeter_corrections.csv")) == 6
    statement = ContractMonth.objects.get(contract="SGR1").get_absolute_url()
    hours = client_for("GEN").get(statement, {"export": "csv"}).getvalue().decode()
    assert "2017-11-10T09:45:00+01:00,100,60" in hours and "2017-11-10T10:00:00+01:00,100,100" in hours
    assert (
        Message.objects.filter(receiver="CREG").count() == Message.objects.filter(receiver="GEN").count() == 2
    )
    load(*metered("GT", "11-15 18:30", "11-15 18:45", 100))
    run("reserve", month="2017-11", publish=True)
    assert ContractMonth.objects.binding().get(contract="SGR1").due_cents == 16000
    assert running.verify(made) == []


def test_a_failed_start_holds_until_a_test_succeeds(load):
    activated(load, "A1", "SGR1", "11-15")
    injected(load, "11-15", 10, 30, 30, 100, 100, 100)
    activated(load, "A2", "SGR1", "11-16", "provider_test")
    injected(load, "11-16", 10, 30, 100, 100, 100, 100)
    found = amounts(run("reserve", month="2017-11"), "SGR1")
    assert (found["late"], found["unavailable"], found["warm_up"]) == ("-36000.00", "-15600.00", "20000.00")


@pytest.mark.parametrize(("w", "deducted"), [(None, "-12000.00"), (30 * 10**6, "-3600.00")])
def test_an_agreed_outage_is_not_paid_although_the_nomination_stands(actor, w, deducted):
    contract = Contract.objects.get(contract="SGR1")
    outages.request(contract, when("11-20"), when("11-21"), w, "Repair", by=actor("GEN"), at=when("11-01"))
    outages.answer("U1", True, by=actor("GRID"), at=when("11-02"))
    found = amounts(run("reserve", month="2017-11"), "SGR1")
    assert found == {"reservation": "360000.00", "coordinated": deducted}


def two_winters(load):
    load("reserve_contracts.csv", support.CONTRACTS.replace(",100,1,", ",100,2,").replace(",10,1,", ",10,2,"))
    load(*nominated("2018-11-01", "2018-12-01"))
    load(*metered("P1", "2018-11-01", "2018-12-01", 20))


def test_a_failed_start_holds_into_the_next_winter(load):
    two_winters(load)
    activated(load, "A1", "SGR1", "11-15")
    injected(load, "11-15", 10, 30, 30, 100, 100, 100)
    begun_before = run("reserve", month="2018-11", at="2019-01-10")
    run("reserve", month="2017-11", publish=True)
    with pytest.raises(PortalError, match="Start a new run"):
        running.publish(begun_before.id, by=OPERATOR, at=when("2019-01-10"))
    made = run("reserve", month="2018-11", at="2019-01-10")
    assert amounts(made, "SGR1") == {"reservation": "360000.00", "unavailable": "-468000.00"}

    activated(load, "A2", "SGR1", "11-16", "provider_test")
    injected(load, "11-16", 10, 30, 100, 100, 100, 100)
    run("reserve", month="2017-11", publish=True)
    assert amounts(run("reserve", month="2018-11", at="2019-01-10"), "SGR1") == {"reservation": "360000.00"}
    assert running.verify(made) == []


@pytest.mark.parametrize(
    ("shed", "paid"),
    [
        ([6, 6, 6], "34560.00"),  # 6 MW, 720 h, 8 EUR
        ([6, 6, 6, 10], "57600.00"),
        ([0], "57600.00"),  # this sanction ends with its winter
    ],
)
def test_a_portfolios_limit_holds_into_the_next_winter_but_bars_no_second_tender(load, shed, paid):
    two_winters(load)
    for day, mw in enumerate(shed, 14):
        activated(load, f"A{day}", "SDR1", f"11-{day}")
        load(*metered("P1", f"11-{day} 18:00", f"11-{day} 19:00", 20 - mw))
    run("reserve", month="2017-11", publish=True)
    made = run("reserve", month="2018-11", at="2019-01-10", publish=True)
    assert amounts(made, "SDR1") == {"reservation": paid}
    assert (list(statements.barred(2018)), list(statements.barred(2019))) == (["P1"], [])


def test_a_portfolio_has_no_hot_start(load):
    load("reserve_contracts.csv", support.CONTRACTS.replace("1000,1000", "1000,500000"))
    activated(load, "A1", "SDR1", "11-15")
    activated(load, "A2", "SDR1", "11-16")
    lines = rows(run("reserve", month="2017-11"), "lines.csv")
    assert [row["amount_eur"] for row in lines if row["item"] == "warm_up"] == ["1000.00", "1000.00"]


def test_a_plant_with_a_fuel_is_paid_by_the_formula(load):
    load("reserve_plants.csv", COAL)
    activated(load, "A1", "SGR1", "11-15")
    injected(load, "11-15", 10, 30, 100, 100, 100, 100)
    assert "no value of coal for 2017-11-15" in run("reserve", month="2017-11").error
    load(
        "reserve_fuel_prices.csv",
        "index,date,value\ncoal,2017-11-14,36\ncoal,2017-11-16,99\nco2,2017-11-14,10",
    )
    assert amounts(run("reserve", month="2017-11"), "SGR1")["energy"] == "6315.10"  # 110 MWh at 57.41
    load(
        "reserve_contracts.csv",
        support.CONTRACTS.replace("prolongation_eur_h", "fixed_prices").replace(",600", ",1"),
    )
    assert amounts(run("reserve", month="2017-11"), "SGR1")["energy"] == "8800.00"


def test_a_portfolios_month(load):
    activated(load, "A1", "SDR1", "11-15")
    load(*metered("P1", "11-15 18:00", "11-15 19:00", 10))
    load(*metered("P1", "11-15 18:00", "11-15 18:15", 14))
    assert amounts(run("reserve", month="2017-11"), "SDR1") == {
        "reservation": "57568.00",  # 7200 MWh less the 4 that could not be shed again
        "warm_up": "1000.00",
        "energy": "4500.00",
        "deviation": "-962.50",  # 3.85 MW beyond the tolerance
        "late": "-5760.00",
    }


def test_shedding_nothing_ends_the_pay_unless_excused(load, grid):
    activated(load, "A1", "SDR1", "11-15")
    assert amounts(run("reserve", month="2017-11", publish=True), "SDR1")["reservation"] == "28400.00"
    assert list(statements.barred(2018)) == ["P1"]
    activating.excuse("A1", "Flood", **grid("12-02"))
    assert amounts(run("reserve", month="2017-11", publish=True), "SDR1")["reservation"] == "57600.00"
    assert statements.barred(2018) == {}


def test_missing_meter_values_are_named(db):
    assert (
        "SDR1: The meter values of P1 are missing for 2017-12-01T00:00:00+01:00"
        in run("reserve", month="2017-12").error
    )


def test_a_nomination_is_only_lowered_on_the_day(load, refused):
    now = {"by": "GEN", "at": when("11-15 10:00")}
    load(*nominated("11-15 10:00", "11-17", 50), **now)
    load(*nominated("11-16", "11-17"), **now)
    assert "only be lowered" in refused(*nominated("11-15 12:00", "11-16"), **now)[0].message
    assert "is over" in refused(*nominated("11-15 09:45", "11-15 10:00", 0), **now)[0].message
    assert refused(*nominated("11-20", "11-21", 0), by="FLEX")[0].message.endswith("not a plant of FLEX.")


def test_outages_need_notice_and_last_a_week(grid, actor):
    def ask(start, end):
        contract = Contract.objects.get(contract="SGR1")
        return outages.request(
            contract, when(start), when(end), None, "Repair", by=actor("GEN"), at=when("11-08")
        )

    with pytest.raises(PortalError, match="7 days ahead"):
        ask("11-14", "11-15")
    ask("11-11", "11-13")
    outages.propose("U1", when("11-18"), when("11-20"), **grid("11-09"))
    with pytest.raises(Forbidden):
        outages.answer("U1", True, **grid("11-09"))
    outages.answer("U1", True, by=actor("GEN"), at=when("11-09"))
    ask("12-01", "12-06")
    with pytest.raises(PortalError, match="168 hours"):
        ask("12-01", "12-06 00:15")


def test_a_portfolio_without_points_is_flagged(load):
    load("reserve_points.csv", support.POINTS.replace("consent", "consent,withdrawn").replace(",1\n", ",1,1"))
    made = run("reserve", month="2017-11")
    assert amounts(made, "SDR1") == {"reservation": "0.00"}
    assert made.flags.get(flag="no_points").audience == ["FLEX"]


def test_a_statement_is_sent_in_its_providers_language(make_user, monkeypatch):
    user, written = make_user("GEN"), []
    user.language = "fr"
    user.save()
    monkeypatch.setattr(pdf.Document, "table", lambda self, header, rows, **more: written.append(rows[0]))
    run("reserve", month="2017-11", publish=True)
    assert [(row[0], row[-1]) for row in written] == [
        ("Reservation", "57600.00"),
        ("Réservation", "360000,00"),
    ]
    assert written[1][1].startswith("100 MW sont")


def test_each_perimeter_gets_its_own_corrections_across_a_months_end(load, actor):
    """The mill ramps down from 23:15 on 30 November, and delivers until 00:30."""
    load("reserve_points.csv", support.POINTS.replace("distribution", "transmission"))
    load(*metered("P1", "12-01", "2018-01-01", 20))
    shed = series("meter,mw,nominated_mw", "11-30 23:15", "12-01 00:30", "P1,10,21")
    load("reserve_meter_values.csv", shed)
    times = "2017-11-30 20:00,2017-11-30 23:30,2017-12-01 00:30"
    load("reserve_activations.csv", f"{ACTIVATIONS}A1,SDR1,technical,ended,{times},")
    load(*metered("GT", "11-03 10:00", "11-03 10:15", 2))
    load(*metered("GT", "11-03 10:15", "11-03 10:30", -1))
    load("reserve_perimeters.csv", "meter,valid_from,party\nP1,2017-01-01,NORTH\nP1,2017-12-01,SOUTH")
    november, december = (run("reserve", month=each, publish=True) for each in ("2017-11", "2017-12"))
    assert amounts(november, "SDR1")["energy"] == "5000.00" and "energy" not in amounts(december, "SDR1")
    assert [
        rows(each, f"reserve_report_{each.period:%Y%m}.csv")[1]["activated_mwh"]
        for each in (november, december)
    ] == [
        "6.25",
        "5",
    ]
    assert [row["balance_mwh"] for row in rows(november, "reserve_perimeter_NORTH_201711.csv")] == [
        "-2.75"
    ] * 3
    assert len(rows(december, "reserve_perimeter_SOUTH_201712.csv")) == 2
    assert [Correction.objects.visible_to(actor(each)).count() for each in ("NORTH", "SOUTH", "GEN")] == [
        3,
        2,
        0,
    ]
    assert november.flags.get(flag="no_perimeter").subject == "GT"

    load("reserve_perimeters.csv", "meter,valid_from,party\nP1,2017-01-01,SOUTH\nGT,2017-01-01,SOUTH")
    again = run("reserve", month="2017-11", publish=True)
    assert output(again, "reserve_perimeter_SOUTH_201711.csv").splitlines()[1] == (
        "GT,2017-11-03T10:00:00+01:00,2,0,-0.5,6.2.4"
    )
    assert rows(again, "reserve_perimeter_NORTH_201711.csv") == []
    assert Message.objects.filter(receiver="NORTH").count() == 2 and running.verify(november) == []


def test_week_ahead_prices_stand_beside_the_formulas(load, refused):
    """Coal at 36 EUR/MWh on the Tuesday before and CO2 at 10 give the 57.41 of the daily formula."""
    load("reserve_plants.csv", COAL)
    indices = "coal,2017-11-07,36\ncoal,2017-11-08,99\nco2_week,2017-11-13,10"
    load("reserve_fuel_prices.csv", f"index,date,value\n{indices}")
    sent, now = "unit,week,incremental_eur_mwh\nGT,2017-11-13,58", {"by": "GEN", "at": when("11-07")}
    load("reserve_week_prices.csv", sent, **now)
    weeks = following.weeks(Terms.named(Book(), "SGR1"), when("11-14"))
    assert [(each.monday.day, each.formula, each.incremental) for each in weeks] == [
        (20, None, None),
        (13, 5741, 5800),
    ]
    for day, fault in (("14", "its Monday"), ("06", "before it begins")):
        assert fault in refused("reserve_week_prices.csv", sent.replace("13", day), **now)[0].message
