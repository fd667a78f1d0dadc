"""An Explanation says in Python what the command `explain` prints."""

import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.report import explanation
from staffopt.running.solving import Budget
from tests.support import DESKS, rows


def explain(subject, **options):
    return explanation.explain(subject, budget=Budget(60), **options)


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_the_text_is_what_the_command_prints(cli, format):
    formulation = explain(PROBLEMS["teams"])
    printed = cli("explain", "teams", "--format", format).out
    assert formulation.text(format) + "\n" == printed

    relaxed = explain(PROBLEMS["teams"], relaxation=True)
    printed = cli("explain", "teams", "--relaxation", "--format", format).out
    assert relaxed.text(format) + "\n" == printed


def test_the_document_is_what_the_command_prints_with_its_notes(cli, tmp_path):
    path = tmp_path / "costs.csv"
    path.write_text("worker,post,cost,colour\nAnn,desk,1,red\nBo,gate,2,blue\n")

    instance = staffopt.read(path, problem="assignment")
    explained = explain(instance, relaxation=True, nodes=5)

    options = ["--problem", "assignment", "--relaxation", "--nodes", 5, "--json"]
    printed = cli("explain", path, *options).json
    assert explained.to_dict() == printed
    assert "--nodes has no effect without --tree" in explained.notes
    assert "colour" in explained.ignored[0]
    assert f"ignored: {explained.ignored[0]}" in str(explained)


def test_attributes_are_none_for_sections_that_were_not_asked_for():
    """Ann at the gate and Bo at the desk cost 4 + 2."""
    relaxed = explain(staffopt.read(DESKS), relaxation=True)
    assert relaxed.relaxations[0]["lp_bound"] == 6
    assert (relaxed.trees, relaxed.models, relaxed.objective) == (None, None, None)

    steps = explain(staffopt.read(DESKS), method="hungarian")
    assert (steps.status, steps.objective, steps.relaxations) == ("optimal", 6, None)
    assert steps.details["steps"]


def test_a_name_stays_text_in_a_notebook():
    costs = rows("worker post cost", ("<script>", "<i>desk", 1))
    instance = staffopt.read({"problem": "assignment", "name": "<u>", "costs": costs})
    page = explain(instance, method="hungarian")._repr_html_()
    assert "&lt;script&gt;" in page
    assert not any(tag in page for tag in ("<script>", "<i>", "<u>"))


def test_bad_arguments_are_input_errors(tmp_path):
    with pytest.raises(staffopt.InputError, match="unknown format"):
        explain(PROBLEMS["teams"]).text("html")
    with pytest.raises(staffopt.InputError, match="at least 1"):
        explain(PROBLEMS["teams"], tree=tmp_path / "tree.png", nodes=0)
