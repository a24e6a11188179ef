from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.rules import amounts
from apps.core.templatetags import portal

totals = st.integers(-(10**15), 10**15)
weights = st.lists(st.integers(0, 10**15), min_size=1, max_size=8).filter(any)


def split_one(total, shares):
    return amounts.split([total], [[share] for share in shares])[:, 0].tolist()


@given(totals, weights)
def test_parts_add_up_and_each_is_within_one_of_its_share(total, shares):
    parts = split_one(total, shares)
    assert sum(parts) == total
    assert all(
        abs(part - Fraction(total * share, sum(shares))) < 1
        for part, share in zip(parts, shares, strict=True)
    )


@given(totals, weights)
def test_a_credit_is_split_as_the_debit_was(total, shares):
    assert split_one(-total, shares) == [-part for part in split_one(total, shares)]


@given(st.lists(st.tuples(totals, st.integers(1, 10**9), st.integers(0, 10**9)), min_size=1, max_size=6))
def test_each_column_is_split_by_itself(columns):
    sums, *rows = zip(*columns, strict=True)
    assert amounts.split(sums, rows).T.tolist() == [split_one(total, shares) for total, *shares in columns]


def test_the_largest_remainder_wins_and_a_tie_goes_to_the_earlier_share():
    assert split_one(10, [1, 2, 4]) == [1, 3, 6]
    assert split_one(2, [1, 1, 1]) == [1, 1, 0]
    assert amounts.spread(-7, 3).tolist() == [-3, -2, -2]


def test_nothing_is_split_without_weights():
    assert split_one(0, [0, 0]) == [0, 0]


@pytest.mark.parametrize("shares", [[0, 0], [2, -1]])
def test_a_total_is_never_lost_for_want_of_weights(shares):
    with pytest.raises(ValueError, match="weights"):
        split_one(5, shares)


@given(totals, st.integers(-(10**9), 10**9), st.integers(10**6, 10**12))
def test_a_product_beyond_64_bits_is_rounded_to_the_nearest(left, right, divisor):
    (result,) = amounts.multiply([left], [right], divisor).tolist()
    assert abs(result - Fraction(left * right, divisor)) <= Fraction(1, 2)


def test_a_half_is_rounded_away_from_zero():
    assert amounts.multiply([5, 15, 25, -5, -25, 4], 1, 10).tolist() == [1, 2, 3, -1, -3, 0]
    assert amounts.multiply(25, -1, 10) == -3
    assert amounts.round_half_away(np.array([2.5, -2.5, 1.005 * 100, 0.4999])).tolist() == [3, -3, 101, 0]


@given(totals, st.integers(0, 8))
def test_a_written_amount_is_exact(value, places):
    exact = Fraction(value, 10**places)
    assert Fraction(amounts.fixed(value, places)) == Fraction(amounts.trimmed(value, places)) == exact


def test_how_amounts_are_written():
    assert (amounts.eur(-5), amounts.kwh(1_000), amounts.percent(100_000_000)) == ("-0.05", "1.000", "100")
    assert portal.eur(-123_456_789) == "-1\u202f234\u202f567.89"
    assert (portal.kwh(-1), portal.kwh(None)) == ("-0.001", "")
