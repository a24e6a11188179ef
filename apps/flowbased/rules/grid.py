"""Zonal PTDFs and reference flows of a grid model, from pypowsybl's DC sensitivity analysis."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from apps.core.rules.words import listed
from apps.flowbased.rules import powsybl, ucte
from apps.flowbased.rules.domains import Unusable
from apps.flowbased.rules.shift_keys import Injection
from apps.flowbased.rules.solver import Floats

ACTIONS = ("tap", "open", "close", "redispatch")
OUTAGES = ("branch", "generator", "load", "busbar")


@dataclass(frozen=True)
class Action:
    kind: str
    element: str
    value: float = 0.0


@dataclass(frozen=True)
class Watched:
    """A branch, in a situation: after these outages, with these remedial actions."""

    name: str
    branch: str
    outages: tuple[tuple[str, str], ...] = ()  # kind and element
    actions: tuple[Action, ...] = ()


@dataclass(frozen=True, eq=False)
class Flow:
    mw: float  # from the branch's first node to its second
    ptdf: Floats


class Grid:
    """One model, or several that are merged at their boundary nodes (Flow-Based 4.2.1)."""

    def __init__(self, models: Sequence[tuple[str, str]]) -> None:
        self._library, self.warnings = powsybl.library(), list[str]()
        self.network, *others = (powsybl.read(*model, number) for number, model in enumerate(models))
        try:
            if others:
                self.network.merge(others)
        except self._library.PyPowsyblError as error:
            raise Unusable(
                f"The grid models {listed(name for name, _ in models)} can't be merged: {error}"
            ) from None
        self._index_nodes()
        self._index_branches()
        self._check_boundaries()

    def _index_nodes(self) -> None:
        network = self.network
        countries = network.get_substations()["country"]
        self._zone = network.get_voltage_levels()["substation_id"].map(countries).to_dict()
        buses = network.get_buses()
        self._live = set(buses.index[buses["connected_component"] == 0])
        self.zones = tuple(sorted({self._zone[level] for level in buses["voltage_level_id"]}))
        if apart := set(self.zones) - {self._zone[buses["voltage_level_id"][bus]] for bus in self._live}:
            raise Unusable(f"No closed line joins {listed(sorted(apart))} to the rest of the grid model.")
        self.injections = [
            Injection(
                str(id),
                ucte.element(row.bus_breaker_bus_id),
                self._zone[row.voltage_level_id],
                produces,
                row[power],
            )
            for frame, produces, power in (
                (network.get_generators(all_attributes=True), True, "target_p"),
                (network.get_loads(all_attributes=True), False, "p0"),
            )
            for id, row in frame.iterrows()
            if row.bus_id in self._live
        ]
        nodes = network.get_bus_breaker_view_buses()
        self._node_zone = {
            ucte.element(node): self._zone[level] for node, level in nodes["voltage_level_id"].items()
        }
        live = nodes[nodes["bus_id"].isin(self._live)]
        self.dead_nodes = self._node_zone.keys() - set(map(ucte.element, live.index))
        self.idle = self._equip(live)

    def _equip(self, nodes: pd.DataFrame) -> list[Injection]:
        """UCTE can't tell a unit that stands still from none. A key or a redispatch may still move it."""
        busy = {each.node for each in self.injections}
        bare = nodes[[ucte.element(node) not in busy for node in nodes.index]]
        units = pd.DataFrame(
            {"voltage_level_id": list(bare["voltage_level_id"]), "bus_id": list(bare.index)},
            index=[f"{node}_idle" for node in bare.index],
        )
        if len(units):
            still = {"target_p": 0.0, "target_q": 0.0, "voltage_regulator_on": False}
            self.network.create_generators(units.assign(min_p=-1e5, max_p=1e5, **still))
        return [
            Injection(str(id), ucte.element(row.bus_id), self._zone[row.voltage_level_id], True, 0.0)
            for id, row in units.iterrows()
        ]

    def _index_branches(self) -> None:
        network = self.network
        self._boundaries = network.get_boundary_lines(all_attributes=True)
        branches = network.get_branches(all_attributes=True)
        branches = branches[branches["type"] != "TIE_LINE"]
        self._first_node = (
            branches["bus_breaker_bus1_id"].to_dict() | self._boundaries["bus_breaker_bus_id"].to_dict()
        )
        self._switches = set(network.get_switches().index)
        self._tie_line = {id: tie for id, tie in self._boundaries["tie_line_id"].items() if tie}
        self._named = {
            name: (id, first)
            for id in [*self._first_node, *sorted(self._switches)]
            for name, first in ucte.names(id).items()
        }

    def _check_boundaries(self) -> None:
        for node, halves in self._boundaries.groupby("pairing_key"):
            if len(halves) > 1 and halves["connected"].nunique() > 1:
                self.warnings.append(
                    f"The tie line at {node} is closed on one side only, and counts as open."
                )

    def totals(self) -> dict[str, tuple[float, float, float]]:
        """Each zone's generation, its load, and what it sends to zones that the model doesn't hold."""
        found = {zone: [0.0, 0.0, 0.0] for zone in self.zones}
        for each in self.injections:
            found[each.zone][not each.is_generator] += each.mw
        produced = self.network.get_boundary_lines_generation()["target_p"].fillna(0)
        for id, row in self._boundaries.iterrows():
            if not row.paired and row.bus_id in self._live:
                found[self._zone[row.voltage_level_id]][2] += row.p0 - produced.get(id, 0.0)
        return {zone: (generation, load, sent) for zone, (generation, load, sent) in found.items()}

    def slack_weights(self) -> dict[str, float]:
        """How much of an imbalance each zone takes up. A negative load counts by its size."""
        found = dict.fromkeys(self.zones, 0.0)
        for each in self.injections:
            if not each.is_generator:
                found[each.zone] += abs(each.mw)
        return found

    def ratings(self) -> dict[str, tuple[float, float]]:
        """The permanent limit in A and the voltage in kV of each branch that has one."""
        network = self.network
        volts, branches = network.get_voltage_levels()["nominal_v"], network.get_branches()
        limits = network.get_loading_limits().reset_index()
        found = {}
        for row in limits[limits["acceptable_duration"] == -1].itertuples():
            id = row.element_id
            if id in self._boundaries.index:
                level = self._boundaries.loc[id, "voltage_level_id"]
            elif id in self._first_node:
                level = branches.loc[id, "voltage_level2_id" if row.side == "TWO" else "voltage_level1_id"]
            else:
                continue
            found[ucte.element(id)] = (float(row.value), float(volts[level]))
        return dict(sorted(found.items()))

    def location(self, branch: str) -> str:
        """The zone of a branch, or the border that it crosses (9.3.3)."""
        id = self._branch(branch)
        nodes = [node for half in self._halves(id) for node in ucte.ends(half)]
        return "-".join(sorted({self._node_zone[node] for node in nodes if node in self._node_zone}))

    def _branch(self, name: str) -> str:
        if name not in self._named:
            raise Unusable(f"The grid model has no branch {name}.")
        return self._named[name][0]

    def _halves(self, id: str) -> list[str]:
        """Both halves of a tie line, or else the branch alone."""
        return self._tie_line.get(id, id).split(" + ")

    def _outage(self, kind: str, element: str) -> list[str]:
        if kind == "branch":
            found = [self._branch(element)]
        else:
            at_node = [each for each in self.injections if each.node == element]
            found = [
                each.id
                for each in at_node
                if kind in ("busbar", "generator" if each.is_generator else "load")
            ]
        if kind == "busbar":
            found += [id for id in [*self._first_node, *sorted(self._switches)] if element in ucte.ends(id)]
        if not found:
            raise Unusable(f"The grid model has no {kind} at {element}.")
        return [self._tie_line.get(id, id) for id in found]

    def _apply(self, action: Action) -> None:
        if action.kind == "redispatch":
            at_node = [each for each in (*self.injections, *self.idle) if each.node == action.element]
            if not at_node:
                raise Unusable(f"The grid model has no connected node {action.element} to redispatch.")
            unit = max(at_node, key=lambda each: each.is_generator)
            if unit.is_generator:
                now = self.network.get_generators().loc[unit.id, "target_p"]
                self.network.update_generators(id=unit.id, target_p=now + action.value)
            else:
                self.network.update_loads(
                    id=unit.id, p0=self.network.get_loads().loc[unit.id, "p0"] - action.value
                )
            return
        id, closed = self._branch(action.element), action.kind == "close"
        if action.kind == "tap":
            self._set_tap(id, round(action.value))
        elif id in self._switches:
            self.network.update_switches(id=id, open=not closed)
        elif id in self._boundaries.index:
            for half in self._halves(id):
                self.network.update_boundary_lines(id=half, connected=closed)
        else:
            self.network.update_branches(id=id, connected1=closed, connected2=closed)

    def _set_tap(self, id: str, tap: int) -> None:
        changers = self.network.get_phase_tap_changers()
        if id not in changers.index:
            raise Unusable(f"{ucte.element(id)} is not a phase shifter, so it has no tap to change.")
        low, high = changers.loc[id, "low_tap"], changers.loc[id, "high_tap"]
        if not low <= tap <= high:
            raise Unusable(f"{ucte.element(id)} has the taps {low} to {high}, and no tap {tap}.")
        self.network.update_phase_tap_changers(id=id, tap=tap)

    def flows(self, watched: Sequence[Watched], keys: Mapping[str, Mapping[str, float]]) -> dict[str, Flow]:
        """The flow and the PTDFs of each watched branch, for the hubs of `keys` in their order."""
        by_actions: dict[tuple[Action, ...], list[Watched]] = defaultdict(list)
        for each in watched:
            by_actions[each.actions].append(each)
        found, base = dict[str, Flow](), self.network.get_working_variant_id()
        for actions, group in by_actions.items():
            self.network.clone_variant(base, "actions")
            self.network.set_working_variant("actions")
            try:
                for action in actions:
                    self._apply(action)
                found |= self._analyse(group, keys)
            except self._library.PyPowsyblError as error:
                raise Unusable(
                    f"The load flow for {listed(each.name for each in group)} failed: {error}"
                ) from None
            finally:
                self.network.set_working_variant(base)
                self.network.remove_variant("actions")
        return found

    def _analyse(self, watched: list[Watched], keys: Mapping[str, Mapping[str, float]]) -> dict[str, Flow]:
        sensitivity = self._library.sensitivity
        analysis = sensitivity.create_dc_analysis()
        analysis.set_zones([sensitivity.Zone(hub, dict(weights)) for hub, weights in keys.items()])
        cases: dict[tuple[tuple[str, str], ...], list[Watched]] = defaultdict(list)
        for each in watched:
            cases[each.outages].append(each)
        for number, (outages, group) in enumerate(cases.items()):
            branches = sorted({self._branch(each.branch) for each in group})
            if couplers := self._switches & set(branches):
                raise Unusable(
                    f"{ucte.element(min(couplers))} is a busbar coupler, whose flow is not calculated."
                )
            if outages:
                elements = sorted({id for outage in outages for id in self._outage(*outage)})
                analysis.add_multiple_elements_contingency(elements, f"outage_{number}")
                analysis.add_postcontingency_branch_flow_factor_matrix(
                    branches, list(keys), [f"outage_{number}"], str(number)
                )
            else:
                analysis.add_precontingency_branch_flow_factor_matrix(branches, list(keys), str(number))
        result = analysis.run(self.network, powsybl.dc_parameters())
        found = {}
        for number, (outages, group) in enumerate(cases.items()):
            case = (str(number), f"outage_{number}" if outages else None)
            ptdfs, flows = result.get_sensitivity_matrix(*case), result.get_reference_matrix(*case)
            for each in group:
                id, first = self._named[each.branch]
                # Where a transformer ends at a boundary, pypowsybl puts a node of its own.
                sign = 1 if ucte.element(self._first_node[id]).removeprefix("YNODE_") == first else -1
                mw, ptdf = flows[id].iloc[0], ptdfs.loc[list(keys), id].to_numpy()
                if np.isnan(mw) or not (mw or ptdf.any()):  # the branch is out, and carries nothing
                    mw, ptdf = 0.0, np.zeros(len(keys))
                elif np.isnan(ptdf).any():
                    raise Unusable(f"The contingency of {each.name} cuts a whole hub off the grid.")
                found[each.name] = Flow(round(sign * float(mw), 6), (sign * ptdf).round(9) + 0.0)
        return found
