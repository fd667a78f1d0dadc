"""Find routes of negative reduced cost, one technician type at a time, or prove that there are none."""

from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from staffopt.core.run import Run
from staffopt.instances.routing import Route
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing import joining, labels, tuning
from staffopt.solvers.routing.cuts import Cut
from staffopt.solvers.routing.labels import Graph
from staffopt.solvers.routing.memory import Memory

NEGATIVE = -1e-6  # beyond the LP's own tolerance
BATCH = 5000  # labels between looks at the clock


class Effort(IntEnum):
    """Only EXACT proves anything."""

    GREEDY = 0  # few arcs, and dominance on cost and time alone
    FEW_ARCS = 1
    EXACT = 2


class Prices(NamedTuple):
    task: Floats  # by node
    departure: Floats  # by type: its salary less the dual values of the counts that it is in
    cuts: list[Cut]
    penalty: Floats


class TooManyLabels(Exception):
    """The pool is full, so the labelling is incomplete and gives no bound."""


class Pricer:
    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run = network, run
        nodes = len(network.open)
        self.memory = Memory(network)
        self.effort = 0  # labels kept in the last exact pricing: a measure of time that is the same on every machine
        self._first_middle = np.median((network.open + network.close)[1:]) / 2
        self._middle = np.full(len(network.salary), self._first_middle)
        quickest = np.zeros_like(network.leg)
        if nodes <= tuning.MOST_NODES_FOR_PATHS:
            quickest = floyd_warshall(csgraph_from_dense(network.leg, null_value=np.inf))
        self._quickest = quickest * (1 - 1e-9)
        self._mirrored_leg, self._mirrored_quickest = network.leg.T.copy(), self._quickest.T.copy()
        self._demand, self._capacity = network.demand, network.capacity
        shortest_legs = np.where(np.eye(nodes), np.inf, network.leg).min(axis=1)[1:]
        if network.capacity == np.inf and np.median(shortest_legs) * 5 * nodes < network.close[0]:
            # The day is too long to stop an ng-route from circling, so count its tasks.
            self._demand, self._capacity = np.minimum(np.arange(nodes), 1.0), nodes - 1.0
        self._allocate(tuning.FIRST_LABELS)

    def price(self, prices: Prices, arcs: Flags, effort: Effort) -> tuple[list[Route], float]:
        """Routes worth adding, and the least reduced cost found, or 0. Under EXACT no route costs less."""
        routes, lowest, work = [], 0.0, 0
        template = self._graph(prices, effort)
        for kind in np.flatnonzero(arcs[:, 0].any(axis=1)).tolist():
            graph = template._replace(
                arcs=_promising(arcs[kind], template.cost) if effort < Effort.EXACT else arcs[kind]
            )
            sizes = self._label(graph, self._middle[kind], self._middle[kind], np.inf)
            joins = self._join(graph, self._middle[kind], -prices.departure[kind], any_will_do=False)
            reduced, pairs = joins.least.ravel() + prices.departure[kind], joins.pairs.reshape(-1, 2)
            lowest, work = min(lowest, reduced.min()), work + sum(sizes)
            negative = np.flatnonzero(reduced < NEGATIVE)
            for arc in negative[np.argsort(reduced[negative], kind="stable")[: tuning.ROUTES_A_TYPE]]:
                first, second = map(joining.path_to, self._halves[:2], pairs[arc].tolist())
                routes.append((kind, (*first[::-1], *second)))
            if effort == Effort.EXACT and max(sizes) > tuning.IMBALANCE * min(sizes) + 100:  # even out the two halves
                self._middle[kind] += np.sign(sizes[1] - sizes[0]) * tuning.MIDDLE_STEP * self._first_middle
        if effort == Effort.EXACT:
            self.effort = work
        return routes, lowest

    def useful_arcs(self, prices: Prices, arcs: Flags, gap: float) -> Flags:
        """The arcs on some route whose reduced cost is below the gap. A type too costly to label keeps all."""
        useful, template = arcs.copy(), self._graph(prices, Effort.EXACT)
        for kind in np.flatnonzero(arcs[:, 0].any(axis=1)).tolist():
            graph, ceiling = template._replace(arcs=arcs[kind]), gap - prices.departure[kind]
            with suppress(TooManyLabels):
                self._label(graph, np.inf, -np.inf, most_kept=tuning.MOST_KEPT_FOR_ARCS)
                useful[kind] = self._join(graph, -np.inf, ceiling, any_will_do=True).least < ceiling
        return useful

    def _graph(self, prices: Prices, effort: Effort) -> Graph:
        """Half of a task's dual value goes on the way in and half on the way out, so both directions look alike."""
        network, memory = self._network, self.memory
        in_cut, keeps_cut = np.zeros((2, len(network.open), labels.WORDS), np.uint64)
        active = np.flatnonzero(prices.penalty > 0).tolist()
        for bit, index in enumerate(active):
            in_cut[list(prices.cuts[index].tasks), bit // 64] |= np.uint64(1 << bit % 64)
            keeps_cut[prices.cuts[index].memory, bit // 64] |= np.uint64(1 << bit % 64)
        cost = network.distance - (prices.task[:, None] + prices.task) / 2
        return Graph(
            cost=cost,
            arcs=cost > 0,
            leg=network.leg,
            quickest=self._quickest,
            open=network.open,
            close=network.close,
            demand=self._demand,
            capacity=self._capacity,
            neighbours=memory.neighbours,
            neighbour_count=memory.count,
            bit_of=memory.bit_of,
            in_cut=in_cut.view(np.int64),
            keeps_cut=keeps_cut.view(np.int64),
            penalty=prices.penalty[active],
            words=-(-len(active) // 64),
            exact=effort > Effort.GREEDY,
        )

    def _label(self, graph: Graph, until: float, since: float, most_kept: float) -> list[int]:
        """Label forwards until one time and backwards to another, and return how many labels each side kept."""
        mirror = graph._replace(
            cost=graph.cost.T.copy(),
            arcs=graph.arcs.T.copy(),
            leg=self._mirrored_leg,
            quickest=self._mirrored_quickest,
            open=-graph.close,
            close=-graph.open,
        )
        for side, pool, limit in zip(
            (graph, mirror), self._halves[:2], (until, 1e-9 * abs(since) - since), strict=True
        ):
            state = labels.grow(side, pool, limit, True, BATCH)
            while state == labels.UNFINISHED:
                self._run.checkpoint()
                if pool.kept_count.sum() > most_kept:
                    raise TooManyLabels
                state = labels.grow(side, pool, limit, False, BATCH)
            if state == labels.FULL:
                if len(pool.heap) >= tuning.MOST_LABELS:
                    raise TooManyLabels
                self._allocate(4 * len(pool.heap))
                return self._label(graph, until, since, most_kept)
        return [int(pool.kept_count.sum()) for pool in self._halves[:2]]

    def _join(self, graph: Graph, middle: float, ceiling: float, any_will_do: bool) -> joining.Joins:
        nodes = len(graph.open)
        joins = joining.new_joins(nodes, ceiling, any_will_do)
        stride = nodes if self._halves.forward.kept_count.sum() < BATCH else 1
        for first in range(0, nodes, stride):
            self._run.checkpoint()
            joining.join(graph, self._halves, joins, first, first + stride, middle)
        return joins

    def _allocate(self, room: int) -> None:
        nodes = len(self._network.open)
        index = np.zeros((nodes, joining.BUCKETS), np.int64)
        self._halves = joining.Halves(labels.new_labels(nodes, room), labels.new_labels(nodes, room), index)


def _promising(arcs: Flags, cost: Floats) -> Flags:
    """Each task's few cheapest arcs in and out, and all those of the depot."""
    cost, rank = np.where(arcs, cost, np.inf), min(tuning.PROMISING_ARCS, len(cost) - 1)
    cheap = (cost <= np.partition(cost, rank, axis=1)[:, [rank]]) | (cost <= np.partition(cost, rank, axis=0)[rank])
    cheap[0, :] = cheap[:, 0] = True
    return arcs & cheap
