"""The claims that hold for every problem in the catalog."""

import pickle
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.core.errors import UnsuitableError
from staffopt.running.solving import Budget, prepare, run_work
from tests.support import TINY, reference_rows

METHODS = [
    (name, method) for name, problem in PROBLEMS.items() for method in problem.methods
]
each_problem = pytest.mark.parametrize("problem", PROBLEMS)

# The objective is proportional to these columns.
COSTS = {
    "assignment": ("costs", "cost"),
    "workforce": ("costs", "cost"),
    "ordered": ("employees", "weight"),
    "slots": ("employees", "weight"),
}
# With these parameters, a formulation takes long to solve.
LARGE = {
    "teams": {"n": 300, "q": 0.05},
    "rotation": {"workers": 300},
    "ordered": {"employees": 50_000},
    "slots": {"employees": 200, "max_time": 1000},
    "routing": {"tasks": 25, "windows": "wide"},
    "assignment": {"workers": 400, "posts": 400},
    "workforce": {"workers": 80, "jobs": 80, "load": 0.97, "structured": False},
}


def each_method(*kinds):
    """Parametrise a test by every problem's methods of the given kinds."""
    chosen = [
        (problem, method.name) for problem, method in METHODS if method.kind in kinds
    ]
    return pytest.mark.parametrize(("problem", "method"), chosen)


def unaided(instance, name):
    """Run a method without the check for evident infeasibility that precedes it."""
    work = prepare(instance, PROBLEMS[instance.problem].method(name), {})
    return run_work(instance, name, work, Budget(iterations=30), explain=False)


def scores(result):
    return [
        value for value in (result.objective, result.secondary) if value is not None
    ]


@each_problem
@given(data=st.data())
def test_all_methods_agree_with_brute_force(problem, data):
    instance = staffopt.read(data.draw(TINY[problem]))
    truth = unaided(instance, "brute")
    assert truth.status in ("optimal", "infeasible")
    assert staffopt.solve(instance).status == truth.status
    sign = -1 if instance.maximise else 1
    for method in PROBLEMS[problem].methods:
        with suppress(UnsuitableError):
            result = unaided(instance, method.name)
            assert not result.violations, method.name
            if method.kind != "heuristic":
                assert result.status == truth.status, method.name
                expected = pytest.approx(scores(truth), rel=1e-9)
                assert scores(result) == expected, method.name
            elif result.solution is not None:
                assert result.status == "feasible", method.name
                best_possible = sign * truth.objective - 1e-9
                assert sign * result.objective >= best_possible, method.name


@each_method("exact", "model", "heuristic")
def test_a_solution_passes_the_checker_and_a_seed_repeats_it(problem, method):
    instance = staffopt.read(f"example:{problem}")
    try:
        first = staffopt.solve(instance, method, seed=7, iterations=20)
        again = staffopt.solve(instance, method, seed=7, iterations=20)
    except UnsuitableError as refusal:
        assert method == "brute", refusal  # noqa: PT017
        return
    verdict = staffopt.check(instance, list(first.solution))
    assert verdict.feasible
    assert (verdict.objective, verdict.secondary) == (first.objective, first.secondary)
    assert first.solution == again.solution


@each_method("exact", "model", "heuristic")
def test_a_run_without_time_is_never_optimal(problem, method):
    result = staffopt.solve(f"example:{problem}", method, time_limit=0)
    assert result.status == "unknown"


@each_problem
@pytest.mark.parametrize("method", ["milp:paper", "pulp:paper"])
def test_a_model_stopped_by_its_limit_is_never_optimal(problem, method):
    instance = staffopt.generate(problem, **LARGE[problem])
    result = staffopt.solve(instance, method, time_limit=0.05)
    assert result.status in ("feasible", "unknown")
    assert result.status == "feasible" or "0.05 s" in result.reason


@each_problem
def test_exact_gives_the_optima_proved_by_another_solver(problem, shared):
    cases = [
        row
        for row in reference_rows(shared / "cases/optima.csv")
        if row["case"].startswith(problem)
    ]
    assert cases
    for case in cases:
        instance = staffopt.read(shared / f"cases/{case['case']}.json")
        expected = pytest.approx(
            [float(case[key]) for key in ("optimum", "secondary") if case[key]],
            abs=1e-4,
        )
        result = staffopt.solve(instance)
        assert (result.status, scores(result)) == ("optimal", expected), case
        verdict = staffopt.check(
            instance, shared / f"cases/{case['case']}.solution.json"
        )
        assert (verdict.feasible, scores(verdict)) == (True, expected), case


@pytest.mark.parametrize("problem", COSTS)
@pytest.mark.parametrize("method", ["exact", "milp:paper", "pulp:paper"])
@pytest.mark.parametrize("factor", [1e-8, 1e9])
def test_scaling_the_costs_scales_the_optimum(problem, method, factor):
    content = staffopt.read(f"example:{problem}").to_dict()
    optimum = staffopt.solve(content).objective
    table, column = COSTS[problem]
    for row in content[table]:
        for key in row.keys() & {column, "employer_cost"}:
            row[key] *= factor
    result = staffopt.solve(content, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum * factor, rel=1e-9, abs=0)


@each_problem
def test_the_cross_check_agrees_on_the_example(problem):
    gaps = staffopt.gap(f"example:{problem}", cross_check=True)
    confirmed = {
        result.method for result in gaps.cross_check if result.status == "optimal"
    }
    assert confirmed >= {"milp:paper", "pulp:paper", "scip"}


@each_problem
def test_instances_are_immutable_and_survive_a_round_trip(problem):
    instance = staffopt.generate(problem, seed=3)
    content = instance.to_dict()
    assert staffopt.generate(problem, seed=3).to_dict() == content
    assert staffopt.generate(problem).to_dict() != content
    assert staffopt.read(content).to_dict() == content
    assert pickle.loads(pickle.dumps(instance)).to_dict() == content
    arrays = [value for value in vars(instance).values() if hasattr(value, "flags")]
    assert not any(array.flags.writeable for array in arrays)
    with pytest.raises(AttributeError):
        instance.source = "elsewhere"


@each_problem
def test_the_graph_carries_the_users_names(problem):
    graph = staffopt.read(f"example:{problem}").graph()
    assert graph.number_of_edges() > 0
    assert all(isinstance(name, str) for _, name in graph.nodes(data="name"))
