"""The command `explain`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json
from staffopt.core.errors import InputError, nearest, unknown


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
    ] = 1000,
    style: Annotated[
        str, typer.Option("--format", metavar="F", help="text, markdown or latex.")
    ] = "text",
    time_limit: options.TimeLimit = 60.0,
    as_json: options.Json = False,
) -> None:
    """Print a problem's formulation; or on an instance, compare formulations and look
    inside a solve.
    """
    from staffopt.catalog import PROBLEMS
    from staffopt.formats.reading import read
    from staffopt.report import documents, explanation
    from staffopt.running.solving import Budget

    documents.require_format(style, "--format")
    _refuse_misspelt_problem(subject)
    explained = explanation.explain(
        PROBLEMS.get(subject) or read(subject, **reading),
        method=method,
        models=models or (),
        drop=drop or (),
        relaxation=relaxation,
        plot=plot,
        tree=tree,
        nodes=nodes,
        budget=Budget(time_limit),
        reading=reading,
    )
    if as_json:
        print_json(explained.to_dict())
    else:
        explanation.show(explained, style)


def _refuse_misspelt_problem(subject: str) -> None:
    """Suggest a problem's name, where a word that is no file comes close to one."""
    from staffopt.catalog import PROBLEMS

    if subject in PROBLEMS or not subject.isalpha() or os.path.exists(subject):
        return
    if nearest(subject, PROBLEMS):
        raise InputError(unknown("problem", subject, PROBLEMS))
