"""Chooses the block orders: each whole or not at all, and none at a loss."""

from dataclasses import replace

import numpy as np
import scipy

from apps.flowbased.rules import solver
from apps.flowbased.rules.solver import Floats, Program, Solution
from apps.flowbased.rules.welfare import Indexes, Model

EXACT_ROUNDS = 30
LOSS_EUR = 1e-4
_AT_BOUND = 1e-6


def solve(model: Model) -> Solution:
    """The best selection of blocks for which there are prices at which none of them loses.

    A selection without such prices is ruled out, and the next best is tried. After `EXACT_ROUNDS` of that,
    the block that loses most is ruled out in each round, and the result is no longer proven the best.
    """
    program, columns = model.program, model.block_columns
    if not len(columns):
        return program.solve()
    search, fixed = program.loaded(columns), program.loaded()
    at, rounds, proven = columns.astype(np.int32), 0, True
    while True:
        best = solver.run(search)
        chosen = best.values[columns].round()
        fixed.changeColsBounds(len(at), at, chosen, chosen)
        solution = replace(solver.run(fixed), proven=proven and best.proven)
        taken = columns[chosen == 1]
        losses = program.cost[taken] - program.matrix[:, taken].T @ solution.duals
        if (losses <= LOSS_EUR).all():
            return solution
        if (duals := _other_duals(program, solution, columns, taken)) is not None:
            return replace(solution, duals=duals)
        rounds += 1
        if rounds <= EXACT_ROUNDS:
            search.addRow(-np.inf, chosen.sum() - 1, len(at), at, 2 * chosen - 1)
        else:
            search.changeColBounds(int(taken[np.argmax(losses)]), 0, 0)
            proven = False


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
