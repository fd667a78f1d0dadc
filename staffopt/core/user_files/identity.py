"""Describe a user's functions so that any change to them changes the description.

A saved bound holds for one definition of a problem. It is better to prove a bound again
after a harmless edit than to keep it after one that matters, so all code counts that
the functions might reach.
"""

import datetime
import hashlib
import inspect
import numbers
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, SimpleNamespace

import numpy as np

from staffopt.core.hashing import digest
from staffopt.core.user_files.calling import is_users_file
from staffopt.core.user_files.reachable import reachable_code
from staffopt.core.user_files.sources import read_sources

# The `repr` of each of these says all that there is to it.
_SCALARS = (
    str, bytes, numbers.Number, type(None), np.generic, range, Enum,
    datetime.date, datetime.time, datetime.timedelta,
)  # fmt: skip


def source_digests(functions: Iterable[object]) -> list[str]:
    """Return hashes of the code, in files, on which the functions may depend."""
    digests = set()
    for given in functions:
        for function in (given, getattr(given, "__wrapped__", None)):
            code = _code_of(function)
            file = _file_of(function)
            if code is not None and file is not None:
                digests.add(_digest_of_code_at(file, code.co_firstlineno))
    return sorted(digests)


def _digest_of_code_at(file: Path, line: int) -> str:
    sources = read_sources(file)
    statements = reachable_code(sources, str(file), line)
    if statements is not None:
        return digest(statements)
    texts = [source.replace(b"\r\n", b"\n") for source in sources.values()]
    return digest([hashlib.sha256(text).hexdigest() for text in texts])


def describe(
    value: object,
    with_containers: bool,
    with_bytecode: bool = False,
    seen: frozenset[int] = frozenset(),
) -> object:
    """Return plain data that stands for a value and for all that its code refers to.

    This catches what files do not show: the arguments of a factory, a constant that
    was set from outside, and the cells of a notebook. `with_containers` includes the
    lists, dicts and sets that a file's code refers to, and may use as a cache.
    `with_bytecode` includes that code as it was imported, since its file may have been
    edited later.
    """
    if isinstance(value, _SCALARS):
        return repr(value)
    if id(value) in seen:
        return "recursion"
    describe_part = partial(
        describe,
        with_containers=with_containers,
        with_bytecode=with_bytecode,
        seen=seen | {id(value)},
    )
    if isinstance(value, np.ndarray):
        return describe_part(value.tolist())
    if isinstance(value, list | tuple):
        return [describe_part(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((describe_part(item) for item in value), key=repr)
    if isinstance(value, Mapping):
        return describe_part(list(value.items()))
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, describe_part(value.co_consts)]
    parts = _parts_of(value, with_containers)
    if with_bytecode and _is_users_function(value):
        parts.append(_code_of(value))
    return describe_part(parts)


def _parts_of(value: object, with_containers: bool) -> list[object]:
    """Return what determines the behaviour of a function, a class or an object."""
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        return _parts_of_function(value, with_containers)
    if inspect.isclass(value):
        methods = filter(inspect.isfunction, vars(value).values())
        return [value.__qualname__, *methods]
    if inspect.ismodule(value):
        return ["module"]
    if isinstance(value, SimpleNamespace | Namespace):
        return [vars(value)]
    if hasattr(type(value), "to_csv"):  # A table that was loaded with pandas.
        return [type(value).to_csv(value)]  # type: ignore[attr-defined]
    if any(map(_is_users_function, vars(type(value)).values())):
        return [type(value), getattr(value, "__dict__", None)]
    return [type(value).__qualname__]


def _parts_of_function(function: FunctionType, with_containers: bool) -> list[object]:
    parts: list[object] = [function.__qualname__]
    if not _is_users_function(function):
        return parts
    has_file = _file_of(function) is not None
    if not has_file:  # A file says the same in every version of Python.
        parts.append(function.__code__)
    parts += [function.__defaults__, function.__kwdefaults__]
    used = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The variable has no value yet.
            used.append(cell.cell_contents)
    for name in sorted(set(_global_names(function.__code__))):
        if name in function.__globals__ and not name.startswith("__"):
            used.append(function.__globals__[name])
    if has_file and not with_containers:
        used = [value for value in used if not isinstance(value, list | dict | set)]
    return parts + used


def _global_names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _is_users_function(value: object) -> bool:
    return isinstance(value, FunctionType) and is_users_file(value.__code__.co_filename)


def _code_of(function: object) -> CodeType | None:
    """Return the code of a function, of a `partial` or of a callable object."""
    function = getattr(function, "func", function)
    code = getattr(function, "__code__", None)
    return code or getattr(type(function).__call__, "__code__", None)


def _file_of(function: object) -> Path | None:
    """Return the Python file that defines a function, if there is one on the disk."""
    code = _code_of(function)
    if code is None or not code.co_filename.endswith(".py"):
        return None
    file = Path(code.co_filename).absolute()
    return file if file.is_file() else None
