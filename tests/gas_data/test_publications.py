import io
import json
from datetime import date, datetime, time
from decimal import Decimal

import pandas as pd
import pytest

from apps.clearing import demo
from apps.clearing.demo.months import Month
from apps.clearing.demo.register import Register
from apps.clearing.jobs import GAS
from apps.core.models import OPERATOR, Actor, Party, Role
from apps.core.rules import calendar
from apps.core.rules.gasdays import GasMonth
from apps.points.models import Case, State
from apps.profiling.models import Temperature
from apps.runs.services import running
from apps.transparency.declare import DECLARED
from apps.transparency.services import publishing, punctuality

PARTIES = """id,name,roles
Clearing,The Clearing,gas_clearing
GRT,Transport,gas_tso
GRD1,Network,gas_dso
A,Alpha,gas_supplier
B,Beta,gas_supplier
C,Gamma,gas_supplier
"""
BALANCE = "date,eur_per_mwh,adjustment_kwh,hi_penalty_eur,ci_penalty_eur,di_penalty_eur\n"


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=calendar.LUXEMBOURG)


def publish(slug, at):
    return publishing.publish(DECLARED[slug], local(at))


def verdicts(slug, at="2021-01-01"):
    lines = punctuality.report(date(2020, 1, 1), date(2020, 12, 31), local(at))
    return [
        (f"{calendar.local(x.due_at):%m-%d %H:%M}", x.verdict)
        for x in reversed(lines)
        if x.publication.slug == slug
    ]


@pytest.fixture
def read(api_for):
    """read("gas-temperatures", "A"): the rows as text, or the status where that party is kept out."""

    def read(slug, party, query=""):
        answer = api_for(party).get(f"/api/v1/publications/{slug}/?format=csv&{query}")
        if answer.status_code != 200:
            return answer.status_code
        return pd.read_csv(io.BytesIO(b"".join(answer)), dtype=str, keep_default_na=False)

    return read


@pytest.fixture
def market(load):
    load("parties.csv", PARTIES)


def clear(month, stage, at):
    run = running.create(GAS, {"month": month, "stage": stage}, by=OPERATOR, at=at)
    assert not running.calculate(run.id).error
    return running.publish(run.id, by=OPERATOR, at=at)


def test_each_row_of_the_code_has_the_audience_that_it_names():
    suppliers = {Role.GAS_SUPPLIER}
    assert {
        slug: set(each.audience) for slug, each in DECLARED.items() if each.source == "Gas Code 3.5.2"
    } == {
        "gas-suppliers": set(),
        "gas-capacity-reservations": suppliers,
        "gas-firm-profiles": suppliers,
        "gas-zone-nominations": suppliers,
        "gas-zone-renominations": suppliers,
        "gas-zone-consumption": suppliers,
        "gas-adjustment-price": suppliers,
        "gas-adjustment-volume": suppliers,
        "gas-zone-penalties": suppliers,
        "gas-temperatures": {Role.GAS_SUPPLIER, Role.GAS_TSO, Role.GAS_DSO},
        "gas-allocations": suppliers,
        "gas-supplier-balance": suppliers,
    }


def test_a_shipper_sees_the_sum_and_only_its_own_part(market, load, read, refused, exported):
    header = "month,shipper,point,kwh_per_hour,withdrawn\n"
    load("gas_capacity_reservations.csv", f"{header}2020-10,A,pfd,100.5,\n2020-10-01,B,PFD,40,", by="GRT")
    publish("gas-capacity-reservations", "2020-09-01")
    assert read("gas-capacity-reservations", "A").iloc[:, :5].values.tolist() == [
        ["2020-10", "A", "pfd", "100.500", "140.500"]
    ]
    assert [read("gas-capacity-reservations", party) for party in ("C", "GRD1", "GRT")] == [404] * 3
    assert exported("gas_capacity_reservations", by="A").count("\n") == 1
    assert (
        "not a month" in refused("gas_capacity_reservations.csv", f"{header}2020-10-02,A,pfd,1,")[0].message
    )
    assert (
        "not for A to send"
        in refused("gas_capacity_reservations.csv", f"{header}2020-10,A,pfd,1,", by="A")[0].message
    )
    load("gas_capacity_reservations.csv", f"{header}2020-10,B,pfd,40,1", by="GRT")
    publish("gas-capacity-reservations", "2020-09-02")
    assert read("gas-capacity-reservations", "B").empty


def test_hours_go_to_their_gas_day_when_the_clocks_change(market, load, read):
    starts = [
        "2020-03-29T05:00+02:00",
        "2020-03-29T06:00+02:00",
        "2020-10-25T05:00+01:00",
        "2020-10-25T06:00+01:00",
    ]
    load("gas_zone_nominations.csv", "start,nominated_kwh\n" + "".join(f"{start},1\n" for start in starts))
    assert [each.period.isoformat() for each in publish("gas-zone-nominations", "2020-11-01")] == [
        *("2020-03-28", "2020-03-29", "2020-10-24", "2020-10-25")
    ]
    assert read("gas-zone-nominations", "C").iloc[:, :4].values.tolist() == [
        ["2020-10-25", "2020-10-25T06:00:00+01:00", "2020-10-25T07:00:00+01:00", "1.000"]
    ]


def test_nominations_are_due_at_six_on_the_eve(market, load):
    for day, at in (("02", "2020-10-01T18:00"), ("03", "2020-10-02T18:01")):
        load("gas_zone_nominations.csv", f"start,nominated_kwh\n2020-10-{day}T06:00+02:00,1")
        publish("gas-zone-nominations", at)
    assert verdicts("gas-zone-nominations", "2020-10-03T17:59") == [
        ("10-01 18:00", "on_time"),
        ("10-02 18:00", "late"),
    ]
    assert verdicts("gas-zone-nominations", "2020-10-03T18:00")[-1] == ("10-03 18:00", "missing")


def test_the_schedule_follows_its_parameter(market, load, client_for):
    load("parameters.csv", "name,valid_from,value\ngas.publish_nominations_hour,2020-01-01,9")
    assert DECLARED["gas-zone-nominations"].schedule_on(date(2019, 12, 31)) == "By 18:00 on the day before"
    assert (
        "La veille, à 09:00 au plus tard"
        in client_for("A").get("/publications/gas-zone-nominations/?lang=fr").text
    )


def test_each_measured_hour_has_its_own_deadline_and_a_correction_has_none(market, load, read):
    for hour, kwh, at in (("06", 1, "08:00"), ("07", 2, "09:01"), ("06", 3, "12:00")):
        load("gas_zone_consumption.csv", f"start,measured_kwh\n2020-10-02T{hour}:00+02:00,{kwh}", by="GRT")
        publish("gas-zone-consumption", f"2020-10-02T{at}")
    assert verdicts("gas-zone-consumption", "2020-10-02T13:00") == [
        ("10-02 08:00", "on_time"),
        ("10-02 09:00", "late"),
    ]
    rows = read("gas-zone-consumption", "A")[["measured_kwh", "data_version", "data_status"]]
    assert rows.values.tolist() == [["3.000", "3", "provisional"], ["2.000", "3", "provisional"]]


def test_a_renomination_is_due_an_hour_after_it_is_taken(market, load, refused, read):
    header = "start,taken_at,change_kwh\n"
    load("gas_zone_renominations.csv", f"{header}2020-10-02 14:00,2020-10-02 11:20,-250")
    publish("gas-zone-renominations", "2020-10-02T12:00")
    assert verdicts("gas-zone-renominations") == [("10-02 12:20", "on_time")]
    assert list(read("gas-zone-renominations", "B")["change_kwh"]) == ["-250.000"]
    (problem,) = refused("gas_zone_renominations.csv", f"{header}2020-10-02 14:00,2020-10-02 14:01,5")
    assert (problem.line, problem.field) == (2, "taken_at")


def test_temperatures_show_the_latest_month_and_follow_a_withdrawal(market, load, read):
    load("temperatures.csv", "date,celsius\n2020-09-30,9\n2020-10-01,0\n2020-10-02,-1.25\n2020-10-03,4")
    publish("gas-temperatures", "2020-10-04T23:59")
    load("temperatures.csv", "date,celsius,withdrawn\n2020-10-03,4,1")
    publish("gas-temperatures", "2020-10-04T23:59")
    assert list(read("gas-temperatures", "GRD1")["celsius"]) == ["0.0", "-1.25"]
    assert verdicts("gas-temperatures", "2020-10-05")[-1] == ("10-05 00:00", "on_time")


def test_the_calendar_counts_working_days(market, load, client):
    load("gas_networks.csv", "id,historical_supplier,default_supplier\nGRD1,A,A")
    load("parameters.csv", "name,valid_from,value\ngas.deadline_grt,2020-12-01,5")
    publish("gas-deadlines", "2020-11-15")
    rows = pd.read_csv(io.BytesIO(b"".join(client.get("/api/v1/public/gas-deadlines/?format=csv"))))
    due = rows.set_index(["task", "month", "stage"])["due_at"]
    assert due["zone_data", "2020-10", "M+1"] == "2020-11-09T06:00:00+01:00"
    assert due["zone_data", "2020-11", "M+1"] == "2020-12-07T06:00:00+01:00"
    assert due["results", "2019-10", "M+15"] == "2021-01-27T06:00:00+01:00"  # after New Year's Day
    found = b"".join(client.get("/api/v1/public/gas-deadlines/?format=csv&q=demandes+changement"))
    assert list(pd.read_csv(io.BytesIO(found))["task"]) == ["switches"] * 13
    assert due["switches", "2021-01", "M-2"] == "2020-11-30T00:00:00+01:00"


def test_an_invented_month_from_daily_figures_to_the_final_stage(load, read, client):
    now, october = local("2022-02-01"), GasMonth(date(2020, 10, 1))
    register = Register(30, now.date())
    month = Month(register, october, now)
    demo.load([*register.tables(), *month.before_the_month()], now)
    statuses = [
        version.status
        for at in ("2020-09-10T05:59", "2020-09-10T06:00")
        for version in publish("gas-suppliers", at)
    ]
    assert statuses == ["provisional", "final"]
    assert verdicts("gas-suppliers", "2020-09-30") == [("09-11 06:00", "on_time")]

    load("gas_zone_balance.csv", f"{BALANCE}2020-10-01,12.345,-7,1,2,3", by="GRT")
    publish("gas-adjustment-price", "2020-10-02T16:00")
    assert verdicts("gas-adjustment-price", "2020-10-03") == [("10-02 16:00", "on_time")]
    demo.load([*month.measurements(), *month.balance(month.forecasts())], now)
    assert len(publish("gas-adjustment-price", "2020-11-09")) == 31
    assert list(read("gas-adjustment-price", "GRES", "period=2020-10-01&version=1")["eur_per_mwh"]) == [
        "12.345"
    ]
    assert read("gas-adjustment-price", "GRES")["data_version"].tolist() == ["2"] + ["1"] * 30

    runs = {
        stage: clear("2020-10", stage, calendar.instant(october.plus(stage).days[20], time()))
        for stage in (1, 15)
    }
    assert not [line for line in publishing.publish_due(now) if "could not" in line]
    own = read("gas-supplier-balance", "GRES")
    statement = runs[15].statements.get(supplier="GRES")
    assert (set(own["supplier"]), set(own["data_status"])) == ({"GRES"}, {"final"})
    assert sum(map(Decimal, own["adjustment_eur"])) * 100 == statement.adjustment_cents != 0
    assert read("gas-supplier-balance", "QUARTZ").empty
    assert set(read("gas-allocations", "QUARTZ")["balanced_kwh"]) == {""}
    assert read("gas-allocations", "QUARTZ", "supplier=GRES").empty
    assert read("gas-allocations", "NORD") == read("gas-firm-profiles", "QUARTZ") == 404
    assert len(read("gas-allocations", "Clearing")) == 5 * 745
    profiles = pd.read_csv(
        io.BytesIO(b"".join(client.get("/api/v1/public/gas-standard-profiles/?format=csv")))
    )
    assert set(profiles["profile"]) == {"HI", "HC", "PC", "PP", "TC", "EC"}


def test_the_worked_month(shared, load, read, client):
    case = shared / "cases/gas-2020-10"
    load(case / "input")
    clear("2020-10", 1, local("2020-11-20"))
    assert not [line for line in publishing.publish_due(local("2020-11-20")) if "could not" in line]
    expected = pd.read_csv(case / "expected/stage-1/allocations.csv", dtype=str, keep_default_na=False)
    for supplier, own in expected.groupby("supplier"):
        columns = ["own_kwh", "balanced_kwh"]
        assert read("gas-allocations", supplier)[columns].values.tolist() == own[columns].values.tolist()
    statements = pd.read_csv(case / "expected/stage-1/statement.csv", dtype=str).set_index("supplier")
    zone = read("gas-zone-penalties", "WILTZ")
    for name in ("adjustment_eur", "hi_penalty_eur", "ci_penalty_eur", "di_penalty_eur"):
        assert sum(map(Decimal, read("gas-supplier-balance", "SAUER")[name])) == Decimal(
            statements[name]["SAUER"]
        )
        if name in zone:
            assert sum(map(Decimal, zone[name])) == sum(map(Decimal, statements[name]))
    firm = read("gas-firm-profiles", "SAUER")
    assert (set(firm["seller"]), set(firm["buyer"]), len(firm)) == ({"SAUER"}, {"EISCH", "WILTZ"}, 62)
    assert read("gas-firm-profiles", "ALZETTE") == 404  # the default modulation supplier sold none
    listed = pd.read_csv(io.BytesIO(b"".join(client.get("/api/v1/public/gas-suppliers/?format=csv"))))
    assert set(listed.query("status == 'primary'")["id"]) == set(statements.index)


def test_a_seller_of_modulation_sees_its_buyers_firm_volumes(market, load, read):
    load(
        "listsuppliers_202010.csv",
        "listsuppliers_202010.csv;GRT;Clearing;20200903;05:00;202010\nA;a;1\nB;b;1\nC;c;2",
    )
    for seller, sold, bought, percent in (("A", 10, 8, 100), ("B", 5, 5, 0)):
        for side, sender, other, kwh in (("sold", seller, "C", sold), ("bought", "C", seller, bought)):
            name = f"allocrules{side}_{sender}_{other}_202010.csv"
            days = "".join(f"202010{day:02};{kwh}\n" for day in range(1, 32))
            load(name, f"{name};{sender};Clearing;20200903;05:30;202010;{other};{percent}\n{days}")
    publish("gas-firm-profiles", "2020-10-01T05:59")
    first = ["2020-10-01", "A", "C", "100", "13.000", "0.000", "1", "provisional"]
    assert list(read("gas-firm-profiles", "A").iloc[0, :8]) == first
    assert read("gas-firm-profiles", "B") == read("gas-firm-profiles", "C") == 404
    assert [each.status for each in publish("gas-firm-profiles", "2020-10-01T06:00")] == ["final"]


def test_a_month_of_switches_is_withheld_under_three_suppliers_or_three_points(market, client):
    switches = {
        1: ["AB", "BC", "CA"],
        2: ["AB", "BA", "AB", "AB"],
        3: ["AB", "BC"],
        5: ["AB", "AC", "AB", "CB"],
        6: ["AB", "BC", "CA"],
    }
    cases = [(month, pair, State.DONE) for month, pairs in switches.items() for pair in pairs]
    for month, (former, new), state in (*cases, (1, "AB", State.OPPOSED), (4, "AB", State.CANCELLED)):
        Case.objects.create(
            process="switch",
            state=state,
            network_id="GRD1",
            former_id=former,
            supplier_id=new,
            day=date(2021, month, 1),
            opened_at=local("2020-10-01"),
        )
    publish("gas-switches", "2021-06-01T05:59")
    rows = json.loads(b"".join(client.get("/api/v1/public/gas-switches/")))["rows"]
    assert [row["switches"] for row in rows] == [3, None, None, 0, 4]
    assert "fewer than three parties" in client.get("/transparency/gas-switches/").text
    # Four, and then three, would tell of one customer and its two suppliers.
    Case.objects.filter(day=date(2021, 5, 1), former="A", supplier="C").update(state=State.CANCELLED)
    assert [(each.number, each.withheld) for each in publish("gas-switches", "2021-06-01T05:59")] == [(2, 1)]


def test_the_table_of_temperatures_has_the_publications_audience(market, load):
    load("temperatures.csv", "date,celsius\n2020-09-30,9")
    readers = {
        role
        for role in Role
        if Temperature.objects.visible_to(Actor(party=Party(id="X", roles=[role]))).exists()
    }
    assert readers == {Role.GAS_SUPPLIER, Role.GAS_TSO, Role.GAS_DSO, Role.GAS_CLEARING}
