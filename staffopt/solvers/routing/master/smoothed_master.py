"""The smooth master of routing, which nears a node's dual values in far fewer rounds than simplex."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST, Costs
from staffopt.solvers.routing.master.rows import Rows
from staffopt.solvers.smoothed_lp import SmoothProgram


class SmoothMaster:
    """Its unit is a task's mean cost. Its rows all say "at least", so a count has one for each end."""

    def __init__(
        self, costs: Costs, rows: Rows, routes: Sequence[Route], centre: Floats
    ) -> None:
        self._costs, self._rows, self._unit = costs, rows, SCALED_COST / rows.tasks
        source = np.append(
            np.arange(rows.first_cut), np.arange(rows.tasks, len(centre))
        )
        is_low = np.arange(len(source)) < rows.first_cut
        counts_routes = (rows.tasks <= source) & (
            source < rows.tasks + len(rows.counts.weights)
        )
        factor = np.where(is_low, 1.0, -1.0) * np.where(
            counts_routes, tuning.SMOOTH_COUNT_WEIGHT, 1
        )
        self._from_rows = sparse.csr_array((factor, (source, np.arange(len(source)))))
        duals = centre[source] / factor / self._unit
        duals[rows.tasks :] = duals[rows.tasks :].clip(min=0)
        self._program = SmoothProgram(
            factor * np.where(is_low, rows.low[source], rows.high[source]),
            rows.tasks,
            duals,
        )
        self.routes: list[Route] = []
        self.add(routes)

    @property
    def duals(self) -> Floats:
        return self._unit * (self._from_rows @ self._program.duals)

    @property
    def values(self) -> Floats:
        return self._program.values

    @property
    def reduced_costs(self) -> Floats:
        return self._unit * self._program.reduced_costs

    @property
    def violation(self) -> float:
        """By how much a task is not covered exactly once, on average."""
        return float(np.abs(self._program.surplus[: self._rows.tasks]).mean())

    def add(self, routes: Sequence[Route]) -> None:
        known = set(self.routes)
        if not (
            new := [route for route in dict.fromkeys(routes) if route not in known]
        ):
            return
        if len(self.routes) > tuning.SMOOTH_COLUMNS_A_TASK * self._rows.tasks:
            self.routes = list(compress(self.routes, self._program.drop_dearer_third()))
        self._program.add(
            self._costs.of(new) / self._unit, self._rows.entries(new) @ self._from_rows
        )
        self.routes += new

    def step(self) -> None:
        self._program.step(tuning.SMOOTH_REACH, tuning.SMOOTH_STIFFNESS)
