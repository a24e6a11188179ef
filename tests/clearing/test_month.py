"""Whole months of the small market, with figures worked out by hand."""

import locale
import time

import pytest
from django.utils import translation

from apps.core.models import OPERATOR
from apps.core.rules.errors import PortalError
from apps.exchange.models import Message
from apps.runs.services import running
from tests.support import gas as g
from tests.support.gas import MARCH, OCTOBER

POINTS = "idpc,network,kind,profile,annual_kwh,meter_number,meter_digits,access_contract\n"
SUPPLIES = "idpc,supplier,start,end\n"
READINGS = "idpc,date,index,rollover,correction_factor,pcs,received_on\n"
DAY = "20201005"


def only(values):
    (value,) = set(values.values())
    return value


@pytest.mark.parametrize(("month", "hours"), [(OCTOBER, 745), (MARCH, 743), ("202002", 696)])
def test_every_hour_of_a_month_is_counted_once(gas, month, hours):
    gas.month(month=month)
    cleared = gas.clear(month)
    assert list(cleared.allocation("BETA")) == g.hours(month)
    assert cleared.statement("BETA")["allocated_kwh"] == f"{100 * hours}.000"
    assert cleared.statement("ALPHA")["allocated_kwh"] == f"{900 * hours}.000"
    assert (only(cleared.allocation("GAMMA", "own_kwh")), only(cleared.allocation("GAMMA"))) == ("10.000", "")
    assert only(cleared.curve("ALPHA")) == "890.000"


@pytest.mark.parametrize(
    ("month", "day", "after", "eur"),
    [(OCTOBER, "20201024", "20201025", "25.00"), (MARCH, "20210327", "20210328", "23.00")],
)
def test_a_day_is_not_its_start_plus_24_hours(gas, month, day, after, eur):
    gas.month(g.nominations("BETA", 150, month), month=month)
    lines = gas.clear(month).text(f"dailypenalties_BETA_{month}.csv").splitlines()
    assert {f"{day};{eur};0.00", f"{after};24.00;0.00"} <= set(lines)


def test_profiled_points_are_summed_before_they_are_rounded(gas):
    names = [f"P{number}" for number in range(10)]  # 0.4 Wh an hour each
    gas.load(
        ("gas_points.csv", POINTS + "".join(f"{name},GRD1,profiled,PP,3.504,,,\n" for name in names)),
        ("gas_supplies.csv", SUPPLIES + "".join(f"{name},GAMMA,2019-01-01,\n" for name in names)),
    )
    gas.month()
    assert only(gas.clear().curve("GAMMA")) == "10.004"


def test_the_day_of_a_supplier_change_goes_to_the_new_supplier_alone(gas):
    rows = "HOME,GAMMA,2019-01-01,2020-10-25\nHOME,BETA,2020-10-25,\n"
    rows += "PLANT,BETA,2019-01-01,2020-10-25\nPLANT,GAMMA,2020-10-25,2020-10-31\n"
    gas.load(("gas_supplies.csv", SUPPLIES + rows))
    gas.month()
    cleared = gas.clear()
    slots = [("20201024", 25), ("20201025", 1), ("20201030", 24), ("20201031", 1)]
    assert [cleared.curve("BETA")[slot] for slot in slots] == ["100.000", "10.000", "10.000", "10.000"]
    assert [cleared.curve("GAMMA")[slot] for slot in slots] == ["10.000", "100.000", "100.000", "0.000"]


def test_the_servers_zone_and_language_change_no_byte(gas, monkeypatch, request):
    gas.month(g.nominations("BETA", 1234.5))
    run = gas.clear().run
    request.addfinalizer(lambda: (monkeypatch.undo(), time.tzset()))
    monkeypatch.setenv("TZ", "Pacific/Kiritimati")
    time.tzset()
    monkeypatch.setattr(
        locale, "localeconv", lambda: {"decimal_point": ",", "thousands_sep": ".", "grouping": [3, 0]}
    )
    with translation.override("fr"):
        assert running.verify(run) == []


def test_a_rerun_leaves_no_old_figure_where_the_new_one_is_zero(gas):
    gas.month(g.nominations("BETA", 150), g.hourly(50, hi_eur=1))
    assert gas.clear(publish=True).statement("BETA")["hi_penalty_eur"] == "745.00"
    gas.load(
        g.hourly(50, sent="20201119;09:00"),
        ("gas_supplies.csv", SUPPLIES + "HOME,GAMMA,2019-01-01,2020-01-01\n"),
    )
    again = gas.clear(publish=True)
    assert again.statement("BETA")["hi_penalty_eur"] == "0.00"
    assert only(again.curve("GAMMA")) == only(again.allocation("GAMMA", "own_kwh")) == "0.000"


def test_a_connector_and_both_kinds_of_injection(gas):
    gas.load(
        ("gas_networks.csv", "id,historical_supplier,default_supplier\nGRD2,BETA,\n"),
        ("gas_points.csv", POINTS + "FREE,GRD1,free_injection,,,,,\nBIO,GRD1,regulated_injection,,,,,\n"),
        ("gas_supplies.csv", SUPPLIES + "FREE,GAMMA,2019-01-01,\n"),
        (
            "gas_biogas_rights.csv",
            "idpc,supplier,valid_from,percent\nBIO,BETA,2019-01-01,75\nBIO,GAMMA,2019-01-01,25\nBIO,ALPHA,2020-10-31,100\n",
        ),
    )
    gas.month(
        g.netload(200, network="GRD2"),
        g.connector(-30, ("GRD2", "GRD1")),
        g.injection("FREE", 4, "IM"),
        g.injection("BIO", -40, "IR"),
    )
    cleared = gas.clear()
    assert only(cleared.curve("GAMMA")) == "6.000"
    assert only(cleared.curve("ALPHA")) == "904.000"  # 1000 - 30 + 40 - 100 - 6
    assert only(cleared.curve("BETA", "GRD2")) == "230.000"
    own = {each: cleared.allocation(each, "own_kwh") for each in ("ALPHA", "BETA", "GAMMA")}
    assert [values[DAY, 1] for values in own.values()] == ["904.000", "300.000", "-4.000"]
    assert [values["20201031", 1] for values in own.values()] == ["864.000", "330.000", "6.000"]
    assert cleared.allocation("ALPHA")[DAY, 1] == "900.000"
    assert list(cleared.flagged("no_contract")) == ["BETA on GRD2"]


def test_the_lesser_form_holds_and_the_default_supplier_takes_the_rest(gas):
    gas.month(
        g.form("sold", "BETA", "GAMMA", {None: 48, DAY: 24}, 80), g.form("bought", "GAMMA", "BETA", 48, 50)
    )
    cleared = gas.clear()
    beta = cleared.allocation("BETA")
    assert (beta["20201001", 1], beta[DAY, 1]) == ("106.000", "105.500")  # 2 firm + 8 / 2; 1 firm + 9 / 2
    assert beta["20201024", 25] == "105.960"  # 1.92 firm + 8.08 / 2
    assert cleared.allocation("ALPHA")["20201001", 1] == "894.000"
    assert "2020-10-05" in cleared.flagged("firm_mismatch")["BETA to GAMMA"]
    assert "80%" in cleared.flagged("modulation_mismatch")["BETA to GAMMA"]
    assert "50%" in cleared.flagged("default_modulation")["GAMMA"]


def test_percentages_above_100_are_scaled_down_and_modulation_may_be_negative(gas):
    pairs = [("ALPHA", 0, 100), ("BETA", 960, 50)]
    gas.month(
        *(g.form("sold", s, "GAMMA", *t) for s, *t in pairs),
        *(g.form("bought", "GAMMA", s, *t) for s, *t in pairs),
    )
    cleared = gas.clear()
    assert (cleared.allocation("ALPHA")[DAY, 1], cleared.allocation("BETA")[DAY, 1]) == ("870.000", "130.000")
    assert "150%" in cleared.flagged("modulation_excess")["GAMMA"]


def test_a_grds_own_curve_takes_the_place_of_its_points(gas):
    gas.month(g.loadcurve("BETA", 250), g.loadcurve("ALPHA", 700), without="releve")
    cleared = gas.clear()
    assert (only(cleared.curve("BETA")), only(cleared.curve("ALPHA"))) == ("250.000", "740.000")
    assert "40.000 kWh" in cleared.flagged("allocation_mismatch")["ALPHA_loadcurve_GRD1_202010.csv"]


def test_money_and_its_checks_against_the_grt(gas):
    gas.month(
        g.nominations("ALPHA", {None: 900, (DAY, 1): 950}),
        g.nominations("BETA", {None: 100, (DAY, 1): 80}),
        g.hourly({(DAY, 1): 30}, hi_eur={(DAY, 1): 8}, ci_eur={DAY: 5}),
        g.daily({DAY: 30}, amount={DAY: "0.62"}, di_eur={DAY: 3}),
    )
    cleared = gas.clear()
    assert list(cleared.statement("ALPHA").values())[3:] == ["1.00", "6.00", "5.00", "3.00"]
    assert list(cleared.statement("BETA").values())[3:] == ["-0.40", "2.00", "0.00", "0.00"]
    assert list(cleared.flagged("no_excess")) == ["CI penalty", "DI penalty"]
    assert not [row for row in cleared.rows("flags.csv") if "mismatch" in row["flag"]]

    gas.load(g.daily({DAY: 31}, amount={DAY: "0.63"}, sent="20201103;05:00"), g.hourly(sent="20201103;05:00"))
    again = gas.clear(publish=True)
    for flag in ("hi_mismatch", "ci_mismatch", "di_mismatch", "adjustment_mismatch"):
        assert "2020-10-05" in only(again.flagged(flag))


def test_stages_use_their_own_readings_and_regularise_against_the_last_published(gas):
    gas.month()
    rows = "HOME,2020-09-01,0,0,1,10,2020-09-02\nHOME,2020-11-01,2928,0,1,10,2020-11-30\n"  # 20 kWh an hour
    rows += "HOME,2020-10-01,720,0,1,10,2020-12-01\n"  # and then 10 in September
    forms = g.form("sold", "BETA", "GAMMA", 0, 100), g.form("bought", "GAMMA", "BETA", 0, 100)
    gas.load(("gas_readings.csv", READINGS + rows), *forms)
    first = gas.clear(publish=True)
    assert not first.run.outputs.filter(name="regularisation.csv")
    second, last = gas.clear(stage=3), gas.clear(stage=15, publish=True)
    assert [only(each.curve("GAMMA")) for each in (first, second, last)] == ["10.000", "20.000", "29.677"]
    assert second.statement("BETA", "regularisation.csv")["adjustment_eur"] == "-149.00"
    assert last.statement("BETA", "regularisation.csv")["adjustment_eur"] == "-293.04"  # 30 × 9.44 + 9.84
    assert ";FV;BETA" in last.text("dailypenalties_BETA_202010.csv")


def test_a_stale_regularisation_and_a_changed_final_stage_are_not_published(gas):
    gas.month()
    early = gas.clear(stage=15).run
    gas.clear(publish=True)
    with pytest.raises(PortalError, match="out of date"):
        running.publish(early.id, by=OPERATOR, at=early.created_at)
    gas.clear(stage=15, publish=True)
    gas.load(g.netload(1001, sent="20220110;09:00"))
    with pytest.raises(PortalError, match="is final"):
        gas.clear(stage=15, publish=True)


def test_a_run_verifies_after_every_kind_of_correction(gas):
    gas.month()
    run = gas.clear(publish=True).run
    gas.load(
        g.netload(1100, sent="20201125;09:00"),
        g.point_curve(120, sent="20201125"),
        g.form("sold", "BETA", "GAMMA", 5),
        ("gas_points.csv", POINTS + "HOME,GRD1,profiled,PP,1000,,,\n"),
        (
            "gas_readings.csv",
            READINGS + "HOME,2019-01-01,0,0,1,10,2019-01-02\nHOME,2020-01-01,9,0,1,10,2020-01-02\n",
        ),
        (
            "parameters.csv",
            "name,valid_from,value\ngas.default_modulation_supplier,2019-01-01,BETA\ngas.deadline_grt,2019-01-01,1\n",
        ),
    )
    assert running.verify(run) == []
    assert (
        gas.clear().statement("ALPHA")["allocated_kwh"] != g.Cleared(run).statement("ALPHA")["allocated_kwh"]
    )


def test_publishing_sends_each_party_its_own(gas):
    gas.month()
    gas.clear()
    sent = Message.objects.filter(status="sent").exclude(
        kind__in=["acknowledgement", "releve_courbedecharge"]
    )
    assert not sent
    gas.clear(publish=True)
    names = {
        party: {m.name.removesuffix("_202010.csv") for m in sent.filter(receiver=party)}
        for party in ("GRT", "BETA", "GAMMA")
    }
    penalties = {f"{kind}penalties_{own}" for kind in ("hourly", "daily") for own in ("ALPHA", "BETA")}
    assert names == {
        "GRT": {"statement", *penalties},
        "BETA": {
            "BETA_loadcurve_GRD1",
            "allocations_BETA",
            "statement_BETA",
            "hourlypenalties_BETA",
            "dailypenalties_BETA",
        },
        "GAMMA": {"GAMMA_loadcurve_GRD1", "allocations_GAMMA"},
    }
    for message in sent.filter(receiver="BETA"):
        assert b"ALPHA" not in g.archive.read(message.blob)


def test_what_the_portal_writes_it_reads_again(gas, load):
    gas.month(g.nominations("BETA", 99))
    cleared = gas.clear()
    for name in (
        "BETA_loadcurve_GRD1_202010.csv",
        "hourlypenalties_BETA_202010.csv",
        "dailypenalties_BETA_202010.csv",
    ):
        assert load(name, cleared.text(name)).subject == name
