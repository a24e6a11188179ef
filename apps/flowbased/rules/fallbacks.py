"""Domains for the hours that have none of their own (Flow-Based 4.5), and for a partial decoupling."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from apps.flowbased.rules import shapes, solver
from apps.flowbased.rules.borders import Borders
from apps.flowbased.rules.domains import Domain, Label, Origin, Probe, Unusable


def spanned(before: Domain, after: Domain, margins: Mapping[str, float]) -> Domain:
    """The intersection of two domains at zero exchanges, less each TSO's spanning margin."""
    if before.hubs != after.hubs:
        raise Unusable("The hours before and after it have different hubs.")
    both = _renamed(before, "before").joined(_renamed(after, "after"))
    held_back = [margins.get(each.tso, 0.0) * (each.origin == Origin.BRANCH) for each in both.labels]
    return replace(both, ram=both.ram - np.array(held_back))


def _renamed(domain: Domain, side: str) -> Domain:
    return replace(
        domain, labels=tuple(replace(each, name=f"{each.name} ({side})") for each in domain.labels)
    )


def reference_margins(before: Domain, real: Domain, after: Domain) -> dict[str, float]:
    """For each TSO, the most by which spanning this hour would have overloaded one of its branches."""
    if not before.hubs == real.hubs == after.hubs:
        return {}
    both, margins = before.joined(after), dict[str, float]()
    probe, vertices = Probe(both), shapes.vertices(both)
    try:
        for label, ptdf, ram in zip(real.labels, real.ptdf, real.ram, strict=True):
            if label.origin == Origin.BRANCH:
                most = probe.furthest(ptdf) @ ptdf if vertices is None else (vertices @ ptdf).max()
                margins[label.tso] = max(margins.get(label.tso, 0.0), float(most - ram))
    except solver.Infeasible:
        return {}
    return margins


def percentile(values: Sequence[float], percent: float) -> float:
    """The least of the values that covers that share of them."""
    return float(np.percentile(values, percent, method="inverted_cdf"))


def external(hubs: Sequence[str], hub: str, exports: bool, mw: float, label: Label) -> Domain:
    """A limit on one hub's exports or imports, as a constraint (4.1.9)."""
    return Domain.of(hubs, [(label, [(1.0 if exports else -1.0) * (each == hub) for each in hubs], mw)])


def default(borders: Borders) -> Domain:
    """Each hub may export and import its long-term rights plus n."""
    rights, domain = borders.lta + borders.extra, Domain.of(borders.hubs, [])
    for hub, column in zip(borders.hubs, borders.incidence.T, strict=True):
        for exports, way in ((True, "export"), (False, "import")):
            label = Label(f"{hub} default {way}", Origin.EXTERNAL, location=hub)  # not translated
            mw = float(rights[column == (1 if exports else -1)].sum())
            domain = domain.joined(external(borders.hubs, hub, exports, mw, label))
    return domain


def without_hubs(domain: Domain, hubs: Sequence[str], auctioned: Borders) -> Domain:
    """What a partial decoupling leaves to the market (6.2).

    Those hubs trade nothing in it, and every margin keeps room for any use of the rights that are auctioned.
    """
    left = replace(domain, ram=np.maximum(domain.ram - auctioned.most_flows(domain), domain.ram.clip(max=0)))
    for hub in hubs:
        for exports in (True, False):
            left = left.joined(external(domain.hubs, hub, exports, 0.0, Label(hub, Origin.EXTERNAL)))
    return left
