from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def export(
    source: options.Source,
    reading: dict[str, Any],
    output: options.Output,
    method: Annotated[str | None, typer.Option("--method", "-m", metavar="M", help="Default: the tightest.")] = None,
    as_json: options.Json = False,
) -> None:
    """Write an instance's model as .lp or .mps, for any other solver."""
    from staffopt.formats.reading import read
    from staffopt.report import terminal
    from staffopt.teaching import exporting

    matrix = exporting.export(read(source, **reading), output, method)
    if as_json:
        print_json({"output": str(output), "rows": len(matrix.rows), "columns": len(matrix.columns)})
    else:
        terminal.say(f"wrote {output}: {len(matrix.rows):,} rows, {len(matrix.columns):,} columns")
