from datetime import date
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from apps.flowbased.rules import borders, domains, fallbacks, hours, margins, presolve, shapes
from apps.flowbased.rules.domains import Origin, Unusable
from tests.flowbased.support import box, domain, random_domain, ring

seeds = st.integers(0, 2**32).map(np.random.default_rng)
regions = st.sampled_from(["AB", "ABC", "ABCD", "ABCDE", "ABCDEFG"])
quick = settings(max_examples=12)


def most(solid, direction):
    """By another road than the rules take."""
    found = linprog(-direction, solid.ptdf, solid.ram, np.ones((1, len(direction))), [0], bounds=(None, None))
    return -found.fun if found.status == 0 else np.inf


@quick
@given(seeds, regions)
def test_presolve_leaves_the_domain_unchanged_and_nothing_to_remove(random, hubs):
    full = random_domain(random, hubs, 20)
    full = full.joined(full.only([0, 1]))
    kept = presolve.presolved(full)
    small = full.only(kept)
    for ptdf, ram in zip(full.ptdf[~kept], full.ram[~kept], strict=True):
        assert most(small, ptdf) <= ram + 1e-4
    for at in range(len(small)):
        assert most(small.only(np.arange(len(small)) != at), small.ptdf[at]) > small.ram[at]


def test_presolve_keeps_the_first_of_equal_constraints_and_drops_those_that_only_touch():
    solid = domain("ABC", ([0.5, 0.5, 0.5], 1), ([1, 0, 0], 100), ([2, 0, 0], 200), ([1, 1, 0], 200),
                   ([0, 1, 0], 100), ([0, 0, 1], 100))  # fmt: skip
    assert presolve.presolved(solid).tolist() == [False, True, False, False, True, True]


@pytest.mark.parametrize("hubs", ["ABC", "ABCD", "ABCDE"])
def test_the_hull_keeps_what_the_linear_programs_keep(hubs, monkeypatch):
    full = random_domain(np.random.default_rng(3), hubs, 300)
    full = full.joined(full)
    by_programs = presolve.presolved(full)
    monkeypatch.setattr(presolve, "HULL_FROM", 2)
    monkeypatch.delattr(presolve, "_needed")
    assert presolve.presolved(full).tolist() == by_programs.tolist()


def test_presolve_keeps_a_single_point():
    point = domain("ABC", *box("ABC", 0))
    assert domains.limits(point.only(presolve.presolved(point))).tolist() == [[0, 0]] * 3


@quick
@given(seeds, regions)
def test_the_long_term_domain_lies_inside_and_nothing_is_lost(random, hubs):
    own = random_domain(random, hubs, 12)
    rights = ring(hubs, random.integers(0, 1500, len(ring(hubs, 0).pairs)))
    enlarged = borders.included(own, rights)[0]
    final = enlarged.only(presolve.presolved(enlarged))
    assert (rights.corners() @ final.ptdf.T <= final.ram + 1e-3).all()
    for direction in random.normal(size=(4, len(hubs))):
        both = max(most(own, direction), (rights.corners() @ direction).max())
        assert most(final, direction) >= both - 1e-2
        if len(hubs) <= shapes.MOST_HUBS:  # and it is no larger than it must be
            assert most(final, direction) <= both + 1e-2


def test_virtual_constraints_replace_only_those_that_the_rights_overload():
    own = domain("ABC", ([0.5, 0.25, 0], 60), *box("ABC", 1000))
    enlarged = borders.included(own, ring("ABC", 100))[0]
    assert [each.name for each in enlarged.labels if each.origin != Origin.VIRTUAL] == [
        f"c{n}" for n in range(1, 7)
    ]
    assert borders.included(own, ring("ABC", 60))[0] is own


@quick
@given(seeds, regions.filter(lambda hubs: len(hubs) < 6))
def test_every_corner_of_the_shadow_atc_box_is_feasible(random, hubs):
    count = len(ring(hubs, 0).pairs)
    lta = random.integers(0, 600, count)
    rights = ring(hubs, lta, (lta * random.uniform(size=count)).round())
    final = borders.included(random_domain(random, hubs, 15), rights)[0].seen_from(rights.nominated)
    atc = borders.shadow_atc(final, rights, 0.001)
    corners = np.array(list(product([0, 1], repeat=count))) * atc.mw @ rights.incidence
    assert (corners @ final.ptdf.T <= final.ram + 1e-3).all()
    assert (atc.mw >= rights.lta - rights.ltn).all()
    assert atc.limiting.any()


def test_a_margin_is_shared_equally_and_rounded_down():
    # The rights left take 80 x (0.25 + 0.25 + 0.5) MW. Each border gets a third of the other 221 MW.
    rights = ring("ABC", 100, 20)
    atc = borders.shadow_atc(domain("ABC", ([0.5, 0.25, 0], 301), *box("ABC", 5000)), rights, 0.001)
    found = dict(zip(rights.pairs, atc.mw, strict=True))
    assert (found["A", "B"], found["B", "C"], found["A", "C"]) == (374, 374, 227)


def test_intraday_capacity_is_what_the_market_leaves():
    solid = domain("AB", ([1, 0], 500), ([-1, 0], 300))
    assert borders.intraday_atc(solid, ring("AB", 100), np.array([500, -500]), 0.001).mw.tolist() == [0, 800]


def test_an_empty_domain_names_the_constraints_in_conflict():
    with pytest.raises(Unusable, match="empty: no net positions satisfy c0 and c1"):
        domains.limits(domain("ABC", ([1, 0, 0], -100), ([-1, 0, 0], 50), *box("ABC", 500)))


def test_an_unbounded_domain_names_the_hubs():
    with pytest.raises(Unusable, match="unbounded: nothing limits the exports of B or the imports of C"):
        domains.limits(domain("ABC", ([1, 0, 0], 100), ([-1, 0, 0], 100), ([0, -1, 0], 100)))


def test_indicators_of_a_hexagon():
    solid = domain("ABC", *box("ABC", 100))
    assert domains.limits(solid).tolist() == [[-100, 100]] * 3
    assert len(shapes.vertices(solid)) == 6
    assert shapes.volume(shapes.vertices(solid)) == pytest.approx(30_000)
    assert shapes.volume(ring("ABC", 50).corners()) == pytest.approx(30_000)
    assert shapes.volume(ring("ABC", 0).corners()) == 0
    assert domains.bilateral_maxima(domain("ABC", ([0.5, 0.25, 0], 30), *box("ABC", 100)))[
        0, 1:
    ].tolist() == [100, 60]


def test_a_slice_lies_in_the_outline():
    solid = domain("ABCD", *box("ABCD", 100))
    outline = shapes.outline(domains.Probe(solid).furthest, 4, 0, 1)
    cut = shapes.clipped(outline, *shapes.plane(solid, np.array([0.0, 0, 0, -100]), 0, 1, 2))
    assert {(-100, -100), (100, -100), (100, 100), (-100, 100)} <= set(map(tuple, outline.round()))
    assert set(map(tuple, cut.round())) == {(100, -100), (100, 100), (-100, 100)}


def test_margins():
    assert margins.fmax(1000, 400) == pytest.approx(692.820323)
    assert margins.is_significant(np.array([0.03, -0.02, 0]), 0.05)
    assert not margins.is_significant(np.array([0.03, -0.0199, 0]), 0.05)
    assert margins.frm([-100, *range(1, 10)], 90) == 9
    assert margins.frm([-100, *range(1, 10)], 95) == 100
    assert (margins.amr(199, 1000, 0.2), margins.amr(200, 1000, 0.2)) == (-1, 0)


def test_reference_margin_is_what_spanning_would_have_overloaded():
    wide, narrow = (domain("AB", ([0.5, 0], ram), ([-0.5, 0], 100)) for ram in (100, 70))
    assert fallbacks.reference_margins(wide, narrow, wide) == {"": 30}
    assert fallbacks.reference_margins(narrow, wide, wide) == {"": 0}


def test_hours_in_names():
    assert [len(hours.of_day(date(2024, *day))) for day in ((3, 31), (5, 6), (10, 27))] == [23, 24, 25]
    first, second = (hours.period_in(f"20241027_{clock}_2D7_BE0.uct")[0] for clock in ("0230", "B230"))
    assert (hours.name(first), hours.name(second)) == (
        "2024-10-27T02:00:00+02:00",
        "2024-10-27T02:00:00+01:00",
    )
    assert hours.period_in("2024-05-06_BE.uct") == hours.bounds(date(2024, 5, 6))
    with pytest.raises(ValueError, match="has no hour 02"):
        hours.period_in("20240331_0230_2D7_BE0.uct")
