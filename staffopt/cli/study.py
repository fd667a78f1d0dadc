"""The command `study`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def study(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="INSTANCE...", help="Files, folders or example:NAME."),
    ],
    reading: options.Reading,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="For the results and the report."
        ),
    ],
    methods: options.Methods = None,
    commands: options.Commands = None,
    solutions: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL=FOLDER",
            help="Solutions to judge, named as R101.sol or R101_1.sol. Repeatable.",
        ),
    ] = None,
    values: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="TABLE", help="Bare values to audit, such as a paper's. Repeatable."
        ),
    ] = None,
    references: Annotated[
        list[Path] | None,
        typer.Option(
            "--reference",
            metavar="RESULT|FOLDER",
            help="Saved results, or a study, in place of new proofs. Repeatable.",
        ),
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(
            metavar="REGEX",
            help="Give means by this part of the names, such as '^[A-Z]+\\d'.",
        ),
    ] = None,
    runs: Annotated[
        int, typer.Option(metavar="N", help="Seeds for each method on each instance.")
    ] = 10,
    jobs: Annotated[int, typer.Option(metavar="N", help="Local processes.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    time_limit: options.TimeLimit = options.TIME_LIMIT,
    proof_time_limit: options.ProofTimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Run methods under many seeds, judge saved solutions and values, and write a
    report. The same command resumes.
    """
    from staffopt.catalog import problem_of
    from staffopt.core.errors import notices
    from staffopt.formats.reading import read
    from staffopt.formats.tables.tabular import Dialect
    from staffopt.report.study import write_report
    from staffopt.report.study.summary import show_study
    from staffopt.running.solving import Budget
    from staffopt.validation.compared_methods import compared_methods
    from staffopt.validation.study.planning import plan_study
    from staffopt.validation.study.running import run_study

    instances = [read(source, **reading) for source in sources]
    problems = [problem_of(instance) for instance in instances]
    shared_parameters = options.assignments(parameters)
    compared = compared_methods(
        problems, methods or [], shared_parameters, commands or [], iterations
    )
    budget = Budget(time_limit, iterations, seed, proof_time_limit)
    dialect = Dialect(reading["encoding"], reading["decimal"])
    plan = plan_study(
        instances,
        compared,
        budget,
        runs,
        references or (),
        solutions or (),
        values or (),
        group,
        dialect,
    )

    try:
        finished = run_study(plan, output, jobs, scheduler)
    except KeyboardInterrupt:
        notices.warning(
            f"the runs so far are saved in {output}; the same command resumes"
        )
        raise
    write_report(finished)
    if as_json:
        print_json(finished.to_dict())
    else:
        show_study(finished)
