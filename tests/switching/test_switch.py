"""Gas Code 6.3.5.1, for a change on 1 June 2021.

May 2021 has Ascension on the 13th and Whit Monday on the 24th, so its 10th working day is the 17th and its
15th is the 25th.
"""

from datetime import date

import pytest

from apps.points.models import Case
from apps.switching.rules.timetable import earliest_date, timetable
from tests.points.market import BIOGAS, FAR, HOUSE, PLANT, SHOP, file, rows

OPPOSITION = "opposition_ancien_fournisseur"
CANCELLATION = "annulation_demande_changement"


def test_the_timetable_counts_working_days():
    dates = timetable(date(2021, 4, 28), date(2021, 6, 1), 5, 10, 15, 10)
    assert (dates.answer, dates.opposition, dates.acceptance) == tuple(
        date(2021, 5, day) for day in (5, 17, 25)
    )
    assert (dates.last_index, dates.extrapolation, dates.control) == (
        date(2021, 5, 28),
        date(2021, 6, 11),
        date(2021, 7, 13),
    )


@pytest.mark.parametrize(
    ("received", "earliest"),
    [
        ("2021-04-29", "2021-06-01"),
        ("2021-04-30", "2021-07-01"),
        ("2021-07-29", "2021-09-01"),
        ("2021-07-31", "2021-10-01"),
    ],
)
def test_a_request_must_come_before_the_last_working_day(received, earliest):
    assert str(earliest_date(date.fromisoformat(received))) == earliest


def test_the_whole_sequence(market, exported):
    market.request("2021-04-29 23:59")
    assert market.post() == {
        ("NEW", "enregistrement_rejet"): [f"{HOUSE};M1;20210601;1;"],
        ("OLD", "info_ancien_fournisseur"): [f"{HOUSE};M1;20210601"],
    }
    assert "too early" in market.refuse(
        "traitement", "GRD1", "NEW", "2021-05-17 23:59", HOUSE, "M1;1;20210601;;;;;"
    )
    market.accept("2021-05-18 00:00")
    to_old, to_new = f"{HOUSE};M1;1;20210601;;;;;", f"{HOUSE};M1;1;20210601;3;1;HI;36500.000;"
    assert market.post() == {
        ("OLD", "traitement"): [to_old],
        ("NEW", "traitement"): [to_new],
        ("Clearing", "traitement"): [to_old, to_new],
    }
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,2021-06-01", "NEW,2021-06-01,"]

    market.tick("2021-05-28 05:59")
    assert market.post() == {}
    market.tick("2021-05-28 06:00")
    last = f"{HOUSE};M1;;HI;20210301;3;4650.000;1;M;0;20200301;1000.000;1;M;3650.000;1.0000;10.000;36500.000"
    cap = f"{HOUSE};M1;HI;20210301;36500.000"
    assert market.post() == {
        ("OLD", "releve_index"): [last],
        ("NEW", "releve_index"): [last],
        ("NEW", "cap"): [cap],
        ("Clearing", "cap"): [cap],
    }

    market.tick("2021-06-01 06:00")  # 92 days at 10 m³
    sent = market.post()
    final = f"{HOUSE};M1;;HI;20210601;3;5570.000;1;M;0;20210301;4650.000;1;M;920.000;1.0000;10.000;9200.000"
    assert sent["OLD", "releve_index"] == sent["NEW", "releve_index"] == [final]
    assert sent["NEW", "cap"] == [f"{HOUSE};M1;HI;20210601;36500.000"]
    assert rows(exported("gas_readings"), HOUSE)[-1].startswith("2021-06-01,5570,0,1,10,2021-06-01")

    market.tick("2021-12-31")
    assert market.post() == {}
    assert Case.objects.get().state == "done"


def test_a_late_tick_gives_the_same_files(market):
    market.request()
    market.accept()
    market.post()
    market.tick("2021-12-01")
    assert [each.split(";")[4] for each in market.post()["OLD", "releve_index"]] == ["20210301", "20210601"]
    assert market.tick("2021-12-01") == []


def test_a_control_reading_below_the_extrapolated_index_corrects_it(market, exported):
    market.request()
    market.accept()
    market.send(*market.reading("2021-06-12", "20210611", 5200, to="NEW"))
    # The CAP is now 4,200 m³ in 467 days, and ten of them lie between the switch and the reading.
    index = f"{5200 - 10 * 4200 / 467:.3f}"
    assert [row.split(",")[1] for row in rows(exported("gas_readings"), HOUSE)] == [
        "1000",
        "4650",
        index,
        "5200",
    ]
    sent = market.post()
    assert sent["OLD", "releve_index"][-1].split(";")[4:7] == ["20210601", "3", index]
    assert sent["NEW", "releve_index"][-1] == sent["OLD", "releve_index"][-1]
    assert not any("20210611" in each for each in sent["OLD", "releve_index"])


def test_a_control_reading_from_the_table_counts_in_m_plus_3(market, load):
    market.request()
    market.accept()
    market.tick("2021-06-02")
    head = "idpc,date,index,rollover,correction_factor,pcs,received_on"
    load("gas_readings.csv", f"{head}\n{HOUSE},2021-06-11,6137,0,1,10,2021-06-12")
    market.post()
    market.tick("2021-07-13 06:00")  # 11 m³ a day
    assert market.post()["OLD", "releve_index"][0].split(";")[6] == "6027.000"


def test_the_extrapolation_follows_the_temperatures_and_waits_for_them(market, load):
    market.request()
    market.accept()
    load("temperatures.csv", "date,celsius,withdrawn\n2021-05-30,20,0\n2021-05-31,0,1")
    market.tick("2021-06-03")
    assert len(market.post()["OLD", "releve_index"]) == 1
    load("temperatures.csv", "date,celsius\n2021-05-31,20")
    market.tick("2021-06-04")
    assert market.post()["OLD", "releve_index"][0].split(";")[6] == f"{4650 + 3650 * 91 / 364:.3f}"


def test_without_temperatures_the_index_is_sent_in_time_and_flagged(market, load):
    market.request()
    market.accept()
    load("temperatures.csv", "date,celsius,withdrawn\n2021-05-31,0,1")
    market.tick("2021-06-11 06:00")
    assert market.post()["OLD", "releve_index"][1].split(";")[6] == "5570.000"
    assert Case.objects.get().steps.filter(text__contains="substituted").exists()


GROUNDS = [
    ({"idpc": ""}, "The IDPC is missing"),
    ({"idpc": "LU9999"}, "not that of a point on this network"),
    ({"idpc": FAR, "access": "A5"}, "not that of a point on this network"),
    ({"access": ""}, "access contract is missing"),
    ({"access": "A99"}, "access contract is wrong"),
    ({"access": "A2"}, "not that of this point"),
    ({"transport": ""}, "transport contract is missing"),
    ({"transport": "T-OLD"}, "not one of yours"),
    ({"transport": "T2-NEW"}, "not one of yours"),
    ({"day": ""}, "earliest possible date is 2021-06-01"),
    ({"day": "20210602"}, "earliest possible date is 2021-06-01"),
    ({"day": "20210701"}, "earliest possible date is 2021-06-01"),
    ({"when": "2021-04-30 00:00"}, "earliest possible date is 2021-07-01"),
    ({"when": "2021-04-30 00:00", "day": "20210701"}, "Send the request again from 2021-05-01"),
    ({"sender": "OLD"}, "already yours"),
    ({"idpc": BIOGAS, "access": "000"}, "access contract is wrong"),
]


def test_grounds_for_rejection(market):
    for options, reason in GROUNDS:
        assert reason in market.request(**options)
        ((key, (answer,)),) = market.post().items()
        assert key == (options.get("sender", "NEW"), "enregistrement_rejet")
        assert answer.split(";")[3] == "0" and reason in answer.split(";")[4]


def test_a_guessed_point_gives_away_nothing(market):
    market.request()
    market.post()
    market.request("2021-04-13", sender="THIRD", access="GUESS")
    (answer,) = market.post()["THIRD", "enregistrement_rejet"]
    assert "M1" not in answer.split(";") and "under way" not in answer


def test_one_request_at_a_time(market):
    market.request()
    assert "under way" in market.request("2021-04-13", sender="THIRD")
    assert "under way" in market.request("2021-04-13")
    market.accept()
    assert "is registered" in market.request("2021-05-19", sender="THIRD", day="20210701")
    assert ("NEW", "info_ancien_fournisseur") in market.post()


def test_a_suspended_contract_and_a_multi_supplier_customer(market, load):
    market.send("misehorsservice", "GRD1", "OLD", "2021-04-01", HOUSE, "M1;20210401;2;")
    assert "suspended" in market.request()
    market.send("remiseenservice", "GRD1", "OLD", "2021-04-13", HOUSE, "M1;20210413")
    assert "is registered" in market.request("2021-04-14")
    load("gas_point_terms.csv", f"idpc,installed_kw,reading_frequency,multi_supplier\n{PLANT},,,1")
    assert "Gas Code 5.3" in market.request(idpc=PLANT, access="A3")


def test_a_new_access_contract_waits_for_staff(market):
    market.limit_lateness(0)
    market.request("2021-04-28", access="000")
    market.request("2021-04-28", idpc=SHOP, access="000")
    market.tick("2021-05-05")
    assert market.post() == {}
    market.send("enregistrement_rejet", "GRD1", "NEW", "2021-05-05 23:59", HOUSE, "M1;20210601;1;")
    assert set(market.post()) == {("NEW", "enregistrement_rejet"), ("OLD", "info_ancien_fournisseur")}
    late = ("enregistrement_rejet", "GRD1", "NEW", "2021-05-06", SHOP)
    assert "due by 2021-05-05" in market.refuse(*late, "M2;20210601;1;")
    assert "first be registered" in market.refuse(
        "traitement", "GRD1", "NEW", "2021-05-18", SHOP, ";1;20210601"
    )
    market.send(*late, "M2;20210601;0;")
    assert "signed copy" in market.post()["NEW", "enregistrement_rejet"][0]


def test_an_opposition_in_time(market, exported):
    market.request()
    market.post()
    market.send(OPPOSITION, "OLD", "GRD1", "2021-05-17 23:59", HOUSE, "M1;1;20220101")
    rejection = f"{HOUSE};M1;0;20220101;;;;;"
    assert market.post() == {
        ("ILR", OPPOSITION): [f"{HOUSE};M1;1;20220101"],
        ("NEW", "traitement"): [rejection],
        ("OLD", "traitement"): [rejection],
        ("Clearing", "traitement"): [rejection, rejection],
    }
    assert "has ended the request" in market.refuse(
        "traitement", "GRD1", "NEW", "2021-05-18", HOUSE, ";1;20210601"
    )
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,"]
    market.tick("2021-05-31 23:59")
    assert Case.objects.open().exists()
    market.tick("2021-06-01 00:00")
    assert "unfounded" in Case.objects.get().steps.filter(audience__contains=["ILR"]).last().text


def test_an_opposition_too_late_out_of_order_or_from_another(market):
    opposition = (HOUSE, "M1;1;20220101")
    assert "No request" in market.refuse(OPPOSITION, "OLD", "GRD1", "2021-04-01", *opposition)
    market.request()
    assert "present supplier" in market.refuse(OPPOSITION, "THIRD", "GRD1", "2021-05-03", *opposition)
    assert "until the end of 2021-05-17" in market.refuse(
        OPPOSITION, "OLD", "GRD1", "2021-05-18 00:00", *opposition
    )
    assert "is accepted" in market.accept("2021-05-19")


def test_cancellation_until_the_acceptance(market):
    market.request()
    market.request(idpc=SHOP, access="A2")
    market.accept(idpc=SHOP)
    market.post()
    assert "Only the supplier" in market.refuse(CANCELLATION, "THIRD", "GRD1", "2021-05-19", HOUSE)
    assert "once it is accepted" in market.refuse(CANCELLATION, "NEW", "GRD1", "2021-05-19", SHOP)
    market.send(CANCELLATION, "NEW", "GRD1", "2021-05-19", HOUSE)
    assert market.post() == {("OLD", CANCELLATION): [HOUSE], ("Clearing", CANCELLATION): [HOUSE]}
    assert "No request" in market.refuse("traitement", "GRD1", "NEW", "2021-05-20", HOUSE, ";1;20210601")


def test_the_acceptance_on_both_sides_of_its_deadline(market, load):
    market.limit_lateness(0)
    market.request()
    market.request(idpc=SHOP, access="A2")
    market.accept("2021-05-25 23:59")
    late = ("traitement", "GRD1", "NEW", "2021-05-26 00:00", SHOP, ";1;20210601")
    assert "due by 2021-05-25" in market.refuse(*late)
    load("parameters.csv", "name,valid_from,value\ngas.grd_grace_days.GRD1,2021-01-01,1")
    assert "is accepted" in market.send(*late)


def test_a_late_acceptance_is_taken_with_a_note_until_the_change(market, load):
    market.request()
    market.request(idpc=SHOP, access="A2")
    taken = load(*file("traitement", "GRD1", "NEW", "2021-06-01 05:59", HOUSE, ";1;20210601"))
    assert taken.notes == ["This answer was due by 2021-05-25 (Gas Code 5.2.4)."]
    assert "lapsed on 2021-06-01" in market.refuse(
        "traitement", "GRD1", "NEW", "2021-06-01 06:00", SHOP, ";1;20210601"
    )


def test_a_history_loads_in_parts_while_the_scheduler_runs(market, exported):
    market.request()
    market.request(idpc=SHOP, access="A2")
    market.tick("2026-01-01")
    assert "under way" in market.request("2021-04-13", sender="THIRD")
    market.tick("2026-01-01")
    assert "is accepted" in market.accept()
    assert "is rejected" in market.send(OPPOSITION, "OLD", "GRD1", "2021-05-03", SHOP, "M2;1;20220101")
    market.tick("2026-01-01")
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "NEW,2021-06-01,"
    assert not Case.objects.open().exists()


def test_a_repeated_acceptance_shows_the_old_supplier_no_cap(market, load):
    market.request()
    market.accept()
    again = load(*file("traitement", "GRD1", "OLD", "2021-05-19", HOUSE, "M1;1;20210601;3;1;HI;36500;20"))
    assert again.receiver is None


def test_nothing_is_accepted_without_staff_unless_the_grd_chose_so(market, load, exported):
    market.request()
    market.tick("2021-06-02")
    assert Case.objects.get().state == "lapsed"
    assert rows(exported("gas_supplies"), HOUSE) == ["OLD,2018-01-01,"]
    load("parameters.csv", "name,valid_from,value\ngas.switch_automatic_acceptance.GRD1,2021-06-01,1")
    market.request("2021-06-03", day="20210801")
    market.tick("2021-07-15 00:00")
    assert rows(exported("gas_supplies"), HOUSE)[-1] == "NEW,2021-08-01,"


def test_a_history_that_holds_the_grds_own_answers_loads_and_doubles_nothing(market):
    market.request()
    market.post()
    market.send("enregistrement_rejet", "GRD1", "NEW", "2021-04-13", HOUSE, "M1;20210601;1;")
    market.send("info_ancien_fournisseur", "GRD1", "OLD", "2021-05-03", HOUSE, "M1;20210601")
    assert market.post() == {}
    market.accept(to="OLD")
    market.accept(to="NEW")
    assert len(market.post()["NEW", "traitement"]) == 1


def test_a_metered_point_has_no_index_messages(market):
    market.request(idpc=PLANT, access="A3")
    market.accept(idpc=PLANT)
    assert market.post()["NEW", "traitement"] == [f"{PLANT};M3;1;20210601;2;;;;"]
    market.tick("2021-08-01")
    assert market.post() == {}


def test_a_case_that_fails_keeps_no_other_from_its_deadline(market):
    market.request()
    market.request(idpc=SHOP, access="A2")
    Case.objects.filter(idpc=HOUSE).update(day=None)
    with pytest.raises(AssertionError):
        market.tick("2021-05-18")
    assert dict(Case.objects.values_list("idpc", "state")) == {HOUSE: "registered", SHOP: "to_accept"}
