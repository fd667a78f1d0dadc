"""No claim about a user's model is wrong, however its numbers are scaled."""

from fractions import Fraction
from itertools import accumulate, combinations, permutations

import pyomo.environ as pyo
import pytest
from hypothesis import given, reject

import staffopt
from staffopt.catalog import problem_of
from staffopt.core.errors import UnsuitableError
from staffopt.running.solving import Budget, prepare, run_work
from tests.catalog import cover
from tests.catalog.programs import (
    HARMLESS,
    HARSH,
    Program,
    Row,
    Variable,
    assert_true_claim,
    changed_programs,
    instance_of,
    ordinary_programs,
)


@given(ordinary_programs() | changed_programs(HARMLESS))
def test_an_ordinary_model_is_decided_in_any_units(program):
    result = staffopt.solve(program.instance())
    assert result.status in ("optimal", "infeasible")
    assert_true_claim(result, program)


@given(changed_programs(HARSH + HARMLESS, most=3))
def test_an_extreme_model_gets_a_true_claim_or_a_refusal(program):
    try:
        result = staffopt.solve(program.instance())
    except UnsuitableError as error:
        if "too wide a range" in str(error):
            reject()
        raise
    assert_true_claim(result, program)


@given(changed_programs(HARMLESS))
def test_scip_makes_no_wrong_claim(program):
    pytest.importorskip("pyscipopt")
    from staffopt.solvers.mip import scip

    instance = program.instance()
    work = prepare(instance, problem_of(instance).formulation(), {}, scip.solve)
    assert_true_claim(run_work(instance, "scip", work, Budget()), program)


@given(ordinary_programs())
def test_a_run_that_is_cut_short_makes_no_wrong_claim(program):
    instance = program.instance()
    instance.built()
    assert_true_claim(staffopt.solve(instance, time_limit=0.002), program)


DURATIONS = [13, 5, 17, 9]
DUE_TIMES = [12, 7, 30, 21]
WEIGHTS = [2.3, 0.7, 1.9, 2.8]
JOBS = range(len(DURATIONS))


def least_tardiness():
    def tardiness(order):
        ends = accumulate(DURATIONS[job] for job in order)
        pairs = zip(order, ends, strict=True)
        return sum(WEIGHTS[job] * max(0, end - DUE_TIMES[job]) for job, end in pairs)

    return min(map(tardiness, permutations(JOBS)))


def one_machine(big_m, latest, domain):
    pairs = list(combinations(JOBS, 2))
    m = pyo.ConcreteModel()
    m.before = pyo.Var(pairs, domain=pyo.Binary)
    m.start = pyo.Var(JOBS, domain=domain, bounds=(0, latest))
    m.late = pyo.Var(JOBS, bounds=(0, latest))
    m.cost = pyo.Objective(expr=sum(WEIGHTS[job] * m.late[job] for job in JOBS))
    m.rule = pyo.ConstraintList()
    end = [m.start[job] + DURATIONS[job] for job in JOBS]
    for i, j in pairs:
        m.rule.add(end[i] <= m.start[j] + big_m * (1 - m.before[i, j]))
        m.rule.add(end[j] <= m.start[i] + big_m * m.before[i, j])
    for job in JOBS:
        m.rule.add(m.late[job] >= end[job] - DUE_TIMES[job])
    return m


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize(("big_m", "latest"), [(1e3, 1e12), (1e6, None), (1e9, 1e6)])
def test_a_big_m_or_a_loose_bound_hides_no_optimum(big_m, latest, domain):
    result = staffopt.solve(instance_of(lambda _: one_machine(big_m, latest, domain)))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least_tardiness(), rel=1e-9)


def test_huge_bounds_make_no_feasible_model_infeasible():
    """HiGHS's presolve calls this model infeasible if it is given the bounds."""
    variables = (
        Variable(-2, -1, True, Fraction("0.13")),
        Variable(-2, 0, True, 13, True, (-1e15, 1e15)),
        Variable(1, 2, True, 10, True, (-1e15, 1e15)),
        Variable(1, 2, False, Fraction("1.6"), True, (-1e15, 1e15)),
    )
    level = Fraction("-20.01")
    rows = (
        Row((1, Fraction("-0.07"), -8, -3), level, level),
        Row((7, 7, Fraction("0.02"), Fraction("0.7")), None, Fraction("-6.26")),
    )
    program = Program(variables, rows, maximise=True, in_pulp=True)
    result = staffopt.solve(program.instance())
    assert result.status == "optimal"
    assert_true_claim(result, program)


def test_a_huge_bound_holds_where_it_matters():
    variables = (Variable(0, 10**12, False, 1), Variable(0, 1, True, 1))
    program = Program(variables, (Row((1, 1), 1, None),), maximise=True)
    assert staffopt.solve(program.instance()).objective == 10**12 + 1


def test_an_abstract_model_is_refused():
    with pytest.raises(staffopt.InputError, match="create_instance"):
        staffopt.solve(instance_of(lambda _: pyo.AbstractModel()))


def choose_one(costs, constant=0):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(costs)), domain=pyo.Binary)
    total = sum(cost * m.x[k] for k, cost in enumerate(costs))
    m.cost = pyo.Objective(expr=constant + total)
    m.one = pyo.Constraint(expr=sum(m.x.values()) == 1)
    return m


@pytest.mark.parametrize(
    ("costs", "constant"), [([0.12345, 5.12345], 1e12), ([-2, -1, 1e15], 0)]
)
def test_a_huge_constant_or_unused_cost_makes_no_worse_plan_a_tie(costs, constant):
    instance = instance_of(lambda _: choose_one(costs, constant))
    best = staffopt.solve(instance).objective
    second_best = staffopt.check(instance, {"x": {1: 1}}).objective
    assert best == constant + costs[0]
    assert second_best - best > instance.tolerance(best)


def test_a_big_m_excuses_no_real_violation():
    def model(instance):
        m = pyo.ConcreteModel()
        m.y = pyo.Var(domain=pyo.Binary)
        m.x = pyo.Var(bounds=(0, 10))
        m.cost = pyo.Objective(expr=-m.x - 10 * m.y)
        m.limit = pyo.Constraint(expr=m.x <= 5 + 1e9 * (1 - m.y))
        return m

    instance = instance_of(model)
    assert staffopt.check(instance, {"y": 1, "x": 5}).feasible
    assert not staffopt.check(instance, {"y": 1, "x": 5.001}).feasible


@pytest.mark.parametrize(("high", "most"), [(0.3 / 0.1, 3), (2.9999995, 2), (2.5, 2)])
def test_an_integer_keeps_a_fractional_bound_up_to_rounding(high, most):
    def model(instance):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(domain=pyo.Integers, bounds=(0, high))
        m.value = pyo.Objective(expr=m.x, sense=pyo.maximize)
        return m

    result = staffopt.solve(instance_of(model))
    assert (result.status, result.objective) == ("optimal", most)


NAN = float("nan")


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] >= 1), "extra"),
        (lambda m: pyo.Objective(expr=m.x[0]), "has 2: cost and extra"),
        (lambda m: pyo.Var(bounds=(0, NAN)), "extra"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "extra"),
        (lambda m: pyo.Constraint(expr=NAN * m.x[1] >= 1), r"x\[1\] in the row extra"),
        (lambda m: pyo.Constraint(expr=m.x[1] >= float("inf")), "the row extra"),
        (lambda m: pyo.Constraint(expr=1e-12 * m.x[0] + m.x[1] >= 1), "row extra"),
    ],
)
def test_what_no_solver_can_take_is_refused_by_its_name(component, cause):
    def model(instance):
        m = choose_one([1, 2])
        m.extra = component(m)
        return m

    with pytest.raises(staffopt.InputError, match=cause):
        staffopt.solve(instance_of(model))


def test_blocks_mutable_parameters_and_inactive_rows_mean_what_pyomo_says():
    def model(instance):
        m = choose_one([1, 2, 4, 8])
        m.weight = pyo.Param(mutable=True, initialize=0)
        m.part = pyo.Block()
        m.part.rule = pyo.Constraint(expr=m.x[0] + m.weight * m.x[1] <= 0)
        m.off = pyo.Constraint(expr=m.x[2] == 0)
        m.off.deactivate()
        m.weight = 1
        return m

    assert staffopt.solve(instance_of(model)).objective == 4


def test_a_model_is_built_once_and_prints_nothing_to_the_output(capsys, tmp_path):
    def model(instance):
        print("building")
        return cover.in_pyomo(instance)

    instance = staffopt.read(cover.WEEK, problem=cover.problem(model))
    staffopt.check(instance, staffopt.solve(instance).solution)
    staffopt.certify(instance, tmp_path / "proof.vipr")
    assert staffopt.verify(instance, tmp_path / "proof.vipr").verified
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("building")) == ("", 1)
