"""The best solution that a tree knows, and the routes from which a better one might be put together."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import cutoff_at
from staffopt.instances.routing import Route
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.master.aggregate_rows import Counts
from staffopt.solvers.routing.master.restricted_master import Master
from staffopt.solvers.routing.master.rows import Rows


class Incumbent:
    def __init__(self, costs: Costs, route_counts: range) -> None:
        self._costs, self._route_counts = costs, route_counts
        self.routes: list[Route] | None = None
        self.cost = costs.ceiling
        self._seen: dict[
            Route, float
        ] = {}  # true routes, each with about the least that a solution with it costs

    @property
    def cutoff(self) -> float:
        """A node with this bound holds nothing better."""
        return (
            self.cost if self.routes is None else cutoff_at(self.cost, self._costs.step)
        )

    @property
    def columns(self) -> list[Route]:
        return [] if self.routes is None else self._costs.completed(self.routes)

    def offer(self, routes: Sequence[Route] | None) -> bool:
        """Whether they were taken."""
        if routes is None or len(self._costs.driven(routes)) not in self._route_counts:
            return False
        if (
            is_better := (
                cost := float(self._costs.of(self._costs.completed(routes)).sum())
            )
            < self.cost
        ):
            self.routes, self.cost = self._costs.driven(routes), cost
        return is_better

    def remember(self, routes: Iterable[tuple[Route, float]]) -> None:
        for route, least in routes:
            self._seen[route] = min(self._seen.get(route, math.inf), least)

    def recombined(self, counts: Counts, run: Run) -> list[Route] | None:
        """The best that HiGHS makes of the routes that could be part of a better solution."""
        hopeful = sorted(
            (route for route in self._seen if self._seen[route] < self.cost),
            key=self._seen.__getitem__,
        )
        columns = [*self.columns, *hopeful[: tuning.RECOMBINED_ROUTES]]
        with suppress(OutOfTime, UnsuitableError):
            master = Master(self._costs, Rows(counts), columns, run)
            return master.whole_solution(self.columns or None, tuning.RECOMBINE_NODES)
        return None
