"""Finds the constraints that shape a domain (Flow-Based 4.2.9).

No linear program here holds more than the constraints found so far, and each one settles every constraint
whose furthest point is the same vertex. The time therefore grows about linearly with their number.
Where very many of them shape the domain, those programs grow too large, and a convex hull takes over.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from apps.flowbased.rules import shapes
from apps.flowbased.rules.domains import FAR_MW, NOISE_MW, Domain, Probe, completed, reduced

HULL_FROM = 120


def presolved(domain: Domain) -> NDArray[np.bool_]:
    """True for each constraint without which the domain would be larger. Of equal ones, the first.

    The domain must be neither empty nor unbounded.
    """
    rows = reduced(domain.ptdf)
    sizes = np.linalg.norm(rows, axis=1)
    useful = np.flatnonzero(sizes > 1e-12)
    # Scaled, an excess is a distance in MW, whatever the size of the PTDFs.
    ptdf, ram = domain.ptdf[useful] / sizes[useful, None], domain.ram[useful] / sizes[useful]
    scaled = Domain(domain.hubs, domain.only(useful).labels, ptdf, ram)
    kept = np.zeros(len(domain), dtype=bool)
    kept[useful[_shaping(scaled)]] = True
    return kept


def _shaping(domain: Domain) -> NDArray[np.int64]:
    """Gathers constraints until they give the same domain as all of them do, then thins them out."""
    probe, rows = Probe(domain.only(np.zeros(len(domain), dtype=bool)), FAR_MW), reduced(domain.ptdf)
    held: list[int] = []
    is_held = np.zeros(len(domain), dtype=bool)
    waiting = np.arange(len(domain))
    while len(waiting):
        solution = probe.solve(domain.ptdf[waiting[0]])
        excess = np.where(is_held, 0.0, -domain.margins(completed(solution.values)))
        if excess[waiting[0]] > NOISE_MW:
            worst = int(np.argmax(excess >= excess.max() - NOISE_MW / 2))
            probe.add(domain.ptdf[worst], domain.ram[worst])
            held.append(worst)
            is_held[worst] = True
            if len(held) == HULL_FROM and (found := _by_hull(domain)) is not None:
                return found
            waiting = waiting[waiting != worst]
            continue
        waiting = waiting[1:]
        basis = [held[at] for at in np.flatnonzero(solution.duals)]
        if len(basis) == rows.shape[1] and np.linalg.cond(rows[basis]) < 1e6:
            # A sum of held constraints with weights that aren't negative holds wherever they do.
            weights = rows[waiting] @ np.linalg.inv(rows[basis])
            waiting = waiting[(weights < 0).any(axis=1) | (excess[waiting] > NOISE_MW)]
    enough = np.array(sorted(held), dtype=np.int64)
    return enough[_needed(domain.only(enough))]


def _by_hull(domain: Domain) -> NDArray[np.int64] | None:
    """Seen from inside, each constraint is a point. Those that shape the domain are the hull's vertices."""
    if len(domain.hubs) > shapes.MOST_HUBS:
        return None
    centre, radius = shapes.widest_ball(domain)
    if radius < 1:
        return None
    points = radius * reduced(domain.ptdf) / domain.margins(completed(centre))[:, None]
    first = np.unique(points.round(13) + 0.0, axis=0, return_index=True)[1]
    try:
        return first[scipy.spatial.ConvexHull(points[first]).vertices]
    except scipy.spatial.QhullError:
        return None


def _needed(domain: Domain) -> NDArray[np.bool_]:
    """Lifts each constraint in turn, and puts it back if the domain grows."""
    probe, needed = Probe(domain), np.zeros(len(domain), dtype=bool)
    for at in reversed(range(len(domain))):
        probe.highs.changeRowBounds(at, -np.inf, domain.ram[at] + 1)
        needed[at] = probe.furthest(domain.ptdf[at]) @ domain.ptdf[at] > domain.ram[at] + NOISE_MW
        probe.highs.changeRowBounds(at, -np.inf, domain.ram[at] if needed[at] else np.inf)
    return needed
