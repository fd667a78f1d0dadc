"""Studies and saved references of a problem that a user defined."""

import json
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import staffopt
from staffopt.catalog.custom.instance import CHECKED_BY_THE_MODEL
from tests.catalog import cover

CHANGED = "definition of knapsack has changed"
ROOMIER = ('weight <= instance["capacity"]', 'weight <= instance["capacity"] + 9')
MODEST = ("most=99", "most=0")


def arguments(knapsack, *more, folder="out"):
    methods = ("-m", "greedy", "-m", "nothing")
    options = ("--runs", "1", "-o", folder, "--json")
    return ["study", "trip.json", *knapsack.option, *methods, *options, *more]


def objectives(document):
    runs = [run["objective"] for run in document["runs"]]
    return [document["references"][0]["objective"], *runs]


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)


def test_every_output_of_a_study_says_that_the_model_checked_itself(cli, knapsack):
    done = cli(*arguments(knapsack, "--jobs", "2")).json
    assert objectives(done) == [14, 10, 0]
    assert done["remarks"] == [CHECKED_BY_THE_MODEL]
    for name in ("report.html", "comparison.tex", "tables.tex"):
        assert CHECKED_BY_THE_MODEL in Path("out", name).read_text()
    assert "There is no picture" in Path("out/report.html").read_text()


def test_a_picture_that_fails_does_not_cost_the_report(tmp_path, caplog):
    def draw(instance, solution, axes):
        axes.set_title(1 / (instance["most_days"] - 2))

    problem = cover.problem(draw=draw)
    weeks = [cover.WEEK | {"most_days": days} for days in (2, 3)]
    instances = [staffopt.read(week, problem=problem) for week in weeks]
    staffopt.study(instances, "exact", tmp_path, runs=1)
    assert len(list(tmp_path.glob("figure-solution-*"))) == 1
    assert "ZeroDivisionError" in caplog.text


def test_an_edit_repeats_just_the_runs_that_it_affects(cli, knapsack, no_report):
    assert cli(*arguments(knapsack)).json["new_runs"] == 3
    knapsack.edit("import staffopt", "import staffopt  # A comment changes nothing.")
    assert cli(*arguments(knapsack)).json["new_runs"] == 0

    knapsack.edit(*MODEST)
    done = cli(*arguments(knapsack)).json
    assert (done["new_runs"], objectives(done), done["notes"]) == (1, [14, 0, 0], [])

    knapsack.edit(*ROOMIER)
    done = cli(*arguments(knapsack)).json
    assert (done["new_runs"], objectives(done)) == (3, [24, 0, 0])
    assert CHANGED in done["notes"][0]


def test_a_saved_proof_outlives_an_edit_of_a_heuristic_but_not_of_the_model(
    cli, knapsack, no_report
):
    cli("solve", "trip.json", *knapsack.option, "-o", "proof.json")
    cli(*arguments(knapsack, folder="earlier"))
    gap = ("gap", "trip.json", *knapsack.option, "--reference", "proof.json", "--json")
    study = arguments(knapsack, "--reference", "earlier")

    knapsack.edit(*MODEST)
    assert cli(*gap).json["reference"]["details"]["saved_in"] == "proof.json"
    assert cli(*study).json["new_runs"] == 2

    knapsack.edit(*ROOMIER)
    assert CHANGED in cli(*gap).err
    assert "definition has changed" in cli(*study).err


def test_a_study_names_no_file_and_is_a_plain_database(cli, knapsack, no_report):
    cli(*arguments(knapsack))
    knapsack.path.unlink()
    with closing(sqlite3.connect("out/study.sqlite")) as database:
        assert "knapsack.py" not in "".join(database.iterdump())
        query = "SELECT solution FROM runs WHERE role = 'reference'"
        (solution,) = database.execute(query).fetchone()
    assert json.loads(solution) == {"take": {"rope": 1, "stove": 1}}


def test_a_cluster_needs_no_file_of_the_user(cli, knapsack, no_report, tmp_path):
    distributed = pytest.importorskip("distributed")
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with ExitStack() as stack:
        cluster = stack.enter_context(distributed.LocalCluster(n_workers=0, **local))
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        worker = stack.enter_context(subprocess.Popen(command, cwd=elsewhere))
        stack.callback(worker.kill)
        done = cli(*arguments(knapsack, "--scheduler", address)).json
    assert objectives(done) == [14, 10, 0]
    assert cli(*arguments(knapsack)).json["new_runs"] == 0
