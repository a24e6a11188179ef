"""Gas Code 6.3.5.5 to 6.3.5.9, with M in April 2021. Their deadlines are calendar days, holidays or not."""

import pytest

from apps.points.models import Case, Entry
from tests.points.market import HOUSE, PLANT, rows

DECLARATION, CONTESTATION, REQUEST, DECISION = (
    f"{each}_changement_profilstandard" for each in ("declaration", "contestation", "demande", "decision")
)
ASSIGNMENT = "affectation_profilstandard"


def declaration(procedure, when="2021-04-12"):
    return DECLARATION, "GRD1", "OLD", when, HOUSE, f"M1;HC;{procedure}"


def request(when="2021-04-12", rest="1;;;", sender="OLD", idpc=HOUSE):
    return REQUEST, sender, "GRD1", when, idpc, f"M1;HC;It is a block of flats;{rest}"


def contestation(when):
    return CONTESTATION, "OLD", "GRD1", when, HOUSE, "M1;HC;It is one house"


def decision(when, status, answers=""):
    return DECISION, "GRD1", "OLD", when, HOUSE, f"M1;{status};{answers}"


def assignment(when, day="20210520", index=5450):
    return ASSIGNMENT, "GRD1", "OLD", when, HOUSE, f"M1;HC;{day};{index};1;;"


@pytest.fixture
def profiles(exported):
    return lambda: rows(exported("gas_point_profiles"), HOUSE)


def test_normal_by_the_grd(market, profiles):
    market.send(*declaration(1))
    assert market.post() == {("OLD", DECLARATION): [f"{HOUSE};M1;HC;1"]}
    assert "too early" in market.refuse(*assignment("2021-05-15 23:59", "20210510"))
    assert "until the end of 2021-05-15" in market.refuse(*contestation("2021-05-16 00:00"))
    market.send(*assignment("2021-06-30 23:59"))
    sent = market.post()
    assert (
        sent["OLD", ASSIGNMENT]
        == sent["Clearing", ASSIGNMENT]
        == [f"{HOUSE};M1;HC;20210520;5450.000;1;36500.000;"]
    )
    assert sent["OLD", "releve_index"][0].split(";")[4:9] == ["20210520", "6", "5450.000", "1", "M"]
    assert profiles() == ["HC,2021-07-01"]


def test_the_portal_assigns_in_m_plus_2_once_the_meter_is_read(market, profiles):
    market.send(*declaration(1))
    market.send(*market.reading("2021-05-21", "20210520", 5450, kind="6"))
    market.tick("2021-05-31")
    assert profiles() == []
    market.tick("2021-06-01 06:00")
    assert profiles() == ["HC,2021-07-01"]
    market.send(*assignment("2021-06-02"))
    assert len(market.post()["OLD", ASSIGNMENT]) == 1


def test_without_a_reading_the_change_lapses(market, profiles):
    market.send(*declaration(1))
    assert "lapsed on 2021-07-01" in market.refuse(*assignment("2021-07-01 06:00"))
    market.tick("2021-07-01 06:00")
    assert (Case.objects.get().state, profiles()) == ("lapsed", [])


@pytest.mark.parametrize(("status", "expected"), [(1, ["HC,2021-07-01"]), (0, [])])
def test_a_contestation_is_decided_by_the_grd(market, profiles, status, expected):
    market.send(*declaration(1))
    assert "No request or contestation" in market.refuse(*decision("2021-05-01", status))
    market.send(*contestation("2021-05-15 23:59"))
    assert "decision must come first" in market.refuse(*assignment("2021-05-21"))
    market.post()
    market.send(*decision("2021-05-22", status))
    told = [f"{HOUSE};M1;{status};{CONTESTATION}_OLD_{HOUSE}_20210515.csv"]
    assert market.post() == {("OLD", DECISION): told, ("Clearing", DECISION): told}
    (market.send if status else market.refuse)(*assignment("2021-06-02"))
    assert profiles() == expected


@pytest.mark.parametrize(("status", "expected"), [(1, ["HC,2021-06-01"]), (0, [])])
def test_accelerated_by_the_grd(market, profiles, status, expected):
    market.limit_lateness(0)
    market.send(*declaration(2))
    market.send(*assignment("2021-05-15 23:59", "20210410", 5050))
    market.send(*contestation("2021-05-25 23:59"))
    assert "due by 2021-05-31" in market.refuse(*decision("2021-06-01 00:00", 1))
    market.send(*decision("2021-05-31 23:59", status))
    market.tick("2021-06-02")
    assert profiles() == expected
    assert not Case.objects.open().exists()


def test_the_accelerated_deadlines_once_passed(market):
    market.limit_lateness(0)
    market.send(*declaration(2))
    assert "due by 2021-05-15" in market.refuse(*assignment("2021-05-16 00:00", "20210410", 5050))
    assert "until the end of 2021-05-25" in market.refuse(*contestation("2021-05-26 00:00"))


def test_a_late_assignment_is_taken_until_the_profile_counts(market, profiles):
    market.send(*declaration(2))
    market.send(*assignment("2021-05-20", "20210410", 5050))
    assert profiles() == ["HC,2021-06-01"]
    assert "has counted since" in market.refuse(*assignment("2021-06-01 06:00", "20210411", 5060))


def test_a_history_loads_in_parts_while_the_scheduler_runs(market, profiles):
    for message in (
        declaration(2),
        assignment("2021-05-10", "20210410", 5050),
        contestation("2021-05-20"),
        decision("2021-05-28", 1),
    ):
        market.send(*message)
        market.tick("2026-01-01")
    assert (Case.objects.get().state, profiles()) == ("done", ["HC,2021-06-01"])


def test_normal_on_request(market, profiles):
    market.limit_lateness(0)
    market.send(*request())
    assert market.post() == {}
    assert "due by 2021-05-15" in market.refuse(*decision("2021-05-16 00:00", 1))
    market.send(*decision("2021-05-15 23:59", 1))
    assert profiles() == []
    market.send(*assignment("2021-06-10"))
    assert profiles() == ["HC,2021-07-01"]


def test_accelerated_on_request(market, profiles):
    market.send(*request(rest="2;20210410;5050;1"))
    market.send(*decision("2021-05-10", 1))
    sent = market.post()
    assert sent["OLD", "releve_index"][0].split(";")[4:9] == ["20210410", "6", "5050.000", "1", "L"]
    assert sent["OLD", ASSIGNMENT] == [f"{HOUSE};M1;HC;20210410;5050.000;1;36500.000;"]
    assert profiles() == ["HC,2021-06-01"]


@pytest.mark.parametrize("index", [90000, 10])
def test_a_doubtful_index_never_delays_the_change(market, profiles, index):
    market.send(*request(rest=f"2;20210410;{index};1"))
    market.send(*decision("2021-05-10", 1))
    assert (Entry.objects.get().state, profiles()) == ("review", ["HC,2021-06-01"])


@pytest.mark.parametrize("options", [{"rest": "2;20210331;5000;1"}, {"rest": "2;;;"}, {"idpc": PLANT}])
def test_a_request_that_is_rejected_at_once(market, options):
    assert "Gas Code 4.3" in market.send(*request(**options))
    assert market.post()["OLD", DECISION][0].split(";")[2] == "0"


def test_only_the_supplier_may_ask(market):
    assert "doesn't supply" in market.refuse(*request(sender="NEW"))


@pytest.mark.parametrize("opening", [request, lambda when: declaration(1, when)])
def test_ninety_days_between_two_by_the_same_side(market, opening):
    market.send(*opening("2021-04-12"))
    assert "possible on 2021-07-11" in market.send(*opening("2021-07-10"))
    assert "rejected" not in market.send(*opening("2021-07-11"))


def test_each_side_has_its_own_count_and_its_own_decision(market):
    market.send(*declaration(1))
    market.send(*request("2021-04-13"))
    market.send(*contestation("2021-04-14"))
    market.send(*decision("2021-04-15", 0, f"{REQUEST}_{HOUSE}_20210413.csv"))
    assert dict(Case.objects.values_list("process", "state")) == {
        "profile_by_grd": "contested",
        "profile_request": "rejected",
    }


def test_a_change_of_installed_power(market, exported):
    rest = "M1;3;HI;20210410;5050;1;M;40000;30"
    market.send("changement_puissance_installee", "GRD1", "OLD", "2021-04-12", HOUSE, rest)
    sent = market.post()
    assert sent["OLD", "changement_puissance_installee"] == [
        f"{HOUSE};M1;3;HI;20210410;5050.000;1;M;40000.000;30"
    ]
    assert sent["OLD", "releve_index"][0].split(";")[4:7] == ["20210410", "9", "5050.000"]
    assert sent["OLD", "cap"] == sent["Clearing", "cap"] == [f"{HOUSE};M1;HI;20210410;40000.000"]
    assert rows(exported("gas_point_terms"), HOUSE) == ["30,,,0"]
