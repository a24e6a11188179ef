"""Gives each critical branch its flow and PTDFs for an hour: from a table, or from the grid models."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from apps.core.rules.amounts import HUNDRED_PERCENT
from apps.core.rules.words import listed
from apps.exchange.rules.problems import Findings
from apps.exchange.services import archive
from apps.flowbased import parameters
from apps.flowbased.models import Branch, GridModel, ReferenceFlow, RemedialAction, ShiftKey
from apps.flowbased.rules import shift_keys, ucte, units
from apps.flowbased.rules.domains import Unusable
from apps.flowbased.rules.grid import Action, Flow, Grid, Watched
from apps.flowbased.rules.solver import Floats
from apps.flowbased.services.inputs import Inputs, ptdf_matrix


@dataclass
class LoadFlow:
    hubs: tuple[str, ...]
    branches: list[Branch]
    flows: dict[str, Flow]  # by CNEC, at the reference programme
    reference: Floats  # that programme's net positions
    actions: dict[str, tuple[Action, ...]] = field(default_factory=dict)
    locations: dict[str, str] = field(default_factory=dict)
    totals: dict[str, tuple[float, float, float]] = field(default_factory=dict)


class LoadFlows:
    """Remembers the last grid, since one model often serves a whole day."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._models: list[GridModel] = []
        self._grid: Grid | None = None
        self._results: dict[str, dict[str, Flow]] = {}

    def of(self, hour: datetime) -> LoadFlow | None:
        branches = sorted(self.inputs.in_force(Branch, hour, lambda row: row.cnec), key=lambda row: row.cnec)
        if given := self.inputs.at(ReferenceFlow, hour):
            return self._from_table(hour, branches, given)
        if models := self.inputs.in_force(GridModel, hour, lambda row: row.id):
            return self._from_grid(hour, branches, self._merged(models))
        return None

    def _actions(self, hour: datetime) -> dict[str, tuple[Action, ...]]:
        found: dict[str, tuple[Action, ...]] = defaultdict(tuple)
        rows = self.inputs.in_force(RemedialAction, hour, lambda row: (row.cnec, row.element))
        for row in sorted(rows, key=lambda row: (row.element, row.kind)):
            found[row.cnec] += (Action(row.kind, row.element, (row.value or 0) / 10**6),)
        return dict(found)

    def _from_table(self, hour: datetime, branches: list[Branch], given: list[ReferenceFlow]) -> LoadFlow:
        hubs, ptdfs = ptdf_matrix(given)
        flows = {
            row.cnec: Flow(row.fref_w / units.W_PER_MW, ptdf) for row, ptdf in zip(given, ptdfs, strict=True)
        }
        if missing := [row.cnec for row in branches if row.cnec not in flows]:
            raise Unusable(f"flowbased_flows has no row for {listed(missing)}.")
        if idle := sorted(flows.keys() - {row.cnec for row in branches}):
            self.inputs.flag(
                hour, "not_in_force", f"These branches have flows, but are not in force: {listed(idle)}."
            )
        if self._actions(hour):
            detail = "Remedial actions need a grid model. The flows of flowbased_flows count as they are."
            self.inputs.flag(hour, "not_applied", detail)
        reference = self.inputs.reference_programme(hour, hubs)
        return LoadFlow(hubs, branches, flows, np.zeros(len(hubs)) if reference is None else reference)

    def _merged(self, models: list[GridModel]) -> Grid:
        """Where models share a node, an hour's goes before a day's, and a later one before an earlier."""
        models = sorted(models, key=lambda row: ((row.end or row.start) - row.start, -row.id))
        if self._grid is None or models != self._models:
            chosen: dict[GridModel, ucte.Contents] = {}
            for model in models:
                contents = ucte.read(archive.read(model.blob), Findings())
                rivals = [each for each, theirs in chosen.items() if theirs.nodes & contents.nodes]
                if foreign := [each for each in rivals if model.tso and each.tso not in ("", model.tso)]:
                    raise Unusable(
                        f"{model.name} and {foreign[0].name} come from two TSOs, and have the same nodes."
                    )
                if not rivals:
                    chosen[model] = contents
            ordered = sorted(chosen, key=lambda row: (row.zones, row.id))
            self._grid = Grid([(model.name, chosen[model].text) for model in ordered])
            self._models, self._results = models, {}
        return self._grid

    def _from_grid(self, hour: datetime, branches: list[Branch], grid: Grid) -> LoadFlow:
        inputs, hubs = self.inputs, self.inputs.border_hubs(hour) or grid.zones
        if absent := [hub for hub in hubs if hub not in grid.zones]:
            raise Unusable(f"There is no grid model for {listed(absent)}.")
        if len(hubs) < 2:
            raise Unusable(f"The grid model holds only {hubs[0]}.")
        for warning in grid.warnings:
            inputs.flag(hour, "tie_line", warning)
        branches = branches or self._every_branch(hour, grid)
        actions = self._actions(hour)
        watched = [self._watched(row, actions.get(row.cnec, ())) for row in branches]
        keys = {hub: self._weights(hour, hub, grid) for hub in hubs}
        if (question := repr((watched, keys))) not in self._results:
            self._results[question] = grid.flows(watched, keys)
        own, reference = self._net_positions(hour, grid, hubs)
        flows = {
            name: Flow(flow.mw + float(flow.ptdf @ (reference - own)), flow.ptdf)
            for name, flow in self._results[question].items()
        }
        locations = {row.cnec: grid.location(row.branch) for row in branches}
        return LoadFlow(hubs, branches, flows, reference, actions, locations, grid.totals())

    def _every_branch(self, hour: datetime, grid: Grid) -> list[Branch]:
        detail = (
            "No critical branch is in force, so every rated branch of the model is "
            "watched, without contingencies."
        )
        self.inputs.flag("flowbased_branches", "default_branches", detail)
        return [
            Branch(
                cnec=name,
                branch=name,
                direction="both",
                start=hour,
                imax_a=round(amperes),
                volts=round(kv * 1000),
            )
            for name, (amperes, kv) in grid.ratings().items()
        ]

    def _watched(self, row: Branch, actions: tuple[Action, ...]) -> Watched:
        if not row.branch:
            raise Unusable(f"{row.cnec} names no branch of the grid model.")
        if row.contingency and row.contingency not in self.inputs.contingencies:
            raise Unusable(
                f"The contingency {row.contingency} of {row.cnec} is not in flowbased_contingencies."
            )
        return Watched(
            row.cnec, row.branch, tuple(self.inputs.contingencies.get(row.contingency, ())), actions
        )

    def _weights(self, hour: datetime, hub: str, grid: Grid) -> dict[str, float]:
        keys = self._keys(hour, hub)
        if off := sorted({key.node for key in keys} & grid.dead_nodes):
            detail = f"The shift keys of {hub} leave out what is off the grid: {listed(off)}."
            self.inputs.flag(hour, "shift_keys", detail)
        total = 100 * sum({(key.tso, key.basis): key.share for key in keys}.values())
        if abs(total - 100) > 0.1:
            detail = f"The shares of the shift keys of {hub} add up to {total:.1f}%, and are scaled to 100%."
            self.inputs.flag(hour, "shift_keys", detail)
        usable = [key for key in keys if key.node not in grid.dead_nodes]
        return shift_keys.weights(hub, usable, grid.injections, grid.idle)

    def _keys(self, hour: datetime, hub: str) -> list[shift_keys.Key]:
        rows = [
            row
            for row in self.inputs.in_force(ShiftKey, hour, lambda row: (row.hub, row.tso))
            if row.hub == hub
        ]
        if not rows:
            self.inputs.flag(
                hub, "default_shift_keys", "Where it has no shift keys, its generators shift pro rata."
            )
            return list(shift_keys.PROPORTIONAL)
        return [
            shift_keys.Key(
                row.basis, row.node, (row.factor or 0) / 10**9, row.share / HUNDRED_PERCENT, row.tso
            )
            for row in rows
        ]

    def _net_positions(self, hour: datetime, grid: Grid, hubs: tuple[str, ...]) -> tuple[Floats, Floats]:
        """The region's net positions in the model, and those of the reference programme (4.2.1)."""
        totals, reference = grid.totals(), self.inputs.reference_programme(hour, hubs)
        imbalance = sum(generation - load - sent for generation, load, sent in totals.values())
        slack = grid.slack_weights()
        if abs(imbalance) > self.inputs.get(parameters.IMBALANCE):
            if not any(slack.values()):
                raise Unusable(f"The grid model is out of balance by {imbalance:.1f} MW, and has no load.")
            detail = (
                f"The grid model is out of balance by {imbalance:.1f} MW, which its loads take up pro rata."
            )
            self.inputs.flag(hour, "model_imbalance", detail)
        generation, load, sent = np.array([totals[hub] for hub in hubs]).T
        own = generation - load - sent
        weights = np.array([slack[hub] for hub in hubs])
        own -= own.sum() * (weights / weights.sum() if weights.any() else 1 / len(hubs))
        if set(grid.zones) != set(hubs):
            if reference is not None:  # the model can't tell trade within the region from trade outside it
                return reference, reference
            detail = (
                "Without a reference programme, the region's trade with other zones is "
                "shared pro rata of load."
            )
            self.inputs.flag(hour, "no_reference_programme", detail)
        return own, own if reference is None else reference
