"""The command `certify`."""

from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def certify(
    source: options.Source,
    reading: options.Reading,
    output: options.Output,
    method: Annotated[
        str | None,
        typer.Option(
            "--method", "-m", metavar="M", help="A formulation. Default: the tightest."
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Then the bound reached is proved.")
    ] = options.TIME_LIMIT,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Write a proof of the optimum, as a .vipr file that anyone can check in exact
    arithmetic.
    """
    from staffopt.core.run import catching_interrupts

    # The imports are inside, so that a Ctrl-C while they load leaves a certificate too.
    with catching_interrupts():
        from staffopt.certificates.vipr.writing import certifying
        from staffopt.formats.reading import read
        from staffopt.report import proofs
        from staffopt.running.solving import Budget

        instance = read(source, **reading)
        budget = Budget(time_limit, seed=seed)
        certification = certifying.certify(instance, output, budget, method)
    if as_json:
        print_json(certification.to_dict())
    else:
        proofs.show_certification(instance, certification)
