from datetime import date

import lxml.html
import pytest

from apps.contracts.models import Perimeter
from apps.contracts.services import guarantees, ledgers, standing
from apps.contracts.services.settled import Exposure
from apps.core.models import Notice
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import agenda
from apps.exchange.services import archive
from apps.runs.models import Run
from apps.runs.services import registry, running
from tests.contracts.journey import (
    ALPHA,
    AT,
    ATTACHMENTS,
    BETA,
    DIFF,
    GUARANTEES,
    HAVEN,
    LOSSES,
    PERIMETERS,
    TOP,
    acting,
    deposit,
    hand_in,
    noon,
)

HELD = 6_750_000


def perimeter(eic):
    return Perimeter.objects.current().get(eic=eic)


def moves(eic):
    return [(entry.movement, entry.cents, entry.balance) for entry in ledgers.of(eic)]


def review(office, year=2026, **options):
    run = running.calculate(
        running.create(registry.named("guarantees"), {"year": year, **options}, by=office, at=AT).id
    )
    header, *lines = archive.read(run.outputs.get(name="guarantees.csv").blob).decode().splitlines()
    assert header == "perimeter,required_eur,deposited_eur,state"
    return run, dict(line.split(",", 1) for line in lines)


def test_the_yearly_review(office, load):
    load("power_designations.csv", f"duty,network,perimeter,valid_from\nlast_resort,,{HAVEN},2026-01-01")
    run, rows = review(office)
    assert rows == {
        ALPHA: "67500.00,67500.00,ok",
        BETA: "5000.00,0.00,missing",
        **dict.fromkeys([HAVEN, LOSSES, DIFF, TOP], "0.00,0.00,exempt"),
    }
    running.publish(run.id, by=office, at=AT)
    assert list(Notice.objects.filter(subject="Guarantee to be adapted").values_list("party", flat=True)) == [
        "BETA"
    ]
    assert [todo.due for todo in agenda.todos(acting("BETA"), AT) if "guarantee" in todo.title] == [
        date(2026, 3, 23)
    ]


def test_a_settled_year_replaces_the_estimate_and_the_run_keeps_it(office, settlement, load):
    settlement.volumes[ALPHA] = {date(2025, month, 1): 12 * 10**9 for month in range(1, 13)}
    settlement.volumes[BETA] = {date(2025, 12, 1): 500 * 10**9}
    run, rows = review(office)
    assert (rows[ALPHA], rows[BETA]) == ("97200.00,67500.00,review", "5000.00,0.00,missing")
    assert set(run.flags.values_list("subject", "flag")) == {
        (BETA, "volume_estimated"),
        (HAVEN, "volume_missing"),
    }
    settlement.volumes.clear()
    load("power_guarantees.csv", f"{GUARANTEES}{BETA},Bank,LU,5000,2026-01-01,")
    assert running.verify(run) == []


def test_a_year_without_an_index_is_flagged_and_counts_its_own_perimeters_and_letters(office, load):
    rows = f"{BETA},BETA,supplier,,2024-01-01,2025-01-01,\n{HAVEN},HAVEN,supplier,,2026-01-01,,"
    load("power_perimeters.csv", PERIMETERS + rows)
    run, rows = review(office, 2025)
    assert (rows[ALPHA], BETA in rows, HAVEN in rows) == ("45000.00,67500.00,review", False, False)
    assert run.flags.filter(flag="index_missing").exists()
    assert review(office, 2025, on="2025-03-02")[1][ALPHA] == "45000.00,0.00,missing"


def test_a_point_in_the_differential_perimeter_ends_its_operators_exemption(office, load):
    load("power_attachments.csv", f"{ATTACHMENTS}P9,TOWN,{DIFF},2026-01-01,")
    rows = review(office)[1]
    assert [rows[eic].split(",")[-1] for eic in (DIFF, LOSSES, TOP)] == ["missing", "missing", "exempt"]


def test_a_letter_changes_once_a_year(office):
    with pytest.raises(PortalError, match=r"before 2026-03-03 \(Balance Manual 6\.5\.8"):
        hand_in(perimeter(ALPHA), 7_000_000)
    deposit(perimeter(ALPHA), 7_000_000, noon("2026-03-03"))
    assert moves(ALPHA)[1:] == [("release", -HELD, 0), ("replacement", 7_000_000, 7_000_000)]


def test_a_call_is_made_good_by_an_equal_letter_at_any_time(office):
    guarantees.call(ALPHA, 750_000, "Unpaid", by=office, at=noon("2026-02-02"))
    with pytest.raises(PortalError, match=r"at most the 60000\.00 EUR"):
        guarantees.call(ALPHA, 6_000_001, "Unpaid", by=office, at=AT)
    with pytest.raises(Forbidden):
        guarantees.call(ALPHA, 1, "Unpaid", by=acting("BETA"), at=AT)
    todos = {todo.title: todo.due for todo in agenda.todos(acting("ALPHA"), AT)}
    assert todos["Replenish the guarantee"] == date(2026, 2, 23)
    with pytest.raises(PortalError, match=r"6\.5\.15"):
        hand_in(perimeter(ALPHA), HELD - 1)
    deposit(perimeter(ALPHA), HELD)
    assert moves(ALPHA)[1:] == [
        ("call", -750_000, 6_000_000),
        ("release", -6_000_000, 0),
        ("replenishment", HELD, HELD),
    ]
    assert deposit(perimeter(ALPHA), 7_000_000, noon("2026-03-03")).state == "accepted"


def test_a_letter_called_and_replaced_on_its_first_day(office):
    deposit(perimeter(BETA), 500_000)
    guarantees.call(BETA, 500_000, "Unpaid", by=office, at=AT)
    deposit(perimeter(BETA), 500_000)
    assert [guarantees.available(BETA, date(2026, 3, day)) for day in (2, 3)] == [0, 500_000]


def test_a_letter_that_stays_whole_needs_no_other(office):
    deposit(perimeter(BETA), 500_000, stays_whole=True)
    guarantees.call(BETA, 200_000, "Unpaid", by=office, at=AT)
    assert moves(BETA)[1:] == [("call", -200_000, 300_000), ("replenishment", 200_000, 500_000)]


def test_a_release_waits_for_the_end_and_for_every_debt(office, settlement):
    deposit(perimeter(BETA), 500_000)
    standing.close(perimeter(BETA), end=date(2026, 4, 1), reason="Leaves", by=office, at=AT)
    with pytest.raises(PortalError, match="has not ended"):
        guarantees.release(perimeter(BETA), by=office, at=noon("2026-03-31"))
    for debt in (Exposure(unpaid_cents=1), Exposure(running_cents=1)):
        settlement.exposures[BETA] = debt
        with pytest.raises(PortalError, match=r"still owes 0\.01 EUR"):
            guarantees.release(perimeter(BETA), by=office, at=noon("2026-04-01"))
    settlement.exposures.clear()
    guarantees.release(perimeter(BETA), by=office, at=noon("2026-04-01"))
    assert moves(BETA)[-1] == ("release", -500_000, 0)


def test_the_dashboard_puts_what_is_not_covered_first(office, settlement, client_for, api_for):
    settlement.exposures[ALPHA] = Exposure(unpaid_cents=6_000_000, running_cents=750_025)
    client = client_for("COORD")
    assert client.get("/contracts/guarantees/").context["uncovered"] == 25
    assert (
        client.get("/contracts/guarantees/?export=csv")
        .getvalue()
        .decode()
        .splitlines()[1]
        .endswith(",7500.25,0.25")
    )
    missing = api_for("COORD").get("/api/v1/contracts/guarantees/?state=missing").json()
    assert [each["perimeter"]["eic"] for each in missing] == [BETA, HAVEN]
    ledger = client.get(f"/contracts/perimeters/{ALPHA}/?export=csv").getvalue().decode()
    assert ledger.splitlines()[1] == "2025-03-03,deposit,Crédit Inventé,67500.00,67500.00"


def test_an_index_dated_after_new_year_is_that_years(office, load):
    rows = "power.statec_index,2027-01-04,1476.24\npower.statec_index,2027-07-01,2000"
    load("parameters.csv", f"name,valid_from,value\n{rows}")
    run, rows = review(office, 2027)
    assert rows[ALPHA] == "90000.00,67500.00,review"
    assert not run.flags.filter(flag="index_missing").exists()


def test_the_agenda_leads_to_a_button_that_starts_the_yearly_review(office, client, make_user):
    [todo] = [each for each in agenda.todos(office, AT) if "yearly review" in each.title]
    client.force_login(make_user(office.party_id))
    [form] = lxml.html.fromstring(client.get(todo.url).text).xpath("//main//form[@method='post']")
    answer = client.post(form.action, dict(form.fields) | {"year": 2026})
    assert "year" in form.fields
    assert answer.url == Run.objects.get(job="guarantees").get_absolute_url()
