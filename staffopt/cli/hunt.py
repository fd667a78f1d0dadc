from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def hunt(
    problem: options.ProblemName,
    output: options.Output,
    like: Annotated[str | None, typer.Option(metavar="INSTANCE", help="Draw just what this instance uses.")] = None,
    methods: options.Methods = None,
    commands: options.Commands = None,
    tries: Annotated[int, typer.Option(metavar="N", min=1, help="The most instances to try.")] = 3000,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For the whole hunt.")] = 60.0,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Find a small instance on which a method is invalid or not optimal, and save it with its optimum."""
    import shlex

    from staffopt.catalog import problem_named
    from staffopt.core.errors import InputError
    from staffopt.formats import writing
    from staffopt.formats.reading import read
    from staffopt.report import terminal
    from staffopt.running.solving import Budget
    from staffopt.validation import hunting
    from staffopt.validation.contenders import contenders

    entrants = contenders([problem_named(problem)], methods or [], options.assignments(parameters), commands or [])
    if len(entrants) != 1:
        raise InputError("hunt takes one --method or one --command")
    writing.require_instance_path(output)
    found = hunting.hunt(
        problem_named(problem),
        entrants[0],
        Budget(time_limit, iterations, seed),
        tries,
        None if like is None else read(like),
    )
    facts = {"found": found.catch is not None, "tried": found.tried}
    if found.catch is None:
        if as_json:
            print_json(facts)
        else:
            terminal.say(f"no fault on {found.tried:,} instances, which proves nothing of others")
        return
    (entry,), solution = found.catch.entries, output.with_name(f"{output.stem}.solution.json")
    writing.write(found.catch.reference.instance, output)
    writing.write(found.catch.reference, solution)
    its_seed = hunting.seed_of(entry)
    if as_json:
        print_json(
            facts
            | {"fault": hunting.fault(entry), "seed": its_seed, "instance": str(output), "solution": str(solution)}
            | found.catch.to_dict()
        )
        return
    terminal.show_gaps(found.catch)
    terminal.say(f"\n{hunting.fault(entry)}: saved {output}, and its optimum in {solution}")
    again = ["staffopt", "gap", str(output), "--command" if commands else "--method", entry.method]
    again += ["--seed", str(its_seed), *(word for item in parameters or () for word in ("--set", item))]
    if iterations is not None:
        again += ["--iterations", str(iterations)]
    terminal.say(f"to see it again: {shlex.join(again)}")
