"""`explain` shows the relaxation, the tree and the effect of a dropped family."""

import csv
import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import staffopt
from staffopt.catalog import PROBLEMS, problem_of
from staffopt.report import documents, steps
from staffopt.report.plots.relaxations import plot_relaxations
from staffopt.report.plots.trees import plot_trees
from staffopt.running.solving import Budget
from staffopt.solvers.mip.compiling import compile_model
from staffopt.teaching import inside
from tests.report.test_names import LONG, is_found, renamed, written
from tests.support import CALLS, DESKS, OFFICE, TINY, rows

WILD = "$a_b$ | *c* <d> \\e & 5% #[f]"


def model_of(source, method=None):
    instance = staffopt.read(source)
    return inside.our_models(
        instance, [problem_of(instance).formulation(method).name], [], Budget()
    )[0]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_prices_add_up_to_the_lp_bound_that_scipy_finds(problem):
    model = model_of(f"example:{problem}")
    found = inside.relaxation(model, Budget())
    m = model.matrix
    limits = LinearConstraint(m.coefficients, m.row_low, m.row_high)
    truth = (
        m.sign
        * milp(
            m.sign * m.cost,
            constraints=limits,
            bounds=Bounds(m.column_low, m.column_high),
        ).fun
    )
    dual = sum(row["price"] * row["side"] for row in found["prices"])
    dual += sum(
        variable["reduced_cost"] * variable["value"] for variable in found["variables"]
    )
    assert (found["lp_bound"], dual) == pytest.approx((truth, truth))


@pytest.mark.parametrize("method", ["milp:paper", "pulp:paper"])
def test_a_price_is_what_one_more_hour_of_that_very_job_costs(method):
    found = inside.relaxation(model_of(OFFICE, method), Budget())
    price = {row["name"]: row["price"] for row in found["prices"]}["demand[C]"]
    more = OFFICE | {"jobs": rows("name hours", ("A", 30), ("B", 20), ("C", 10.5))}
    assert inside.relaxation(model_of(more, method), Budget())[
        "lp_bound"
    ] == pytest.approx(found["lp_bound"] + price / 2)
    assert {"name": "x[Bo, C]", "value": 10 / 80, "fractional": True}.items() <= next(
        variable for variable in found["variables"] if variable["name"] == "x[Bo, C]"
    ).items()


@pytest.mark.parametrize("problem", ["teams", "workforce", "routing"])
@settings(max_examples=settings.default.max_examples // 2)
@given(data=st.data())
def test_a_tree_ends_at_the_optimum_of_brute_force(problem, data):
    instance = staffopt.read(data.draw(TINY[problem]))
    tree = inside.tree(model_of(instance), Budget(), 10**6)
    truth = staffopt.solve(instance, "brute")
    assert (tree["status"], tree["objective"]) == (
        truth.status,
        pytest.approx(truth.objective),
    )
    assert (
        sum(node["fate"] == "branched" for node in tree["nodes"])
        == len(tree["nodes"]) // 2
    )


def test_the_papers_tree_is_drawn_beside_the_smaller_one_of_the_tight_model(cli):
    Path("office.json").write_text(json.dumps(OFFICE))
    paper, tight = cli("explain", "office.json", "--tree", "t.svg", "--json").json[
        "trees"
    ]
    assert paper["objective"] == tight["objective"] == 11
    assert len(paper["nodes"]) > len(tight["nodes"])
    assert re.fullmatch(r"[xy]\[(Ann|Bo|Cy).*\] <= 0", paper["nodes"][1]["branch"])
    assert all(
        name in Path("t.svg").read_text() for name in ("milp:paper", "milp:tight")
    )
    stopped = cli(
        "explain",
        "office.json",
        "-m",
        "milp:paper",
        "--tree",
        "t.svg",
        "--nodes",
        3,
        "--json",
    ).json
    assert (len(stopped["trees"][0]["nodes"]), stopped["trees"][0]["status"]) == (
        3,
        "unknown",
    )


@pytest.mark.parametrize(
    ("example", "words"),
    [("crew", "arcs, summed"), ("workforce", "Ivo"), ("teams", "x[B")],
)
def test_a_relaxation_is_drawn_in_the_instances_names(cli, example, words):
    cli("explain", f"example:{example}", "--plot", "r.svg")
    assert words in Path("r.svg").read_text()


def test_an_infeasible_relaxation_is_said_to_be(cli):
    assert (
        "has no solution"
        in cli(
            "explain", "example:slots", "--setting", "activities=12", "--relaxation"
        ).out
    )


def test_without_timing_the_subtour_is_named(cli):
    far = rows(
        "name x y open close duration",
        ("near", 1, 0, 0, 999, 1),
        ("p", 90, 0, 0, 999, 1),
        ("q", 91, 0, 0, 999, 1),
    )
    depot = {"x": 0, "y": 0, "open": 0, "close": 999}
    Path("far.json").write_text(
        json.dumps({"problem": "routing", "depot": depot, "tasks": far})
    )
    for method in ("milp:tight", "pulp:paper"):
        (violation,) = cli(
            "explain", "far.json", "-m", method, "--drop", "timing", "--json"
        ).json["violations"]
        assert re.match("p > q > p|q > p > q", violation["message"])


def test_several_families_are_dropped_together_and_the_solution_is_shown(cli):
    Path("desks.json").write_text(json.dumps(DESKS))
    both = cli(
        "explain",
        "desks.json",
        "--drop",
        "one_worker",
        "--drop",
        "pair_count",
        "--json",
    ).json
    assert (
        both["model_objective"],
        [family["name"] for family in both["families"]],
    ) == (
        0,
        ["one_worker", "pair_count"],
    )
    assert (
        cli("explain", "desks.json", "--drop", "one_worker,pair_count", "--json").json[
            "solution"
        ]
        == []
    )
    assert re.search(
        r"Ann +desk *\nBo +desk",
        cli("explain", "desks.json", "--drop", "one_worker").out,
    )


MODES = [[], ["--relaxation"], ["--drop", "one_worker"], ["-m", "hungarian"]]


def printed(cli, style):
    costs = [
        row | {"worker": WILD} if row["worker"] == "Ann" else row
        for row in DESKS["costs"]
    ]
    Path("wild.json").write_text(json.dumps(DESKS | {"name": WILD, "costs": costs}))
    return [cli("explain", "wild.json", *mode, "--format", style).out for mode in MODES]


def test_in_markdown_each_mode_gives_a_table_and_names_stay_text(cli):
    from markdown_it import MarkdownIt  # Rich's own parser

    for mode, text in zip(MODES, printed(cli, "markdown"), strict=True):
        page = MarkdownIt().enable("table").render(text)
        assert "<table>" in page
        assert page.count("$a_b$ | *c* &lt;d&gt; \\e &amp; 5% #[f]") > bool(mode)


def test_in_latex_too(cli):
    texts = printed(cli, "latex")
    assert all(r"\begin{tabular}" in text and r"\$a\_b\$" in text for text in texts)
    if shutil.which("pdflatex"):
        Path("all.tex").write_text(
            "\n".join(
                [r"\documentclass{article}\begin{document}", *texts, r"\end{document}"]
            )
        )
        subprocess.run(
            ["pdflatex", "-halt-on-error", "all.tex"], check=True, capture_output=True
        )


@pytest.mark.parametrize("method", ["milp:tight", "pulp:paper"])
def test_the_key_names_everything_in_an_exported_model(cli, method):
    Path("calls.json").write_text(json.dumps(CALLS))
    cli("export", "calls.json", "-m", method, "-o", "m.lp", "--key", "key.csv")
    with open("key.csv", newline="") as file:
        key = {name: rest for name, *rest in csv.reader(file)}
    assert set(re.findall(r"[a-z_]+(?:_\d+)+", Path("m.lp").read_text())) <= key.keys()
    arc = key["x_1_2_0" if method == "milp:tight" else "x_1_2_0_0"]
    assert arc[:5] == ["variable", "x", "boiler", "fuse", "senior"]


def test_long_names_stay_apart_in_both_pictures(tmp_path):
    instance = renamed("routing", LONG, tasks=6)
    model = model_of(instance)
    texts = written(
        plot_relaxations(
            instance, [inside.relaxation(model, Budget())], tmp_path / "r.svg"
        )
    )
    assert all(is_found(name, texts) for name in instance.tasks)
    instance = renamed("workforce", LONG, workers=4, jobs=3)
    tree = inside.tree(model_of(instance, "milp:paper"), Budget(), 9)
    texts = written(plot_trees(instance, [tree], tmp_path / "t.svg"))
    assert f"#1 {tree['nodes'][1]['branch'].removesuffix(' <= 0')}" in texts


@pytest.mark.parametrize("style", ["text", "markdown", "latex"])
def test_the_rounds_of_column_generation_end_at_the_optimum_of_the_model(cli, style):
    rounds = cli("explain", "example:routing", "-m", "exact", "--json").json["details"][
        "rounds"
    ]
    optimum = staffopt.solve("example:routing", "milp:tight").objective
    assert [each["bound"] for each in rounds] == sorted(
        each["bound"] for each in rounds
    )
    assert rounds[-1]["bound"] == pytest.approx(optimum)
    assert all((each["route"] is None) == (each["added"] == 0) for each in rounds)
    shown = cli("explain", "example:routing", "-m", "exact", "--format", style).out
    assert len(
        re.findall(r"(?m)^[| ]*\d+ .*(?:heuristic|exact|listed routes)", shown)
    ) == len(rounds)
    assert "held in a box" in " ".join(shown.split())


def test_of_many_rounds_a_short_stage_is_still_shown_and_a_long_route_is_cut(capsys):
    route = "Ann: " + " > ".join(map(str, range(100, 140)))
    same = {
        "node": 1,
        "cuts": 0,
        "best": 9.0,
        "columns": 5,
        "lp_value": 8.0,
        "bound": 7.0,
        "added": 1,
    }
    rounds = [
        same | {"pricing": "heuristic", "reduced_cost": -1.0, "route": route}
        for _ in range(500)
    ]
    rounds[332]["pricing"] = "exact"
    documents.show(
        steps.steps(replace(staffopt.solve(DESKS), details={"rounds": rounds})),
        "markdown",
    )
    shown = capsys.readouterr().out
    counts = list(map(int, re.findall(r"(?m)^\| (\d+) \| 5 \|", shown)))
    assert {1, 333, 500} < set(counts)
    assert f"{len(counts)} of 500 rounds are shown" in shown
    assert r"Ann: 100 \> 101 \> 102 \> 103 ... |" in shown


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("low", "high", "status"), [(None, 5, "unbounded"), (9, 6, "infeasible")]
)
def test_a_students_lp_without_an_optimum_is_named_and_grows_no_tree(
    tmp_path, low, high, status
):
    m = pyo.ConcreteModel()
    m.v = pyo.Var(bounds=(low, high), domain=pyo.Integers)
    m.b = pyo.Var(range(9), domain=pyo.Binary)
    m.some, m.value = (
        pyo.Constraint(expr=sum(m.b.values()) + m.v <= 20),
        pyo.Objective(expr=m.v),
    )
    model = inside.Model("mine", compile_model(m), {})
    relaxation = inside.relaxation(model, Budget())
    tree = inside.tree(model, Budget(), 99)
    assert (relaxation["status"], tree["status"], len(tree["nodes"])) == (
        status,
        status,
        1,
    )
    for plot, found in ((plot_relaxations, relaxation), (plot_trees, tree)):
        plot(staffopt.read(DESKS), [found], tmp_path / "p.svg")
        assert status in (tmp_path / "p.svg").read_text()


def test_a_dropped_family_that_leaves_no_solution_is_told_from_a_lack_of_time(cli):
    arguments = ("explain", "example:slots", "--drop", "scheduled_once")
    assert (
        "without it: still infeasible"
        in cli(*arguments, "--setting", "activities=12").out
    )
    assert (
        "without it: no solution found in time"
        in cli(*arguments, "--time-limit", 0).out
    )
