"""The assignment LP with rounded capacity cuts (Laporte, Nobert and Desrochers, 1985).

A set of tasks whose load needs r routes is entered r times, so at most |S| - r arcs lie within it. The LP holds a few
arcs a task and prices the others. The bound comes from its dual values and all arcs, so it holds after any round.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.schema import Floats
from staffopt.solvers.mip import highs
from staffopt.solvers.routing.bounds.arcs import Arcs
from staffopt.solvers.routing.cuts.capacity_separation import (
    overloaded_sets,
    routes_needed,
)
from staffopt.solvers.routing.deterministic_work import Meter

FIRST_ARCS, NEW_ARCS = 6, 2  # out of each task
MOST_IDLE_ROUNDS = 3  # for a cut with no dual value


def capacity_bounds(
    arcs: Arcs, upper: float, run: Run, meter: Meter
) -> Iterator[float]:
    """One for each round, until no cut and no arc is left to add. `upper` only sets the scale."""
    unit = upper / len(arcs.cost) or 1.0
    program = Program(arcs._replace(cost=arcs.cost / unit))
    with suppress(OutOfTime):
        while program.solve(run, meter):
            reduced = program.reduced_costs()
            yield arcs.constant + unit * program.bound(reduced)
            if not program.add_cuts(run.rng) + program.add_arcs(
                reduced, NEW_ARCS, below=-1e-6
            ):
                return


class Program:
    """Its rows: the arcs out of each node, those into each, and the cuts. Row 0 counts the routes."""

    def __init__(self, arcs: Arcs) -> None:
        self._arcs, nodes = arcs, len(arcs.cost)
        self._tails = self._heads = np.zeros(0, np.int64)
        self._sets, self._most, self._idle = (
            np.zeros((0, nodes), dtype=bool),
            np.zeros(0),
            np.zeros(0),
        )
        self._solver = highs.new_solver(presolve="off")
        low, high = np.ones((2, 2 * nodes))
        low[[0, nodes]], high[[0, nodes]] = (arcs.fewest_routes, 0), np.inf
        self._low = low
        highs.add_empty_rows(self._solver, low, high)
        # Dear stand-ins keep it feasible with few arcs.
        highs.add_columns(
            self._solver,
            np.full(2 * nodes, 50.0),
            sparse.eye_array(2 * nodes, format="csc"),
        )
        self.add_arcs(arcs.cost, FIRST_ARCS, below=np.inf)

    def solve(self, run: Run, meter: Meter) -> bool:
        is_solved = highs.run_solver(self._solver, run) == highs.Status.kOptimal
        solution, nodes = self._solver.getSolution(), len(self._arcs.cost)
        meter.add_simplex(
            self._solver.getInfo().simplex_iteration_count,
            self._solver.getNumRow(),
            self._solver.getNumNz(),
        )
        meter.add_matrix(nodes)
        duals, self._flow = (
            np.array(solution.row_dual),
            np.array(solution.col_value)[2 * nodes :],
        )
        self._out, self._in, self._cut = (
            duals[:nodes],
            duals[nodes : 2 * nodes],
            np.minimum(duals[2 * nodes :], 0),
        )
        self._out[:1], self._in[:1] = np.maximum(self._out[:1], 0), 0
        return bool(is_solved)

    def reduced_costs(self) -> Floats:
        active = self._sets[self._cut < 0].astype(float)
        return (
            self._arcs.cost
            - self._out[:, None]
            - self._in
            - active.T * self._cut[self._cut < 0] @ active
        )

    def bound(self, reduced: Floats) -> float:
        """Each task is left once, and each is entered from the depot at most once."""
        paid = (
            self._low[: len(reduced)] @ self._out
            + self._in.sum()
            + self._most @ self._cut
        )
        return float(
            paid + reduced[1:].min(axis=1).sum() + reduced[0].clip(max=0).sum()
        )

    def add_arcs(self, reduced: Floats, each: int, below: float) -> int:
        """The cheapest few out of each task and into each, and those of the depot."""
        reduced, rank, nodes = reduced.copy(), min(each, len(reduced)) - 1, len(reduced)
        reduced[self._tails, self._heads] = np.inf
        is_cheap = np.zeros(reduced.shape, dtype=bool)
        for axis in (0, 1):
            np.put_along_axis(
                is_cheap,
                np.argpartition(reduced, rank, axis).take(range(rank + 1), axis),
                True,
                axis,
            )
        is_cheap[0] = is_cheap[:, 0] = True
        tails, heads = np.nonzero(is_cheap & (reduced < below))
        ends = sparse.eye_array(nodes, format="csc")
        within = sparse.csc_array(
            self._sets[:, tails] & self._sets[:, heads], dtype=float
        )
        columns = sparse.vstack([ends[:, tails], ends[:, heads], within], "csc")
        highs.add_columns(self._solver, self._arcs.cost[tails, heads], columns)
        self._tails, self._heads = (
            np.append(self._tails, tails),
            np.append(self._heads, heads),
        )
        return len(tails)

    def add_cuts(self, rng: np.random.Generator) -> int:
        nodes = len(self._arcs.cost)
        self._drop_idle_cuts()
        between = np.zeros((nodes, nodes))
        between[self._tails, self._heads] = self._flow
        sets = overloaded_sets(
            between, self._arcs.demand, np.diagonal(self._arcs.cost) == np.inf, rng
        )
        most = sets.sum(axis=1) - routes_needed(sets, self._arcs.demand)
        rows = sparse.csr_array(
            sets[:, self._tails] & sets[:, self._heads], dtype=float
        )
        self._solver.addRows(
            len(sets),
            most - np.inf,
            most,
            rows.nnz,
            rows.indptr[:-1],
            rows.indices + 2 * nodes,
            rows.data,
        )
        self._sets, self._most = (
            np.vstack([self._sets, sets]),
            np.append(self._most, most),
        )
        self._idle = np.append(self._idle, np.zeros(len(sets)))
        return len(sets)

    def _drop_idle_cuts(self) -> None:
        slack = (
            self._most
            - np.array(self._solver.getSolution().row_value)[2 * len(self._arcs.cost) :]
        )
        self._idle = np.where(slack > 1e-6, self._idle + 1, 0)
        kept = self._idle < MOST_IDLE_ROUNDS
        dropped = 2 * len(self._arcs.cost) + np.flatnonzero(~kept)
        self._solver.deleteRows(len(dropped), dropped.astype(np.int32))
        self._sets, self._most, self._idle = (
            self._sets[kept],
            self._most[kept],
            self._idle[kept],
        )
