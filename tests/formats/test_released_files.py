"""The files in format-1 were saved by earlier releases.

Never regenerate them: every release must open them whole.
"""

import json
import shutil

import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from tests.support import ROOT

SAVED = ROOT / "tests/formats/format-1"


def parsed(path):
    return json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("problem", [*PROBLEMS, "crew"])
@pytest.mark.parametrize("name", ["instance.json", "instance.xlsx", "instance"])
def test_an_instance_opens_whole(problem, name):
    assert staffopt.read(SAVED / problem / name).as_written() == parsed(
        SAVED / problem / "instance.json"
    )


@pytest.mark.parametrize(
    "path",
    sorted(SAVED.glob("*/solution.*")),
    ids=lambda path: path.parent.name + path.suffix,
)
def test_a_solution_scores_as_it_did(path):
    saved = parsed(path.with_suffix(".json"))
    verdict = staffopt.check(path.with_name("instance.json"), path)
    assert (verdict.feasible, verdict.objective, verdict.secondary) == (
        True,
        saved["objective"],
        saved["secondary"],
    )


@pytest.mark.parametrize("name", ["roster.json", "roster.xlsx", "roster"])
def test_a_history_opens_whole_and_goes_on(cli, name):
    shutil.copytree(SAVED / "history", ".", dirs_exist_ok=True)
    before = parsed(SAVED / "history/roster.json")["history"]
    assert cli("rotate", name, "--shift", "next").code == 0
    assert [
        row for row in staffopt.read(name)["history"] if row["shift"] != "next"
    ] == before
    assert cli("rotate", name, "--undo").code == 0
    assert staffopt.read(name)["history"] == before
