import os
from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json

MOST_NODES = 1000


@command
def explain(
    subject: Annotated[
        str,
        typer.Argument(
            metavar="PROBLEM|INSTANCE", help="A problem's name, or an instance."
        ),
    ],
    reading: dict[str, Any],
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            "-m",
            metavar="M",
            help="A formulation; or for their steps, hungarian or routing's exact.",
        ),
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="FILE.py:FUNCTION",
            help="Your own formulation, to judge. Repeatable.",
        ),
    ] = None,
    drop: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CONSTRAINT", help="Solve without this family. Repeatable."
        ),
    ] = None,
    relaxation: Annotated[
        bool,
        typer.Option(
            "--relaxation", help="Show the LP's fractional solution and dual prices."
        ),
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="PICTURE", help="Draw that relaxation.")
    ] = None,
    tree: Annotated[
        Path | None,
        typer.Option(
            metavar="PICTURE",
            help="Draw the branch-and-bound trees: .png, .svg or .pdf.",
        ),
    ] = None,
    nodes: Annotated[
        int, typer.Option(metavar="N", min=1, help="The most nodes of a tree.")
    ] = MOST_NODES,
    style: Annotated[
        str, typer.Option("--format", metavar="F", help="text, markdown or latex.")
    ] = "text",
    time_limit: options.TimeLimit = 60.0,
    as_json: options.Json = False,
) -> None:
    """Print a problem's formulation; or on an instance, compare formulations and look inside a solve."""
    from staffopt.catalog import PROBLEMS, problem_of
    from staffopt.core.errors import InputError, nearest, unknown
    from staffopt.core.notes import note
    from staffopt.core.run import catching_interrupts
    from staffopt.formats.files import disk
    from staffopt.formats.reading import read
    from staffopt.report import documents, formulations, plots, terminal
    from staffopt.report.explanation import Explanation
    from staffopt.running.solving import Budget
    from staffopt.teaching import explaining
    from staffopt.validation.user_code.user_models import user_models

    styles = {
        "text": formulations.as_text,
        "markdown": formulations.as_markdown,
        "latex": formulations.as_latex,
    }
    if style not in styles:
        raise InputError(f"--format: {unknown('format', style, styles)}")
    if (
        subject not in PROBLEMS
        and subject.isalpha()
        and nearest(subject, PROBLEMS)
        and not os.path.exists(subject)
    ):
        raise InputError(unknown("problem", subject, PROBLEMS))
    for picture in filter(None, (plot, tree)):
        disk.require_writable(picture, plots.SUFFIXES)
    if plot and plot == tree:
        raise InputError(f"{plot}: --plot and --tree each need a file of their own")
    if nodes != MOST_NODES and not tree:
        note("--nodes has no effect without --tree")
    instance = read(f"example:{subject}" if subject in PROBLEMS else subject, **reading)
    problem, budget, own = (
        problem_of(instance),
        Budget(time_limit),
        user_models(models or []),
    )
    dropped = [
        family.strip() for families in drop or () for family in families.split(",")
    ]
    looks_inside = bool(relaxation or plot or tree)
    is_plain = not (own or dropped or looks_inside)
    shows_steps = is_plain and method is not None and problem.method(method).shows_steps
    if subject in PROBLEMS and is_plain and (not shows_steps or problem.exact_model):
        name, notes = explaining.notes(problem, method)
        if as_json:
            print_json(
                {
                    "problem": subject,
                    "method": name,
                    "notes": [vars(each) for each in notes],
                }
            )
        else:
            terminal.say(styles[style](f"{subject}, {name}", notes))
        return

    explanation = Explanation(instance, budget, method, dropped, own)
    with catching_interrupts():
        if method and shows_steps:
            explanation.add_steps(method)
        elif dropped and not looks_inside:
            explanation.add_dropped()
        elif not looks_inside and (
            as_json or not own
        ):  # in print, ours stands in the table of the user's models
            explanation.add_comparison()
        if own:
            explanation.add_judgements()
        if relaxation or plot:
            explanation.add_relaxations(plot)
        if tree:
            explanation.add_trees(tree, nodes)
    if as_json:
        print_json(explanation.facts)
    else:
        documents.show(explanation.blocks, style)
