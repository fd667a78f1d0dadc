"""What surrounds every command: reading options, progress, errors and exit codes."""

import functools
import inspect
import json
import os
import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import typer
from typer.core import TyperCommand

from staffopt.cli import options
from staffopt.core import advice
from staffopt.core.errors import ContradictionError, InputError, ObstacleError
from staffopt.core.notes import ignored_among, note, noting, strictly, warnings_among

NO_SOLUTION, BAD_INPUT, CONTRADICTION, INTERRUPTED = 1, 2, 3, 130

_typed: ContextVar[Sequence[str]] = ContextVar("typed", default=())
_repeated: ContextVar[Sequence[str]] = ContextVar("repeated", default=())


class Command(TyperCommand):
    """Keeps the words as they were typed, for advice.

    It also finds the options that take one value and were given several, of which the
    parser keeps the last.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _typed.set([ctx.info_name, *args])
        given: Counter[Any] = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        single = (
            p
            for p, times in given.items()
            if times > 1 and not (p.multiple or getattr(p, "is_flag", False))
        )
        _repeated.set([max(parameter.opts, key=len) for parameter in single])
        return super().parse_args(ctx, args)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make a function a command. An argument called `reading` stands for all the reading options, and --strict.

    A command that reads without those options has an argument `strict`, which takes effect here.
    """
    signature = inspect.signature(function)
    reads = "reading" in signature.parameters
    own = [
        parameter
        for name, parameter in signature.parameters.items()
        if name != "reading"
    ]
    shared = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
        )
        for group, default in (
            (options.READING, None),
            ({"strict": options.Strict}, False),
        )
        for name, annotation in group.items()
        if reads
    ]

    @functools.wraps(function)
    def framed(**arguments: Any) -> None:
        from staffopt.report.progress import showing_progress

        is_strict = arguments.pop("strict") if reads else arguments.get("strict", False)
        with (
            showing_progress(),
            _reporting_errors(arguments, reads),
            strictly(is_strict),
        ):
            with noting():
                for option in _repeated.get():
                    note(
                        f"{option} takes one value and is given several; only the last has any effect"
                    )
                if reads:
                    reading = {name: arguments.pop(name) for name in options.READING}
                    reading["settings"] = options.assignments(
                        reading.pop("setting"), "--setting"
                    )
                    reading["rename"] = options.assignments(
                        reading["rename"], "--rename"
                    )
                    arguments["reading"] = reading
            function(**arguments)

    framed.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
    framed.__annotations__ = {
        parameter.name: parameter.annotation for parameter in own + shared
    }
    return framed


def print_json(document: dict[str, Any]) -> None:
    """Print a document, with the command's notes and all that it has ignored."""
    from staffopt.report import progress

    progress.clear()
    said = progress.notes_so_far()
    own = document.get("notes", [])
    notes = [*own, *(each for each in warnings_among(said) if each not in own)]
    ignored = list(dict.fromkeys([*document.get("ignored", ()), *ignored_among(said)]))
    print(json.dumps(document | {"notes": notes, "ignored": ignored}, allow_nan=False))


def command_with(fixes: Sequence[str]) -> str:
    """Return the command as it was typed, with options added, quoted for the shell.

    An option that was typed is dropped if a fix sets the same thing.
    """
    added = [advice.words_of(fix) for fix in fixes]
    replaced = {advice.target_of(*pair) for pair in added}
    typed = list(_typed.get())
    end = typed.index("--") if "--" in typed else len(typed)
    words = ["staffopt"]
    remaining = iter(typed[:end])
    for word in remaining:
        option, equals, value = word.partition("=")
        if option not in {name for name, _ in added}:
            words.append(word)
            continue
        if not equals:
            value = next(remaining, "")
        if advice.target_of(option, value) not in replaced:
            words += [option, value]
    words += [word for pair in added for word in pair]
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join([*words, *typed[end:]])


@contextmanager
def _reporting_errors(arguments: dict[str, Any], reads: bool) -> Iterator[None]:
    """Turn an error into a message and an exit code.

    Only a command that has the reading options, as `reads` says, can be advised.
    """
    try:
        yield
    except ObstacleError as error:
        line = command_with(error.fixes) if reads and error.fixes else None
        lines = [f"error: {cause}" for cause in error.causes()]
        if line:
            lines.append(error.advice("This command", line))
        facts = {
            "obstacles": [each.message for each in error.obstacles],
            "command": line,
        }
        _fail("\n".join(lines), BAD_INPUT, arguments, **facts)
    except InputError as error:
        _fail(
            f"error: {error}",
            BAD_INPUT,
            arguments,
            obstacles=[str(error)],
            command=None,
        )
    except ContradictionError as error:
        _fail(f"contradiction: {error}", CONTRADICTION, arguments)
    except MemoryError:
        _fail(
            "error: the input is too large for the memory available",
            BAD_INPUT,
            arguments,
        )
    except KeyboardInterrupt:
        _fail("interrupted", INTERRUPTED, arguments)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, code: int, arguments: dict[str, Any], **facts: Any) -> None:
    from staffopt.report import progress

    progress.clear()
    print(message, file=sys.stderr)
    if arguments.get("as_json"):
        print_json({"error": message, **facts})
    raise typer.Exit(code)
