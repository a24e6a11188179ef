"""Turns an hour's load flow into constraints: selection, margins and adjustments (Flow-Based 4.1, 4.2)."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from apps.core.rules.words import listed
from apps.flowbased import parameters
from apps.flowbased.models import Adjustment, Branch, ExternalLimit
from apps.flowbased.rules import fallbacks, margins, units
from apps.flowbased.rules.domains import Domain, Label, Origin
from apps.flowbased.rules.grid import Action
from apps.flowbased.rules.solver import Floats
from apps.flowbased.services.inputs import Inputs
from apps.flowbased.services.load_flows import LoadFlow

SIGNS = {"direct": 1, "opposite": -1}
Row = tuple[Label, Floats, float]


class Branches:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._frms: dict[tuple[str, int | None], float] = {}
        self._errors: dict[datetime, dict[str, list[float]]] = {}

    def constraints(self, hour: datetime, load_flow: LoadFlow) -> tuple[Domain, Domain]:
        """At zero net positions: the constraints that count, and those under the threshold."""
        adjustments = defaultdict(list)
        for each in self.inputs.at(Adjustment, hour):
            adjustments[each.cnec].append(each)
        threshold = float(self.inputs.get(parameters.THRESHOLD) / 100)
        counted: list[Row] = []
        excluded: list[Row] = []
        for branch in load_flow.branches:
            weak = not margins.is_significant(load_flow.flows[branch.cnec].ptdf, threshold)
            if weak and branch.keep_reason:
                self.inputs.flag(branch.cnec, "kept_under_threshold", branch.keep_reason)
            elif weak:
                detail = "It is left out in the hours in which trade hardly loads it (Flow-Based 4.1.1)."
                self.inputs.flag(branch.cnec, "under_threshold", detail)
            own = adjustments.pop(branch.cnec, [])
            for direction in SIGNS:
                if branch.direction in (direction, "both"):
                    applying = [each for each in own if each.direction in (direction, "both")]
                    row = self._row(branch, direction, load_flow, applying, weak)
                    (excluded if weak and not branch.keep_reason else counted).append(row)
        if adjustments:
            detail = f"These branches have adjustments, but are not in force: {listed(sorted(adjustments))}."
            self.inputs.flag(hour, "not_applied", detail)
        if overloaded := [label.name for label, _, _ in counted if _is_overloaded(label)]:
            detail = f"The reference programme overloads {listed(overloaded)} (Flow-Based 4.2.4)."
            self.inputs.flag(hour, "reference_outside", detail)
        return Domain.of(load_flow.hubs, counted), Domain.of(load_flow.hubs, excluded)

    def _row(
        self, branch: Branch, direction: str, load_flow: LoadFlow, adjustments: list[Adjustment], weak: bool
    ) -> Row:
        flow, sign = load_flow.flows[branch.cnec], SIGNS[direction]
        fmax = margins.fmax(branch.imax_a, branch.volts / 1000)
        f0 = sign * (flow.mw - float(flow.ptdf @ load_flow.reference))
        frm, fav = self._frm(branch, fmax), sum(each.fav_w for each in adjustments) / units.W_PER_MW
        no_min_ram = any(each.no_min_ram for each in adjustments)
        least_share = float(self.inputs.get(parameters.MIN_RAM) / 100)
        amr = 0.0 if no_min_ram else margins.amr(margins.ram(fmax, f0, frm, fav), fmax, least_share)
        reasons = [each.reason for each in adjustments] + [branch.keep_reason] * weak
        label = Label(
            name=f"{branch.cnec}/{direction}",
            tso=branch.tso,
            branch=branch.branch,
            contingency=branch.contingency,
            eic=branch.eic,
            location=branch.location or load_flow.locations.get(branch.cnec, ""),
            remedial_actions="; ".join(map(_described, load_flow.actions.get(branch.cnec, ()))),
            no_min_ram=no_min_ram,
            below_threshold=weak,
            justification="; ".join(filter(None, reasons)),
        )
        label = replace(label, fmax=fmax, fref=sign * flow.mw, f0=f0, frm=frm, fav=fav, amr=amr)
        return label, sign * flow.ptdf + 0.0, margins.ram(fmax, f0, frm, fav, amr)

    def _frm(self, branch: Branch, fmax: float) -> float:
        if (key := (branch.cnec, branch.id)) not in self._frms:
            self._frms[key] = self._settle_frm(branch, fmax)
        return self._frms[key]

    def _observed_frm(self, branch: Branch) -> float | None:
        """From the errors before the branch's start, so that it stays fixed until it is revised (4.1.8)."""
        if branch.start not in self._errors:
            self._errors[branch.start] = self.inputs.flow_errors(branch.start)
        errors = self._errors[branch.start].get(branch.cnec)
        return (
            margins.frm(errors, float(self.inputs.get(parameters.FRM_COVERS, branch.tso))) if errors else None
        )

    def _settle_frm(self, branch: Branch, fmax: float) -> float:
        observed = self._observed_frm(branch)
        if branch.frm_w is not None:
            stated = branch.frm_w / units.W_PER_MW
            if observed is not None and round(observed) != round(stated):
                figures = f"{stated:.1f}", f"{observed:.1f}"
                detail = (
                    f"Its FRM is {figures[0]} MW where its observed errors give {figures[1]} MW: "
                    f"{branch.frm_reason}"
                    if branch.frm_reason
                    else f"Its FRM is {figures[0]} MW where its observed errors give "
                    f"{figures[1]} MW, and no reason is given."
                )
                self.inputs.flag(branch.cnec, "frm_adjusted", detail)
            return stated
        if observed is not None:
            return observed
        percent = self.inputs.get(parameters.FRM_DEFAULT)
        detail = f"It has no FRM and no observed errors before its start, so {percent}% of Fmax is held back."
        self.inputs.flag(branch.cnec, "default_frm", detail)
        return fmax * float(percent) / 100

    def with_external_limits(self, hour: datetime, domain: Domain) -> Domain:
        for row in self.inputs.in_force(ExternalLimit, hour, lambda row: (row.hub, row.direction, row.tso)):
            if row.hub not in domain.hubs:
                detail = f"Its {row.direction} limit is not applied in the hours in which it is not a hub."
                self.inputs.flag(row.hub, "not_applied", detail)
                continue
            name = f"{row.hub} {row.direction} limit"  # not translated
            label = Label(name, Origin.EXTERNAL, row.tso, location=row.hub)
            limit = fallbacks.external(
                domain.hubs,
                row.hub,
                row.direction == "export",
                row.limit_w / units.W_PER_MW,
                replace(label, justification=row.reason),
            )
            domain = domain.joined(limit)
        return domain


def _is_overloaded(label: Label) -> bool:
    return margins.ram(label.fmax or 0, label.fref or 0, label.frm or 0, label.fav or 0) < 0


def _described(action: Action) -> str:
    valued = action.kind in ("tap", "redispatch")
    return f"{action.kind} {action.element}" + (f" {action.value:+g}" if valued else "")
