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
        """What lies outside this series is not known."""
        at = np.arange(count) + quarters.count(self.start, start)
        inside = (at >= 0) & (at < len(self.values))
        values, known = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=bool)
        values[inside], known[inside] = self.values[at[inside]], self.known[at[inside]]
        return Series(start, values, known)

    def between(self, start: datetime, end: datetime) -> "Series":
        return self.cut(start, quarters.count(start, end))

    def name(self, chosen: Bools) -> str:
        return quarters.ranges([self.start + quarters.QUARTER * int(at) for at in np.flatnonzero(chosen)])

    @property
    def gaps(self) -> str:
        return self.name(~self.known)

    def at(self, position: int) -> int | None:
        return int(self.values[position]) if self.known[position] else None


def overlap(start: datetime, count: int, first: datetime, end: datetime) -> slice:
    """The places of [first, end) among `count` quarter-hours from `start`."""
    low, high = (min(max(quarters.count(start, each), 0), count) for each in (first, end))
    return slice(low, max(low, high))
