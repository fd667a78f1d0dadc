"""A study uses imported solutions, values and proofs, and earlier releases' runs."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.formats.results import value_tables
from staffopt.formats.tables.tabular import Dialect
from staffopt.instances.outcome import Outcome
from staffopt.running.result import make_result
from staffopt.validation.study import analysis
from staffopt.validation.study.published_values import audit_value
from tests.support import DESKS, ROOT
from tests.validation.studies import choice_of

BEST = "worker,post\nAnn,gate\nBo,desk\n"
POOR = "worker,post\nAnn,desk\nBo,yard\n"
NAMES = {
    "C1_10": 1,
    "C1_10_1": 2,
    "R1": 3,
}  # with the factor on their costs: the optima are 6, 12 and 18


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content)


@pytest.fixture
def study(cli, quick_study):
    for name, factor in NAMES.items():
        costs = [row | {"cost": factor * row["cost"]} for row in DESKS["costs"]]
        write({f"{name}.json": json.dumps(DESKS | {"name": name, "costs": costs})})
    return lambda *more, output="out": cli(
        "study", *(f"{name}.json" for name in NAMES), "-o", output, *more
    )


def test_a_folder_is_judged_without_any_method(study, quick_study):
    write(
        {
            "old/C1_10_1.csv": BEST,
            "old/c1_10_2.csv": POOR,
            "old/C1_10_10.csv": "worker,post\nAnn,desk\n",
        }
    )
    write(
        {
            "old/C1_10_1_1.csv": "nonsense",
            "old/R9.csv": BEST,
            "old/R1.log": "",
            "old/.hidden": "",
        }
    )
    found = study("--solutions", "2023=old", "--json").json
    assert [
        (r["instance"], r["method"], Path(r["file"]).name, r["objective"], r["failure"])
        for r in found["runs"]
    ] == [
        ("C1_10", "2023", "c1_10_2.csv", 10, None),
        ("C1_10", "2023", "C1_10_10.csv", None, "invalid"),
        ("C1_10_1", "2023", "C1_10_1.csv", 12, None),
        ("C1_10_1", "2023", "C1_10_1_1.csv", None, "garbage"),
    ]
    assert (
        {run["seconds"] for run in found["runs"]}
        == {found["methods"][0]["mean_seconds_to_best"]}
        == {None}
    )
    assert [job.start and job.start.objective for job in quick_study] == [10, 12, None]
    assert [note.rpartition(": ")[2] for note in found["notes"]] == [
        "R1.log and R9.csv",
        "it has no solution of R1",
    ]
    assert study("--solutions", "old", "--strict").code == 2


def test_folders_with_unequal_numbers_of_runs_are_ranked_by_their_means(study):
    write(
        {f"many/{name}_{run}0.csv": POOR for name in NAMES for run in (2, 3)}
        | {f"one/{n}.csv": BEST for n in NAMES}
    )
    done = staffopt.study(
        [f"{name}.json" for name in NAMES], output="out", solutions=["many", "one"]
    )
    assert [(row["method"], row["place_1"]) for row in analysis.rank_table(done)] == [
        ("many", 0),
        ("one", 3),
    ]
    assert analysis.across_instances(done)[0]["sizes"] == "3, 3"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--solutions", "a=absent"], "absent: cannot be read as a folder"),
        (["--solutions", "a=empty"], "no file in it is named after an instance"),
        (["--solutions", "a="], "expected LABEL=FOLDER"),
        (["--solutions", "brute=empty", "-m", "brute"], "two methods are called"),
        (["--values", "strangers.csv"], "no value for C1_10"),
        (
            ["--values", "words.csv"],
            "words.csv, line 2, objective: expected a finite number",
        ),
        (["--values", "twice.csv"], "two columns are called 'A'"),
        (["--reference", "empty", "-m", "brute"], "holds no result"),
        (["--group", "(", "-m", "brute"], "not a regular expression"),
        ([], "a study needs"),
    ],
)
def test_bad_input_is_refused_before_any_run(study, options, message):
    write(
        {
            "empty/x.csv": "",
            "strangers.csv": "instance,A\nZ,1\n",
            "words.csv": "instance,A\nR1,soon\n",
        }
    )
    write({"twice.csv": "instance,A,A\nR1,1,2\n"})
    ran = study(*options)
    assert (ran.code, message in ran.err, Path("out").exists()) == (2, True, False), (
        ran.err
    )


@pytest.mark.parametrize(
    "table",
    [
        "instance,method,objective\nR1,A,27\nR1,B,17.5\nc1_10,B,6\nC1_10,A,\nX,A,1\n",
        "Table 3\nInstance;A;B\nR1;27;17,5\nC1_10;-;6\nX;1;n/a\n",
        "\tA\tB\nR1.json\t27\t17.5\nC1_10\t\t6\nX\t1\t\n",
    ],
)
def test_values_get_their_gaps_and_never_become_the_reference(study, table):
    write({"paper.csv": table})
    found = study("--values", "paper.csv", "--json").json
    keys = ("instance", "method", "objective", "gap", "gap_at_most", "impossible")
    assert [tuple(claim[key] for key in keys) for claim in found["claims"]] == [
        ("R1", "A", 27, 0.5, 0.5, False),
        ("R1", "B", 17.5, -0.5 / 18, -0.5 / 18, True),
        ("C1_10", "B", 6, 0, 0, False),
    ]
    assert ([row["objective"] for row in found["references"]], found["methods"]) == (
        [6, 12, 18],
        [],
    )
    assert found["notes"][-1].endswith("no instance of this study: X")
    assert "1 is impossible: B on R1" in study("--values", "paper.csv").out


def test_a_table_as_a_paper_prints_it_gives_only_its_objectives(study):
    head = "Instance;BKS;Time-oriented;Doe NV;Gap (%);Doe, time (s);dev_%"
    write({"paper.csv": f"{head}\nR1;18,0*;19 †;3;0,3%;<1;2\nR1;18*;-;3;0;2;2\n"})
    found = study("--values", "paper.csv", "--json").json
    claims = [
        (claim["method"], claim["objective"], claim["impossible"])
        for claim in found["claims"]
    ]
    assert claims == [
        ("BKS", 18, False),
        ("Time-oriented", 19, False),
        ("BKS", 18, False),
    ]
    notes = " ".join(found["notes"])
    for said in (
        "'Doe NV', 'Gap (%)', 'Doe, time (s)' and 'dev_%'",
        "as in '18,0*'",
        "several values of BKS on R1",
    ):
        assert said in notes


def test_the_number_of_routes_is_a_value_where_it_is_the_objective(tmp_path):
    (table := tmp_path / "paper.csv").write_text("instance,NV,CPU,noise 5%\nR1,3,1,4\n")
    assert [
        value[1:3] for value in value_tables.read(table, Dialect(), {"routes"})
    ] == [("NV", 3), ("noise 5%", 4)]


def test_of_two_files_with_one_stem_the_other_is_named(study):
    write({"old/R1.csv": BEST, "old/R1.txt": POOR})
    found = study("--solutions", "old", "--json").json
    assert [run["objective"] for run in found["runs"]] == [18]
    assert any(
        "R1.txt; of files that differ only in their endings" in note
        for note in found["notes"]
    )


def test_values_come_from_python_too(study):
    frame = pd.DataFrame({"A": [27]}, index=["R1"])
    for values in (frame, [("R1", "A", 27)]):
        assert [
            claim.gap
            for claim in staffopt.study("R1.json", output="out", values=values).claims
        ] == [0.5]


def reference_of(best, bound, sense="min"):
    instance, solutions = choice_of([best], sense)
    return make_result(instance, "exact", Outcome(solutions[best], bound))


@given(
    st.floats(-1e6, 1e6),
    st.integers(0, 3),
    st.sampled_from(["min", "max"]),
    st.booleans(),
)
def test_the_optimum_as_printed_is_possible_and_two_units_better_is_not(
    optimum, decimals, sense, is_cut_off
):
    optimum = round(optimum, 5)
    reference = reference_of(optimum, optimum, sense)
    unit = 10.0**-decimals
    printed = (
        int(round(optimum / unit, 6)) * unit if is_cut_off else round(optimum, decimals)
    )
    assert not audit_value("i", "m", printed, decimals, reference).impossible
    better = printed + (2 if sense == "max" else -2) * unit
    assert (
        audit_value("i", "m", better, decimals, reference).impossible
        or abs(optimum) * 1e-8 >= unit
    )


def test_a_value_between_the_bound_and_the_best_known_is_possible():
    between, below = (
        audit_value("i", "m", value, 0, reference_of(20, 16)) for value in (18, 15)
    )
    assert (between.gap, between.gap_at_most, between.impossible, below.impossible) == (
        -0.1,
        0.125,
        False,
        True,
    )
    assert not audit_value("i", "m", 1, 0, reference_of(20, None)).impossible
    assert audit_value(
        "i",
        "m",
        1,
        0,
        make_result(staffopt.read(DESKS), "exact", Outcome(complete=True)),
    ).impossible


def test_saved_results_are_found_by_content_and_a_stale_one_is_refused(
    study, cli, quick_study
):
    Path("proofs").mkdir()
    for name, file in (("R1", "anything"), ("C1_10", "C1_10"), ("C1_10_1", "C1_10_1")):
        cli("solve", f"{name}.json", "-o", f"proofs/{file}.json")
    cli("solve", "example:assignment", "-o", "proofs/other.json")
    found = study("-m", "brute", "--runs", 1, "--reference", "proofs", "--json").json
    assert [job.role for job in quick_study] == ["run"] * 3
    assert ([row["bound"] for row in found["references"]], found["notes"][0][-10:]) == (
        [6, 12, 18],
        "other.json",
    )
    assert study("-m", "brute", "--reference", "proofs/other.json").code == 2
    write({"R1.json": json.dumps(DESKS | {"name": "R1", "count": 1})})
    stale = study("-m", "brute", "--reference", "proofs")
    assert (
        stale.code,
        "anything.json: it is a result for another instance than R1" in stale.err,
    ) == (2, True)


def test_more_time_for_the_proofs_repeats_no_run_and_another_study_reuses_them(
    study, quick_study
):
    write({f"old/{name}.csv": POOR for name in NAMES})
    options = [
        "-m",
        "priority=brute",
        "--runs",
        1,
        "--time-limit",
        0,
        "--solutions",
        "old",
        "--json",
    ]
    assert {row["status"] for row in study(*options).json["references"]} == {"feasible"}
    quick_study.clear()
    assert {
        row["status"]
        for row in study(*options, "--proof-time-limit", 9).json["references"]
    } == {"optimal"}
    assert [(job.role, job.budget.time_limit) for job in quick_study] == [
        ("reference", 9)
    ] * 3
    other = study(
        "--solutions", "old", "--reference", "out", "--json", output="other"
    ).json
    assert (other["new_runs"], [row["bound"] for row in other["references"]]) == (
        0,
        [6, 12, 18],
    )


def test_a_study_in_which_every_run_fails_says_why(study):
    ran = study("--command", "no-such-program", "--runs", 1)
    assert (
        "3 runs without a valid solution, first on C1_10: "
        "crashed: no-such-program cannot be run" in ran.out
    )


@pytest.mark.parametrize("release", ["9719b06", "c71ae21", "fa4db75"])
def test_a_released_study_resumes_and_our_runs_of_two_releases_are_not_mixed(
    cli, quick_study, release
):
    shutil.copytree(ROOT / "tests/validation/released", ".", dirs_exist_ok=True)
    with closing(sqlite3.connect("study.sqlite")) as database:
        database.executescript(Path(f"study-{release}.sql").read_text())
    methods = [
        "-m",
        "mine.py:solve",
        "-m",
        "brute",
        "--command",
        "cat plan.csv",
        "--set",
        "helper=junior",
    ]
    same = cli("study", "calls.json", *methods, "--runs", 2, "-o", ".", "--json").json
    assert (
        same["new_runs"],
        len(same["runs"]),
        same["references"][0]["objective"],
    ) == (0, 6, 92)
    assert same["notes"] == [
        "another release of staffopt made 2 runs of brute and 1 reference"
    ]
    more = cli("study", "calls.json", *methods, "--runs", 3, "-o", ".", "--json").json
    assert [(job.method.name, job.budget.seed) for job in quick_study] == [
        ("mine.py:solve", 2),
        *(("brute", seed) for seed in range(3)),
        ("cat plan.csv", 2),
    ]
    assert any("this one repeats them" in note for note in more["notes"])
    with closing(sqlite3.connect("study.sqlite")) as database:
        assert database.execute(
            "SELECT count(*) FROM runs WHERE method = 'brute'"
        ).fetchone() == (5,)
