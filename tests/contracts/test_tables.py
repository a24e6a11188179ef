from datetime import date

import pytest
from django.db import IntegrityError

from apps.contracts.models import Perimeter
from apps.contracts.services import guarantees
from apps.contracts.services.market import Market
from apps.core.services import facts
from tests.contracts.journey import (
    ALPHA,
    AT,
    ATTACHMENTS,
    BETA,
    DIFF,
    GUARANTEES,
    HAVEN,
    LOSSES,
    NEW,
    PERIMETERS,
    TABLES,
)

NETWORKS = "id,operator,upstream\n"
FAULTS = [
    ("power_networks", NETWORKS + "GRID,GRID,TOWN", "upstream", "can't feed itself"),
    ("power_networks", NETWORKS + "ISLE,TOWN,", "upstream", "5.1.1"),
    ("power_networks", NETWORKS + "ISLE,TOWN,SEA", "upstream", "'SEA' is not"),
    ("power_networks", NETWORKS + "ISLE,ALPHA,GRID", "operator", "'ALPHA' is not"),
    ("power_perimeters", PERIMETERS + f"{NEW},TOWN,differential,TOWN,2026-01-01,,", "network", "6.6.5.5"),
    ("power_perimeters", PERIMETERS + f"{NEW},TOWN,losses,,2026-01-01,,", "network", "5.2.12"),
    ("power_perimeters", PERIMETERS + f"{NEW},BETA,supplier,,2026-01-01,2026-01-01,", "end", "can't end"),
    (
        "power_perimeters",
        PERIMETERS + "11XFC-CONS-----1,BETA,supplier,,2026-01-01,,",
        "eic",
        "check character",
    ),
    ("power_perimeters", PERIMETERS + "11XFC-CONS-----0,BETA,supplier,,2026-01-01,,", "eic", "6.6.6.1"),
    (
        "power_perimeters",
        PERIMETERS + "10YLU-CEGEDEL-NQ,BETA,supplier,,2026-01-01,,",
        "eic",
        "third character",
    ),
    ("power_guarantees", GUARANTEES + f"{BETA},Bank,CH,5000,2026-01-01,", "country", "6.5.12"),
    ("power_guarantees", GUARANTEES + f"{BETA},Bank,LU,5000,2026-01-01,2026-03-03", "end", "6.5.11"),
    ("power_guarantees", GUARANTEES + f"{ALPHA},Bank,LU,5000,2026-01-01,", "start", "6.5.10"),
    ("power_guarantees", GUARANTEES + f"{NEW},Bank,LU,5000,2026-01-01,", "perimeter", "power_perimeters"),
    ("power_attachments", ATTACHMENTS + f"P1,TOWN,{BETA},2026-01-01,", "start", "6.7.1.1"),
    ("power_attachments", ATTACHMENTS + f"P3,TOWN,{BETA},2023-12-31,", "start", "not active"),
    ("power_attachments", ATTACHMENTS + f"P3,GRID,{DIFF},2026-01-01,", "perimeter", "belongs to network"),
    (
        "power_designations",
        f"duty,network,perimeter,valid_from\ndefault,,{LOSSES},2026-01-01",
        "perimeter",
        "losses",
    ),
]


def test_each_fault_is_named_with_its_line_field_and_cause(office, refused):
    for kind, text, field, cause in FAULTS:
        (problem,) = refused(f"{kind}.csv", text, at=AT)
        assert (problem.line, problem.field) == (2, field), text
        assert cause in problem.message, text


def test_exports_load_again_unchanged(office, load, exported):
    load("power_designations.csv", f"duty,network,perimeter,valid_from\nlast_resort,,{HAVEN},2026-01-01")
    for kind in [*list(TABLES)[2:], "power_designations"]:
        assert load(f"{kind}.csv", exported(kind) + "\n").summary.endswith(
            f": {exported(kind).count(chr(10)) - 1} unchanged"
        )


def test_tables_without_rows_or_with_other_spellings_load(office, load):
    for kind in list(TABLES)[2:]:
        assert load(f"{kind}.csv", TABLES[kind].splitlines()[0]).summary == "no rows"
    assert load("power_networks.csv", "ID;Operator;Upstream\ntown;town;grid").summary == "rows: 1 unchanged"
    text = "Perimeter;Bank;Country;Amount EUR;Start;End\n"
    text += f"{ALPHA.lower()};Crédit Inventé;lu;67 500,00 €;03.03.2025;"
    assert load("power_guarantees.csv", text.encode("cp1252")).summary == "rows: 1 unchanged"


def test_a_differential_perimeter_follows_another_on_the_day_that_it_ends(office, load):
    before = facts.latest_revision()
    rows = f"{DIFF},TOWN,differential,TOWN,2024-01-01,2026-01-01,\n{NEW},TOWN,differential,TOWN,2026-01-01,,"
    load("power_perimeters.csv", PERIMETERS + rows)
    assert Market().of_network("TOWN", "differential", date(2025, 12, 31)).eic == DIFF
    assert Market().of_network("TOWN", "differential", date(2026, 1, 1)).eic == NEW
    assert Market(before).of_network("TOWN", "differential", date(2026, 1, 1)).eic == DIFF


def test_the_database_too_keeps_one_differential_perimeter_a_network(office):
    second = Perimeter.objects.get(eic=DIFF)
    second.id, second.eic = None, NEW
    with pytest.raises(IntegrityError, match="one_differential_a_network"):
        second.save()


def test_a_letter_may_end_in_the_past_or_where_another_follows(office, load):
    rows = f"{BETA},Bank,LU,5000,2025-01-01,2026-03-02\n{HAVEN},Bank,LU,5000,2025-01-01,2027-01-01\n"
    taken = load("power_guarantees.csv", f"{GUARANTEES}{rows}{HAVEN},Bank,FR,6000,2027-01-01,", at=AT)
    assert taken.notes == [f"The letter for {BETA} ended on 2026-03-02, and no other took its place."]


def test_a_correction_must_still_cover_the_calls(office, refused):
    guarantees.call(ALPHA, 100_001, "Unpaid", by=office, at=AT)
    (problem,) = refused("power_guarantees.csv", f"{GUARANTEES}{ALPHA},Bank,LU,1000,2025-03-03,")
    assert "must still cover the call of 1000.01 EUR" in problem.message


def test_an_operator_attaches_only_in_its_own_network(office, load, refused):
    load("power_attachments.csv", f"{ATTACHMENTS}P3,TOWN,{BETA},2026-01-01,", by="TOWN")
    for row in (f"P4,GRID,{BETA},2026-01-01,", f"P2,TOWN,{BETA},2024-01-01,"):
        assert "another network" in refused("power_attachments.csv", ATTACHMENTS + row, by="TOWN")[0].message


def test_a_party_exports_only_its_own_estimates_letters_and_points(office, exported):
    for kind in ("power_perimeters", "power_guarantees", "power_attachments"):
        assert ALPHA in exported(kind, by="ALPHA")
        assert ALPHA not in exported(kind, by="BETA")


def test_the_matrix_changes_from_a_day(office, load):
    rows = "losses,supplier,2026-04-01,1\nsupplier,losses,2026-04-01,0"
    load("power_trade_rules.csv", f"delivering,receiving,valid_from,allowed\n{rows}")
    before, after = Market().matrix(date(2026, 3, 31)), Market().matrix(date(2026, 4, 1))
    assert (after - before, before - after) == ({("losses", "supplier")}, {("supplier", "losses")})


def test_a_correction_keeps_the_optional_values_that_it_does_not_give(office, load, exported):
    load("power_networks.csv", "id,operator,upstream,differential_supplies\nTOWN,TOWN,GRID,1")
    load("power_guarantees.csv", f"{GUARANTEES.strip()},reducing\n{ALPHA},Bank,LU,67500,2025-03-03,,0")
    load("power_networks.csv", NETWORKS + "TOWN,GRID,GRID")
    load("power_guarantees.csv", f"{GUARANTEES}{ALPHA},Bank,FR,67500,2025-03-03,")
    load("power_perimeters.csv", f"eic,party,kind,network,start,end\n{BETA},BETA,supplier,,2024-02-01,")
    assert "TOWN,GRID,GRID,1" in exported("power_networks")
    assert "FR,67500,2025-03-03,,0" in exported("power_guarantees")
    assert "2024-02-01,,2.5" in exported("power_perimeters")


def test_na_is_an_empty_cell_unless_a_network_has_that_id(office, load):
    load("power_networks.csv", "id,operator,upstream\nGRID,GRID,NULL\nNA,TOWN,GRID\nNB,TOWN,na")
    load(
        "power_perimeters.csv",
        f"{PERIMETERS}{NEW},TOWN,losses,NA,2024-01-01,NA,NA\n{BETA},BETA,supplier,N/A,2024-01-01,,",
    )
    market = Market()
    assert [market.networks[code].upstream for code in ("GRID", "NB")] == ["", "NA"]
    assert [market.perimeters[eic].network for eic in (NEW, BETA)] == ["NA", ""]
