"""Readings, their review, CAR and CAP, and the replacement of a meter (Gas Code 4.4, 6.3.1, 6.3.5.10)."""

from datetime import date

import pytest

from apps.core.rules.errors import PortalError
from apps.points.models import Entry
from apps.points.services import accuracy, matrices, overview, review, sites
from apps.profiling.rules import keys
from tests.points.market import EMPTY, HOUSE, PLANT, SHOP, at, rows

HEAD = "idpc,date,index,rollover,correction_factor,pcs,received_on"


def test_a_reading_brings_its_two_messages(market, exported):
    market.send(
        "releve_index",
        "GRD1",
        "OLD",
        "2021-04-12",
        HOUSE,
        "M1;G4 - BGZ;HI;20210410;1;5050;1;L;0;20210301;4650;1;M;400;0.95;11.2;",
    )
    cap = [f"{HOUSE};M1;HI;20210410;{(36500 + 4256) / 405 * 365:.3f}"]
    assert market.post() == {
        ("OLD", "releve_index"): [
            f"{HOUSE};M1;G4 - BGZ;HI;20210410;1;5050.000;1;L;0;"
            "20210301;4650.000;1;M;400.000;0.9500;11.200;4256.000"
        ],
        ("OLD", "cap"): cap,
        ("Clearing", "cap"): cap,
    }
    assert rows(exported("gas_readings"), HOUSE)[-1] == "2021-04-10,5050,0,0.95,11.2,2021-04-12,"


def test_a_first_reading_brings_the_start_of_its_period(market, exported):
    market.send(
        "releve_index",
        "GRD1",
        "OLD",
        "2021-04-12",
        SHOP,
        "M2;;PP;20210410;1;6000;2;M;0;20210331;500;2;M;;;10;",
    )
    assert [row[:21] for row in rows(exported("gas_readings"), SHOP)] == [
        "2021-03-31,500,0,1,10",
        "2021-04-10,6000,0,1,1",
    ]
    assert market.post()["OLD", "cap"] == [f"{SHOP};M2;PP;20210410;2000000.000"]


def test_a_falling_index_is_refused_unless_the_meter_rolled_over(market, load):
    load("gas_readings.csv", f"{HEAD}\n{EMPTY},2021-03-01,99950,0,1,10,2021-03-01")
    load("gas_supplies.csv", f"idpc,supplier,start,end\n{EMPTY},OLD,2021-01-01,")
    assert "falls from 99950" in market.refuse(*market.reading("2021-04-12", "20210410", 60, idpc=EMPTY))
    market.send(*market.reading("2021-04-12", "20210410", 60, idpc=EMPTY, rollover=1))
    assert market.post()["OLD", "releve_index"][0].endswith(";110.000;1.0000;10.000;1100.000")
    assert "not profiled" in market.refuse(*market.reading("2021-04-12", "20210410", 60, idpc=PLANT))


@pytest.mark.parametrize(
    ("day", "index", "doubt"),
    [
        ("20210410", 6650, None),
        ("20210410", 6651, "history and profile suggest 4000 kWh"),
        ("20210609", 4670, None),
        ("20210609", 4669, "history and profile suggest 10000 kWh"),
        ("20210701", 5870, "has not come yet"),
        ("20201201", 4700, "above the later index"),
    ],
)
def test_what_is_plausible(market, day, index, doubt):
    market.send(*market.reading("2021-06-10", day, index))
    entry = Entry.objects.get()
    assert entry.state == ("review" if doubt else "taken")
    assert (doubt in entry.doubts[0] and market.post() == {}) if doubt else not entry.doubts


def test_the_installed_power_is_a_limit_too(market, load):
    load("gas_point_terms.csv", f"idpc,installed_kw,reading_frequency\n{HOUSE},4,")
    market.send(*market.reading("2021-04-12", "20210410", 5050))  # 959 hours: the clocks went forward
    assert "allows 3836 kWh" in Entry.objects.get().doubts[0]


def test_a_held_reading_is_kept_and_counts_from_its_receipt(market, actor, exported):
    market.send(*market.reading("2021-04-12", "20210410", 9000))
    market.send(*market.reading("2021-04-13", "20210411", 90000))
    right, wrong = Entry.objects.order_by("id")
    assert len(rows(exported("gas_readings"), HOUSE)) == 2
    review.decide(right, take=True, by=actor("GRD1"), at=at("2021-05-03"))
    review.decide(wrong, take=False, by=actor("GRD1"), at=at("2021-05-03"))
    assert rows(exported("gas_readings"), HOUSE)[2:] == ["2021-04-10,9000,0,1,10,2021-04-12,"]
    assert len(market.post()["OLD", "releve_index"]) == 1
    with pytest.raises(PortalError, match="already been reviewed"):
        review.decide(wrong, take=True, by=actor("GRD1"), at=at("2021-05-04"))


def test_a_meter_is_replaced_and_its_quantity_corrected(market, exported):
    fitting = market.reading("2021-04-12 10:01", "20210410", 3, kind="8", meter="M1B")
    assert "follows one of type 7" in market.refuse(*fitting)
    market.send(*market.reading("2021-04-12", "20210410", 5050, kind="7", quality="E"))
    market.send(*fitting)
    market.send(*market.reading("2021-04-21", "20210420", 103, meter="M1B"))
    removal, fitted, next_one = (each.split(";") for each in market.post()["OLD", "releve_index"])
    assert (removal[1], removal[5], removal[6], removal[8], removal[-1]) == (
        "M1",
        "7",
        "5050.000",
        "E",
        "4000.000",
    )
    assert (fitted[1], fitted[5], fitted[6], fitted[8], fitted[-1]) == ("M1B", "8", "3.000", "M", "0.000")
    assert (next_one[11], next_one[-1]) == ("3.000", "1000.000")
    assert rows(exported("gas_readings"), HOUSE)[2] == "2021-04-10,5050,0,1,10,2021-04-12,3"
    assert ",M1B," in rows(exported("gas_points"), HOUSE)[0]


def test_a_new_meter_waits_with_a_doubtful_removal(market, actor, exported):
    market.send(*market.reading("2021-04-12", "20210410", 9000, kind="7"))
    market.send(*market.reading("2021-04-12 10:01", "20210410", 3, kind="8"))
    review.decide(Entry.objects.get(), take=True, by=actor("GRD1"), at=at("2021-04-13"))
    assert rows(exported("gas_readings"), HOUSE)[-1] == "2021-04-10,9000,0,1,10,2021-04-12,3"
    assert [each.split(";")[5] for each in market.post()["OLD", "releve_index"]] == ["7", "8"]


def test_a_table_of_readings_is_taken_whole_or_not_at_all(market, load, refused, exported):
    table = f"idpc;date;type;index\n{HOUSE};10.04.2021;;5050,5\n{HOUSE};11.04.2021;4;"
    options = {"by": "GRD1", "at": at("2021-04-12")}
    (problem,) = refused("gas_new_readings.csv", f"{table}12", **options)
    assert (problem.line, problem.field, market.post()) == (3, "index", {})
    assert "Line 3 waits for review" in " ".join(
        load("gas_new_readings.csv", f"{table}80000", **options).notes
    )
    assert set(market.post()) == {("OLD", "releve_index"), ("OLD", "cap"), ("Clearing", "cap")}
    assert rows(exported("gas_new_readings"), HOUSE) == ["2021-04-10,1,5050.5,0,1,10,M,"]


def test_car_and_cap_are_not_available_without_their_temperatures(market, load, actor):
    def last():
        line = overview.of(sites.find(HOUSE), actor("GRD1"), date(2021, 5, 1)).readings[0]
        return line.wh, line.car_wh, line.cap_wh

    load("temperatures.csv", "date,celsius\n2021-03-01,20\n2021-03-02,10")  # a tie goes to the warmer row
    market.send(*market.reading("2021-04-12", "20210410", 5040))
    assert last() == (3_900_000, 3_900_000 // 39 * 364, round(40_400_000 / 404 * 364))
    load("temperatures.csv", "date,celsius,withdrawn\n2020-06-01,0,1")
    assert last() == (3_900_000, None, None)


def test_a_supplier_sees_its_own_time_only(market, actor):
    market.request()
    market.accept()
    market.send(*market.reading("2021-08-02", "20210801", 6180, to="NEW"))
    old, new = (overview.of(sites.find(HOUSE), actor(each), date(2021, 9, 1)) for each in ("OLD", "NEW"))
    assert [str(line.day) for line in old.readings] == ["2021-06-01", "2021-03-01", "2020-03-01"]
    assert (old.supplier, old.cap_wh, [each.supplier_id for each in old.supplies]) == (None, None, ["OLD"])
    assert [(str(line.day), line.wh) for line in new.readings] == [
        ("2021-08-01", 6_100_000),
        ("2021-06-01", None),
    ]


def test_hourly_temperatures_give_the_days_mean(market, load, refused, exported):
    def table(day, hours):
        return "hourly_temperatures.csv", "date,hour,celsius\n" + "".join(
            f"{day},{hour},{hour}\n" for hour in hours
        )

    assert "lack hours" in load(*table("2022-02-01", range(1, 13)), by="GRT").notes[0]
    assert "2022-02-01" not in exported("temperatures")
    load(*table("2022-02-01", range(13, 25)), by="GRT")
    load(*table("2022-10-29", range(1, 26)), by="GRT")
    assert exported("temperatures").splitlines()[-2:] == ["2022-02-01,12.5", "2022-10-29,13"]
    assert refused("hourly_temperatures.csv", "date,hour,celsius\n2022-02-02,1,cold")[0].field == "celsius"
    assert "no hour 25" in refused(*table("2022-02-02", [25]))[0].message


def test_new_matrices_carry_their_notice(market, load):
    for profile, when in (("HI", "2021-10-01"), ("HC", "2021-10-02")):
        table = f"profile,valid_from,row,{','.join(keys.HOURS)}\n{profile},2022-01-01,0{',2' * 24}"
        load("gas_profiles.csv", table, at=at(when))
    assert {each.profile: each.short_notice for each in matrices.editions() if each.notice_due} == {
        "HI": False,
        "HC": True,
    }
    assert [matrices.announce(at("2021-10-03")) for _ in range(2)] == [[date(2022, 1, 1)], []]


def test_a_profile_is_judged_by_the_readings_after_its_cap(market, actor):
    market.send(*market.reading("2021-04-12", "20210410", 5150))
    (found,) = accuracy.by_profile(actor("GRD1"), date(2021, 5, 1))
    assert (found.profile, found.foretold_wh, found.read_wh) == ("HI", 4_000_000, 5_000_000)
    assert (found.bias_percent, found.error_percent) == (-20, 20)
    assert accuracy.by_profile(actor("GRD2"), date(2021, 5, 1)) == []
