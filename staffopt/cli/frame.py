"""What surrounds every command: reading options, progress, errors and exit codes."""

import functools
import inspect
import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any

import typer
from typer.core import TyperCommand

from staffopt.cli import options
from staffopt.core.errors import ContradictionError, InputError
from staffopt.core.notes import note, noting, strictly

NO_SOLUTION, BAD_INPUT, CONTRADICTION, INTERRUPTED = 1, 2, 3, 130

_notes: ContextVar[Sequence[str]] = ContextVar("notes", default=())
_repeated: ContextVar[Sequence[str]] = ContextVar("repeated", default=())


class Command(TyperCommand):
    """Finds the options that take one value and were given several, of which the parser keeps the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given: Counter[Any] = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        single = (p for p, times in given.items() if times > 1 and not (p.multiple or getattr(p, "is_flag", False)))
        _repeated.set([max(parameter.opts, key=len) for parameter in single])
        return super().parse_args(ctx, args)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a function a command. An argument called `reading` stands for all the reading options, and --strict.

    A command that reads without those options has an argument `strict`, which takes effect here.
    """
    signature = inspect.signature(function)
    reads = "reading" in signature.parameters
    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for group, default in ((options.READING, None), ({"strict": options.Strict}, False))
        for name, annotation in group.items()
        if reads
    ]

    @functools.wraps(function)
    def framed(**arguments: Any) -> None:
        from staffopt.report.progress import showing_progress

        is_strict = arguments.pop("strict") if reads else arguments.get("strict", False)
        try:
            with showing_progress() as notes, strictly(is_strict):
                _notes.set(notes)
                with noting():
                    for option in _repeated.get():
                        note(f"{option} takes one value and is given several; only the last has any effect")
                    if reads:
                        reading = {name: arguments.pop(name) for name in options.READING}
                        reading["settings"] = options.assignments(reading.pop("setting"), "--setting")
                        reading["rename"] = options.assignments(reading["rename"], "--rename")
                        arguments["reading"] = reading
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


def print_json(document: dict[str, Any]) -> None:
    """With every note of the command so far."""
    from staffopt.report.progress import clear

    clear()
    own = document.get("notes", [])
    notes = [*own, *(said for said in _notes.get() if said not in own)]
    print(json.dumps(document | {"notes": notes}, allow_nan=False))


def _fail(message: str, code: int, arguments: dict[str, Any]) -> None:
    print(message, file=sys.stderr)
    if arguments.get("as_json"):
        print_json({"error": message})
    raise typer.Exit(code)
