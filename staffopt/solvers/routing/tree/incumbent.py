"""A tree's best solution, and the routes from which a better one might be made."""

import math
from collections.abc import Sequence
from contextlib import suppress

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import cutoff_at
from staffopt.instances.routing import Route
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.master.aggregate_rows import AggregateRows
from staffopt.solvers.routing.master.restricted_master import RestrictedMaster
from staffopt.solvers.routing.master.rows import MasterRows


class Incumbent:
    """The best solution so far among those whose number of routes is in a range.

    Until there is a solution, `routes` is None and `cost` exceeds any solution's.
    """

    def __init__(self, costs: Costs, route_counts: range) -> None:
        self._costs = costs
        self._route_counts = route_counts
        self.routes: list[Route] | None = None
        self.cost = costs.ceiling
        # For each feasible route seen, about the least that a solution with it costs.
        self._estimates: dict[Route, float] = {}

    @property
    def cutoff(self) -> float:
        """The bound at which a node can hold no better solution."""
        if self.routes is None:
            return self.cost
        return cutoff_at(self.cost, self._costs.step)

    @property
    def columns(self) -> list[Route]:
        """The solution as columns of the master, with the tasks that it leaves out."""
        if self.routes is None:
            return []
        return self._costs.completed(self.routes)

    def offer(self, routes: Sequence[Route] | None) -> bool:
        """Take a solution if it is better, and tell whether it was."""
        if routes is None:
            return False
        driven = self._costs.driven(routes)
        if len(driven) not in self._route_counts:
            return False
        cost = self._costs.total(routes)
        is_better = cost < self.cost
        if is_better:
            self.routes = driven
            self.cost = cost
        return is_better

    def remember(self, route: Route, estimate: float) -> None:
        """Keep a route for recombination, with the least cost of a solution with it."""
        self._estimates[route] = min(self._estimates.get(route, math.inf), estimate)

    def recombined(self, rows: AggregateRows, run: Run) -> list[Route] | None:
        """Solve the master as a MIP over the most promising routes seen so far."""
        estimates = self._estimates
        promising = [route for route in estimates if estimates[route] < self.cost]
        promising.sort(key=estimates.__getitem__)
        columns = [*self.columns, *promising[: tuning.RECOMBINE_ROUTES]]
        with suppress(OutOfTime, UnsuitableError):
            master = RestrictedMaster(self._costs, MasterRows(rows), columns, run)
            return master.solve_as_mip(self.columns or None, tuning.RECOMBINE_NODES)
        return None
