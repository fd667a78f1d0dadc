"""The routes that enumeration has listed. Pricing then only looks through them, so cuts need not forget."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from staffopt.core.jit.decorators import kernel, trailing_zeros
from staffopt.instances.routing import Route
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.pricing.graphs import Prices


@dataclass(frozen=True)
class Pool:
    """If its node holds a solution better than the best known, then one of the best uses only these routes."""

    kinds: Ints
    paths: Ints  # as `padded` lays them out
    cost: Floats

    @classmethod
    def of(cls, parts: Sequence["Pool"]) -> "Pool":
        width = max((part.paths.shape[1] for part in parts), default=1)
        paths = [
            np.pad(part.paths, ((0, 0), (0, width - part.paths.shape[1])))
            for part in parts
        ]
        return cls(
            np.concatenate([np.zeros(0, np.int64), *(part.kinds for part in parts)]),
            np.vstack([np.zeros((0, width), np.int16), *paths]),
            np.concatenate([np.zeros(0), *(part.cost for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.cost)

    def only(self, wanted: Flags) -> "Pool":
        return Pool(self.kinds[wanted], self.paths[wanted], self.cost[wanted])

    def routes(self, numbers: Ints) -> list[Route]:
        rows = zip(
            self.kinds[numbers].tolist(), self.paths[numbers].tolist(), strict=True
        )
        return [(kind, tuple(filter(None, path))) for kind, path in rows]

    def reduced_costs(self, prices: Prices, arcs: Flags, ceiling: float) -> Floats:
        """Exact below the ceiling, and at least that otherwise. A route over a barred arc has an infinite one."""
        reduced = self.cost + prices.departure[self.kinds]
        add_prices(self.kinds, self.paths, prices, arcs, ceiling, reduced)
        return reduced


@kernel
def add_prices(
    kinds: Ints,
    paths: Ints,
    prices: Prices,
    arcs: Flags,
    ceiling: float,
    reduced: Floats,
) -> None:
    for row in range(len(paths)):
        path, cost, end = paths[row], reduced[row], 1
        while path[end] and arcs[kinds[row], path[end - 1], path[end]]:
            cost, end = (
                cost + prices.arc[path[end - 1], path[end]] - prices.task[path[end]],
                end + 1,
            )
        if not arcs[kinds[row], path[end - 1], path[end]]:
            cost = np.inf
        for word in range(prices.cuts.counts.shape[1]):
            once = twice = 0
            for place in range(1, end if cost < ceiling else 0):
                twice |= once & prices.cuts.counts[path[place], word]
                once |= prices.cuts.counts[path[place], word]
            while twice and cost < ceiling:
                cost += prices.penalty[64 * word + trailing_zeros(twice)]
                twice &= twice - 1
        reduced[row] = cost
