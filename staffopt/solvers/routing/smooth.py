"""The smooth master of routing, with which a node's first dual values are found."""

from collections.abc import Sequence
from itertools import chain, compress

import numpy as np
from scipy import sparse

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.counts import Counts
from staffopt.solvers.smooth import SmoothProgram


class SmoothMaster:
    """Its unit is a task's mean cost. A count has two rows, one for each end."""

    def __init__(self, costs: Costs, counts: Counts, centre: Floats, unit: float) -> None:
        self._costs, self._counts, self._unit = costs, counts, unit
        self._tasks = tasks = len(costs.between) - 1
        duals = np.concatenate([centre[:tasks], centre[tasks:].clip(min=0), -centre[tasks:].clip(max=0)]) / unit
        self._program = SmoothProgram(np.concatenate([np.ones(tasks), counts.low, -counts.high]), tasks, duals)
        self.routes: list[Route] = []

    @property
    def duals(self) -> Floats:
        at_least, at_most = self._program.duals[self._tasks :].reshape(2, -1)
        return self._unit * np.append(self._program.duals[: self._tasks], at_least - at_most)

    @property
    def violation(self) -> float:
        """By how much a task is not covered exactly once, on average."""
        return float(np.abs(self._program.surplus[: self._tasks]).mean())

    def best_routes(self, most: int) -> list[Route]:
        order = np.argsort(self._unit * self._program.reduced_costs - self._program.values, kind="stable")
        return [self.routes[column] for column in order[:most]]

    def add(self, routes: Sequence[Route]) -> None:
        known = set(self.routes)
        if not (new := [route for route in dict.fromkeys(routes) if route not in known]):
            return
        if len(self.routes) > tuning.SMOOTH_COLUMNS_A_TASK * self._tasks:
            self.routes = list(compress(self.routes, self._program.drop_dearer_third()))
        starts, nodes = np.cumsum([0, *(len(path) for _, path in new)]), np.fromiter(chain(*(p for _, p in new)), int)
        visits = sparse.csr_array((np.ones(len(nodes)), nodes - 1, starts), (len(new), self._tasks))
        counted = self._counts.of(new)
        columns = sparse.hstack([visits, sparse.csr_array(np.hstack([counted, -counted]))], "csr")
        self._program.add(self._costs.of(new) / self._unit, columns)
        self.routes += new

    def step(self) -> None:
        self._program.step(tuning.SMOOTH_REACH, tuning.SMOOTH_STIFFNESS)
