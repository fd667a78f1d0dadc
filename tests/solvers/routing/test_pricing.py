"""Pricing, arc fixing and enumeration miss no route that the checker accepts.

They run under random dual values.
"""

from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

import staffopt
from staffopt.checkers.routing.checker import route_violations
from staffopt.solvers.routing.cuts import subset_row
from staffopt.solvers.routing.cuts.subset_row import SubsetRowCut
from staffopt.solvers.routing.deterministic_work import WorkMeter
from staffopt.solvers.routing.master.aggregate_rows import root_aggregate_rows
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from staffopt.solvers.routing.pricing.pricer import Pricer, PricingLevel
from staffopt.solvers.routing.pricing.prices import Prices
from staffopt.solvers.routing.tree.node import Node
from tests.crews import crew_instance
from tests.solvers.routing.trees import money

CREWS = [
    "",
    "capacities",
    "max_duration",
    "homes shifts named",
    "homes shifts max_duration capacities",
]
CASES = [
    *((seed, features) for features in CREWS for seed in range(3)),
    (0, "many neighbours"),
    (1, "many neighbours"),
]


@cache
def with_its_routes(seed, features):
    if features == "many neighbours":  # more than the dominance table has bits
        instance = staffopt.generate(
            "routing",
            seed,
            tasks=11,
            windows="wide",
            skills=0,
            capacity=48,
            layout="random",
        )
    else:
        instance = crew_instance(seed, features, tasks=7)
    nodes = range(1, len(instance.tasks) + 1)
    routes = []
    growing = [
        (type_index, (node,))
        for type_index in range(len(instance.technicians))
        for node in nodes
    ]
    for type_index, path in growing:
        broken = {
            violation.rule
            for violation in route_violations(instance, "", type_index, path)
        }
        if not broken:
            routes.append((type_index, path))
        if not broken & {"window", "skills", "capacity", "named"}:
            growing += [
                (type_index, (*path, node)) for node in nodes if node not in path
            ]
    return instance, routes


def random_cuts(rng, nodes, count, limited_memory):
    """Return subset-row cuts on random triples, each with a random memory."""
    triples = rng.permutation(list(combinations(range(1, nodes), 3)))[:count]
    pairs = list(combinations(range(1, nodes), 2))
    cuts = []
    for triple in triples.tolist():
        arcs = [pair for pair in pairs if rng.random() < 0.6] + [pairs[0]]
        memory = frozenset([*arcs, *(arc[::-1] for arc in arcs)])
        cuts.append(SubsetRowCut(tuple(triple), memory if limited_memory else None))
    return cuts


def random_prices(rng, data, cuts, unit):
    nodes = data.nodes
    task = np.append(0, rng.uniform(0.5, 3, nodes - 1) * unit)
    departure = rng.uniform(-1, 1, len(data.types) + 1) * unit
    arc = rng.uniform(-0.3, 0.3, (nodes, nodes)) * unit
    arc[:, 0] = 0
    cut_penalty = rng.uniform(0, 4 * unit / (len(cuts) + 1), len(cuts))
    return Prices(task, departure, arc, subset_row.bits_of(cuts, nodes), cut_penalty)


def node_with(data, cuts):
    """Return a node with all arcs and these cuts, at which no task is left out."""
    arcs = [data.arcs_of(type_index) for type_index in range(len(data.types))]
    arcs.append(np.zeros((data.nodes, data.nodes), dtype=bool))
    rows = root_aggregate_rows(data, 1, 1, np.full(len(data.types), np.inf))
    neighbourhoods = ng_neighbourhoods.NgNeighbourhoods.nearest(data)
    return Node(0.0, rows, np.array(arcs), neighbourhoods, cuts, [], np.zeros(0))


def coefficient(cut, arcs):
    """Count a route's second visits to the cut's tasks, arc by arc."""
    total = 0
    visits = 0
    for tail, head in arcs:
        if cut.memory is not None and (tail, head) not in cut.memory:
            visits = 0
        if head in cut.tasks:
            visits += 1
        if visits == 2:
            total += 1
            visits = 0
    return total


class Draw:
    """Random cuts and dual values, with each feasible route's reduced cost."""

    def __init__(self, case, number, limited_memory=True):
        self.instance, routes = with_its_routes(*case)
        rng = np.random.default_rng(number)
        data = self.instance.data
        self.costs = money(self.instance)
        cut_count = (0, 4, 70)[number % 3]
        self.cuts = random_cuts(rng, data.nodes, cut_count, limited_memory)
        self.prices = random_prices(rng, data, self.cuts, self.costs.between.mean())
        self.reduced = {route: self._reduced_cost(*route) for route in routes}
        self.gap = np.quantile(list(self.reduced.values()), 0.15) + 1e-7
        self.node = node_with(data, self.cuts)

        meter = WorkMeter()
        self.pricer = Pricer(data, self.costs, meter, lambda: None, tracks_load=True)
        self.pricer._has_chosen_meeting_resource = True
        self.pricer._graphs.meets_by_load = number % 2 == 1
        self.pricer._graphs._halfway_factor[:] = rng.uniform(0.3, 1.7)

    def _reduced_cost(self, type_index, path):
        prices = self.prices
        arcs = list(pairwise((0, *path)))
        total = self.costs.of([(type_index, path)])[0] + prices.departure[type_index]
        for cut, penalty in zip(self.cuts, prices.cut_penalty, strict=True):
            total += penalty * coefficient(cut, arcs)
        return total + sum(prices.arc[arc] - prices.task[arc[1]] for arc in arcs)


@pytest.mark.parametrize("case", CASES, ids=str)
@pytest.mark.parametrize("remembered", [2, 20])
def test_exact_pricing_misses_no_route(case, remembered, monkeypatch):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", remembered)
    for number in range(6):
        draw = Draw(case, number)
        priced = draw.pricer.price(draw.prices, draw.node, PricingLevel.EXACT)
        least = min(0, *draw.reduced.values())
        assert priced.min_reduced_cost <= least + 1e-9
        if remembered == 20 and all(map(draw.pricer.is_feasible, priced.routes)):
            assert priced.min_reduced_cost == pytest.approx(least)
            assert all(draw.reduced[route] < 0 for route in priced.routes)


@pytest.mark.parametrize("remembered", [2, 20])
def test_arc_fixing_keeps_the_arcs_of_every_route_within_the_gap(
    remembered, monkeypatch
):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", remembered)
    arcs = Counter()
    for case in CASES:
        for number in range(6):
            draw = Draw(case, number)
            arcs["before"] += draw.node.arcs.sum()
            draw.pricer.fix_arcs(draw.prices, draw.node, draw.gap)
            arcs["after"] += draw.node.arcs.sum()
            assert draw.node.permits(
                [route for route, cost in draw.reduced.items() if cost < draw.gap]
            ).all()
    assert arcs["after"] < 0.9 * arcs["before"]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_enumeration_finds_each_set_whose_best_orders_are_within_the_gap(
    case, monkeypatch
):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 3)
    for number in range(6):
        draw = Draw(case, number)
        orders = defaultdict(list)
        draw.pricer.tracks_load = number < 4
        pool = draw.pricer.enumerate_routes(draw.prices, draw.node, draw.gap)
        routes = pool.routes(np.arange(len(pool)))
        assert all(draw.reduced[route] < draw.gap for route in routes)
        assert pool.cost == pytest.approx(draw.costs.of(routes))
        listed = {
            (type_index, frozenset(path)): cost
            for (type_index, path), cost in zip(routes, pool.cost, strict=True)
        }
        for (route, reduced), cost in zip(
            draw.reduced.items(), draw.costs.of(list(draw.reduced)), strict=True
        ):
            orders[route[0], frozenset(route[1])].append((cost, reduced))
        for key, found in orders.items():
            least = min(found)[0]
            if all(
                reduced < draw.gap for cost, reduced in found if cost < least + 1e-9
            ):
                assert listed[key] == pytest.approx(least)


@pytest.mark.parametrize("case", CASES[::3], ids=str)
def test_a_pool_prices_its_routes_with_cuts_that_never_forget(case):
    draw = Draw(case, 2, limited_memory=False)
    pool = draw.pricer.enumerate_routes(draw.prices, draw.node, np.inf)
    routes = pool.routes(np.arange(len(pool)))
    draw.node.arcs[:, 1, 2] = draw.node.arcs[:, 3, 0] = False
    expected = np.where(
        draw.node.permits(routes), [draw.reduced[route] for route in routes], np.inf
    )
    assert pool.reduced_costs(draw.prices, draw.node.arcs, np.inf) == pytest.approx(
        expected
    )
