import pytest

from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import agenda, background
from apps.exchange.models import Message
from apps.reserve.models import Activation, Balance, Contract, ContractMonth, Trigger
from apps.reserve.rules.timeline import Delivery
from apps.reserve.services import activating, outages, statements, triggers
from apps.reserve.services.book import Book
from apps.runs.services import running
from tests.reserve import support
from tests.reserve.support import ACTIVATIONS, amounts, metered, nominated, rows, run, series, when

BALANCE = "net_regulation_volume,system_imbalance,positive_imbalance_price,negative_imbalance_price"


@pytest.fixture
def november(load):
    support.november(load)


@pytest.fixture
def grid(november, actor):
    return lambda text: {"by": actor("GRID"), "at": when(text)}


def activated(load, name, contract, day, reason="technical"):
    row = f"{name},{contract},{reason},ended,2017-{day} 14:00,2017-{day} 18:00,2017-{day} 19:00,"
    load("reserve_activations.csv", ACTIVATIONS + row)


def injected(load, day, *values):
    """From the start of the ramp."""
    own = iter(values)
    load(
        "reserve_meter_values.csv",
        series("meter,mw", f"{day} 17:30", f"{day} 19:00", lambda _: f"GT,{next(own)}"),
    )


def test_a_plants_month(november, load, actor):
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
    assert (
        Message.objects.filter(receiver="CREG").count() == Message.objects.filter(receiver="GEN").count() == 2
    )
    load(*metered("GT", "11-15 18:30", "11-15 18:45", 100))
    run("reserve", month="2017-11", publish=True)
    assert ContractMonth.objects.binding().get(contract="SGR1").due_cents == 16000
    assert running.verify(made) == []


def test_a_failed_start_holds_until_a_test_succeeds(november, load):
    activated(load, "A1", "SGR1", "11-15")
    injected(load, "11-15", 10, 30, 30, 100, 100, 100)
    activated(load, "A2", "SGR1", "11-16", "provider_test")
    injected(load, "11-16", 10, 30, 100, 100, 100, 100)
    found = amounts(run("reserve", month="2017-11"), "SGR1")
    assert (found["late"], found["unavailable"], found["warm_up"]) == ("-36000.00", "-15600.00", "20000.00")


def test_a_plant_with_a_fuel_is_paid_by_the_formula(november, load):
    load(
        "reserve_plants.csv",
        support.PLANTS.replace("minutes\n", "minutes,fuel,gj_per_mwh\n").replace("30\n", "30,coal,10"),
    )
    activated(load, "A1", "SGR1", "11-15")
    injected(load, "11-15", 10, 30, 100, 100, 100, 100)
    assert "no value of coal for 2017-11-15" in run("reserve", month="2017-11").error
    load(
        "reserve_fuel_prices.csv",
        "index,date,value\ncoal,2017-11-14,36\ncoal,2017-11-16,99\nco2,2017-11-14,10",
    )
    assert amounts(run("reserve", month="2017-11"), "SGR1")["energy"] == "6315.10"  # 110 MWh at 57.41


def test_a_winters_penalties_stop_at_its_pay(load):
    support.register(load)
    load("reserve_contracts.csv", support.CONTRACTS.rsplit("SDR1", 1)[0])
    months = [
        run("reserve", month=each, publish=True)
        for each in ("2017-11", "2017-12", "2018-01", "2018-02", "2018-03")
    ]
    assert sum(ContractMonth.objects.values_list("amount_cents", flat=True)) == 0
    assert ["cap" in amounts(each, "SGR1") for each in months] == [False, False, False, True, True]


def test_a_portfolios_month(november, load):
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


def test_shedding_nothing_ends_the_pay_unless_excused(november, load, grid):
    activated(load, "A1", "SDR1", "11-15")
    assert amounts(run("reserve", month="2017-11", publish=True), "SDR1")["reservation"] == "28400.00"
    assert list(statements.barred(2018)) == ["P1"]
    activating.excuse("A1", "Flood", **grid("12-02"))
    assert amounts(run("reserve", month="2017-11", publish=True), "SDR1")["reservation"] == "57600.00"
    assert statements.barred(2018) == {}


def test_missing_meter_values_are_named(november):
    assert (
        "SDR1: The meter values of P1 are missing for 2017-12-01T00:00:00+01:00"
        in run("reserve", month="2017-12").error
    )


def test_a_nomination_is_only_lowered_on_the_day(november, load, refused):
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


def test_an_economic_trigger_sells_what_the_plants_have(november, load, client):
    header = "exchange,start,eur_per_mwh,unserved_mw,decoupled\n"
    load(
        "reserve_day_ahead.csv",
        f"{header}X,2017-11-15 18:00,3000,90,0\nY,2017-11-15 18:00,3000,30,0\nX,2017-11-16 18:00,3000,90,1",
    )
    for _ in range(2):
        background.tick(when("11-14 13:00"))
    assert Trigger.objects.get().sold_w.tolist() == [10**8] * 4
    assert triggers.sales(Book(), when("11-15 12:00").date())["Y"].max() == 25 * 10**6
    published = client.get("/api/v1/public/reserve-capacity/?format=csv").getvalue()
    assert b"2017-11-15T18:15:00+01:00,100.000,100.000" in published


def test_a_technical_trigger_to_its_imbalance_price(grid, load, client):
    curves = "production_mw,consumption_mw,incremental_bids_mw,balancing_mw"
    load("reserve_forecasts.csv", series(curves, "11-15 18:00", "11-15 19:00", "9000,9305,200,2000"))
    with pytest.raises(PortalError, match="4 hours ahead"):
        triggers.declare(when("11-15 18:00"), when("11-15 19:00"), None, "Cold", **grid("11-15 14:15"))
    trigger = triggers.declare(when("11-15 18:00"), when("11-15 19:00"), None, "Cold", **grid("11-15 14:00"))
    triggers.adopt(trigger, **grid("11-15 14:00"))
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
    background.tick(when("2018-04-11"))
    assert (
        b"1,shortage,4000.00,4000.00" in client.get("/api/v1/public/reserve-imbalance/?format=csv").getvalue()
    )
    assert (
        b"technical,ended,105.000,105.000"
        in client.get("/api/v1/public/reserve-status/?format=csv").getvalue()
    )


def test_elias_file_loads_as_it_is(load, shared):
    assert load(shared / "data/prices/elia_ods047.csv").kind == "reserve_balance"
    first = Balance.objects.order_by("start").first()
    assert (first.nrv_w, first.si_w, first.alpha, first.positive) == (-145_361_000, 153_320_000, 109, -1128)
    found = rows(run("reserve", month="2023-03", at="2023-05-01"), "reserve_quarter_hours_202303.csv")
    assert len(found) == 31 * 96 - 4 and {row["price_basis"] for row in found} == {"market"}
