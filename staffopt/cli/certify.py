from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def certify(
    source: options.Source,
    reading: dict[str, Any],
    output: options.Output,
    method: Annotated[
        str | None,
        typer.Option(
            "--method", "-m", metavar="M", help="A formulation. Default: the tightest."
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Then the bound reached is proved.")
    ] = 60.0,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Write a proof of the optimum, as a .vipr file that anyone can check in exact arithmetic."""
    from staffopt.core.run import catching_interrupts

    with catching_interrupts():  # a Ctrl-C while loading leaves a certificate too
        from staffopt.certificates.vipr.writing import certifying
        from staffopt.formats.reading import read
        from staffopt.report import proofs
        from staffopt.running.solving import Budget

        instance = read(source, **reading)
        done = certifying.certify(
            instance, output, Budget(time_limit, seed=seed), method
        )
    if as_json:
        print_json(done.to_dict())
    else:
        proofs.show_certification(instance, done)
