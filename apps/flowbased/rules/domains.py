"""A domain: the net positions that add up to zero and keep every constraint (Flow-Based 4.2.9)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from apps.core.rules.words import listed
from apps.flowbased.rules import solver
from apps.flowbased.rules.solver import Floats

NOISE_MW = 1e-6
FAR_MW = 1e8  # a net position that can pass this has no limit


class Unusable(Exception):
    """An hour's domain can't be made or used, for the reason given."""


class Origin(StrEnum):
    BRANCH = "branch"
    EXTERNAL = "external"
    VIRTUAL = "virtual"


@dataclass(frozen=True, slots=True)
class Label:
    """What a constraint is, and how its margin came about. Figures are in MW, where they are known."""

    name: str
    origin: Origin = Origin.BRANCH
    tso: str = ""
    branch: str = ""
    contingency: str = ""
    eic: str = ""
    location: str = ""
    remedial_actions: str = ""
    fmax: float | None = None
    fref: float | None = None  # at the reference programme
    f0: float | None = None  # at zero net positions
    frm: float | None = None
    fav: float | None = None
    amr: float | None = None
    no_min_ram: bool = False
    below_threshold: bool = False
    justification: str = ""


@dataclass(frozen=True, eq=False)
class Domain:
    hubs: tuple[str, ...]
    labels: tuple[Label, ...]
    ptdf: Floats  # a row per constraint, a column per hub
    ram: Floats

    @classmethod
    def of(cls, hubs: Sequence[str], rows: Sequence[tuple[Label, ArrayLike, float]]) -> Self:
        ptdf = np.array([row[1] for row in rows], dtype=np.float64).reshape(len(rows), len(hubs))
        return cls(
            tuple(hubs), tuple(row[0] for row in rows), ptdf, np.array([row[2] for row in rows], float)
        )

    def __len__(self) -> int:
        return len(self.labels)

    def only(self, chosen: ArrayLike) -> Self:
        at = np.arange(len(self))[np.asarray(chosen)]
        return replace(self, labels=tuple(self.labels[i] for i in at), ptdf=self.ptdf[at], ram=self.ram[at])

    def joined(self, other: "Domain") -> Self:
        """The intersection of two domains of the same hubs."""
        return replace(
            self,
            labels=self.labels + other.labels,
            ptdf=np.vstack([self.ptdf, other.ptdf]),
            ram=np.concatenate([self.ram, other.ram]),
        )

    def margins(self, net_positions: Floats) -> Floats:
        return self.ram - self.ptdf @ net_positions

    def seen_from(self, net_positions: Floats) -> Self:
        """What is left once these net positions are taken: the adjustment for nominations (4.2.8)."""
        return replace(self, ram=self.margins(net_positions))


def reduced(ptdf: Floats) -> Floats:
    """PTDFs with the last hub as the one that balances the others, which drops its column."""
    return ptdf[..., :-1] - ptdf[..., -1:]


def completed(positions: Floats) -> Floats:
    """Adds the last hub's net position to those of the others."""
    return np.concatenate([positions, -positions.sum(axis=-1, keepdims=True)], axis=-1)


class Probe:
    """Finds a domain's furthest point in one direction after another, each from the basis of the last."""

    def __init__(self, domain: Domain, reach: float = 10 * FAR_MW) -> None:
        self._columns = np.arange(len(domain.hubs) - 1, dtype=np.int32)
        far = np.full(len(self._columns), reach)
        rows = scipy.sparse.csc_array(reduced(domain.ptdf))
        self.highs = solver.Program(
            0 * far, -far, far, rows, np.full(len(domain), -np.inf), domain.ram
        ).loaded()

    def solve(self, direction: Floats) -> solver.Solution:
        self.highs.changeColsCost(len(self._columns), self._columns, -reduced(direction))
        return solver.run(self.highs)

    def furthest(self, direction: Floats) -> Floats:
        return completed(self.solve(direction).values)

    def add(self, ptdf: Floats, ram: float) -> None:
        self.highs.addRow(-np.inf, ram, len(self._columns), self._columns, reduced(ptdf))


def limits(domain: Domain) -> Floats:
    """Each hub's least and greatest net position (4.2.10). Says why, where a domain has none."""
    probe, unit = Probe(domain), np.eye(len(domain.hubs))
    try:
        found = np.array([[probe.furthest(sign * row) @ row for sign in (-1, 1)] for row in unit])
    except solver.Infeasible:
        names = listed(domain.labels[at].name for at in conflict(domain))
        raise Unusable(f"The domain is empty: no net positions satisfy {names}.") from None
    importers, exporters = (
        [domain.hubs[at] for at in np.flatnonzero(side)] for side in (abs(found) > FAR_MW).T
    )
    if importers or exporters:
        raise Unusable(
            f"The domain is unbounded: nothing limits the exports of {listed(exporters, 20)} "
            f"or the imports of {listed(importers, 20)}."
        )
    return found


def conflict(domain: Domain) -> list[int]:
    """Constraints that can't all hold: those that bind when every margin is widened by just enough."""
    width = len(domain.hubs) - 1
    least = solver.Program(
        cost=np.append(np.zeros(width), 1.0),
        low=np.append(np.full(width, -np.inf), 0.0),
        high=np.full(width + 1, np.inf),
        matrix=scipy.sparse.csc_array(np.column_stack([reduced(domain.ptdf), -np.ones(len(domain))])),
        row_low=np.full(len(domain), -np.inf),
        row_high=domain.ram,
    ).solve()
    return np.flatnonzero(abs(least.duals) > 1e-9).tolist()


def bilateral_maxima(domain: Domain) -> Floats:
    """The most that each hub can send to each other one while the rest stay at zero; NaN where none can."""
    maxima = np.full((len(domain.hubs),) * 2, np.nan)
    for source, sink in np.argwhere(~np.eye(len(domain.hubs), dtype=bool)):
        load = domain.ptdf[:, source] - domain.ptdf[:, sink]
        loaded, relieved = load > 1e-12, load < -1e-12
        most = np.min(domain.ram[loaded] / load[loaded], initial=np.inf)
        least = np.max(domain.ram[relieved] / load[relieved], initial=-np.inf)
        if least <= most + NOISE_MW and (domain.ram[~loaded & ~relieved] >= -NOISE_MW).all():
            maxima[source, sink] = most
    return maxima
