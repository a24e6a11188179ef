"""Files that are missing or late."""

import pytest

from tests.support import gas as g
from tests.support.gas import NOVEMBER, SEPTEMBER

RATES = (
    "parameters.csv",
    "name,valid_from,value\n" + "".join(f"gas.penalty_p{n},2019-01-01,{n}0\n" for n in range(1, 10)),
)


def by_slot(day, hour):
    return int(day[6:]) * 100 + hour


def test_a_missing_curve_takes_the_same_day_of_the_month_before(gas, client_for):
    gas.month(g.nominations("BETA", by_slot, SEPTEMBER), g.point_curve(by_slot, SEPTEMBER), month=SEPTEMBER)
    gas.month(g.point_curve(7, part=slice(24)), without=("nominations_BETA", "listsuppliers"))
    cleared = gas.clear(publish=True)
    curve = cleared.curve("BETA")
    slots = [
        ("20201001", 5),
        ("20201002", 5),
        ("20201024", 21),
        ("20201024", 22),
        ("20201024", 25),
        ("20201031", 1),
    ]
    assert [curve[slot] for slot in slots] == [
        "7.000",
        "205.000",
        "2421.000",
        "2421.000",
        "2424.000",
        "3001.000",
    ]
    assert set(cleared.flagged("substituted")) == {
        "listsuppliers_202010.csv",
        "nominations_BETA_202010.csv",
        "releve_courbedecharge_PLANT_aaaammjj.csv",
    }
    pages = {
        row.supplier_id: client_for(row.supplier_id).get(row.get_absolute_url()).text
        for row in cleared.run.statements.all()
    }
    assert "PLANT" in pages["BETA"]
    assert "PLANT" not in pages["ALPHA"]
    assert "Files of other parties were taken from the month before" in pages["ALPHA"]


def test_a_long_day_loses_its_repeated_hour_in_the_month_after(gas):
    gas.month(g.point_curve(by_slot))
    gas.month(month=NOVEMBER, without="releve")
    curve = gas.clear(NOVEMBER).curve("BETA")
    assert [curve["20201124", hour] for hour in (21, 22, 24)] == ["2421.000", "2423.000", "2425.000"]


def test_a_run_without_a_month_before_names_all_that_it_lacks(gas):
    gas.month(without=("netload", "nominations_ALPHA", "releve"))
    run = gas.attempt()
    assert run.state == "failed"
    assert not run.outputs.exists()
    for name in (
        "netloadcurve_GRD1_202010.csv",
        "nominations_ALPHA_202010.csv",
        "releve_courbedecharge_PLANT",
    ):
        assert name in run.error


def test_an_empty_month_is_refused_plainly(gas):
    assert "listsuppliers_202010.csv is missing" in gas.attempt().error


@pytest.mark.parametrize(
    ("missing", "amounts"),
    [
        ((), ["745.00", "745.00", "31.00", "62.00"]),
        ("hourly", ["0.00", "0.00", "0.00", "62.00"]),
        ("daily", ["0.00", "745.00", "31.00", "0.00"]),
    ],
)
def test_without_the_zones_figures_nothing_is_billed_from_them(gas, missing, amounts):
    gas.month(g.nominations("BETA", 150), g.hourly(50, 1, 1), g.daily(di_eur=2), without=missing)
    cleared = gas.clear()
    assert list(cleared.statement("BETA").values())[3:] == amounts
    assert list(cleared.flagged("unbilled")) == ([f"{missing}imbalance_202010.csv"] if missing else [])


def test_files_on_time_cost_nothing(gas):
    gas.month(g.netload(sent="20201109;06:00"), g.supplier_list(sent="20200910;06:00"))
    assert gas.clear().late == []


def test_each_task_is_fined_by_its_latest_file(gas):
    gas.load(RATES, ("parameters.csv", "name,valid_from,value\ngas.penalty_p8.GRD1,2019-01-01,1.50\n"))
    gas.load(("gas_networks.csv", "id,historical_supplier,default_supplier\nGRD2,BETA,\n"))
    gas.month(
        g.supplier_list(sent="20200910;06:01"),
        g.form("sold", "BETA", "GAMMA", sent="20200914;09:00"),
        g.netload(sent="20201109;06:01"),
        g.netload(network="GRD2", sent="20201111;05:00"),
        g.hourly(sent="20201112;09:00"),
        g.daily(sent="20201110;09:00"),
        g.connector(1, sent="20201118;09:00"),
    )
    gas.load(g.hourly(1, sent="20201120;09:00"))  # a correction doesn't start the clock again
    assert gas.clear(at="2020-11-24 12:00").late == [
        ("GRT", "listsuppliers_202010.csv", "P1", "1", "10.00"),
        ("BETA", "allocrulessold_BETA_GAMMA_202010.csv", "P2", "3", "20.00"),
        ("GAMMA", "allocrulesbought_GAMMA_BETA_202010.csv", "P2", "54", "20.00"),
        ("GRT", "netloadcurve_GRD2_202010.csv", "P3", "2", "60.00"),
        ("GRT", "hourlyimbalance_202010.csv", "P4", "4", "160.00"),
        ("GRT", "dailyimbalance_202010.csv", "P6", "2", "120.00"),
        ("GRT", "hourlyimbalance_202010.csv", "P7", "4", "280.00"),
        ("GRD1", "connectorloadcurve_C1_GRD1_GRD2_202010.csv", "P8", "2", "3.00"),
        ("Clearing", "dailypenalties_ALPHA_202010.csv", "P9", "2", "180.00"),
        ("Clearing", "hourlypenalties_ALPHA_202010.csv", "P10", "2", ""),
    ]


@pytest.mark.parametrize(("at", "days"), [("2020-11-10 05:00", "1"), ("2024-01-01", "16")])
def test_a_missing_file_counts_until_the_run_and_at_most_to_the_end_of_the_month(gas, at, days):
    gas.month(without="hourly")
    assert ("GRT", "hourlyimbalance_202010.csv", "P4", days, "") in gas.clear(at=at).late


def test_what_is_not_sent_again_is_late_and_its_earlier_version_stands(gas):
    gas.month()
    gas.load(g.netload(1100, sent="20210113;06:00"))
    cleared = gas.clear(stage=3, at="2021-01-14 12:00")
    assert [(code, days) for _, _, code, days, _ in cleared.late] == [(f"P{n}", "2") for n in (4, 5, 6, 7)]
    assert cleared.statement("ALPHA")["allocated_kwh"] == "745000.000"
    assert "nominations_BETA_202010.csv" in cleared.flagged("not_resent")


def test_staff_waive_a_penalty_with_a_reason(gas, api_for):
    gas.load(RATES)
    gas.month(g.netload(sent="20201110;09:00"))
    url, waiver = "/api/v1/gas/months/2020-10/1/waivers/", {"party": "GRT", "code": "P3", "reason": "Outage"}
    staff = api_for("Clearing")
    assert staff.post(url, waiver | {"reason": ""}, format="json").status_code == 400
    assert staff.post(url, waiver | {"code": "P4"}, format="json").status_code == 400
    assert staff.post(url, waiver, format="json").status_code == 200
    assert gas.clear(publish=True).late == [("GRT", "netloadcurve_GRD1_202010.csv", "P3", "2", "0.00")]
    assert api_for("GRT").get("/api/v1/gas/late-penalties/").json()["results"][0]["waived"] == "Outage"


@pytest.mark.parametrize("left", [False, True])
def test_no_curve_is_awaited_or_substituted_for_a_supplier_outside_the_months_list(db, left):
    market = g.Market()
    market.load(*(each for each in g.TABLES.items() if each[0] != "gas_supplies.csv"))
    if left:
        market.load(g.loadcurve("GAMMA", 50, month=g.SEPTEMBER))
    market.month(g.loadcurve("BETA", 100), g.supplier_list(ranks={"ALPHA": 1, "BETA": 1}), without="releve")
    cleared = market.clear()
    assert set(cleared.curve("GAMMA").values()) == {"0.000"}
    assert set(cleared.curve("ALPHA").values()) == {"900.000"}
    assert cleared.late == []

    market.load(g.supplier_list(sent="20200902;09:00"))
    if left:
        assert set(market.clear().curve("GAMMA").values()) == {"50.000"}
    else:
        assert "GAMMA_loadcurve_GRD1_202010.csv is missing" in market.attempt().error


def test_a_curve_that_the_grd_stops_sending_is_calculated_and_flagged(gas):
    gas.month(g.loadcurve("BETA", 300, month=g.SEPTEMBER))
    cleared = gas.clear()
    assert set(cleared.curve("BETA").values()) == {"100.000"}
    assert list(cleared.flagged("calculated_instead")) == ["BETA_loadcurve_GRD1_202010.csv"]


def test_the_clearing_is_not_fined_for_history(gas):
    gas.month()
    assert gas.clear(at="2024-01-01").late == []
