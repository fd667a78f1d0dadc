"""Sharing the time with `search` keeps the optimum, and keeps runs repeatable."""

from collections import Counter
from itertools import groupby

import pytest

import staffopt
from staffopt.running.solving import Budget, run_method
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.exact import Options, exact
from staffopt.solvers.routing.tree import schedule
from tests.crews import FEATURES, crew_instance
from tests.solvers.routing.trees import (
    Countdown,
    counted,
    loaded,
    set_thresholds,
)


def test_exact_and_search_begin_from_a_start(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_SEARCH_ITERATIONS_PER_TASK", 1)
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


def successive_bounds(trace):
    return [bound for bound, _ in groupby(point.bound for point in trace)]


def test_a_longer_run_repeats_a_shorter_one_and_goes_on(monkeypatch):
    set_thresholds(
        monkeypatch,
        TREE_HEAD_START=0.02,
        MAX_SEARCH_ITERATIONS_PER_TASK=2,
        RECOMBINE_ROUTES=5,
    )
    instance = staffopt.generate(
        "routing", 1, tasks=70, windows="wide", skills=2, layout="random"
    )
    runs = [Countdown(looks) for looks in (1500, 3000)]
    for run in runs:
        exact(instance, run, Options())
    short, long = (run.trace for run in runs)
    assert len({point.objective for point in short}) > 3
    assert len({point.bound for point in short}) > 3
    # The first search is traced as the clock slices it, and the last is cut short.
    repeated = successive_bounds(short)[:-1]
    assert successive_bounds(long)[: len(repeated)] == repeated
    assert long[-1].objective <= short[-1].objective


def test_an_impatient_schedule_keeps_the_optimum(monkeypatch):
    set_thresholds(
        monkeypatch,
        TREE_HEAD_START=0,
        SEARCH_ITERATIONS_PER_PAIR=1,
        CAPACITY_LP_SHARE=1,
        WARM_UP_MIN_TASKS=1,
    )
    calls = Counter()
    for name in ("_raise_relaxation_bound", "_search", "_guided_search"):
        counted(monkeypatch, calls, schedule.Schedule, name)
    for seed in range(24):
        if seed % 2:
            instance = loaded(seed, 9)
        else:
            instance = crew_instance(seed, " ".join(FEATURES[: 1 + seed % 8]), 8)
        truth = staffopt.solve(instance, "brute")
        result = staffopt.solve(instance)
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
