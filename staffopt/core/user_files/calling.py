"""Call a user's function in this process, and word its failure in their terms."""

import contextlib
import importlib
import inspect
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from staffopt.core.errors import InputError
from staffopt.core.run import OutOfTime

_PACKAGE = Path(__file__).parents[2]
_LIBRARY_FOLDERS = {
    Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")
}


class UserCodeError(InputError):
    """A function of the user's failed, or returned something of the wrong shape."""


@contextmanager
def user_code(role: str) -> Iterator[None]:
    """Turn whatever the block raises into an error with the file, line and cause.

    `role` names the code, as in "the model of cover". What the code prints goes to
    standard error, since standard output may have to be one JSON document.
    """
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (OutOfTime, MemoryError, UserCodeError):
        raise
    except (Exception, SystemExit) as error:
        raise UserCodeError(describe_failure(error, role)) from error


def describe_failure(error: BaseException, role: str) -> str:
    """Word an exception as "mine.py, line 12: KeyError: 'wage' (in the model of x)"."""
    cause = " ".join(str(error).split())
    place = place_of(error)
    if isinstance(error, SyntaxError) and error.filename:
        cause = error.msg
        place = f"{short_path(error.filename)}, line {error.lineno}"
    if not isinstance(error, InputError):
        cause = f"{type(error).__name__}: {cause}".removesuffix(": ")
    message = f"{cause} (in {role})"
    return f"{place}: {message}" if place else message


def place_of(error: BaseException) -> str | None:
    """Return the last line of the user's own code that an exception passed through."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if is_users_file(frame.filename):
            return f"{short_path(frame.filename)}, line {frame.lineno}"
    return None


def definition_place(function: object) -> str:
    """Return where a function is defined, for a complaint about what it returns."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    if code is None:
        return repr(function)
    return f"{short_path(code.co_filename)}, line {code.co_firstlineno}"


def is_users_file(file: str) -> bool:
    """Tell whether code in this file is not ours, Python's or a library's."""
    if file.startswith("<frozen") or file in (contextlib.__file__, importlib.__file__):
        return False
    if file.endswith((".pyx", ".pxi")):  # Compiled libraries give relative paths.
        return False
    path = Path(file)
    return not any(map(path.is_relative_to, {_PACKAGE, *_LIBRARY_FOLDERS}))


def short_path(file: str) -> str:
    """Return a path relative to the current folder, if it lies beneath that."""
    path = Path(file)
    if path.is_relative_to(os.getcwd()):
        return str(path.relative_to(os.getcwd()))
    return file


def require_arguments(function: Callable[..., object], role: str, *names: str) -> None:
    """Refuse a function that cannot be called with these arguments.

    The call itself would fail outside the user's code, and so at no line of theirs.
    """
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # A compiled function may not tell.
        return
    try:
        signature.bind(*names)
    except TypeError:
        raise UserCodeError(
            f"{definition_place(function)}: {role} is called with "
            f"({', '.join(names)}), and this function takes {signature}"
        ) from None
