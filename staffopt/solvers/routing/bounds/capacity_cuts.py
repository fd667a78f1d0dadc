"""The assignment LP with rounded capacity cuts (Laporte, Nobert and Desrochers, 1985).

A set S of tasks whose load needs r routes is entered r times, so at most |S| - r arcs
lie within it. The LP holds a few arcs for each task, and prices the others. The bound
comes from its dual values and from all arcs, so it holds after any round.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.mip import highs
from staffopt.solvers.routing.bounds.arcs import RelaxedArcs
from staffopt.solvers.routing.cuts.capacity_separation import (
    routes_needed,
    separate_capacity_cuts,
)
from staffopt.solvers.routing.deterministic_work import WorkMeter

# The LP begins with this many arcs into and out of each task, and a round adds so many.
FIRST_ARCS = 6
NEW_ARCS = 2
MAX_SLACK_ROUNDS = 3  # a cut that is slack in this many rounds on end is dropped
ARTIFICIAL_COST = 50.0  # in units of about a task's mean cost
ZERO_TOLERANCE = 1e-6  # for reduced costs and slacks


def capacity_bounds(
    arcs: RelaxedArcs, typical_cost: float, run: Run, meter: WorkMeter
) -> Iterator[float]:
    """Yield a bound after each round, until no cut and no arc is left to add.

    `typical_cost` is about what a solution costs, and only sets the LP's scale.
    """
    unit = typical_cost / len(arcs.cost) or 1.0
    lp = CapacityCutLp(arcs._replace(cost=arcs.cost / unit))
    with suppress(OutOfTime):
        while lp.solve(run, meter):
            reduced_costs = lp.reduced_costs()
            yield arcs.constant + unit * lp.bound(reduced_costs)
            new_cuts = lp.add_cuts(run.rng)
            new_arcs = lp.add_arcs(reduced_costs, NEW_ARCS, below=-ZERO_TOLERANCE)
            if new_cuts == 0 and new_arcs == 0:
                return


class CapacityCutLp:
    """An LP with a column for each of some arcs.

    Its degree rows count the arcs out of each node, and then the arcs into each node,
    so row 0 counts the routes. The cuts follow. Each degree row has an artificial
    column, which keeps the LP feasible while it has few arcs.
    """

    def __init__(self, arcs: RelaxedArcs) -> None:
        self._arcs = arcs
        self._nodes = len(arcs.cost)
        self._degree_rows = 2 * self._nodes
        # These describe the arcs in the LP.
        self._tails = np.zeros(0, np.int64)
        self._heads = np.zeros(0, np.int64)
        # These describe the cuts.
        self._sets = np.zeros((0, self._nodes), dtype=bool)
        self._max_arcs_within = np.zeros(0)
        self._slack_rounds = np.zeros(0)

        depot_rows = [0, self._nodes]
        lower = np.ones(self._degree_rows)
        lower[depot_rows] = (arcs.min_routes, 0)
        upper = np.ones(self._degree_rows)
        upper[depot_rows] = np.inf
        self._min_out_degree = lower[: self._nodes]

        self._solver = highs.new_solver(presolve="off")
        highs.add_empty_rows(self._solver, lower, upper)
        artificials = sparse.eye_array(self._degree_rows, format="csc")
        artificial_costs = np.full(self._degree_rows, ARTIFICIAL_COST)
        highs.add_columns(self._solver, artificial_costs, artificials)
        self.add_arcs(arcs.cost, FIRST_ARCS, below=np.inf)

    def solve(self, run: Run, meter: WorkMeter) -> bool:
        """Solve the LP, and tell whether HiGHS reached an optimum."""
        solver = self._solver
        status = highs.run_solver(solver, run)
        iterations = solver.getInfo().simplex_iteration_count
        meter.add_simplex(iterations, solver.getNumRow(), solver.getNumNz())
        meter.add_matrix(self._nodes)

        solution = solver.getSolution()
        self._flow = np.array(solution.col_value)[self._degree_rows :]
        duals = np.array(solution.row_dual)
        self._out_duals = duals[: self._nodes]
        self._in_duals = duals[self._nodes : self._degree_rows]
        # The bound needs each inequality's dual value to have the right sign. After a
        # failure the arrays may be empty, which slices allow for.
        self._cut_duals = np.minimum(duals[self._degree_rows :], 0)
        self._out_duals[:1] = np.maximum(self._out_duals[:1], 0)
        self._in_duals[:1] = 0
        return bool(status == highs.Status.kOptimal)

    def reduced_costs(self) -> Floats:
        """Return the reduced cost of every arc, whether it is in the LP or not."""
        is_active = self._cut_duals < 0
        sets = self._sets[is_active].astype(float)
        within_sets = (sets.T * self._cut_duals[is_active]) @ sets
        return self._arcs.cost - self._out_duals[:, None] - self._in_duals - within_sets

    def bound(self, reduced_costs: Floats) -> float:
        """Return the Lagrangian bound of the last dual values."""
        dual_objective = (
            self._min_out_degree @ self._out_duals
            + self._in_duals.sum()
            + self._max_arcs_within @ self._cut_duals
        )
        # Each task is left exactly once, and is entered from the depot at most once.
        out_of_tasks = reduced_costs[1:].min(axis=1).sum()
        out_of_depot = reduced_costs[0].clip(max=0).sum()
        return float(dual_objective + out_of_tasks + out_of_depot)

    def add_arcs(self, costs: Floats, per_task: int, below: float) -> int:
        """Add the cheapest new arcs that cost under `below`, and return how many."""
        costs = costs.copy()
        costs[self._tails, self._heads] = np.inf
        tails, heads = np.nonzero(_cheapest_arcs(costs, per_task) & (costs < below))

        identity = sparse.eye_array(self._nodes, format="csc")
        is_within = self._sets[:, tails] & self._sets[:, heads]
        in_cuts = sparse.csc_array(is_within, dtype=float)
        blocks = [identity[:, tails], identity[:, heads], in_cuts]
        columns = sparse.vstack(blocks, "csc")
        highs.add_columns(self._solver, self._arcs.cost[tails, heads], columns)
        self._tails = np.append(self._tails, tails)
        self._heads = np.append(self._heads, heads)
        return len(tails)

    def add_cuts(self, rng: np.random.Generator) -> int:
        """Add cuts that the last solution violates, and return how many."""
        self._drop_slack_cuts()
        flow = np.zeros((self._nodes, self._nodes))
        flow[self._tails, self._heads] = self._flow
        is_required = np.diagonal(self._arcs.cost) == np.inf
        sets = separate_capacity_cuts(flow, self._arcs.demand, is_required, rng)

        upper = sets.sum(axis=1) - routes_needed(sets, self._arcs.demand)
        lower = np.full(len(sets), -np.inf)
        is_within = sets[:, self._tails] & sets[:, self._heads]
        rows = sparse.csr_array(is_within, dtype=float)
        columns = rows.indices + self._degree_rows  # after the artificial columns
        self._solver.addRows(
            len(sets), lower, upper, rows.nnz, rows.indptr[:-1], columns, rows.data
        )
        self._sets = np.vstack([self._sets, sets])
        self._max_arcs_within = np.append(self._max_arcs_within, upper)
        self._slack_rounds = np.append(self._slack_rounds, np.zeros(len(sets)))
        return len(sets)

    def _drop_slack_cuts(self) -> None:
        row_values = np.array(self._solver.getSolution().row_value)
        slacks = self._max_arcs_within - row_values[self._degree_rows :]
        slack_rounds = np.where(slacks > ZERO_TOLERANCE, self._slack_rounds + 1, 0)
        is_kept = slack_rounds < MAX_SLACK_ROUNDS
        dropped = self._degree_rows + np.flatnonzero(~is_kept)
        self._solver.deleteRows(len(dropped), dropped.astype(np.int32))
        self._sets = self._sets[is_kept]
        self._max_arcs_within = self._max_arcs_within[is_kept]
        self._slack_rounds = slack_rounds[is_kept]


def _cheapest_arcs(costs: Floats, per_task: int) -> Flags:
    """Mark the cheapest arcs into and out of each task, and all the depot's arcs."""
    count = min(per_task, len(costs))
    is_cheap = np.zeros(costs.shape, dtype=bool)
    for axis in (0, 1):
        cheapest = np.argpartition(costs, count - 1, axis).take(range(count), axis)
        np.put_along_axis(is_cheap, cheapest, True, axis)
    is_cheap[0, :] = True
    is_cheap[:, 0] = True
    return is_cheap
