"""Capacity cuts and subset-row cuts cut off no solution."""

from collections import Counter
from itertools import compress, permutations

import numpy as np
import pytest

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.routing.cuts import subset_row
from staffopt.solvers.routing.cuts.capacity_separation import (
    load_shares,
    routes_needed,
    separate_capacity_cuts,
)
from staffopt.solvers.routing.master.aggregate_rows import AggregateRows, entries_into
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from staffopt.solvers.routing.pricing.route_pool import RoutePool
from staffopt.solvers.routing.route_arrays import padded
from staffopt.solvers.routing.tree.node import Support
from tests.crews import crew_instance
from tests.solvers.routing.trees import (
    CREWS,
    assert_valid,
    counted,
    explored,
    loaded,
    money,
    set_thresholds,
    worst_start,
)


@pytest.mark.parametrize("enumerates", [True, False])
def test_capacity_cuts_and_route_enumeration_keep_the_optimum(enumerates, monkeypatch):
    set_thresholds(
        monkeypatch,
        ENUMERATION_GAP=9 if enumerates else 0,
        ARC_FIXING_GAP=99,
        MIN_CAPACITY_VIOLATION=0.01,
        TIGHT_CAPACITY=1e-9,
    )
    monkeypatch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)
    calls = Counter()
    counted(monkeypatch, calls, RoutePool, "only")

    def hold_for_the_optimum(_, sets, low):
        routes = money(instance).completed(
            list(instance.routes_in(truth.solution).values())
        )
        assert (entries_into(sets, routes).sum(axis=0) >= low).all()
        return len(sets)

    counted(monkeypatch, calls, AggregateRows, "with_sets", counts=hold_for_the_optimum)
    for seed in range(40):
        if seed % 2:
            instance = loaded(seed)
        else:
            instance = crew_instance(seed, CREWS[seed // 2 % len(CREWS)], 7)
        if (start := worst_start(instance)) is not None:
            truth = staffopt.solve(instance, "brute")
            run = Run()
            tree = explored(instance, run, start)
            assert_valid(tree, run, truth.objective)
            assert tree.bound == tree.cost == pytest.approx(truth.objective)
    assert calls["with_sets"] >= 3
    assert (calls["only"] >= 3) == enumerates


@pytest.mark.parametrize("seed", range(4))
def test_an_overloaded_set_needs_as_many_routes_as_its_cut_says(seed):
    content = loaded(seed, 7).to_dict() | {
        "salary_per_skill": None,
        "objective": "routes",
        "capacity": 45,
    }
    content["tasks"] = [task | {"skills": []} for task in content["tasks"]]
    shares = load_shares(staffopt.read(content).data)
    rng = np.random.default_rng(seed)
    tours = [(0, tuple(rng.permutation(7) + 1)) for _ in range(12)]
    found = 0
    for tour in tours:
        flow = Support([tour], np.ones(1)).flow_between_tasks(8)
        sets = separate_capacity_cuts(flow, shares, shares > 0, rng)
        found += len(sets)
        for members, needed in zip(sets, routes_needed(sets, shares), strict=True):
            alone = content | {"tasks": list(compress(content["tasks"], members[1:]))}
            assert 1 < needed <= staffopt.solve(alone, "brute").objective
    assert found


def test_a_set_that_just_fills_its_vehicles_needs_no_more():
    sets = np.tri(6, dtype=bool)
    assert routes_needed(sets, np.full(6, 0.1) / 0.3).tolist() == [1, 1, 1, 2, 2, 2]


def test_a_cut_with_a_memory_of_arcs_is_the_full_cut_or_weaker():
    triangle = [(0, (1, 4, 2)), (0, (2, 3)), (0, (3, 5, 1))]
    found = subset_row.separate_subset_row_cuts(triangle, np.full(3, 0.5), [], 6, 10)
    number = [cut.tasks for cut in found].index((1, 2, 3))

    def paid(routes):
        return subset_row.coefficients(
            subset_row.bits_of(found, 6), len(found), padded(routes)
        )[:, number]

    every = [
        (0, nodes) for size in range(1, 6) for nodes in permutations(range(1, 6), size)
    ]
    assert (
        paid(every) <= [len({1, 2, 3} & set(nodes)) // 2 for _, nodes in every]
    ).all()
    assert paid(triangle).tolist() == [1, 1, 1]
    assert paid([(0, (1, 5, 4, 2))]).tolist() == [0]
