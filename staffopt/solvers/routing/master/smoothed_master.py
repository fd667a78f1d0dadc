"""A smooth stand-in for the master LP, which nears its dual values in few rounds."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy import sparse

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST, Costs
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.smoothed_lp import SmoothProgram


class SmoothedMaster:
    """The master in the form that the smooth program of `smoothed_lp.py` solves.

    That program's unit of cost is a task's mean cost. Beyond the tasks, all its rows
    say "at least". So an aggregate row appears twice, once for each of its limits, and
    the row for an upper limit is negated.
    """

    def __init__(
        self, costs: Costs, rows: MasterRows, routes: Sequence[Route], duals: Floats
    ) -> None:
        self._costs = costs
        self._rows = rows
        self._unit = SCALED_COST / rows.task_count

        # Each row of the program is a multiple of its source, a row of the master.
        with_lower_limit = np.arange(rows.first_subset_row)
        with_upper_limit = np.arange(rows.task_count, len(duals))
        sources = np.append(with_lower_limit, with_upper_limit)
        program_rows = np.arange(len(sources))
        is_lower = program_rows < len(with_lower_limit)
        is_count = (rows.task_count <= sources) & (sources < rows.first_capacity_cut)
        signs = np.where(is_lower, 1.0, -1.0)
        factors = signs * np.where(is_count, tuning.SMOOTH_COUNT_WEIGHT, 1)
        self._row_map = sparse.csr_array((factors, (sources, program_rows)))

        limits = np.where(is_lower, rows.lower[sources], rows.upper[sources])
        first_duals = duals[sources] / factors / self._unit
        inequalities = slice(rows.task_count, None)
        first_duals[inequalities] = first_duals[inequalities].clip(min=0)
        self._program = SmoothProgram(factors * limits, rows.task_count, first_duals)
        self.routes: list[Route] = []
        self.add(routes)

    @property
    def duals(self) -> Floats:
        """The dual value of each of the master's rows."""
        return self._unit * (self._row_map @ self._program.duals)

    @property
    def values(self) -> Floats:
        """The value of each route."""
        return self._program.values

    @property
    def reduced_costs(self) -> Floats:
        """The reduced cost of each route."""
        return self._unit * self._program.reduced_costs

    @property
    def violation(self) -> float:
        """The mean amount by which a task is covered more or less than once."""
        return float(np.abs(self._program.surplus[: self._rows.task_count]).mean())

    def add(self, routes: Sequence[Route]) -> None:
        """Add a column for each route that is new, making room first if need be."""
        known = set(self.routes)
        new = [route for route in dict.fromkeys(routes) if route not in known]
        if not new:
            return
        if len(self.routes) > tuning.SMOOTH_COLUMNS_PER_TASK * self._rows.task_count:
            is_kept = self._program.drop_unpromising_columns()
            self.routes = list(compress(self.routes, is_kept))
        costs = self._costs.of(new) / self._unit
        self._program.add(costs, self._rows.coefficients(new) @ self._row_map)
        self.routes += new

    def step(self) -> None:
        """Move the values and the dual values one step toward the optimum."""
        self._program.step(tuning.SMOOTH_STEP, tuning.SMOOTH_STIFFNESS)
