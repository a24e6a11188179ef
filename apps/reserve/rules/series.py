"""Quarter-hour values in which some may be missing."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from apps.core.rules import quarters
from apps.core.rules.amounts import Ints

Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class Series:
    start: datetime
    values: Ints  # 0 where not known
    known: Bools

    def cut(self, start: datetime, count: int) -> "Series":
        return self.pick(start, np.arange(count) + quarters.count(self.start, start))

    def pick(self, start: datetime, at: Ints) -> "Series":
        """The values at these positions, as a series from `start`. What lies outside is not known."""
        inside = (at >= 0) & (at < len(self.values))
        values, known = np.zeros(len(at), dtype=np.int64), np.zeros(len(at), dtype=bool)
        values[inside], known[inside] = self.values[at[inside]], self.known[at[inside]]
        return Series(start, values, known)

    def between(self, start: datetime, end: datetime) -> "Series":
        return self.cut(start, quarters.count(start, end))

    def name(self, chosen: Bools) -> str:
        return quarters.ranges([self.start + quarters.QUARTER * int(at) for at in np.flatnonzero(chosen)])

    @property
    def gaps(self) -> str:
        return self.name(~self.known)

    def listed(self) -> list[int | None]:
        return [int(value) if known else None for value, known in zip(self.values, self.known, strict=True)]


def overlap(start: datetime, count: int, first: datetime, end: datetime) -> slice:
    """The places of [first, end) among `count` quarter-hours from `start`."""
    low, high = (min(max(quarters.count(start, each), 0), count) for each in (first, end))
    return slice(low, max(low, high))


def add(total: Ints, start: datetime, values: Ints, first: datetime) -> None:
    """Adds the values from `first` to the total from `start`, as far as they meet."""
    end, last = start + quarters.QUARTER * len(total), first + quarters.QUARTER * len(values)
    total[overlap(start, len(total), first, last)] += values[overlap(first, len(values), start, end)]
