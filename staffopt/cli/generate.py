"""The command `generate`."""

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def generate(
    problem: options.ProblemName,
    output: options.Output,
    seed: options.Seed = 0,
    parameters: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Draw a random instance. The generators are ours, not the papers' own
    instances.
    """
    from staffopt.formats.writing import write
    from staffopt.report import terminal
    from staffopt.running.solving import run_generator

    instance = run_generator(problem, seed, options.assignments(parameters))
    write(instance, output)
    if as_json:
        print_json({"problem": instance.problem, "seed": seed, "output": str(output)})
    else:
        terminal.say(f"wrote {output}: {instance.problem}, {instance.size}")
