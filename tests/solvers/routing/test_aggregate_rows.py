"""The aggregate rows that count routes agree with a list of all crews."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import staffopt
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.master.aggregate_rows import (
    AggregateRows,
    root_aggregate_rows,
)
from tests.crews import crew_instance
from tests.solvers.routing.trees import CREWS, money
from tests.support import routings

# The columns are three types and the tasks left out. The rows count all routes, those
# tasks, the skills, and the holders of each of two skills.
WEIGHTS = np.array(
    [[1, 1, 1, 0], [0, 0, 0, 1], [1, 1, 2, 0], [1, 0, 1, 0], [0, 1, 1, 0]], dtype=float
)
ALL_CREWS = np.array(list(product(range(7), repeat=4)))


def random_rows_and_crews(rng):
    """Return rows with random limits, and each crew's routes by type within them."""
    totals = WEIGHTS @ rng.integers(2, size=4)
    lower = (totals - rng.integers(3, size=5)).clip(min=0)
    upper = totals + rng.integers(3, size=5)
    rows = AggregateRows(WEIGHTS, np.zeros((0, 1), dtype=bool), lower, upper, 5)
    crew_totals = ALL_CREWS @ WEIGHTS.T
    is_within = ((lower <= crew_totals) & (crew_totals <= upper)).all(axis=1)
    return rows, ALL_CREWS[is_within, :3]


def test_no_crew_has_reduced_costs_below_the_lagrangian_term():
    rng = np.random.default_rng(0)
    tight = 0
    for _ in range(300):
        rows, crews = random_rows_and_crews(rng)
        reduced_costs = -rng.uniform(size=3)
        head_counts = rng.integers(1, 5, size=3)
        term = rows.lagrangian_term(reduced_costs, head_counts)
        available_crews = crews[(crews <= head_counts).all(axis=1)]
        best = (available_crews @ reduced_costs).min()
        assert rows.upper[0] * reduced_costs.min() - 1e-9 <= term <= best + 1e-9
        if term == pytest.approx(best):
            tight += 1
    assert tight > 100


def test_a_type_is_ruled_out_only_if_no_crew_has_it():
    rng = np.random.default_rng(0)
    ruled_out = 0
    for _ in range(300):
        rows, crews = random_rows_and_crews(rng)
        assert not crews[:, ~rows.possible_types].any()
        ruled_out += (~rows.possible_types).sum()
    assert ruled_out > 30


def test_two_routes_with_four_skills_leave_only_the_type_with_both():
    rows = AggregateRows(
        WEIGHTS,
        np.zeros((0, 1), dtype=bool),
        np.array([0, 1, 4, 0, 0.0]),
        np.array([2, 1, 9, 9, 9.0]),
        5,
    )
    assert rows.possible_types.tolist() == [False, False, True]


def assert_the_optimum_is_affordable(instance):
    truth = staffopt.solve(instance, "brute")
    if truth.solution is None or not instance.tasks:
        return
    data = instance.data
    costs = money(instance)
    max_routes = estimates.max_routes(data, costs, truth.objective)
    affordable = estimates.affordable_routes(data, costs, truth.objective)
    rows = root_aggregate_rows(data, 0, max_routes, affordable)
    optimum = costs.completed(list(instance.routes_in(truth.solution).values()))
    assert (rows.coefficients(optimum).sum(axis=0) <= rows.upper).all()


@settings(max_examples=2 * settings().max_examples)
@given(routings(most=6))
def test_the_money_of_the_optimum_pays_for_its_counts(content):
    assert_the_optimum_is_affordable(staffopt.read(content))


@pytest.mark.parametrize("features", CREWS)
def test_the_money_of_a_crew_s_optimum_pays_for_its_counts(features):
    for seed in range(8):
        assert_the_optimum_is_affordable(crew_instance(seed, features, 6))
