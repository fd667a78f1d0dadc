"""The command line: one thin file a command. Each imports its machinery only when it runs."""

from typing import Annotated

import typer

from staffopt import __version__
from staffopt.cli import (
    certify,
    check,
    convert,
    explain,
    export,
    gap,
    generate,
    hunt,
    icra,
    inspection,
    listing,
    reproduce,
    rotate,
    solve,
    study,
    verify,
)
from staffopt.cli.frame import Command

app = typer.Typer(
    help="Exact baselines for staff planning: proven optima, valid bounds and heuristic gaps.",
    epilog="Try: staffopt gap example:workforce --method aco\n\n"
    "Exit codes: 0 done, 1 no valid solution, 2 bad input, 3 contradiction.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for entry in (
    solve.solve,
    check.check,
    inspection.inspect,
    gap.gap,
    study.study,
    hunt.hunt,
    certify.certify,
    verify.verify,
    generate.generate,
    convert.convert,
    rotate.rotate,
    icra.icra,
    explain.explain,
    export.export,
    reproduce.reproduce,
):
    app.command(cls=Command)(entry)
app.command("list", cls=Command)(listing.listing)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"staffopt {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Print the version.",
        ),
    ] = False,
) -> None:
    """The options that come before any command."""


def main() -> None:
    app(prog_name="staffopt")
