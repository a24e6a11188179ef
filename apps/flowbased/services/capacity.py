"""A day's domains: each hour's own, or a fallback (Flow-Based 4.2 and 4.5)."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed
from apps.flowbased import parameters
from apps.flowbased.models import Adjustment, Constraint, HourResult, Source
from apps.flowbased.rules import borders, domains, fallbacks, hours, presolve, units
from apps.flowbased.rules.borders import Borders
from apps.flowbased.rules.domains import NOISE_MW, Domain, Label, Unusable
from apps.flowbased.rules.solver import Floats
from apps.flowbased.services.branches import Branches
from apps.flowbased.services.inputs import Inputs, ptdf_matrix
from apps.flowbased.services.load_flows import LoadFlows
from apps.runs.services.registry import Progress


@dataclass
class Hour:
    """An hour's final domain. Every margin here is what the long-term nominations leave."""

    start: datetime
    source: Source
    borders: Borders
    full: Domain
    is_presolved: NDArray[np.bool_]
    limits: Floats
    replaced: Domain  # overloaded by the long-term rights
    excluded: Domain  # under the threshold
    precongested: int
    vertices: Floats | None  # where the inclusion of long-term rights has found them
    totals: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    reference_margins: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.domain = self.full.only(self.is_presolved)

    @property
    def initial(self) -> Domain:
        """The presolved domain without nominations."""
        return self.domain.seen_from(-self.borders.nominated)


class Capacity:
    def __init__(self, inputs: Inputs, earlier_runs: list[int]) -> None:
        self.inputs, self._earlier_runs = inputs, earlier_runs
        self._branches, self._load_flows = Branches(inputs), LoadFlows(inputs)
        self._own: dict[datetime, Hour | None] = {}
        self._faults: dict[datetime, str] = {}

    def day(self, progress: Progress) -> list[Hour]:
        inputs = self.inputs
        for number, start in enumerate(inputs.hours):
            if number % 6 == 0:
                progress(number * 60 // len(inputs.hours), "Calculating the domains")
            self.own(start)
        known = [start for start in inputs.hours if self.own(start) or start in self._faults]
        found, left_out = [], []
        for start in inputs.hours:
            if hour := self.own(start):
                found.append(hour)
                self._simulate_spanning(hour)
            elif inputs.is_awaited(start) or (known and known[0] <= start <= known[-1]):
                self._faults.setdefault(start, "No domain, flows or grid model was loaded for this hour.")
                inputs.flag(start, "no_domain", self._faults[start])
                if hour := self._spanned(start) or self._default(start):
                    found.append(hour)
                else:
                    detail = "The hour can't be spanned, and has no long-term rights for default parameters."
                    inputs.flag(start, "no_fallback", detail)
            else:
                left_out.append(hours.name(start)[11:16])
        if not found:
            causes = [
                f"{hours.name(start)}: {self._faults[start]}"
                for start in inputs.hours
                if start in self._faults
            ]
            advice = (
                "Load flowbased_domains, flowbased_flows or a grid model, or "
                "flowbased_borders for default parameters."
            )
            raise PortalError("\n".join([f"No hour of {inputs.day} has a usable domain.", *causes, advice]))
        if left_out:
            detail = f"Nothing was loaded for the hours from {listed(left_out, 25)}, so they are left out."
            inputs.flag(str(inputs.day), "missing_hours", detail)
        return found

    def own(self, start: datetime) -> Hour | None:
        if start not in self._own:
            try:
                self._own[start] = self._loaded(start) or self._calculated(start)
            except Unusable as fault:
                self._own[start], self._faults[start] = None, str(fault)
        return self._own[start]

    def _loaded(self, start: datetime) -> Hour | None:
        rows = self.inputs.at(Constraint, start)
        if not rows:
            return None
        hubs, ptdf = ptdf_matrix(rows)
        ram = np.array([row.ram_w for row in rows]) / units.W_PER_MW
        final = Domain(hubs, tuple(Label(row.cnec) for row in rows), ptdf, ram)
        if self.inputs.at(Adjustment, start):
            self.inputs.flag(
                start, "not_applied", "The hour's domain was loaded as final, so it takes no adjustments."
            )
        return self._finish(
            start, Source.LOADED, final.seen_from(-self.inputs.borders(start, hubs).nominated)
        )

    def _calculated(self, start: datetime) -> Hour | None:
        load_flow = self._load_flows.of(start)
        if load_flow is None:
            return None
        hour = self._finish(start, Source.CALCULATED, *self._branches.constraints(start, load_flow))
        hour.totals = load_flow.totals
        return hour

    def _finish(
        self, start: datetime, source: Source, initial: Domain, excluded: Domain | None = None
    ) -> Hour:
        """From a domain at zero exchanges: external limits, long-term rights, nominations, presolve."""
        inputs, hubs = self.inputs, initial.hubs
        initial, rights = self._branches.with_external_limits(start, initial), inputs.borders(start, hubs)
        domains.limits(initial)
        if strangers := [hub for hub in inputs.border_hubs(start) if hub not in hubs]:
            detail = f"The borders of {listed(strangers)} are left out, since the domain has no such hub."
            inputs.flag(start, "unknown_hub", detail)
        if not rights.pairs:
            detail = "The hour has no borders, so it has no ATCs, and every two hubs count as neighbours."
            inputs.flag(start, "no_borders", detail)
        # A loaded domain is final: it need only hold the rights that its nominations have left.
        taken, owed = (
            (rights.nominated, rights.remaining())
            if source == Source.LOADED
            else (0 * rights.nominated, rights)
        )
        before = initial.seen_from(taken)
        overloaded = (owed.uncovered(before) > 0) & owed.lta.any()
        full, vertices = borders.included(before, owed) if overloaded.any() else (before, None)
        if overloaded.any():
            names = listed(label.name for label in before.only(overloaded).labels)
            detail = (
                f"The long-term rights would overload {names}, so the domain is enlarged (Flow-Based 4.2.7)."
            )
            inputs.flag(start, "lta_included", detail)
        full = full.seen_from(rights.nominated - taken)
        if negative := [label.name for label in full.only(full.ram < -NOISE_MW).labels]:
            inputs.flag(
                start, "precongested", f"Without any trade, the margin is negative on {listed(negative)}."
            )
        return Hour(
            start,
            source,
            rights,
            full,
            is_presolved=presolve.presolved(full),
            limits=domains.limits(full),
            replaced=initial.only(overloaded).seen_from(rights.nominated),
            excluded=(excluded or Domain.of(hubs, [])).seen_from(rights.nominated),
            precongested=int((initial.ram < -NOISE_MW).sum()),
            vertices=None if vertices is None else vertices - (rights.nominated - taken),
        )

    def _nearest(self, start: datetime, step: int, reach: int) -> Hour | None:
        candidates = (self.own(start + hours.HOUR * step * distance) for distance in range(1, reach + 1))
        return next(filter(None, candidates), None)

    def _spanned(self, start: datetime) -> Hour | None:
        most = self.inputs.get(parameters.SPANNING_HOURS)
        before, after = self._nearest(start, -1, most), self._nearest(start, 1, most)
        if before is None or after is None or after.start - before.start > hours.HOUR * (most + 1):
            return None
        owners = sorted({label.tso for each in (before, after) for label in each.domain.labels})
        margins = self._spanning_margins(owners)
        try:
            hour = self._finish(
                start, Source.SPANNING, fallbacks.spanned(before.initial, after.initial, margins)
            )
        except Unusable as fault:
            self.inputs.flag(start, "spanning_failed", str(fault))
            return None
        detail = (
            f"The domain is the intersection of those of {hours.name(before.start)} and "
            f"{hours.name(after.start)}, "
            f"less spanning margins of up to {max(margins.values(), default=0):.1f} MW (Flow-Based 4.5)."
        )
        self.inputs.flag(start, "spanning", detail)
        return hour

    def _spanning_margins(self, owners: list[str]) -> dict[str, float]:
        past = defaultdict(list)
        for found in HourResult.objects.filter(run__in=self._earlier_runs).values_list(
            "reference_margins", flat=True
        ):
            for tso, mw in found.items():
                past[tso].append(mw)
        covers, margins = float(self.inputs.get(parameters.SPANNING_COVERS)), {}
        for tso in owners:
            stated = self.inputs.parameters.find(parameters.SPANNING_MARGIN, self.inputs.day, tso)
            margins[tso] = (
                fallbacks.percentile(past[tso] or [0.0], covers) if stated is None else float(stated)
            )
        return margins

    def _simulate_spanning(self, hour: Hour) -> None:
        """Only within the day, so that what a run stores doesn't hang on a fallback's look at other days."""
        neighbours = (hour.start - hours.HOUR, hour.start + hours.HOUR)
        before, after = (self.own(start) if start in self.inputs.hours else None for start in neighbours)
        if before and after:
            found = fallbacks.reference_margins(before.initial, hour.initial, after.initial)
            hour.reference_margins = {tso: round(mw, 3) for tso, mw in found.items()}

    def _default(self, start: datetime) -> Hour | None:
        hubs = self.inputs.border_hubs(start)
        if not hubs:
            return None
        hour = self._finish(start, Source.DEFAULT, fallbacks.default(self.inputs.borders(start, hubs)))
        detail = "Each hub may export and import its long-term rights plus the stated extra (Flow-Based 4.5)."
        self.inputs.flag(start, "default_parameters", detail)
        return hour
