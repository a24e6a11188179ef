"""Capacity on borders: the long-term domain, its inclusion, and the ATCs that a domain leaves."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

from apps.flowbased.rules import shapes
from apps.flowbased.rules.domains import NOISE_MW, Domain, Label, Origin, reduced
from apps.flowbased.rules.solver import Floats

Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Borders:
    """An hour's borders, with an entry for each direction. Figures are in MW."""

    hubs: tuple[str, ...]
    pairs: tuple[Pair, ...]
    lta: Floats
    ltn: Floats
    extra: Floats  # the n of "LTA + n" (4.5)

    @property
    def incidence(self) -> Floats:
        """The net positions of 1 MW in each direction: a row per direction, a column per hub."""
        return incidence(self.hubs, self.pairs)

    @property
    def undirected(self) -> list[Pair]:
        return sorted({(min(pair), max(pair)) for pair in self.pairs})

    @property
    def nominated(self) -> Floats:
        return self.ltn @ self.incidence

    def remaining(self) -> Self:
        """The rights that have not been nominated."""
        return replace(self, lta=self.lta - self.ltn, ltn=0 * self.ltn)

    def loads(self, domain: Domain) -> Floats:
        """The positive zone-to-zone PTDFs (4.6): a row per constraint, a column per direction."""
        loads = domain.ptdf @ self.incidence.T
        return np.where(loads > 1e-12, loads, 0.0)

    def furthest(self, direction: Floats) -> Floats:
        """The corner of the long-term domain that lies furthest that way."""
        return (self.lta * (self.incidence @ direction > 0)) @ self.incidence

    def corners(self) -> Floats:
        """The net positions where each border's rights are used in full, one way or the other."""
        rights = dict(zip(self.pairs, self.lta, strict=True))
        points = np.zeros((1, len(self.hubs)))
        for pair, step in zip(self.undirected, incidence(self.hubs, self.undirected), strict=True):
            ends = (rights.get(pair, 0.0), -rights.get(pair[::-1], 0.0))
            points = np.unique(np.vstack([points + end * step for end in ends]), axis=0)
        return points

    def most_flows(self, domain: Domain) -> Floats:
        """The most that the rights can load each constraint."""
        return self.loads(domain) @ self.lta

    def uncovered(self, domain: Domain) -> Floats:
        """By how much the long-term rights can overload each constraint (4.2.7)."""
        excess = self.most_flows(domain) - domain.ram
        return np.where(excess > NOISE_MW, excess, 0.0)


def incidence(hubs: tuple[str, ...], pairs: tuple[Pair, ...] | list[Pair]) -> Floats:
    rows = [[float(hub == source) - float(hub == sink) for hub in hubs] for source, sink in pairs]
    return np.array(rows).reshape(len(pairs), len(hubs))


def included(domain: Domain, borders: Borders) -> tuple[Domain, Floats | None]:
    """The smallest convex domain that also holds the long-term domain (4.2.7), and its vertices if it is new.

    Virtual constraints take the place of those that the rights would overload. Where the vertices can't be
    listed, those constraints are moved outwards instead. Many virtual constraints meet in each vertex, so
    once they are rounded, their intersections no longer give the vertices back.
    """
    excess = borders.uncovered(domain)
    if not excess.any():
        return domain, None
    kept, own = domain.only(excess == 0), shapes.vertices(domain)
    if own is not None and len(domain.hubs) > 2:
        points = np.vstack([own, borders.corners()])
        try:
            hull = scipy.spatial.ConvexHull(points[:, :-1])
            return kept.joined(_facets(points, hull.equations[:, :-1], kept)), points[np.sort(hull.vertices)]
        except scipy.spatial.QhullError:
            pass
    moved = domain.only(excess > 0)
    labels = tuple(Label(f"LTA {each.name}", Origin.VIRTUAL, each.tso) for each in moved.labels)
    return kept.joined(replace(moved, labels=labels, ram=moved.ram + excess[excess > 0])), None


def _facets(points: Floats, normals: Floats, known: Domain) -> Domain:
    """The facets of the hull of those points that are no known constraint."""
    normals = normals[np.unique(normals.round(7) + 0.0, axis=0, return_index=True)[1]]
    ptdf = np.column_stack([normals, np.zeros(len(normals))])
    rows = reduced(known.ptdf)
    sizes = np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
    new: list[tuple[Label, Floats, float]] = []
    for row in ptdf:
        parallel = abs(rows / sizes[:, None] - row[:-1]).max(axis=1) < 1e-7
        if not (parallel & (known.ram / sizes <= (points @ row).max() + 1e-3)).any():
            scaled = (row / np.ptp(row)).round(9)
            new.append((Label(f"LTA {len(new) + 1}", Origin.VIRTUAL), scaled, (points @ scaled).max()))
    return Domain.of(known.hubs, new)


@dataclass(frozen=True)
class Capacities:
    mw: NDArray[np.int64]  # for each direction
    iterations: int
    limiting: NDArray[np.bool_]  # the constraints that are left without margin


def available(domain: Domain, borders: Borders, first: Floats, stop_mw: float) -> Capacities:
    """Grows the exchanges from `first` by equal shares of each margin, as the pseudo-code of 4.6 does."""
    loads, shares = borders.loads(domain), max(len(borders.undirected), 1)
    margins, exchanges, iterations = np.maximum(domain.ram - loads @ first, 0.0), first.copy(), 0
    while True:
        allowed = np.divide(
            margins[:, None] / shares, loads, out=np.full(loads.shape, np.inf), where=loads > 0
        )
        step = allowed.min(axis=0)
        used = loads @ step
        exchanges, margins, iterations = exchanges + step, np.maximum(margins - used, 0.0), iterations + 1
        if used.max() <= stop_mw:
            # A margin that still shrinks by a share at each step is this small when the steps end.
            return Capacities(
                np.floor(exchanges + 1e-9).astype(np.int64), iterations, margins <= shares * stop_mw
            )


def shadow_atc(domain: Domain, borders: Borders, stop_mw: float) -> Capacities:
    """For the shadow auctions (4.6), on top of what is nominated."""
    return available(domain, borders, borders.lta - borders.ltn, stop_mw)


def intraday_atc(domain: Domain, borders: Borders, net_positions: Floats, stop_mw: float) -> Capacities:
    """The same iteration from the market's result (4.3), on top of that result."""
    return available(domain.seen_from(net_positions), borders, 0 * borders.lta, stop_mw)
