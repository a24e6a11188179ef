"""The formal check: each reason code, on both sides of each gate."""

from datetime import date, timedelta

import pytest

from apps.contracts.models import Restriction
from apps.core.models import OPERATOR, Actor, Level, Token
from apps.core.services import facts, parties
from apps.exchange.models import Message
from apps.exchange.services import outbox
from apps.nominations.models import Answer, Schedule
from apps.nominations.rules import checks, reading
from apps.nominations.rules.documents import Codes
from apps.nominations.rules.gates import Gates
from apps.nominations.services import acknowledging, closing, senders
from apps.nominations.services.days import Book
from tests.nominations.market import (
    ABROAD,
    ABROAD_AREA,
    ALPHA,
    AREA,
    BETA,
    COORD,
    DAY,
    FC_CONS,
    FC_PROD,
    LOSS,
    answer,
    cim,
    code,
    codes,
    ess,
    eve,
    interval,
    open_day,
    status_request,
    submit,
    tree,
)

pytestmark = pytest.mark.usefixtures("power")
BALANCED = ((None, ALPHA, 5), (ALPHA, FC_CONS, 5))
GOOD = ess(ALPHA, *BALANCED)
STRANGER = code("20XTEST-NOBODY-")


def changed(old, new):
    assert old in GOOD
    return GOOD.replace(old, new, 1)


def test_a_sound_schedule_is_acknowledged_at_once():
    reply = submit(GOOD, by="ALPHA")
    assert (reply.tag, codes(reply)) == ("AcknowledgementMessage", ["A01"])
    assert reply.find("ReceivingMessageIdentification").get("v") == f"{ALPHA}-{DAY}"
    assert Answer.objects.get().reply.receiver_id == "ALPHA"


FAULTS = [
    ("A04", changed(interval(DAY), "2025-12-02T00:00Z/2025-12-03T00:00Z")),
    ("A04", changed(f'<TimeInterval v="{interval(DAY)}', f'<TimeInterval v="{interval(date(2025, 12, 3))}')),
    ("A05", ess(STRANGER)),
    ("A22", ess(ALPHA, (ALPHA, STRANGER, 1))),
    ("A22", ess(ALPHA, (BETA, LOSS, 1))),
    ("A22", ess(ALPHA, (ALPHA, ALPHA, 1))),
    ("A22", ess(ALPHA, (FC_CONS, ALPHA, 1))),
    ("A22", ess(LOSS, (None, LOSS, 1))),
    ("A22", changed(f'OutParty v="{ALPHA}', f'OutParty v="{BETA}')),
    ("A23", changed(ABROAD_AREA, "10YBE----------2")),
    ("A23", ess(ABROAD, (ALPHA, BETA, 1))),
    ("A41", changed("PT15M", "PT60M")),
    *(
        ("A42", changed('Qty v="5"', f'Qty v="{text}"'))
        for text in ("5.0001", "5,5", "", "NaN", "1e3", "100000", "٣")
    ),
    ("A42", changed('<Qty v="5"/>', "")),
    ("A42", changed("MAW", "KWT")),
    ("A46", changed('Qty v="5"', 'Qty v="-5"')),
    ("A49", ess(ALPHA, (None, ALPHA, [1] * 95))),
    ("A49", ess(ALPHA, (None, ALPHA, [1] * 97))),
    ("A49", changed('Pos v="2"', 'Pos v="1"')),
    *(("A50", changed('SeriesVersion v="1"', f'SeriesVersion v="{text}"')) for text in ("0", "2", "one")),
    ("A51", changed('MessageVersion v="1"', 'MessageVersion v="0"')),
    ("A53", changed(COORD, ABROAD)),
    ("A55", changed("TS2", "TS1")),
    ("A55", ess(ALPHA, (None, ALPHA, 1), (None, ALPHA, 2))),
    ("A59", changed('MessageType v="A01"', 'MessageType v="A04"')),
    ("A59", changed("8716867000016", "8716867000023")),
    ("A69", changed("MessageDateTime", "Other")),
    ("A79", changed('ProcessType v="A01"', 'ProcessType v="A12"')),
    ("B08", status_request(ALPHA)),
]


def test_each_fault_has_its_code_and_nothing_is_stored():
    assert [answer(text) for _, text in FAULTS] == [["A02", reason] for reason, _ in FAULTS]
    assert not Schedule.objects.exists()


def test_intraday_is_rejected():
    assert answer(changed('ProcessType v="A01"', 'ProcessType v="A18"')) == ["A02", "A79", "A57"]


def test_a_schedule_out_of_balance_is_accepted_with_a_warning():
    assert answer(ess(ALPHA, (None, ALPHA, 5), (FC_PROD, ALPHA, 1), (ALPHA, FC_CONS, 6.001))) == [
        "A01",
        "A54",
    ]


def test_only_a_higher_version_replaces_and_it_replaces_whole():
    assert answer(ess(ALPHA, *BALANCED, version=2)) == ["A01"]
    assert answer(ess(ALPHA, version=2)) == answer(ess(ALPHA, version=1)) == ["A02", "A51"]
    before = facts.latest_revision()
    assert answer(ess(ALPHA, version=5)) == ["A01"]
    assert Book().day(DAY).plans[ALPHA].curves == []
    assert len(Book(before).day(DAY).plans[ALPHA].curves) == 2


@pytest.mark.parametrize(
    ("day", "working_day"),
    [
        (DAY, "2025-12-01"),
        (date(2025, 12, 29), "2025-12-24"),
        (date(2025, 10, 26), "2025-10-24"),
        (date(2025, 3, 30), "2025-03-28"),
    ],
)
def test_the_gate_is_at_1430_of_the_working_day_before(day, working_day):
    assert str(eve(14, day=day).date()) == working_day
    assert answer(ess(ALPHA, *BALANCED, day=day), eve(14, 30, day=day)) == ["A01"]
    assert answer(ess(ALPHA, *BALANCED, day=day, version=2), eve(14, 30, 1, day=day)) == ["A02", "A57"]


def test_the_gate_is_a_dated_parameter(load):
    load("parameters.csv", "name,valid_from,value\npower.gate_schedules,2025-12-03,15:45")
    later = DAY + timedelta(days=1)
    assert answer(ess(ALPHA), eve(15)) == ["A02", "A57"]
    assert answer(ess(ALPHA, day=later), eve(15, day=later)) == ["A01"]
    assert Book().gates(later).border == eve(15, 45, day=later)


def test_history_counts_at_its_send_time_and_an_upload_at_the_servers(load, api_for):
    load("a.xml", ess(BETA))
    assert api_for("ALPHA").send("b.xml", GOOD).status_code == 201
    assert [[code for code, _ in each.reasons] for each in Answer.objects.order_by("id")] == [
        ["A01"],
        ["A02", "A57"],
    ]


def test_a_party_in_default_neither_nominates_nor_is_traded_with():
    revision = facts.open_revision("Default", by=OPERATOR, at=eve(9))
    Restriction.objects.create(party_id="ALPHA", kind="default", start=DAY, reason="Unpaid", added=revision)
    assert answer(ess(ALPHA)) == ["A02", "A05"]
    assert answer(ess(BETA, (ALPHA, BETA, 1))) == ["A02", "A22"]


def test_nobody_nominates_for_another_party(api_for):
    assert api_for("BETA").send("a.xml", ess(ALPHA, day=open_day())).status_code == 403
    assert not Message.objects.filter(status="sent").exists()


def test_registered_senders(actor, load):
    party = parties.find("ALPHA")
    for _ in range(2):
        parties.create_token(party, at=eve(9))
    own, other = (Actor(party=party, level=Level.EDITOR, token=each.prefix) for each in Token.objects.all())
    sender = senders.register(own.token, by=actor("ALPHA"), at=eve(9))
    assert sender.valid_from == date(2025, 12, 8)
    assert answer(ess(ALPHA), by=other) == ["A01"]
    load("parameters.csv", "name,valid_from,value\npower.registered_senders_only,2025-01-01,1")
    assert answer(ess(ALPHA, version=2), by=own) == ["A02", "A78"]
    senders.admit(sender, by=actor("COORD"), at=eve(9))
    assert answer(ess(ALPHA, version=3), by=own) == ["A01"]
    assert answer(ess(ALPHA, version=4), by=other) == ["A02", "A78"]


def test_an_unreadable_file_is_refused_and_still_acknowledged(refused):
    (problem,) = refused("a.xml", GOOD[:900], by="ALPHA")
    assert problem.line and "not well-formed" in problem.message
    assert codes(tree(Message.objects.get(status="sent", receiver="ALPHA"))) == ["A02", "A94"]


def test_every_code_survives_a_flood_of_faults():
    text = ess(ALPHA, *[(ALPHA, STRANGER, 1)] * (acknowledging.MOST_REASONS + 5), (None, ALPHA, -1))
    assert answer(text) == ["A02", *["A22"] * acknowledging.MOST_REASONS, "A46"]


def test_cim_is_answered_in_cim_and_may_leave_out_repeated_points():
    reply = submit(cim(ALPHA, (None, ALPHA, [1, None, None, "2.5000"]), curve_type="A03"))
    assert (reply.tag.rpartition("}")[2], codes(reply)) == ("Acknowledgement_MarketDocument", ["A01", "A54"])
    assert Book().day(DAY).plans[ALPHA].curves[0].watts.tolist() == [1_000_000] * 3 + [2_500_000] * 93


def test_positions_may_come_in_any_order():
    text = ess(ALPHA, (None, ALPHA, [1, 2] + [0] * 94)).replace('"1"/><Qty', '"x"/><Qty')
    document = reading.read(text.replace('"2"/><Qty', '"1"/><Qty').replace('"x"', '"2"').encode())
    (curve,), _ = checks.check(document, Book().setting(DAY))
    assert curve.watts[:3].tolist() == [2_000_000, 1_000_000, 0]


def test_real_documents_parse_and_get_a_reasoned_rejection(shared, load):
    folder = shared / "data/ess"
    load(folder)
    assert Answer.objects.count() == len(list(folder.iterdir())) == 7
    assert all(codes(tree(each.reply))[:3] == ["A02", "A53", "A05"] for each in Answer.objects.all())
    schedule = reading.read(next(folder.glob("20241115_11X*")).read_bytes())
    kinds = {party: "supplier" for each in schedule.series for party in (each.in_party, each.out_party)}
    theirs = Codes(schedule.receiver, "10YDE-RWENET---I", "", AREA)
    setting = checks.Setting(date(2024, 11, 15), theirs, kinds, Book().setting(DAY).matrix)
    curves, faults = checks.check(schedule, setting)
    assert (len(curves), faults, curves[0].watts[0]) == (len(schedule.series), [], 1_000_000)


def test_a_rejected_schedule_counts_when_it_comes_again_and_its_fault_has_gone(send, actor):
    assert answer(GOOD, eve(15), by="ALPHA") == ["A02", "A57"]
    assert send("a.xml", GOOD, at=eve(15, 5), by="ALPHA")[0].outcome == "already taken"
    closing.move(DAY, Gates(eve(17), eve(17, 30), eve(18)), "Outage", by=actor("COORD"), at=eve(15, 10))
    assert send("a.xml", GOOD, at=eve(15, 12), by="BETA")[0].outcome == "not yours to send"
    assert answer(GOOD, eve(15, 15), by="ALPHA") == ["A01"]
    assert send("a.xml", GOOD, at=eve(15, 20), by="ALPHA")[0].outcome == "already taken"
    assert Answer.objects.count() == 2


def test_history_is_mended_by_loading_it_again_once_its_perimeter_is_known(load):
    text = ess(ALPHA, (ALPHA, STRANGER, 1))
    load("a.xml", text)
    load("power_perimeters.csv", f"eic,party,kind,network,start,end\n{STRANGER},BETA,supplier,,2025-01-01,")
    load("a.xml", text)
    assert [each.verdict for each in Answer.objects.order_by("id")] == ["rejected", "accepted"]


def test_a_version_with_leading_zeros_is_named_in_its_acknowledgement():
    reply = submit(ess(ALPHA, *BALANCED, version="007"))
    assert (codes(reply), reply.find("ReceivingMessageVersion").get("v")) == (["A01"], "7")
    assert "_007_ACK_" in Answer.objects.get().reply.name
    assert {each.version for each in Book().day(DAY).plans[ALPHA].curves} == {7}


def test_answers_within_one_second_each_have_a_name_of_their_own():
    for text in (changed("PT15M", "PT60M"), changed("MAW", "KWT"), GOOD):
        submit(text)
    for name in ("first", "second"):
        submit(status_request(ALPHA, name))
    suffixes = [path.suffix for path, _ in outbox.files() if path.parts[0] == "ALPHA"]
    assert suffixes == [".xml"] * 7  # three acknowledgements, and two reports for each request


def test_a_wrong_role_is_accepted_with_a_warning():
    assert answer(changed('SenderRole v="A08"', 'SenderRole v="A04"')) == ["A01", "A78"]
    assert answer(ess(BETA).replace('SenderRole v="A08"', 'SenderRole v="A01"')) == ["A01"]
    assert answer(ess(ABROAD).replace('SenderRole v="A04"', 'SenderRole v="A08"')) == ["A01", "A78"]


def test_a_series_that_changes_under_its_old_version_applies_with_a_warning():
    def keeping_series_versions(mw, version):
        text = ess(ALPHA, (None, ALPHA, mw), (ALPHA, FC_CONS, mw))
        return text.replace('MessageVersion v="1"', f'MessageVersion v="{version}"')

    assert answer(GOOD) == answer(keeping_series_versions(5, 2)) == ["A01"]
    assert answer(keeping_series_versions(6, 3)) == ["A01", "A50"]
    assert Book().day(DAY).plans[ALPHA].curves[0].watts[0] == 6_000_000
    assert answer(ess(ALPHA, *BALANCED, version=4)) == ["A01"]


def test_a_status_request_that_comes_again_gets_a_fresh_report(send):
    request = status_request(ALPHA)
    assert answer(request, eve(11), by="ALPHA") == ["A02", "B08"]
    for version, minute in ((1, 10), (2, 20)):
        submit(ess(ALPHA, *BALANCED, version=version), eve(11, minute))
        reply = submit(request, eve(11, minute + 1), by="ALPHA")
        assert reply.find("ConfirmedMessageVersion").get("v") == str(version)
    assert send("a.xml", request, at=eve(11, 21), by="ALPHA")[0].outcome == "already taken"
