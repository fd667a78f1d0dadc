"""Find routes of negative reduced cost at a node of the tree, or prove that there are none."""

from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum
from itertools import compress
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST, Costs
from staffopt.solvers.routing.cuts.subset_row import padded
from staffopt.solvers.routing.deterministic_work import Meter
from staffopt.solvers.routing.pricing import enumeration
from staffopt.solvers.routing.pricing.graphs import Graphs, Prices
from staffopt.solvers.routing.pricing.labeller import NEGATIVE, Labeller, TooManyLabels
from staffopt.solvers.routing.pricing.route_pool import Pool
from staffopt.solvers.routing.tree.branching import Node


class Effort(IntEnum):
    """Only EXACT proves anything. The others use few arcs, and drop labels that are dearer than an earlier one."""

    GREEDY = 0
    CAREFUL = 1
    EXACT = 2


class Priced(NamedTuple):
    routes: list[Route]  # worth adding, the best first
    how: str
    lowest: float  # the least reduced cost among them, or 0
    savings: float  # under EXACT, no solution's reduced costs add up to less


class Pricer:
    def __init__(
        self,
        data: RoutingData,
        costs: Costs,
        meter: Meter,
        pause: Callable[[], None],
        weighs: bool,
    ) -> None:
        self._data, self._costs, self._meter = data, costs, meter
        self._graphs, self._labeller = (
            Graphs(data, costs),
            Labeller(data.nodes, meter, pause),
        )
        self.weighs = weighs  # without it, routes may be overloaded: a relaxation with far fewer labels
        self._most_routes = max(
            tuning.ROUTES_A_TYPE, int(tuning.ROUTES_A_TASK * data.nodes)
        )
        self.effort = 0  # labels kept in the last exact pricing: a measure of time that is the same on every machine
        self._used = np.zeros(
            (data.nodes, data.nodes), dtype=bool
        )  # by the routes of exact pricing
        self._demand, self._capacity = (
            data.demand.tolist(),
            [*data.types.capacity.tolist(), np.inf],
        )
        self._knows_where_to_meet = False
        self._rest, self._last_rest = np.zeros(
            (2, len(data.types)), np.int64
        )  # heuristic rounds to sit out, by type

    def is_light(self, route: Route) -> bool:
        return sum(map(self._demand.__getitem__, route[1])) <= self._capacity[route[0]]

    def is_true(self, route: Route) -> bool:
        return len(set(route[1])) == len(route[1]) and self.is_light(route)

    def allowed(self, node: Node) -> list[Route]:
        """Those of the node's routes that labelling could still come up with."""
        routes = filter(
            node.memory.allows, compress(node.routes, node.permits(node.routes))
        )
        return [route for route in routes if not self.weighs or self.is_light(route)]

    def price(self, prices: Prices, node: Node, effort: Effort) -> Priced:
        self._meter.add_round(self._data.nodes)
        if node.pool is None:
            routes, lowest = self._by_labels(prices, node, effort)
        else:
            routes, lowest = self._by_inspection(prices, node.arcs, node.pool)
        left_out = self._left_out(prices, node.arcs).clip(max=0)
        worth_leaving = np.argsort(left_out, kind="stable")[
            : (left_out < NEGATIVE).sum()
        ]
        routes += [(self._costs.left_out, (task,)) for task in worth_leaving.tolist()]
        savings = (
            node.counts.savings(lowest, self._data.types["count"]) + left_out.sum()
        )
        by_kind = np.append(lowest, left_out.min())
        how = (
            "listed routes"
            if node.pool is not None
            else "exact"
            if effort == Effort.EXACT
            else "heuristic"
        )
        return Priced(
            sorted(routes, key=lambda route: by_kind[route[0]]),
            how,
            by_kind.min(),
            savings,
        )

    def narrow(self, prices: Prices, node: Node, gap: float) -> None:
        """Keep the routes or arcs that can have a reduced cost below the gap. A type too dear to label keeps all."""
        useful = node.arcs.copy()
        useful[-1, 0] = useful[-1, :, 0] = self._left_out(prices, node.arcs) < gap
        if node.pool is not None:
            node.pool = node.pool.only(
                node.pool.reduced_costs(prices, node.arcs, gap) < gap
            )
        else:
            self._graphs.set_prices(prices, node.memory, self.weighs)
            for kind in _kinds_with(node.arcs):
                with suppress(TooManyLabels):
                    graphs = self._graphs.of(kind, node.arcs[kind])
                    useful[kind] = self._labeller.useful_arcs(
                        graphs, gap - prices.departure[kind]
                    )
        node.arcs = useful

    def listed(self, prices: Prices, node: Node, gap: float) -> Pool | None:
        """The routes whose reduced cost is below the gap, or None if there are too many."""
        self._graphs.set_prices(prices, node.memory, self.weighs)
        arcs, parts = node.arcs, list[Pool]()
        for kind in _kinds_with(arcs):
            cost, capacity = (
                self._costs.between.copy(),
                float(self._data.types.capacity[kind]),
            )
            cost[0], cost[:, 0] = self._costs.out[kind], self._costs.back[kind]
            problem = enumeration.Problem(
                cost, self._data.demand, capacity, gap - prices.departure[kind]
            )
            if (room := tuning.MOST_PATHS - sum(map(len, parts))) < 2:
                return None
            try:
                paths, costs = self._labeller.every_route(
                    self._graphs.of(kind, arcs[kind]), problem, room
                )
            except TooManyLabels:
                return None
            parts.append(Pool(np.full(len(costs), kind), paths, costs))
        return Pool.of(parts)

    def _by_labels(
        self, prices: Prices, node: Node, effort: Effort
    ) -> tuple[list[Route], Floats]:
        """With the least reduced cost of each type."""
        arcs = node.arcs
        routes, lowest, work, kinds = (
            list[Route](),
            np.zeros(len(self._data.types)),
            0,
            _kinds_with(arcs),
        )
        self._graphs.set_prices(prices, node.memory, self.weighs)
        most = max(tuning.ROUTES_A_TYPE, self._most_routes // max(len(kinds), 1))
        if (
            effort == Effort.EXACT
            and self.weighs
            and not self._knows_where_to_meet
            and kinds
        ):
            self._choose_where_to_meet(
                prices, arcs, max(kinds, key=lambda kind: arcs[kind].sum())
            )
        for kind in kinds:
            if effort != Effort.EXACT and self._rest[kind]:
                self._rest[kind] -= 1
                continue
            if effort == Effort.EXACT:
                graphs = self._graphs.of(kind, arcs[kind])
            else:
                leeway = tuning.LEEWAYS[effort] * SCALED_COST / self._data.nodes
                graphs = self._graphs.of(kind, arcs[kind], self._used, leeway)
            lowest[kind], found = self._labeller.cheapest(
                graphs, -prices.departure[kind], most
            )
            routes, work = (
                routes + [(kind, nodes) for nodes in found],
                work + sum(self._labeller.sizes),
            )
            if effort == Effort.EXACT:
                self._graphs.balance(kind, *self._labeller.sizes)
            is_idle = not found and len(kinds) > 1
            self._last_rest[kind] = self._rest[kind] = is_idle * min(
                self._last_rest[kind] + 1, tuning.LONGEST_REST
            )
        if effort == Effort.EXACT:
            paths = padded(routes)
            self.effort, self._used[paths[:, :-1], paths[:, 1:]] = work, True
        return routes, lowest

    def _choose_where_to_meet(self, prices: Prices, arcs: Flags, kind: int) -> None:
        """In the middle of the day or at half the load: whichever first makes do with a growing number of labels."""
        self._knows_where_to_meet, self._labeller.most_kept = (
            True,
            tuning.FIRST_TRIAL_A_TASK * self._data.nodes,
        )
        try:
            while (
                self._data.types.capacity[kind] < np.inf
                and self._labeller.most_kept < tuning.MOST_LABELS
            ):
                sizes = {}
                for by_load in (False, True):
                    self._graphs.meets_by_load = by_load
                    with suppress(TooManyLabels):
                        self._labeller.cheapest(
                            self._graphs.of(kind, arcs[kind]),
                            -prices.departure[kind],
                            0,
                        )
                        sizes[by_load] = sum(self._labeller.sizes)
                if sizes:
                    self._graphs.meets_by_load = min(sizes, key=sizes.__getitem__)
                    return
                self._labeller.most_kept *= 3
        finally:
            self._labeller.most_kept = np.inf

    def _by_inspection(
        self, prices: Prices, arcs: Flags, pool: Pool
    ) -> tuple[list[Route], Floats]:
        reduced, lowest = (
            pool.reduced_costs(prices, arcs, 0.0),
            np.zeros(len(self._data.types)),
        )
        self._meter.add_inspection(len(pool))
        negative = np.flatnonzero(reduced < 0)
        np.minimum.at(lowest, pool.kinds[negative], reduced[negative])
        best = negative[
            np.argsort(reduced[negative], kind="stable")[: self._most_routes]
        ]
        return pool.routes(best[reduced[best] < NEGATIVE]), lowest

    def _left_out(self, prices: Prices, arcs: Flags) -> Floats:
        """By node, the reduced cost of leaving it out."""
        reduced = (
            self._costs.out[-1] + prices.departure[-1] + prices.arc[0] - prices.task
        )
        return np.where(arcs[-1, 0] & arcs[-1, :, 0], reduced, np.inf)


def _kinds_with(arcs: Flags) -> list[int]:
    """The technician types that can still leave their start."""
    return np.flatnonzero(arcs[:-1, 0].any(axis=1)).tolist()
