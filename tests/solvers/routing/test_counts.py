"""What the rows that count routes say of a crew, against a list of all crews."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import staffopt
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.master.aggregate_rows import Counts, root_counts
from staffopt.solvers.routing.pricing.ng_neighbourhoods import Memory
from tests.crews import crew_instance
from tests.solvers.routing.trees import CREWS, money
from tests.support import routings

# Of three types and the tasks left out: all routes, those tasks, the skills, and the holders of each of two skills.
WEIGHTS = np.array(
    [[1, 1, 1, 0], [0, 0, 0, 1], [1, 1, 2, 0], [1, 0, 1, 0], [0, 1, 1, 0]], dtype=float
)
ALL_CREWS = np.array(list(product(range(7), repeat=4)))


def with_its_crews(rng):
    totals = WEIGHTS @ rng.integers(2, size=4)
    low, high = (
        (totals - rng.integers(3, size=5)).clip(min=0),
        totals + rng.integers(3, size=5),
    )
    counts = Counts(WEIGHTS, np.zeros((0, 1), dtype=bool), low, high, 5)
    return counts, ALL_CREWS[
        ((low <= ALL_CREWS @ WEIGHTS.T) & (high >= ALL_CREWS @ WEIGHTS.T)).all(axis=1),
        :3,
    ]


def test_no_crew_saves_more_than_the_counts_allow():
    rng, tight = np.random.default_rng(0), 0
    for _ in range(300):
        (counts, crews), lowest, people = (
            with_its_crews(rng),
            -rng.uniform(size=3),
            rng.integers(1, 5, size=3),
        )
        savings, best = (
            counts.savings(lowest, people),
            (crews[(crews <= people).all(axis=1)] @ lowest).min(),
        )
        assert counts.high[0] * lowest.min() - 1e-9 <= savings <= best + 1e-9
        tight += savings == pytest.approx(best)
    assert tight > 100


def test_a_type_is_ruled_out_only_if_no_crew_has_it():
    rng, ruled_out = np.random.default_rng(0), 0
    for _ in range(300):
        counts, crews = with_its_crews(rng)
        assert not crews[:, ~counts.possible_types].any()
        ruled_out += (~counts.possible_types).sum()
    assert ruled_out > 30


def test_two_routes_with_four_skills_leave_only_the_type_with_both():
    counts = Counts(
        WEIGHTS,
        np.zeros((0, 1), dtype=bool),
        np.array([0, 1, 4, 0, 0.0]),
        np.array([2, 1, 9, 9, 9.0]),
        5,
    )
    assert counts.possible_types.tolist() == [False, False, True]


def assert_the_optimum_is_affordable(instance):
    truth = staffopt.solve(instance, "brute")
    if truth.solution is None or not instance.tasks:
        return
    data, costs = instance.data, money(instance)
    most = estimates.most_routes(data, costs, truth.objective)
    counts = root_counts(
        data, 0, most, estimates.affordable_routes(data, costs, truth.objective)
    )
    assert (
        counts.of(
            costs.completed(list(instance.routes_in(truth.solution).values()))
        ).sum(0)
        <= counts.high
    ).all()


@settings(max_examples=2 * settings().max_examples)
@given(routings(most=6))
def test_the_money_of_the_optimum_pays_for_its_counts(content):
    assert_the_optimum_is_affordable(staffopt.read(content))


@pytest.mark.parametrize("features", CREWS)
def test_the_money_of_a_crew_s_optimum_pays_for_its_counts(features):
    for seed in range(8):
        assert_the_optimum_is_affordable(crew_instance(seed, features, 6))


def test_a_type_remembers_only_tasks_that_it_can_serve_and_a_grown_memory_bars_the_cycle():
    data = staffopt.generate(
        "routing", 1, tasks=40, windows="wide", skills=2, layout="random"
    ).data
    first = Memory.first(data)
    for kind, able in enumerate(data.able):
        neighbours, count, bit_of = first.tables(kind)
        assert count.max() == 7
        assert able[neighbours].all()
        assert (bit_of.sum(axis=1) == 2**count - 1).all()
    tasks = np.flatnonzero(data.able[0])[1:].tolist()
    circling = next(
        route
        for task in tasks[1:]
        if first.allows(route := (0, (tasks[0], task, tasks[0])))
    )
    grown = first.without_cycles([circling])
    assert first.allows(circling)
    assert not grown.allows(circling)
    assert not grown.allows((len(data.types) - 1, circling[1]))
    assert grown.without_cycles([circling]) is grown
