"""Routing's bounds are valid wherever the work is stopped.

A good start would hide a fault, so none is given.
"""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from tests.crews import FEATURES, crew_instance
from tests.solvers.routing.trees import (
    Countdown,
    assert_valid,
    check_best,
    explored,
)
from tests.support import reference_rows, routings, rows


def cheapest_arcs_bound(instance):
    return estimates.cheapest_arcs_bound(
        instance.data, Costs.of_money(instance.data, 0)
    )


@settings(max_examples=3 * settings().max_examples)
@given(routings(most=7), st.integers(1, 150))
def test_the_routing_bound_answers_to_brute_force(content, looks):
    instance = staffopt.read(content)
    truth = staffopt.solve(instance, "brute")
    if not instance.tasks or (truth.reason or "").startswith("task"):
        return
    optimum = math.inf if truth.solution is None else truth.objective
    assert cheapest_arcs_bound(instance) <= optimum + 1e-9
    run = Countdown(looks)
    assert_valid(explored(instance, run), run, optimum)
    tree = explored(instance, Run())
    assert tree.bound == pytest.approx(optimum)
    assert tree.best is None or check_best(instance, tree).feasible


@pytest.mark.parametrize("seed", range(12))
def test_cuts_branching_and_growing_neighbourhoods_keep_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)
    shape = {
        "tasks": 9,
        "windows": "wide",
        "skills": seed % 3,
        "capacity": 55,
        "salary_per_skill": 15,
    }
    content = staffopt.generate("routing", seed, layout="random", **shape).to_dict()
    if seed % 2:
        rng = np.random.default_rng(seed)
        places = ["depot", *(task["name"] for task in content["tasks"])]
        arcs = [
            (a, b, int(rng.integers(5, 40)), int(rng.integers(90)))
            for a in places
            for b in places
            if a != b
        ]
        content["travel"] = rows("from to distance time", *arcs)
        content["technicians"] = rows(
            "name skills salary count", ("all", ["A", "B"], 30, 3), ("a", ["A"], 5, 1)
        )
    instance = staffopt.read(content)
    optimum = staffopt.solve(instance, "brute").objective
    run = Run()
    tree = explored(instance, run)
    assert_valid(tree, run, optimum)
    assert check_best(instance, tree).objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    "features", [*FEATURES[:-1], " ".join(FEATURES[:-1]), "homes shifts max_duration"]
)
def test_the_bound_for_a_crew_answers_to_brute_force(features, monkeypatch):
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)
    for seed in range(settings().max_examples):
        instance = crew_instance(seed, features, tasks=7)
        truth = staffopt.solve(instance, "brute")
        if (truth.reason or "").startswith("task "):
            continue
        optimum = math.inf if truth.solution is None else truth.objective
        run = Countdown(5 * seed)
        assert_valid(explored(instance, run), run, optimum)
        run = Run()
        tree = explored(instance, run)
        assert_valid(tree, run, optimum)
        assert tree.bound == pytest.approx(optimum), seed
        assert tree.best is None or check_best(instance, tree).feasible


def test_a_full_label_pool_gives_no_bound(monkeypatch):
    instance = staffopt.generate("routing", tasks=60, windows="wide", skills=0)
    monkeypatch.setattr(tuning, "FIRST_LABELS", 70)
    monkeypatch.setattr(tuning, "MAX_LABELS", 70)
    tree = explored(instance, Run())
    assert tree.is_stuck
    assert tree.bound == pytest.approx(cheapest_arcs_bound(instance))


def test_exact_proves_the_published_optima_at_25_tasks(shared):
    for row in reference_rows(shared / "data/solomon/optima-25.csv")[::4]:
        instance = staffopt.read(
            shared / f"data/solomon/{row['instance']}.txt", first=25, rounding="trunc1"
        )
        run = Run()
        tree = explored(instance, run)
        assert_valid(tree, run, float(row["optimum"]))
        assert tree.bound == pytest.approx(float(row["optimum"])), row
