from pathlib import Path
from typing import Annotated, Any

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def rotate(
    roster: Annotated[Path, typer.Argument(metavar="ROSTER", help="A rotation instance; its history is added to.")],
    reading: dict[str, Any],
    shift: Annotated[str | None, typer.Option(metavar="NAME", help="The shift's name. Default: today's date.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: the operating system's entropy.")] = None,
    present: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Who is in, with commas. Default: the workers table.")
    ] = None,
    absent: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="Who is away today.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Draw, but leave the history as it is.")] = False,
    as_json: options.Json = False,
) -> None:
    """Draw today's roster, optimal and fair, and add it to the history."""
    from staffopt.report import terminal
    from staffopt.running import rotating

    draw = rotating.rotate(roster, reading, shift, seed, present or (), absent or (), record=not dry_run)
    if as_json:
        print_json(draw.to_dict())
        return
    terminal.show_result(draw.result, most=None)
    terminal.say("")
    for post in draw.unfilled:
        terminal.say(f"unfilled: {post['missing']} at {post['post']}: {post['reason']}", "yellow")
    if draw.idle:
        terminal.say(f"without a post: {', '.join(draw.idle)}")
    outcome = f"added to {roster}" if draw.recorded else "not recorded"
    terminal.say(f"shift {draw.shift}, seed {draw.result.seed}: {outcome}")
