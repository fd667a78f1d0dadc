"""The command `rotate`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staffopt.cli import options
from staffopt.cli.frame import command, print_json
from staffopt.core.errors import InputError, listed

if TYPE_CHECKING:
    from staffopt.running.rotation_draws import RosterDraw, WithdrawnDraw


@command
def rotate(
    roster: Annotated[
        Path,
        typer.Argument(
            metavar="ROSTER", help="A rotation instance; its history is added to."
        ),
    ],
    reading: options.Reading,
    shift: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The shift's name. Default: today's date."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", help="Default: the operating system's entropy."),
    ] = None,
    present: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES", help="Who is in, with commas. Default: the workers table."
        ),
    ] = None,
    absent: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Who is away today.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Draw, but leave the history as it is.")
    ] = False,
    undo: Annotated[
        bool,
        typer.Option("--undo", help="Take the last shift back. A record of it stays."),
    ] = False,
    redraw: Annotated[
        bool,
        typer.Option("--redraw", help="Take the last shift back, and draw it again."),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the draw."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw a picture: .png, .svg or .pdf."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Draw today's roster, optimal and fair, and add it to the history."""
    from staffopt.formats import writing
    from staffopt.formats.files import disk
    from staffopt.report import plots
    from staffopt.report.plots.files import require_picture_path
    from staffopt.running import rotation_draws

    record = not dry_run
    if undo:
        _refuse_with_undo(
            {
                "--redraw": redraw,
                "--seed": seed is not None,
                "--present": present,
                "--absent": absent,
                "-o": output,
                "--plot": plot,
            }
        )
        undone = rotation_draws.undo(roster, reading, shift, record=record)
        _show_undone(undone, roster, as_json)
        return

    if output:
        disk.require_writable(output, writing.SUFFIXES)
        disk.require_distinct(output, str(roster))
    if plot:
        require_picture_path(plot)
    draw = rotation_draws.rotate(
        roster, reading, shift, seed, present or (), absent or (), record, redraw
    )
    # The draw is in the history even if a file cannot be written, so it is shown first.
    if not as_json:
        _show_draw(draw, roster)
    if output:
        writing.write(draw.result, output)
    if plot:
        plots.plot(draw.result, plot)
    if as_json:
        print_json(draw.to_dict())


def _refuse_with_undo(options_of_a_draw: Mapping[str, object]) -> None:
    """Raise an error if any of these options was given."""
    given = [option for option, value in options_of_a_draw.items() if value]
    if given:
        names = listed(given, "or")
        raise InputError(f"--undo draws nothing, so it does not go with {names}")


def _show_draw(draw: "RosterDraw", roster: Path) -> None:
    """Print the whole roster, what it leaves open, and whether it was recorded."""
    from staffopt.report import terminal

    terminal.show_result(draw.result, most=None)
    terminal.say("")
    for post in draw.unfilled:
        shortfall = f"{post['missing']} at {post['post']}"
        terminal.say(f"unfilled: {shortfall}: {post['reason']}", "yellow")
    if draw.idle:
        terminal.say(f"without a post: {', '.join(draw.idle)}")

    shift = f"shift {draw.shift}"
    if draw.redraws:
        shift += f", redraw {draw.redraws}"
    outcome = f"added to {roster}" if draw.recorded else "not recorded"
    terminal.say(f"{shift}, seed {draw.result.seed}: {outcome}")


def _show_undone(undone: "WithdrawnDraw", roster: Path, as_json: bool) -> None:
    """Print the assignments of the shift that was taken back."""
    from staffopt.report import terminal

    if as_json:
        print_json(undone.to_dict())
        return
    terminal.show_table(undone.undone)
    outcome = "moved" if undone.recorded else "would be moved"
    terminal.say(
        f"\nshift {undone.shift}: {outcome} from the history of {roster} "
        "to its table withdrawn"
    )
    terminal.show_qualifications()
