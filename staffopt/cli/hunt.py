from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json

if TYPE_CHECKING:
    from staffopt.running.result import Result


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
        typer.Option(metavar="INSTANCE", help="Draw just what this instance uses."),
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
    ] = 60.0,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Find a small instance on which a method or a model is wrong, and save it with its optimum."""
    import json
    import shlex

    from staffopt.catalog import problem_named
    from staffopt.formats import writing
    from staffopt.formats.files import disk
    from staffopt.formats.reading import read
    from staffopt.report import lessons, terminal
    from staffopt.running.solving import Budget
    from staffopt.validation.hunt import hunting

    shared = options.assignments(parameters)
    target = hunting.target(
        problem_named(problem),
        methods or [],
        commands or [],
        models or [],
        shared,
        iterations,
    )
    if output:
        writing.require_instance_path(output)
        if like is not None:
            disk.require_distinct(output, like)
    budget = Budget(time_limit, iterations, seed)
    tried, catch = hunting.hunt(
        problem_named(problem),
        target,
        budget,
        tries,
        None if like is None else read(like),
    )
    facts = {"found": catch is not None, "tried": tried}
    if catch is None:
        if output:
            disk.still_there(output)
        if as_json:
            print_json(facts)
        else:
            terminal.say(
                f"no fault on {tried:,} instances, which proves nothing of others"
            )
            terminal.show_qualifications()
        return
    content = catch.gaps.reference.instance.to_dict()
    solution = output and _saved(catch.gaps.reference, output)
    if as_json:
        saved = {
            "instance": output and str(output),
            "solution": solution and str(solution),
            "content": content,
        }
        print_json(
            facts
            | {"fault": catch.fault, "seed": catch.seed}
            | saved
            | catch.gaps.to_dict()
        )
        return
    terminal.show_gaps(catch.gaps)
    lessons.show_judgements(catch.gaps.models)
    if not output:
        terminal.say(
            f"\n{catch.fault}: on this instance, which -o FILE saves\n{json.dumps(content, ensure_ascii=False)}"
        )
        return
    terminal.say(
        f"\n{catch.fault}: saved {output}"
        + (f", and its optimum in {solution}" if solution else "")
    )
    given = {"--method": methods, "--command": commands, "--model": models}
    option, text = next((option, texts[0]) for option, texts in given.items() if texts)
    again = ["staffopt", "gap", str(output), option, text, "--seed", str(catch.seed)]
    again += [word for item in parameters or () for word in ("--set", item)]
    if iterations is not None:
        again += ["--iterations", str(iterations)]
    terminal.say(f"to see it again: {shlex.join(again)}")


def _saved(reference: "Result", output: Path) -> Path | None:
    """Write the instance, and beside it the optimum if there is one. Gives the latter's path."""
    from staffopt.formats import writing
    from staffopt.formats.files import disk

    beside = output.with_name(f"{output.stem}.solution.json")
    writing.write(reference.instance, output)
    if reference.solution is None:
        disk.still_there(beside)
        return None
    writing.write(reference, beside)
    return beside
