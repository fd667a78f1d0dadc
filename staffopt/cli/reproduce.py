"""The command `reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def reproduce(
    paper: Annotated[
        str,
        typer.Argument(
            metavar="PAPER", help="schiff, klimek, workforce, andreica or zuo."
        ),
    ],
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="For zuo: Solomon's instances."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Fewer and shorter runs: about a minute.")
    ] = False,
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Default: the paper's, if it has any."),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each optimum or bound.")
    ] = None,
    part: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="For zuo: only sweeps, tables or comparison."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Rerun a paper's experiments, and set its figures beside ours and the optimum."""
    from staffopt.core.errors import InputError, unknown
    from staffopt.report import terminal
    from staffopt.validation.reproduce import PAPERS
    from staffopt.validation.reproduce.experiment import Effort

    if paper not in PAPERS:
        raise InputError(unknown("paper", paper, PAPERS))
    if part is not None and paper != "zuo":
        raise InputError(f"--part is for zuo; {paper} runs as a whole")

    run_experiments = PAPERS[paper]
    sections = run_experiments(Effort(quick, runs, time_limit, data, part))
    if as_json:
        documents = [section._asdict() for section in sections]
        print_json({"paper": paper, "sections": documents})
        return
    for section in sections:
        terminal.say(f"{section.title}\n", "bold")
        terminal.show_rows(section.rows)
        terminal.say(f"{section.remark}\n" if section.remark else "", "dim")
