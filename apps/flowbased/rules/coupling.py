"""Couples a day's markets, in the plain or the intuitive mode (Flow-Based 7)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apps.core.rules.errors import PortalError
from apps.core.rules.words import listed
from apps.flowbased.rules import blocks, exchanges, solver
from apps.flowbased.rules.domains import NOISE_MW
from apps.flowbased.rules.solver import Floats
from apps.flowbased.rules.welfare import Book, Market, Model

BINDING_EUR = 1e-7


@dataclass(frozen=True, eq=False)
class Cleared:
    """One hour's result."""

    net_positions: Floats
    prices: Floats
    shadow_prices: Floats  # for each constraint, the welfare that one more MW of margin would bring
    welfare: float
    intuitive_exchanges: Floats | None  # None where the result is not intuitive


@dataclass(frozen=True, eq=False)
class Outcome:
    hours: list[Cleared]
    accepted: Floats  # MW, for each entry of the book
    gap: float  # the most welfare that another selection of blocks could add

    @property
    def welfare(self) -> float:
        return sum(each.welfare for each in self.hours)


def clear(markets: Sequence[Market], book: Book, *, intuitive: bool = False) -> Outcome:
    """The intuitive mode patches the binding constraints of each counter-intuitive hour, and solves again."""
    patched: dict[int, NDArray[np.bool_]] = {}
    while True:
        outcome = _solve(markets, book, patched)
        wrong = [at for at, each in enumerate(outcome.hours) if each.intuitive_exchanges is None]
        if not intuitive or not wrong:
            return outcome
        for at in wrong:
            binding = outcome.hours[at].shadow_prices > 0
            if at in patched and not (binding & ~patched[at]).any():
                raise PortalError(f"{markets[at].name}: No intuitive result was found. Run the plain mode.")
            patched[at] = binding | patched.get(at, False)


def unconstrained(markets: Sequence[Market], book: Book) -> Outcome:
    """The result if the grid had no limits (10.1)."""
    free = [
        replace(each, domain=each.domain.only(np.zeros(len(each.domain), dtype=bool))) for each in markets
    ]
    return clear(free, book)


def _solve(markets: Sequence[Market], book: Book, patched: dict[int, NDArray[np.bool_]]) -> Outcome:
    model = Model(markets, book, patched)
    try:
        selection = blocks.solve(model)
    except solver.Infeasible:
        raise PortalError(_why_infeasible(markets, book, patched)) from None
    solution = selection.solution
    accepted = model.accepted(solution.values)
    welfare = np.bincount(book.hour, -np.sign(book.mw) * accepted * book.price, len(markets))
    hours = []
    for at, market in enumerate(markets):
        positions, prices = solution.values[model.positions[at]], solution.duals[model.balances[at]]
        shadow = -solution.duals[model.constraints[at]]
        routes = exchanges.intuitive(market.domain.hubs, market.borders, positions, prices)
        hours.append(
            Cleared(positions, prices, np.where(shadow > BINDING_EUR, shadow, 0), welfare[at], routes)
        )
    return Outcome(hours, accepted, selection.gap)


def _why_infeasible(markets: Sequence[Market], book: Book, patched: dict[int, NDArray[np.bool_]]) -> str:
    """Trading nothing is always possible, unless a margin is negative."""
    congested = [at for at, each in enumerate(markets) if (each.domain.ram < -NOISE_MW).any()]
    failing = []
    for at in congested:
        own = (book.hour == at) & (book.block < 0)
        alone = Book(0 * book.hour[own], book.hub[own], book.mw[own], book.price[own], book.block[own])
        try:
            Model([markets[at]], alone, {0: patched[at]} if at in patched else {}).program.solve()
        except solver.Infeasible:
            failing.append(at)
    lines = []
    for at in failing or congested:
        domain = markets[at].domain
        names = listed(label.name for label in domain.only(domain.ram < -NOISE_MW).labels)
        lines.append(
            f"{markets[at].name}: The orders allow no intuitive result that relieves {names}, "
            "overloaded at zero."
            if at in patched
            else f"{markets[at].name}: The orders allow no result that relieves {names}, overloaded at zero."
        )
    return "\n".join(lines)
