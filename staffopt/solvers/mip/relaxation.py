"""A model's LP relaxation, kept in HiGHS to be solved again as bounds change.

No bound here rests on the solver's word. Each is computed from the dual values by weak
duality, which gives a valid bound for any dual values at all.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.scaling import Scaling

# A reduced cost below this share of the largest dual value is rounding error.
_ZERO_REDUCED_COST = 1e-9
# A Farkas ray counts only if its violation exceeds this share of the size of its terms.
_RAY_TOLERANCE = 1e-14


class Duals(NamedTuple):
    """The nonzero dual values of an LP, and their rows."""

    rows: Ints = np.zeros(0, dtype=np.int64)
    values: Floats = np.zeros(0)


class LpSolution(NamedTuple):
    """A bound on an LP, the dual values that prove it, and any optimal solution.

    If the LP is infeasible, the bound is infinite and the duals are a Farkas ray.
    """

    bound: float
    duals: Duals
    x: Floats | None = None
    basis: highspy.HighsBasis | None = None
    is_unbounded: bool = False


class Relaxation:
    """An LP relaxation whose bounds and duals are those of a minimisation.

    An objective that is maximised is negated.
    """

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._scaling = Scaling.of(matrix)
        self._cost = matrix.sign * matrix.cost
        self._offset = matrix.sign * matrix.offset
        self._transposed = matrix.coefficients.T.tocsr()
        self._low = matrix.column_low
        self._high = matrix.column_high
        # Without presolve there is a basis to start from, and a ray if the LP is
        # infeasible.
        self._solver = highs.loaded(
            self._scaling.scaled.relaxed(),
            presolve="off",
            primal_feasibility_tolerance=1e-9,
        )

    def solve(
        self,
        low: Floats,
        high: Floats,
        run: Run,
        basis: highspy.HighsBasis | None = None,
    ) -> LpSolution:
        """Solve the LP within these bounds. If HiGHS fails, use the trivial bound."""
        if (low > high).any():
            return LpSolution(math.inf, Duals())
        self._set_bounds(low, high)
        if basis is not None:
            self._solver.setBasis(basis)

        status = highs.run_solver(self._solver, run)
        if status in (highs.Status.kOptimal, highs.Status.kTimeLimit):
            return self._read_solution(is_optimal=status == highs.Status.kOptimal)
        if status == highs.Status.kUnbounded:
            return LpSolution(-math.inf, Duals(), is_unbounded=True)
        ray = self._farkas_ray(status == highs.Status.kInfeasible)
        if ray is not None:
            return LpSolution(math.inf, ray)

        trivial = self.trivial_bound(low, high)
        if len(low) == 0:  # A model without variables has the empty solution.
            return trivial._replace(x=low)
        return trivial

    def trivial_bound(self, low: Floats, high: Floats) -> LpSolution:
        """Return the bound that ignores the rows: each variable at its cheaper end."""
        terms = _least_terms(self._cost, low, high)
        return LpSolution(math.fsum([self._offset, *terms]), Duals())

    def reduced_costs(self, duals: Duals, is_ray: bool = False) -> Floats:
        """Return the reduced costs. Those of a Farkas ray leave the objective out."""
        all_duals = np.zeros(len(self._matrix.rows))
        all_duals[duals.rows] = duals.values
        cost = 0 if is_ray else self._cost
        return cost - self._transposed @ all_duals

    def _set_bounds(self, low: Floats, high: Floats) -> None:
        changed = np.flatnonzero((low != self._low) | (high != self._high))
        units = self._scaling.units[changed]
        status = self._solver.changeColsBounds(
            len(changed), changed, low[changed] / units, high[changed] / units
        )
        highs.checked(status, "change the bounds")
        self._low = low
        self._high = high

    def _read_solution(self, is_optimal: bool) -> LpSolution:
        """Read the solver's duals, which give a bound even if time ran out."""
        solution = self._solver.getSolution()
        scaling = self._scaling
        if len(solution.row_dual) != len(scaling.row_units):
            raise OutOfTime
        values = np.array(solution.row_dual) / scaling.row_units / abs(scaling.factor)
        duals = self._usable_duals(values)
        bound = math.fsum([self._offset, *self._dual_terms(duals).tolist()])
        x = None
        if is_optimal:
            x = np.array(solution.col_value) * scaling.units
        return LpSolution(bound, duals, x, self._solver.getBasis())

    def _usable_duals(self, values: Floats) -> Duals:
        """Drop each dual value that is zero, or has the wrong sign for its row."""
        rhs = self._active_rhs(values, slice(None))
        rows = np.flatnonzero(np.isfinite(rhs) & (values != 0))
        return Duals(rows, values[rows])

    def _active_rhs(self, values: Floats, rows: Ints | slice) -> Floats:
        """Return each row's lower limit if its dual is positive, or else its upper."""
        matrix = self._matrix
        return np.where(values > 0, matrix.row_low[rows], matrix.row_high[rows])

    def _dual_terms(self, duals: Duals, is_ray: bool = False) -> Floats:
        """Return the terms of the dual objective, whose sum is a bound.

        They are each dual value times its right-hand side, and each reduced cost times
        the cheaper bound of its variable.
        """
        reduced = self.reduced_costs(duals, is_ray)
        cheaper_bounds = np.where(reduced > 0, self._low, self._high)
        noise = _ZERO_REDUCED_COST * np.abs(duals.values).max(initial=0)
        # Rounding error times an infinite bound would make the sum useless.
        reduced[np.isinf(cheaper_bounds) & (np.abs(reduced) <= noise)] = 0
        row_terms = duals.values * self._active_rhs(duals.values, duals.rows)
        return np.append(row_terms, _least_terms(reduced, self._low, self._high))

    def _farkas_ray(self, is_infeasible: bool) -> Duals | None:
        """Return dual values that prove the LP infeasible, if any can be found."""
        has_ray = False
        if is_infeasible:
            _, has_ray, scaled_ray = self._solver.getDualRay()
        if has_ray:
            values = np.array(scaled_ray) / self._scaling.row_units
        else:
            values = self._ray_of_empty_rows()
        ray = self._usable_duals(values)
        terms = self._dual_terms(ray, is_ray=True)
        if terms.sum() > _RAY_TOLERANCE * np.abs(terms).sum():
            return ray
        return None

    def _ray_of_empty_rows(self) -> Floats:
        """Return a ray on the empty rows that exclude 0, for which HiGHS has none."""
        matrix = self._matrix
        is_empty = abs(matrix.coefficients).sum(axis=1) == 0
        values = np.zeros(len(matrix.rows))
        values[is_empty & (matrix.row_low > 0)] += 1
        values[is_empty & (matrix.row_high < 0)] -= 1
        return values


def _least_terms(costs: Floats, low: Floats, high: Floats) -> Floats:
    """Return each nonzero cost times the cheaper bound of its variable."""
    has_cost = costs != 0
    cheaper_bounds = np.where(costs > 0, low, high)
    return costs[has_cost] * cheaper_bounds[has_cost]
