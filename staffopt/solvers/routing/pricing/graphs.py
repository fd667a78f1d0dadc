"""Each technician type's pricing problem, forwards and mirrored.

Types differ only at the ends of a route, so they share the matrices, whose row and column 0 are written for each.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts.subset_row import CutBits
from staffopt.solvers.routing.pricing.labelling import Half
from staffopt.solvers.routing.pricing.ng_neighbourhoods import Memory
from staffopt.solvers.routing.pricing.paths import Graph


class Prices(NamedTuple):
    task: Floats  # by node
    departure: Floats  # by type: minus the dual values of the counts that it is in
    arc: Floats  # the same for the sets that it enters
    cuts: CutBits
    penalty: Floats


class BothGraphs(NamedTuple):
    forward: Graph
    mirror: Graph
    halves: tuple[
        Half, Half
    ]  # every route is a path within the one, an arc, and a path within the other


class BothWays:
    """A matrix between nodes, and its transpose."""

    def __init__(self, matrix: Floats) -> None:
        self.forward, self.backward = matrix.copy(), matrix.T.copy()

    def set_ends(self, out: Floats, back: Floats) -> None:
        self.forward[0] = self.backward[:, 0] = out
        self.forward[:, 0] = self.backward[0] = back


class Graphs:
    def __init__(self, data: RoutingData, costs: Costs) -> None:
        self._data, self._costs = data, costs
        nodes = data.nodes
        leg = data.leg[:nodes, :nodes]
        quickest = np.zeros_like(leg)
        if nodes <= tuning.MOST_NODES_FOR_PATHS:
            quickest = floyd_warshall(csgraph_from_dense(leg, null_value=np.inf))
        self._leg, self._quickest = BothWays(leg), BothWays(quickest * (1 - 1e-9))
        self._noon = np.median(np.add(*data.windows)[1:]) / 2
        self._middle = np.ones(
            len(data.types)
        )  # as a multiple of noon, or of half the capacity
        self.meets_by_load = False
        # Where the day is too long to stop an ng-route from circling, its load or its number of tasks must.
        self._is_endless = np.median(data.least_leg) * 5 * nodes < data.windows[1][0]

    def _load(self, kind: int) -> tuple[Floats, float]:
        demand, capacity = self._data.demand, float(self._data.types.capacity[kind])
        if capacity < np.inf and (self._weighs or self._is_endless):
            return demand, capacity
        if self._is_endless:
            return np.minimum(np.arange(len(demand)), 1.0), len(demand) - 1.0
        return demand, np.inf

    def set_prices(self, prices: Prices, memory: Memory, weighs: bool) -> None:
        """Half of a task's dual value goes on the way in and half on the way out, so both directions look alike."""
        is_active = np.pad(prices.penalty > 0, (0, -len(prices.penalty) % 64))
        self._in_cut = prices.cuts.counts & np.packbits(
            is_active, bitorder="little"
        ).view("<i8")
        self._keeps_cut = prices.cuts.remembers
        self._half, self._penalty, self._weighs = (
            prices.task / 2,
            prices.penalty,
            weighs,
        )
        self._first_arc, self._memory = prices.arc[0], memory
        self._cost = BothWays(
            self._costs.between + prices.arc - self._half[:, None] - self._half
        )

    def of(
        self,
        kind: int,
        arcs: Flags,
        favoured: Flags | None = None,
        leeway: float = np.inf,
    ) -> BothGraphs:
        """Valid until the next call. With `favoured`, it keeps only those arcs and the most promising others."""
        data, reach, who = self._data, self._data.reach(kind), self._data.types[kind]
        neighbours, neighbour_count, bit_of = self._memory.tables(kind)
        self._cost.set_ends(
            self._costs.out[kind] + self._first_arc - self._half,
            self._costs.back[kind] - self._half,
        )
        self._leg.set_ends(
            data.leg[who.start, : data.nodes], data.leg[: data.nodes, who.end]
        )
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
            neighbours=neighbours,
            neighbour_count=neighbour_count,
            bit_of=bit_of,
            in_cut=self._in_cut,
            keeps_cut=self._keeps_cut,
            penalty=self._penalty,
            words=-(-len(self._penalty) // 64),
            has_resources=bool(min(capacity, who.max_duration) < np.inf),
            leeway=leeway,
        )
        mirror = graph._replace(
            cost=self._cost.backward,
            arcs=arcs.T.copy(),
            leg=self._leg.backward,
            quickest=self._quickest.backward,
            open=-graph.close,
            close=-graph.open,
            time_home=reach.time_out,
        )
        return BothGraphs(graph, mirror, self._halves(kind, capacity))

    def _halves(self, kind: int, capacity: float) -> tuple[Half, Half]:
        """They overlap a little, as the two sides round their sums differently."""
        if self.meets_by_load and capacity < np.inf:
            load = capacity / 2 * self._middle[kind]
            return Half(np.inf, load, True), Half(
                np.inf, capacity * (1 + 1e-9) - load, False
            )
        time = self._noon * self._middle[kind]
        return Half(time, np.inf, True), Half(1e-9 * abs(time) - time, np.inf, False)

    def balance(self, kind: int, forward: int, backward: int) -> None:
        """Move the type's middle, given how many labels each half has kept."""
        if max(forward, backward) > tuning.IMBALANCE * min(forward, backward) + 100:
            self._middle[kind] += np.sign(backward - forward) * tuning.MIDDLE_STEP


def _promising(arcs: Flags, cost: Floats) -> Flags:
    """Each task's few cheapest arcs in and out, and all those of the depot."""
    cost, rank = np.where(arcs, cost, np.inf), min(tuning.PROMISING_ARCS, len(cost) - 1)
    cheap = (cost <= np.partition(cost, rank, axis=1)[:, [rank]]) | (
        cost <= np.partition(cost, rank, axis=0)[rank]
    )
    cheap[0, :] = cheap[:, 0] = True
    return cheap
