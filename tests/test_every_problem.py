"""The claims that hold for every problem: those in the catalog, and the examples.

An example is any file in examples/ that defines `problem`. The tests know nothing else
about it, and so they hold generic code to what a user's problem can offer.
"""

import pickle
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import PROBLEMS, problem_named
from staffopt.core.errors import UnsuitableError
from staffopt.running.solving import Budget, prepare, run_work
from tests.support import ROOT, TINY, reference_rows

METHODS = [
    (name, method) for name, problem in PROBLEMS.items() for method in problem.methods
]
EXAMPLES = {
    path.stem: problem_named(f"{path}:problem")
    for path in sorted((ROOT / "examples").glob("*.py"))
    if "\nproblem = " in path.read_text("utf-8")
}
ALL = {**PROBLEMS, **EXAMPLES}
each_built_in = pytest.mark.parametrize("problem", PROBLEMS)
each_example = pytest.mark.parametrize("problem", EXAMPLES)
each_problem = pytest.mark.parametrize("problem", ALL)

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


@cache
def small(problem, seed=0):
    """Return our bundled instance, or else a small one from an example's generator."""
    if problem in PROBLEMS:
        return staffopt.read(f"example:{problem}")
    rng = np.random.default_rng(seed)
    return ALL[problem].generate(rng, ALL[problem].tiny(rng, 3))


@cache
def solved(problem):
    """Return the optimal result on a problem's small instance."""
    result = staffopt.solve(small(problem))
    assert result.status == "optimal"
    return result


def heuristics_of(problem):
    """Return the names of an example's own heuristics, or of ours."""
    if problem in EXAMPLES:
        return list(EXAMPLES[problem].user_methods)
    methods = PROBLEMS[problem].methods
    return [method.name for method in methods if method.kind == "heuristic"]


def unaided(instance, name):
    """Run a method without the check for evident infeasibility that precedes it."""
    work = prepare(instance, PROBLEMS[instance.problem].method(name), {})
    return run_work(instance, name, work, Budget(iterations=30), explain=False)


def scores(result):
    return [
        value for value in (result.objective, result.secondary) if value is not None
    ]


@each_built_in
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


@each_built_in
@pytest.mark.parametrize("method", ["milp:paper", "pulp:paper"])
def test_a_model_stopped_by_its_limit_is_never_optimal(problem, method):
    instance = staffopt.generate(problem, **LARGE[problem])
    result = staffopt.solve(instance, method, time_limit=0.05)
    assert result.status in ("feasible", "unknown")
    assert result.status == "feasible" or "0.05 s" in result.reason


@each_built_in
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


@each_built_in
def test_the_cross_check_agrees_on_the_example(problem):
    gaps = staffopt.gap(f"example:{problem}", cross_check=True)
    confirmed = {
        result.method for result in gaps.cross_check if result.status == "optimal"
    }
    assert confirmed >= {"milp:paper", "pulp:paper", "scip"}


@each_problem
def test_instances_are_immutable_and_survive_a_round_trip(problem):
    problem = ALL[problem]
    instance = staffopt.generate(problem, seed=3)
    content = instance.to_dict()
    assert staffopt.generate(problem, seed=3).to_dict() == content
    assert staffopt.generate(problem).to_dict() != content
    assert staffopt.read(content, problem=problem).to_dict() == content
    assert pickle.loads(pickle.dumps(instance)).to_dict() == content
    arrays = [value for value in vars(instance).values() if hasattr(value, "flags")]
    assert not any(array.flags.writeable for array in arrays)
    with pytest.raises(AttributeError):
        instance.source = "elsewhere"


@each_built_in
def test_the_graph_carries_the_users_names(problem):
    graph = staffopt.read(f"example:{problem}").graph()
    assert graph.number_of_edges() > 0
    assert all(isinstance(name, str) for _, name in graph.nodes(data="name"))


@each_problem
@pytest.mark.parametrize("name", ["saved.json", "saved.xlsx", "saved"])
def test_an_instance_survives_each_format(problem, name, tmp_path):
    staffopt.write(small(problem), tmp_path / name)
    again = staffopt.read(tmp_path / name, problem=ALL[problem])
    assert again.to_dict() == small(problem).to_dict()


@each_problem
@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan.csv"])
def test_a_saved_optimum_checks_at_its_value(problem, name, tmp_path):
    staffopt.write(solved(problem), tmp_path / name)
    verdict = staffopt.check(small(problem), tmp_path / name)
    assert verdict.feasible
    assert scores(verdict) == pytest.approx(scores(solved(problem)), rel=1e-9)


@each_problem
def test_a_gap_is_the_distance_from_the_optimum(problem):
    optimum = solved(problem).objective
    methods = heuristics_of(problem)[:1] or ["exact"]
    gaps = staffopt.gap(small(problem), methods, iterations=20)
    (entry,) = gaps.entries
    assert gaps.reference.objective == pytest.approx(optimum)
    assert entry.feasible, entry.error
    assert entry.gap == pytest.approx(abs(entry.objective / optimum - 1), abs=1e-9)


@each_problem
def test_a_relaxation_bounds_the_optimum(problem):
    explained = staffopt.explain(small(problem), relaxation=True)
    sign = -1 if small(problem).maximise else 1
    assert explained.relaxations
    for relaxation in explained.relaxations:
        assert sign * relaxation["lp_bound"] <= sign * solved(problem).objective + 1e-6
        assert relaxation["method"] in str(explained)


@each_problem
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_another_solver_finds_the_optimum_of_the_exported_model(
    problem, name, tmp_path
):
    scip = pytest.importorskip("pyscipopt").Model()
    staffopt.export(small(problem), tmp_path / name)
    scip.hideOutput()
    scip.readProblem(str(tmp_path / name))
    scip.optimize()
    optimum = solved(problem)
    if optimum.secondary is None:
        assert scip.getObjVal() == pytest.approx(optimum.objective, rel=1e-6)
    else:  # The file's objective is a whole multiple of the first, less the second.
        weight = (scip.getObjVal() + optimum.secondary) / optimum.objective
        assert weight == pytest.approx(max(round(weight), 1))


@each_example
def test_a_study_writes_its_report_and_table(problem, tmp_path):
    staffopt.write(small(problem), tmp_path / "monday.json")
    instance = staffopt.read(tmp_path / "monday.json", problem=ALL[problem])
    method = heuristics_of(problem)[0]
    study = staffopt.study(instance, method, tmp_path / "study", runs=1)
    (run,) = study.by_run()
    assert run["gap"] == pytest.approx(run["objective"] / solved(problem).objective - 1)
    for name in ("report.html", "tables.tex"):
        text = (tmp_path / "study" / name).read_text("utf-8")
        assert method in text.replace("\\_", "_")
        assert "monday" in text


@each_example
def test_a_hunt_finds_a_counterexample_to_the_heuristic(problem):
    found = staffopt.hunt(ALL[problem], heuristics_of(problem)[0], time_limit=4)
    (entry,) = found.entries
    assert found.reference.status == "optimal"
    assert entry.objective is None or entry.objective > found.reference.objective
    assert entry.result.failure is None, entry.error


@each_example
def test_a_certificate_proves_the_optimum_of_its_own_instance_only(problem, tmp_path):
    path = tmp_path / "proof.vipr"
    staffopt.certify(small(problem), path)
    verification = staffopt.verify(small(problem), path)
    assert verification.verified
    assert verification.bound == pytest.approx(solved(problem).objective)
    assert not staffopt.verify(small(problem, seed=1), path).verified
