"""The price of containment and unintended energy (FSkar article 8), exact until its one rounding."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.core.rules.amounts import Ints, divide

PLACES = 4  # of the prices that TSOs send, in EUR/MWh
PER_CENT = 10 ** (PLACES - 2)
ABSENT = np.iinfo(np.int64).min

Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class Slope:
    dead_band_uhz: int
    cap_uhz: int
    cents_per_mhz: int


@dataclass(frozen=True)
class BlockPrice:
    """A fraction for each quarter-hour. Its denominator is 0 where the block has no price at all."""

    numerator: Ints
    denominator: Ints
    from_imbalance: Bools


@dataclass(frozen=True)
class Prices:
    """Cents per MWh, each rounded from its exact value. `reference` also settles exempt HVDC links."""

    reference: Ints
    component: Ints
    settlement: Ints
    weighted_by_k: Bools


def area_price(day_ahead: Ints, weight: Ints) -> Ints:
    """The mean of an area's day-ahead prices, by the weights of its TSO (8(2)(a)(ii)). A row per zone."""
    weights = np.where(day_ahead == ABSENT, 0, weight).astype(object)
    total = weights.sum(axis=0)
    mean = divide((weights * day_ahead.astype(object)).sum(axis=0), np.maximum(total, 1))
    return np.where(total == 0, ABSENT, mean)


def block_price(k: Ints, day_ahead: Ints, short: Ints, long: Ints) -> BlockPrice:
    """Day-ahead prices weighted by K (8(2)(a)(i)), or else the mean imbalance price (iii). A row per area."""
    from_imbalance = (day_ahead == ABSENT).all(axis=0)
    short, long = np.where(short == ABSENT, long, short), np.where(long == ABSENT, short, long)
    first, second = (np.where(from_imbalance, each, day_ahead) for each in (short, long))
    known = first != ABSENT
    weights = known * k[:, np.newaxis]
    weights = np.where(weights.any(axis=0), weights, known)
    doubled = np.where(known, first, 0) + np.where(known, second, 0)
    return BlockPrice((weights * doubled).sum(axis=0), 2 * weights.sum(axis=0), from_imbalance)


def frequency_component(deviation_uhz: Ints, split: Bools, slope: Slope) -> Ints:
    """In thousandths of a cent per MWh. Low frequency makes energy dear (8(2)(b)), unless split (8(3))."""
    beyond = np.maximum(np.minimum(np.abs(deviation_uhz), slope.cap_uhz) - slope.dead_band_uhz, 0)
    return np.where(split, 0, -np.sign(deviation_uhz) * beyond * slope.cents_per_mhz)


def settle(blocks: Sequence[BlockPrice], energy: Ints, k: Ints, component: Ints) -> Prices:
    """`energy` has a row per block: its summed containment and unintended energy (8(2)(a))."""
    by_k: Bools = np.abs(energy).sum(axis=0) == 0
    fallback = k if k.any() else np.ones_like(k)
    weights = np.where(by_k, fallback[:, np.newaxis], np.abs(energy)).astype(object)
    top, bottom = np.zeros(len(by_k), dtype=object), np.ones(len(by_k), dtype=object)
    for block, weight in zip(blocks, weights, strict=True):
        common = np.gcd(block.numerator, block.denominator)
        numerator, denominator = (each // common for each in (block.numerator, block.denominator))
        top = top * denominator.astype(object) + weight * numerator.astype(object) * bottom
        bottom = bottom * denominator.astype(object)
    bottom = bottom * weights.sum(axis=0) * PER_CENT
    return Prices(
        reference=divide(top, bottom),
        component=divide(component, 1000),
        settlement=divide(top * 1000 + component.astype(object) * bottom, bottom * 1000),
        weighted_by_k=by_k,
    )
