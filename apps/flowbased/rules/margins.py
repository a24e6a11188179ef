"""From a branch's limit and flow to its margin (Flow-Based 4.1 and 4.2.3 to 4.2.5). Figures are in MW."""

import math
from collections.abc import Sequence

import numpy as np

from apps.flowbased.rules.fallbacks import percentile
from apps.flowbased.rules.solver import Floats


def sensitivity(ptdf: Floats) -> float:
    """The largest zone-to-zone PTDF (4.1.1)."""
    return round(float(np.ptp(ptdf)), 9)


def is_significant(ptdf: Floats, threshold: float) -> bool:
    """50 MW of a 1,000 MW exchange is enough: the branch is at least at the threshold (4.1.1)."""
    return sensitivity(ptdf) >= threshold


def fmax(imax_a: float, kv: float) -> float:
    """With a power factor of 1 (4.1.3)."""
    return math.sqrt(3) * imax_a * kv / 1000


def frm(errors: Sequence[float], covered_percent: float) -> float:
    """The margin that covers that share of the differences between observed and predicted flows (4.1.8)."""
    return percentile([abs(error) for error in errors], covered_percent)


def ram(fmax: float, fref: float, frm: float, fav: float, amr: float = 0.0) -> float:
    return fmax - fref - frm - fav - amr


def amr(ram: float, fmax: float, least_share: float) -> float:
    """Negative where the margin at zero exchanges is under its share of Fmax (4.2.5)."""
    return min(0.0, ram - fmax * least_share)
