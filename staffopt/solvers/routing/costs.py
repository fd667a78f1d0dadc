"""The objective coefficients of one tree, which minimises money or the route count.

Leaving a task out is modelled as a route of one extra technician type. Such a route
visits that task alone, and costs the task's penalty.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import cost_ceiling
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.route_arrays import padded, type_indices

# A tree scales its costs so that a solution costs about this much, because the LP's
# tolerances are absolute.
SCALED_COST = 2.0**14


@dataclass(frozen=True)
class Costs:
    """The costs of arcs. Only a route's first and last arc depend on its type."""

    between: Floats  # [from, to]: between tasks; row and column 0 are zero
    out: Floats  # [type, node]: of beginning a route there, salary included
    back: Floats  # [type, node]: of ending a route there
    step: float  # every solution's cost is a multiple of this; 0 if there is none
    ceiling: float  # more than any solution costs

    @classmethod
    def of_money(cls, data: RoutingData, step: float) -> "Costs":
        """Return the costs of distance, salaries and penalties."""
        nodes = data.nodes
        between = np.pad(data.distance[1:nodes, 1:nodes], (1, 0))
        from_start = data.distance[data.types.start, :nodes]
        to_end = data.distance[:nodes, data.types.end].T
        out = np.vstack([from_start + data.types.salary[:, None], data.penalty])
        back = np.vstack([to_end, np.zeros(nodes)])
        return cls(between, out, back, step, cost_ceiling(data))

    @classmethod
    def of_routes(cls, data: RoutingData) -> "Costs":
        """Return the costs under which each route costs 1, and nothing else counts."""
        leaving_out = np.where(data.penalty < np.inf, 0, np.inf)
        out = np.vstack([np.ones(data.able.shape), leaving_out])
        between = np.zeros((data.nodes, data.nodes))
        return cls(between, out, np.zeros_like(out), step=1.0, ceiling=data.nodes + 1.0)

    @property
    def left_out(self) -> int:
        """The index of the extra type that leaves a task out. It is the last type."""
        return len(self.out) - 1

    def scaled(self, factor: float) -> "Costs":
        """Return these costs multiplied by a factor."""
        return Costs(**{name: factor * value for name, value in vars(self).items()})

    def of(self, routes: Sequence[Route]) -> Floats:
        """Return the cost of each route."""
        paths = padded(routes)
        types = type_indices(routes)
        last_tasks = [tasks[-1] for _, tasks in routes]
        ends = self.out[types, paths[:, 1]] + self.back[types, last_tasks]
        arcs = self.between[paths[:, :-1], paths[:, 1:]]
        return arcs.sum(axis=1) + ends

    def total(self, routes: Sequence[Route]) -> float:
        """Return the cost of a solution, with the penalties of the tasks it omits."""
        return float(self.of(self.completed(routes)).sum())

    def completed(self, routes: Sequence[Route]) -> list[Route]:
        """Return the routes, and a route of the extra type for each task they omit."""
        served = {task for _, tasks in routes for task in tasks}
        omitted = [task for task in range(1, len(self.between)) if task not in served]
        return [*routes, *((self.left_out, (task,)) for task in omitted)]

    def driven(self, routes: Sequence[Route]) -> list[Route]:
        """Return the routes that a technician drives, without the extra type's."""
        return [route for route in routes if route[0] != self.left_out]
