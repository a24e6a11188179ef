"""From flows to adjustment energy, and from that to money (Balance Manual 5.2.3, 6.6, 8.2 to 8.4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.settlement.rules import prices, series

# W × price × percent, over this, is cents: a quarter of an hour, W to MW, the price's places, and percent.
_TO_CENTS = series.WATTS_PER_WH * 10**6 * 10 ** (prices.PLACES - 2) * 100


def _rounded(value: int, divisor: int) -> int:
    size = (2 * abs(value) + divisor) // (2 * divisor)
    return -size if value < 0 else size


@dataclass(frozen=True)
class Line:
    """A border line, measured at both ends."""

    length_lu: int
    length_de: int
    lu: Ints
    de: Ints


def border_power(lines: Sequence[Line]) -> Ints:
    """Each end is weighted by the other end's length, and the sum is rounded once (5.2.3)."""
    common = math.lcm(*(line.length_lu + line.length_de for line in lines))
    total: np.ndarray = np.sum(
        [
            (line.lu.astype(object) * line.length_de + line.de.astype(object) * line.length_lu)
            * (common // (line.length_lu + line.length_de))
            for line in lines
        ],
        axis=0,
    )
    return np.array([_rounded(value, common) for value in total], dtype=np.int64)


def adjustment(consumption: Ints, injection: Ints, nominated_out: Ints, nominated_in: Ints) -> Ints:
    """The balance of the four accounts (8.2.16). Positive is short."""
    return consumption - injection + nominated_out - nominated_in


def rates(watts: Ints, price: Ints, penalised: np.ndarray, paying: int, paid: int) -> Ints:
    """Each quarter-hour's percentage of the price. Who pays depends on the price's sign too (8.4.6)."""
    pays = np.sign(watts) * np.sign(price) > 0
    return np.where(penalised, np.where(pays, paying, paid), 100)


def _products(watts: Ints, price: Ints, percent: Ints | int) -> np.ndarray:
    return watts.astype(object) * (price * percent).astype(object)


def cents(watts: Ints, price: Ints, percent: Ints | int = 100) -> int:
    """The sum of energy times price, rounded once. Positive is billed."""
    return _rounded(int(_products(watts, price, percent).sum()), _TO_CENTS)


def decimals(value: int, places: int) -> str:
    """With two decimals, and as many more as it takes."""
    whole, _, fraction = amounts.fixed(value, places).partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def exact_eur(watts: Ints, price: Ints, percent: Ints) -> list[str]:
    """Each quarter-hour's amount, with all its decimals."""
    return [decimals(25 * each, prices.PLACES + 10) for each in _products(watts, price, percent)]


@dataclass(frozen=True)
class Bill:
    short_wh: int
    short_cents: int
    long_wh: int
    long_cents: int
    penalty_cents: int  # the part of the two lines that the repricing adds


def bill(watts: Ints, price: Ints, percent: Ints) -> Bill:
    """The two lines of an invoice (8.3.2)."""
    short, long = np.maximum(watts, 0), np.minimum(watts, 0)
    short_cents, long_cents = cents(short, price, percent), cents(long, price, percent)
    plain = cents(short, price) + cents(long, price)
    return Bill(series.wh(short), short_cents, series.wh(long), long_cents, short_cents + long_cents - plain)


def vat(net_cents: int, hundredths_of_percent: int) -> int:
    return _rounded(net_cents * hundredths_of_percent, 10_000)
