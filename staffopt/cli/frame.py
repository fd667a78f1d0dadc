"""What surrounds every command: reading options, progress, errors and exit codes."""

import functools
import inspect
import json
import os
import sys
from collections.abc import Callable
from typing import Any

import typer

from staffopt.cli import options
from staffopt.core.errors import ContradictionError, InputError

NO_SOLUTION, BAD_INPUT, CONTRADICTION, INTERRUPTED = 1, 2, 3, 130


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a function a command. An argument called `reading` stands for all the reading options."""
    signature = inspect.signature(function)
    reads = "reading" in signature.parameters
    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in options.READING.items()
        if reads
    ]

    @functools.wraps(function)
    def framed(**arguments: Any) -> None:
        from staffopt.report.progress import showing_progress

        try:
            if reads:
                reading = {name: arguments.pop(name) for name in options.READING}
                reading["settings"] = options.assignments(reading.pop("setting"), "--setting")
                arguments["reading"] = reading
            with showing_progress():
                function(**arguments)
        except InputError as error:
            _fail(f"error: {error}", BAD_INPUT, arguments)
        except ContradictionError as error:
            _fail(f"contradiction: {error}", CONTRADICTION, arguments)
        except MemoryError:
            _fail("error: the input is too large for the memory available", BAD_INPUT, arguments)
        except KeyboardInterrupt:
            _fail("interrupted", INTERRUPTED, arguments)
        except BrokenPipeError:  # as after `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    framed.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
    framed.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return framed


def print_json(document: Any) -> None:
    from staffopt.report.progress import clear

    clear()
    print(json.dumps(document, allow_nan=False))


def _fail(message: str, code: int, arguments: dict[str, Any]) -> None:
    print(message, file=sys.stderr)
    if arguments.get("as_json"):
        print_json({"error": message})
    raise typer.Exit(code)
