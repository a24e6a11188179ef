from datetime import date
from decimal import Decimal

import pytest

from apps.core.rules import calendar
from apps.core.rules.errors import PortalError
from apps.exchange.models import Message
from apps.fskar import agenda
from apps.fskar.models import AreaAccount, TsoStatement
from apps.fskar.rules import invented
from apps.fskar.services import explaining, standing
from apps.runs.services import running
from apps.transparency.models import Content
from apps.transparency.services import publishing
from tests.fskar.support import AT, DAY, EDGED, PARTIES, STARTS, load_day, output, rows, run
from tests.support.parties import as_actor

EXCHANGES = "area,start,scheduled_mw,measured_mwh\n"


def test_the_worked_case(load, shared):
    case = shared / "cases/fskar-2025-10-26"
    load(case / "input")
    made = run("fskar", day="2025-10-26")
    for name in ("prices.csv", "statement.csv"):
        assert output(made, name).splitlines() == (case / "expected" / name).read_text().splitlines()


def test_a_day_by_hand(load):
    """The blocks cost 70 and 100 and weigh the same, and 30 mHz low adds 20: 10 MWh at 105 EUR."""
    load_day(load)
    made = run("fskar", day=DAY, publish=True)
    assert [row["eur_per_mwh"] for row in rows(made, "prices.csv")[:2]] == ["105.00", "80.00"]
    assert output(made, "statement.csv").splitlines()[1:] == [
        "ALPHA,7.500,0.000,2.500,1050.00",
        "BETA,22.500,0.000,-22.500,0.00",
        "GAMMA,15.000,0.000,-25.000,-1050.00",
    ]
    assert {flag.flag for flag in made.flags.all()} == {"imbalance_price", "weighted_by_k"}
    assert Message.objects.get(receiver="ALPHA").name == "fskar_day_ALPHA_20250610.csv"


def test_all_that_is_missing_is_named(load):
    gaps = {
        "fskar_frequency.csv": (STARTS[5],),
        "fskar_exchanges.csv": (f"BETA,{STARTS[5]}", f"ALPHA,{EDGED[-1]}"),
        "fskar_prices.csv": (f"BETA,{STARTS[5]}", "GAMMA"),
    }
    load_day(load, without=lambda name, line: line.startswith(gaps[name]))
    assert run("fskar", day=DAY).error.splitlines() == [
        f"fskar_frequency: The frequency is missing for {STARTS[5]}.",
        f"fskar_exchanges: The ramps of ALPHA need its schedule for {EDGED[-1]}, which is missing.",
        f"fskar_exchanges: The schedule of BETA is missing for {STARTS[5]}.",
        f"fskar_exchanges: The measured exchange of BETA is missing for {STARTS[5]}.",
        f"fskar_prices: The prices of BETA are missing for {STARTS[5]}.",
        "fskar_prices: Block G has neither a day-ahead nor an imbalance price for "
        f"{STARTS[0]} to {STARTS[-1]}.",
    ]
    assert not AreaAccount.objects.exists()


def test_exchanges_must_cancel_out(load):
    def settled_with(cells):
        load("fskar_exchanges.csv", f"{EXCHANGES}BETA,{STARTS[7]},{cells}")
        return run("fskar", day=DAY)

    load_day(load)
    assert f"{STARTS[7]} add up to 4 MW," in settled_with("4,0").error
    assert f"{STARTS[7]} add up to 0.011 MWh," in settled_with("0,0.011").error
    assert {"mismatch", "residue"} <= {flag.flag for flag in settled_with("0,0.01").flags.all()}


def test_an_area_that_is_not_valid_yet_is_named(load):
    load_day(load)
    load("fskar_areas.csv", "area,block,valid_from,k_mw_per_hz\nDELTA,D,2025-06-11,1000\nECHO,E,2025-06-11,1")
    load("fskar_exchanges.csv", f"{EXCHANGES}DELTA,{STARTS[7]},0,5\nBETA,{STARTS[7]},0,-5")
    assert run("fskar", day=DAY).error.startswith("fskar_areas: DELTA is not valid on 2025-06-10")
    load("fskar_exchanges.csv", f"{EXCHANGES}ECHO,{STARTS[7]},0,-5\nBETA,{STARTS[7]},0,0")
    assert run("fskar", day=DAY).flags.filter(flag="left_out").count() == 2


def test_the_ramp_of_an_area_that_joins_is_named_as_the_residue(load):
    """GAMMA ramps by 48 MW towards DELTA's first schedule, which is 1 MWh at 100 EUR."""
    load_day(load)
    load("fskar_areas.csv", "area,block,valid_from,k_mw_per_hz\nDELTA,D,2025-06-11,1000")
    load("fskar_exchanges.csv", f"{EXCHANGES}DELTA,{EDGED[-1]},48,\nGAMMA,{EDGED[-1]},-448,")
    detail = run("fskar", day=DAY).flags.get(flag="residue").detail
    assert "add up to 100.00 EUR, not to zero. An area joins or leaves at midnight" in detail


def test_null_is_no_block(refused):
    (fault,) = refused("fskar_areas.csv", "area,block,valid_from,k_mw_per_hz\nALPHA,NULL,2025-01-01,1000")
    assert (fault.line, fault.field) == (2, "block")


def test_a_neighbouring_days_file_keeps_the_measurement(load, exported):
    load_day(load)
    load("fskar_exchanges.csv", f"{EXCHANGES}ALPHA,{STARTS[-1]},400,")
    assert f"ALPHA,{STARTS[-1]},400,100\n" in exported("fskar_exchanges")


def _is_corrected(party):
    (found,) = standing.days(DAY, DAY + calendar.DAY, as_actor(party), today=AT.date())
    return found.is_corrected


def test_a_correction_is_a_new_version(load):
    load_day(load)
    first, stale = run("fskar", day=DAY, publish=True), run("fskar", day=DAY)
    publishing.publish_due(AT)
    load(
        "fskar_areas.csv", "area,block,valid_from,k_mw_per_hz\nALPHA,AB,2025-06-10,3000\nBETA,AB,2025-06-11,1"
    )
    assert [_is_corrected(party) for party in ("FSKAR", "ALPHA", "BETA")] == [True, True, False]
    second = run("fskar", day=DAY, publish=True)
    assert not _is_corrected("FSKAR")
    assert AreaAccount.objects.binding().get(area="ALPHA").amount_cents == 100_000
    assert second.supersedes == first and running.verify(first) == []
    with pytest.raises(PortalError, match="newer"):
        running.publish(stale.id, by=as_actor(None), at=AT)
    publishing.publish_due(AT)
    assert '"80.00","20.00","100.00"' in Content.objects.get(version__number=2).rows


def test_a_tso_sends_and_sees_only_its_own(load, api_for, exported):
    load_day(load)
    alpha = api_for("ALPHA")
    assert alpha.send("fskar_exchanges.csv", f"{EXCHANGES}ALPHA,{STARTS[3]},400,100").status_code == 201
    assert alpha.send("fskar_exchanges.csv", f"{EXCHANGES}BETA,{STARTS[3]},1,1").status_code == 403
    frequency = "fskar_frequency.csv", f"start,deviation_mhz,system_split\n{STARTS[0]},1,0"
    assert alpha.send(*frequency).status_code == 403
    load("parameters.csv", "name,valid_from,value\nfskar.frequency_tso,2025-01-01,ALPHA")
    assert alpha.send(*frequency).status_code == 201
    load("fskar_areas.csv", "area,block,valid_from,k_mw_per_hz,tso\nALPHA,AB,2025-06-11,1000,BETA")
    own = exported("fskar_exchanges", by="ALPHA")
    assert STARTS[0] in own and EDGED[-1] not in own and "BETA" not in own


def test_an_amount_is_explained(load, api_for):
    load_day(load)
    run("fskar", day=DAY, publish=True)
    alpha = api_for("ALPHA")
    (account,) = alpha.get("/api/v1/fskar/accounts/").json()["results"]
    first = alpha.get(f"/api/v1/fskar/accounts/{account['id']}/quarters/").json()[0]
    assert account["amount_eur"] == first["amount_eur"] == "1050.00"
    assert (first["fcp_mwh"], first["reference_eur_mwh"], first["component_eur_mwh"]) == (
        "7.500",
        "85.00",
        "20.00",
    )
    load("fskar_prices.csv", f"area,start,day_ahead,imbalance_short,imbalance_long\nALPHA,{STARTS[0]},1,,")
    blocks = api_for("FSKAR").get(f"/api/v1/fskar/accounts/{account['id']}/blocks/").json()
    assert [list(each.values()) for each in blocks[:2]] == [
        [STARTS[0], "AB", "70.0000", "day_ahead", "10.000", "4000"],
        [STARTS[0], "G", "100.0000", "imbalance", "-10.000", "2000"],
    ]
    read = explaining.sources(AreaAccount.objects.get(id=account["id"]), as_actor("FSKAR"))
    assert [each.name for each in read] == [
        f"fskar_{name}.csv" for name in ("areas", "frequency", "exchanges", "prices")
    ]


def test_a_month_adds_its_days_and_a_correction_bills_the_difference(load):
    load("parties.csv", PARTIES)
    areas = {"A1": ("A", "ALPHA"), "A2": ("A", "ALPHA"), "B": ("B", "BETA")}
    for name, data in invented.tables(areas, date(2025, 3, 1), date(2025, 4, 1)).items():
        load(name, data)
    day = run("fskar", day="2025-03-30", publish=True)
    assert standing.unbilled_months() == []
    run("fskar", day="2025-03-31", publish=True)
    (todo,) = agenda.statements(as_actor("FSKAR"), AT)
    assert todo.title == "Make the FSkar statements of March 2025"
    month = run("fskar-month", month="2025-03", publish=True)
    assert standing.unbilled_months() == []
    days = rows(month, "fskar_statement_ALPHA_202503.csv")
    assert [row["amount_eur"] for row in days if row["day"] == "2025-03-30"] == [
        row["amount_eur"] for row in rows(day, "statement.csv")[:2]
    ]
    stated = TsoStatement.objects.get(tso="ALPHA").amount_cents
    assert len(days) == 62 and sum(Decimal(row["amount_eur"]) for row in days) * 100 == stated
    load("fskar_frequency.csv", "start,deviation_mhz,system_split\n2025-03-30T12:00:00+02:00,-99,0")
    again = run("fskar-month", month="2025-03", publish=True)
    corrected = TsoStatement.objects.get(run=again, tso="ALPHA")
    assert corrected.due_cents == corrected.amount_cents - stated != 0
    assert again.flags.filter(flag="corrected").count() == 3
    assert Message.objects.filter(receiver="ALPHA", name__endswith=".pdf").count() == 2
    assert running.verify(month) == []
