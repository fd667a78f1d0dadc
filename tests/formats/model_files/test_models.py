"""An .lp or .mps file as an instance."""

import gzip
import pickle
from pathlib import Path

import pulp
import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from tests.formats.model_files.samples import BEST, LP, MPS, OPTIMUM, read


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_both_formats_give_the_same_instance_and_the_optimum_found_by_hand():
    instance = read(LP)
    assert read(MPS, "plan.mps").to_dict() == instance.to_dict()
    assert instance["rows"][1] == {"name": "spread", "lower": 1, "upper": 6}
    result = staffopt.solve(instance)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    assert {row["variable"]: row["value"] for row in result.solution} == BEST
    assert "model itself" in result.remarks[0]


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "copy"])
def test_a_converted_model_is_found_again_by_the_name_of_its_problem(name):
    instance = read(LP)
    staffopt.write(instance, name)
    again = staffopt.read(name)
    assert (again.to_dict(), again.notes) == (instance.to_dict(), ())
    assert staffopt.solve(pickle.loads(pickle.dumps(again))).objective == OPTIMUM


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(LP.encode()),
        LP.encode("utf-16"),
        LP.replace("\n", "\r\n").encode("utf-8-sig"),
    ],
    ids=["gzip", "utf-16", "windows"],
)
def test_compression_and_encoding_change_nothing(data):
    Path("PLAN.LP.gz").write_bytes(data)
    assert staffopt.read("PLAN.LP.gz").to_dict() == read(LP).to_dict()


@pytest.mark.parametrize(
    "row",
    ["6 >= x - z >= 1", "spread:\n 1 <= x\n - z\n <= 6", "-6 <= z - x <= -1"],
)
def test_a_range_may_be_reversed_unnamed_or_spread_over_lines(row):
    instance = read(LP.replace("spread: 1 <= x - z <= 6", row))
    limits = instance["rows"][1]
    assert limits["upper"] - limits["lower"] == 5
    assert limits["name"] in ("spread", "R2")
    assert staffopt.solve(instance).objective == OPTIMUM


def test_names_keep_their_brackets_as_gurobi_writes_them():
    text = LP.replace(" x", " x[Mary-Jo,1]").replace("spread", "spread[a]")
    instance = read(text)
    assert instance["variables"][0]["name"] == "x[Mary-Jo,1]"
    assert instance["rows"][1] == {"name": "spread[a]", "lower": 1, "upper": 6}


@pytest.mark.parametrize("sense", ["OBJSENSE MAXIMIZE", "objsense\nmax"])
def test_every_spelling_of_a_maximum_counts(sense):
    assert read(MPS.replace("OBJSENSE\n    MAX", sense), "plan.mps").maximise


def test_pulps_files_keep_their_direction():
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x = model.add_variable("x", 0, None, "Integer")
    model += 3 * x
    model += 2 * x <= 7
    model.writeMPS("plan.mps")
    model.writeLP("plan.lp")
    assert staffopt.solve("plan.lp").objective == 9
    result = staffopt.solve("plan.mps")
    assert result.objective == 9
    assert "PuLP's comment" in result.notes[0]


def test_conventions_of_mps_are_reported():
    text = MPS.replace(" PL bnd x\n", "").replace(" L room", " N other\n L room")
    instance = read(text, "plan.mps")
    assert instance["variables"][0]["upper"] == 1
    assert "'other' of type N" in instance.ignored[0]
    assert "(x) read as binary" in instance.notes[1]


LP_FAULTS = [
    ("+ 10", "+ [ x^2 ] / 2", "quadratic"),
    ("2 x + y", "[ x * y ]", "line 5: quadratic"),
    ("2 x + y", "x = 1 -> y", "line 5: indicator"),
    ("End", "SOS\n s: S1:: x:1 y:2\nEnd", "line 12: SOS"),
    ("End", "Semi\n y\nEnd", "'y' is semi-continuous"),
    ("End", "Binary\n y\nEnd", "'y' is binary, but has bounds"),
    ("spread:", "room:", "two rows are called 'room'"),
    ("2 x + y", "2 x + 1e-13 y", "would drop"),
    ("2 x + y", "2 x + y + 3", "line 5: a constant on the left"),
    ("7.5", "1e21", "a limit of 'room' is 1e"),
    ("3 x", "1e25 x", "the cost of 'x'"),
    ("2 x + y", "1e20 x + y", "a coefficient in 'room'"),
    ("End\n", "", "expected `end`"),
    (LP, "Minimize\nEnd\n", "no variables"),
    (LP, "Dear reader", "line 1"),
]
MPS_FAULTS = [
    ("ENDATA\n", "", "cut short"),
    ("ENDATA", "QUADOBJ\n x x 1\nENDATA", "line 24: .*quadratic"),
    ("ENDATA", "INDICATORS\n IF room x 1\nENDATA", "indicator"),
    ("ENDATA", "SOS\n S1 SOS s\nENDATA", "ordered sets"),
    ("ENDATA", "EXTRA\n x 1\nENDATA", "unknown section"),
    ("ENDATA", "ENDATA\nROWS", "goes on after"),
    ("UP bnd y", "SC bnd y", "semi-continuous"),
    ("UP bnd y", "UP bnd w", "line 22: 'w' is not a variable"),
    ("y 2\n", "y -2\n", "negative upper bound"),
    ("y 2\n", "y 2,5\n", "2,5"),
    ("room 7.5", "room 7,5", "7,5"),
    ("x spread", "x spraed", "spraed"),
    ("x spread", "x room", "duplicate"),
    (" G spread", " G spread\n G spread", "same name"),
    (" G spread", " G the spread", "no spaces"),
    ("rhs gain", "other gain", "keep only one"),
    ("ROWS", "OBJNAME\n room\nROWS", "first row of type N"),
    ("    MAX", "    MOST", "expected MAX or MIN"),
]


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [("plan.lp", *fault) for fault in LP_FAULTS]
    + [("plan.mps", *fault) for fault in MPS_FAULTS],
)
def test_what_would_be_lost_or_guessed_is_an_error(name, old, new, cause):
    text = LP if name == "plan.lp" else MPS
    assert old in text
    with pytest.raises(staffopt.InputError, match=f"^{name}.*{cause}"):
        read(text.replace(old, new), name)


@pytest.mark.parametrize(("name", "text"), [("plan.lp", LP), ("plan.mps", MPS)])
def test_a_file_that_is_cut_at_any_line_is_refused(name, text):
    lines = text.splitlines()
    for count in range(len(lines)):
        with pytest.raises(staffopt.InputError):
            read("\n".join(lines[:count]), name)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_our_own_export_reads_back_with_the_same_optimum(problem, suffix):
    first = 5 if problem == "routing" else None
    instance = staffopt.read(f"example:{problem}", first=first)
    truth = staffopt.solve(instance)
    staffopt.export(instance, f"model{suffix}")
    result = staffopt.solve(f"model{suffix}")
    assert result.status == "optimal"
    if truth.secondary is None:
        assert result.objective == pytest.approx(truth.objective, rel=1e-9)
    else:  # The file's objective is a weight times the first, less the second.
        weight = (result.objective + truth.secondary) / truth.objective
        assert weight == pytest.approx(round(weight))


def test_a_hunt_thins_out_a_model_until_a_heuristic_fails():
    def nothing(instance):
        return {}

    found = staffopt.hunt("mip", nothing, like=read(LP), tries=30)
    assert len(found.reference.instance["variables"]) < 3
