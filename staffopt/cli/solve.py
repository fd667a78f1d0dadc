from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import NO_SOLUTION, command, print_json


@command
def solve(
    source: options.Source,
    reading: dict[str, Any],
    method: Annotated[
        str,
        typer.Option(
            "--method", "-m", metavar="M", help="A name, or file.py:function."
        ),
    ] = "exact",
    start: Annotated[
        Path | None,
        typer.Option(metavar="SOLUTION", help="Begin from this valid solution."),
    ] = None,
    time_limit: options.TimeLimit = 60.0,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the solution."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the solution: .png, .svg or .pdf."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Solve an instance. Ctrl-C stops early, and keeps the best solution and bound."""
    from staffopt.catalog import problem_of
    from staffopt.formats import writing
    from staffopt.formats.files import disk
    from staffopt.formats.reading import read
    from staffopt.report import plots, terminal
    from staffopt.running.solving import Budget, checked_start
    from staffopt.running.stated_costs import load_solution
    from staffopt.validation.compared_methods import compared_methods
    from staffopt.validation.gaps import warn_of_invalid_steps

    instance = read(source, **reading)
    if output:
        writing.require_solution_path(instance, output)
    if plot:
        disk.require_writable(plot, plots.SUFFIXES)
    (entrant,) = compared_methods(
        [problem_of(instance)],
        method,
        options.assignments(parameters),
        iterations=iterations,
    )
    given = None
    if start is not None:
        given = checked_start(
            instance,
            str(start),
            load_solution(instance, start, reading["encoding"], reading["decimal"]),
        )
    result = entrant.run(instance, Budget(time_limit, iterations, seed), start=given)
    warn_of_invalid_steps([result])
    for path, save in ((output, writing.write), (plot, plots.plot)):
        if result.solution is None:
            disk.still_there(path)
        elif path:
            save(result, path)
    if as_json:
        print_json(result.to_dict())
    else:
        terminal.show_result(result)
    if result.solution is None:
        raise typer.Exit(NO_SOLUTION)
