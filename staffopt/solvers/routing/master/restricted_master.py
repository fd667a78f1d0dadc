"""The restricted set-partitioning master, on HiGHS."""

from collections.abc import Iterable, Sequence
from itertools import compress

import highspy
import numpy as np
from scipy import sparse

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.routing import Route
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.mip import highs
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.deterministic_work import WorkMeter
from staffopt.solvers.routing.master.aggregate_rows import AggregateRows
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.routing.master.stabilisation import DualBox

ZERO_TOLERANCE = 1e-6  # a column with a larger value is in use


class MasterFailed(Exception):
    """HiGHS gave no usable optimum of the master."""


class RestrictedMaster:
    """The master LP over the routes that have been added so far.

    Each task row and each aggregate row has a slack column on either side. They come
    before the routes, keep the LP feasible, and enforce the dual box.

    Attributes
    ----------
    routes
        The route of each column.
    values, reduced_costs
        By route, as of the last solve.
    duals
        By row, as of the last solve.
    slack
        The sum of the slack columns, as of the last solve.
    """

    values: Floats
    reduced_costs: Floats
    duals: Floats
    slack: float

    def __init__(
        self,
        costs: Costs,
        rows: MasterRows,
        routes: Iterable[Route],
        run: Run,
        meter: WorkMeter | None = None,
    ) -> None:
        self._costs = costs
        self._rows = rows
        self._run = run
        self._meter = meter or WorkMeter()
        self.routes: list[Route] = []
        self._known: set[Route] = set()

        self._solver = highs.new_solver(presolve="off")
        status = highs.add_empty_rows(self._solver, rows.lower, rows.upper)
        highs.checked(status, "add rows")

        boxed_rows = rows.first_subset_row
        self._slack_count = 2 * boxed_rows
        slacks = sparse.eye_array(boxed_rows, len(rows.lower), format="csr")
        self._add_columns(np.zeros(boxed_rows), slacks)
        # Without an upper limit, these slack columns could make the LP unbounded.
        self._add_columns(np.zeros(boxed_rows), -slacks, upper=1.0)
        self.add(routes)

    @property
    def is_solution_current(self) -> bool:
        """Whether the last solve has a value for each of the present columns."""
        return len(self.routes) == len(self.values)

    def add(self, routes: Iterable[Route]) -> int:
        """Add a column for each route that is new, and return how many were."""
        new = [route for route in dict.fromkeys(routes) if route not in self._known]
        if new:
            self._add_columns(self._costs.of(new), self._rows.coefficients(new))
            self.routes += new
            self._known.update(new)
        return len(new)

    def drop_worse_half(self) -> None:
        """Drop the unused columns whose reduced costs are above the median."""
        is_cheap = self.reduced_costs <= np.median(self.reduced_costs)
        is_kept = is_cheap | (self.values > ZERO_TOLERANCE)
        dropped = self._route_columns(~is_kept)
        highs.checked(self._solver.deleteCols(len(dropped), dropped), "drop columns")
        self.routes = list(compress(self.routes, is_kept))
        self._known = set(self.routes)

    def set_dual_box(self, box: DualBox) -> None:
        """Hold the dual values of the next solves within the box."""
        slacks = np.arange(self._slack_count, dtype=np.int32)
        status = self._solver.changeColsCost(len(slacks), slacks, box.slack_costs)
        highs.checked(status, "set costs")

    def solve(self) -> float:
        """Solve the LP and return its value, or raise MasterFailed or OutOfTime."""
        # New columns leave the basis feasible, which suits primal simplex.
        if not self._simplex(highs.PRIMAL):
            # A bad basis is the usual cause of a failure.
            self._solver.clearSolver()
            if not self._simplex(highs.DUAL):
                raise OutOfTime if self._run.expired else MasterFailed

        solution = self._solver.getSolution()
        values = np.array(solution.col_value)
        self.slack = values[: self._slack_count].sum()
        self.values = values[self._slack_count :]
        self.reduced_costs = np.array(solution.col_dual)[self._slack_count :]
        self.duals = np.array(solution.row_dual)
        cuts = slice(self._rows.first_subset_row, None)
        self.duals[cuts] = np.minimum(self.duals[cuts], 0)
        return float(self._solver.getObjectiveValue())

    def estimate_child(self, is_allowed: Flags, aggregate_rows: AggregateRows) -> float:
        """Return the LP's value with a child's columns and its limits on the routes.

        Of those limits, only the one on the number of all routes is applied. Strong
        branching uses this estimate, which is no bound. The LP is restored.
        """
        barred = self._route_columns(~is_allowed)
        basis = self._solver.getBasis()
        self._set_limits(barred, 0.0, aggregate_rows)
        self._simplex(highs.DUAL)
        value = self._solver.getObjectiveValue()
        self._set_limits(barred, np.inf, self._rows.aggregate)
        self._solver.setBasis(basis)
        return float(value)

    def solve_as_mip(
        self, start: Sequence[Route] | None, max_nodes: int
    ) -> list[Route] | None:
        """Return the best integer solution that HiGHS finds among the columns, if any.

        The master is no LP afterwards.
        """
        columns = self._route_columns(np.ones(len(self.routes), dtype=bool))
        self._set_upper(np.arange(self._slack_count, dtype=np.int32), 0.0)
        self._set_upper(columns, 1.0)
        is_integer = np.ones(len(columns), np.uint8)
        self._solver.changeColsIntegrality(len(columns), columns, is_integer)
        highs.set_options(
            self._solver, presolve="on", mip_max_nodes=max_nodes, mip_rel_gap=0.0
        )
        if start is not None:
            self._set_start(set(start))

        highs.stop_with(self._solver, self._run)
        highs.run_solver(self._solver, self._run)
        status = self._solver.getInfo().primal_solution_status
        if status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        values = np.array(self._solver.getSolution().col_value)[columns]
        return list(compress(self.routes, values > 0.5))

    def _set_start(self, start: set[Route]) -> None:
        route_values = [float(route in start) for route in self.routes]
        solution = highspy.HighsSolution()
        solution.col_value = [0.0] * self._slack_count + route_values
        self._solver.setSolution(solution)

    def _simplex(self, strategy: int) -> bool:
        """Run simplex, and tell whether it reached an optimum."""
        highs.set_options(self._solver, simplex_strategy=strategy)
        status = highs.run_solver(self._solver, self._run)
        iterations = self._solver.getInfo().simplex_iteration_count
        nonzeros = self._solver.getNumNz()
        self._meter.add_simplex(iterations, len(self._rows.lower), nonzeros)
        return bool(status == highspy.HighsModelStatus.kOptimal)

    def _route_columns(self, is_marked: Flags) -> Ints:
        """Return HiGHS's column numbers of the marked routes."""
        return (self._slack_count + np.flatnonzero(is_marked)).astype(np.int32)

    def _set_limits(self, columns: Ints, upper: float, rows: AggregateRows) -> None:
        """Set the columns' upper limit, and the limits on the number of routes."""
        highs.checked(self._set_upper(columns, upper), "limit columns")
        route_count_row = self._rows.task_count
        self._solver.changeRowBounds(route_count_row, rows.lower[0], rows.upper[0])

    def _set_upper(self, columns: Ints, upper: float) -> highspy.HighsStatus:
        count = len(columns)
        return self._solver.changeColsBounds(
            count, columns, np.zeros(count), np.full(count, upper)
        )

    def _add_columns(
        self, costs: Floats, coefficients: sparse.csr_array, upper: float = np.inf
    ) -> None:
        status = highs.add_columns(self._solver, costs, coefficients.T, upper)
        highs.checked(status, "add columns")
