"""Exact arithmetic on whole Wh and cents."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]

PERCENT_PLACES = 6
HUNDRED_PERCENT = 100 * 10**PERCENT_PLACES


def _unbounded(values: ArrayLike) -> np.ndarray:
    """Python integers, whose products can't overflow."""
    return np.asarray(values, dtype=np.int64).astype(object)


def divide(numerator: ArrayLike, denominator: ArrayLike) -> Ints:
    """A quotient of integers of any size, half away from zero. The denominator is positive."""
    top, bottom = np.asarray(numerator, dtype=object), np.asarray(denominator, dtype=object)
    size = (2 * abs(top) + bottom) // (2 * bottom)
    return np.where(top < 0, -size, size).astype(np.int64)


def multiply(left: ArrayLike, right: ArrayLike, divisor: int) -> Ints:
    """left × right / divisor, rounded once, half away from zero."""
    return divide(_unbounded(left) * _unbounded(right), divisor)


def round_half_away(values: NDArray[np.float64]) -> Ints:
    """Rounds calculated energy. A millionth absorbs the binary error of a value that is exactly a half."""
    return (np.sign(values) * np.floor(np.abs(values) + 0.5 + 1e-6)).astype(np.int64)


def split(totals: ArrayLike, weights: ArrayLike) -> Ints:
    """Splits each total by largest remainder, so that its parts add up to it exactly.

    `weights` has a row per share and a column per total. A tie goes to the earlier row, and a negative
    total mirrors the positive one.
    """
    signed, shares = np.asarray(totals, dtype=np.int64), _unbounded(weights)
    sizes, sums = _unbounded(np.abs(signed)), shares.sum(axis=0)
    if (shares < 0).any() or ((sums == 0) & (sizes != 0)).any():
        raise ValueError("A total needs weights that are not negative and not all zero.")
    divisors = np.where(sums == 0, 1, sums)
    parts, remainders = shares * sizes // divisors, shares * sizes % divisors
    ranks = np.argsort(np.argsort(-remainders, axis=0, kind="stable"), axis=0)
    parts = parts + (ranks < sizes - parts.sum(axis=0))
    return parts.astype(np.int64) * np.sign(signed)


def spread(total: int, parts: int) -> Ints:
    """An even split, the earlier parts taking what is left over."""
    return split([total], np.ones((parts, 1), dtype=np.int64))[:, 0]


def fixed(value: int, places: int) -> str:
    """Writes a scaled integer: fixed(-1500, 3) is '-1.500'."""
    whole, fraction = divmod(abs(int(value)), 10**places)
    return f"{'-' if value < 0 else ''}{whole}" + (f".{fraction:0{places}d}" if places else "")


def trimmed(value: int, places: int) -> str:
    """As `fixed`, without trailing zeros."""
    return fixed(value, places).rstrip("0").rstrip(".") if places else str(value)


def kwh(wh: int) -> str:
    return fixed(wh, 3)


def eur(cents: int) -> str:
    return fixed(cents, 2)


def percent(value: int) -> str:
    return trimmed(value, PERCENT_PLACES)
