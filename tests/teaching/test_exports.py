"""An exported file gives our optimum in CBC, GLPK and SCIP, or the command warns."""

import re
import shutil
import subprocess
from pathlib import Path

import pulp
import pyscipopt
import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from tests.support import CALLS, DESKS, OFFICE, rows

# Its relaxation has a team and a half.
TRIANGLE = {
    "problem": "teams",
    "people": rows(
        "name group",
        *((f"{group}{index}", group) for group in "abc" for index in (1, 2)),
    ),
    "triples": rows(
        "a b c", ("a1", "b1", "c2"), ("a1", "b2", "c1"), ("a2", "b1", "c1")
    ),
}
INSTANCES = {
    **{problem: f"example:{problem}" for problem in ("rotation", "ordered", "slots")},
    "teams": TRIANGLE,
    "no team": TRIANGLE | {"triples": []},
    "workforce": OFFICE,
    "a job that nobody can do": OFFICE
    | {"costs": [row for row in OFFICE["costs"] if row["job"] != "C"]},
    "routing": CALLS,
    "assignment": DESKS | {"sense": "max"},
    "no costs": DESKS | {"costs": [row | {"cost": 0} for row in DESKS["costs"]]},
}


def scip(name):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(name)
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


def cbc(name):
    subprocess.run(
        [pulp.PULP_CBC_CMD.pulp_cbc_path, name, "solve", "solu", "cbc.txt"],
        capture_output=True,
        check=True,
    )
    first = Path("cbc.txt").read_text().splitlines()[0]
    return None if "nfeasible" in first else float(first.split()[-1])


def glpk(name):
    program = shutil.which("glpsol") or pytest.skip("needs GLPK's glpsol on the PATH")
    kind = "--lp" if name.endswith(".lp") else "--freemps"
    subprocess.run(
        [program, kind, name, "-o", "glpk.txt"], capture_output=True, check=True
    )
    report = Path("glpk.txt").read_text()
    if "OPTIMAL" not in report:
        return None
    return float(re.search(r"Objective:.*?(\S+) \(M", report)[1])


@pytest.mark.parametrize("solver", [scip, cbc, glpk])
@pytest.mark.parametrize("case", INSTANCES)
def test_another_solver_reads_an_export_to_the_same_optimum(cli, case, solver):
    instance = staffopt.read(INSTANCES[case])
    staffopt.write(instance, "instance.json")
    truth = staffopt.solve(
        instance, "brute" if isinstance(INSTANCES[case], dict) else "exact"
    )
    expected = truth.objective
    if truth.secondary is not None:
        expected = (
            int(instance.pair_penalty @ instance.places[instance.pair_post]) + 1
        ) * expected - truth.secondary
    for method in PROBLEMS[instance.problem].formulations:
        for name in ("model.lp", "model.mps"):
            ran = cli("export", "instance.json", "-m", method, "-o", name)
            assert (ran.code, f"note: {name}" in ran.err) == (
                0,
                instance.maximise and name == "model.mps",
            ), ran.err
            if solver is scip or "note" not in ran.err:
                assert solver(name) == pytest.approx(expected), (method, name)


def test_rows_keep_their_familys_name_and_unscaled_numbers_get_a_warning(cli):
    staffopt.write(
        staffopt.read(
            OFFICE | {"costs": [row | {"cost": 1e-8} for row in OFFICE["costs"]]}
        ),
        "tiny.json",
    )
    assert (
        "may give a wrong optimum" in cli("export", "tiny.json", "-o", "model.lp").err
    )
    assert " availability_2: " in Path("model.lp").read_text()
