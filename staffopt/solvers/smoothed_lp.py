"""A smooth stand-in for the master LP of column generation.

Such an LP is so degenerate that simplex takes hundreds of rounds, and an interior point takes seconds a round at
1,000 rows. Here a round is one step of the proximal method of multipliers (Rockafellar, 1976): a few dozen iterations
of L-BFGS. Its dual values need not be feasible or optimal, since any give a valid Lagrangian bound.
"""

import numpy as np
from scipy import optimize, sparse

from staffopt.instances.schema import Flags, Floats

ITERATIONS = 25


class SmoothProgram:
    """The least cost with `values >= 0`, and each row at least its side. The first so many must equal theirs."""

    def __init__(self, sides: Floats, equalities: int, duals: Floats) -> None:
        self.sides, self.duals = sides, duals
        self._limits = optimize.Bounds(
            np.where(np.arange(len(sides)) < equalities, -np.inf, 0), np.inf
        )
        self.columns = sparse.csr_array((0, len(sides)))  # one a row
        self._cost, self.values = np.zeros(0), np.zeros(0)

    @property
    def reduced_costs(self) -> Floats:
        return self._cost - self.columns @ self.duals

    @property
    def surplus(self) -> Floats:
        """Of each row over its side."""
        return self.values @ self.columns - self.sides

    def add(self, cost: Floats, columns: sparse.csr_array) -> None:
        self.columns = sparse.vstack([self.columns, columns], "csr")
        self._cost, self.values = (
            np.append(self._cost, cost),
            np.pad(self.values, (0, len(cost))),
        )

    def drop_dearer_third(self) -> Flags:
        """Return which columns stay."""
        reduced = self.reduced_costs
        self.keep(stays := (reduced <= np.quantile(reduced, 2 / 3)) | (self.values > 0))
        return stays

    def keep(self, stays: Flags) -> None:
        self.columns, self._cost, self.values = (
            self.columns[stays],
            self._cost[stays],
            self.values[stays],
        )

    def step(self, reach: float, stiffness: float) -> None:
        """A dual value moves by `reach` for each unit that its row lacks, and a value by 1 for so much reduced cost."""
        columns, rows, centre = self.columns, self.columns.T, self.duals

        def values_at(duals: Floats) -> Floats:
            return np.maximum(
                self.values - (self._cost - columns @ duals) / stiffness, 0
            )

        def loss(duals: Floats) -> tuple[float, Floats]:
            values, moved = values_at(duals), (duals - centre) / reach
            value = (
                stiffness * values @ values + moved @ (duals - centre)
            ) / 2 - self.sides @ (duals - centre)
            return float(value), rows @ values + moved - self.sides

        options = {"maxiter": ITERATIONS, "maxcor": 6, "ftol": 0, "gtol": 1e-3}
        self.duals = optimize.minimize(
            loss,
            centre,
            jac=True,
            method="L-BFGS-B",
            bounds=self._limits,
            options=options,
        ).x
        self.values = values_at(self.duals)
