"""A smooth stand-in for the master LP, with which the first dual values are found.

The first LP is so degenerate that simplex takes hundreds of rounds, and an interior point takes seconds a round at
1,000 tasks. Here a round is one step of the proximal method of multipliers (Rockafellar, 1976): a few dozen iterations
of L-BFGS. Its dual values need not be feasible or optimal, since any give a valid Lagrangian bound.
"""

from collections.abc import Sequence
from itertools import chain, compress

import numpy as np
from scipy import optimize, sparse

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.counts import Counts


class SmoothMaster:
    """Its unit is a task's mean cost. A count has two multipliers that cannot be negative, one for each end."""

    def __init__(self, costs: Costs, counts: Counts, centre: Floats, unit: float) -> None:
        self._costs, self._counts, self._unit = costs, counts, unit
        self._tasks = tasks = len(costs.between) - 1
        self._sides = np.concatenate([np.ones(tasks), counts.low, -counts.high])
        self._point = np.concatenate([centre[:tasks], centre[tasks:].clip(min=0), -centre[tasks:].clip(max=0)]) / unit
        self._limits = optimize.Bounds(np.where(np.arange(len(self._sides)) < tasks, -np.inf, 0), np.inf)
        self._rows = sparse.csr_array((0, len(self._sides)))
        self._cost, self.values, self.routes = np.zeros(0), np.zeros(0), list[Route]()

    @property
    def duals(self) -> Floats:
        at_least, at_most = self._point[self._tasks :].reshape(2, -1)
        return self._unit * np.append(self._point[: self._tasks], at_least - at_most)

    @property
    def reduced_costs(self) -> Floats:
        return self._unit * (self._cost - self._rows @ self._point)

    @property
    def violation(self) -> float:
        """By how much a task is not covered exactly once, on average."""
        return float(np.abs(self.values @ self._rows - self._sides)[: self._tasks].mean())

    def add(self, routes: Sequence[Route]) -> None:
        known = set(self.routes)
        if not (new := [route for route in dict.fromkeys(routes) if route not in known]):
            return
        if len(self.routes) > tuning.SMOOTH_COLUMNS_A_TASK * self._tasks:
            self._drop_dearer_third()
        starts, nodes = np.cumsum([0, *(len(path) for _, path in new)]), np.fromiter(chain(*(p for _, p in new)), int)
        visits = sparse.csr_array((np.ones(len(nodes)), nodes - 1, starts), (len(new), self._tasks))
        weights = self._counts.of(new)
        self._rows = sparse.vstack(
            [self._rows, sparse.hstack([visits, sparse.csr_array(np.hstack([weights, -weights]))])], "csr"
        )
        self._cost, self.values = (
            np.append(self._cost, self._costs.of(new) / self._unit),
            np.pad(self.values, (0, len(new))),
        )
        self.routes += new

    def step(self) -> None:
        rows, columns, centre, stiffness = self._rows, self._rows.T, self._point, tuning.SMOOTH_STIFFNESS

        def values_at(point: Floats) -> Floats:
            return np.maximum(self.values - (self._cost - rows @ point) / stiffness, 0)

        def loss(point: Floats) -> tuple[float, Floats]:
            values, moved = values_at(point), (point - centre) / tuning.SMOOTH_STEP
            value = (stiffness * values @ values + moved @ (point - centre)) / 2 - self._sides @ (point - centre)
            return float(value), columns @ values + moved - self._sides

        options = {"maxiter": tuning.SMOOTH_ITERATIONS, "maxcor": 6, "ftol": 0, "gtol": 1e-3}
        self._point = optimize.minimize(
            loss, centre, jac=True, method="L-BFGS-B", bounds=self._limits, options=options
        ).x
        self.values = values_at(self._point)

    def _drop_dearer_third(self) -> None:
        is_kept = (self.reduced_costs <= np.quantile(self.reduced_costs, 2 / 3)) | (self.values > 0)
        self._rows, self._cost, self.values = self._rows[is_kept], self._cost[is_kept], self.values[is_kept]
        self.routes = list(compress(self.routes, is_kept))
