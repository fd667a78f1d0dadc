"""An edited model is solved as it is written, or refused by name."""

import math
from itertools import permutations

import pulp
import pyomo.environ as pyo
import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.checkers.rotation.brute import all_rosters
from staffopt.core.run import Run
from tests.support import DESKS, OFFICE


def test_a_constraint_added_in_pyomo_changes_the_answer_and_the_variables_are_filled():
    m = staffopt.build_model(DESKS)
    m.not_the_gate = pyo.Constraint(expr=m.x[0, 1] == 0)
    result = staffopt.solve(DESKS, model=m)
    assert (result.status, result.objective, pyo.value(m.total_cost)) == (
        "optimal",
        10,
        10,
    )


def test_a_constraint_added_in_pulp_changes_the_answer():
    problem = staffopt.build_model(DESKS, "pulp:paper")
    problem += problem.variablesDict()["x_0_1"] == 0
    assert (
        staffopt.solve(DESKS, model=problem).objective
        == pulp.value(problem.objective)
        == 10
    )


def test_a_fixed_variable_stays_in_the_solution():
    m = staffopt.build_model(DESKS)
    m.x[0, 0].fix(1)
    assert staffopt.solve(DESKS, model=m).objective == 10
    m.x[1, 0].fix(1)
    assert staffopt.solve(DESKS, model=m).status == "infeasible"


def test_an_edited_objective_proves_nothing_about_the_instance():
    m = staffopt.build_model(DESKS)
    m.total_cost.expr = -m.total_cost.expr
    result = staffopt.solve(DESKS, model=m)
    assert (result.status, result.objective, result.bound) == ("feasible", 13, None)


@pytest.mark.parametrize("coefficient", [1e15, 1e-12, math.inf])
def test_a_coefficient_out_of_range_is_refused_and_no_row_is_dropped(coefficient):
    m = staffopt.build_model(DESKS)
    m.wild = pyo.Constraint(expr=coefficient * m.x[0, 0] + m.x[0, 1] <= 5)
    with pytest.raises(staffopt.InputError):
        staffopt.solve(DESKS, model=m)


def test_an_sos_set_is_refused_in_both_libraries():
    problem = staffopt.build_model(DESKS, "pulp:paper")
    m = staffopt.build_model(DESKS)
    problem.sos1["either"] = dict.fromkeys(problem.variables(), 1)
    m.either = pyo.SOSConstraint(var=m.x, sos=1)
    for model in (problem, m):
        with pytest.raises(staffopt.InputError, match=r"SOS.*either"):
            staffopt.solve(DESKS, model=model)


@pytest.mark.parametrize(
    "domain",
    [pyo.RangeSet(0, 96, 8), pyo.RangeSet(0.5, 90.5), pyo.Set(initialize=[0, 10, 35])],
    ids=str,
)
def test_a_domain_with_steps_or_holes_is_refused(domain):
    m = staffopt.build_model(OFFICE)
    domain.construct()
    m.z[0, 1].domain = domain
    with pytest.raises(staffopt.InputError, match=r"domain of z\[0,1\]"):
        staffopt.solve(OFFICE, model=m)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.x[0, 0].fix(2), r"x\[0,0\] is fixed at 2"),
        (
            lambda m: m.add_component(
                "both", pyo.Constraint(expr=m.x[0, 0] * m.x[1, 0] <= 0)
            ),
            "both",
        ),
        (
            lambda m: m.add_component("other", pyo.Objective(expr=m.x[0, 0])),
            "one active objective",
        ),
    ],
)
def test_what_a_matrix_cannot_hold_is_named(edit, message):
    m = staffopt.build_model(DESKS)
    edit(m)
    with pytest.raises(staffopt.InputError, match=message):
        staffopt.solve(DESKS, model=m)


def test_two_pulp_variables_of_one_name_are_refused():
    problem = staffopt.build_model(DESKS, "pulp:paper")
    problem += problem.add_variable("x_0_1") <= 0
    with pytest.raises(staffopt.InputError, match="two variables called x_0_1"):
        staffopt.solve(DESKS, model=problem)


def test_an_edit_that_no_assumption_bears_on_gets_no_message(caplog):
    m = staffopt.build_model(OFFICE)
    m.y[0].fix(1)
    m.apart = pyo.Constraint(expr=m.x[0, 0] + m.x[0, 1] <= 1)
    assert (staffopt.solve(OFFICE, model=m).status, caplog.text) == ("optimal", "")


def test_an_edit_that_a_tight_model_did_not_foresee_gets_a_message(caplog):
    results = {}
    for method in ("milp:paper", "milp:tight"):
        m = staffopt.build_model("example:workforce", method)
        m.overtime = pyo.Constraint(expr=m.z[0, 4] >= 20)
        results[method] = staffopt.solve("example:workforce", model=m)
    assert (results["milp:paper"].objective, results["milp:tight"].status) == (
        542,
        "infeasible",
    )
    assert "milp:tight assumes" in results["milp:tight"].reason
    assert caplog.text.count("assumes") == 1


@pytest.mark.parametrize("problem", PROBLEMS)
def test_fixing_a_solved_model_keeps_its_optimum(problem):
    instance = f"example:{problem}"
    if problem == "routing":
        instance = staffopt.generate("routing", seed=2, tasks=6)
    m = staffopt.build_model(instance)
    free = staffopt.solve(instance, model=m)
    m.fix_all_vars()
    fixed = staffopt.solve(instance, model=m)
    assert (fixed.status, fixed.objective, fixed.secondary) == (
        "optimal",
        free.objective,
        free.secondary,
    )


@pytest.mark.parametrize(
    ("factor", "sense", "pick"), [(1, pyo.maximize, max), (2, pyo.minimize, min)]
)
def test_an_edited_second_objective_is_followed_and_proves_nothing(factor, sense, pick):
    instance = staffopt.generate("rotation", 1, workers=5, post_types=3, penalised=0.8)
    rosters = sorted(all_rosters(instance, Run()))
    penalties = {
        float(penalty) for idle, penalty, _ in rosters if idle == rosters[0][0]
    }
    m = staffopt.build_model(instance)
    m.rotation_penalty.expr = factor * m.rotation_penalty.expr
    m.rotation_penalty.sense = sense
    result = staffopt.solve(instance, model=m)
    assert len(penalties) > 1
    assert (result.status, result.secondary, m.rotation_penalty.active) == (
        "feasible",
        pick(penalties),
        False,
    )


def test_a_cost_raised_off_the_new_solution_still_leaves_no_bound():
    m = staffopt.build_model(DESKS)
    m.total_cost.expr += 1000 * m.x[0, 1]
    result = staffopt.solve(DESKS, model=m)
    assert (result.status, result.objective, result.bound) == ("feasible", 10, None)


def test_fixed_variables_that_break_a_row_are_infeasible_under_a_maximum_too():
    m = staffopt.build_model("example:teams")
    m.x.fix(1)
    assert staffopt.solve("example:teams", model=m).status == "infeasible"


def test_a_blocks_own_x_is_not_the_models():
    m = staffopt.build_model(DESKS)
    m.extra = pyo.Block()
    m.extra.x = pyo.Var(list(permutations(range(2))), bounds=(1, 2))
    m.extra.limit = pyo.Constraint(expr=m.extra.x[0, 1] + m.x[0, 0] <= 5)
    result = staffopt.solve(DESKS, model=m)
    assert (result.status, result.objective, m.extra.x[1, 0].value) == ("optimal", 6, 1)


def test_a_copy_is_solved_and_a_model_of_something_else_is_refused():
    for copy in (
        staffopt.build_model(DESKS).clone(),
        staffopt.build_model(DESKS, "pulp:paper").deepcopy(),
    ):
        assert staffopt.solve(DESKS, model=copy).status == "optimal"
    m = pyo.ConcreteModel()
    problem = pulp.LpProblem()
    m.x = pyo.Var(bounds=(1, 2))
    m.cost = pyo.Objective(expr=m.x)
    problem += problem.add_variable("x", 1, 2)
    for model in (
        m,
        problem,
        "model",
        staffopt.build_model(OFFICE),
        staffopt.build_model(DESKS),
    ):
        with pytest.raises(staffopt.InputError):
            staffopt.solve("example:assignment", model=model)


def with_two_distinct_times(big_m, largest_gap):
    """Solve four employees on at most two times. By hand, two pairs cost 1 + 4."""
    employees = [("A", 10, 3), ("B", 11, 1), ("C", 12, 4), ("D", 14, 2)]
    instance = staffopt.read({"problem": "ordered", "employees": employees})
    m = staffopt.build_model(instance, "milp:paper")
    m.differs = pyo.Var(range(3), domain=pyo.Binary)
    m.gap = pyo.Var(range(3), bounds=(0, largest_gap))
    m.added = pyo.ConstraintList()
    for i in range(3):
        m.added.add(m.gap[i] == m.t[i + 1] - m.t[i])
        m.added.add(m.gap[i] <= big_m * m.differs[i])
    m.added.add(sum(m.differs.values()) <= 1)
    return staffopt.solve(instance, model=m)


def test_a_loose_bound_in_an_edit_hides_no_optimum():
    result = with_two_distinct_times(big_m=1e3, largest_gap=1e12)
    assert (result.status, result.objective) == ("optimal", 5)


def test_a_big_m_beyond_the_solvers_precision_gives_a_plan_and_no_claim():
    result = with_two_distinct_times(big_m=1e12, largest_gap=1e12)
    assert (result.status, result.bound) == ("feasible", None)
