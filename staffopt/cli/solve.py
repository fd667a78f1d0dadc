"""The command `solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import NO_SOLUTION, command, print_json

if TYPE_CHECKING:
    from staffopt.running.result import Result


@command
def solve(
    source: options.Source,
    reading: options.Reading,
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
    time_limit: options.TimeLimit = options.TIME_LIMIT,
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
    from staffopt.formats.reading import read
    from staffopt.report import terminal
    from staffopt.report.plots.files import require_picture_path
    from staffopt.running.solving import Budget, checked_start
    from staffopt.running.stated_costs import load_solution
    from staffopt.validation.compared_methods import compared_methods
    from staffopt.validation.gaps import warn_of_invalid_steps

    instance = read(source, **reading)
    if output:
        writing.require_solution_path(instance, output)
    if plot:
        require_picture_path(plot)
    method_parameters = options.assignments(parameters)
    (chosen,) = compared_methods(
        [problem_of(instance)], method, method_parameters, iterations=iterations
    )
    if plot:
        from staffopt.report.plots.drawers import solution_drawer

        solution_drawer(instance)  # A problem without a picture fails before the run.
    initial = None
    if start is not None:
        loaded = load_solution(instance, start, reading["encoding"], reading["decimal"])
        initial = checked_start(instance, str(start), loaded)

    result = chosen.run(instance, Budget(time_limit, iterations, seed), start=initial)
    warn_of_invalid_steps([result])
    _save(result, output, plot)
    if as_json:
        print_json(result.to_dict())
    else:
        terminal.show_result(result)
    if result.solution is None:
        raise typer.Exit(NO_SOLUTION)


def _save(result: "Result", output: Path | None, picture: Path | None) -> None:
    """Write the solution and its picture, or warn of old files if there is none."""
    from staffopt.formats import writing
    from staffopt.formats.files import disk
    from staffopt.report import plots

    if result.solution is None:
        disk.still_there(output)
        disk.still_there(picture)
        return
    if output:
        writing.write(result, output)
    if picture:
        plots.plot(result, picture)
