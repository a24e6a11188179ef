"""What follows from the market's result: exchanges, validation and congestion income (Flow-Based 11)."""

from collections.abc import Sequence

import numpy as np
import scipy

from apps.core.rules import amounts
from apps.core.rules.amounts import Ints
from apps.flowbased.rules import solver
from apps.flowbased.rules.borders import Pair, incidence
from apps.flowbased.rules.domains import Domain
from apps.flowbased.rules.solver import Floats

SAME_PRICE = 1e-6


def bilateral(hubs: tuple[str, ...], borders: list[Pair], net_positions: Floats) -> Floats:
    """The exchange on each border, positive from its first hub to its second.

    These are the exchanges of least squares, which on CWE's borders are those of chapter 11's formulas.
    """
    return np.linalg.pinv(incidence(hubs, borders).T) @ net_positions


def intuitive(
    hubs: tuple[str, ...], borders: list[Pair], net_positions: Floats, prices: Floats
) -> Floats | None:
    """Exchanges that give the net positions, none from a dearer hub to a cheaper one (chapter 7)."""
    steps = incidence(hubs, borders)
    spreads, formula = -steps @ prices, bilateral(hubs, borders, net_positions)
    high = np.where(spreads >= -SAME_PRICE, np.inf, 0.0)
    low = np.where(spreads <= SAME_PRICE, -np.inf, 0.0)
    if np.allclose(formula @ steps, net_positions, 0, 1e-6) and np.allclose(
        formula.clip(low, high), formula, 0, 1e-6
    ):
        return formula.clip(low, high)
    if not borders:
        return None
    both_ways = scipy.sparse.csc_array(np.hstack([steps.T, -steps.T]))
    count = 2 * len(borders)
    program = solver.Program(
        np.ones(count), np.zeros(count), np.concatenate([high, -low]), both_ways, net_positions, net_positions
    )
    try:
        forth, back = np.split(program.solve().values, 2)
    except solver.Infeasible:
        return None
    return forth - back


def in_whole_kw(net_positions: Floats) -> Ints:
    """Net positions in W, rounded to the kW so that they still add up to zero."""
    exact = np.round(net_positions * 1000, 4)
    whole = np.floor(exact).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: round(float(exact.sum())) - whole.sum()]] += 1
    return whole * 1000


def faults(domain: Domain, net_positions: Floats, tolerance_mw: float) -> list[str]:
    """Why the TSOs would reject these net positions; nothing where they approve them."""
    found = []
    if abs(total := float(net_positions.sum())) > tolerance_mw:
        found.append(f"The net positions add up to {total:.3f} MW, and not to zero.")
    margins = domain.margins(net_positions)
    for at in np.argsort(margins, kind="stable")[: int((margins < -tolerance_mw).sum())]:
        found.append(f"{domain.labels[at].name} is overloaded by {-margins[at]:.3f} MW.")
    return found


def congestion_income(net_positions_w: Ints, cents: Ints) -> int:
    """What importers pay for an hour less what exporters receive, in cents, rounded once."""
    total = -sum(int(power) * int(price) for power, price in zip(net_positions_w, cents, strict=True))
    return int(amounts.divide(total, 10**6))


def income_by_border(total: int, exchanges_w: Sequence[int], spreads_cents: Sequence[int]) -> list[int]:
    """Shares an hour's income by the size of each border's exchange times its price difference."""
    weights = [abs(power // 1000 * spread) for power, spread in zip(exchanges_w, spreads_cents, strict=True)]
    if not weights:
        return []
    return amounts.split([total], [[weight if any(weights) else 1] for weight in weights])[:, 0].tolist()
