"""Which period's energy scales a point's profile on a day (Gas Code 4.4, 4.5).

Days are ordinals. A point and a day make one sortable number, so that each look-up is a binary search.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from apps.core.rules.amounts import Ints
from apps.metering.rules.points import FACTOR_PLACES, INDEX_PLACES
from apps.profiling.rules.keys import Floats

DAYS = 1 << 20  # more than any ordinal
YEAR = 365


def stamp(points: Ints, days: Ints | int) -> Ints:
    return points * DAYS + days


class Basis(IntEnum):
    CAR = 0  # the readings around the day
    CAP = 1  # the last readings, far enough apart
    ESTIMATE = 2


@dataclass(frozen=True)
class Readings:
    """In the order of point and day."""

    point: Ints
    day: Ints
    litres: Ints
    restart: Ints  # where the next interval starts: the index itself, or that of a new meter
    wrap: Ints  # the meter's capacity where the reading is flagged as a rollover, else 0
    factor: Ints
    pcs: Ints


@dataclass(frozen=True)
class Intervals:
    """The usable readings, each with the Wh since the usable one before it."""

    stamps: Ints
    wh: Floats


def intervals(readings: Readings, usable: NDArray[np.bool_]) -> Intervals:
    """A reading that can't be used yet still tells of a rollover or a new meter between two that can."""
    steps = readings.litres - np.roll(readings.restart, 1)
    steps[np.diff(readings.point, prepend=-1) != 0] = 0
    at = np.flatnonzero(usable)
    if not len(at):
        return Intervals(np.zeros(0, dtype=np.int64), np.zeros(0))
    since = np.concatenate([[0], at[:-1] + 1])
    end = at[-1] + 1
    litres = np.add.reduceat(steps[:end], since) + np.maximum.reduceat(readings.wrap[:end], since)
    scale = 10.0**FACTOR_PLACES
    wh = litres * (1000 / 10**INDEX_PLACES) * (readings.factor[at] / scale) * (readings.pcs[at] / scale)
    return Intervals(stamp(readings.point[at], readings.day[at]), wh)


@dataclass(frozen=True)
class Periods:
    start: Ints
    end: Ints
    wh: Floats  # NaN where the estimate is needed and lacking
    basis: Ints


def choose(
    known: Intervals, points: Ints, days: Ints, estimates: Floats, month: int, cap_days: int
) -> Periods:
    """For each point and day, the first that exists of the CAR's period, the CAP's and the year before M."""
    start, end = np.full(len(points), month - YEAR), np.full(len(points), month)
    wh, basis = estimates.copy(), np.full(len(points), Basis.ESTIMATE.value)
    first = np.searchsorted(known.stamps, stamp(points, 0))
    last = np.searchsorted(known.stamps, stamp(points + 1, 0)) - 1
    after = np.searchsorted(known.stamps, stamp(points, days), side="right")

    around = np.flatnonzero((after > first) & (after <= last))
    later = after[around]
    start[around], end[around] = known.stamps[later - 1] % DAYS, known.stamps[later] % DAYS
    wh[around], basis[around] = known.wh[later], Basis.CAR

    rest = np.flatnonzero((basis == Basis.ESTIMATE) & (last > first))
    earlier = np.searchsorted(known.stamps, known.stamps[last[rest]] - cap_days) - 1
    far_enough = earlier >= first[rest]
    rest, earlier = rest[far_enough], earlier[far_enough]
    if len(rest):
        start[rest], end[rest] = known.stamps[earlier] % DAYS, known.stamps[last[rest]] % DAYS
        bounds = np.column_stack([earlier + 1, last[rest] + 1]).ravel()
        wh[rest], basis[rest] = np.add.reduceat(np.append(known.wh, 0.0), bounds)[::2], Basis.CAP
    return Periods(start, end, wh, basis)


@dataclass(frozen=True)
class Stretches:
    """Runs of days `[start, end)` of points, in the order of point and day."""

    point: Ints
    start: Ints
    end: Ints
    owner: Ints


def cut(spans: Stretches, stamps: Ints) -> Stretches:
    """Divides the spans wherever one of the stamps falls inside."""
    own = stamp(spans.point, spans.start)
    inside = np.maximum(np.searchsorted(own, stamps, side="right") - 1, 0)
    cuts = stamps[(stamps > own[inside]) & (stamps < stamp(spans.point, spans.end)[inside])]
    starts = np.sort(np.concatenate([own, np.unique(cuts)]))
    span = np.searchsorted(own, starts, side="right") - 1
    ends = np.where(np.diff(span, append=-1) == 0, np.roll(starts, -1) % DAYS, spans.end[span])
    return Stretches(spans.point[span], starts % DAYS, ends, spans.owner[span])
