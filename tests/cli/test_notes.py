"""Guesses reach the result, and --strict refuses them."""

import logging
from pathlib import Path

import openpyxl
import pytest

import staffopt

PLAIN = "worker,post,cost\nAnn,gate,4\n"
COMMANDS = [
    "solve",
    "gap",
    "check plan.csv",
    "convert -o out.json",
    "export -o out.lp",
    "explain",
]


@pytest.fixture(autouse=True)
def _files(cli):
    Path("plain.csv").write_text(PLAIN)
    Path("extra.csv").write_text("worker,post,cost,colour\nAnn,gate,4,red\n")
    Path("plan.csv").write_text("worker,post\nAnn,gate\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_strict_refuses_just_where_there_are_notes_and_writes_nothing(cli, command):
    name, *rest = [*command.split(), "--problem", "assignment", "--json"]
    refused = cli(name, "extra.csv", *rest, "--strict")
    assert (
        refused.code,
        "'colour'" in refused.json["error"],
        list(Path().glob("out.*")),
    ) == (2, True, [])
    assert cli(name, "plain.csv", *rest, "--strict").json["notes"] == []
    assert [
        "'colour'" in note for note in cli(name, "extra.csv", *rest).json["notes"]
    ] == [True]


def test_notes_reach_python_whatever_the_logger_does():
    logging.disable()
    try:
        instance = staffopt.read("extra.csv", problem="assignment")
    finally:
        logging.disable(logging.NOTSET)
    (note,) = instance.notes
    assert (
        staffopt.solve(instance, "brute").notes
        == staffopt.check(instance, "plan.csv").notes
        == [note]
    )
    assert "colour" in instance._repr_html_()
    with pytest.raises(staffopt.InputError, match="colour"):
        staffopt.read(instance, strict=True)


def test_a_solutions_notes_count_too(cli):
    assert (
        "'colour'"
        in cli(
            "check", "plain.csv", "extra.csv", "--problem", "assignment", "--json"
        ).json["notes"][0]
    )
    assert (
        cli(
            "check", "plain.csv", "extra.csv", "--problem", "assignment", "--strict"
        ).code
        == 2
    )


def test_a_repeated_option_is_not_passed_over(cli):
    twice = [
        "solve",
        "plain.csv",
        "--problem",
        "assignment",
        "-m",
        "hungarian",
        "--method",
        "brute",
        "--json",
    ]
    assert cli(*twice).json["notes"] == [
        "--method takes one value and is given several; only the last has any effect"
    ]
    assert cli(*twice, "--strict").code == 2


def test_a_saved_workbook_keeps_the_notes(cli):
    cli("solve", "extra.csv", "--problem", "assignment", "-o", "plan.xlsx")
    assert "colour" in list(openpyxl.load_workbook("plan.xlsx")["result"].values)[-1][1]


def test_a_repeated_setting_is_not_passed_over(cli):
    twice = [
        "solve",
        "plain.csv",
        "--problem",
        "assignment",
        "--setting",
        "count=0",
        "--setting",
        "count=1",
        "--json",
    ]
    assert cli(*twice).json["notes"] == [
        "--setting count is given again, so count=0 has no effect"
    ]
    assert cli(*twice, "--strict").code == 2


@pytest.mark.parametrize(
    ("methods", "is_noted"),
    [("", True), ("-m brute", True), ("-m aco", False), ("-m exact -m search", False)],
)
def test_iterations_that_no_method_counts_are_not_passed_over(cli, methods, is_noted):
    gap = ["gap", "example:teams", *methods.split(), "--iterations", "1", "--json"]
    notes = cli(*gap).json["notes"]
    assert len(notes) == (1 if is_noted else 0)
    assert all("--iterations has no effect" in note for note in notes)
    assert cli(*gap, "--strict").code == (2 if is_noted else 0)


def test_a_heuristic_of_one_pass_counts_no_iterations(cli):
    solve = [
        "solve",
        "example:rotation",
        "--method",
        "priority",
        "--iterations",
        "5",
        "--json",
    ]
    assert "--iterations has no effect" in cli(*solve).json["notes"][0]
