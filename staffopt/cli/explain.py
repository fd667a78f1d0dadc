"""The command `explain`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json
from staffopt.core.errors import InputError, nearest, unknown

DEFAULT_NODES = 1000


@command
def explain(
    reading: options.Reading,
    subject: Annotated[
        str | None,
        typer.Argument(
            metavar="PROBLEM|INSTANCE",
            help="A problem's name, FILE.py:NAME, or an instance.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            "-m",
            metavar="M",
            help="A formulation; or for their steps, hungarian or routing's exact.",
        ),
    ] = None,
    models: options.Models = None,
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
    ] = DEFAULT_NODES,
    output_format: Annotated[
        str, typer.Option("--format", metavar="F", help="text, markdown or latex.")
    ] = "text",
    time_limit: options.TimeLimit = options.TIME_LIMIT,
    as_json: options.Json = False,
) -> None:
    """Print a problem's formulation; or on an instance, compare formulations and look
    inside a solve.
    """
    from staffopt.formats.reading import read
    from staffopt.report import documents, explanation
    from staffopt.running.solving import Budget

    documents.require_format(output_format, "--format")
    if subject is None:
        subject = reading.pop("problem")
    if subject is None:
        raise InputError("explain needs a problem or an instance")
    _refuse_misspelt_problem(subject)
    explained = explanation.explain(
        explanation.problem_in(subject) or read(subject, **reading),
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
        explanation.show(explained, output_format)


def _refuse_misspelt_problem(subject: str) -> None:
    """Suggest a problem's name, where a word that is no file comes close to one."""
    from staffopt.catalog import PROBLEMS

    if subject in PROBLEMS or not subject.isalpha() or os.path.exists(subject):
        return
    if nearest(subject, PROBLEMS):
        raise InputError(unknown("problem", subject, PROBLEMS))
