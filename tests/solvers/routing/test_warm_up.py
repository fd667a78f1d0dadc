"""Warm-ups, loose or not, keep the optimum. They are made to act on instances that brute force can solve."""

from collections import Counter
from itertools import count

import pytest

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.column_generation import Generation
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from staffopt.solvers.routing.pricing.labeller import TooManyLabels
from staffopt.solvers.routing.pricing.pricer import Effort, Pricer
from staffopt.solvers.routing.tree import best_first
from tests.crews import crew_instance
from tests.solvers.routing.trees import (
    CREWS,
    Countdown,
    assert_valid,
    counted,
    explored,
    loaded,
    worst_start,
)

SMALL = {"WARM_UP_TASKS": 1, "ROUGH_ROUNDS": 2, "SMOOTH_COLUMNS_A_TASK": 2, "HEAVY": 2}
LOOSE = {
    "LONG_ROUTE": 1,
    "CHEAP_EFFORT": -1e9,
    "LOOSE_VIOLATION": 0.3,
    "LOOSE": 0.5,
    "LEAD": 0,
    "LIST_BELOW": 0,
}


def lower(monkeypatch, thresholds):
    for name, value in thresholds.items():
        monkeypatch.setattr(tuning, name, value)
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)


def assert_keeps_the_optimum(instance, looks):
    if (start := worst_start(instance)) is None:
        return
    optimum = staffopt.solve(instance, "brute").objective
    assert_valid(explored(instance, run := Countdown(looks), start), run, optimum)
    assert_valid(done := explored(instance, run := Run(), start), run, optimum)
    assert done.bound == pytest.approx(optimum)
    assert staffopt.check(
        instance, instance.solution_of(done.best)
    ).objective == pytest.approx(optimum)


@pytest.mark.parametrize("features", ["", *CREWS])
@pytest.mark.parametrize("thresholds", [SMALL, SMALL | LOOSE], ids=["close", "loose"])
def test_the_warm_up_and_unweighed_labels_keep_the_optimum(
    features, thresholds, monkeypatch
):
    lower(monkeypatch, thresholds)
    counted(monkeypatch, calls := Counter(), WarmUp, "rounds")
    for seed in range(8):
        assert_keeps_the_optimum(
            crew_instance(seed, features, 7) if features else loaded(seed), 20 * seed
        )
    assert calls["rounds"]


def test_nodes_that_wait_or_are_split_or_cut_early_keep_the_optimum(monkeypatch):
    lower(monkeypatch, SMALL | LOOSE)
    calls = Counter()

    def count_successes(owner, name):
        original = getattr(owner, name)

        def wrapped(*given):
            calls[name] += bool(answer := original(*given))
            return answer

        monkeypatch.setattr(owner, name, wrapped)

    for owner, name in (
        (best_first.Tree, "_is_ahead"),
        (best_first, "split_on_a_count"),
        (Generation, "solves_loosely"),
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
    assert min(calls.values()) >= 3, calls


@pytest.mark.parametrize(
    ("failures", "is_stuck"), [(tuning.WARM_UP_FAILURES, False), (10**6, True)]
)
def test_a_warm_up_outlasts_a_few_pricings_with_too_many_labels(
    failures, is_stuck, monkeypatch
):
    lower(monkeypatch, SMALL)
    tries, price = count(), Pricer.price

    def failing_at_first(pricer, prices, node, effort):
        if effort == Effort.EXACT and next(tries) < failures:
            raise TooManyLabels
        return price(pricer, prices, node, effort)

    instance = loaded(1)
    start, optimum = worst_start(instance), staffopt.solve(instance, "brute").objective
    monkeypatch.setattr(Pricer, "price", failing_at_first)
    done = explored(instance, Run(), start)
    assert (done.is_stuck, done.bound < optimum - 1e-6) == (is_stuck, is_stuck)
