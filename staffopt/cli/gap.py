"""The command `gap`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def gap(
    source: options.Source,
    reading: options.Reading,
    methods: options.Methods = None,
    commands: options.Commands = None,
    solutions: Annotated[
        list[Path] | None,
        typer.Option(
            "--solution", metavar="FILE", help="A solution to judge. Repeatable."
        ),
    ] = None,
    models: options.Models = None,
    cross_check: Annotated[
        bool,
        typer.Option(
            "--cross-check",
            help="Have the other models, brute force and SCIP confirm the optimum.",
        ),
    ] = False,
    references: Annotated[
        list[Path] | None,
        typer.Option(
            "--reference",
            metavar="RESULT",
            help="What `solve -o FILE.json` saved, in place of a new proof.",
        ),
    ] = None,
    time_limit: options.TimeLimit = options.TIME_LIMIT,
    proof_time_limit: options.ProofTimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Measure methods and solutions against the optimum, or against a bound."""
    from staffopt.catalog import problem_of
    from staffopt.formats.reading import read
    from staffopt.report import lessons, terminal
    from staffopt.running.solving import Budget
    from staffopt.running.stated_costs import load_solution
    from staffopt.validation.compared_methods import compared_methods
    from staffopt.validation.gaps import measure
    from staffopt.validation.references.saved import SavedResult
    from staffopt.validation.user_code.user_models import user_models

    instance = read(source, **reading)
    shared_parameters = options.assignments(parameters)
    compared = compared_methods(
        [problem_of(instance)],
        methods or [],
        shared_parameters,
        commands or [],
        iterations,
    )
    given = []
    for path in solutions or ():
        loaded = load_solution(instance, path, reading["encoding"], reading["decimal"])
        given.append((str(path), loaded))
    saved = [SavedResult.of(path).result_for(instance) for path in references or ()]
    budget = Budget(time_limit, iterations, seed, proof_time_limit)
    own_models = user_models(models or [])

    gaps = measure(instance, compared, given, budget, cross_check, saved, own_models)
    if as_json:
        print_json(gaps.to_dict())
    else:
        terminal.show_gaps(gaps)
        lessons.show_judgements(gaps.models)
