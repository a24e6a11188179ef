"""An hour's stored domain: its slices, and a set of net positions tried against it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.core.services.parameters import Parameters
from apps.flowbased import parameters
from apps.flowbased.models import BorderResult, ConstraintResult, HourResult, HubResult, Status
from apps.flowbased.rules import exchanges, shapes, units
from apps.flowbased.rules.borders import Borders
from apps.flowbased.rules.domains import Domain, Label, Probe
from apps.flowbased.rules.solver import Floats


@dataclass(frozen=True, eq=False)
class Line:
    """Where a constraint cuts the slice: normal · point <= offset."""

    constraint: ConstraintResult
    normal: Floats
    offset: float
    is_edge: bool


@dataclass(frozen=True, eq=False)
class Slice:
    across: int
    up: int
    balancing: int | None  # None in a region of two hubs
    through: Floats
    polygon: Floats
    outline: Floats  # of the whole domain, whatever the other hubs do
    long_term: Floats  # likewise, of the rights that are not nominated
    lines: list[Line]


class StoredHour:
    def __init__(self, result: HourResult) -> None:
        self.result, self.hubs = result, tuple(result.hubs)
        own = {"run": result.run_id, "start": result.start}
        self.constraints = list(ConstraintResult.objects.filter(**own, status=Status.PRESOLVED))
        self.hub_rows = list(HubResult.objects.filter(**own))
        self.border_rows = list(BorderResult.objects.filter(**own))
        self.domain = Domain.of(
            self.hubs, [(Label(row.name), row.ptdfs, row.ram_w / units.W_PER_MW) for row in self.constraints]
        )

    @cached_property
    def market_point(self) -> Floats | None:
        if self.result.welfare_cents is None:
            return None
        return np.array([row.net_position_w for row in self.hub_rows]) / units.W_PER_MW

    @property
    def rights(self) -> Borders:
        rows = [row for row in self.border_rows if row.lta_w is not None]
        left = np.array([(row.lta_w or 0) - (row.ltn_w or 0) for row in rows]) / units.W_PER_MW
        return Borders(self.hubs, tuple((row.source, row.sink) for row in rows), left, 0 * left, 0 * left)

    def faults(self, net_positions: Floats) -> list[str]:
        run = self.result.run
        tolerance = Parameters(run.revision).get(parameters.TOLERANCE, run.period)
        return exchanges.faults(self.domain, net_positions, float(tolerance))

    def slice(self, across: int, up: int, balancing: int | None, through: Floats | None) -> Slice:
        """Through the given net positions, or else the market's, or else zero."""
        count = len(self.hubs)
        through = next(each for each in (through, self.market_point, np.zeros(count)) if each is not None)
        # The stored margins are rounded to the W, which must not empty a domain that is flat.
        roomy = Domain(self.hubs, self.domain.labels, self.domain.ptdf, self.domain.ram + 1e-5)
        outline = shapes.outline(Probe(roomy).furthest, count, across, up)
        if balancing is None:
            polygon, normals, offsets = outline, self.domain.ptdf[:, [across, up]], self.domain.ram
        else:
            normals, offsets = shapes.plane(self.domain, through, across, up, balancing)
            polygon = shapes.clipped(outline, normals, offsets)
        lines = [
            Line(row, normal, offset, int((polygon @ normal > offset - 0.01).sum()) > 1)
            for row, normal, offset in zip(self.constraints, normals, offsets, strict=True)
            if abs(normal).max() > 1e-9
        ]
        long_term = shapes.outline(self.rights.furthest, count, across, up)
        return Slice(across, up, balancing, through, polygon, outline, long_term, lines)
