"""A study's table and findings match figures worked out by hand, and LaTeX sets it."""

import shutil
import subprocess
from dataclasses import replace

import pytest

from staffopt.report import latex
from staffopt.report.study import convergence, findings
from staffopt.report.study.comparison import comparison
from staffopt.report.study.typesetting import typeset
from staffopt.validation.study import analysis
from staffopt.validation.study.published_values import audit_value
from tests.validation.studies import gaps_of, study_of

STUDY = replace(
    study_of(
        {"a": [10, 12], "b": [11, None]},
        {"a": [25, 25], "b": [20, 22]},
        gaps_of({"a": [40, 50], "b": [40, 40]}, bound=32),
    ),
    groups={"i0": "x", "i1": "y", "i2": "x"},
)


def with_claims(study, *claims):
    return replace(
        study,
        claims=[
            audit_value(name, "old", value, 1, study.gaps[name].reference)
            for name, value in claims
        ],
    )


def annotated(cell):
    """Return a cell's text, with + if the cell is marked and ! if it is bold."""
    text = cell.text
    if cell.is_marked:
        text += "+"
    if cell.is_bold:
        text += "!"
    return text


def printed(study):
    """Return the annotated cells of each line of a study's table, by its label."""
    table = comparison(study)
    columns = [
        column
        for block in (table.reference, *table.methods)
        for column in block.columns
    ]
    cells = [[annotated(cell) for cell in column.cells] for column in columns]
    return {
        line.label: " ".join(row)
        for line, *row in zip(table.lines, *cells, strict=True)
    }


def test_each_instance_and_the_means_of_each_group():
    assert list(printed(STUDY).items()) == [
        ("i0", "10.0+ 10.0 10.0! 11.0 10.00 1.50 11.0 11.0 10.00 1.00 50"),
        ("i2", "40.0 32.0 40.0! 45.0 12.50 1.50 40.0! 40.0 0.00 1.50 100"),
        ("mean x", "25.0 21.0 25.0! 28.0 11.25 1.50 25.5 25.5 5.00 1.25 75"),
        ("i1", "20.0+ 20.0 25.0 25.0 25.00 1.50 20.0! 21.0 5.00 1.50 100"),
        ("mean y", "20.0+ 20.0 25.0 25.0 25.00 1.50 20.0! 21.0 5.00 1.50 100"),
        ("mean of all", "23.3 20.6 25.0 27.0 15.83 1.50 23.7! 24.0 5.00 1.33 83"),
    ]
    head, first, *_ = comparison(STUDY).rows()
    assert dict(zip(head[:6], first, strict=False)) == (
        {
            "instance": "i0",
            "best known": 10,
            "proved": "yes",
            "bound": 10,
            "a best": 10,
            "a mean": 11,
        }
    )


def test_an_impossible_value_is_never_bold_and_an_incomplete_mean_is_left_out():
    lines = printed(with_claims(STUDY, ("i0", 9), ("i2", 36)))
    assert [
        lines[label].split()[-2:] for label in ("i0", "i2", "mean x", "mean of all")
    ] == [
        ["9.0+", "-10.00"],
        ["36.0!", "-10.00"],
        ["22.5+", "-10.00"],
        ["–", "–"],
    ]


@pytest.mark.parametrize(
    ("sense", "bound", "text"),
    [("min", 10 / 3 + 0.0065, "3.339"), ("max", 7.0001, "7.001")],
)
def test_a_printed_bound_is_still_a_bound(sense, bound, text):
    assert (
        printed(study_of(gaps_of({"a": [20 / 3]}, sense, bound=bound)))["i0"].split()[1]
        == text
    )


def test_the_best_is_the_highest_when_maximising_and_the_second_objective_breaks_ties():
    line = printed(study_of({"a": [(2, 5)], "b": [(2, 3)], "c": [(1, 0.5)]}))[
        "i0"
    ].split()
    assert [line[3], line[7], line[11]] == ["2", "2!", "1"]


def test_the_legend_says_what_is_optimised():
    assert comparison(STUDY).legend[0] == "Objective: cost, minimised."
    two_levels = comparison(study_of({"a": [(2, 5)]}))
    assert (
        two_levels.legend[0]
        == "Objective: posts filled, maximised, and then the lowest penalty."
    )


def test_a_wide_table_comes_in_parts_that_hold_every_method_once():
    table = comparison(study_of({f"m{index}": [1000 + index] for index in range(9)}))
    parts = list(table.parts(80, 2))
    assert [block for part in parts for block in part[1:]] == table.methods
    assert (
        max(sum(block.width(2) for block in part) for part in parts)
        <= 80
        < 2 * 80 * (len(parts) - 1)
    )


def test_the_findings():
    study = with_claims(STUDY, ("i0", 9))
    assert findings.findings(study, analysis.across_instances(study)) == [
        (
            "The optimum is proved for 2 of 3 instances; "
            "elsewhere the best known is within 25.00% of a bound."
        ),
        (
            "Over the instances, the lowest mean gap to the best known is 5.00%, "
            "that of b; a has 15.83%."
        ),
        "The best known is reached in 3 of 6 runs of b.",
        "Too few instances tell b from a for a test of significance.",
        "There is no valid solution in 1 of 6 runs of b.",
        "Of 1 unchecked value, 1 is impossible: old on i0.",
    ]


def test_the_findings_name_the_method_that_is_best_in_both_objectives():
    study = study_of({"careless": [(2, 5)], "careful": [(2, 3)]})
    assert findings.findings(study, [])[2] == (
        "Gaps are in the first objective; "
        "the best known in both is reached in 1 of 1 run of careful."
    )


def test_failing_on_the_hard_instance_wins_nothing():
    study = study_of(
        *[{"steady": [10], "shy": [11]}] * 6,
        gaps_of({"steady": [90], "shy": [None]}, best=10),
    )
    _, lead, _, test, _ = findings.findings(study, analysis.across_instances(study))
    assert lead.startswith(
        "Over the 6 instances solved by all, "
        "the lowest mean gap to the best known is 0.00%"
    )
    assert "is significant" in test
    assert "p = 0.0312" in test  # 2 / 2**6


def test_convergence_is_the_gap_in_percent_above_a_line_at_the_bound():
    (axes,) = convergence.convergence(STUDY, ["i2"]).axes
    assert {float(line.get_ydata()[-1]) for line in axes.lines} == {25, 0, -20}
    assert list(axes.lines[-1].get_xdata()) == [0, 1]  # right across


def test_the_tables_compile_with_any_name_and_all_of_them_is_on_the_page(tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    names = [
        r"\input{x} 5% & #_^~$",
        "[a]*--b<|>",
        "α-Łódź 張 ħ ≤",
        "prog --flag={seed} " * 6,
        "last",
    ]
    study = with_claims(
        study_of(*[{name: [1000.5 + i, None] for i, name in enumerate(names)}] * 70),
        ("i0", 1),
    )
    (tmp_path / "table.tex").write_text(typeset(comparison(study), "tab:a"), "utf-8")
    (tmp_path / "more.tex").write_text(
        latex.table(study.by_instance()[:60], "More", "tab:b"), "utf-8"
    )
    body = r"\input{table}\input{more}\begin{minipage}{5cm}\ref{tab:a}\end{minipage}"
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs,longtable}}"
        rf"\begin{{document}}{body}\end{{document}}"
    )
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "paper.tex",
    ]
    for _ in range(2):
        ran = subprocess.run(
            command,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=300,
        )
        assert ran.returncode == 0, ran.stdout[-2000:]
    assert "undefined" not in ran.stdout
    text = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "paper.pdf", "-"], text=True
    )
    assert (text.count("1004.5"), text.count("Continued") > 0, "(U+5F35)" in text) == (
        2 * 71 + 2 * 12,
        True,
        True,
    )
