"""Each mechanism of HSATS acts, but only in the methods that have it.

It must act in both stages, and still act after the first round.
"""

from functools import cache

import pytest

import staffopt

INSTANCE = staffopt.generate("routing", tasks=50, skills=3)
ROUNDS = 30
STAGE_LENGTH = 15

in_both_stages = pytest.mark.parametrize("stage", ["path", "conversion"])


@cache
def solved(method, rounds=ROUNDS, **parameters):
    return staffopt.solve(INSTANCE, method, iterations=rounds, **parameters)


def late_count(method, counter, **parameters):
    """Return a counter's growth in the second half of a run.

    A run of half the length with the same seed is the first half.
    """
    full = solved(method, ROUNDS, **parameters)
    half = solved(method, ROUNDS // 2, **parameters)
    return full.details[counter] - half.details[counter]


def course(result):
    """Return what two runs share if they took the same course."""
    return result.objective, result.details


@in_both_stages
def test_annealing_accepts_worse_plans(stage):
    assert late_count("hsats", f"{stage}_worse_accepted") > 0
    assert solved("ls-sa").details[f"{stage}_worse_accepted"] > 0
    assert solved("ls").details[f"{stage}_worse_accepted"] == 0


@in_both_stages
def test_the_temperature_keeps_falling_from_round_to_round(stage):
    hot = {"t0": 1e4, "alpha": 0.9}
    assert solved("hsats", **hot).details[f"{stage}_worse_accepted"] > 0
    assert late_count("hsats", f"{stage}_worse_accepted", **hot) == 0


@in_both_stages
def test_only_hsats_refuses_tabu_moves(stage):
    assert late_count("hsats", f"{stage}_tabu_refusals") > 0
    for method in ("ls", "ls-sa"):
        assert solved(method).details[f"{stage}_tabu_refusals"] == 0


def test_a_tabu_move_aspires_only_by_beating_the_best():
    """The best cost is remembered between rounds.

    With one iteration in each stage, no move would be refused if it were forgotten.
    """
    details = solved("hsats", 200, path_iterations=1, conversion_iterations=1).details
    assert details["path_tabu_refusals"] > 0
    assert details["path_tabu_aspirations"] + details["conversion_tabu_aspirations"] > 0


def test_only_hsats_freezes_the_routes_that_changed_type():
    assert late_count("hsats", "types_frozen") > 0
    assert late_count("hsats", "types_changed") > 0
    for method in ("ls", "ls-sa"):
        assert solved(method).details["types_frozen"] == 0


@in_both_stages
def test_every_iteration_removes_about_a_tenth_of_the_tasks(stage):
    expected = 0.1 * len(INSTANCE.tasks) * STAGE_LENGTH * ROUNDS
    assert solved("hsats").details[f"{stage}_tasks_removed"] == pytest.approx(
        expected, rel=0.1
    )


@in_both_stages
def test_a_search_that_stalls_returns_to_its_best(stage):
    assert late_count("hsats", f"{stage}_returns_to_best") > 0
    assert (
        solved("hsats", no_impr=STAGE_LENGTH).details[f"{stage}_returns_to_best"] == 0
    )


@in_both_stages
def test_a_new_best_is_searched_again_within_its_iteration(stage):
    assert solved("hsats").details[f"{stage}_searches"] > STAGE_LENGTH * ROUNDS


def test_the_baselines_are_hsats_with_one_mechanism_and_with_two_switched_off():
    assert (
        course(solved("ls-sa"))
        == course(solved("hsats", tabu_length=0))
        != course(solved("hsats"))
    )
    assert (
        course(solved("ls"))
        == course(solved("hsats", tabu_length=0, t0=0))
        != course(solved("ls-sa"))
    )


@pytest.mark.parametrize("method", ["ls", "ls-sa"])
def test_the_baselines_take_a_tabu_length_and_ignore_it(method):
    assert course(solved(method, tabu_length=50)) == course(solved(method))


def test_a_run_repeats_however_the_work_is_sliced(monkeypatch):
    first = solved("hsats")
    monkeypatch.setattr(
        "staffopt.core.run.Run.chunks",
        lambda _, total: ((at, 1) for at in range(total)),
    )
    assert course(staffopt.solve(INSTANCE, "hsats", iterations=ROUNDS)) == course(first)
