"""Adds up profiled points: one K per point and period, summed per day before any hour is expanded."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np

from apps.core.rules import calendar
from apps.core.rules.amounts import Ints, round_half_away
from apps.core.rules.gasdays import GasMonth
from apps.metering.rules.points import PROFILES
from apps.profiling.rules import keys, periods
from apps.profiling.rules.keys import Floats, Matrix, Norms
from apps.profiling.rules.periods import Basis, Intervals, Stretches, stamp


@dataclass(frozen=True)
class Terms:
    """What holds on a delivery day, and then serves for the whole of each point's period."""

    matrices: tuple[Matrix, ...]
    summer_months: frozenset[int]
    heating_share: float
    cap_days: int

    def matrix(self, profile: str) -> Matrix | None:
        return next((each for each in self.matrices if each.profile == profile), None)


@dataclass(frozen=True)
class Points:
    """A slice of the register. `id` and `changes` are sorted, and profiles are positions in PROFILES."""

    id: Ints
    profile: Ints
    estimate: Floats
    changes: Ints  # stamps
    changed_to: Ints
    supplies: Stretches  # within the month; the owner is the curve that they count for
    readings: Intervals

    def profile_on(self, points: Ints, days: Ints) -> Ints:
        profiles = self.profile[np.searchsorted(self.id, points)]
        latest = np.searchsorted(self.changes, stamp(points, days), side="right") - 1
        changed = latest >= np.searchsorted(self.changes, stamp(points, 0))
        profiles[changed] = self.changed_to[latest[changed]]
        return profiles


@dataclass
class Gaps:
    """What the sums lack or had to assume. Points are given with their owner."""

    temperatures: set[date] = field(default_factory=set)
    matrices: dict[str, date] = field(default_factory=dict)
    without_estimate: set[int] = field(default_factory=set)
    estimated: Counter[int] = field(default_factory=Counter)  # how many points, per owner
    without_norm: set[tuple[int, int]] = field(default_factory=set)


class Sums:
    """Takes the register slice by slice, and gives each owner's curve."""

    def __init__(
        self,
        month: GasMonth,
        owners: int,
        temperatures: Mapping[date, int],
        terms_on: Callable[[date], Terms],
    ) -> None:
        self.month, self.temperatures, self.gaps = month, temperatures, Gaps()
        self.epochs = [(terms, list(days)) for terms, days in groupby(month.days, key=terms_on)]
        self.factors = np.zeros((len(keys.WITH_MATRIX), owners, len(month.days)))

    def add(self, points: Points) -> None:
        if not len(points.supplies.point):
            return
        changes = [stamp(points.id, days[0].toordinal()) for _, days in self.epochs[1:]]
        whole = periods.cut(
            points.supplies, np.concatenate([points.readings.stamps, points.changes, *changes])
        )
        estimated = []
        for terms, days in self.epochs:
            within = (whole.start >= days[0].toordinal()) & (whole.start <= days[-1].toordinal())
            part = Stretches(*(column[within] for column in vars(whole).values()))
            estimates = points.estimate[np.searchsorted(points.id, part.point)]
            month = self.month.first.toordinal()
            chosen = periods.choose(points.readings, part.point, part.start, estimates, month, terms.cap_days)
            self.gaps.without_estimate.update(part.point[np.isnan(chosen.wh)].tolist())
            estimated.append(stamp(part.point, part.owner)[chosen.basis == Basis.ESTIMATE])
            profiles = points.profile_on(part.point, part.start)
            for code in np.unique(profiles):
                for name, share in keys.components(PROFILES[code], terms.heating_share).items():
                    self._add(terms, name, share, part, chosen, np.flatnonzero(profiles == code))
        owners, counts = np.unique(np.unique(np.concatenate(estimated)) % periods.DAYS, return_counts=True)
        self.gaps.estimated.update(dict(zip(owners.tolist(), counts.tolist(), strict=True)))

    def _add(
        self, terms: Terms, name: str, share: float, part: Stretches, chosen: periods.Periods, at: Ints
    ) -> None:
        matrix = terms.matrix(name)
        if matrix is None:
            self.gaps.matrices.setdefault(name, date.fromordinal(int(part.start[at].min())))
            return
        starts, ends = chosen.start[at], chosen.end[at]
        first, end = date.fromordinal(int(starts.min())), date.fromordinal(int(ends.max()))
        norms = Norms(first, matrix.keys(calendar.days(first, end), self.temperatures, terms.summer_months))
        self.gaps.temperatures.update(norms.lacking(starts, ends))
        norm, wh = norms.of(starts, ends), np.nan_to_num(chosen.wh[at]) * share
        lost = at[(norm == 0) & (wh != 0)]
        self.gaps.without_norm.update(zip(part.point[lost].tolist(), part.owner[lost].tolist(), strict=True))
        k = np.divide(wh, norm, out=np.zeros(len(at)), where=norm != 0)

        # Stretches with the same owner and days are summed first: they are few, whatever the points.
        size, origin = len(self.month.days) + 1, self.month.first.toordinal()
        shapes, shape = np.unique(
            (part.owner[at] * size + part.start[at] - origin) * size + part.end[at] - origin,
            return_inverse=True,
        )
        days = np.arange(size - 1)
        covered = (days >= (shapes // size % size)[:, None]) & (days < (shapes % size)[:, None])
        totals = np.bincount(shape, weights=k)[:, None] * covered
        np.add.at(self.factors[keys.WITH_MATRIX.index(name)], shapes // size**2, totals)

    def as_plain(self) -> dict[str, Any]:
        """What has been added, for JSON, which keeps every bit of a float."""
        gaps = self.gaps
        return {
            "factors": self.factors.tolist(),
            "temperatures": sorted(day.toordinal() for day in gaps.temperatures),
            "matrices": {name: day.toordinal() for name, day in gaps.matrices.items()},
            "without_estimate": sorted(gaps.without_estimate),
            "estimated": sorted(gaps.estimated.items()),
            "without_norm": sorted(gaps.without_norm),
        }

    def absorb(self, other: Mapping[str, Any]) -> None:
        """Adds another slice's `as_plain`."""
        gaps = self.gaps
        self.factors += np.array(other["factors"])
        gaps.temperatures.update(map(date.fromordinal, other["temperatures"]))
        gaps.matrices = {
            name: date.fromordinal(day) for name, day in other["matrices"].items()
        } | gaps.matrices
        gaps.without_estimate.update(other["without_estimate"])
        gaps.estimated.update(dict(other["estimated"]))
        gaps.without_norm.update((point, owner) for point, owner in other["without_norm"])

    def curves(self) -> Ints:
        """Each owner's hours, rounded to the Wh once."""
        wh = np.zeros((self.factors.shape[1], len(self.month.hours)))
        day_of_hour = self.month.by_hour(np.arange(len(self.month.days)))
        for name, factors in zip(keys.WITH_MATRIX, self.factors, strict=True):
            daily = np.concatenate([self._keys(terms, name, days) for terms, days in self.epochs])
            lacking = np.isnan(daily[:, 0]) & factors.any(axis=0)
            self.gaps.temperatures.update(np.array(self.month.days)[lacking])
            wh += self.month.by_hour(factors) * np.nan_to_num(daily)[day_of_hour, self.month.ordinary_hours]
        return round_half_away(wh)

    def _keys(self, terms: Terms, name: str, days: list[date]) -> Floats:
        matrix = terms.matrix(name)
        return (
            matrix.keys(days, self.temperatures, terms.summer_months) if matrix else np.zeros((len(days), 24))
        )
