"""Integer programs, solved by HiGHS to a gap of zero."""

from collections.abc import Mapping

import highspy
import numpy as np

from apps.core.rules.errors import PortalError

Terms = Mapping[int, float]  # each variable's coefficient
NO_BOUND = highspy.kHighsInf
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-6,
    # The default lets a variable be a millionth off whole, which is worth euros on an offer of millions.
    "mip_feasibility_tolerance": 1e-9,
}


class Program:
    def __init__(self, seconds: int) -> None:
        self.highs, self.seconds = highspy.Highs(), seconds
        for name, value in {**_OPTIONS, "time_limit": float(seconds)}.items():
            self.highs.setOptionValue(name, value)
        self.size = 0

    def variable(self, most: float = 1, *, whole: bool = True) -> int:
        self.highs.addVar(0, most)
        if whole:
            self.highs.changeColIntegrality(self.size, highspy.HighsVarType.kInteger)
        self.size += 1
        return self.size - 1

    def limit(self, variable: int, most: float) -> None:
        self.highs.changeColBounds(variable, 0, most)

    def require(self, terms: Terms, least: float = -NO_BOUND, most: float = NO_BOUND) -> None:
        indices, values = np.array(list(terms), dtype=np.int32), np.array(list(terms.values()), dtype=float)
        self.highs.addRow(least, most, len(terms), indices, values)

    def minimise(self, terms: Terms) -> list[float] | None:
        """Each variable's value at a proven optimum, or None where nothing meets the requirements."""
        costs = np.zeros(self.size)
        costs[list(terms)] = list(terms.values())
        self.highs.changeColsCost(self.size, np.arange(self.size, dtype=np.int32), costs)
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            raise PortalError(
                f"The solver proved no optimum within {self.seconds} seconds. "
                "The parameter reserve.solver_seconds gives it more."
            )
        return list(self.highs.getSolution().col_value)
