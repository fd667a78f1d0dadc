from typing import Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import BAD_INPUT, command, command_with, print_json


@command
def inspect(
    source: options.Source, reading: dict[str, Any], as_json: options.Json = False
) -> None:
    """Show how each sheet, column and setting is read, and what is in the way."""
    from staffopt.report import terminal
    from staffopt.report.inspection import inspection_of

    found = inspection_of(source, reading)
    line = command_with(found.fixes) if found.fixes else None
    if as_json:
        print_json(found.to_dict() | {"command": line})
    else:
        terminal.say(found.title, "bold")
        for caption, rows in found.sections():
            terminal.say(f"\n{caption}", "bold")
            terminal.show_table(rows)
        if findings := found.findings():
            terminal.say("\n" + "\n".join(findings))
        if line:
            terminal.say(f"\nThe reading above is that of:\n  {line}")
    if not found.readable:
        raise typer.Exit(BAD_INPUT)
