from datetime import date
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.rules import quarters
from apps.fskar.rules import checks, energy, prices
from apps.fskar.rules import day as rules
from apps.fskar.rules.prices import ABSENT

SLOPE = prices.Slope(20_000, 100_000, 200)


def column(*values):
    return np.array([[ABSENT if each is None else each] for each in values])


@pytest.mark.parametrize(
    ("mhz", "eur"), [(0, 0), (20, 0), (-20, 0), (20.5, -1), (-21, 2), (100, -160), (101, -160), (-300, 160)]
)
def test_the_frequency_component_has_a_dead_band_and_a_cap(mhz, eur):
    deviation = np.array([int(mhz * 1000)] * 2)
    assert prices.frequency_component(deviation, np.array([False, True]), SLOPE).tolist() == [eur * 10**5, 0]


def test_the_three_energies_and_the_schedule_make_up_what_was_measured():
    schedule = np.array([0, 480, 480]) * 10**6
    found = energy.energies(2000 * 1000, np.array([-50_000]), schedule, np.array([140 * 10**6]))
    parts = found.scheduled, found.containment, found.ramping, found.unintended
    assert [each[0] / energy.TICKS_PER_MWH for each in parts] == [120, 25, -10, 5]


@pytest.mark.parametrize(
    ("day_ahead", "short", "long", "price"),
    [
        ((40, 80), (1, 1), (1, 1), 70),
        ((40, None), (None, 500), (None, 500), 40),
        ((None, None), (100, 200), (20, 40), 105),
        ((None, None), (100, None), (None, None), 100),
        ((None, None), (None, None), (None, -8), -8),
    ],
)
def test_a_blocks_price_and_its_fallbacks(day_ahead, short, long, price):
    found = prices.block_price(np.array([1, 3]), column(*day_ahead), column(*short), column(*long))
    assert Fraction(int(found.numerator[0]), int(found.denominator[0])) == price


@pytest.mark.parametrize(
    ("day_ahead", "weight", "price"),
    [
        ((40, 80), (1, 3), 70),
        ((40, 80), (1, 0), 40),
        ((None, 80), (9, 1), 80),
        ((-1, -2), (1, 1), -2),
        ((40, None), (0, None), ABSENT),
        ((10**9, 10**9), (10**12, 10**12), 10**9),
    ],
)
def test_an_areas_several_prices_count_as_its_tso_weights_them(day_ahead, weight, price):
    assert prices.area_price(column(*day_ahead), column(*weight)).tolist() == [price]


def test_what_a_link_carries_beyond_its_schedule_and_ramps_is_unintended():
    found = energy.on_link(np.array([0, 480, 480]) * 10**6, np.array([115 * 10**6]))
    assert found.tolist() == [5 * energy.TICKS_PER_MWH]


@pytest.mark.parametrize(("energies", "cents"), [((3, -1), 2000), ((0, 0), 4000)])
def test_blocks_weigh_by_their_energy_or_else_by_k(energies, cents):
    blocks = [prices.block_price(np.array([1]), *[column(eur * 10**4)] * 3) for eur in (10, 50)]
    found = prices.settle(blocks, column(*energies), np.array([1, 3]), np.array([0]))
    assert found.settlement.tolist() == [cents]


def test_the_price_is_rounded_once_and_away_from_zero():
    block = prices.block_price(np.array([1]), *[np.array([[30, -30, 30]])] * 3)
    found = prices.settle([block], np.array([[1, 1, 1]]), np.array([1]), np.array([200, -200, 199]))
    assert found.settlement.tolist() == [1, -1, 0]


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**9),
    count=st.integers(2, 12),
    day=st.sampled_from([date(2025, 3, 30), date(2025, 6, 1), date(2025, 10, 26)]),
)
def test_the_amounts_add_up_to_zero(seed, count, day):
    random, length = np.random.default_rng(seed), len(quarters.of_day(day))

    def balanced(size, columns):
        values = random.integers(-size, size, (count, columns))
        values[-1] -= values.sum(axis=0)
        return values

    def price():
        return random.integers(-5 * 10**6, 4 * 10**7, (count, length))

    made = rules.Day(
        day=day,
        areas=[
            rules.Area(f"A{n}", f"B{random.integers(4)}", int(random.integers(10**7)), "")
            for n in range(count)
        ],
        deviation_uhz=random.integers(-200_000, 200_000, length),
        split=random.random(length) < 0.1,
        schedule_w=balanced(10**10, length + 2),
        measured_wh=balanced(10**9, length),
        has_price_row=np.ones((count, length), dtype=bool),
        day_ahead=np.where(random.random((count, length)) < 0.4, ABSENT, price()),
        imbalance_short=price(),
        imbalance_long=price(),
        outside_w=np.zeros(length + 2, dtype=np.int64),
        zones={"A0": rules.Zones(["X", "Y"], price()[:2], random.integers(0, 10**12, (2, length)))},
        links=tuple(
            rules.Link(f"L{n}", f"A{n}", "A0", balanced(10**9, length + 2)[0], balanced(10**8, length)[0])
            for n in range(1, count, 3)
        ),
    )
    assert checks.obstacles(made, 0) == []
    settled = rules.settle(made, SLOPE)
    exact = settled.exact
    assert all(settled.exemptions) and exact.any() and exact.sum() == 0
    assert abs(energy.cents(exact).sum()) <= count / 2
