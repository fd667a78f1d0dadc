"""The interface of pricing: new columns, reduced-cost arc fixing and enumeration."""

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
from staffopt.solvers.routing.deterministic_work import WorkMeter
from staffopt.solvers.routing.pricing.enumeration import EnumerationProblem
from staffopt.solvers.routing.pricing.graphs import GraphBuilder, GraphPair
from staffopt.solvers.routing.pricing.labeller import (
    NEGATIVE_REDUCED_COST,
    Labeller,
    TooManyLabels,
)
from staffopt.solvers.routing.pricing.prices import Prices
from staffopt.solvers.routing.pricing.route_pool import RoutePool
from staffopt.solvers.routing.route_arrays import padded
from staffopt.solvers.routing.tree.node import Node


class PricingLevel(IntEnum):
    """How hard pricing looks. Only EXACT proves anything.

    The heuristic levels use few arcs, and drop a label that costs more than an earlier
    label: GREEDY by any amount, and CAREFUL by a margin.
    """

    GREEDY = 0
    CAREFUL = 1
    EXACT = 2


class PricingResult(NamedTuple):
    """What one round of pricing has found."""

    routes: list[Route]  # those of negative reduced cost, the best first
    method: str  # as the log names it
    min_reduced_cost: float  # or 0 if none is negative
    lagrangian_term: float  # under EXACT, no solution's reduced costs add up to less


class Pricer:
    """Prices the nodes of one tree, and learns from each round for the next.

    `checkpoint` is called between any two batches of labels, and may raise.

    Attributes
    ----------
    tracks_load
        Whether labels are held to the capacity. If not, routes may be overloaded, which
        is a relaxation with far fewer labels.
    exact_label_count
        How many labels the last exact pricing kept, or 0 before the first. This
        measures its time in the same way on every machine.
    """

    def __init__(
        self,
        data: RoutingData,
        costs: Costs,
        meter: WorkMeter,
        checkpoint: Callable[[], None],
        tracks_load: bool,
    ) -> None:
        self.tracks_load = tracks_load
        self.exact_label_count = 0
        self._data = data
        self._costs = costs
        self._meter = meter
        self._graphs = GraphBuilder(data, costs)
        self._labeller = Labeller(data.nodes, meter, checkpoint)
        for_tasks = int(tuning.ROUTES_PER_TASK * data.nodes)
        self._max_routes = max(tuning.ROUTES_PER_TYPE, for_tasks)
        self._has_chosen_meeting_resource = False

        # Lists are quicker than arrays for one route at a time.
        self._demands = data.demand.tolist()
        self._capacities = [*data.types.capacity.tolist(), np.inf]

        # Heuristic pricing favours the arcs of the routes that exact pricing has found.
        self._favoured_arcs = np.zeros((data.nodes, data.nodes), dtype=bool)
        # By type: the heuristic rounds that it is yet to sit out, and out of how many.
        self._rounds_to_skip = np.zeros(len(data.types), np.int64)
        self._back_off = np.zeros(len(data.types), np.int64)

    def is_within_capacity(self, route: Route) -> bool:
        """Tell whether the route's technician can carry its load."""
        type_index, tasks = route
        load = sum(map(self._demands.__getitem__, tasks))
        return load <= self._capacities[type_index]

    def is_feasible(self, route: Route) -> bool:
        """Tell whether a route from pricing is elementary and within capacity."""
        _, tasks = route
        is_elementary = len(set(tasks)) == len(tasks)
        return is_elementary and self.is_within_capacity(route)

    def is_affordable(self, node: Node, max_labels: int) -> bool:
        """Tell whether exact pricing at the node needs fewer than so many labels."""
        return node.pool is not None or self.exact_label_count < max_labels

    def allowed_routes(self, node: Node) -> list[Route]:
        """Return those of the node's routes that its labelling could still find."""
        on_allowed_arcs = compress(node.routes, node.permits(node.routes))
        routes = filter(node.neighbourhoods.is_ng_route, on_allowed_arcs)
        if self.tracks_load:
            routes = filter(self.is_within_capacity, routes)
        return list(routes)

    def price(self, prices: Prices, node: Node, level: PricingLevel) -> PricingResult:
        """Find routes of negative reduced cost, or at EXACT prove that there are none.

        A node with a route pool is priced by inspection, whatever the level.
        """
        self._meter.add_round(self._data.nodes)
        if node.pool is not None:
            method = "listed routes"
            routes, minima = self._price_by_inspection(prices, node.arcs, node.pool)
        else:
            method = "exact" if level == PricingLevel.EXACT else "heuristic"
            routes, minima = self._price_by_labelling(prices, node, level)

        leaving_out = self._leaving_out_costs(prices, node.arcs).clip(max=0)
        negative_count = (leaving_out < NEGATIVE_REDUCED_COST).sum()
        tasks = np.argsort(leaving_out, kind="stable")[:negative_count]
        routes += [(self._costs.left_out, (task,)) for task in tasks.tolist()]

        head_counts = self._data.types["count"]
        driven_term = node.aggregate_rows.lagrangian_term(minima, head_counts)
        lagrangian_term = driven_term + leaving_out.sum()
        minima = np.append(minima, leaving_out.min())
        routes.sort(key=lambda route: minima[route[0]])
        return PricingResult(routes, method, minima.min(), lagrangian_term)

    def fix_arcs(self, prices: Prices, node: Node, gap: float) -> None:
        """Remove the node's arcs that lie on no route of reduced cost below the gap.

        A type that needs too many labels keeps all its arcs. At a node with a route
        pool, the routes are removed in place of their arcs.
        """
        arcs = node.arcs.copy()
        may_be_left_out = self._leaving_out_costs(prices, node.arcs) < gap
        arcs[self._costs.left_out, 0, :] = may_be_left_out
        arcs[self._costs.left_out, :, 0] = may_be_left_out
        if node.pool is not None:
            reduced_costs = node.pool.reduced_costs(prices, node.arcs, gap)
            node.pool = node.pool.only(reduced_costs < gap)
        else:
            self._graphs.set_prices(prices, node.neighbourhoods, self.tracks_load)
            for type_index in _usable_types(node.arcs):
                graphs = self._graphs.build(type_index, node.arcs[type_index])
                ceiling = gap - prices.departure[type_index]
                with suppress(TooManyLabels):
                    arcs[type_index] = self._labeller.arcs_below(graphs, ceiling)
        node.arcs = arcs

    def enumerate_routes(
        self, prices: Prices, node: Node, gap: float
    ) -> RoutePool | None:
        """Return the routes of reduced cost below the gap, or None if too many are."""
        self._graphs.set_prices(prices, node.neighbourhoods, self.tracks_load)
        pools: list[RoutePool] = []
        for type_index in _usable_types(node.arcs):
            room = tuning.MAX_PATHS - sum(map(len, pools))
            if room < 2:  # the empty path takes one place
                return None
            ceiling = gap - prices.departure[type_index]
            problem = self._enumeration_problem(type_index, ceiling)
            graphs = self._graphs.build(type_index, node.arcs[type_index])
            try:
                paths, costs = self._labeller.enumerate_routes(graphs, problem, room)
            except TooManyLabels:
                return None
            pools.append(RoutePool(np.full(len(costs), type_index), paths, costs))
        return RoutePool.merged(pools)

    def _enumeration_problem(
        self, type_index: int, ceiling: float
    ) -> EnumerationProblem:
        cost = self._costs.between.copy()
        cost[0, :] = self._costs.out[type_index]
        cost[:, 0] = self._costs.back[type_index]
        capacity = float(self._data.types.capacity[type_index])
        return EnumerationProblem(cost, self._data.demand, capacity, ceiling)

    def _price_by_labelling(
        self, prices: Prices, node: Node, level: PricingLevel
    ) -> tuple[list[Route], Floats]:
        """Return the best routes, and each type's least reduced cost or 0."""
        is_exact = level == PricingLevel.EXACT
        types = _usable_types(node.arcs)
        self._graphs.set_prices(prices, node.neighbourhoods, self.tracks_load)
        if is_exact and types:
            self._choose_meeting_resource(prices, node.arcs, types)
        equal_share = self._max_routes // max(len(types), 1)
        max_routes = max(tuning.ROUTES_PER_TYPE, equal_share)

        routes: list[Route] = []
        minima = np.zeros(len(self._data.types))
        label_count = 0
        for type_index in types:
            if not is_exact and self._rounds_to_skip[type_index]:
                self._rounds_to_skip[type_index] -= 1
                continue
            graphs = self._graphs_at(level, type_index, node.arcs[type_index])
            ceiling = -prices.departure[type_index]
            minimum, found = self._labeller.cheapest_routes(graphs, ceiling, max_routes)
            minima[type_index] = minimum
            routes += [(type_index, tasks) for tasks in found]
            self._update_back_off(type_index, is_idle=not found and len(types) > 1)
            if is_exact:
                forward, backward = self._labeller.label_counts
                self._graphs.balance(type_index, forward, backward)
                label_count += forward + backward

        if is_exact:
            self.exact_label_count = label_count
            paths = padded(routes)
            self._favoured_arcs[paths[:, :-1], paths[:, 1:]] = True
        return routes, minima

    def _graphs_at(
        self, level: PricingLevel, type_index: int, arcs: Flags
    ) -> GraphPair:
        """Return a type's graphs, thinned out if the level is heuristic."""
        if level == PricingLevel.EXACT:
            return self._graphs.build(type_index, arcs)
        margin = tuning.HEURISTIC_COST_MARGINS[level] * SCALED_COST / self._data.nodes
        return self._graphs.build(type_index, arcs, self._favoured_arcs, margin)

    def _update_back_off(self, type_index: int, is_idle: bool) -> None:
        """Let a type sit out one more heuristic round each time it finds nothing."""
        rounds = 0
        if is_idle:
            rounds = min(self._back_off[type_index] + 1, tuning.MAX_SKIPPED_ROUNDS)
        self._back_off[type_index] = rounds
        self._rounds_to_skip[type_index] = rounds

    def _choose_meeting_resource(
        self, prices: Prices, arcs: Flags, types: list[int]
    ) -> None:
        """Choose whether the two directions meet in time or in load.

        The choice is made once, as soon as labels track the load. Both ways are tried
        on the type with the most arcs, under a growing limit on the labels.
        """
        if self._has_chosen_meeting_resource or not self.tracks_load:
            return
        self._has_chosen_meeting_resource = True
        type_index = max(types, key=lambda candidate: arcs[candidate].sum())
        if self._data.types.capacity[type_index] == np.inf:
            return
        labeller = self._labeller
        labeller.label_limit = tuning.TRIAL_LABELS_PER_TASK * self._data.nodes
        try:
            while labeller.label_limit < tuning.MAX_LABELS:
                counts = self._trial_label_counts(prices, arcs, type_index)
                if counts:
                    self._graphs.meets_by_load = min(counts, key=counts.__getitem__)
                    return
                labeller.label_limit *= tuning.TRIAL_GROWTH
        finally:
            labeller.label_limit = np.inf

    def _trial_label_counts(
        self, prices: Prices, arcs: Flags, type_index: int
    ) -> dict[bool, int]:
        """Count the labels under each value of `meets_by_load` that finishes."""
        counts = {}
        ceiling = -prices.departure[type_index]
        for meets_by_load in (False, True):
            self._graphs.meets_by_load = meets_by_load
            graphs = self._graphs.build(type_index, arcs[type_index])
            with suppress(TooManyLabels):
                self._labeller.cheapest_routes(graphs, ceiling, max_routes=0)
                counts[meets_by_load] = sum(self._labeller.label_counts)
        return counts

    def _price_by_inspection(
        self, prices: Prices, arcs: Flags, pool: RoutePool
    ) -> tuple[list[Route], Floats]:
        """Return the pool's best routes, and each type's least reduced cost or 0."""
        reduced_costs = pool.reduced_costs(prices, arcs, ceiling=0.0)
        self._meter.add_inspection(len(pool))
        negative = np.flatnonzero(reduced_costs < 0)
        minima = np.zeros(len(self._data.types))
        np.minimum.at(minima, pool.types[negative], reduced_costs[negative])
        order = np.argsort(reduced_costs[negative], kind="stable")
        best = negative[order[: self._max_routes]]
        is_improving = reduced_costs[best] < NEGATIVE_REDUCED_COST
        return pool.routes(best[is_improving]), minima

    def _leaving_out_costs(self, prices: Prices, arcs: Flags) -> Floats:
        """Return the reduced cost of leaving each node out, or infinity if barred."""
        left_out = self._costs.left_out
        penalties = self._costs.out[left_out] + prices.departure[left_out]
        reduced_costs = penalties + prices.arc[0] - prices.task
        is_allowed = arcs[left_out, 0, :] & arcs[left_out, :, 0]
        return np.where(is_allowed, reduced_costs, np.inf)


def _usable_types(arcs: Flags) -> list[int]:
    """Return the technician types that can still leave their start."""
    return np.flatnonzero(arcs[:-1, 0].any(axis=1)).tolist()
