"""Warm-ups, loose or not, keep the optimum.

They are made to act on instances that brute force can solve.
"""

from collections import Counter
from itertools import count

import pytest

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.column_generation import ColumnGeneration
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from staffopt.solvers.routing.pricing.labeller import TooManyLabels
from staffopt.solvers.routing.pricing.pricer import Pricer, PricingLevel
from staffopt.solvers.routing.tree import best_first, branching
from tests.crews import crew_instance
from tests.solvers.routing.trees import (
    CREWS,
    Countdown,
    assert_valid,
    check_best,
    counted,
    explored,
    loaded,
    set_thresholds,
    worst_start,
)

SMALL = {
    "WARM_UP_MIN_TASKS": 1,
    "GREEDY_ROUNDS": 2,
    "SMOOTH_COLUMNS_PER_TASK": 2,
    "TIGHT_CAPACITY": 2,
}
LOOSE = {
    "LONG_ROUTE": 1,
    "CHEAP_LABELS": -1e9,
    "LOOSE_VIOLATION": 0.3,
    "LOOSE_GAP_SHARE": 0.5,
    "MAX_LEAD": 0,
    "ENUMERATION_GAP": 0,
}


def lower(monkeypatch, thresholds):
    set_thresholds(monkeypatch, **thresholds)
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)


def assert_keeps_the_optimum(instance, looks):
    if (start := worst_start(instance)) is None:
        return
    optimum = staffopt.solve(instance, "brute").objective
    run = Countdown(looks)
    assert_valid(explored(instance, run, start), run, optimum)
    run = Run()
    done = explored(instance, run, start)
    assert_valid(done, run, optimum)
    assert done.bound == pytest.approx(optimum)
    assert check_best(instance, done).objective == pytest.approx(optimum)


@pytest.mark.parametrize("features", ["", *CREWS])
@pytest.mark.parametrize("thresholds", [SMALL, SMALL | LOOSE], ids=["close", "loose"])
def test_the_warm_up_and_labels_without_load_keep_the_optimum(
    features, thresholds, monkeypatch
):
    lower(monkeypatch, thresholds)
    calls = Counter()
    counted(monkeypatch, calls, WarmUp, "rounds")
    for seed in range(8):
        assert_keeps_the_optimum(
            crew_instance(seed, features, 7) if features else loaded(seed), 20 * seed
        )
    assert calls["rounds"]


def test_nodes_that_wait_or_branch_or_cut_early_keep_the_optimum(monkeypatch):
    lower(monkeypatch, SMALL | LOOSE)
    calls = Counter()

    def count_successes(owner, name):
        original = getattr(owner, name)

        def wrapped(*given):
            answer = original(*given)
            if answer:
                calls[name] += 1
            return answer

        monkeypatch.setattr(owner, name, wrapped)

    for owner, name in (
        (best_first.Tree, "is_far_ahead"),
        (branching, "branch_on_priority_count"),
        (ColumnGeneration, "solve_loosely"),
    ):
        count_successes(owner, name)
    for seed in range(12):
        shape = {
            "tasks": 9,
            "windows": "wide",
            "skills": 3,
            "capacity": 500,
            "salary_per_skill": 10 + 5 * seed,
        }
        assert_keeps_the_optimum(
            staffopt.generate("routing", seed, layout="random", **shape), 30 * seed
        )
    assert len(calls) == 3
    assert min(calls.values()) >= 3, calls


@pytest.mark.parametrize(
    ("failures", "is_stuck"), [(tuning.WARM_UP_FAILURES, False), (10**6, True)]
)
def test_a_warm_up_outlasts_a_few_pricings_with_too_many_labels(
    failures, is_stuck, monkeypatch
):
    lower(monkeypatch, SMALL)
    tries = count()
    price = Pricer.price

    def failing_at_first(pricer, prices, node, level):
        if level == PricingLevel.EXACT and next(tries) < failures:
            raise TooManyLabels
        return price(pricer, prices, node, level)

    instance = loaded(1)
    start = worst_start(instance)
    optimum = staffopt.solve(instance, "brute").objective
    monkeypatch.setattr(Pricer, "price", failing_at_first)
    done = explored(instance, Run(), start)
    assert (done.is_stuck, done.bound < optimum - 1e-6) == (is_stuck, is_stuck)
