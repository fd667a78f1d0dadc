from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import NO_SOLUTION, command, print_json


@command
def solve(
    source: options.Source,
    reading: dict[str, Any],
    method: Annotated[str, typer.Option("--method", "-m", metavar="M", help="A name, or file.py:function.")] = "exact",
    time_limit: options.TimeLimit = 60.0,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the solution.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the solution: .png, .svg or .pdf.")] = None,
    as_json: options.Json = False,
) -> None:
    """Solve an instance. Ctrl-C stops early, and keeps the best solution and bound."""
    from staffopt.catalog import problem_of
    from staffopt.formats import files, writing
    from staffopt.formats.reading import read
    from staffopt.report import plots, terminal
    from staffopt.running.solving import Budget
    from staffopt.validation.contenders import contenders

    instance = read(source, **reading)
    if output:
        writing.require_solution_path(instance, output)
    if plot:
        files.require_writable(plot, plots.SUFFIXES)
    (entrant,) = contenders([problem_of(instance)], method, options.assignments(parameters))
    result = entrant.run(instance, Budget(time_limit, iterations, seed))
    if output and result.solution is not None:
        writing.write(result, output)
    if plot and result.solution is not None:
        plots.plot(result, plot)
    if as_json:
        print_json(result.to_dict())
    else:
        terminal.show_result(result)
    if result.solution is None:
        raise typer.Exit(NO_SOLUTION)
