"""Each relaxation of routing answers to brute force, on instances so small that its thresholds must be lowered."""

from collections import Counter
from itertools import compress, groupby, permutations

import numpy as np
import pytest
from hypothesis import given, settings

import staffopt
from staffopt.core.run import Run
from staffopt.running.solving import Budget, run_method
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds import capacity_cuts
from staffopt.solvers.routing.bounds.arcs import arcs_of
from staffopt.solvers.routing.bounds.assignment import assignment_bound
from staffopt.solvers.routing.bounds.radial import radial_bound
from staffopt.solvers.routing.bounds.relaxation_bounds import Ladder
from staffopt.solvers.routing.cuts import subset_row
from staffopt.solvers.routing.cuts.capacity_separation import (
    load_shares,
    overloaded_sets,
    routes_needed,
)
from staffopt.solvers.routing.deterministic_work import Meter
from staffopt.solvers.routing.exact import Options, exact
from staffopt.solvers.routing.master.aggregate_rows import Counts, entries
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from staffopt.solvers.routing.pricing.route_pool import Pool
from staffopt.solvers.routing.tree import schedule
from staffopt.solvers.routing.tree.branching import Support
from tests.crews import FEATURES, crew_instance
from tests.solvers.routing.trees import (
    CREWS,
    Countdown,
    assert_valid,
    counted,
    explored,
    loaded,
    money,
    worst_start,
)
from tests.support import routings


def assert_ladder_is_valid(instance):
    """Return its best quick bound and its best slow one, as shares of the optimum."""
    truth = staffopt.solve(instance, "brute")
    if truth.solution is None or not instance.tasks:
        return None
    ladder, run = Ladder(instance.data, money(instance), is_money=True), Run()
    quick, slow = (
        max(ladder.quick_bounds(run)),
        max(ladder.slow_bounds(run, Meter()), default=0),
    )
    assert max(quick, slow) <= truth.objective
    assert ladder.most_routes(truth.objective, run) >= len(
        instance.routes_in(truth.solution)
    )
    return truth.objective and (quick / truth.objective, slow / truth.objective)


@settings(max_examples=3 * settings().max_examples)
@given(routings(most=7))
def test_the_ladder_answers_to_brute_force(content):
    assert_ladder_is_valid(staffopt.read(content))


@pytest.mark.parametrize("features", CREWS)
def test_the_ladder_for_a_crew_answers_to_brute_force(features, monkeypatch):
    monkeypatch.setattr(capacity_cuts, "FIRST_ARCS", 1)
    shares = [
        assert_ladder_is_valid(crew_instance(seed, features, 7))
        for seed in range(settings().max_examples)
    ]
    assert max(max(pair) for pair in shares if pair) > 0.8


def test_capacity_cuts_raise_the_bound_and_keep_it_valid(monkeypatch):
    monkeypatch.setattr(capacity_cuts, "FIRST_ARCS", 1)
    monkeypatch.setattr(capacity_cuts, "MOST_IDLE_ROUNDS", 2)
    quick, slow = np.mean(
        [assert_ladder_is_valid(loaded(seed)) for seed in range(12)], axis=0
    )
    assert slow > quick + 0.03


def on_a_line(demand):
    day = {"open": 0, "close": 100}
    tasks = [
        {"name": f"t{x}", "x": x, "y": 0, "duration": 0, "demand": demand} | day
        for x in (10, 11, 12, 13)
    ]
    content = {
        "problem": "routing",
        "depot": {"x": 0, "y": 0} | day,
        "capacity": 10,
        "salary_per_skill": 0,
        "tasks": tasks,
    }
    instance = staffopt.read(content)
    return arcs_of(instance.data, money(instance))


def test_the_radial_bound_is_exact_where_each_task_fills_a_vehicle():
    assert radial_bound(on_a_line(10)) == pytest.approx(2 * (10 + 11 + 12 + 13))


def test_the_assignment_bound_allows_a_cycle():
    # One route out to 10, 11 and back, and the cycle between 12 and 13.
    assert assignment_bound(on_a_line(1)) == pytest.approx(22 + 2)


@pytest.mark.parametrize("listing", [True, False])
def test_capacity_cuts_and_listed_routes_keep_the_optimum(listing, monkeypatch):
    for name, value in {
        "LIST_BELOW": 9 * listing,
        "NARROW_BELOW": 99,
        "LEAST_LACK": 0.01,
        "HEAVY": 1e-9,
    }.items():
        monkeypatch.setattr(tuning, name, value)
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)
    counted(monkeypatch, calls := Counter(), Pool, "only")

    def hold_for_the_optimum(_, sets, low):
        routes = money(instance).completed(
            list(instance.routes_in(truth.solution).values())
        )
        assert (entries(sets, routes).sum(axis=0) >= low).all()
        return len(sets)

    counted(monkeypatch, calls, Counts, "with_sets", counts=hold_for_the_optimum)
    for seed in range(40):
        instance = (
            loaded(seed)
            if seed % 2
            else crew_instance(seed, CREWS[seed // 2 % len(CREWS)], 7)
        )
        if (start := worst_start(instance)) is not None:
            truth = staffopt.solve(instance, "brute")
            assert_valid(
                tree := explored(instance, run := Run(), start), run, truth.objective
            )
            assert tree.bound == tree.cost == pytest.approx(truth.objective)
    assert calls["with_sets"] >= 3
    assert (calls["only"] >= 3) == listing


@pytest.mark.parametrize("seed", range(4))
def test_an_overloaded_set_needs_as_many_routes_as_its_cut_says(seed):
    content = loaded(seed, 7).to_dict() | {
        "salary_per_skill": None,
        "objective": "routes",
        "capacity": 45,
    }
    content["tasks"] = [task | {"skills": []} for task in content["tasks"]]
    shares, rng = load_shares(staffopt.read(content).data), np.random.default_rng(seed)
    tours = [(0, tuple(rng.permutation(7) + 1)) for _ in range(12)]
    found = 0
    for tour in tours:
        flow = np.pad(Support([tour], np.ones(1)).flow(8)[1:, 1:], (1, 0))
        sets = overloaded_sets(flow, shares, shares > 0, rng)
        found += len(sets)
        for members, needed in zip(sets, routes_needed(sets, shares), strict=True):
            alone = content | {"tasks": list(compress(content["tasks"], members[1:]))}
            assert 1 < needed <= staffopt.solve(alone, "brute").objective
    assert found


def test_a_set_that_just_fills_its_vehicles_needs_no_more():
    sets = np.tri(6, dtype=bool)
    assert routes_needed(sets, np.full(6, 0.1) / 0.3).tolist() == [1, 1, 1, 2, 2, 2]


def test_exact_and_search_begin_from_a_start(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_ITERATIONS_A_TASK", 1)
    instance = staffopt.generate("routing", 3, tasks=25, skills=2)
    start = staffopt.solve(instance, "search", iterations=3000)
    alone, begun = (
        run_method(instance, "search", Budget(iterations=1), start=given)
        for given in (None, start)
    )
    assert begun.trace[0].objective < 0.95 * alone.objective
    proof = run_method(instance, "exact", Budget(), start=start)
    assert next(
        point.objective for point in proof.trace if point.objective
    ) == pytest.approx(start.objective)


def test_a_longer_run_repeats_a_shorter_one_and_goes_on(monkeypatch):
    for name, value in {
        "PATIENCE": 0.02,
        "MOST_ITERATIONS_A_TASK": 2,
        "RECOMBINED_ROUTES": 5,
    }.items():
        monkeypatch.setattr(tuning, name, value)
    instance = staffopt.generate(
        "routing", 1, tasks=70, windows="wide", skills=2, layout="random"
    )
    runs = [Countdown(looks) for looks in (1500, 3000)]
    for run in runs:
        exact(instance, run, Options())
    short, long = ([point[1:] for point in run.trace] for run in runs)
    costs, bounds = ({point[side] for point in short} for side in (0, 1))
    assert min(len(costs), len(bounds)) > 3
    # The first search is traced as the clock slices it, and the last is cut short.
    rises = [
        [bound for bound, _ in groupby(bound for _, bound in trace)]
        for trace in (short, long)
    ]
    assert rises[0][:-1] == rises[1][: len(rises[0]) - 1]
    assert long[-1][0] <= short[-1][0]


def test_an_impatient_schedule_keeps_the_optimum(monkeypatch):
    for name, value in {
        "PATIENCE": 0,
        "FIRST_ITERATIONS": 1,
        "LADDER_SHARE": 1,
        "WARM_UP_TASKS": 1,
    }.items():
        monkeypatch.setattr(tuning, name, value)
    calls = Counter()
    for name in ("_climb", "_search", "_search_from_the_lp"):
        counted(monkeypatch, calls, schedule.Schedule, name)
    for seed in range(24):
        instance = (
            loaded(seed, 9)
            if seed % 2
            else crew_instance(seed, " ".join(FEATURES[: 1 + seed % 8]), 8)
        )
        truth, result = staffopt.solve(instance, "brute"), staffopt.solve(instance)
        assert (result.status, result.objective) == (
            truth.status,
            pytest.approx(truth.objective),
        )
        costs = [
            round(point.objective, 6)
            for point in result.trace
            if point.objective is not None
        ]
        assert costs == sorted(costs, reverse=True)
    assert len(calls) == 3


def test_a_cut_with_a_memory_of_arcs_is_the_full_cut_or_weaker():
    triangle = [(0, (1, 4, 2)), (0, (2, 3)), (0, (3, 5, 1))]
    found = subset_row.separate(triangle, np.full(3, 0.5), [], 6, 10)
    number = [cut.tasks for cut in found].index((1, 2, 3))

    def paid(routes):
        return subset_row.coefficients(
            subset_row.bits_of(found, 6), len(found), subset_row.padded(routes)
        )[:, number]

    every = [
        (0, nodes) for size in range(1, 6) for nodes in permutations(range(1, 6), size)
    ]
    assert (
        paid(every) <= [len({1, 2, 3} & set(nodes)) // 2 for _, nodes in every]
    ).all()
    assert paid(triangle).tolist() == [1, 1, 1]
    assert paid([(0, (1, 5, 4, 2))]).tolist() == [0]
