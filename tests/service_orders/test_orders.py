"""Gas Code 6.3.5.2 to 6.3.5.4. Two holidays put the 10th working day after 10 May 2021 on the 26th."""

import pytest

from apps.points.models import Case
from apps.service_orders import rules
from tests.points.market import AGENT, CUSTOMER, EMPTY, FAR, HOUSE, PLANT, SHOP, rows

OUT, OUT_PROGRESS = "demande_misehorsservice", "avancement_misehorsservice"
IN, IN_PROGRESS = "demande_miseenservice_point_comptage", "avancement_miseenservice_point_comptage"


def move_out(market, idpc=HOUSE, cause=1, reading="20210510;5300;1;L", grd="GRD1", contract="T-OLD"):
    market.send(OUT, "OLD", grd, "2021-05-03", idpc, f";{contract};{cause};20210510;{reading}")
    market.send(OUT_PROGRESS, grd, "OLD", "2021-05-11", idpc, ";1;20210510;2")


def move_in(market, when, idpc=HOUSE, day="20210601", meter="", contract="T-NEW"):
    return market.send(IN, "NEW", "GRD1", when, idpc, f"{meter};;000;{contract};{CUSTOMER};{day};{AGENT};1")


def test_a_move_out_planned_and_confirmed(market, exported):
    market.send(OUT, "OLD", "GRD1", "2021-05-03", HOUSE, "A1;T-OLD;1;20210510;20210510;5300;1;L")
    assert market.post() == {}
    market.send(OUT_PROGRESS, "GRD1", "OLD", "2021-05-04", HOUSE, "M1;1;20210510;1")
    planned = [f"{HOUSE};M1;1;20210510;1"]
    assert market.post() == {("OLD", OUT_PROGRESS): planned, ("Clearing", OUT_PROGRESS): planned}
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,"]
    market.send(OUT_PROGRESS, "GRD1", "OLD", "2021-05-11", HOUSE, "M1;1;20210510;2")
    sent = market.post()
    assert set(sent) == {("OLD", OUT_PROGRESS), ("Clearing", OUT_PROGRESS), ("OLD", "releve_index")}
    assert sent["OLD", "releve_index"] == [
        f"{HOUSE};M1;;HI;20210510;5;5300.000;1;L;0;20210301;4650.000;1;M;650.000;1.0000;10.000;6500.000"
    ]
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,2021-05-10"]


def test_without_an_index_one_is_estimated_and_gives_way_to_the_real_one(market, exported):
    move_out(market, reading=";;;")
    assert market.post()["OLD", "releve_index"][0].split(";")[5:9] == ["5", "5350.000", "1", "E"]
    market.send(*market.reading("2021-06-02", "20210510", 5310, kind="5"))
    sent = market.post()
    assert sent["OLD", "releve_index"][-1].split(";")[5:7] == ["5", "5310.000"]
    assert sent["LAST", "releve_index"][-1].split(";")[5:7] == ["2", "5310.000"]
    assert rows(exported("gas_readings"), HOUSE)[-1].startswith("2021-05-10,5310,")


@pytest.mark.parametrize(("sender", "contract"), [("NEW", "T-NEW"), ("OLD", "T-NEW")])
def test_an_invalid_move_out_is_rejected_at_once(market, sender, contract):
    assert "6.3.3.3" in market.send(OUT, sender, "GRD1", "2021-05-03", HOUSE, f";{contract};1;20210510;;;;")
    assert market.post()[sender, OUT_PROGRESS] == [f"{HOUSE};{'M1' if sender == 'OLD' else ''};0;;"]
    assert "no request" in market.refuse(OUT_PROGRESS, "GRD1", sender, "2021-05-04", HOUSE, "M1;1;20210510;2")


def test_a_move_in_on_the_tenth_working_day_starts_from_the_move_out(market, exported):
    move_out(market)
    move_in(market, "2021-05-26 23:59")
    market.tick("2021-05-31")
    market.post()
    market.send(IN_PROGRESS, "GRD1", "NEW", "2021-06-01", HOUSE, "M1;1;20210601;2;3;1;HI;;20210526_1;25")
    sent = market.post()
    cap = f"{43000 / 435 * 365:.3f}"
    assert (
        sent["NEW", IN_PROGRESS]
        == sent["Clearing", IN_PROGRESS]
        == [f"{HOUSE};M1;1;20210510;2;3;1;HI;{cap};20210526_1;25"]
    )
    assert sent["NEW", "cap"] == [f"{HOUSE};M1;HI;20210510;{cap}"]
    # It learns nothing of the last customer's period.
    assert sent["NEW", "releve_index"] == [
        f"{HOUSE};M1;;HI;20210510;2;5300.000;1;L;0;20210510;5300.000;1;L;0.000;1.0000;10.000;0.000"
    ]
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,2021-05-10", "NEW,2021-05-10,"]
    assert not Case.objects.open().exists()


def test_a_day_later_the_default_supplier_has_it_and_a_switch_is_needed(market, exported):
    move_out(market)
    market.tick("2021-05-26 23:59")
    assert ("LAST", "integration") not in market.post()
    assert "request to switch" in move_in(market, "2021-05-27 00:00")
    sent = market.post()
    assert sent["LAST", "integration"] == [f"{HOUSE};M1;;20210510;A1;T-LAST;;;;;;;;;;;"]
    assert {("LAST", "releve_index"), ("LAST", "cap")} <= set(sent)
    assert sent["NEW", IN_PROGRESS] == [f"{HOUSE};;2;;;;;;;20210527_1;"]
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "LAST,2021-05-10,"
    assert "is registered" in market.request("2021-05-28", day="20210701")
    assert ("LAST", "info_ancien_fournisseur") in market.post()


def test_a_rejected_move_in_leaves_the_point_to_the_default_supplier(market, exported):
    move_out(market)
    move_in(market, "2021-05-20")
    market.send(IN_PROGRESS, "GRD1", "NEW", "2021-05-28", HOUSE, ";0;;;;;;;20210520_1;")
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "LAST,2021-05-10,"


@pytest.mark.parametrize(
    "options",
    [{"cause": 2}, {"idpc": SHOP}, {"idpc": PLANT}, {"idpc": FAR, "grd": "GRD2", "contract": "T2-OLD"}],
    ids=["closed", "over 1 GWh", "metered", "no default supplier"],
)
def test_who_gets_no_default_supplier(market, exported, options):
    move_out(market, reading=";;;", **options)
    market.tick("2021-07-01")
    assert rows(exported("gas_supplies"), options.get("idpc", HOUSE)) == ["OLD,2018-01-01,2021-05-10"]
    assert not Case.objects.open().exists()


def test_the_limit_of_the_default_supply():
    limit = 10**9
    assert rules.has_default_supply("profiled", "PP", limit - 1, limit)
    assert not rules.has_default_supply("profiled", "PP", limit, limit)
    assert rules.has_default_supply("profiled", "HC", 2 * limit, limit)
    assert not rules.has_default_supply("free_injection", "", 1, limit)


def test_the_default_supplier_gets_the_address_and_not_the_last_customers_name(market):
    move_in(market, "2021-01-04", idpc=EMPTY, day="20210104")
    market.send(IN_PROGRESS, "GRD1", "NEW", "2021-01-05", EMPTY, ";1;20210104;2;;;;;20210104_1;")
    market.send(OUT, "NEW", "GRD1", "2021-05-03", EMPTY, ";T-NEW;1;20210510")
    market.send(OUT_PROGRESS, "GRD1", "NEW", "2021-05-11", EMPTY, ";1;20210510;2")
    market.tick("2021-06-01")
    assert market.post()["LAST", "integration"] == [
        f"{EMPTY};M6;;20210510;A6;T-LAST;;;;;Rue du Gaz;12;;1234;Esch;;"
    ]
    market.send("integration", "GRD1", "LAST", "2021-06-02", EMPTY, f"M6;;20210510;A6;T-LAST;{CUSTOMER}")
    assert "Anna Muster" in market.post()["LAST", "integration"][0]


def test_the_grds_own_integration(market, exported):
    def integration(to, when, idpc):
        return "integration", "GRD1", to, when, idpc, f";;20210510;;;{CUSTOMER}"

    move_out(market)
    assert "until 2021-05-26" in market.refuse(*integration("LAST", "2021-05-26", HOUSE))
    assert "not the default supplier" in market.refuse(*integration("NEW", "2021-05-26", EMPTY))
    assert "still supplies" in market.refuse(*integration("LAST", "2021-05-26", SHOP))
    market.send(*integration("LAST", "2021-05-26", EMPTY))
    assert rows(exported("gas_supplies"), EMPTY) == ["LAST,2021-05-10,"]


def test_a_new_connection_joins_the_register(market, exported):
    move_in(market, "2021-05-03", idpc="")
    market.send(IN_PROGRESS, "GRD1", "NEW", "2021-05-04", "", ";1;20210601;1;;;;;20210503_1;")
    effective = (IN_PROGRESS, "GRD1", "NEW", "2021-06-02")
    assert "has its IDPC" in market.refuse(*effective, "", ";1;20210602;2;;;;;20210503_1;")
    assert "not on the network" in market.refuse(*effective, FAR, ";1;20210602;2;;;;;20210503_1;")
    market.send(*effective, "LU0100", "M100;1;20210602;2;3;2;EC;4000;20210503_1;12.5")
    assert rows(exported("gas_points"), "LU0100") == ["GRD1,profiled,EC,4000,M100,,"]
    assert rows(exported("gas_supplies"), "LU0100") == ["NEW,2021-06-02,"]
    assert market.post()["NEW", IN_PROGRESS][-1] == "LU0100;M100;1;20210602;2;3;2;EC;4000.000;20210503_1;12.5"


def test_a_move_in_is_answered_at_once_where_it_cannot_be(market):
    move_in(market, "2021-05-03 10:00", idpc="", meter="M1")
    move_in(market, "2021-05-03 10:01", idpc="LU9999")
    move_in(market, "2021-05-03 10:02", idpc=EMPTY, contract="T-OLD")
    assert [each.split(";")[2] for each in market.post()["NEW", IN_PROGRESS]] == ["2", "0", "0"]
    names = Case.objects.values_list("steps__sent__name", flat=True)
    assert sorted(filter(None, names)) == [f"{IN_PROGRESS}_20210503_{number}.csv" for number in (1, 2, 3)]


def test_a_move_in_waits_for_a_move_out_that_is_under_way(market, exported):
    market.send(OUT, "OLD", "GRD1", "2021-05-03", HOUSE, ";T-OLD;1;20210510")
    move_in(market, "2021-05-04", day="20210512")
    confirmation = (HOUSE, ";1;20210512;2;;;;;20210504_1;")
    assert "still supplies" in market.refuse(IN_PROGRESS, "GRD1", "NEW", "2021-05-12", *confirmation)
    market.send(OUT_PROGRESS, "GRD1", "OLD", "2021-05-13", HOUSE, ";1;20210510;2")
    market.send(IN_PROGRESS, "GRD1", "NEW", "2021-05-14", *confirmation)
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "NEW,2021-05-10,"


def test_a_cut_for_works(market, exported):
    restoration = ("remiseenservice", "GRD1", "OLD")
    assert "follows a misehorsservice" in market.refuse(*restoration, "2021-05-01", HOUSE, "M1;20210501")
    assert "doesn't supply" in market.refuse(
        "misehorsservice", "GRD1", "NEW", "2021-05-03", HOUSE, "M1;20210510;1;"
    )
    market.send("misehorsservice", "GRD1", "OLD", "2021-05-03", HOUSE, "M1;20210510;1;20210512")
    market.send("misehorsservice", "GRD1", "OLD", "2021-05-10", HOUSE, "M1;20210510;2;")
    assert "before its cut" in market.refuse(*restoration, "2021-05-12", HOUSE, "M1;20210509")
    market.send(*restoration, "2021-05-12", HOUSE, "M1;20210512")
    assert market.post() == {
        ("OLD", "misehorsservice"): [f"{HOUSE};M1;20210510;1;20210512", f"{HOUSE};M1;20210510;2;"],
        ("OLD", "remiseenservice"): [f"{HOUSE};M1;20210512"],
    }
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,"]
