"""A domain as a solid: its vertices, its volume (Flow-Based 4.2.10), and what is drawn of it."""

from collections.abc import Callable

import numpy as np
import scipy

from apps.flowbased.rules import solver
from apps.flowbased.rules.domains import Domain, completed, reduced
from apps.flowbased.rules.solver import Floats

MOST_HUBS = 6  # beyond this, a domain has too many vertices to list
FLAT_MW = 1e-4


def widest_ball(domain: Domain) -> tuple[Floats, float]:
    """Its centre, without the last hub, and its radius, which is negative where the domain is empty."""
    rows = reduced(domain.ptdf)
    width = rows.shape[1]
    found = solver.Program(
        cost=np.append(np.zeros(width), -1.0),
        low=np.full(width + 1, -np.inf),
        high=np.full(width + 1, np.inf),
        matrix=scipy.sparse.csc_array(np.column_stack([rows, np.linalg.norm(rows, axis=1)])),
        row_low=np.full(len(domain), -np.inf),
        row_high=domain.ram,
    ).solve()
    return found.values[:-1], found.values[-1]


def vertices(domain: Domain) -> Floats | None:
    """A row of net positions for each vertex; None where the domain is flat or has too many hubs."""
    if len(domain.hubs) > MOST_HUBS:
        return None
    domain = domain.only(np.ptp(domain.ptdf, axis=1) > 1e-12)
    centre, radius = widest_ball(domain)
    if radius < FLAT_MW:
        return None
    if len(centre) == 1:
        return completed(np.array([centre - radius, centre + radius]))
    try:
        points = scipy.spatial.HalfspaceIntersection(
            np.column_stack([reduced(domain.ptdf), -domain.ram]), centre
        ).intersections
    except scipy.spatial.QhullError:
        return None
    return completed(points[np.unique(points.round(4) + 0.0, axis=0, return_index=True)[1]])


def volume(points: Floats | None) -> float | None:
    """Of the hull of those points, in MW to the power of one less than the number of hubs."""
    if points is None:
        return None
    free = points[:, :-1]
    if np.linalg.matrix_rank(free - free[0], tol=FLAT_MW) < free.shape[1]:
        return 0.0
    if free.shape[1] == 1:
        return float(np.ptp(free))
    try:
        return float(scipy.spatial.ConvexHull(free).volume)
    except scipy.spatial.QhullError:  # many points in one facet; Qhull's joggle is the same every time
        return float(scipy.spatial.ConvexHull(free, qhull_options="QJ").volume)


def outline(furthest: Callable[[Floats], Floats], hubs: int, across: int, up: int) -> Floats:
    """The shadow of a solid on the plane of two hubs, anticlockwise, from its furthest points."""

    def reach(x: float, y: float) -> Floats:
        direction = np.zeros(hubs)
        direction[[across, up]] = x, y
        return furthest(direction)[[across, up]]

    corners = [reach(x, y) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    at = 0
    while at < len(corners):
        edge = corners[(at + 1) % len(corners)] - corners[at]
        if (length := np.hypot(*edge)) > FLAT_MW:
            outward = np.array([edge[1], -edge[0]]) / length
            beyond = reach(*outward)
            if (beyond - corners[at]) @ outward > 0.01:
                corners.insert(at + 1, beyond)
                continue
        at += 1
    return np.array(corners)


def plane(domain: Domain, through: Floats, across: int, up: int, balancing: int) -> tuple[Floats, Floats]:
    """The constraints where two hubs move, a third balances them, and the rest stay as in `through`."""
    base = through.copy()
    base[[across, up, balancing]] = 0
    base[balancing] = -base.sum()
    return domain.ptdf[:, [across, up]] - domain.ptdf[:, [balancing]], domain.margins(base)


def clipped(polygon: Floats, normals: Floats, offsets: Floats) -> Floats:
    """What is left of a convex polygon where normal · point <= offset for each pair."""
    for normal, offset in zip(normals, offsets, strict=True):
        excess = polygon @ normal - offset - 1e-3
        left = []
        for at, point in enumerate(polygon):
            after = (at + 1) % len(polygon)
            if excess[at] <= 0:
                left.append(point)
            if excess[at] * excess[after] < 0:
                left.append(point + (polygon[after] - point) * excess[at] / (excess[at] - excess[after]))
        polygon = np.array(left).reshape(-1, 2)
    return polygon
