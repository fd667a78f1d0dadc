"""The command `check`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import NO_SOLUTION, command, print_json


@command
def check(
    source: options.Source,
    solution: Annotated[
        Path,
        typer.Argument(metavar="SOLUTION", help="A CSV, JSON, .xlsx or .sol file."),
    ],
    reading: options.Reading,
    as_json: options.Json = False,
) -> None:
    """Say whether a solution is valid, what it costs, and every rule that it breaks."""
    from staffopt.formats.reading import read
    from staffopt.report import terminal
    from staffopt.running.result import run_checker
    from staffopt.running.stated_costs import load_solution

    instance = read(source, **reading)
    loaded = load_solution(instance, solution, reading["encoding"], reading["decimal"])
    verdict = run_checker(instance, loaded)
    if as_json:
        print_json(verdict.to_dict() | instance.conventions)
    else:
        terminal.show_verdict(instance, verdict)
    if not verdict.feasible:
        raise typer.Exit(NO_SOLUTION)
