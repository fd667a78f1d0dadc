"""A user's Python function: a callable, or file.py:function."""

import ast
import contextlib
import hashlib
import inspect
import json
import os
import random
import sys
import traceback
import types
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.formats.files import read_bytes
from staffopt.instances.base import Instance
from staffopt.running.solving import Budget
from staffopt.validation.own.answers import Stream
from staffopt.validation.own.method import Crash, OwnMethod
from staffopt.validation.specs import Verbatim

ANY = "**"  # stands for every parameter


@dataclass(frozen=True)
class Function(OwnMethod):
    arguments: tuple[str, ...]

    def accepts(self, parameter: str) -> bool:
        return parameter in self.arguments or ANY in self.arguments


@dataclass(frozen=True)
class InMemory(Function):
    pickled: bytes
    fingerprint: str

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "InMemory":
        name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        try:
            pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a process of its own: {error}") from None
        source = b""
        with suppress(OSError, TypeError):  # a function of a module is pickled by name, which misses its edits
            source = Path(inspect.getfile(function)).read_bytes() if function.__module__ != "__main__" else b""
        arguments = [
            ANY if p.kind is p.VAR_KEYWORD else p.name for p in inspect.signature(function).parameters.values()
        ]
        return cls(name, {}, False, tuple(arguments), pickled, hashlib.sha256(pickled + source).hexdigest())

    @property
    def identity(self) -> list[str]:
        return [self.name, self.fingerprint]

    def load(self, instance: Instance, budget: Budget, given: Mapping[str, Any], scratch: Path) -> Callable[[], Any]:
        with _as_crash():
            return _bound(cloudpickle.loads(self.pickled), instance, budget, given)


@dataclass(frozen=True)
class InFile(Function):
    function: str

    @classmethod
    def of(cls, spec: str) -> "InFile":
        path, _, function = spec.rpartition(":")
        if not path.endswith(".py"):
            raise InputError(f"{spec}: name the function too, as {spec}:function")
        files = dict(_with_neighbours(Path(path).absolute(), set()))
        tree = _parsed(next(iter(files.values())))
        defined = {node.name: node.args for node in tree.body if isinstance(node, ast.FunctionDef)}
        if function not in defined:  # it may still be imported or assigned; running it will tell
            return cls(spec, files, False, (ANY,), function)
        named = [argument.arg for argument in (*defined[function].args, *defined[function].kwonlyargs)]
        return cls(spec, files, False, (*named, ANY) if defined[function].kwarg else tuple(named), function)

    def load(self, instance: Instance, budget: Budget, given: Mapping[str, Any], scratch: Path) -> Callable[[], Any]:
        """The file runs afresh each time, so that no run depends on the runs before it in the same process."""
        path, *neighbours = self.place_files(scratch).values()
        for neighbour in neighbours:
            sys.modules.pop(Path(neighbour).stem, None)
        if sys.path[0] != os.path.dirname(path):
            sys.path.insert(0, os.path.dirname(path))
        module = sys.modules["own_method"] = types.ModuleType("own_method")
        module.__file__ = path
        _seed_globals(budget.seed)
        with _as_crash():
            exec(compile(next(iter(self.files.values())), path, "exec"), vars(module))
        if not callable(function := getattr(module, self.function, None)):
            functions = [name for name, value in vars(module).items() if inspect.isfunction(value)]
            raise Crash(unknown("function", self.function, functions))
        return _bound(function, instance, budget, given)


def _bound(
    function: Callable[..., Any], instance: Instance, budget: Budget, given: Mapping[str, Any]
) -> Callable[[], Any]:
    """The function gets the instance, and whichever of the budget and the parameters it names."""
    parameters = inspect.signature(function).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    offered = (
        budget.of_a_run | {"rng": np.random.default_rng(budget.seed)} | {key: typed(v) for key, v in given.items()}
    )
    keywords = {key: value for key, value in offered.items() if (key in parameters or takes_any) and value is not None}
    if "iterations" in parameters and parameters["iterations"].default is inspect.Parameter.empty:
        keywords.setdefault("iterations", None)

    def call() -> Any:
        _seed_globals(budget.seed)
        with _as_crash():
            answer = function(instance, **keywords)
            if not isinstance(answer, Iterator):
                return answer
            items = _with_what_it_returns(answer)
            first = list(islice(items, 1))
            return [*first, *items] if all(map(_is_row, first)) else _stream(chain(first, items))

    return call


def _with_what_it_returns(items: Iterator[Any]) -> Iterator[Any]:
    if (returned := (yield from items)) is not None:  # type: ignore[func-returns-value]
        yield returned


def _is_row(item: Any) -> bool:
    """A function may yield one solution row by row, or route by route. A whole solution holds lists or rows."""
    if isinstance(item, Mapping):
        return "solution" not in item and any(map(np.isscalar, item.values()))
    return isinstance(item, tuple | list | np.ndarray) and len(item) > 0 and all(map(np.isscalar, item))


def _stream(solutions: Iterator[Any]) -> Stream:
    while True:
        with _as_crash():
            answers = list(islice(solutions, 1))
        if not answers:
            return
        yield answers


def _seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)


def typed(value: Any) -> Any:
    """--set gives text, of which numbers and true or false are meant as such."""
    with suppress(ValueError):
        return json.loads(value) if isinstance(value, str) and not isinstance(value, Verbatim) else value
    return value


@contextmanager
def _as_crash() -> Iterator[None]:
    try:
        yield
    except BaseException as error:  # sys.exit too
        frames = [
            f for f in traceback.extract_tb(error.__traceback__) if f.filename not in (__file__, contextlib.__file__)
        ]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
        raise Crash(f"{type(error).__name__}: {error}{place}") from None


def _with_neighbours(path: Path, seen: set[Path]) -> Iterator[tuple[str, bytes]]:
    """The file, and those beside it that it imports."""
    seen.add(path)
    source = read_bytes(path)
    yield str(path), source
    for node in ast.walk(_parsed(source)):
        names: list[str] = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names = [node.module]
        for neighbour in (path.with_name(f"{name}.py") for name in names):
            if neighbour not in seen and neighbour.is_file():
                yield from _with_neighbours(neighbour, seen)


def _parsed(source: bytes) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):  # running it reports the error, with its line
        return ast.Module([], [])
