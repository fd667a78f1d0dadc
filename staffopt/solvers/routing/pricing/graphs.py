"""The graphs of each technician type's pricing problem, forward and backward.

Types differ only at the ends of a route. So they share the matrices, whose row 0 and
column 0 are written anew for each type.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts.subset_row import WORD_BITS, word_count
from staffopt.solvers.routing.pricing.labelling import Half
from staffopt.solvers.routing.pricing.ng_neighbourhoods import NgNeighbourhoods
from staffopt.solvers.routing.pricing.paths import Graph
from staffopt.solvers.routing.pricing.prices import Prices

# The two directions add up times and loads in different orders, so their sums may
# differ by this share.
ROUNDING_TOLERANCE = 1e-9
# A day counts as endless if it has time to visit every task this many times.
ENDLESS_VISITS = 5


class GraphPair(NamedTuple):
    """A type's graph, its mirror image, and the part of a route that each labels.

    Every route is a path within the forward half, an arc, and a path within the
    backward half.
    """

    forward: Graph
    backward: Graph
    forward_half: Half
    backward_half: Half


class MatrixPair:
    """A matrix between nodes, and its transpose."""

    def __init__(self, matrix: Floats) -> None:
        self.forward = matrix.copy()
        self.backward = matrix.T.copy()

    def set_depot_arcs(self, out: Floats, back: Floats) -> None:
        """Write the values of the arcs out of the depot, and of those back to it."""
        self.forward[0, :] = out
        self.backward[:, 0] = out
        self.forward[:, 0] = back
        self.backward[0, :] = back


class GraphBuilder:
    """Builds each type's graphs under the present prices, and places their halves.

    `meets_by_load` says whether the two directions meet at half the capacity, and not
    in the middle of the day.
    """

    def __init__(self, data: RoutingData, costs: Costs) -> None:
        self._data = data
        self._costs = costs
        nodes = data.nodes
        leg = data.leg[:nodes, :nodes]
        quickest = np.zeros_like(leg)
        if nodes <= tuning.MAX_NODES_FOR_QUICKEST_PATHS:
            quickest = floyd_warshall(csgraph_from_dense(leg, null_value=np.inf))
        self._leg = MatrixPair(leg)
        self._quickest = MatrixPair(quickest * (1 - ROUNDING_TOLERANCE))

        earliest, latest = data.windows
        self._midday = np.median((earliest + latest)[1:]) / 2
        # By type, this multiplies midday or half the capacity.
        self._halfway_factor = np.ones(len(data.types))
        self.meets_by_load = False
        typical_leg = np.median(data.least_leg)
        self._is_day_endless = typical_leg * ENDLESS_VISITS * nodes < latest[0]

    def set_prices(
        self, prices: Prices, neighbourhoods: NgNeighbourhoods, tracks_load: bool
    ) -> None:
        """Set what all the types' graphs have in common."""
        self._prices = prices
        self._neighbourhoods = neighbourhoods
        self._tracks_load = tracks_load

        # Labels ignore the cuts that have no penalty.
        padding = -len(prices.cut_penalty) % WORD_BITS
        is_active = np.pad(prices.cut_penalty > 0, (0, padding))
        active_bits = np.packbits(is_active, bitorder="little").view("<i8")
        self._in_active_cut = prices.cuts.in_cut & active_bits

        # Half of a task's dual value goes on the way in and half on the way out, so
        # that both directions look alike.
        self._half_duals = prices.task / 2
        cost = self._costs.between + prices.arc
        self._cost = MatrixPair(cost - self._half_duals[:, None] - self._half_duals)

    def build(
        self,
        type_index: int,
        arcs: Flags,
        favoured: Flags | None = None,
        cost_margin: float = np.inf,
    ) -> GraphPair:
        """Return a type's graphs over these arcs. They are valid until the next call.

        The last two arguments make pricing heuristic. With `favoured`, only those arcs
        and the most promising others are kept. `cost_margin` is that of `Graph`.
        """
        self._set_depot_arcs(type_index)
        if favoured is not None:
            arcs = arcs & (favoured | _promising_arcs(arcs, self._cost.forward))
        reach = self._data.reach(type_index)
        max_duration = float(self._data.types.max_duration[type_index])
        demand, capacity = self._load_resource(type_index)
        neighbours, neighbour_count, bit_of = self._neighbourhoods.tables(type_index)
        forward = Graph(
            cost=self._cost.forward,
            arcs=arcs,
            leg=self._leg.forward,
            quickest=self._quickest.forward,
            open=reach.earliest,
            close=reach.latest,
            demand=demand,
            capacity=capacity,
            max_duration=max_duration,
            time_home=reach.time_back,
            neighbours=neighbours,
            neighbour_count=neighbour_count,
            bit_of=bit_of,
            in_cut=self._in_active_cut,
            in_cut_memory=self._prices.cuts.in_memory,
            cut_penalty=self._prices.cut_penalty,
            cut_words=word_count(len(self._prices.cut_penalty)),
            has_resources=min(capacity, max_duration) < np.inf,
            cost_margin=cost_margin,
        )
        backward = forward._replace(
            cost=self._cost.backward,
            arcs=arcs.T.copy(),
            leg=self._leg.backward,
            quickest=self._quickest.backward,
            open=-forward.close,
            close=-forward.open,
            time_home=reach.time_out,
        )
        return GraphPair(forward, backward, *self._halves(type_index, capacity))

    def balance(self, type_index: int, forward: int, backward: int) -> None:
        """Move a type's halfway point, given how many labels each direction kept."""
        allowed = tuning.IMBALANCE * min(forward, backward) + tuning.IMBALANCE_MARGIN
        if max(forward, backward) > allowed:
            step = np.sign(backward - forward) * tuning.HALFWAY_STEP
            self._halfway_factor[type_index] += step

    def _set_depot_arcs(self, type_index: int) -> None:
        """Write a type's first and last arcs into the shared matrices."""
        out = self._costs.out[type_index] + self._prices.arc[0] - self._half_duals
        back = self._costs.back[type_index] - self._half_duals
        self._cost.set_depot_arcs(out, back)

        data = self._data
        technician_type = data.types[type_index]
        from_start = data.leg[technician_type.start, : data.nodes]
        to_end = data.leg[: data.nodes, technician_type.end]
        self._leg.set_depot_arcs(from_start, to_end)

    def _load_resource(self, type_index: int) -> tuple[Floats, float]:
        """Return the demands and the capacity that a type's labels are held to.

        Where the day is too long to stop an ng-route from cycling, its load must stop
        it. Without a capacity, the number of its tasks serves as the load.
        """
        demand = self._data.demand
        capacity = float(self._data.types.capacity[type_index])
        if capacity < np.inf and (self._tracks_load or self._is_day_endless):
            return demand, capacity
        if self._is_day_endless:
            one_per_task = np.minimum(np.arange(len(demand)), 1.0)
            return one_per_task, len(demand) - 1.0
        return demand, np.inf

    def _halves(self, type_index: int, capacity: float) -> tuple[Half, Half]:
        """Return the forward half and the backward half, which overlap a little."""
        factor = self._halfway_factor[type_index]
        if self.meets_by_load and capacity < np.inf:
            load = capacity / 2 * factor
            rest = capacity * (1 + ROUNDING_TOLERANCE) - load
            forward = Half(np.inf, load, counts_last_task=True)
            backward = Half(np.inf, rest, counts_last_task=False)
        else:
            time = self._midday * factor
            mirrored_time = ROUNDING_TOLERANCE * abs(time) - time
            forward = Half(time, np.inf, counts_last_task=True)
            backward = Half(mirrored_time, np.inf, counts_last_task=False)
        return forward, backward


def _promising_arcs(arcs: Flags, cost: Floats) -> Flags:
    """Mark each task's few cheapest arcs in and out, and all the depot's arcs."""
    cost = np.where(arcs, cost, np.inf)
    rank = min(tuning.PROMISING_ARCS, len(cost) - 1)
    limit_out = np.partition(cost, rank, axis=1)[:, [rank]]
    limit_in = np.partition(cost, rank, axis=0)[rank]
    is_promising = (cost <= limit_out) | (cost <= limit_in)
    is_promising[0, :] = True
    is_promising[:, 0] = True
    return is_promising
