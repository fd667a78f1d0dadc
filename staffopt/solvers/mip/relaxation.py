"""A model's LP relaxation, kept in HiGHS so that it is solved again quickly as the variables' bounds change."""

import math
from typing import Any, NamedTuple

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.scaling import Scaling


class Prices(NamedTuple):
    """The dual values that are not zero."""

    rows: Ints = np.zeros(0, dtype=np.int64)
    values: Floats = np.zeros(0)


class Relaxed(NamedTuple):
    """The prices prove the bound. It is infinite if they prove that there is no solution."""

    bound: float
    prices: Prices
    x: Floats | None = None
    basis: Any = None
    is_unbounded: bool = False


class Relaxation:
    """Bounds and prices are those of a minimum: a maximum is negated."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, self._scaling = matrix, Scaling.of(matrix)
        self._cost, self._transposed = (
            matrix.sign * matrix.cost,
            matrix.coefficients.T.tocsr(),
        )
        self._low, self._high = matrix.column_low, matrix.column_high
        # Without presolve there is a basis to go on from, and a ray where the LP is infeasible.
        self._solver = highs.loaded(
            self._scaling.scaled.relaxed(),
            presolve="off",
            primal_feasibility_tolerance=1e-9,
        )

    def solve(self, low: Floats, high: Floats, run: Run, basis: Any = None) -> Relaxed:
        """Where HiGHS fails, the answer is the bound that needs no prices."""
        if (low > high).any():
            return Relaxed(math.inf, Prices())
        self._move_bounds(low, high)
        if basis is not None:
            self._solver.setBasis(basis)
        status = highs.run_solver(self._solver, run)
        if status in (
            highs.Status.kOptimal,
            highs.Status.kTimeLimit,
        ):  # any prices give a bound
            solution, scaling = self._solver.getSolution(), self._scaling
            if len(solution.row_dual) != len(scaling.row_units):
                raise OutOfTime
            prices = self._usable(
                np.array(solution.row_dual) / scaling.row_units / abs(scaling.factor)
            )
            x = (
                np.array(solution.col_value) * scaling.units
                if status == highs.Status.kOptimal
                else None
            )
            return Relaxed(self._bound(prices), prices, x, self._solver.getBasis())
        if status == highs.Status.kUnbounded:
            return Relaxed(-math.inf, Prices(), is_unbounded=True)
        if (ray := self._ray(status == highs.Status.kInfeasible)) is not None:
            return Relaxed(math.inf, ray)
        return self.evident(low, high)._replace(x=None if len(low) else low)

    def evident(self, low: Floats, high: Floats) -> Relaxed:
        """With every variable at its cheaper end."""
        return Relaxed(
            math.fsum(
                [
                    self._matrix.sign * self._matrix.offset,
                    *_least(self._cost, low, high),
                ]
            ),
            Prices(),
        )

    def reduced_costs(self, prices: Prices, of_ray: bool = False) -> Floats:
        dense = np.zeros(len(self._matrix.rows))
        dense[prices.rows] = prices.values
        return (0 if of_ray else self._cost) - self._transposed @ dense

    def _move_bounds(self, low: Floats, high: Floats) -> None:
        moved, units = (
            np.flatnonzero((low != self._low) | (high != self._high)),
            self._scaling.units,
        )
        status = self._solver.changeColsBounds(
            len(moved), moved, (low / units)[moved], (high / units)[moved]
        )
        highs.checked(status, "change the bounds")
        self._low, self._high = low, high

    def _usable(self, duals: Floats) -> Prices:
        """Without those whose sign asks for a side that their row lacks."""
        rows = np.flatnonzero(np.isfinite(self._sides(duals)) & (duals != 0))
        return Prices(rows, duals[rows])

    def _sides(self, duals: Floats, rows: Any = slice(None)) -> Floats:
        return np.where(
            duals > 0, self._matrix.row_low[rows], self._matrix.row_high[rows]
        )

    def _terms(self, prices: Prices, of_ray: bool = False) -> Floats:
        """Their sum is a bound whatever the prices: the variables' own bounds cover what those leave of the costs."""
        reduced = self.reduced_costs(prices, of_ray)
        is_unbounded = np.isinf(np.where(reduced > 0, self._low, self._high))
        reduced[
            is_unbounded
            & (np.abs(reduced) <= 1e-9 * np.abs(prices.values).max(initial=0))
        ] = 0
        paid = prices.values * self._sides(prices.values, prices.rows)
        return np.append(paid, _least(reduced, self._low, self._high))

    def _bound(self, prices: Prices) -> float:
        return math.fsum(
            [self._matrix.sign * self._matrix.offset, *self._terms(prices).tolist()]
        )

    def _ray(self, is_known: bool) -> Prices | None:
        """Prices under which the rows ask for more than nothing from nothing. HiGHS has none for an empty row."""
        if is_known and (found := self._solver.getDualRay())[1]:
            duals = np.array(found[2]) / self._scaling.row_units
        else:
            is_empty = abs(self._matrix.coefficients).sum(axis=1) == 0
            duals = is_empty * (
                1.0 * (self._matrix.row_low > 0) - (self._matrix.row_high < 0)
            )
        ray = self._usable(duals)
        terms = self._terms(ray, of_ray=True)
        return ray if terms.sum() > 1e-14 * np.abs(terms).sum() else None


def _least(costs: Floats, low: Floats, high: Floats) -> Floats:
    paid = costs != 0
    return costs[paid] * np.where(costs > 0, low, high)[paid]
