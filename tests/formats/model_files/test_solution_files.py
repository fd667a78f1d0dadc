"""Solutions of an .lp or .mps file, as solvers and people write them."""

import subprocess
from pathlib import Path

import highspy
import pulp
import pytest

import staffopt
from tests.formats.model_files.samples import BEST, LP, OPTIMUM, read


@pytest.fixture
def instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = read(LP)
    staffopt.export(instance, "portable.lp")
    return instance


def check_text(instance, text):
    Path("plan.sol").write_text(text)
    return staffopt.check(instance, "plan.sol")


@pytest.mark.parametrize(
    "text",
    [
        "# Solution for model plan\n# Objective value = 24\nx 3\ny 1.5\nz 2\n",
        "=obj= 24\nz 2\ny 15e-1\nx 3.0000001\n",
        "variable,value\nx,3\ny,1.5\nz,2\n",
        '{"x": 3, "y": 1.5, "z": 2}',
        '{"solution": {"x": 3, "y": 1.5, "z": 2}}',
    ],
    ids=["gurobi", "miplib", "csv", "mapping", "result"],
)
def test_each_layout_gives_the_same_verdict(instance, text):
    verdict = check_text(instance, text)
    assert (verdict.feasible, verdict.objective) == (True, OPTIMUM)


@pytest.mark.parametrize("style", [0, 4], ids=["raw", "sparse"])
def test_the_file_of_highs_is_read(instance, style):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel("portable.lp")
    solver.run()
    solver.writeSolution("plan.sol", style)
    assert staffopt.check("portable.lp", "plan.sol").objective == OPTIMUM


def test_the_file_of_scip_is_read(instance):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem("portable.lp")
    model.optimize()
    model.writeBestSol("plan.sol")
    assert staffopt.check("portable.lp", "plan.sol").objective == OPTIMUM


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("printing", ["normal", "all"])
def test_the_file_of_cbc_is_read(instance, printing):
    command = [pulp.PULP_CBC_CMD().path, "portable.lp", "solve"]
    command += ["printingOptions", printing, "solution", "plan.sol"]
    subprocess.run(command, check=True, capture_output=True)
    assert staffopt.check("portable.lp", "plan.sol").objective == OPTIMUM


@pytest.mark.parametrize("name", ["best.sol", "best.csv", "best.json", "best.xlsx"])
def test_our_own_files_read_back(instance, name):
    staffopt.write(staffopt.solve(instance), name)
    assert staffopt.check(instance, name).objective == OPTIMUM


def test_a_solvers_tolerance_is_allowed_but_never_improves_the_objective(instance):
    verdict = staffopt.check(instance, BEST | {"y": 1.5000005})
    assert (verdict.feasible, verdict.objective) == (True, pytest.approx(24, abs=1e-9))
    assert "within a solver's tolerance" in verdict.remarks[-1]
    assert not staffopt.check(instance, BEST | {"y": 1.50001}).feasible


def test_a_variable_that_is_left_out_is_zero(instance):
    assert staffopt.check(instance, {"x": 1}).objective == 13


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": 2}, "room: its sum is 8, and must be at most 7.5"),
        ({"z": -4}, "spread: its sum is 7, and must be at most 6"),
        ({"y": -1}, "y is -1, and must be at least 0"),
        ({"x": 2.9}, "x is 2.9, and must be an integer"),
    ],
)
def test_a_violation_names_its_row_or_variable(instance, change, message):
    verdict = staffopt.check(instance, BEST | change)
    assert [violation.message for violation in verdict.violations] == [message]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x 3\nw 0\n", "line 2, variable: unknown variable 'w'"),
        ('{"w": 1}', "unknown variable 'w'"),
        ("x 3\nx 2\n", "line 2: 'x' is already in line 1"),
        ("x three\n", "line 1, value: expected a finite number"),
        ("x 3\ny\n", "line 2: expected a variable and its value"),
        ("solution status: infeasible\nno solution available\n", "no solution"),
        ("Model status\nOptimal\n# Columns 3\nx 3\n", "ends before"),
        ("", "empty"),
    ],
)
def test_a_bad_solution_file_is_an_error(instance, text, cause):
    with pytest.raises(staffopt.InputError, match=f"plan.sol.*{cause}"):
        check_text(instance, text)


def test_a_heuristic_gets_the_tables_and_returns_a_mapping(instance):
    def cautious(instance):
        return {instance["variables"][0]["name"]: 1}

    gaps = staffopt.gap(instance, [cautious])
    assert gaps.reference.objective == OPTIMUM
    assert gaps.to_dict()["entries"][0]["objective"] == 13
