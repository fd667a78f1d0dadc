"""Find routes of negative reduced cost, one technician type at a time, or prove that there are none."""

from contextlib import suppress
from enum import IntEnum

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.routing import Route
from staffopt.instances.routing.fleet import Fleet
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing import joining, labels, tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts import padded
from staffopt.solvers.routing.graphs import Graphs, Prices
from staffopt.solvers.routing.labels import Graph
from staffopt.solvers.routing.memory import Memory

NEGATIVE = -1e-6  # beyond the LP's own tolerance
BATCH = 5000  # labels between looks at the clock


class Effort(IntEnum):
    """Only EXACT proves anything."""

    GREEDY = 0  # dominance on cost and time alone
    FEW_ARCS = 1
    EXACT = 2


class TooManyLabels(Exception):
    """The pool is full, so the labelling is incomplete and gives no bound."""


class Pricer:
    def __init__(self, fleet: Fleet, costs: Costs, weighs: bool) -> None:
        self._fleet, self._costs = fleet, costs
        self.memory = Memory(fleet)
        self._graphs = Graphs(fleet, costs, self.memory)
        self.weighs = weighs  # without it, routes may be overloaded: a relaxation with far fewer labels
        self._routes_a_type = max(
            tuning.ROUTES_A_TYPE, int(tuning.ROUTES_A_TASK * fleet.nodes / max(len(fleet.types), 1))
        )
        self.effort = 0  # labels kept in the last exact pricing: a measure of time that is the same on every machine
        self._used = np.zeros((fleet.nodes, fleet.nodes), dtype=bool)  # by the routes of exact pricing
        self._first_middle = np.median(np.add(*fleet.windows)[1:]) / 2
        self._middle = np.full(len(fleet.types), self._first_middle)
        self._allocate(tuning.FIRST_LABELS)

    def price(
        self, prices: Prices, arcs: Flags, effort: Effort, most_routes: float, run: Run
    ) -> tuple[list[Route], float]:
        """Routes worth adding, and savings: under EXACT, no solution's reduced costs add up to less than those."""
        left_out = self._left_out(prices, arcs)
        routes: list[Route] = [(self._costs.left_out, (node,)) for node in np.flatnonzero(left_out < NEGATIVE).tolist()]
        lowest, work = np.zeros(len(self._fleet.types)), 0
        self._graphs.set_prices(prices, effort > Effort.GREEDY, self.weighs)
        for kind in np.flatnonzero(arcs[:-1, 0].any(axis=1)).tolist():
            graph, mirror = self._graphs.of(kind, arcs[kind], self._used if effort == Effort.FEW_ARCS else None)
            sizes = self._label(run, graph, mirror, self._middle[kind], self._middle[kind], np.inf)
            joins = self._join(run, graph, self._middle[kind], -prices.departure[kind], any_will_do=False)
            reduced = joins.least.ravel() + prices.departure[kind]
            lowest[kind], work = min(0, reduced.min()), work + sum(sizes)
            negative = np.flatnonzero(reduced < NEGATIVE)
            best = negative[np.argsort(reduced[negative], kind="stable")[: self._routes_a_type]]
            routes += [(kind, nodes) for nodes in joining.routes_over(self._halves, joins, best)]
            if effort == Effort.EXACT and max(sizes) > tuning.IMBALANCE * min(sizes) + 100:  # even out the two halves
                self._middle[kind] += np.sign(sizes[1] - sizes[0]) * tuning.MIDDLE_STEP * self._first_middle
        if effort == Effort.EXACT:
            paths = padded(routes)
            self.effort, self._used[paths[:, :-1], paths[:, 1:]] = work, True
        return routes, self._savings(lowest, most_routes) + left_out.clip(max=0).sum()

    def useful_arcs(self, prices: Prices, arcs: Flags, gap: float, run: Run) -> Flags:
        """The arcs on some route whose reduced cost is below the gap. A type too costly to label keeps all."""
        useful = arcs.copy()
        useful[-1, 0] = useful[-1, :, 0] = self._left_out(prices, arcs) < gap
        self._graphs.set_prices(prices, True, self.weighs)
        for kind in np.flatnonzero(arcs[:-1, 0].any(axis=1)).tolist():
            (graph, mirror), ceiling = self._graphs.of(kind, arcs[kind]), gap - prices.departure[kind]
            with suppress(TooManyLabels):
                self._label(run, graph, mirror, np.inf, -np.inf, most_kept=tuning.MOST_KEPT_FOR_ARCS)
                useful[kind] = self._join(run, graph, -np.inf, ceiling, any_will_do=True).least < ceiling
        return useful

    def _left_out(self, prices: Prices, arcs: Flags) -> Floats:
        """By node, the reduced cost of leaving it out."""
        return np.where(arcs[-1, 0] & arcs[-1, :, 0], self._costs.out[-1] + prices.departure[-1] - prices.task, np.inf)

    def _savings(self, lowest: Floats, most_routes: float) -> float:
        """With every route as cheap as its type's cheapest, and as many of the best types as there are."""
        order = np.argsort(lowest)
        taken = np.diff(np.minimum(np.cumsum(self._fleet.types["count"][order]), most_routes), prepend=0)
        return float(taken @ lowest[order])

    def _label(self, run: Run, graph: Graph, mirror: Graph, until: float, since: float, most_kept: float) -> list[int]:
        """Label forwards until one time and backwards to another, and return how many labels each side kept."""
        limits = until, 1e-9 * abs(since) - since
        for side, pool, limit in zip((graph, mirror), self._halves[:2], limits, strict=True):
            state = labels.grow(side, pool, limit, True, BATCH)
            while state == labels.UNFINISHED:
                run.checkpoint()
                if pool.sizes.sum() > most_kept:
                    raise TooManyLabels
                state = labels.grow(side, pool, limit, False, BATCH)
            if state == labels.FULL:
                if pool.made.size >= tuning.MOST_LABELS:
                    raise TooManyLabels
                self._allocate(4 * pool.made.size)
                return self._label(run, graph, mirror, until, since, most_kept)
        return [int(pool.sizes.sum()) for pool in self._halves[:2]]

    def _join(self, run: Run, graph: Graph, middle: float, ceiling: float, any_will_do: bool) -> joining.Joins:
        nodes = len(graph.open)
        joins = joining.new_joins(nodes, ceiling, any_will_do)
        stride = max(1, nodes * BATCH // max(int(self._halves.forward.sizes.sum()), 1))
        for first in range(0, nodes, stride):
            run.checkpoint()
            joining.join(graph, self._halves, joins, first, min(first + stride, nodes), middle)
        return joins

    def _allocate(self, room: int) -> None:
        nodes = self._fleet.nodes
        index = np.zeros((nodes, joining.BUCKETS), np.int64)
        self._halves = joining.Halves(labels.new_labels(nodes, room), labels.new_labels(nodes, room), index)
