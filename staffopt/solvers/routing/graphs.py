"""Each technician type's pricing problem, forwards and mirrored.

Types differ only at the ends of a route, so they share the matrices, whose row and column 0 are written for each.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from staffopt.instances.routing.fleet import Fleet
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts import CutBits
from staffopt.solvers.routing.labels import Graph
from staffopt.solvers.routing.memory import Memory


class Prices(NamedTuple):
    task: Floats  # by node
    departure: Floats  # by type: minus the dual values of the counts that it is in
    cuts: CutBits
    penalty: Floats


class BothWays:
    """A matrix between nodes, and its transpose."""

    def __init__(self, matrix: Floats) -> None:
        self.forward, self.backward = matrix.copy(), matrix.T.copy()

    def set_ends(self, out: Floats, back: Floats) -> None:
        self.forward[0] = self.backward[:, 0] = out
        self.forward[:, 0] = self.backward[0] = back


class Graphs:
    def __init__(self, fleet: Fleet, costs: Costs, memory: Memory) -> None:
        self._fleet, self._costs, self._memory = fleet, costs, memory
        nodes = fleet.nodes
        leg = fleet.leg[:nodes, :nodes]
        quickest = np.zeros_like(leg)
        if nodes <= tuning.MOST_NODES_FOR_PATHS:
            quickest = floyd_warshall(csgraph_from_dense(leg, null_value=np.inf))
        self._leg, self._quickest = BothWays(leg), BothWays(quickest * (1 - 1e-9))
        # Where the day is too long to stop an ng-route from circling, its load or its number of tasks must.
        self._is_endless = np.median(fleet.least_leg) * 5 * nodes < fleet.windows[1][0]

    def _load(self, kind: int) -> tuple[Floats, float]:
        demand, capacity = self._fleet.demand, float(self._fleet.types.capacity[kind])
        if capacity < np.inf and (self._weighs or self._is_endless):
            return demand, capacity
        if self._is_endless:
            return np.minimum(np.arange(len(demand)), 1.0), len(demand) - 1.0
        return demand, np.inf

    def set_prices(self, prices: Prices, is_exact: bool, weighs: bool) -> None:
        """Half of a task's dual value goes on the way in and half on the way out, so both directions look alike."""
        is_active = np.pad(prices.penalty > 0, (0, -len(prices.penalty) % 64))
        self._in_cut = prices.cuts.counts & np.packbits(is_active, bitorder="little").view("<i8")
        self._keeps_cut = prices.cuts.remembers
        self._half, self._penalty, self._is_exact = prices.task / 2, prices.penalty, is_exact
        self._weighs = weighs
        self._cost = BothWays(self._costs.between - self._half[:, None] - self._half)

    def of(self, kind: int, arcs: Flags, favoured: Flags | None = None) -> tuple[Graph, Graph]:
        """Valid until the next call. With `favoured`, it keeps only those arcs and the most promising others."""
        fleet, memory, reach, who = self._fleet, self._memory, self._fleet.reach(kind), self._fleet.types[kind]
        self._cost.set_ends(self._costs.out[kind] - self._half, self._costs.back[kind] - self._half)
        self._leg.set_ends(fleet.leg[who.start, : fleet.nodes], fleet.leg[: fleet.nodes, who.end])
        if favoured is not None:
            arcs = arcs & (favoured | _promising(arcs, self._cost.forward))
        demand, capacity = self._load(kind)
        graph = Graph(
            cost=self._cost.forward,
            arcs=arcs,
            leg=self._leg.forward,
            quickest=self._quickest.forward,
            open=reach.earliest,
            close=reach.latest,
            demand=demand,
            capacity=capacity,
            max_duration=float(who.max_duration),
            time_home=reach.time_back,
            neighbours=memory.neighbours,
            neighbour_count=memory.count,
            bit_of=memory.bit_of,
            in_cut=self._in_cut,
            keeps_cut=self._keeps_cut,
            penalty=self._penalty,
            words=-(-len(self._penalty) // 64),
            exact=self._is_exact,
            has_resources=bool(min(capacity, who.max_duration) < np.inf),
        )
        return graph, graph._replace(
            cost=self._cost.backward,
            arcs=arcs.T.copy(),
            leg=self._leg.backward,
            quickest=self._quickest.backward,
            open=-graph.close,
            close=-graph.open,
            time_home=reach.time_out,
        )


def _promising(arcs: Flags, cost: Floats) -> Flags:
    """Each task's few cheapest arcs in and out, and all those of the depot."""
    cost, rank = np.where(arcs, cost, np.inf), min(tuning.PROMISING_ARCS, len(cost) - 1)
    cheap = (cost <= np.partition(cost, rank, axis=1)[:, [rank]]) | (cost <= np.partition(cost, rank, axis=0)[rank])
    cheap[0, :] = cheap[:, 0] = True
    return cheap
