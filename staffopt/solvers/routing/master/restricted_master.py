"""The set-partitioning master LP on HiGHS."""

from collections.abc import Iterable, Sequence
from itertools import compress

import highspy
import numpy as np
from scipy import sparse

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.mip import highs
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.deterministic_work import Meter
from staffopt.solvers.routing.master.aggregate_rows import Counts
from staffopt.solvers.routing.master.rows import Rows


class MasterFailed(Exception):
    """HiGHS gave no optimal basis."""


class Master:
    """Slack columns on both sides of each task and count row keep it feasible, and its dual values in a box."""

    def __init__(
        self,
        costs: Costs,
        rows: Rows,
        routes: Iterable[Route],
        run: Run,
        meter: Meter | None = None,
    ) -> None:
        self._costs, self._rows, self._run, self._meter = (
            costs,
            rows,
            run,
            meter or Meter(),
        )
        self._boxed = rows.first_cut  # the rows that have slack columns
        self.routes: list[Route] = []
        self._known: set[Route] = set()
        self._solver = highs.new_solver(presolve="off")
        highs.checked(
            highs.add_empty_rows(self._solver, rows.low, rows.high), "add rows"
        )
        slacks = sparse.eye_array(self._boxed, len(rows.low), format="csr")
        self._add_columns(np.zeros(self._boxed), slacks)
        self._add_columns(
            np.zeros(self._boxed), -slacks, most=1.0
        )  # unlimited, they could make the LP unbounded
        self.add(routes)

    def add(self, routes: Iterable[Route]) -> int:
        """Add those that are new, and say how many were."""
        if new := [
            route for route in dict.fromkeys(routes) if route not in self._known
        ]:
            self._add_columns(self._costs.of(new), self._rows.entries(new))
            self.routes += new
            self._known.update(new)
        return len(new)

    def drop_dearer_half(self) -> None:
        is_kept = (self.reduced_costs <= np.median(self.reduced_costs)) | (
            self.values > 1e-6
        )
        dropped = (2 * self._boxed + np.flatnonzero(~is_kept)).astype(np.int32)
        highs.checked(self._solver.deleteCols(len(dropped), dropped), "drop columns")
        self.routes = list(compress(self.routes, is_kept))
        self._known = set(self.routes)

    def confine(self, centre: Floats, radius: Floats) -> None:
        costs = np.concatenate(
            [radius + centre[: self._boxed], radius - centre[: self._boxed]]
        )
        highs.checked(
            self._solver.changeColsCost(
                len(costs), np.arange(len(costs), dtype=np.int32), costs
            ),
            "set costs",
        )

    def solve(self) -> float:
        if not self._simplex(highs.PRIMAL):  # new columns leave the basis feasible
            self._solver.clearSolver()  # a bad basis is the usual cause
            if not self._simplex(highs.DUAL):
                raise OutOfTime if self._run.expired else MasterFailed
        solution = self._solver.getSolution()
        values = np.array(solution.col_value)
        self.slack, self.values = (
            values[: 2 * self._boxed].sum(),
            values[2 * self._boxed :],
        )
        self.reduced_costs = np.array(solution.col_dual)[2 * self._boxed :]
        self.duals = np.array(solution.row_dual)
        self.duals[self._boxed :] = np.minimum(self.duals[self._boxed :], 0)
        return float(self._solver.getObjectiveValue())

    def value_with(self, wanted: np.ndarray, counts: Counts) -> float:
        """The LP's value with only these columns, under these counts. It estimates a branch, and is no bound."""
        columns = (2 * self._boxed + np.flatnonzero(~wanted)).astype(np.int32)
        basis = self._solver.getBasis()
        self._limit(columns, 0.0, counts)
        self._simplex(highs.DUAL)
        value = self._solver.getObjectiveValue()
        self._limit(columns, np.inf, self._rows.counts)
        self._solver.setBasis(basis)
        return float(value)

    def _simplex(self, strategy: int) -> bool:
        """Whether it reached an optimum."""
        highs.set_options(self._solver, simplex_strategy=strategy)
        status = highs.run_solver(self._solver, self._run)
        iterations = self._solver.getInfo().simplex_iteration_count
        self._meter.add_simplex(
            iterations, len(self._rows.low), self._solver.getNumNz()
        )
        return bool(status == highspy.HighsModelStatus.kOptimal)

    def _limit(self, columns: np.ndarray, most: float, counts: Counts) -> None:
        zeros = np.zeros(len(columns))
        highs.checked(
            self._solver.changeColsBounds(len(columns), columns, zeros, zeros + most),
            "limit columns",
        )
        self._solver.changeRowBounds(self._rows.tasks, counts.low[0], counts.high[0])

    def whole_solution(
        self, start: Sequence[Route] | None, most_nodes: int
    ) -> list[Route] | None:
        """The best that HiGHS puts together from the columns. The master is no LP afterwards."""
        slacks, count = np.arange(2 * self._boxed, dtype=np.int32), len(self.routes)
        columns = (2 * self._boxed + np.arange(count)).astype(np.int32)
        self._solver.changeColsBounds(
            len(slacks), slacks, np.zeros(len(slacks)), np.zeros(len(slacks))
        )
        self._solver.changeColsBounds(count, columns, np.zeros(count), np.ones(count))
        self._solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        highs.set_options(
            self._solver, presolve="on", mip_max_nodes=most_nodes, mip_rel_gap=0.0
        )
        if start is not None:
            known, solution = set(start), highspy.HighsSolution()
            solution.col_value = [0.0] * len(slacks) + [
                float(route in known) for route in self.routes
            ]
            self._solver.setSolution(solution)
        highs.stop_with(self._solver, self._run)
        highs.run_solver(self._solver, self._run)
        if (
            self._solver.getInfo().primal_solution_status
            != highspy.SolutionStatus.kSolutionStatusFeasible
        ):
            return None
        return list(
            compress(
                self.routes,
                np.array(self._solver.getSolution().col_value)[columns] > 0.5,
            )
        )

    def _add_columns(
        self, costs: Floats, entries: sparse.csr_array, most: float = np.inf
    ) -> None:
        highs.checked(
            highs.add_columns(self._solver, costs, entries.T, most), "add columns"
        )
