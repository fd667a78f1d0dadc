"""The public contract of the commands: JSON keys, files and exit codes."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from staffopt.formats.reading import read_solution
from staffopt.heuristics import assignment
from staffopt.instances.outcome import Outcome
from tests.support import DESKS, OFFICE, rows


def saved(content, name="instance.json"):
    Path(name).write_text(
        content if isinstance(content, str) else json.dumps(content), encoding="utf-8"
    )
    return name


def test_help_imports_no_heavy_library():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "staffopt", "--help"],
        capture_output=True,
        text=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pyomo", "numba", "pulp", "numpy", "matplotlib"}


def test_the_json_keys(cli):
    solve = {
        "problem",
        "method",
        "status",
        "objective",
        "secondary",
        "bound",
        "gap",
        "seconds",
        "seed",
        "solution",
    }
    entry = {
        "method",
        "feasible",
        "objective",
        "secondary",
        "gap",
        "gap_at_most",
        "secondary_gap",
        "error",
    }
    assert (
        cli("solve", "example:workforce", "--json", "-o", "plan.json").json.keys()
        >= solve
    )
    verdict = cli("check", "example:workforce", "plan.json", "--json").json
    assert verdict.keys() >= {"feasible", "objective", "secondary", "violations"}
    gaps = cli(
        "gap",
        "example:workforce",
        "--method",
        "aco",
        "--solution",
        "plan.json",
        "--json",
    ).json
    assert gaps["reference"].keys() >= solve
    assert [found.keys() >= entry for found in gaps["entries"]] == [True, True]
    assert gaps["entries"][1]["gap"] == gaps["entries"][1]["gap_at_most"] == 0


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_generate_solve_and_check_chain_through_files(cli, name):
    assert (
        cli(
            "generate",
            "assignment",
            "--set",
            "workers=4",
            "--set",
            "sense=max",
            "-o",
            "a.json",
        ).code
        == 0
    )
    objective = cli("solve", "a.json", "-o", name, "--json").json["objective"]
    assert cli("check", "a.json", name, "--json").json["objective"] == objective


def test_no_valid_solution_exits_1_but_gap_exits_0(cli):
    saved("worker,post\nAnn,desk\nBo,desk\n", "clash.csv")
    ran = cli("check", saved(DESKS), "clash.csv")
    assert (ran.code, "desk has 2 workers" in ran.out) == (1, True)
    assert cli("solve", saved(DESKS), "--setting", "count=3").code == 1
    ran = cli("gap", saved(DESKS), "--solution", "clash.csv")
    assert (ran.code, "desk has 2 workers" in ran.out) == (0, True)


def test_exact_methods_that_disagree_exit_3(cli, monkeypatch):
    def wrong(instance, run):
        return Outcome(
            read_solution(
                instance, rows("worker post", ("Ann", "desk"), ("Bo", "yard"))
            ),
            complete=True,
        )

    monkeypatch.setattr(assignment, "hungarian", wrong)
    assert cli("gap", saved(DESKS), "--method", "hungarian").code == 3
    monkeypatch.setattr("staffopt.solvers.assignment.exact", wrong)
    assert cli("gap", saved(DESKS)).code == 0
    ran = cli("gap", saved(DESKS), "--cross-check", "--json")
    assert (ran.code, "contradicts exact" in ran.json["error"]) == (3, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"cost": 1}', '"cost": NaN}', "costs, row 7, cost: expected a finite number"),
        (
            '"cost": 1}',
            '"cost": -Infinity}',
            "costs, row 7, cost: expected a finite number",
        ),
        ('"cost": 1}', '"cost": 1e15}', "costs, row 7, cost: 1e+15 is too large"),
        ('"cost": 1}', '"cost": true}', "costs, row 7, cost: expected a number"),
        ('"cost": 1}', '"cots": 1}', "row 7: unknown key 'cots'; did you mean 'cost'?"),
        ('"cost": 1}', '"cost": 1, "cost": 2}', "'cost' stands twice"),
        (
            '"worker": "Cy"',
            '"worker": "Cyd"',
            "row 7, worker: unknown worker 'Cyd'; did you mean 'Cy'?",
        ),
        ('"name": "Bo"', '"name": "Ann"', "workers, row 2: 'Ann' is already in row 1"),
        ('"max_jobs"', '"max_job"', "did you mean 'max_jobs'?"),
        ('"max_jobs": 2', '"max_jobs": 2.5', "max_jobs: expected a whole number"),
        ('"workers"', '"wokers"', "did you mean 'workers'?"),
        ('"workforce"', '"workforse"', "did you mean 'workforce'?"),
        ('"problem"', '"format": 2, "problem"', "reads format 1, not 2"),
        ('"min_hours": 10,', '"min_hours": 10', "line 1, column"),
    ],
)
def test_bad_input_exits_2_naming_the_file_the_place_and_the_cause(
    cli, old, new, message
):
    ran = cli("solve", saved(json.dumps(OFFICE).replace(old, new, 1)))
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("error: instance.json")
    assert message in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nowhere.json", "nowhere.json: cannot be read"),
        ("solve example:workfroce", "did you mean 'workforce'?"),
        ("solve example:workforce -m acoo", "did you mean 'aco'?"),
        ("solve example:workforce -m aco --set ant=3", "did you mean 'ants'?"),
        ("solve example:workforce -m aco --set rho=2", "parameter rho"),
        ("gap example:workforce -m aco --set ant=3", "did you mean 'ants'?"),
        ("solve example:workforce -m brute", "Use --method exact"),
        ("solve example:workforce --time-limit nan", "time limit"),
        ("solve example:workforce --seed -1", "seed"),
        ("solve example:workforce -o nowhere/plan.csv", "cannot be written"),
        ("generate workforce --set workers -o w.json", "NAME=VALUE"),
    ],
)
def test_bad_arguments_exit_2(cli, arguments, message):
    ran = cli(*arguments.split())
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_a_solution_never_replaces_its_instance(cli):
    assert cli("solve", saved(DESKS), "-o", "instance.json").code == 2
    assert json.loads(Path("instance.json").read_text()) == DESKS


def test_names_are_not_read_as_markup_or_formulas(cli):
    awkward = {
        "problem": "assignment",
        "costs": rows("worker post cost", ("[bold]x[/]", "=1+1", 1)),
    }
    assert "[bold]x[/]" in cli("solve", saved(awkward), "-o", "plan.csv").out
    assert Path("plan.csv").read_text() == "worker,post\n[bold]x[/],'=1+1\n"
    assert cli("check", "instance.json", "plan.csv").code == 0


def test_list_shows_methods_and_parameters(cli):
    assert "aco-half" in cli("list").out
    assert "ants=20" in cli("list", "workforce").out


def test_standard_output_is_one_json_document_when_time_runs_out_in_the_build(cli):
    cli("generate", "routing", "--set", "tasks=25", "-o", "calls.json")
    command = [
        sys.executable,
        "-m",
        "staffopt",
        "solve",
        "calls.json",
        "-m",
        "milp:paper",
        "--time-limit",
        "0.1",
        "--json",
    ]
    assert (
        json.loads(subprocess.run(command, capture_output=True).stdout)["status"]
        == "unknown"
    )


def test_it_runs_beside_a_users_own_modules_and_without_a_writable_cache(cli):
    for name in ("models", "heuristics", "instances", "validation"):
        saved("raise SystemExit('shadowed')", f"{name}.py")
    nowhere = {
        "NUMBA_CACHE_DIR": "/dev/null/cache",
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    command = [
        sys.executable,
        "-m",
        "staffopt",
        "gap",
        "example:ordered",
        "-m",
        "dp",
        "--json",
    ]
    ran = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | nowhere
    )
    assert (json.loads(ran.stdout)["entries"][0]["gap"], "compiling" in ran.stderr) == (
        0,
        True,
    )


def test_the_help_of_study_calls_references_saved_results(cli):
    assert "Saved results," in cli("study", "--help").out
