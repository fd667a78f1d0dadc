"""The command `template`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json
from staffopt.core.errors import InputError

# The text is examples/cover.py, which pyproject.toml copies into a wheel.
IN_A_WHEEL = Path(__file__).with_name("template.txt")
IN_A_CHECKOUT = Path(__file__).parents[2] / "examples" / "cover.py"


@command
def template(
    output: Annotated[
        Path, typer.Argument(metavar="FILE.py", help="The new file to write.")
    ],
    as_json: options.Json = False,
) -> None:
    """Write a small problem with its model and a heuristic, to change into your own."""
    from staffopt.formats.files import disk
    from staffopt.report import terminal

    if output.suffix != ".py":
        raise InputError(f"{output}: the name must end in .py")
    if output.exists() or output.is_symlink():
        raise InputError(f"{output}: it exists already; choose another name")
    source = IN_A_WHEEL if IN_A_WHEEL.exists() else IN_A_CHECKOUT
    disk.write_bytes(output, disk.read_raw(source))

    commands = _next_commands(output)
    if as_json:
        print_json({"output": str(output), "commands": commands})
        return
    terminal.say(f"wrote {output}. To draw an instance and measure the heuristic, run:")
    for line in commands:
        print(f"  {line}")


def _next_commands(output: Path) -> list[str]:
    """Return commands that lead to a table of gaps, and that overwrite no file."""
    instance = output.with_suffix(".json")
    number = 1
    while instance.exists():
        number += 1
        instance = output.with_name(f"{output.stem}-{number}.json")
    problem = shlex.quote(str(output))
    instance_file = shlex.quote(str(instance))
    return [
        f"staffopt generate {problem} -o {instance_file}",
        f"staffopt gap {instance_file} --problem {problem} --method greedy",
    ]
