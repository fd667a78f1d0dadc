"""The command `verify`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import NO_SOLUTION, command, print_json


@command
def verify(
    source: options.Source,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="A .vipr file from `certify`.")
    ],
    reading: options.Reading,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Then it is not verified.")
    ] = 600.0,
    as_json: options.Json = False,
) -> None:
    """Check a certificate against its instance, in exact arithmetic and without a
    solver. Exits 1 if it fails.
    """
    from staffopt.certificates.vipr.verification import verifying
    from staffopt.formats.reading import read
    from staffopt.report import proofs
    from staffopt.running.solving import Budget

    instance = read(source, **reading)
    budget = Budget(time_limit)  # This refuses a limit that makes no sense.
    verification = verifying.verify(instance, certificate, budget.time_limit)
    if as_json:
        print_json(verification.to_dict())
    else:
        proofs.show_verification(instance, verification)
    if not verification.verified:
        raise typer.Exit(NO_SOLUTION)
