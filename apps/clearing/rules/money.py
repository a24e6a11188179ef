"""Imbalances, adjustment energy, and the split of the zone's penalties (Gas Code 2.3.3, 2.3.4).

An array has a row per primary supplier, in the order of their ids, and a column per hour or day.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.core.rules.gasdays import GasMonth

PRICE_PLACES = 6


@dataclass(frozen=True)
class Imbalances:
    hi: Ints
    ci: Ints
    di: Ints


def imbalances(month: GasMonth, nominated: Ints, allocated: Ints) -> Imbalances:
    hi = nominated - allocated
    return Imbalances(hi, month.running_sum(hi), month.by_day(hi))


def adjustment(price: Ints, di: Ints) -> Ints:
    """Cents, from a price in EUR/MWh. Positive is paid to the supplier."""
    return amounts.multiply(price, di, 10**PRICE_PLACES * 10**6 // 100)


class Basis(IntEnum):
    """What a penalty is split by: the first of these that any supplier has."""

    EXCESS = 0
    SAME_SIGN = 1
    ANY_SIGN = 2
    EQUAL = 3

    @property
    def label(self) -> str:
        return (
            "the excess over each supplier's tolerance",
            "the imbalances that have the zone's sign",
            "all imbalances, none having the zone's sign",
            "equal shares, no supplier having an imbalance",
        )[self]


@dataclass(frozen=True)
class Split:
    cents: Ints
    weights: Ints
    basis: Ints  # per column


def excess(imbalance: Ints, tolerance: Ints) -> Ints:
    return np.maximum(np.abs(imbalance) - tolerance, 0)


def with_the_zone(imbalance: Ints, zone: Ints) -> np.ndarray:
    return (np.sign(imbalance) == np.sign(zone)) & (zone != 0)


def _split(penalty: Ints, over: Ints, same_sign: Ints, any_sign: Ints) -> Split:
    candidates = np.array([over, same_sign, any_sign, np.ones_like(over)])
    basis = np.where(penalty == 0, Basis.EXCESS, candidates.any(axis=1).argmax(axis=0))
    weights = np.choose(basis, candidates)
    return Split(amounts.split(penalty, weights), weights, basis)


def split_by_excess(penalty: Ints, zone: Ints, imbalance: Ints, tolerance: Ints) -> Split:
    """HI hour by hour, or DI day by day, whatever the sign."""
    size = np.abs(imbalance)
    return _split(penalty, excess(imbalance, tolerance), size * with_the_zone(imbalance, zone), size)


def split_cumulative(month: GasMonth, penalty: Ints, zone: Ints, ci: Ints, tolerance: Ints) -> Split:
    """CI day by day, counting the hours in which a supplier's CI has the sign of the zone's."""
    counted, size = with_the_zone(ci, zone), np.abs(ci)
    return _split(penalty, *map(month.by_day, (excess(ci, tolerance) * counted, size * counted, size)))
