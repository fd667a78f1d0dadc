"""The command `hunt`."""

import json
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json
from staffopt.core.errors import ContradictionError

if TYPE_CHECKING:
    from staffopt.running.result import Result
    from staffopt.validation.gaps import Gaps
    from staffopt.validation.hunt.hunting import Hunt


@command
def hunt(
    problem: options.ProblemName,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the instance here, and not print it.",
        ),
    ] = None,
    like: Annotated[
        str | None,
        typer.Option(metavar="INSTANCE", help="Draw instances that resemble this one."),
    ] = None,
    methods: options.Methods = None,
    commands: options.Commands = None,
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model", metavar="FILE.py:FUNCTION", help="Your own formulation."
        ),
    ] = None,
    tries: Annotated[
        int, typer.Option(metavar="N", min=1, help="The most instances to try.")
    ] = 3000,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For the whole hunt.")
    ] = options.TIME_LIMIT,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Find a small instance on which a method or a model is wrong, and save it with its
    optimum.
    """
    from staffopt.catalog import problem_named
    from staffopt.formats import writing
    from staffopt.formats.files import disk
    from staffopt.report import terminal
    from staffopt.running.solving import Budget
    from staffopt.validation.hunt import hunting

    shared_parameters = options.assignments(parameters)
    hunted_problem = problem_named(problem)
    target = hunting.target(
        hunted_problem,
        methods or [],
        commands or [],
        models or [],
        shared_parameters,
        iterations,
    )
    if output:
        writing.require_instance_path(output)
        if like is not None:
            disk.require_distinct(output, like)
    budget = Budget(time_limit, iterations, seed)

    try:
        outcome = hunting.hunt(hunted_problem, target, budget, tries, like)
    except hunting.HuntContradictionError as error:
        if output is None:
            raise
        writing.write(error.instance, output)
        message = f"{error.cause}. The instance is saved in {output}"
        raise ContradictionError(message) from None
    found = outcome.counterexample
    if found is None:
        disk.still_there(output)
        _report_no_fault(outcome, as_json)
        return

    solution_path = _save(found.gaps.reference, output) if output else None
    if as_json:
        facts = {
            "found": True,
            "tried": outcome.tried,
            "fault": found.fault,
            "seed": found.seed,
        }
        print_json(facts | _counterexample_document(found.gaps, output, solution_path))
        return

    _show_counterexample(found.fault, found.gaps, output, solution_path)
    if output:
        targets = {"--method": methods, "--command": commands, "--model": models}
        if hunted_problem.arguments is not None:
            targets = {"--problem": [problem], **targets}
        replay = _replay_command(output, targets, found.seed, parameters, iterations)
        terminal.say(f"to see it again: {replay}")


def _report_no_fault(outcome: "Hunt", as_json: bool) -> None:
    from staffopt.report import terminal

    tried = outcome.tried
    if as_json:
        remarks = {"notes": outcome.notes, "remarks": outcome.caveats}
        given = {key: texts for key, texts in remarks.items() if texts}
        print_json({"found": False, "tried": tried, **given})
    else:
        terminal.say(f"no fault on {tried:,} instances, which proves nothing of others")
        terminal.show_qualifications(outcome.caveats)


def _save(reference: "Result", output: Path) -> Path | None:
    """Write the instance and any optimum. Return the path of the optimum."""
    from staffopt.formats import writing
    from staffopt.formats.files import disk

    solution_path = output.with_name(f"{output.stem}.solution.json")
    writing.write(reference.instance, output)
    if reference.solution is None:
        disk.still_there(solution_path)
        return None
    writing.write(reference, solution_path)
    return solution_path


def _counterexample_document(
    gaps: "Gaps", output: Path | None, solution_path: Path | None
) -> dict[str, object]:
    return {
        "instance": str(output) if output else None,
        "solution": str(solution_path) if solution_path else None,
        "content": gaps.reference.instance.to_dict(),
        **gaps.to_dict(),
    }


def _show_counterexample(
    fault: str, gaps: "Gaps", output: Path | None, solution_path: Path | None
) -> None:
    """Print the fault, and either the instance or where the instance is saved."""
    from staffopt.report import lessons, terminal

    terminal.show_gaps(gaps)
    lessons.show_judgements(gaps.models)
    if output is None:
        content = json.dumps(gaps.reference.instance.to_dict(), ensure_ascii=False)
        terminal.say(f"\n{fault}: on this instance, which -o FILE saves\n{content}")
    elif solution_path is None:
        terminal.say(f"\n{fault}: saved {output}")
    else:
        terminal.say(f"\n{fault}: saved {output}, and its optimum in {solution_path}")


def _replay_command(
    instance: Path,
    targets: Mapping[str, list[str] | None],
    seed: int,
    parameters: list[str] | None,
    iterations: int | None,
) -> str:
    """Return the `gap` command that shows the fault again.

    `targets` has the values of each option that can name the problem or the target.
    """
    words = ["staffopt", "gap", str(instance)]
    for option, values in targets.items():
        if values:
            words += [option, values[0]]
    words += ["--seed", str(seed)]
    for assignment in parameters or ():
        words += ["--set", assignment]
    if iterations is not None:
        words += ["--iterations", str(iterations)]
    return shlex.join(words)
