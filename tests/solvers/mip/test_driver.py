"""The traps of HiGHS, Pyomo and PuLP."""

import os
import signal

import highspy
import pulp
import pytest

import staffopt
from staffopt.core.run import Run, progress
from staffopt.models.workforce.variables import decode, encode
from staffopt.solvers.mip import highs, milp
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.single_objective import solve_single_objective
from tests.support import DESKS, OFFICE, rows

HARD = {"workers": 40, "jobs": 40, "load": 0.8, "structured": False}


def test_our_thread_setting_and_the_users_own_highs_leave_each_other_alone():
    for _ in range(2):
        theirs = highspy.Highs()
        theirs.setOptionValue("output_flag", False)
        theirs.setOptionValue("threads", 4)
        theirs.addVar(0, 1)
        assert theirs.run() == highspy.HighsStatus.kOk
        assert staffopt.solve(DESKS, "pulp:paper").status == "optimal"


def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(ValueError, match="mip_gap"):
        highs.new_solver(mip_gap=0)


def test_the_bound_keeps_the_sense_and_even_a_large_constant():
    problem = pulp.LpProblem("knapsack", pulp.LpMaximize)
    x = [problem.add_variable(f"x_{i}", cat="Binary") for i in range(3)]
    problem += 10 * x[0] + 6 * x[1] + 6 * x[2] + 1e9
    problem += 3 * x[0] + 2 * x[1] + 2 * x[2] <= 4
    matrix = compile_model(problem)
    answer = solve_single_objective(matrix, Run())
    assert (answer.x.round().tolist(), answer.bound) == ([0, 1, 1], 1e9 + 12)
    assert highs.relaxation_bound(matrix.relaxed(), Run()) == pytest.approx(
        1e9 + 13, abs=1e-4
    )


def test_a_prohibitive_cost_does_not_blur_the_small_ones():
    costs = [
        (w, p, 1e12 if w == p else 1 + (3 * w + 5 * p) % 7 / 3)
        for w in range(6)
        for p in range(6)
    ]
    instance = {"problem": "assignment", "costs": rows("worker post cost", *costs)}
    truth = staffopt.solve(instance, "brute")
    result = staffopt.solve(instance, "milp:paper")
    assert result.bound <= truth.objective == pytest.approx(result.objective)


def test_a_start_is_used_and_an_invalid_one_is_set_aside():
    instance = staffopt.generate("workforce", **HARD)
    start = staffopt.solve(instance, "aco", iterations=3)
    matrix = compile_model(staffopt.build_model(instance))
    assert matrix.is_feasible(matrix.vector(encode(instance, start.solution)))
    kept = milp.solve(
        instance, matrix, decode, Run(0), encode(instance, start.solution)
    )
    assert staffopt.check(instance, kept.solution).objective == start.objective
    assert milp.solve(instance, matrix, decode, Run(0), {"x": {}}).solution is None


def test_the_trace_closes_in_on_the_optimum_from_both_sides():
    result = staffopt.solve("example:workforce", "milp:paper")
    bounds = [point.bound for point in result.trace if point.bound is not None]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1] == result.objective


def test_ctrl_c_keeps_the_best_solution_and_the_bound():
    pressed = []

    def press_once_both_are_known(_, point):
        if point and point.objective and point.bound and not pressed:
            pressed.append(point)
            os.kill(os.getpid(), signal.SIGINT)

    token = progress.set(press_once_both_are_known)
    try:
        result = staffopt.solve(staffopt.generate("workforce", **HARD), "milp:paper")
    finally:
        progress.reset(token)
    assert (result.status, result.details["interrupted"]) == ("feasible", True)
    assert pressed[0].bound <= result.bound < result.objective
    assert staffopt.solve(OFFICE).status == "optimal"
