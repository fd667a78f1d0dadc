"""The workforce bound is valid wherever the work is stopped, and its knapsacks and its dive do what they say."""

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
from staffopt.solvers.workforce.knapsacks import WHOLE, pack
from staffopt.solvers.workforce.lagrangian import lagrangian_bound
from staffopt.solvers.workforce.master import Master
from tests.solvers.routing.trees import Countdown
from tests.support import workforces


def bound_of(instance, run, upper):
    return lagrangian_bound(
        instance, Master(instance, upper), run, instance.cutoff(upper)
    )


@settings(max_examples=3 * settings().max_examples)
@given(workforces(), st.sampled_from([1, 1.5]))
def test_the_workforce_bounds_answer_to_brute_force(content, guess):
    instance = staffopt.read(content | {"cost_per": "assignment"})
    truth = staffopt.solve(instance, "brute")
    if truth.solution is None or not len(instance.pair_cost):
        return
    bound = bound_of(instance, Countdown(40), guess * truth.objective + 1)
    assert bound.value <= truth.objective
    pairs = zip(instance.pair_worker, instance.pair_job, strict=True)
    used = set(
        zip(truth.solution.column("worker"), truth.solution.column("job"), strict=True)
    )
    assert all(
        b <= truth.objective + 1e-9
        for b, pair in zip(bound.with_pair, pairs, strict=True)
        if pair in used
    )


def test_the_workforce_bound_sees_that_two_long_parts_cannot_make_up_for_a_short_pair():
    # Parts of 34, 22, 22 and 22 hours average half of a 48-hour job, but 22 and 22 leave it short.
    hours, jobs = [34, 22, 22, 22, 48], ["A", "B"]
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
    assert 4.5 < bound_of(instance, Run(), 200).value <= 102


@pytest.mark.parametrize("seed", range(6))
def test_the_workforce_bound_answers_to_the_papers_model(seed):
    content = staffopt.generate(
        "workforce", seed, workers=8, jobs=8, load=0.93, structured=seed % 2 == 0
    ).to_dict()
    content["jobs"] = [
        job | {"hours": job["hours"] - 0.37 * (seed % 3 == 0)}
        for job in content["jobs"]
    ]
    instance = staffopt.read(content)
    truth, result = staffopt.solve(instance, "pulp:paper"), staffopt.solve(instance)
    assert (result.status, result.objective) == (truth.status, truth.objective)
    if truth.solution is not None:
        assert (
            bound_of(instance, Countdown(60), 1.1 * truth.objective).value
            <= truth.objective
        )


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
    sacks, rng = Master(instance, 1.0).sacks, np.random.default_rng(seed)
    prices = rng.integers(0, 4, (3, 14)) * 20.0  # few values, so that gains tie
    pack(sacks, prices)
    worth = np.einsum("rj,rjs->js", prices, sacks.cover)
    for worker, capacity in enumerate(sacks.capacity):
        choices = [[(0, 0.0)], [(0, 0.0)]]  # for each pair: its sizes, with their gains
        for pair in range(sacks.first[worker], sacks.first[worker + 1]):
            job, cost = sacks.job[pair], sacks.cost[pair]
            parts = [
                (size, worth[job, size] - cost)
                for size in range(sacks.least, min(sacks.largest[job], capacity) + 1)
            ]
            choices.append([*parts, (sacks.whole[job], worth[job, WHOLE] - cost)])
        bundles = (
            bundle for two in combinations(choices, 2) for bundle in product(*two)
        )
        assert sacks.profit[worker] == pytest.approx(
            max(a[1] + b[1] for a, b in bundles if a[0] + b[0] <= capacity)
        )


@pytest.mark.parametrize("structured", [True, False])
def test_a_dive_ends_near_the_bound(structured):
    instance = staffopt.generate(
        "workforce", 2, workers=40, jobs=40, load=0.93, structured=structured
    )
    bound = lagrangian_bound(
        instance, master := Master(instance, 2400), Run(), np.inf
    ).value
    found = anneal_for(
        instance, Run(), 400_000, start=dive(master, instance.max_workers, Run())
    ).solution
    assert bound <= staffopt.check(instance, found).objective <= 1.02 * bound


def test_search_and_exact_begin_from_a_start():
    instance = staffopt.generate("workforce", 1)
    best = staffopt.solve(instance)
    assert staffopt.solve(instance, "search", iterations=2).objective != best.objective
    assert (
        run_method(instance, "search", Budget(iterations=2), start=best)
        .trace[0]
        .objective
        <= 1.01 * best.objective
    )
    assert (
        "solution_from"
        not in run_method(instance, "exact", Budget(0.001), start=best).details
    )
