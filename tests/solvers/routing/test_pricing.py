"""Pricing, pruning and listing under random dual values, against every route that the checker accepts."""

from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

import staffopt
from staffopt.checkers.routing.checker import breaches
from staffopt.solvers.routing.cuts import subset_row
from staffopt.solvers.routing.deterministic_work import Meter
from staffopt.solvers.routing.master.aggregate_rows import root_counts
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from staffopt.solvers.routing.pricing.graphs import Prices
from staffopt.solvers.routing.pricing.pricer import Effort, Pricer
from staffopt.solvers.routing.tree.branching import Node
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
    if features == "many neighbours":  # more than a digest has bits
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
    nodes, routes = range(1, len(instance.tasks) + 1), []
    growing = [
        (kind, (node,)) for kind in range(len(instance.technicians)) for node in nodes
    ]
    for kind, path in growing:
        broken = {violation.rule for violation in breaches(instance, "", kind, path)}
        if not broken:
            routes.append((kind, path))
        if not broken & {"window", "skills", "capacity", "named"}:
            growing += [(kind, (*path, node)) for node in nodes if node not in path]
    return instance, routes


class Draw:
    """Dual values for the tasks, the departures, the arcs and some cuts, and each true route's reduced cost."""

    def __init__(self, case, number, forgets=True):
        (self.instance, routes), rng = (
            with_its_routes(*case),
            np.random.default_rng(number),
        )
        data, self.costs = self.instance.data, money(self.instance)
        nodes, unit = data.nodes, self.costs.between.mean()
        triples = rng.permutation(list(combinations(range(1, nodes), 3)))[
            : (0, 4, 70)[number % 3]
        ].tolist()
        pairs = list(combinations(range(1, nodes), 2))
        memories = [
            [pair for pair in pairs if rng.random() < 0.6] + [pairs[0]] for _ in triples
        ]
        self.cuts = [
            subset_row.Cut(
                tuple(tasks),
                frozenset([*arcs, *(arc[::-1] for arc in arcs)]) if forgets else None,
            )
            for tasks, arcs in zip(triples, memories, strict=True)
        ]
        self.prices = Prices(
            task=np.append(0, rng.uniform(0.5, 3, nodes - 1) * unit),
            departure=rng.uniform(-1, 1, len(data.types) + 1) * unit,
            arc=rng.uniform(-0.3, 0.3, (nodes, nodes)) * unit * (np.arange(nodes) > 0),
            cuts=subset_row.bits_of(self.cuts, nodes),
            penalty=rng.uniform(0, 4 * unit / (len(triples) + 1), len(triples)),
        )
        self.reduced = {route: self._reduced(*route) for route in routes}
        self.gap = np.quantile(list(self.reduced.values()), 0.15) + 1e-7
        arcs = np.array(
            [
                *map(data.arcs_of, range(len(data.types))),
                np.zeros((nodes, nodes), dtype=bool),
            ]
        )
        counts = root_counts(data, 1, 1, np.full(len(data.types), np.inf))
        self.node = Node(
            0.0,
            counts,
            arcs,
            ng_neighbourhoods.Memory.first(data),
            self.cuts,
            [],
            np.zeros(0),
        )
        self.pricer = Pricer(data, self.costs, Meter(), lambda: None, weighs=True)
        self.pricer._knows_where_to_meet, self.pricer._graphs.meets_by_load = (
            True,
            number % 2,
        )
        self.pricer._graphs._middle[:] = rng.uniform(0.3, 1.7)

    def _reduced(self, kind, path):
        prices, arcs = self.prices, list(pairwise((0, *path)))
        total = self.costs.of([(kind, path)])[0] + prices.departure[kind]
        for cut, penalty in zip(self.cuts, prices.penalty, strict=True):
            visits = 0
            for arc in arcs:
                visits = visits * (cut.memory is None or arc in cut.memory) + (
                    arc[1] in cut.tasks
                )
                total, visits = total + penalty * (visits // 2), visits % 2
        return total + sum(prices.arc[arc] - prices.task[arc[1]] for arc in arcs)


@pytest.mark.parametrize("case", CASES, ids=str)
@pytest.mark.parametrize("remembered", [2, 20])
def test_exact_pricing_misses_no_route(case, remembered, monkeypatch):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", remembered)
    for number in range(6):
        draw = Draw(case, number)
        priced, least = (
            draw.pricer.price(draw.prices, draw.node, Effort.EXACT),
            min(0, *draw.reduced.values()),
        )
        assert priced.lowest <= least + 1e-9
        if remembered == 20 and all(map(draw.pricer.is_true, priced.routes)):
            assert priced.lowest == pytest.approx(least)
            assert all(draw.reduced[route] < 0 for route in priced.routes)


@pytest.mark.parametrize("remembered", [2, 20])
def test_pruning_keeps_the_arcs_of_every_route_within_the_gap(remembered, monkeypatch):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", remembered)
    arcs = Counter()
    for case in CASES:
        for number in range(6):
            draw = Draw(case, number)
            arcs["before"] += draw.node.arcs.sum()
            draw.pricer.narrow(draw.prices, draw.node, draw.gap)
            arcs["after"] += draw.node.arcs.sum()
            assert draw.node.permits(
                [route for route, cost in draw.reduced.items() if cost < draw.gap]
            ).all()
    assert arcs["after"] < 0.9 * arcs["before"]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_list_holds_each_set_of_tasks_whose_best_orders_are_within_the_gap(
    case, monkeypatch
):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 3)
    for number in range(6):
        draw, orders = Draw(case, number), defaultdict(list)
        draw.pricer.weighs = number < 4
        pool = draw.pricer.listed(draw.prices, draw.node, draw.gap)
        routes = pool.routes(np.arange(len(pool)))
        assert all(draw.reduced[route] < draw.gap for route in routes)
        assert pool.cost == pytest.approx(draw.costs.of(routes))
        listed = {
            (kind, frozenset(path)): cost
            for (kind, path), cost in zip(routes, pool.cost, strict=True)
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
    draw = Draw(case, 2, forgets=False)
    pool = draw.pricer.listed(draw.prices, draw.node, np.inf)
    routes = pool.routes(np.arange(len(pool)))
    draw.node.arcs[:, 1, 2] = draw.node.arcs[:, 3, 0] = False
    expected = np.where(
        draw.node.permits(routes), [draw.reduced[route] for route in routes], np.inf
    )
    assert pool.reduced_costs(draw.prices, draw.node.arcs, np.inf) == pytest.approx(
        expected
    )
