"""The command `export`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def export(
    source: options.Source,
    reading: options.Reading,
    output: options.Output,
    method: Annotated[
        str | None,
        typer.Option("--method", "-m", metavar="M", help="Default: the tightest."),
    ] = None,
    key: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv",
            help="Also write which names the model's indices stand for.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write an instance's model as .lp or .mps, for any other solver."""
    from staffopt.formats.files import disk
    from staffopt.formats.reading import read
    from staffopt.report import terminal
    from staffopt.teaching import exporting

    if key:
        disk.require_distinct(key, source)
    exported = exporting.export(read(source, **reading), output, method, key)
    if as_json:
        print_json(exported.to_dict())
        return
    terminal.say(
        f"wrote {output}: {exported.rows:,} rows, {exported.columns:,} columns"
    )
    if key:
        terminal.say(f"wrote {key}: the names behind their indices")
    terminal.show_qualifications()
