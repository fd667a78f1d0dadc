"""The command line, built with Typer, with one thin file for each command.

A command declares its options, calls the layers below, and prints through `report/`.
It imports those layers only when it runs, so that `--help` and other commands start
quickly. Its docstring is its help text.

`options.py` has the options that commands share. `frame.py` has the decorator
`command`, which adds the reading options, progress, error messages and exit codes.
`command_line.py` keeps the words as typed, so that an error can advise a whole command.
"""

from collections.abc import Callable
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
    template,
    verify,
)
from staffopt.cli.command_line import RecordingCommand

app = typer.Typer(
    help=(
        "Exact baselines for staff planning: "
        "proven optima, valid bounds and heuristic gaps."
    ),
    epilog=(
        "Try: staffopt gap example:workforce --method aco\n\n"
        "Exit codes: 0 done, 1 no valid solution, 2 bad input, 3 contradiction."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _register(function: Callable[..., None], name: str | None = None) -> None:
    """Add a command, whose help is its docstring on one line."""
    # In the list of commands, Typer would keep the docstring's own line breaks.
    help_text = " ".join((function.__doc__ or "").split())
    app.command(name, cls=RecordingCommand, help=help_text)(function)


for function in (
    solve.solve,
    check.check,
    inspection.inspect,
    gap.gap,
    study.study,
    hunt.hunt,
    certify.certify,
    verify.verify,
    template.template,
    generate.generate,
    convert.convert,
    rotate.rotate,
    icra.icra,
    explain.explain,
    export.export,
    reproduce.reproduce,
):
    _register(function)
_register(listing.listing, "list")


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
    """Run the command that the process was started with."""
    app(prog_name="staffopt")
