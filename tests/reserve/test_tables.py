"""The reserve's tables, as people write them."""

import pytest

from apps.reserve.models import Balance, ContractMonth, Need
from tests.reserve.support import (
    ACTIVATIONS,
    CONTRACTS,
    NEEDS,
    OFFERS,
    PARTIES,
    amounts,
    register,
    rows,
    run,
    when,
)

MOVED = f"{NEEDS.splitlines()[0]},withdrawn\nT2017,2017,105,,,,,1,0,3,1\nT2017,2018,105,,,,,1,0,3,0"


def selection(load, first, second, publish=False):
    """Both offers are needed, unless their groups allow only one."""
    load("parties.csv", PARTIES)
    load("reserve_needs.csv", NEEDS)
    offers = f"T2017,A,GEN,SGR,60,1,5,1,1,1,,0,{first}\nT2017,B,FLEX,SGR,50,1,5,1,1,1,,0,{second}"
    load("reserve_offers.csv", OFFERS + offers)
    made = run("reserve-tender", tender="T2017", publish=publish)
    return [row["selected_mw"] for row in rows(made, "selection.csv")], made.flags.filter(flag="shared_group")


@pytest.mark.parametrize("nothing", ["-", "\u2013", "N/A", "NULL"])
def test_a_mark_for_nothing_is_no_group(load, nothing):
    taken, flags = selection(load, nothing, nothing)
    assert taken == ["60", "50"] and not flags


def test_a_group_of_several_providers_holds_and_is_flagged(load):
    taken, flags = selection(load, "Plant A", "Plant B")
    assert taken == ["60", "0"] and "the group PLANT," in flags.get().detail


@pytest.mark.parametrize("word", ["Total", "TOTAUX", "Summe"])
def test_a_row_of_totals_is_no_tender(refused, word):
    (fault,) = refused("reserve_needs.csv", f"{NEEDS}{word},2017,105,,,,,1,0,3")
    assert (fault.line, fault.field) == (3, "tender") and "row of totals" in fault.message


def test_a_stray_full_stop_makes_no_other_exchange(refused):
    (fault,) = refused("reserve_day_ahead.csv", "exchange,start,eur_per_mwh\nSPOT.,2017-11-15 18:00,60")
    assert fault.field == "exchange" and "must end with a letter" in fault.message


@pytest.mark.parametrize("name", ["2017-18", "2017/2018"])
def test_a_winter_may_have_both_its_years(load, refused, name):
    load("reserve_needs.csv", NEEDS.replace(",2017,", f",{name},"))
    assert Need.objects.current().get().winter == 2017
    assert "not one winter" in refused("reserve_needs.csv", NEEDS.replace(",2017,", ",2017-19,"))[0].message


def test_a_decided_tender_keeps_its_first_winter(load, refused):
    selection(load, "", "", publish=True)
    assert "from 2017-18" in refused("reserve_needs.csv", MOVED)[0].message


@pytest.mark.parametrize("has_bid", [False, True])
def test_an_open_tender_moves_only_until_its_first_bid(load, refused, has_bid):
    register(load)
    load("reserve_needs.csv", NEEDS)
    load("reserve_tenders.csv", "tender,closes_at\nT2017,2017-05-01 12:00", at=when("04-01"))
    if has_bid:
        load("reserve_offers.csv", f"{OFFERS}T2017,A,GEN,SGR,60,1,5,1,1,1,GT,0,", by="GEN", at=when("04-01"))
    (refused if has_bid else load)("reserve_needs.csv", MOVED)
    assert Need.objects.current().get().winter == (2017 if has_bid else 2018)


@pytest.fixture
def contracts(load):
    register(load)
    load("reserve_contracts.csv", CONTRACTS)


@pytest.mark.parametrize(
    ("cells", "field"),
    [
        ("cancelled,2017-11-20 12:00,2017-11-15 13:00,2017-11-15 15:00", "notified_at"),
        ("ended,,2017-11-15 13:00,2017-11-15 15:00", "notified_at"),
        ("ended,2018-03-31 12:00,2018-03-31 22:00,2018-04-01 00:15", "end"),
    ],
)
def test_a_past_activation_has_possible_times(contracts, refused, cells, field):
    (fault,) = refused("reserve_activations.csv", f"{ACTIVATIONS}A,SDR1,technical,{cells},")
    assert fault.field == field


def test_a_contract_keeps_the_winter_of_its_activations(contracts, load, refused):
    cells = "ended,2018-03-31 12:00,2018-03-31 22:00,2018-04-01 00:00"
    load("reserve_activations.csv", f"{ACTIVATIONS}A,SDR1,technical,{cells},")
    (fault,) = refused("reserve_contracts.csv", CONTRACTS.replace(",2017,", ",2018,"))
    assert (fault.line, fault.field) == (3, "first_winter") and "in use in 2017-18" in fault.message


def test_a_winters_penalties_stop_at_its_pay(load):
    register(load)
    load("reserve_contracts.csv", CONTRACTS.rsplit("SDR1", 1)[0])
    months = [
        run("reserve", month=each, publish=True)
        for each in ("2017-11", "2017-12", "2018-01", "2018-02", "2018-03")
    ]
    assert sum(ContractMonth.objects.values_list("amount_cents", flat=True)) == 0
    assert ["cap" in amounts(each, "SGR1") for each in months] == [False, False, False, True, True]


def test_elias_file_loads_as_it_is(load, shared):
    assert load(shared / "data/prices/elia_ods047.csv").kind == "reserve_balance"
    first = Balance.objects.order_by("start").first()
    assert (first.nrv_w, first.si_w, first.alpha, first.positive) == (-145_361_000, 153_320_000, 109, -1128)
    found = rows(run("reserve", month="2023-03", at="2023-05-01"), "reserve_quarter_hours_202303.csv")
    assert len(found) == 31 * 96 - 4 and {row["price_basis"] for row in found} == {"market"}
