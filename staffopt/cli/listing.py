"""The command `list`."""

from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def listing(
    problem: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM]", help="Show its parameters too.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the problems, methods and examples; for one problem, also its tables and
    parameters.
    """
    from staffopt.report import inventory

    if problem is None:
        document = inventory.overview()
        show = inventory.show_overview
    else:
        document = inventory.description_of(problem)
        show = inventory.show_description
    if as_json:
        print_json(document)
    else:
        show(document)
