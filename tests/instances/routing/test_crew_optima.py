"""Every method finds the true optima of routing with a real crew."""

from itertools import permutations

import pytest
from hypothesis import settings

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.core.run import Run
from staffopt.models.routing.set_partitioning import master
from staffopt.running.solving import Budget, prepare, run_work
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.single_objective import solve_single_objective
from tests.crews import FEATURES, crew_instance
from tests.support import broken_rules, reference_rows


def scores(result):
    return result.objective, result.secondary


def unaided(instance, name):
    """Run a method without the check for evident infeasibility that precedes it."""
    work = prepare(instance, PROBLEMS["routing"].method(name), {})
    return run_work(instance, name, work, Budget(iterations=3000), False)


@pytest.mark.parametrize(
    "features", [*FEATURES, " ".join(FEATURES[:-1]), " ".join(FEATURES)]
)
def test_every_method_agrees_with_brute_force(features):
    seeds = range(settings().max_examples // 3)
    feasible = 0
    found_by_search = 0
    for seed in seeds:
        instance = crew_instance(seed, features, tasks=5)
        truth = unaided(instance, "brute")
        for method in ("exact", "milp:tight"):
            result = unaided(instance, method)
            assert result.status == truth.status, (seed, method)
            assert scores(result) == scores(truth), (seed, method)
        assert staffopt.solve(instance).status == truth.status, seed

        search = unaided(instance, "search")
        assert not search.violations, seed
        if truth.solution is not None:
            feasible += 1
        if scores(search) == scores(truth):
            found_by_search += 1
    assert feasible >= 2
    assert found_by_search >= 0.7 * len(seeds)


def test_the_printed_master_problem_has_the_optimum_over_all_routes():
    instance = crew_instance(1, "homes penalties", tasks=4)
    paths = [nodes for size in range(1, 5) for nodes in permutations(range(1, 5), size)]
    routes = [(type_index, nodes) for type_index in range(3) for nodes in paths]
    valid = [
        route
        for route in routes
        if broken_rules(instance, instance.solution_of([route])) <= {"served_once"}
    ]
    matrix = compile_model(master(instance, valid))
    optimum = staffopt.solve(instance, "brute").objective
    assert solve_single_objective(matrix, Run()).bound == optimum


@pytest.mark.parametrize("method", ["exact", "milp:tight", "search"])
def test_the_optima_from_another_solver(shared, method):
    for case in reference_rows(shared / "cases/crews/optima.csv"):
        result = staffopt.solve(
            shared / f"cases/crews/{case['case']}.json", method, iterations=20_000
        )
        assert result.objective == pytest.approx(float(case["optimum"]), abs=1e-6), case
        assert result.status == ("feasible" if method == "search" else "optimal")


@pytest.mark.parametrize(
    ("name", "method", "routes", "cost"),
    [
        ("R101", "exact", 19, 1650.80),
        ("R102", "exact", 17, 1486.12),
        ("C101", "exact", 10, 828.94),
        ("R201", "search", 4, None),
    ],
)
def test_the_published_fewest_routes(shared, name, method, routes, cost):
    path = shared / f"data/solomon/{name}.txt"
    instance = staffopt.read(path, settings={"objective": "routes"})
    result = staffopt.solve(instance, method, iterations=20_000)
    assert result.objective == routes
    if cost is not None:
        assert result.status == "optimal"
        assert round(result.secondary, 2) == cost


def test_search_reaches_the_best_known_cost_with_the_fewest_routes(shared):
    path = shared / "data/solomon/R105.txt"
    instance = staffopt.read(path, settings={"objective": "routes"})
    result = staffopt.solve(instance, "search", iterations=600_000)
    routes = [point.objective for point in result.trace]
    assert routes == sorted(routes, reverse=True)
    assert result.objective == 14
    assert round(result.secondary, 2) == 1377.11
    assert result.details["iterations"] == 600_000
