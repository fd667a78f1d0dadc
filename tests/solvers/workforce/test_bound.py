"""The workforce bound is valid wherever it is stopped, and its parts work."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.core.run import Run
from staffopt.heuristics.workforce.search import anneal_for
from staffopt.running.solving import Budget, run_method
from staffopt.solvers.workforce.diving import dive
from staffopt.solvers.workforce.knapsacks import WHOLE
from staffopt.solvers.workforce.lagrangian import lagrangian_bound
from staffopt.solvers.workforce.master import Master
from staffopt.solvers.workforce.pricing import solve_knapsacks
from tests.solvers.routing.trees import Countdown
from tests.support import workforces


def relaxation_of(instance, run, cost_estimate):
    master = Master(instance, cost_estimate)
    return lagrangian_bound(instance, master, run, instance.cutoff(cost_estimate))


@settings(max_examples=3 * settings().max_examples)
@given(workforces(), st.sampled_from([1, 1.5]))
def test_the_workforce_bounds_answer_to_brute_force(content, guess):
    instance = staffopt.read(content | {"cost_per": "assignment"})
    truth = staffopt.solve(instance, "brute")
    if truth.solution is None or not len(instance.pair_cost):
        return
    relaxation = relaxation_of(instance, Countdown(40), guess * truth.objective + 1)
    assert relaxation.bound <= truth.objective

    plan = truth.solution
    used = set(zip(plan.column("worker"), plan.column("job"), strict=True))
    pairs = zip(instance.pair_worker, instance.pair_job, strict=True)
    for pair, bound in zip(pairs, relaxation.bound_with_pair, strict=True):
        if pair in used:
            assert bound <= truth.objective + 1e-9


def test_the_bound_sees_that_a_long_part_cannot_make_up_for_two_short_ones():
    """Parts of 34, 22, 22 and 22 hours average over half of a 48-hour job.

    But 22 and 22 leave a job short.
    """
    hours = [34, 22, 22, 22, 48]
    jobs = ["A", "B"]
    instance = staffopt.read(
        {
            "problem": "workforce",
            "min_hours": 12,
            "max_jobs": 1,
            "max_workers": 5,
            "workers": [
                {"name": f"W{i}", "hours": amount} for i, amount in enumerate(hours)
            ],
            "jobs": [{"name": job, "hours": 48} for job in jobs],
            "costs": [
                {"worker": f"W{i}", "job": job, "cost": 100 if i == 4 else 1}
                for i in range(5)
                for job in jobs
            ],
        }
    )
    assert staffopt.solve(instance, "brute").objective == 102
    assert 4.5 < relaxation_of(instance, Run(), 200).bound <= 102


@pytest.mark.parametrize("seed", range(6))
def test_the_workforce_bound_answers_to_the_papers_model(seed):
    content = staffopt.generate(
        "workforce", seed, workers=8, jobs=8, load=0.93, structured=seed % 2 == 0
    ).to_dict()
    if seed % 3 == 0:  # fractional hours make the knapsacks round
        for job in content["jobs"]:
            job["hours"] -= 0.37
    instance = staffopt.read(content)
    truth = staffopt.solve(instance, "pulp:paper")
    result = staffopt.solve(instance)
    assert (result.status, result.objective) == (truth.status, truth.objective)
    if truth.solution is not None:
        relaxation = relaxation_of(instance, Countdown(60), 1.1 * truth.objective)
        assert relaxation.bound <= truth.objective


def options_of(knapsacks, revenue, pair, capacity):
    """Return the size and the gain of each way to take a pair."""
    job = knapsacks.job[pair]
    gains = revenue[job] - knapsacks.cost[pair]
    sizes = range(knapsacks.min_part, min(knapsacks.max_part[job], capacity) + 1)
    parts = [(size, gains[size]) for size in sizes]
    return [*parts, (knapsacks.whole_size[job], gains[WHOLE])]


@pytest.mark.parametrize("seed", range(6))
def test_a_knapsack_on_its_shortlist_is_the_best_of_all_bundles(seed):
    instance = staffopt.generate(
        "workforce",
        seed,
        workers=6,
        jobs=14,
        load=2.4,
        max_jobs=2,
        structured=seed % 2 == 0,
    )
    knapsacks = Master(instance, 1.0).knapsacks
    rng = np.random.default_rng(seed)
    prices = rng.integers(0, 4, (3, 14)) * 20.0  # few values, so that gains tie
    solve_knapsacks(knapsacks, prices)

    revenue = np.einsum("rj,rjs->js", prices, knapsacks.cover)
    no_job = [(0, 0.0)]
    for worker, capacity in enumerate(knapsacks.capacity):
        pairs = range(knapsacks.first[worker], knapsacks.first[worker + 1])
        options = [options_of(knapsacks, revenue, pair, capacity) for pair in pairs]
        profits = [
            gain + other_gain
            for two_pairs in combinations([no_job, no_job, *options], 2)
            for (size, gain), (other_size, other_gain) in product(*two_pairs)
            if size + other_size <= capacity
        ]
        assert knapsacks.profit[worker] == pytest.approx(max(profits))


@pytest.mark.parametrize("structured", [True, False])
def test_a_dive_ends_near_the_bound(structured):
    instance = staffopt.generate(
        "workforce", 2, workers=40, jobs=40, load=0.93, structured=structured
    )
    master = Master(instance, 2400)
    bound = lagrangian_bound(instance, master, Run(), np.inf).bound
    dived = dive(master, instance.max_workers, Run())
    found = anneal_for(instance, Run(), 400_000, start=dived).solution
    assert bound <= staffopt.check(instance, found).objective <= 1.02 * bound


def test_search_and_exact_begin_from_a_start():
    instance = staffopt.generate("workforce", 1)
    best = staffopt.solve(instance)
    assert staffopt.solve(instance, "search", iterations=2).objective != best.objective
    searched = run_method(instance, "search", Budget(iterations=2), start=best)
    assert searched.trace[0].objective <= 1.01 * best.objective
    hurried = run_method(instance, "exact", Budget(0.001), start=best)
    assert "solution_from" not in hurried.details
