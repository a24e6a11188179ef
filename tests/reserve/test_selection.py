from fractions import Fraction
from itertools import product
from random import Random

import pytest

from apps.reserve.rules import offers, selection
from apps.reserve.rules.offers import Need, Offer
from apps.reserve.rules.units import MW, SDR, SGR

FACTORS = (100, 92, 85, 79, 73, 67, 62, 57, 53, 50)


def need(total, least=None, most=None, winter=2017, hours=3):
    bounds = ({kind: mw * MW for kind, mw in (each or {}).items()} for each in (least, most))
    return Need(winter, total * MW, *bounds, Fraction(1), Fraction(0), Fraction(hours))


def offer(name, kind, mw, cents, winters=1, groups="", **more):
    return Offer(name, kind, mw * MW, winters, cents, groups=frozenset(groups), **more)


def candidates(given, needs, step=200):
    pays = {each.name: offers.remuneration(each, needs, 3623) for each in given}
    ranks = offers.ranks(
        given, {each.name: pays[each.name].total(each.w) for each in given}, step * MW, FACTORS
    )
    return [
        selection.Candidate(each, pays[each.name], ranks[each.name].percent if each.kind == SDR else 100)
        for each in given
    ]


def taken(given, *needs, **options):
    found = selection.select(candidates(given, needs), needs, **options)
    return {name: w // MW for name, w in found.taken_w.items() if w}


def test_annex_1():
    thousands = [466, 274, 783, 236, 299, 435, 1248, 381, 1276, 2218]
    thousands += [997, 2743, 2073, 783, 934, 1957, 2306, 850, 1941, 3015]
    volumes = [250, 24, 54, 13, 15, 20, 53, 15, 44, 72, 32, 87, 65, 24, 28, 54, 63, 23, 52, 80]
    given = [offer(f"{n}", SDR, mw, 0) for n, mw in enumerate(volumes)]
    totals = {f"{n}": Fraction(total) for n, total in enumerate(thousands)}
    ranks = offers.ranks(given[::-1], totals, 200 * MW, FACTORS)
    assert [ranks[each.name].percent * each.w // MW for each in given] == [
        *(23000, 2208, 4968, 1196, 1380, 1840, 4505, 1275, 3740, 6120),
        *(2720, 6873, 5135, 1896, 2212, 3942, 4599, 1679, 3796, 5360),
    ]
    assert (ranks["2"].cumulated_w, ranks["19"].cumulated_w) == (328 * MW, 1068 * MW)
    hourly = [round(100_000 * total / mw / 3623) for total, mw in zip(thousands, volumes, strict=True)]
    assert hourly[:10] == [51, 315, 400, 501, 550, 600, 650, 701, 800, 850]  # the annex misprints 5.50
    assert hourly[10:] == [860, 870, 880, 900, 921, 1000, 1010, 1020, 1030, 1040]


@pytest.mark.parametrize(
    ("w", "percent"), [(200 * MW, 100), (200 * MW + 1, 92), (1800 * MW, 53), (9000 * MW, 50)]
)
def test_a_step_holds_its_upper_end(w, percent):
    assert offers.factor(w, 200 * MW, FACTORS) == percent


def test_each_winter_counts_with_its_own_hours():
    needs = [need(1), need(1), need(1, hours=2)]
    own = offer(
        "A", SGR, 10, 500, winters=3, cold_start_cents=100_000, hot_start_cents=7, variable_cents=8000
    )
    assert offers.remuneration(own, needs, 3623).total(own.w) == 100 * (
        3 * 10 * 5 * 3623 + 3000 + 10 * 80 * 8
    )


def test_exclusive_offers_take_their_largests_place_and_other_winters_rank_apart():
    given = [
        offer("small", SDR, 10, 100, groups="G"),
        offer("large", SDR, 150, 900, groups="G"),
        offer("other", SDR, 100, 500),
        offer("longer", SDR, 190, 100, winters=2),
    ]
    assert [each.percent for each in candidates(given, [need(1), need(1)])] == [92, 92, 100, 100]


def test_the_configurations_of_note_11_exclude_each_other_by_their_turbines():
    given = [
        offer(name, SGR, mw, 100, groups=turbines)
        for name, mw, turbines in (
            ("a", 300, "12"),
            ("b", 170, "1"),
            ("d", 200, "12"),
            ("e", 100, "1"),
            ("f", 101, "2"),
        )
    ]
    assert taken(given, need(270)) == {"b": 170, "f": 101}


def test_a_divisible_offer_goes_in_whole_mw():
    assert taken([offer("A", SGR, 80, 100), offer("B", SGR, 90, 200, divisible=True)], need(100)) == {
        "A": 80,
        "B": 20,
    }


def test_everything_is_taken_where_too_little_is_offered():
    given = [
        offer("A", SGR, 80, 100, groups="G"),
        offer("B", SGR, 90, 900, groups="G"),
        offer("C", SDR, 5, 900),
    ]
    assert taken(given, need(500)) == {"B": 90, "C": 5}
    assert taken(given, need(50, least={SDR: 20})) == {"A": 80, "C": 5}


def test_a_maximum_gives_way_only_when_it_must():
    given = [offer("A", SGR, 100, 900), offer("B", SDR, 100, 100), offer("C", SDR, 50, 500)]
    assert taken(given, need(150, most={SDR: 60})) == {"A": 100, "C": 50}
    assert taken(given, need(160, most={SDR: 60})) == {"A": 100, "B": 100}


def test_a_maximum_is_passed_at_the_least_cost_or_by_the_fewest_mw():
    given = [offer("A", SGR, 100, 900), offer("B", SDR, 190, 100, divisible=True)]
    assert taken(given, need(161, most={SDR: 60})) == {"B": 161}
    assert taken(given, need(161, most={SDR: 60}), least_excess=True) == {"A": 100, "B": 61}


def test_an_offer_brings_all_of_those_that_it_requires():
    given = [
        offer("steam", SGR, 50, 100, requires=frozenset(["turbine"])),
        offer("turbine", SGR, 40, 500, divisible=True),
        offer("other", SGR, 60, 600),
    ]
    assert taken(given, need(60)) == {"steam": 50, "turbine": 40}
    assert taken(given, need(30)) == {"turbine": 30}


def test_no_offers_select_nothing():
    assert taken([], need(10)) == {}


def score(given, needs, volumes, least_excess):
    """The conditions of 5.4 in their order, and then the cost. Written apart from the code under test."""
    total = least = most = 0
    for at, each in enumerate(needs):
        have = {
            kind: sum(
                w * c.percent
                for c, w in zip(given, volumes, strict=True)
                if c.offer.kind == kind and c.offer.winters > at
            )
            for kind in (SGR, SDR)
        }
        total += max(0, 100 * each.total_w - sum(have.values()))
        least += sum(max(0, 100 * w - have[kind]) for kind, w in each.least_w.items())
        excesses = [max(0, have[kind] - 100 * w) for kind, w in each.most_w.items()]
        most += sum(excesses if least_excess else map(bool, excesses))
    return total, least, most


@pytest.mark.parametrize("seed", range(60))
def test_the_selection_equals_a_search_of_all_subsets(seed):
    random, least_excess = Random(seed), seed % 3 == 0

    def bounds():
        return {kind: random.randint(0, 25) for kind in (SGR, SDR) if random.random() < 0.3}

    needs = [need(random.randint(5, 45), bounds(), bounds(), 2017 + n) for n in range(random.randint(1, 3))]
    made = [
        offer(
            f"O{n}",
            random.choice([SGR, SDR]),
            random.randint(1, 4 if n < 2 else 20),
            random.randint(100, 1200),
            random.randint(1, len(needs)),
            random.sample("ABCDEFGH", random.randint(0, 2)),
            cold_start_cents=random.randint(0, 6 * 10**6),
            variable_cents=random.randint(0, 90_000),
            divisible=n < 2,
            requires=frozenset(
                f"O{other}" for other in range(7) if n < 6 and other != n and random.random() < 0.1
            ),
            imposed=n == 6 and seed % 4 == 0,
        )
        for n in range(7)
    ]
    given = candidates(made, needs, step=10)

    def cost(volumes):
        return sum(c.pay.total(w) for c, w in zip(given, volumes, strict=True) if w)

    def is_allowed(volumes):
        groups = [group for each, w in zip(made, volumes, strict=True) if w for group in each.groups]
        whole = {each.name for each, w in zip(made, volumes, strict=True) if w == each.w}
        needed = {name for each, w in zip(made, volumes, strict=True) if w for name in each.requires}
        return (
            len(groups) == len(set(groups)) and needed | {each.name for each in made if each.imposed} <= whole
        )

    subsets = product(*(range(0, each.w + 1, MW if each.divisible else each.w) for each in made))
    found = selection.select(given, needs, least_excess=least_excess)
    volumes = [found.taken_w[each.name] for each in made]
    assert is_allowed(volumes)
    scores = {each: score(given, needs, each, least_excess) for each in filter(is_allowed, subsets)}
    best = min(scores.values())
    assert score(given, needs, volumes, least_excess) == best
    assert found.cost == cost(volumes) == min(cost(each) for each, own in scores.items() if own == best)
