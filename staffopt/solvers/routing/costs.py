"""What one tree minimises: the cost, or the number of routes.

Leaving a task out counts as a route of one more type, which visits that task alone at its penalty.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import cost_ceiling
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.cuts.subset_row import padded

SCALED_COST = (
    2.0**14
)  # about what a solution costs once scaled; the LP's tolerances are absolute


@dataclass(frozen=True)
class Costs:
    between: Floats  # tasks, by node; row and column 0 are zero
    out: Floats  # [type, node]: of beginning a route there, with the salary
    back: Floats  # and of ending one
    step: float  # every solution's cost is a multiple of this, or it is 0
    ceiling: float  # more than any solution costs

    @classmethod
    def of_money(cls, data: RoutingData, step: float) -> "Costs":
        nodes, types = data.nodes, data.types
        between = np.pad(data.distance[1:nodes, 1:nodes], (1, 0))
        out = np.vstack(
            [data.distance[types.start, :nodes] + types.salary[:, None], data.penalty]
        )
        back = np.vstack([data.distance[:nodes, types.end].T, np.zeros(nodes)])
        return cls(between, out, back, step, cost_ceiling(data))

    @classmethod
    def of_routes(cls, data: RoutingData) -> "Costs":
        out = np.vstack(
            [np.ones(data.able.shape), np.where(data.penalty < np.inf, 0, np.inf)]
        )
        return cls(
            np.zeros((data.nodes, data.nodes)),
            out,
            np.zeros_like(out),
            1.0,
            data.nodes + 1.0,
        )

    @property
    def left_out(self) -> int:
        """The number of that type."""
        return len(self.out) - 1

    def scaled(self, factor: float) -> "Costs":
        return replace(
            self, **{name: factor * value for name, value in vars(self).items()}
        )

    def of(self, routes: Sequence[Route]) -> Floats:
        paths, kinds = padded(routes), [kind for kind, _ in routes]
        ends = (
            self.out[kinds, paths[:, 1]]
            + self.back[kinds, [nodes[-1] for _, nodes in routes]]
        )
        return self.between[paths[:, :-1], paths[:, 1:]].sum(axis=1) + ends

    def completed(self, routes: Sequence[Route]) -> list[Route]:
        """With one more for each task that they leave out."""
        served = {node for _, nodes in routes for node in nodes}
        return [
            *routes,
            *(
                (self.left_out, (node,))
                for node in range(1, len(self.between))
                if node not in served
            ),
        ]

    def driven(self, routes: Sequence[Route]) -> list[Route]:
        return [route for route in routes if route[0] != self.left_out]
