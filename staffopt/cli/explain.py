import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json

if TYPE_CHECKING:
    from staffopt.instances.base import Instance
    from staffopt.report.documents import Block
    from staffopt.running.solving import Budget
    from staffopt.teaching.inside import Model
    from staffopt.validation.own_models import OwnModel

MOST_NODES = 1000
Lesson = tuple[dict[str, Any], "list[Block]"]  # as JSON, and as print


@command
def explain(
    subject: Annotated[str, typer.Argument(metavar="PROBLEM|INSTANCE", help="A problem's name, or an instance.")],
    reading: dict[str, Any],
    method: Annotated[
        str | None,
        typer.Option(
            "--method", "-m", metavar="M", help="A formulation; or for their steps, hungarian or routing's exact."
        ),
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="FILE.py:FUNCTION", help="Your own formulation, to judge. Repeatable."),
    ] = None,
    drop: Annotated[
        list[str] | None, typer.Option(metavar="CONSTRAINT", help="Solve without this family. Repeatable.")
    ] = None,
    relaxation: Annotated[
        bool, typer.Option("--relaxation", help="Show the LP's fractional solution and dual prices.")
    ] = False,
    plot: Annotated[Path | None, typer.Option(metavar="PICTURE", help="Draw that relaxation.")] = None,
    tree: Annotated[
        Path | None, typer.Option(metavar="PICTURE", help="Draw the branch-and-bound trees: .png, .svg or .pdf.")
    ] = None,
    nodes: Annotated[int, typer.Option(metavar="N", min=1, help="The most nodes of a tree.")] = MOST_NODES,
    style: Annotated[str, typer.Option("--format", metavar="F", help="text, markdown or latex.")] = "text",
    time_limit: options.TimeLimit = 60.0,
    as_json: options.Json = False,
) -> None:
    """Print a problem's formulation; or on an instance, compare formulations and look inside a solve."""
    from staffopt.catalog import PROBLEMS, problem_of
    from staffopt.core.errors import InputError, nearest, unknown
    from staffopt.core.notes import note
    from staffopt.core.run import catching_interrupts
    from staffopt.formats import files
    from staffopt.formats.reading import read
    from staffopt.report import documents, formulations, lessons, plots, terminal
    from staffopt.running.solving import Budget, run_method
    from staffopt.teaching import explaining
    from staffopt.validation.own_models import own_models

    styles = {"text": formulations.as_text, "markdown": formulations.as_markdown, "latex": formulations.as_latex}
    if style not in styles:
        raise InputError(f"--format: {unknown('format', style, styles)}")
    if subject not in PROBLEMS and subject.isalpha() and nearest(subject, PROBLEMS) and not os.path.exists(subject):
        raise InputError(unknown("problem", subject, PROBLEMS))
    for picture in filter(None, (plot, tree)):
        files.require_writable(picture, plots.SUFFIXES)
    if plot and plot == tree:
        raise InputError(f"{plot}: --plot and --tree each need a file of their own")
    if nodes != MOST_NODES and not tree:
        note("--nodes has no effect without --tree")
    instance = read(f"example:{subject}" if subject in PROBLEMS else subject, **reading)
    problem, budget, own = problem_of(instance), Budget(time_limit), own_models(models or [])
    dropped = [family.strip() for families in drop or () for family in families.split(",")]
    looks_inside = bool(relaxation or plot or tree)
    is_plain = not (own or dropped or looks_inside)
    shows_steps = is_plain and method is not None and problem.method(method).shows_steps
    if subject in PROBLEMS and is_plain and (not shows_steps or problem.exact_model):
        name, notes = explaining.notes(problem, method)
        if as_json:
            print_json({"problem": subject, "method": name, "notes": [vars(each) for each in notes]})
        else:
            terminal.say(styles[style](f"{subject}, {name}", notes))
        return

    parts: list[Lesson] = []
    with catching_interrupts():
        if method and shows_steps:
            result = run_method(instance, method, budget, {"steps": True})
            parts.append((result.to_dict(), [*lessons.steps(result)]))
        elif dropped and not looks_inside:
            found = explaining.drop(instance, dropped, budget, method)
            parts.append((found, [*lessons.dropped(found)]))
        elif not looks_inside:
            rows = explaining.compare(instance, budget, problem.formulation(method).name if own else method)
            parts.append(({"formulations": rows}, [] if own else [*lessons.comparison(rows)]))
        if own:
            parts.append(_judgements(instance, own, budget, method))
        if relaxation or plot:
            chosen = _models(instance, [problem.formulation(method).name], dropped, own, budget)
            parts.append(_relaxations(instance, chosen, budget, plot))
        if tree:
            names = [method] if method else [name for name in problem.formulations if name.startswith("milp:")]
            parts.append(_trees(instance, _models(instance, names, dropped, own, budget), budget, nodes, tree))
    if as_json:
        print_json({"problem": problem.name} | {key: value for facts, _ in parts for key, value in facts.items()})
    else:
        title = documents.Line(terminal.title_of(instance), "bold")
        documents.show([title, *(block for _, blocks in parts for block in blocks)], style)


def _judgements(instance: "Instance", own: "list[OwnModel]", budget: "Budget", method: str | None) -> Lesson:
    from staffopt.report import lessons
    from staffopt.running.solving import run_method
    from staffopt.validation.own_models import judge

    found = judge(own, run_method(instance, "exact", budget), budget, method)
    return {"models": [each.to_dict() for each in found]}, [*lessons.judgements(found)]


def _models(
    instance: "Instance", methods: list[str], dropped: list[str], own: "list[OwnModel]", budget: "Budget"
) -> "list[Model]":
    from staffopt.teaching.inside import Model, our_models
    from staffopt.validation.own_models import matrices

    theirs = (Model(name, matrix, {}) for name, matrix in matrices(own, instance, budget))
    return [*our_models(instance, methods, dropped, budget), *theirs]


def _relaxations(instance: "Instance", models: "list[Model]", budget: "Budget", picture: Path | None) -> Lesson:
    from staffopt.report import documents, lessons
    from staffopt.teaching import inside

    found = [inside.relaxation(model, budget) for model in models]
    blocks = [block for each in found for block in lessons.relaxation(each)]
    if picture:
        from staffopt.report.plots.relaxations import plot_relaxations

        plot_relaxations(instance, found, picture)
        blocks.append(documents.Line(f"wrote {picture}"))
    return {"relaxations": found}, blocks


def _trees(instance: "Instance", models: "list[Model]", budget: "Budget", most_nodes: int, picture: Path) -> Lesson:
    from staffopt.report import lessons
    from staffopt.report.plots.trees import plot_trees
    from staffopt.teaching import inside

    found = [inside.tree(model, budget, most_nodes) for model in models]
    plot_trees(instance, found, picture)
    return {"trees": found}, [*lessons.trees(found, str(picture))]
