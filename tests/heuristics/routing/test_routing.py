"""The routing heuristics, held against published routes and brute force."""

import itertools

import numpy as np
import pytest

import staffopt
from tests.support import CALLS, rows

# The routes that Zuo et al. print for C105
TABLE_8 = [
    "81 78 76 71 70 73 77 79 80",
    "67 65 63 62 74 72 61 64 68 66 69",
    "98 96 95 94 92 93 97 100 99 2 1 75",
    "57 55 54 53 56 58 60 59",
    "13 17 18 19 15 16 14 12",
    "20 24 25 27 29 30 28 26 23",
    "5 3 7 8 10 11 9 6 4",
    "32 33 31 35 37 38 39 36 34 22 21",
    "43 42 41 40 44 46 45 48 51 50 52 49 47",
    "90 87 86 83 82 84 85 88 89 91",
]
TABLE_9 = [
    "20 24 27 29 30 28 22 21",
    "65 96 94 92 97 100 99 2 1 75",
    "55 54 53 72 64 68",
    "43 42 41 62 44 46 45 48 51 50 47",
    "3 5 25 40 60 61 66 69",
    "57 63 74 56 58 59",
    "67 98 95 93 9 26",
    "13 17 18 19 15 16 14 12 4",
    "7 8 10 11 6 23",
    "90 87 86 83 82 84 85 88 89 91",
    "32 33 31 35 37 38 39 36 34 52 49",
    "81 78 76 71 70 73 77 79 80",
]


@pytest.mark.parametrize(("table", "length"), [(TABLE_8, 822.84), (TABLE_9, 1241.87)])
def test_the_papers_routes_have_the_published_length_but_break_the_capacity(
    shared, table, length
):
    visits = [
        (number, "any", task)
        for number, route in enumerate(table)
        for task in route.split()
    ]
    solution = rows("route technician task", *visits)
    path = shared / "data/solomon/C105.txt"
    verdict = staffopt.check(staffopt.read(path, skills=0), solution)
    assert (verdict.feasible, round(verdict.objective, 2)) == (True, length)
    assert {
        violation.rule for violation in staffopt.check(path, solution).violations
    } == {"capacity"}


@pytest.mark.parametrize(
    ("name", "published", "slack"),
    [
        ("C101", 828.94, 0),
        ("C105", 822.84, 0),
        ("C201", 591.56, 0),
        ("C104", 803.54, 0.005),
    ],
)
def test_path_optimisation_comes_near_the_published_lengths(
    shared, name, published, slack
):
    instance = staffopt.read(shared / f"data/solomon/{name}.txt", skills=0)
    results = (
        staffopt.solve(instance, "hsats", seed=seed, iterations=1, path_iterations=1500)
        for seed in range(10)
    )
    assert any(
        round(result.objective, 2) <= published * (1 + slack) for result in results
    )


@pytest.mark.parametrize("skills", [4, 5])
def test_hsats_improves_on_insertion_with_more_skills(skills):
    instance = staffopt.generate("routing", tasks=40, skills=skills)
    assert (
        staffopt.solve(instance, "hsats", iterations=100).objective
        < staffopt.solve(instance, "insertion").objective
    )


def relocations_exchanges_and_reversals(routes):
    """Yield the plans after each such move, as lists of tasks with 0 between routes."""
    flat = [node for nodes in routes for node in [*nodes, 0]][:-1]
    for i, j in itertools.permutations(range(len(flat)), 2):
        if flat[i]:
            rest = flat[:i] + flat[i + 1 :]
            yield [*rest[:j], flat[i], *rest[j:]]
        if i < j and flat[i] and flat[j]:
            yield [*flat[:i], flat[j], *flat[i + 1 : j], flat[i], *flat[j + 1 :]]
        if i < j and all(flat[i : j + 1]):
            yield flat[:i] + flat[i : j + 1][::-1] + flat[j + 1 :]


def tail_swaps(routes):
    """Yield the plans after each swap of two routes' tails, in the same form."""
    for a, b in itertools.combinations(routes, 2):
        others = [
            node for nodes in routes if nodes not in (a, b) for node in [0, *nodes]
        ]
        for i, j in np.ndindex(len(a) + 1, len(b) + 1):
            yield [*a[:i], *b[j:], 0, *b[:j], *a[i:], *others]


@pytest.mark.parametrize("seed", range(5))
def test_ipp_leaves_no_improving_move(seed):
    """The checker finds no better plan among all neighbours of the result."""
    instance = staffopt.generate(
        "routing", seed, tasks=14, skills=0, windows="wide", capacity=100
    )
    result = staffopt.solve(instance, "ls", iterations=0)
    routes = [nodes for _, nodes in instance.routes_in(result.solution).values()]
    neighbours = [*relocations_exchanges_and_reversals(routes), *tail_swaps(routes)]
    for neighbour in neighbours:
        split = [
            (0, list(group))
            for is_task, group in itertools.groupby(neighbour, bool)
            if is_task
        ]
        verdict = staffopt.check(instance, instance.solution_of(split))
        assert not verdict.feasible or verdict.objective > result.objective - 1e-6


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            {"skills": ["gas", "roof"]},
            "task boiler needs gas and roof, which no technician has",
        ),
        (
            {"close": 104},
            "task boiler closes at 104, and nobody can be there before 105",
        ),
        ({"duration": 55}, "task boiler leaves no time to be back by 160"),
        ({"demand": 9}, "task boiler has a demand of 9, the capacity is 8"),
    ],
)
@pytest.mark.parametrize("method", ["exact", "hsats"])
def test_an_impossible_task_is_named(change, reason, method):
    result = staffopt.solve(
        CALLS | {"tasks": [CALLS["tasks"][0] | change, *CALLS["tasks"][1:]]}, method
    )
    assert (result.status, result.reason[: len(reason)]) == ("infeasible", reason)


@pytest.mark.parametrize("method", ["exact", "milp:paper", "pulp:paper", "milp:tight"])
def test_tasks_at_one_spot_with_no_service_time_form_no_subtour(method):
    tasks = rows(
        "name x y open close duration", *((name, 30, 40, 0, 500, 0) for name in "abc")
    )
    instance = {
        "problem": "routing",
        "depot": {"x": 0, "y": 0, "open": 0, "close": 500},
        "tasks": tasks,
    }
    result = staffopt.solve(instance, method)
    assert (result.status, result.objective) == ("optimal", 100)
