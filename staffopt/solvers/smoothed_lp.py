"""A smooth stand-in for the master LP of column generation, which stabilises the duals.

Such an LP is so degenerate that simplex takes hundreds of rounds, and an interior-point
method takes seconds a round at 1,000 rows. Here a round is one step of the proximal
method of multipliers (Rockafellar, 1976), solved by a few dozen iterations of L-BFGS.
The dual values need not be feasible or optimal, since any give a Lagrangian bound.
"""

import numpy as np
from scipy import optimize, sparse

from staffopt.instances.schema import Flags, Floats

LBFGS_OPTIONS = {"maxiter": 25, "maxcor": 6, "ftol": 0, "gtol": 1e-3}


class SmoothProgram:
    """An LP that minimises cost over non-negative values, solved a step at a time.

    Parameters
    ----------
    sides
        The right-hand sides. Each row must be at least its side.
    equalities
        The number of leading rows that must equal their sides.
    duals
        The dual values to start from.

    Attributes
    ----------
    columns
        The transposed matrix, by [column, row].
    values
        The current value of each column.
    duals
        The current dual value of each row.
    """

    def __init__(self, sides: Floats, equalities: int, duals: Floats) -> None:
        self.sides = sides
        self.duals = duals
        self.columns = sparse.csr_array((0, len(sides)))
        self.values = np.zeros(0)
        self._cost = np.zeros(0)

        least_duals = np.zeros(len(sides))
        least_duals[:equalities] = -np.inf
        self._dual_bounds = optimize.Bounds(least_duals, np.inf)

    @property
    def reduced_costs(self) -> Floats:
        """The reduced cost of each column at the current dual values."""
        return self._cost - self.columns @ self.duals

    @property
    def surplus(self) -> Floats:
        """The amount by which each row exceeds its side at the current values."""
        return self.values @ self.columns - self.sides

    def add(self, cost: Floats, columns: sparse.csr_array) -> None:
        """Add columns, given by [column, row], with the value zero."""
        self.columns = sparse.vstack([self.columns, columns], "csr")
        self._cost = np.append(self._cost, cost)
        self.values = np.pad(self.values, (0, len(cost)))

    def drop_unpromising_columns(self) -> Flags:
        """Drop the unused columns whose reduced costs are in the highest third.

        Return whether each column stays.
        """
        reduced_costs = self.reduced_costs
        is_cheap = reduced_costs <= np.quantile(reduced_costs, 2 / 3)
        stays = is_cheap | (self.values > 0)
        self.keep(stays)
        return stays

    def keep(self, stays: Flags) -> None:
        """Drop every column that is not flagged."""
        self.columns = self.columns[stays]
        self._cost = self._cost[stays]
        self.values = self.values[stays]

    def step(self, reach: float, stiffness: float) -> None:
        """Take one proximal step, with the current duals as the stability centre.

        Parameters
        ----------
        reach
            The dual step size: a dual value moves this far for each unit that its row
            lacks.
        stiffness
            The inverse of the primal step size: a column's value moves by 1 for this
            much reduced cost.
        """
        columns = self.columns
        rows = self.columns.T
        centre = self.duals

        def values_at(duals: Floats) -> Floats:
            reduced_costs = self._cost - columns @ duals
            return np.maximum(self.values - reduced_costs / stiffness, 0)

        def loss_and_gradient(duals: Floats) -> tuple[float, Floats]:
            """Return the negated proximal dual function, up to a constant."""
            values = values_at(duals)
            move = duals - centre
            scaled_move = move / reach
            penalties = (stiffness * values) @ values + scaled_move @ move
            loss = penalties / 2 - self.sides @ move
            gradient = rows @ values + scaled_move - self.sides
            return float(loss), gradient

        result = optimize.minimize(
            loss_and_gradient,
            centre,
            jac=True,
            method="L-BFGS-B",
            bounds=self._dual_bounds,
            options=LBFGS_OPTIONS,
        )
        self.duals = result.x
        self.values = values_at(self.duals)
