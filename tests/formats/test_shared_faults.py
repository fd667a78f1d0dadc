"""The inputs in ../shared/faults/files, each with the value that is listed for it."""

import shutil

import openpyxl
import pytest

VALUES = {
    "bare-matrix.csv": 6,
    "blank-row.csv": 4,
    "merged.xlsx": 3,
    "hidden.xlsx": 1,
    "inf.csv": 3,
    "merged-skills.xlsx": 557.618,
    "duration-in-hours": 244,
    "travel-in-seconds": 20,
    "travel-time-heading": None,
    "required-skills-heading": 120,
    "shift-headings": 233.116,
    "no-count": 240,
    "one-vehicle.txt": 62,
    "untyped.vrp": 400,
    **dict.fromkeys(
        [
            "xcord.csv",
            "exact2d.vrp",
            "floor2d.vrp",
            "upper-row.vrp",
            "lower-diag.vrp",
            "depot-last.vrp",
        ],
        20,
    ),
    "sparse.txt": 7,
    "prize.vrp": 8,
    "tsptw.txt": 10,
    "overfull-day.json": None,
}
SAID = {
    "blank-row.csv": "stay unmatched: worker 'Ann' and post 'c'",
    "hidden.xlsx": "hidden, but read all the same: row 3",
    "no-count": "a blank count means no limit",
    "overfull-day.json": "3,090 minutes of work, and the crew has 2,700",
    "total-column.csv": "is a column of totals",
    "formulas.xlsx": "its formula has no result",
    "errors.xlsx": "the error #N/A",
    "level-zero": "skill levels or penalties",
    "tasks-without-depot.csv": "needs its depot",
    "lilim.txt": "pickup and delivery, which is not supported",
    "other-headings.csv": "the headings worker, post and cost",
}
SINGLE_TABLES = (
    "bare",
    "blank",
    "merged.",
    "hidden",
    "inf",
    "total",
    "formulas",
    "errors",
    "other",
)


@pytest.mark.parametrize("name", VALUES | SAID)
def test_it_has_its_value_or_is_refused_for_its_cause(cli, shared, name):
    problem = ["--problem", "assignment"] * name.startswith(SINGLE_TABLES)
    ran = cli(
        "solve", shared / "faults/files" / name, *problem, "--method", "brute", "--json"
    )
    assert SAID.get(name, "") in ran.out
    if name in VALUES:
        assert ran.json["objective"] == pytest.approx(VALUES[name], abs=1e-3)
        assert ran.json["status"] == (
            "infeasible" if VALUES[name] is None else "optimal"
        )
    else:
        assert ran.code == 2


def test_the_padded_solution(cli, shared):
    verdict = cli(
        "check",
        *(shared / f"faults/files/padded.{end}" for end in ("txt", "sol")),
        "--json",
    ).json
    assert (verdict["feasible"], verdict["objective"]) == (True, 20)


def test_the_formatted_history(cli, shared):
    shutil.copyfile(shared / "faults/files/formatted-history.xlsx", "roster.xlsx")
    cli("rotate", "roster.xlsx", "--shift", "Mon")
    history = openpyxl.load_workbook("roster.xlsx")["history"]
    assert (history["A2"].value, history.tables["H"].ref) == ("Mon", "A1:D7")
