"""What surrounds every command: reading options, progress, errors and exit codes."""

import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

import typer

from staffopt.cli import command_line, options
from staffopt.core.errors import ContradictionError, InputError, ObstacleError
from staffopt.core.notes import ignored_among, note, noting, strictly, warnings_among

# The exit codes.
NO_SOLUTION = 1
BAD_INPUT = 2
CONTRADICTION = 3
INTERRUPTED = 130


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Turn a function into a command that shows progress and reports errors.

    A parameter called `reading` stands for all the reading options and --strict. The
    function receives the reading options as a dict of keywords for `read`.

    A function without `reading` may have a parameter `strict`, which takes effect here.
    """
    signature = inspect.signature(function)
    has_reading = "reading" in signature.parameters
    parameters = [p for p in signature.parameters.values() if p.name != "reading"]
    if has_reading:
        parameters += _reading_parameters()

    @functools.wraps(function)
    def framed(**arguments: Any) -> None:
        from staffopt.report.progress import showing_progress

        is_strict = arguments.get("strict", False)
        as_json = arguments.get("as_json", False)
        with (
            showing_progress(),
            _reporting_errors(as_json, can_advise=has_reading),
            strictly(is_strict),
        ):
            with noting():
                _note_repeated_options()
                if has_reading:
                    arguments = _with_reading_gathered(arguments)
            function(**arguments)

    # Typer builds a command's options from its signature and annotations.
    vars(framed)["__signature__"] = signature.replace(parameters=parameters)
    framed.__annotations__ = {each.name: each.annotation for each in parameters}
    return framed


def print_json(document: Mapping[str, Any]) -> None:
    """Print a document, with the command's notes and all that it has ignored."""
    from staffopt.report import progress

    progress.clear()
    logged = progress.notes_so_far()
    own_notes = document.get("notes", [])
    further_notes = [each for each in warnings_among(logged) if each not in own_notes]
    ignored = dict.fromkeys([*document.get("ignored", ()), *ignored_among(logged)])
    complete = {
        **document,
        "notes": [*own_notes, *further_notes],
        "ignored": list(ignored),
    }
    print(json.dumps(complete, allow_nan=False))


def _reading_parameters() -> list[inspect.Parameter]:
    """Return a keyword parameter for each reading option, and one for --strict."""
    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    parameters = [
        keyword(name, default=None, annotation=annotation)
        for name, annotation in options.READING.items()
    ]
    parameters.append(keyword("strict", default=False, annotation=options.Strict))
    return parameters


def _with_reading_gathered(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments with the reading options gathered under `reading`."""
    remaining = dict(arguments)
    del remaining["strict"]
    reading = {name: remaining.pop(name) for name in options.READING}
    reading["settings"] = options.assignments(reading.pop("setting"), "--setting")
    reading["rename"] = options.assignments(reading["rename"], "--rename")
    return remaining | {"reading": reading}


def _note_repeated_options() -> None:
    for option in command_line.repeated_options():
        note(
            f"{option} takes one value and is given several; "
            "only the last has any effect"
        )


@contextmanager
def _reporting_errors(as_json: bool, can_advise: bool) -> Iterator[None]:
    """Turn an error into a message and an exit code.

    `can_advise` says whether the command takes the options that an error may propose.
    """
    try:
        yield
    except ObstacleError as error:
        lines = [f"error: {cause}" for cause in error.causes()]
        advised = None
        if can_advise and error.fixes:
            advised = command_line.with_fixes(error.fixes)
            lines.append(error.advice("This command", advised))
        obstacles = [obstacle.message for obstacle in error.obstacles]
        message = "\n".join(lines)
        _fail(message, BAD_INPUT, as_json, obstacles=obstacles, command=advised)
    except InputError as error:
        message = f"error: {error}"
        _fail(message, BAD_INPUT, as_json, obstacles=[str(error)], command=None)
    except ContradictionError as error:
        _fail(f"contradiction: {error}", CONTRADICTION, as_json)
    except MemoryError:
        message = "error: the input is too large for the memory available"
        _fail(message, BAD_INPUT, as_json)
    except KeyboardInterrupt:
        _fail("interrupted", INTERRUPTED, as_json)
    except BrokenPipeError:
        # The reader has left, as after `| head`. The final flush must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, exit_code: int, as_json: bool, **facts: object) -> NoReturn:
    """Print an error and end the command. `facts` go into the JSON document."""
    from staffopt.report import progress

    progress.clear()
    print(message, file=sys.stderr)
    if as_json:
        print_json({"error": message, **facts})
    raise typer.Exit(exit_code)
