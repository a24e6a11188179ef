"""The three energies of an area's exchange (FSkar article 7), and what they are worth.

Energy is counted in ticks of 1/12,000 Wh, in which every term is a whole number. Exports are positive.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apps.core.rules import amounts
from apps.core.rules.amounts import Ints

TICKS_PER_WH = 12_000
TICKS_PER_MWH = TICKS_PER_WH * 10**6


@dataclass(frozen=True)
class Energies:
    """The last axis is the quarter-hour."""

    scheduled: Ints
    containment: Ints
    ramping: Ints
    unintended: Ints

    @property
    def priced(self) -> Ints:
        """Ramping is settled at zero (article 8(1))."""
        return self.containment + self.unintended


def energies(k_kw_per_hz: ArrayLike, deviation_uhz: Ints, schedule_w: Ints, measured_wh: Ints) -> Energies:
    """`schedule_w` has one more quarter-hour at each end, since a ramp starts five minutes early."""
    before, present, after = schedule_w[..., :-2], schedule_w[..., 1:-1], schedule_w[..., 2:]
    scheduled = present * (TICKS_PER_WH // 4)
    containment = -np.multiply.outer(k_kw_per_hz, deviation_uhz) * (TICKS_PER_WH // 4000)
    ramping = (before + after - 2 * present) * (TICKS_PER_WH // 48)
    unintended = measured_wh * TICKS_PER_WH - scheduled - containment - ramping
    return Energies(scheduled, containment, ramping, unintended)


def on_link(schedule_w: Ints, measured_wh: Ints) -> Ints:
    """An HVDC link has no K factor, so all that it carries beyond its schedule and ramps is unintended."""
    return energies(0, np.zeros_like(measured_wh), schedule_w, measured_wh).unintended


def exemption(ticks: Ints, reference: Ints, settlement: Ints) -> np.ndarray:
    """What takes a link's energy from the settlement price to the reference price (8(2)(b)(viii))."""
    return worth(ticks, reference - settlement)


def worth(ticks: Ints, cents_per_mwh: Ints) -> np.ndarray:
    """Each quarter-hour's exact amount, in cents times TICKS_PER_MWH. Positive is paid to the area."""
    return ticks.astype(object) * cents_per_mwh.astype(object)


def cents(exact: ArrayLike) -> Ints:
    return amounts.divide(exact, TICKS_PER_MWH)


def kwh(ticks: ArrayLike) -> Ints:
    return amounts.multiply(ticks, 1, TICKS_PER_WH * 1000)
