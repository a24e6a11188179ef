"""Matching, the three gates, and the reports that go out."""

from datetime import timedelta

import pytest
from lxml import etree

from apps.core.models import Notice
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import agenda
from apps.exchange.models import Message
from apps.nominations.models import Report
from apps.nominations.rules.gates import Gates
from apps.nominations.services import closing
from apps.nominations.services.days import Book
from tests.nominations.market import (
    ABROAD,
    ALPHA,
    BETA,
    DAY,
    DIFF_T,
    FC_CONS,
    FC_PROD,
    LOSS,
    answer,
    cim,
    code,
    codes,
    ess,
    eve,
    quantities,
    reports,
    status_request,
    submit,
    tree,
)

pytestmark = pytest.mark.usefixtures("power")


def tick(at):
    return list(closing.pass_gates(at))


def applied():
    return {(each.trade.giver, each.trade.taker): each.applied[0] / 10**6 for each in Book().day(DAY).matches}


def test_matching_schedules_are_confirmed_without_an_anomaly():
    submit(ess(ALPHA, (ALPHA, BETA, 3)))
    submit(ess(BETA, (ALPHA, BETA, 3)))
    assert len(tick(eve(15, 59))) == 2
    assert not reports("final", ALPHA)
    assert len(tick(eve(16))) == 1
    assert tick(eve(17)) == []
    (report,) = reports("final", ALPHA)
    assert (report.find("MessageType").get("v"), codes(report)) == ("A08", ["A06"])
    assert not Report.objects.filter(kind="anomaly").exists()


def test_a_mismatch_is_reported_to_both_at_once_and_the_receiver_prevails():
    submit(ess(ALPHA, (ALPHA, BETA, [2, 4] + [3] * 94)))
    submit(ess(BETA, (ALPHA, BETA, 3)), by="BETA")
    submit(ess(LOSS))
    for party in (ALPHA, BETA):
        (report,) = reports("anomaly", party)
        assert [codes(each) for each in report.findall("TimeSeriesAnomaly")] == [["A09", "A29"]] * 2
    assert sorted(Notice.objects.values_list("party", flat=True)) == ["ALPHA", "BETA"]
    tick(eve(16))
    (report,) = reports("final", ALPHA)
    series = report.find("TimeSeriesConfirmation")
    assert (codes(report), codes(series), set(quantities(series))) == (["A07"], ["A63", "A09"], {"3.000"})
    assert [codes(each) for each in series.iter("Interval")][:3] == [["A43"], ["A44"], []]
    assert codes(reports("final", BETA)[0]) == ["A06"]


def test_silence_is_an_anomaly_at_the_gate_and_the_receivers_series_is_imposed():
    submit(ess(BETA, (ALPHA, BETA, 3), (BETA, LOSS, 1)))
    assert not reports("anomaly", ALPHA)
    tick(eve(16))
    assert codes(reports("anomaly", ALPHA)[0].find("TimeSeriesAnomaly")) == ["A09", "A28"]
    assert codes(reports("final", ALPHA)[0].find("ImposedTimeSeries")) == ["A30"]
    assert applied() == {(ALPHA, BETA): 3, (BETA, LOSS): 0}
    assert LOSS not in etree.tostring(reports("anomaly", ALPHA)[0]).decode()


def test_a_status_request_confirms_only_what_matches_so_far():
    submit(ess(ALPHA, (ALPHA, BETA, 3), (ALPHA, LOSS, 1)))
    submit(ess(BETA, (ALPHA, BETA, 3)))
    report = submit(status_request(ALPHA), eve(11))
    assert (report.find("MessageType").get("v"), codes(report)) == ("A07", ["A07"])
    assert [each.find("InParty").get("v") for each in report.findall("TimeSeriesConfirmation")] == [BETA]
    assert len(submit(status_request(ALPHA, "again"), eve(14, 31)).findall("TimeSeriesConfirmation")) == 2


def test_the_border_follows_the_receiving_area():
    submit(ess(ALPHA, (None, ALPHA, 10), (ALPHA, None, 4)))
    assert applied() == {("", ALPHA): 10, (ALPHA, ""): 4}
    assert answer(ess(ABROAD, (None, ALPHA, 9), (BETA, None, 2), (None, BETA, 7)), eve(15)) == ["A01"]
    assert applied() == {("", ALPHA): 10, (ALPHA, ""): 0, (BETA, ""): 2, ("", BETA): 0}
    tick(eve(16))
    first, last = (
        [quantities(series)[0] for series in each.iter("ScheduleTimeSeries")]
        for each in reports("CAX", ABROAD)
    )
    assert (first, last) == (["6.000", "0.000"], ["8.000", "0.000"])
    assert [each.find("MessageVersion").get("v") for each in reports("CAS", ABROAD)] == ["1", "2"]
    assert len(reports("anomaly", ABROAD)) == 1


def test_a_late_control_area_schedule_replaces_the_provisional_export():
    submit(ess(ALPHA, (ALPHA, None, 4)))
    assert answer(ess(ABROAD, (ALPHA, None, 3)), eve(18)) == ["A01"]
    assert [quantities(each)[0] for each in reports("final", ALPHA)] == ["4.000", "3.000"]
    assert answer(ess(ABROAD, version=2), eve(18) + timedelta(hours=6)) == ["A02", "A57"]


def test_the_neighbours_total_is_checked_and_its_strangers_are_named():
    submit(ess(ALPHA, (None, ALPHA, 10)))
    assert answer(ess(ABROAD, (None, ALPHA, 10), (code("20XTEST-NOBODY-"), None, 0)), eve(15)) == [
        "A01",
        "A22",
    ]
    assert answer(ess(ABROAD, (None, ALPHA, 10)).replace("A06", "A05"), eve(15)) == ["A01"]
    assert not reports("anomaly", ABROAD)
    submit(ess(ABROAD, (None, ALPHA, 11), version=2).replace("A06", "A05"), eve(15))
    assert codes(reports("anomaly", ABROAD)[0].find("TimeSeriesAnomaly")) == ["A09", "A29"]


def test_a_party_opts_for_one_of_its_nominations_until_1530(actor):
    submit(ess(ALPHA, (None, ALPHA, 10)))
    with pytest.raises(PortalError, match="no mismatch"):
        closing.opt(ALPHA, DAY, "import", "neighbour", by=actor("ALPHA"), at=eve(14))
    submit(ess(ABROAD, (None, ALPHA, 9)), eve(15))
    with pytest.raises(Forbidden):
        closing.opt(ALPHA, DAY, "import", "neighbour", by=actor("BETA"), at=eve(15))
    closing.opt(ALPHA, DAY, "import", "neighbour", by=actor("ALPHA"), at=eve(15, 30))
    with pytest.raises(PortalError, match="gate has closed"):
        closing.opt(ALPHA, DAY, "import", "here", by=actor("ALPHA"), at=eve(15, 30, 1))
    assert applied() == {("", ALPHA): 9}
    assert quantities(reports("CAS", ABROAD)[-1])[0] == "9.000"


def test_staff_reopen_one_day_with_a_reason(actor):
    submit(ess(ALPHA))
    tick(eve(16))
    later, staff = Gates(eve(17), eve(17, 30), eve(18)), actor("COORD")
    for gates, reason, cause in (
        (later, " ", "takes a reason"),
        (later._replace(border=eve(16, 30)), "Outage", "comes first"),
        (later._replace(schedules=eve(15)), "Outage", "into the past"),
        (later._replace(final=eve(23) + timedelta(hours=1)), "Outage", "no intraday"),
    ):
        with pytest.raises(PortalError, match=cause):
            closing.move(DAY, gates, reason, by=staff, at=eve(16, 10))
    closing.move(DAY, later, "Outage", by=staff, at=eve(16, 10))
    assert answer(ess(ALPHA, version=2), eve(17)) == ["A01"]
    tick(eve(18))
    assert [each.find("ConfirmedMessageVersion").get("v") for each in reports("final", ALPHA)] == ["1", "2"]
    assert Notice.objects.filter(party="BETA", body__contains="Outage").exists()
    assert Book().gates(DAY + timedelta(days=1)).schedules == eve(14, 30, day=DAY + timedelta(days=1))


def test_forecast_missing_schedules_and_agenda(actor):
    submit(ess(ALPHA, (None, ALPHA, 10), (FC_PROD, ALPHA, 2), (ALPHA, FC_CONS, 9), (ALPHA, BETA, 3)))
    assert [
        (each.title, each.due) for each in agenda.todos(actor("BETA"), eve(11)) if "Nominate" in each.title
    ] == [("Nominate for 2 December 2025", eve(14, 30))]
    submit(ess(BETA, (ALPHA, BETA, 4), (BETA, FC_CONS, 4)))
    day = Book().day(DAY)
    assert [each[0] for each in vars(day.forecast()).values()] == [13_000_000, 2_000_000, 10_000_000]
    assert {each.eic for each in day.missing()} == {LOSS, DIFF_T}  # the other differential one is exempt
    assert "Settle the mismatches of 2 December 2025" in [
        each.title for each in agenda.todos(actor("BETA"), eve(11))
    ]


def test_all_our_cim_validates(shared, refused):
    submit(cim(ALPHA, (ALPHA, BETA, 2), (None, ALPHA, 1)))
    submit(cim(BETA, (ALPHA, BETA, 3)))
    submit(cim(ABROAD, (None, ALPHA, 2), (BETA, None, 1)), eve(14))
    submit(cim("far too long to be &lt;a code&gt;", version="x"))
    submit(status_request(ALPHA, dialect="CIM"))
    refused("a.xml", cim(ALPHA)[:200], by="ALPHA")
    tick(eve(16))
    schemas = {}
    for path in (shared / "data/schemas").glob("iec62325-451-[12]-*.xsd"):
        source = etree.parse(path)
        schemas[source.getroot().get("targetNamespace")] = etree.XMLSchema(source)
    documents = [tree(each) for each in Message.objects.filter(status="sent")]
    for each in documents:
        schemas[each.nsmap[None]].assertValid(each)
    assert {each.nsmap[None] for each in documents} == set(schemas)
