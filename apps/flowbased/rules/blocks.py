"""Chooses the block orders: each whole or not at all, and none at a loss.

A branch and bound on the day's linear program, which HiGHS solves again from its last basis at each node. An
integer program can't state the ban on losses, and solving one anew for each selection that breaks it takes
minutes on a large book.
"""

import heapq
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import scipy
from numpy.typing import NDArray

from apps.flowbased.rules import solver
from apps.flowbased.rules.solver import Floats, Program, Solution
from apps.flowbased.rules.welfare import Indexes, Model

MOST_NODES = 2_048  # every selection of ten blocks; a time limit would keep a run from repeating itself
LOSS_EUR = 1e-4
GAIN_EUR = 0.005
_AT_BOUND = 1e-6

Decided = dict[int, int]  # blocks that are rejected (0) or accepted (1)


@dataclass(frozen=True)
class Selection:
    solution: Solution
    gap: float  # the most welfare that another selection could add; 0 where this one is proven the best


def solve(model: Model) -> Selection:
    if not len(model.block_columns):
        return Selection(model.program.solve(), 0.0)
    return _Search(model).run()


class _Search:
    def __init__(self, model: Model) -> None:
        self.program, self.columns = model.program, model.block_columns
        self.highs, self.entries = self.program.loaded(), self.program.matrix[:, self.columns].T
        self.best: Solution | None = None
        self.waiting: list[tuple[float, int, Decided]] = []  # each with a cost that it can't undercut
        self.losing: set[bytes] = set()
        self.order = count()

    def _to_beat(self) -> float:
        return self.best.cost - GAIN_EUR if self.best else np.inf

    def run(self) -> Selection:
        """Follows one branch to its end, then the most promising of those that wait."""
        node: Decided | None = {}
        for visited in count(1):
            node = self._visit(node or {})
            if node is None:
                if (
                    not self.waiting
                    or self.waiting[0][0] >= self._to_beat()
                    or (visited >= MOST_NODES and self.best)
                ):
                    break
                node = heapq.heappop(self.waiting)[2]
        if self.best is None:
            raise solver.Infeasible
        is_open = self.waiting and self.waiting[0][0] < self._to_beat()
        return Selection(self.best, self.best.cost - self.waiting[0][0] if is_open else 0.0)

    def _visit(self, decided: Decided) -> Decided | None:
        """Gives the branch to follow next, and leaves the other waiting."""
        low, high = np.zeros(len(self.columns)), np.ones(len(self.columns))
        low[list(decided)] = high[list(decided)] = list(decided.values())
        self.highs.changeColsBounds(len(self.columns), self.columns.astype(np.int32), low, high)
        try:
            solution = solver.run(self.highs)
        except solver.Infeasible:
            return None
        if solution.cost >= self._to_beat():
            return None
        shares = solution.values[self.columns]
        gains = self.entries @ solution.duals - self.program.cost[self.columns]
        partial = np.minimum(shares, 1 - shares)
        if partial.max() > 1e-9:
            # Rejecting first ends at a selection without losses, since only a forced block can lose.
            block, first = int(np.argmax(partial)), 0
        elif priced := self._without_loss(solution, shares > 0.5, gains):
            self.best = priced
            return None
        elif (low == high).all():
            return None
        else:
            block = int(np.argmin(np.where(low == high, np.inf, abs(gains))))
            first = 1 - round(shares[block])
        heapq.heappush(self.waiting, (solution.cost, next(self.order), decided | {block: 1 - first}))
        return decided | {block: first}

    def _without_loss(self, solution: Solution, taken: NDArray[np.bool_], gains: Floats) -> Solution | None:
        if (gains[taken] >= -LOSS_EUR).all():
            return solution
        if taken.tobytes() not in self.losing:
            duals = _other_duals(self.program, solution, self.columns, self.columns[taken])
            if duals is not None:
                return replace(solution, duals=duals)
            self.losing.add(taken.tobytes())
        return None


def _other_duals(program: Program, solution: Solution, blocks: Indexes, taken: Indexes) -> Floats | None:
    """Where the result leaves prices open, the duals nearest to the solver's at which no block loses."""
    values, duals = solution.values, solution.duals
    at_low, at_high = values <= program.low + _AT_BOUND, values >= program.high - _AT_BOUND
    at_low[blocks], at_high[blocks] = True, True
    at_low[taken] = False
    # What a column earns may exceed its cost only at its upper bound, and fall short only at its lower.
    surplus = program.matrix.T @ duals - program.cost
    is_inequality = np.isinf(program.row_low)
    has_room = is_inequality & (program.matrix @ values < program.row_high - _AT_BOUND)
    if (~at_low & ~at_high).sum() + has_room.sum() == len(duals):
        return None  # as many values are free as there are rows, so these are the only duals
    rise = np.where(is_inequality, np.maximum(-duals, 0), np.inf)
    change = Program(
        cost=np.ones(2 * len(duals)),
        low=np.zeros(2 * len(duals)),
        high=np.concatenate([rise, np.where(has_room, 0.0, np.inf)]),
        matrix=scipy.sparse.csc_array(scipy.sparse.hstack([program.matrix.T, -program.matrix.T])),
        row_low=np.where(at_low, -np.inf, -surplus),
        row_high=np.where(at_high, np.inf, -surplus),
    )
    try:
        up, down = np.split(change.solve().values, 2)
    except solver.Infeasible:
        return None
    return duals + up - down
