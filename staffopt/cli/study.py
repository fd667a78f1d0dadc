from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def study(
    sources: Annotated[list[str], typer.Argument(metavar="INSTANCE...", help="Files, folders or example:NAME.")],
    reading: dict[str, Any],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the results and the report.")],
    methods: options.Methods = None,
    commands: options.Commands = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Seeds for each method on each instance.")] = 10,
    jobs: Annotated[int, typer.Option(metavar="N", help="Local processes.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    time_limit: options.TimeLimit = 60.0,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Run methods on instances under many seeds, and write a report. The same command resumes."""
    from staffopt.catalog import problem_of
    from staffopt.core.errors import notices
    from staffopt.formats.reading import read
    from staffopt.report import terminal
    from staffopt.report.study import REPORT, write_report
    from staffopt.running.solving import Budget
    from staffopt.validation.contenders import contenders
    from staffopt.validation.study.running import run_study

    instances = [read(source, **reading) for source in sources]
    entrants = contenders(
        list(map(problem_of, instances)), methods or [], options.assignments(parameters), commands or []
    )
    try:
        done = run_study(instances, entrants, Budget(time_limit, iterations, seed), output, runs, jobs, scheduler)
    except KeyboardInterrupt:
        notices.warning(f"the runs so far are saved in {output}; the same command resumes")
        raise
    write_report(done)
    if as_json:
        print_json(done.to_dict())
    else:
        terminal.show_rows(done.by_method())
        terminal.say(f"\nreport: {output / REPORT}")
