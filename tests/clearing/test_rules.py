from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.clearing.rules import allocation, lateness, money
from apps.clearing.rules.allocation import Account, Term
from apps.clearing.rules.lateness import Delay
from apps.core.rules.gasdays import GasMonth
from tests.support.gas import local

MONTHS = st.sampled_from([GasMonth(date(*first, 1)) for first in ((2020, 10), (2021, 3), (2024, 2))])
SEEDS = st.integers(0, 2**32)


@settings(max_examples=25)
@given(MONTHS, SEEDS, st.integers(1, 4), st.integers(0, 3))
def test_allocations_add_up_to_the_networks_load_in_every_hour(month, seed, primaries, secondaries):
    draw, size = np.random.default_rng(seed), len(month.hours)
    primary, secondary = [f"P{n}" for n in range(primaries)], [f"S{n}" for n in range(secondaries)]
    accounts = {supplier: Account(month) for supplier in primary + secondary}
    loads, transfer = draw.integers(0, 10**10, (2, size)), draw.integers(-(10**8), 10**8, size)
    for load, inflow, network in zip(loads, (transfer, -transfer), "AB", strict=True):
        historical, injected = draw.choice(primary), draw.integers(0, 10**7, size)
        others = {each: draw.integers(-(10**6), 10**9, size) for each in accounts if each != historical}
        curves = others | {historical: allocation.remainder(load, inflow, injected, others.values())}
        for supplier, wh in curves.items():
            accounts[supplier].book(Term.NETWORK, network, wh)
        holders = [
            {each: int(draw.integers(1, 10**8)) for each in draw.choice(list(accounts), 2)}
            for _ in month.days
        ]
        for supplier, wh in allocation.biogas_shares(month, injected, holders).items():
            accounts[supplier].book(Term.BIOGAS, network, -wh)
    for buyer in secondary:
        for seller in set(accounts) - {buyer}:
            allocation.trade_firm(accounts, seller, buyer, draw.integers(0, 10**10, len(month.days)))
    for buyer in secondary:
        allocation.trade_modulation(accounts, buyer, {each: int(draw.integers(1, 10**8)) for each in primary})

    assert (sum(accounts[each].total() for each in primary) == loads.sum(axis=0)).all()
    assert not any(accounts[each].total().any() for each in secondary)


@settings(max_examples=25)
@given(MONTHS, SEEDS, st.integers(1, 5), st.sampled_from([0, 1, 10**3, 10**11]))
def test_split_penalties_add_up_to_the_zones(month, seed, suppliers, spread):
    draw, shape = np.random.default_rng(seed), (suppliers, len(month.hours))
    own = money.imbalances(month, draw.integers(0, spread + 1, shape), draw.integers(0, spread + 1, shape))
    hourly, daily = draw.integers(0, 10**7, shape[1]), draw.integers(0, 10**7, len(month.days))
    tolerance, zone = draw.integers(0, spread + 1, (suppliers, 1)), draw.integers(-1, 2, shape[1])
    for total, split in (
        (hourly, money.split_by_excess(hourly, zone, own.hi, tolerance)),
        (daily, money.split_cumulative(month, daily, zone, own.ci, tolerance)),
        (daily, money.split_by_excess(daily, month.by_day(zone), own.di, tolerance)),
    ):
        assert (split.cents.sum(axis=0) == total).all()
        assert (split.cents >= 0).all()
        assert not split.cents[split.weights == 0].any()


@pytest.mark.parametrize(
    ("imbalances", "zone", "cents", "basis"),
    [
        (
            [40, -20, 10],
            30,
            [75, 25, 0],
            money.Basis.EXCESS,
        ),  # whatever the sign; at the tolerance is within it
        ([11, 11, 11], 33, [34, 33, 33], money.Basis.EXCESS),  # a tie goes to the first id
        ([6, -9, 2], 1, [75, 0, 25], money.Basis.SAME_SIGN),
        ([-3, -1, 0], 5, [75, 25, 0], money.Basis.ANY_SIGN),
        ([0, 0, 0], 5, [34, 33, 33], money.Basis.EQUAL),
    ],
)
def test_a_penalty_is_split_by_the_first_weights_that_exist(imbalances, zone, cents, basis):
    split = money.split_by_excess(np.array([100]), np.array([zone]), np.array(imbalances)[:, None], 10)
    assert (split.cents[:, 0].tolist(), split.basis[0]) == (cents, basis)


def test_ci_counts_only_the_hours_that_have_the_zones_sign():
    month = GasMonth(date(2020, 11, 1))
    ci, zone, penalty = np.array([month.zeros()] * 2), month.zeros(), month.by_day(month.zeros())
    ci[:, :3], zone[:3], penalty[0] = [[40, 40, 40], [-20, -20, -500]], [1, -1, 0], 100
    assert money.split_cumulative(month, penalty, zone, ci, 10).cents[:, 0].tolist() == [75, 25]


@pytest.mark.parametrize(("wh", "cents"), [(250, 1), (249, 0), (-250, -1), (10**12 + 250, 2 * 10**9 + 1)])
def test_an_adjustment_rounds_half_away_from_zero(wh, cents):
    assert money.adjustment(np.array([20 * 10**6]), np.array([wh]))[0] == cents


@pytest.mark.parametrize(
    ("deadline", "until", "days"),
    [
        ("2020-11-09", "2020-11-09 06:00", 0),
        ("2020-11-09", "2020-11-09 06:01", 1),
        ("2020-11-09", "2020-11-10 06:00", 1),
        ("2020-11-09", "2020-11-15 12:00", 5),
        ("2020-11-09", "2020-11-16 06:01", 6),
        ("2021-05-12", "2021-05-14 07:00", 2),  # Ascension Day lies between
        ("2020-11-09", "2020-10-01 12:00", 0),
    ],
)
def test_lateness_counts_the_mornings_of_working_days(deadline, until, days):
    assert lateness.days_late(date.fromisoformat(deadline), local(until)) == days


def test_a_task_is_fined_by_its_latest_file_and_each_form_by_itself():
    tasks = [Delay("GRT", "a", "P3", 1), Delay("GRT", "b", "P3", 4), Delay("GRT", "c", "P5", 0)]
    forms = [Delay("X", "d", "P2", 3), Delay("X", "e", "P2", 1)]
    fined = lateness.fined(tasks + forms)
    assert [(each.file, each.cents(100)) for each in fined] == [("d", 100), ("e", 100), ("b", 400)]
