"""The routes that enumeration has found, which are priced by inspection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from staffopt.core.jit.decorators import kernel, trailing_zeros
from staffopt.instances.routing import Route
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.cuts.subset_row import WORD_BITS
from staffopt.solvers.routing.pricing.prices import Prices


@dataclass(frozen=True)
class RoutePool:
    """All the routes that matter at a node.

    If the node holds a solution that beats the incumbent, then one of its best
    solutions uses only these routes.
    """

    types: Ints
    paths: Ints  # as `padded` lays them out
    cost: Floats

    @classmethod
    def merged(cls, pools: Sequence["RoutePool"]) -> "RoutePool":
        """Return one pool with the routes of all, of which there may be none."""
        width = max((pool.paths.shape[1] for pool in pools), default=1)
        types = [np.zeros(0, np.int64)]
        paths = [np.zeros((0, width), np.int16)]
        costs = [np.zeros(0)]
        for pool in pools:
            padding = width - pool.paths.shape[1]
            types.append(pool.types)
            paths.append(np.pad(pool.paths, ((0, 0), (0, padding))))
            costs.append(pool.cost)
        return cls(np.concatenate(types), np.vstack(paths), np.concatenate(costs))

    def __len__(self) -> int:
        return len(self.cost)

    def only(self, is_kept: Flags) -> "RoutePool":
        """Return a pool of the marked routes."""
        return RoutePool(self.types[is_kept], self.paths[is_kept], self.cost[is_kept])

    def routes(self, numbers: Ints) -> list[Route]:
        """Return the routes with these numbers."""
        types = self.types[numbers].tolist()
        paths = self.paths[numbers].tolist()
        return [
            (type_index, tuple(filter(None, path)))
            for type_index, path in zip(types, paths, strict=True)
        ]

    def reduced_costs(self, prices: Prices, arcs: Flags, ceiling: float) -> Floats:
        """Return each route's reduced cost, with cuts that have full memory.

        A value is exact if it is below the ceiling, and may otherwise be too low. It is
        infinite for a route over an arc that is not in `arcs`.
        """
        reduced_costs = self.cost + prices.departure[self.types]
        add_prices(self.types, self.paths, prices, arcs, ceiling, reduced_costs)
        return reduced_costs


@kernel
def add_prices(
    types: Ints,
    paths: Ints,
    prices: Prices,
    arcs: Flags,
    ceiling: float,
    reduced_costs: Floats,
) -> None:
    """Add the prices of each route's arcs, tasks and cuts to `reduced_costs`."""
    for row in range(len(paths)):
        path = paths[row]
        type_index = types[row]
        cost = reduced_costs[row]
        end = 1
        while path[end] and arcs[type_index, path[end - 1], path[end]]:
            cost += prices.arc[path[end - 1], path[end]]
            cost -= prices.task[path[end]]
            end += 1
        if not arcs[type_index, path[end - 1], path[end]]:
            cost = np.inf

        # Cuts only add to the cost, so they are skipped from the ceiling on.
        for word in range(prices.cuts.in_cut.shape[1]):
            if cost >= ceiling:
                break
            visited_once = 0
            visited_twice = 0
            for position in range(1, end):
                in_cut = prices.cuts.in_cut[path[position], word]
                visited_twice |= visited_once & in_cut
                visited_once |= in_cut
            while visited_twice and cost < ceiling:
                cut = WORD_BITS * word + trailing_zeros(visited_twice)
                cost += prices.cut_penalty[cut]
                visited_twice &= visited_twice - 1
        reduced_costs[row] = cost
