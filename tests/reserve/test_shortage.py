"""From a trigger through an activation's steps to what the market is told."""

import csv

import pytest

from apps.core.rules import quarters
from apps.core.rules.errors import PortalError
from apps.core.services import agenda, background
from apps.reserve.models import Activation, Purchase, Sale, Step, Trigger
from apps.reserve.rules import units
from apps.reserve.rules.timeline import Delivery
from apps.reserve.services import activating, covering, readiness, selling, triggers
from apps.reserve.services.book import Book
from tests.reserve import support
from tests.reserve.support import (
    ACTIVATIONS,
    activated,
    amounts,
    metered,
    nominated,
    published,
    rows,
    run,
    series,
    when,
)

BALANCE = "net_regulation_volume,system_imbalance,positive_imbalance_price,negative_imbalance_price"


AUCTION = "exchange,start,eur_per_mwh,unserved_mw,decoupled\n"
MW = 10**6
pytestmark = pytest.mark.usefixtures("november")


def test_an_activation_step_by_step(grid, actor, load, client):
    def feed():
        return client.get("/transparency/feed/").content.decode()

    activating.plan(
        "SGR1",
        Delivery(when("11-15 18:00"), when("11-15 19:00"), "operator_test"),
        40 * 10**6,
        **grid("11-15"),
    )
    background.tick(when("11-15 10:00"))
    assert not Activation.objects.visible_to(actor("GEN")) and "A1" not in feed()
    assert when("11-15 15:30") in [each.due for each in agenda.todos(actor("GRID"), when("11-15 10:00"))]
    with pytest.raises(PortalError, match="notified by 2017-11-15 15:30"):
        activating.notify("A1", **grid("11-15 15:45"))
    activating.notify("A1", **grid("11-15 15:30"))
    with pytest.raises(PortalError, match="Prolong"):
        activating.confirm("A1", **grid("11-15 17:45"))
    activating.postpone("A1", 30, **grid("11-15 17:45"))
    activating.confirm("A1", **grid("11-15 18:00"))
    with pytest.raises(PortalError, match="can't be cancelled"):
        activating.cancel("A1", "", **grid("11-15 18:15"))
    background.tick(when("11-15 20:00"))
    assert Activation.objects.current().visible_to(actor("GEN")).get().state == "ended"
    assert "The delivery has ended." in feed() and "GEN" not in feed()
    assert b"operator_test,ended,40.000" in client.get("/api/v1/public/reserve-tests/?format=csv").getvalue()
    load(*metered("GT", "11-15 18:00", "11-15 19:30", 40))
    assert amounts(run("reserve", month="2017-11"), "SGR1")["prolongation"] == "300.00"


def test_an_economic_trigger_sells_what_the_plants_have(load, grid, client):
    load(
        "reserve_day_ahead.csv",
        f"{AUCTION}X,2017-11-15 18:00,3000,90,0\nY,2017-11-15 18:00,3000,30,0\nX,2017-11-16 18:00,3000,90,1",
    )
    background.tick(when("11-14 13:00"))
    assert not list(selling.detect(when("11-14 14:00")))
    with pytest.raises(PortalError, match="is firm"):
        triggers.revise("N1", 0, "Wind", **grid("11-14 14:00"))
    assert Trigger.objects.get().sold_w.tolist() == [10**8] * 4
    assert [each.w for each in Sale.objects.filter(exchange="Y")] == [25 * MW] * 4
    assert "2017-11-15T18:15:00+01:00,100.000,100.000" in published(client, "reserve-capacity", "11-14 13:00")


def test_a_technical_trigger_to_its_imbalance_price(grid, load, client):
    curves = "production_mw,consumption_mw,incremental_bids_mw,balancing_mw"
    load("reserve_forecasts.csv", series(curves, "11-15 18:00", "11-15 19:00", "9000,9305,200,2000"))
    with pytest.raises(PortalError, match="4 hours ahead"):
        triggers.declare(when("11-15 18:00"), when("11-15 19:00"), None, "Cold", **grid("11-15 14:15"))
    trigger = triggers.declare(when("11-15 18:00"), when("11-15 19:00"), None, "Cold", **grid("11-15 14:00"))
    covering.adopt(trigger, **grid("11-15 14:00"))
    planned = dict(Activation.objects.current().values_list("contract", "set_point_w"))
    assert planned == {"SGR1": 95 * 10**6, "SDR1": 10**7}
    for step in (activating.notify, activating.confirm):
        for name in ("A1", "A2"):
            step(name, **grid("11-15 15:00"))
    load(
        "reserve_balance.csv",
        series(BALANCE, "11-15 17:00", "11-15 20:00", "150,-160,70,72").replace("start", "DateTime"),
    )
    load("reserve_margins.csv", series("incremental_bids_mw", "11-15 17:00", "11-15 20:00", 200))
    for level, price in ((200, 65), (300, 100)):
        load(
            "reserve_price_ladder.csv",
            series("level_mw,eur_per_mwh", "11-15 17:00", "11-15 20:00", f"{level},{price}"),
        )
    load(*metered("GT", "11-15 17:30", "11-15 19:00", 95))
    assert "reserve.shortage_price_eur" in run("reserve", month="2017-11").flags.get(flag="no_price").detail
    load("parameters.csv", "name,valid_from,value\nreserve.shortage_price_eur,2017-01-01,4000")
    found = rows(run("reserve", month="2017-11", publish=True), "reserve_quarter_hours_201711.csv")
    assert [(row["nrv_mw"], row["si_mw"], row["negative_eur_mwh"]) for row in (*found[1:6], found[8])] == [
        ("150", "-160", "72.00"),
        ("160", "-170", "65.00"),
        ("185", "-195", "65.00"),
        ("255", "-265", "100.00"),
        ("255", "-265", "4000.00"),
        ("150", "-160", "72.00"),
    ]
    list(activating.advance(when("2018-04-11")))
    assert "1,shortage,4000.00,4000.00" in published(client, "reserve-imbalance", "2018-04-11")
    assert "technical,ended,105.000,105.000" in published(client, "reserve-status", "2018-04-11")


def test_a_plant_that_takes_nine_hours_offers_nothing_before_three(load):
    """Note 57. On the day that the clocks go forward, 03:00 is only eight hours after the first call."""
    slow = "unit,party,pmax_mw,pmin_mw,warm_up_minutes,ramp_minutes,justification\nGT,GEN,100,40,450,90,Steam"
    load("reserve_plants.csv", slow)

    def first_hour(day, at=None):
        day = quarters.day_of(when(day))
        offered = readiness.offered_w(Book(), day, at and when(at))
        return units.clock(quarters.of_day(day)[offered.argmax()])[11:], len(offered)

    assert first_hour("11-15") == ("03:00", 96)
    assert first_hour("2018-03-25") == ("04:00", 92)
    assert first_hour("11-15", "11-14 22:00") == ("07:00", 96)


def test_a_plant_whose_activations_are_used_up_is_not_sold(load):
    load(
        "reserve_contracts.csv",
        support.CONTRACTS.replace("prolongation_eur_h", "max_activations").replace("600", "1"),
    )
    activated(load, "A1", "SGR1", "11-15")
    assert [
        readiness.offered_w(Book(), when(day).date()).max() for day in ("11-15 12:00", "11-16 12:00")
    ] == [100 * MW, 0]


def test_tomorrows_capacity_is_published_before_it_is_nominated(db, client):
    assert "2017-12-06T18:15:00+01:00,100.000,0.000" in published(client, "reserve-capacity", "12-05 10:00")


def sold(at):
    list(selling.detect(when(at)))
    return dict(Sale.objects.values_list("exchange", "w"))


@pytest.mark.parametrize("y_reports", [True, False])
def test_the_trigger_waits_for_every_exchange_until_the_first_call(load, y_reports):
    load("reserve_day_ahead.csv", f"{AUCTION}Y,2017-11-14 18:00,60,0,0\nX,2017-11-15 18:00,3000,150,0")
    assert sold("11-14 13:00") == {}
    if y_reports:
        load("reserve_day_ahead.csv", f"{AUCTION}Y,2017-11-15 18:00,3000,50,0")
        assert sold("11-14 13:05") == {"X": 75 * MW, "Y": 25 * MW}
    else:
        assert sold("11-14 18:00") == {"X": 100 * MW}


def test_buyers_share_a_firm_sale_and_owe_its_maximum_price(load, actor):
    load("reserve_day_ahead.csv", f"{AUCTION}X,2017-11-15 18:00,3000,120,0\nY,2017-11-15 18:00,4000,40,0")
    assert sold("11-14 13:00") == {"X": 75 * MW, "Y": 25 * MW}
    load("reserve_day_ahead.csv", f"{AUCTION}X,2017-11-15 18:00,10,5,0")
    orders = "X,2017-11-15 18:00,NORTH,80\nX,2017-11-15 18:00,SOUTH,40\nY,2017-11-15 18:00,SOUTH,10"
    load("reserve_unserved_orders.csv", f"exchange,start,party,mw\n{orders}")
    made = run("reserve", month="2017-11", publish=True)
    assert [list(row.values())[1:] for row in rows(made, "reserve_sales_201711.csv")[:4]] == [
        ["X", "NORTH", "50", "3000.00", "37500.00"],
        ["X", "SOUTH", "25", "3000.00", "18750.00"],
        ["Y", "SOUTH", "10", "4000.00", "10000.00"],
        ["Y", "", "15", "4000.00", "15000.00"],
    ]
    assert [row["buyer"] for row in rows(made, "reserve_purchases_NORTH_201711.csv")] == ["NORTH"] * 4
    assert {each.party for each in Purchase.objects.visible_to(actor("SOUTH"))} == {"SOUTH"}
    assert made.flags.get(flag="orders_differ").subject == "Y" and made.flags.get(flag="sold_not_activated")


def test_a_need_across_midnight_is_one_trigger_and_one_delivery(grid, client):
    period = when("11-15 23:00"), when("11-16 01:00")
    with pytest.raises(PortalError, match="from 2017-11-15 18:00"):
        triggers.declare(*period, 60 * MW, "Cold", **grid("11-15 17:45"))
    trigger = triggers.declare(*period, 60 * MW + 400, "Cold", **grid("11-15 18:00"))
    assert covering.review_by(Book(), trigger, when("11-15 18:00")) == when("11-15 20:30")
    covering.adopt(trigger, **grid("11-15 18:00"))
    own = Activation.objects.current().get()
    assert (own.start, own.end, own.set_point_w) == (*period, 60_001_000)
    assert covering.propose(Book(), trigger, when("11-15 18:00")) == []
    assert "technical,detected" in published(client, "reserve-status", "11-15 19:00")
    assert "technical,ended,60.000,0.000" in published(client, "reserve-status", "11-16 01:00")


def test_a_need_is_revised_until_it_has_begun(grid, client):
    def revised(mw, at):
        own = triggers.revise("N1", mw * MW, "Wind", **grid(at))
        return (own.need_w // MW).tolist(), units.clock(own.end)[11:]

    for hour in (18, 20):
        triggers.declare(
            when(f"11-15 {hour}:00"), when(f"11-15 {hour + 1}:00"), 60 * MW, "Cold", **grid("11-15")
        )
    assert revised(80, "11-15 14:00") == ([80] * 4, "19:00")
    with pytest.raises(PortalError, match="4 hours ahead"):
        revised(81, "11-15 14:15")
    assert revised(50, "11-15 18:15") == ([80, 50, 50, 50], "19:00")
    assert revised(0, "11-15 18:30") == ([80, 50], "18:30")
    with pytest.raises(PortalError, match="past"):
        revised(0, "11-15 18:30")
    triggers.revise("N2", 0, "Wind", **grid("11-15 18:30"))
    assert "technical,cancelled,0.000" in published(client, "reserve-status", "11-15 19:00")
    assert "no longer needed from 2017-11-15 20:00" in client.get("/transparency/feed/").content.decode()


def test_the_operator_is_reminded_of_a_unit_that_was_never_called(load, actor):
    activated(load, "A1", "SGR1", "11-15")
    activated(load, "A2", "SDR1", "11-15", "provider_test")
    tests = [each for each in agenda.todos(actor("GRID"), when("11-20")) if each.title.startswith("Test")]
    assert [each.url for each in tests] == ["/reserve/contracts/SDR1/"]


def test_a_longer_delivery_covers_the_next_trigger(grid):
    first, second = (
        triggers.declare(
            when(f"11-15 {hour}:00"), when(f"11-15 {hour + 1}:00"), 60 * MW, "Cold", **grid("11-15")
        )
        for hour in (18, 19)
    )
    covering.adopt(first, **grid("11-15"))
    activating.move_end("A1", when("11-15 19:30"), **grid("11-15"))
    assert covering.covered_w(Book(), second).tolist() == [60 * MW, 60 * MW, 0, 0]


def test_the_choice_needs_no_fuel_index_and_forgets_last_winter(grid, load):
    """Ten activations in the winter before would make the portfolio an eighth dearer than its twin."""
    load("reserve_plants.csv", support.COAL)
    load("reserve_portfolios.csv", support.PORTFOLIOS.replace("MILL", "KILN"))
    load("reserve_points.csv", support.POINTS.replace("MILL,P1", "KILN,P2"))
    longer = support.CONTRACTS.replace("2017,FLEX,SDR,10,1", "2016,FLEX,SDR,10,2")
    load("reserve_contracts.csv", f"{longer}SDR2,2017,FLEX,SDR,10,1,8,1000,1000,510,KILN,0")
    times = "2016-11-{0} 12:00,2016-11-{0} 18:00,2016-11-{0} 19:00"
    past = (f"P{day},SDR1,technical,ended,{times.format(day)},\n" for day in range(10, 20))
    load("reserve_activations.csv", ACTIVATIONS + "".join(past))
    trigger = triggers.declare(when("11-15 18:00"), when("11-15 19:00"), 10 * MW, "Cold", **grid("11-15"))
    assert [(each.contract, each.cents) for each in covering.propose(Book(), trigger, when("11-15"))] == [
        ("SDR1", 600_000)
    ]


def test_a_plant_is_not_asked_for_more_than_it_nominated(grid, load):
    load(*nominated("11-15 18:30", "11-15 19:00", 70))
    test = Delivery(when("11-15 18:00"), when("11-15 19:00"), "operator_test")
    with pytest.raises(PortalError, match="only 70 MW"):
        activating.plan("SGR1", test, 71 * MW, **grid("11-15"))
    assert activating.plan("SGR1", test, None, **grid("11-15")).set_point_w == 70 * MW
    with pytest.raises(PortalError, match="only 70 MW"):
        activating.set_power("A1", when("11-15 18:30"), 90 * MW, **grid("11-15"))
    activating.set_power("A1", when("11-15 18:15"), 90 * MW, **grid("11-15"))
    activating.notify("A1", **grid("11-15 15:00"))
    assert "rises to 90 MW" in Step.objects.get(step="notified").news


def test_a_ramp_before_midnight_is_published_with_its_own_day(load, client):
    times = "2017-11-15 20:00,2017-11-16 00:00,2017-11-16 01:00"
    load("reserve_activations.csv", f"{ACTIVATIONS}A1,SGR1,emergency,ended,{times},")
    found = published(client, "reserve-imbalance", "11-17", **{"from": "2017-11-15", "to": "2017-11-15"})
    assert found.splitlines()[-1].startswith("2017-11-15T23:45:00+01:00,2017-11-16T00:00:00+01:00,30.000")


def test_a_plant_that_failed_to_start_is_not_sold_until_a_test_succeeds(load, grid, client):
    def offered():
        table = published(client, "reserve-capacity", "11-19 12:00", period="2017-11-20")
        return {row["available_mw"] for row in csv.DictReader(table.splitlines())}

    activated(load, "A1", "SGR1", "11-15")
    assert offered() == {"100.000"}  # no meter value has shown how it went
    support.injected(load, "11-15", 10, 30, 30, 100, 100, 100)
    assert offered() == {"0.000"}
    test = Delivery(when("11-22 18:00"), when("11-22 19:00"), "operator_test")
    assert activating.plan("SGR1", test, None, **grid("11-16")).set_point_w == 100 * MW
    activated(load, "A9", "SGR1", "11-17", "provider_test")
    assert offered() == {"0.000"}
    support.injected(load, "11-17", 10, 30, 100, 100, 100, 100)
    assert offered() == {"100.000"}
