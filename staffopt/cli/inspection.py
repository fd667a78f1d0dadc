"""The command `inspect`."""

from typing import TYPE_CHECKING

import typer

from staffopt.cli import command_line, options
from staffopt.cli.frame import BAD_INPUT, command, print_json

if TYPE_CHECKING:
    from staffopt.report.inspection import Inspection


@command
def inspect(
    source: options.Source, reading: options.Reading, as_json: options.Json = False
) -> None:
    """Show how each sheet, column and setting is read, and what is in the way."""
    from staffopt.report.inspection import inspection_of

    inspection = inspection_of(source, reading)
    advised = command_line.with_fixes(inspection.fixes) if inspection.fixes else None
    if as_json:
        print_json(inspection.to_dict() | {"command": advised})
    else:
        _show(inspection, advised)
    if not inspection.readable:
        raise typer.Exit(BAD_INPUT)


def _show(inspection: "Inspection", advised_command: str | None) -> None:
    from staffopt.report import terminal

    terminal.say(inspection.title, "bold")
    for caption, rows in inspection.sections():
        terminal.say(f"\n{caption}", "bold")
        terminal.show_table(rows)
    findings = inspection.findings()
    if findings:
        terminal.say("\n" + "\n".join(findings))
    if advised_command:
        terminal.say(f"\nThe reading above is that of:\n  {advised_command}")
