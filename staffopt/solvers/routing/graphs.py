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
from staffopt.solvers.routing.cuts import Cut
from staffopt.solvers.routing.labels import WORDS, Graph
from staffopt.solvers.routing.memory import Memory


class Prices(NamedTuple):
    task: Floats  # by node
    departure: Floats  # by type: minus the dual values of the counts that it is in
    cuts: list[Cut]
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
        self._demand, self._capacity = fleet.demand, np.array(fleet.types.capacity)
        if (self._capacity == np.inf).all() and np.median(fleet.least_leg) * 5 * nodes < fleet.windows[1][0]:
            # The day is too long to stop an ng-route from circling, so count its tasks.
            self._demand, self._capacity = np.minimum(np.arange(nodes), 1.0), np.full(len(fleet.types), nodes - 1.0)
        self._capacity = np.minimum(self._capacity, self._demand.sum() * (1 + 1e-9))

    def set_prices(self, prices: Prices, is_exact: bool) -> None:
        """Half of a task's dual value goes on the way in and half on the way out, so both directions look alike."""
        self._in_cut, self._keeps_cut = np.zeros((2, self._fleet.nodes, WORDS), np.uint64)
        active = np.flatnonzero(prices.penalty > 0).tolist()
        for bit, index in enumerate(active):
            self._in_cut[list(prices.cuts[index].tasks), bit // 64] |= np.uint64(1 << bit % 64)
            self._keeps_cut[prices.cuts[index].memory, bit // 64] |= np.uint64(1 << bit % 64)
        self._half, self._penalty, self._is_exact = prices.task / 2, prices.penalty[active], is_exact
        self._cost = BothWays(self._costs.between - self._half[:, None] - self._half)

    def of(self, kind: int, arcs: Flags, only_promising: bool = False) -> tuple[Graph, Graph]:
        """Valid until the next call."""
        fleet, memory, reach, who = self._fleet, self._memory, self._fleet.reach(kind), self._fleet.types[kind]
        self._cost.set_ends(self._costs.out[kind] - self._half, self._costs.back[kind] - self._half)
        self._leg.set_ends(fleet.leg[who.start, : fleet.nodes], fleet.leg[: fleet.nodes, who.end])
        arcs = _promising(arcs, self._cost.forward) if only_promising else arcs
        graph = Graph(
            cost=self._cost.forward,
            arcs=arcs,
            leg=self._leg.forward,
            quickest=self._quickest.forward,
            open=reach.earliest,
            close=reach.latest,
            demand=self._demand,
            capacity=float(self._capacity[kind]),
            max_duration=float(who.max_duration),
            time_home=reach.time_back,
            neighbours=memory.neighbours,
            neighbour_count=memory.count,
            bit_of=memory.bit_of,
            in_cut=self._in_cut.view(np.int64),
            keeps_cut=self._keeps_cut.view(np.int64),
            penalty=self._penalty,
            words=-(-len(self._penalty) // 64),
            exact=self._is_exact,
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
    return arcs & cheap
