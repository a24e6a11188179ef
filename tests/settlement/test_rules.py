from fractions import Fraction

import numpy as np
import pytest

from apps.settlement.rules import abuse, balances

TABLE = abuse.parse_table(abuse.TABLE_1)


def ints(*values):
    return np.array(values, dtype=np.int64)


def test_the_border_weights_each_end_by_the_other_and_rounds_after_summing():
    assert balances.border_power([balances.Line(10, 30, ints(1000), ints(2000))]).tolist() == [1250]
    quarter = balances.Line(1, 3, ints(0, 0), ints(1, -1))
    assert balances.border_power([quarter, quarter]).tolist() == [1, -1]


def test_a_line_is_rounded_once_and_half_away_from_zero():
    # Each quarter-hour is 0.25 cent, which would round to nothing by itself.
    bill = balances.bill(ints(1, 1, -1, -1), ints(*[10**8] * 4), ints(*[100] * 4))
    assert bill == balances.Bill(short_wh=1, short_cents=1, long_wh=-1, long_cents=-1, penalty_cents=0)


def test_the_largest_values_do_not_overflow():
    assert balances.cents(ints(*[10**11] * 3000), ints(*[10**9] * 3000), 150) == 3000 * 25_000 * 10**5 * 150


def test_the_penalty_follows_who_pays_also_at_negative_prices():
    watts, price = ints(4, 4, -4, -4, 4) * 10**6, ints(100, -100, 100, -100, 100) * 10**4
    rates = balances.rates(watts, price, np.array([True] * 4 + [False]), 150, 50)
    assert rates.tolist() == [150, 50, 50, 150, 100]
    assert balances.exact_eur(watts, price, rates) == ["150.00", "-50.00", "-50.00", "150.00", "100.00"]
    assert balances.bill(watts, price, rates).penalty_cents == 20_000


@pytest.mark.parametrize(
    ("gwh", "percent"),
    [
        (0, 20),
        (5, 17.5),
        (10, 15),
        (30, 12.5),
        (50, 10),
        (150, 8.75),
        (250, 7.5),
        (625, 6.75),
        (1000, 6),
        (5000, 6),
    ],
)
def test_table_1(gwh, percent):
    assert abuse.tolerance(gwh * 10**9, TABLE) == Fraction(percent)


def test_the_deviation_must_exceed_the_tolerance():
    consumption = ints(1000, 1000)
    assert not abuse.deviation(ints(600, 400), consumption).exceeds(Fraction(10))
    assert abuse.deviation(ints(601, 400), consumption).exceeds(Fraction(10))
    assert abuse.deviation(ints(600, 400), ints(5, -5)) is None


@pytest.mark.parametrize("text", ["", "10:15", "0:20 0:15", "0:20,10:15"])
def test_a_table_that_is_none(text):
    with pytest.raises(ValueError, match="GWh:percent"):
        abuse.parse_table(text)
