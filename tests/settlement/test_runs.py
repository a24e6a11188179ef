"""From measurements to a statement."""

import csv
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from reportlab import rl_config

from apps.contracts.services import settled
from apps.core.rules import slots
from apps.core.services import agenda
from apps.runs.services import running
from apps.settlement.models import Balance
from apps.settlement.rules import abuse, balances
from apps.settlement.services import surveillance
from tests.nominations.market import (
    ABROAD,
    ALPHA,
    BETA,
    DAY,
    DIFF_D,
    DIFF_T,
    FC_CONS,
    LOSS,
    code,
    ess,
    eve,
    submit,
)
from tests.settlement.month import (
    DECEMBER,
    LATER,
    attempt,
    flags,
    measure,
    output,
    run_month,
    statement,
    table,
)

pytestmark = pytest.mark.usefixtures("power")
MONTH = slots.of_month(DECEMBER)
CELL = f"D,{ALPHA},SCC,consumption,{{}},"


@pytest.mark.parametrize(
    ("day", "length", "in_month"), [(date(2025, 3, 30), 92, 2972), (date(2025, 10, 26), 100, 2980)]
)
def test_months_in_which_the_clocks_change(day, length, in_month):
    measure(day.replace(day=1))
    rising = [f"0.{400 + at}" for at in range(length)]
    submit(ess(ALPHA, (None, ALPHA, rising), day=day), eve(10, day=day))
    run = run_month(f"{day:%Y-%m}")
    surplus, rest = Decimal(sum(range(length))) / 4, in_month - length
    short = f"{rest * 100}.000,{rest * 10}.00"
    assert statement(run)[ALPHA].startswith(f"{short},-{surplus:.3f},-{surplus / 10:.2f},")
    assert statement(run)[DIFF_T].startswith(f"{in_month * 100}.000,")
    assert statement(run)[DIFF_D].startswith(f"{in_month * 50}.000,")
    rows = [
        line.split(",")[1:]
        for line in output(run, "adjustments.csv").splitlines()
        if line.startswith(f"{ALPHA},{day}")
    ]
    assert len({start for start, _ in rows}) == length
    assert rows[12] == [f"{day}T04:00:00+02:00" if length == 92 else f"{day}T02:00:00+01:00", "-3.00000"]


def test_trades_losses_and_injections_add_up_and_the_run_survives_corrections(load, monkeypatch):
    measure()
    load(*table("power_aggregates", f"D,{LOSS},ACC,consumption,{{}},20"))
    load(*table("power_aggregates", f"D,{BETA},ACC,injection,{{}},50.001"))
    submit(ess(ALPHA, (None, ALPHA, 1), (ALPHA, BETA, 0.2), (ALPHA, None, 0.1), (ALPHA, FC_CONS, 9)))
    submit(ess(BETA, (ALPHA, BETA, 0.3)))
    submit(ess(ABROAD, (ALPHA, None, 0.12), (code("20XTEST-NOBODY-"), None, 5)), eve(15))
    run = run_month("2025-12")
    rows = [line.split(",") for line in output(run, "adjustments.csv").splitlines() if f"{DAY}T12:00" in line]
    kw = {eic: Decimal(kwh) * 4 for eic, _, kwh in rows}
    assert kw == {
        ALPHA: 400 + 300 + 120 - 1000,
        BETA: Decimal("-350.001"),
        LOSS: 20,
        DIFF_D: Decimal("230.001"),
        DIFF_T: 400,
    }
    assert sum(kw.values()) == 1000 - (1000 - 120)
    control = list(csv.DictReader(output(run, f"control_{BETA}_2025-12.csv").splitlines()))
    assert round(sum(Decimal(row["eur"]) for row in control), 2) == Decimal(
        statement(run)[BETA].split(",")[-1]
    )
    load(*table("power_prices", "{},7", MONTH[:4]))
    load(*table("power_aggregates", f"{CELL}1", MONTH[:4]))
    load("parties.csv", "id,name,roles\nALPHA,Renamed,power_brp")
    monkeypatch.setattr(rl_config, "pageCompression", 0)  # as another release of reportlab might
    assert running.verify(run) == []
    monkeypatch.setattr(balances, "vat", lambda cents, rate: 1)  # a figure that only the PDF shows
    assert [each[:24] for each in running.verify(run)] == [f"invoice_{eic}" for eic in sorted(kw)]


def test_all_that_is_missing_is_named(load, actor):
    submit(ess(ALPHA))
    measure(without=["power_prices", "power_exchanges", "power_aggregates"])
    load(*table("power_prices", "{},100", [each for each in MONTH if each != MONTH[101]]))
    load(*table("power_aggregates", f"{CELL}1", MONTH[:-1]))
    assert attempt("2025-12").error.splitlines() == [
        "The price is missing for 2025-12-02T01:15:00+01:00 (Balance Manual 8.3.1).",
        "The exchange of the network D is missing for 2025-12-01T00:00:00+01:00 to "
        "2025-12-31T23:45:00+01:00.",
        f"The aggregate D/{ALPHA}/SCC/consumption is missing for 2025-12-31T23:45:00+01:00.",
    ]
    (todo,) = [each for each in agenda.todos(actor("DSO"), LATER) if "measurements" in each.title]
    assert (todo.due, todo.detail) == (date(2026, 1, 15), "power_exchanges and power_aggregates")


@pytest.mark.parametrize(("hour", "late"), [(22, False), (23, True)])
def test_aggregates_are_due_on_the_tenth_working_day_and_may_begin_midway(load, hour, late):
    measure(without=["power_aggregates"])
    load(
        *table("power_aggregates", f"{CELL}1", MONTH[-96:]),
        by="DSO",
        at=datetime(2026, 1, 15, hour, tzinfo=UTC),
    )
    run = run_month("2025-12")
    assert ("late_aggregates" in flags(run, "D")) is late
    assert "partial_aggregate" in flags(run, ALPHA)
    assert statement(run)[ALPHA].startswith("96.000,")


def test_energy_needs_a_perimeter_that_is_active(load, refused):
    measure()
    rows = f"{DIFF_D},DSO,differential,D,2023-01-01,2025-12-31\n{BETA},BETA,supplier,,2025-12-02,"
    load("power_perimeters.csv", f"eic,party,kind,network,start,end\n{rows}")
    assert "D has no differential perimeter for 2025-12-31T00:00" in attempt("2025-12").error
    assert (
        "not active"
        in refused(*table("power_aggregates", f"D,{BETA},ACC,injection,{{}},1", MONTH[95:97]))[0].message
    )


def test_operators_send_and_see_only_their_own(load, send, exported):
    for kind, row, party in (("power_aggregates", f"{CELL}1.5", "TSO"), ("power_border", "L1,{},1,1", "DSO")):
        assert send(*table(kind, row, MONTH[:1]), by=party)[0].outcome == "not yours to send"
    name, text = table("power_aggregates", f"{CELL}1.5", MONTH[:2])
    load(name, text, by="DSO")
    assert (
        exported("power_aggregates", by="ALPHA").strip()
        == exported("power_aggregates", by="DSO").strip()
        == text
    )
    assert exported("power_aggregates", by="BETA").count("\n") == 1
    load("power_border_lines.csv", "line,length_lu_km,length_de_km\nL1,1,2")
    load(*(border := table("power_border", "L1,{},-1.25,2", MONTH[:2])), by="TSO")
    assert exported("power_border").strip() == border[1]


def test_a_deviation_is_abuse_in_its_second_month(load):
    for month in (date(2025, 11, 1), DECEMBER):
        measure(month)
        load(*table("power_aggregates", f"{CELL}200", slots.of_month(month)[::2]))
    assert "high_deviation" in flags(run_month("2025-11", publish=True), ALPHA)
    run = run_month("2025-12")
    assert "abuse_monthly_deviation" in flags(run, ALPHA)
    assert flags(run, DIFF_D) == set()  # exempt, and so meant to use adjustment energy
    assert settled.volumes(2025)[ALPHA] == {date(2025, 11, 1): 2880 * 150_000}
    december = Balance.objects.get(run=run, perimeter=ALPHA)
    table_1 = abuse.parse_table(abuse.TABLE_1)
    assert "33.33%" in surveillance.over_the_year(december, [december] * 11, table_1)
    assert surveillance.over_the_year(december, [december] * 10, table_1) == ""


def test_a_traders_imbalance_is_repetitive_from_the_third_day():
    measure()
    for number, expected in ((2, False), (3, False), (4, True)):
        day = date(2025, 12, number)
        submit(ess(BETA, (None, BETA, 1), day=day), eve(10, day=day))
        if number > 2:
            assert ("abuse_repeated_imbalance" in (found := flags(run_month("2025-12"), BETA))) is expected
            assert "abuse_omitted_nomination" not in found  # it was in balance on the days that it left out


def test_exposure_before_any_measurement(load):
    load(*table("power_prices", "{},50", slots.of_month(date(2025, 11, 1))[:2]))
    submit(ess(ALPHA, (None, ALPHA, 1), (ALPHA, FC_CONS, 3)))
    assert settled.exposures(eve(12)) == {}
    assert settled.exposures(datetime(2025, 12, 2, 12, tzinfo=UTC)) == {
        ALPHA: settled.Exposure(0, 2 * 24 * 5000)
    }


def test_a_row_of_totals_is_no_border_line(refused):
    (problem,) = refused("power_border_lines.csv", "line,length_lu_km,length_de_km\nL1,1,2\nTotal,1,2")
    assert (problem.line, problem.field) == (3, "line")
