"""Solvers' tolerances are absolute, so costs near 1e-8 give false optima unless they are scaled up."""

import math
from typing import NamedTuple

import numpy as np

from staffopt.solvers.matrix import Matrix

SOLVER_RESOLUTION = 1e-6  # objective differences below this are invisible to HiGHS and SCIP


class Scaling(NamedTuple):
    """The solver minimises `factor` times the cost, without the constant."""

    factor: float
    offset: float
    doubt: float  # taken off every bound where the costs span too wide a range to be told apart

    @classmethod
    def of(cls, matrix: Matrix) -> "Scaling":
        sizes = np.abs(matrix.cost[matrix.cost != 0])
        if not len(sizes):
            return cls(matrix.sign, matrix.offset, 0.0)
        wanted = 7 - math.floor(math.log2(sizes.min()))
        allowed = 30 - math.ceil(math.log2(sizes.max()))
        power = 2.0 ** min(max(0, min(wanted, allowed)), 1000)  # a power of two changes no digit
        doubt = SOLVER_RESOLUTION if power < 2.0 ** min(wanted, 1000) else 0.0
        return cls(matrix.sign * power, matrix.offset, doubt)

    def objective(self, scaled: float) -> float:
        return scaled / self.factor + self.offset

    def bound(self, scaled: float) -> float:
        return self.objective((0.0 if abs(scaled) < 1e-9 else scaled) - self.doubt)
