from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.rules.errors import PortalError
from apps.flowbased.rules import auctions, blocks, borders, coupling, exchanges
from apps.flowbased.rules.auctions import Bid
from apps.flowbased.rules.welfare import Book, Market
from tests.flowbased.support import box, domain, random_domain, ring

seeds = st.integers(0, 2**32).map(np.random.default_rng)
OPEN = Market("noon", domain("AB", *box("AB", 1000)), [("A", "B")])


def book(*entries):
    """Each entry is an hour, a hub, MW (negative to buy), a price and, for a block, its number."""
    hour, hub, mw, price, block = np.array([(*each, -1)[:5] for each in entries], dtype=float).T
    return Book(hour.astype(int), hub.astype(int), mw, price, block.astype(int))


def random_day(random, hubs, hours, block_count):
    markets = [Market("", random_domain(random, hubs, 8), ring(hubs, 0).undirected) for _ in range(hours)]
    entries = [
        (hour, hub, sign * random.uniform(200, 2500), random.uniform(0, 100))
        for hour in range(hours)
        for hub in range(len(hubs))
        for sign in (1, 1, -1, -1)
    ]
    for block in range(block_count):
        hub, mw, price = random.integers(len(hubs)), random.uniform(-2000, 2000), random.uniform(25, 75)
        entries += [(hour, hub, mw, price, block) for hour in range(hours)]
    return markets, book(*entries)


def gains(orders, prices):
    """What each entry would earn in full."""
    return orders.mw * (np.array(prices)[orders.hour, orders.hub] - orders.price)


@settings(max_examples=25)
@given(seeds, st.sampled_from(["ABC", "ABCD", "ABCDE"]), st.booleans())
def test_results_are_an_equilibrium_with_no_block_at_a_loss(random, hubs, intuitive):
    markets, orders = random_day(random, hubs, 2, 3)
    outcome = coupling.clear(markets, orders, intuitive=intuitive)
    gain, share = gains(orders, [each.prices for each in outcome.hours]), outcome.accepted / abs(orders.mw)
    assert np.allclose(share[(orders.block < 0) & (gain > 1e-3)], 1)
    assert np.allclose(share[(orders.block < 0) & (gain < -1e-3)], 0)
    for block in range(3):
        assert set(share[orders.block == block].round(9)) in ({0}, {1})
        assert (gain * share)[orders.block == block].sum() > -1e-3
    for market, hour in zip(markets, outcome.hours, strict=True):
        assert exchanges.faults(market.domain, hour.net_positions, 1e-4) == []
        # The congestion income is what the binding margins are worth.
        assert -hour.net_positions @ hour.prices == pytest.approx(
            hour.shadow_prices @ market.domain.ram, abs=1e-2
        )


@settings(max_examples=40)
@given(seeds, st.sampled_from(["ABC", "ABCD", "ABCDE"]))
def test_no_intuitive_result_sends_power_from_a_dearer_hub_to_a_cheaper_one(random, hubs):
    markets, orders = random_day(random, hubs, 3, 0)
    outcome = coupling.clear(markets, orders, intuitive=True)
    for market, hour in zip(markets, outcome.hours, strict=True):
        steps = borders.incidence(market.domain.hubs, market.borders)
        assert hour.intuitive_exchanges @ steps == pytest.approx(hour.net_positions, abs=1e-4)
        assert (hour.intuitive_exchanges * (steps @ hour.prices) <= 1e-2).all()
    assert outcome.welfare <= coupling.clear(markets, orders).welfare + 1e-3


@settings(max_examples=12)
@given(seeds)
def test_the_selection_of_blocks_is_the_best_of_all_without_a_loss(random):
    markets, orders = random_day(random, "ABC", 2, 3)
    best = -np.inf
    for chosen in product([False, True], repeat=3):
        forced = np.isin(orders.block, np.flatnonzero(chosen))
        present = forced | (orders.block < 0)
        # A chosen block becomes hourly orders at any price.
        price = np.where(forced, -1e5 * np.sign(orders.mw), orders.price)
        trial = Book(
            *(each[present] for each in (orders.hour, orders.hub, orders.mw, price, 0 * orders.block - 1))
        )
        outcome = coupling.clear(markets, trial)
        gain = gains(orders, [each.prices for each in outcome.hours])
        whole = np.allclose(outcome.accepted[forced[present]], abs(orders.mw[forced]))
        if whole and all(gain[orders.block == block].sum() >= 0 for block in np.flatnonzero(chosen)):
            best = max(best, -(np.sign(trial.mw) * outcome.accepted) @ orders.price[present])
    assert coupling.clear(markets, orders).welfare == pytest.approx(best, abs=0.01)


PARADOX = book((0, 0, -100, 100), (0, 0, -100, 10), (0, 0, 200, 60), (0, 0, 120, 30, 0))


def test_a_block_that_would_push_the_price_under_its_own_is_rejected():
    outcome = coupling.clear([OPEN], PARADOX)
    assert (outcome.accepted.tolist(), outcome.hours[0].prices[0], outcome.gap) == (
        [100, 0, 100, 0],
        60,
        0,
    )


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(blocks, "MOST_NODES", 1)
    outcome = coupling.clear([OPEN], PARADOX)
    assert (outcome.accepted[3], outcome.gap) == (0, 3000)


def test_a_block_may_lose_in_one_hour_what_it_gains_in_another():
    hourly = [
        entry for hour, price in ((0, 20), (1, 60)) for entry in ((hour, 0, -500, 99), (hour, 0, 900, price))
    ]
    outcome = coupling.clear([OPEN, OPEN], book(*hourly, (0, 0, 100, 35, 0), (1, 0, 100, 35, 0)))
    assert outcome.accepted[-2:].tolist() == [100, 100]


def test_two_blocks_that_match_get_a_price_between_theirs():
    outcome = coupling.clear([OPEN], book((0, 0, 100, 30, 0), (0, 1, -100, 50, 1)))
    assert outcome.accepted.tolist() == [100, 100]
    assert 30 <= outcome.hours[0].prices[0] == outcome.hours[0].prices[1] <= 50


def test_the_dearest_hub_exports_only_in_the_plain_mode():
    market = Market("", domain("ABC", ([0.5, -0.5, 0], 100), *box("ABC", 5000)), ring("ABC", 0).undirected)
    orders = book((0, 0, 2000, 10), (0, 1, 2000, 50), (0, 2, -1000, 40))
    plain, intuitive = (coupling.clear([market], orders, intuitive=mode).hours[0] for mode in (False, True))
    assert (plain.net_positions.tolist(), plain.prices.tolist()) == ([600, 400, -1000], [10, 50, 30])
    assert plain.intuitive_exchanges is None
    assert (intuitive.net_positions.tolist(), intuitive.welfare) == ([200, 0, -200], 6000)


def test_orders_that_cannot_relieve_an_overload_are_explained():
    overloaded = replace(OPEN, domain=domain("AB", ([1, 0], -50), ([-1, 0], 100)))
    with pytest.raises(PortalError, match="noon: The orders allow no result that relieves c0"):
        coupling.clear([overloaded], book((0, 0, 100, 10), (0, 1, -100, 50)))


def test_exchanges_are_those_of_chapter_11():
    at, be, de, fr, nl = positions = np.array([-700.0, -1300, 4100, 900, -3000])
    pairs = [("BE", "FR"), ("FR", "DE"), ("DE", "NL"), ("NL", "BE"), ("DE", "AT")]
    assert exchanges.bilateral(("AT", "BE", "DE", "FR", "NL"), pairs, positions) == pytest.approx(
        [
            -(3 * fr + 2 * (de + at) + nl) / 4,
            -(3 * (de + at) + 2 * nl + be) / 4,
            -(3 * nl + 2 * be + fr) / 4,
            -(3 * be + 2 * fr + de + at) / 4,
            -at,
        ]
    )


def test_validation_on_each_side_of_its_tolerance():
    assert exchanges.faults(OPEN.domain, np.array([1000.09, -1000.0]), 0.1) == []
    assert exchanges.faults(OPEN.domain, np.array([1000.2, -1000.0]), 0.1) == [
        "The net positions add up to 0.200 MW, and not to zero.",
        "c0 is overloaded by 0.200 MW.",
    ]


def test_rounding_keeps_sums():
    assert exchanges.in_whole_kw(np.array([1 / 3, 1 / 3, -2 / 3])).tolist() == [334_000, 333_000, -667_000]
    assert exchanges.congestion_income(np.array([500_000, -500_000]), np.array([1000, 1001])) == 1
    assert exchanges.income_by_border(100, [10**6, -(10**6), 10**6], [5, 5, 5]) == [34, 33, 33]


@pytest.mark.parametrize(
    ("bids", "allocated", "price"),
    [
        ([("X", 1, 60, 500), ("Y", 1, 40, 100)], [60, 40], 0),
        ([("X", 1, 60, 500), ("Y", 1, 41, 100)], [60, 40], 100),
        ([("X", 1, 60, 500), ("Y", 1, 40, 300), ("Z", 1, 5, 100)], [60, 40, 0], 300),
        ([("X", 1, 50, 500), ("Y", 1, 40, 200), ("Z", 1, 20, 200)], [50, 33, 16], 200),
        ([("X", 1, 99, 500), ("Y", 1, 5, 200), ("Z", 1, 5, 200)], [99, 0, 0], 200),
        ([("X", 1, 1, 200), ("X", 2, 59, 200), ("Y", 1, 90, 200)], [1, 39, 60], 200),
        ([("X", 2, 80, 900), ("X", 1, 70, 100), ("Y", 1, 50, 500)], [30, 20, 50], 100),
    ],
    ids=["enough", "partial", "exact", "tie", "under 1 MW each", "tie by participant", "cut by priority"],
)
def test_shadow_auction_of_100_mw(bids, allocated, price):
    outcome = auctions.allocate([Bid(*each) for each in bids], 100)
    assert ([outcome.allocated[Bid(*each)] for each in bids], outcome.cents) == (allocated, price)
