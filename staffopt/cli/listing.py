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
    """List the problems, methods and examples; for one problem, also its tables and parameters."""
    from staffopt.report import inventory

    contents = (
        inventory.everything() if problem is None else inventory.one_problem(problem)
    )
    if as_json:
        print_json(contents)
    elif problem is None:
        inventory.show_everything(contents)
    else:
        inventory.show_problem(contents)
