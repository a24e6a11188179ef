"""Linear programs, handed to HiGHS as arrays."""

from dataclasses import dataclass

import highspy
import numpy as np
import scipy
from numpy.typing import NDArray

from apps.core.rules.errors import PortalError

Floats = NDArray[np.float64]
Status = highspy.HighsModelStatus


class Infeasible(Exception):
    pass


class Unbounded(Exception):
    pass


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats  # what one more unit of each row's bound would change in the cost
    cost: float


@dataclass(frozen=True)
class Program:
    """Minimise cost · x, with low <= x <= high and row_low <= matrix · x <= row_high."""

    cost: Floats
    low: Floats
    high: Floats
    matrix: "scipy.sparse.csc_array"  # in quotes, so that SciPy loads its parts only once a run needs them
    row_low: Floats
    row_high: Floats

    def loaded(self) -> highspy.Highs:
        """A solver that holds this program."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("parallel", "off")
        highs.setOptionValue("presolve", "off")  # it takes longer than it saves on the many parallel orders
        matrix = scipy.sparse.csc_array(self.matrix)
        highs.passModel(
            *(len(self.cost), len(self.row_low), matrix.nnz),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(self.cost, self.low, self.high, self.row_low, self.row_high),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            np.zeros(len(self.cost), dtype=np.int32),  # every column is continuous
        )
        return highs

    def solve(self) -> Solution:
        return run(self.loaded())


def run(highs: highspy.Highs) -> Solution:
    highs.run()
    status = highs.getModelStatus()
    if status not in (Status.kOptimal, Status.kInfeasible, Status.kUnbounded):
        highs.clearSolver()  # the basis of an earlier question can lead it astray
        highs.run()
        status = highs.getModelStatus()
    if status == Status.kInfeasible:
        raise Infeasible
    if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
        raise Unbounded
    solution = highs.getSolution()
    if status != Status.kOptimal:
        raise PortalError(f"The solver gave no answer: {highs.modelStatusToString(status)}.")
    return Solution(np.array(solution.col_value), np.array(solution.row_dual), highs.getObjectiveValue())
