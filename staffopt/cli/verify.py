from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import NO_SOLUTION, command, print_json


@command
def verify(
    source: options.Source,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="A .vipr file from `certify`.")
    ],
    reading: dict[str, Any],
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Then it is not verified.")
    ] = 600.0,
    as_json: options.Json = False,
) -> None:
    """Check a certificate against its instance, in exact arithmetic and without a solver. Exits 1 if it fails."""
    from staffopt.certificates.vipr.verification import verifying
    from staffopt.formats.reading import read
    from staffopt.report import proofs
    from staffopt.running.solving import Budget

    instance = read(source, **reading)
    found = verifying.verify(instance, certificate, Budget(time_limit).time_limit)
    if as_json:
        print_json(found.to_dict())
    else:
        proofs.show_verification(instance, found)
    if not found.verified:
        raise typer.Exit(NO_SOLUTION)
