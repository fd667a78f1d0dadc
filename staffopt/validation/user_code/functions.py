"""A user's Python function: a callable, or file.py:function."""

import ast
import contextlib
import hashlib
import importlib
import inspect
import json
import multiprocessing
import os
import random
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.instances.base import Instance
from staffopt.running.solving import Budget
from staffopt.validation.specs import Verbatim
from staffopt.validation.user_code import importing
from staffopt.validation.user_code.answers import Stream
from staffopt.validation.user_code.method import Call, Crash, UserMethod
from staffopt.validation.user_code.sources import parsed, read_sources

ANY = "**"  # stands for every parameter


@dataclass(frozen=True)
class Function(UserMethod):
    arguments: tuple[str, ...]

    def accepts(self, parameter: str) -> bool:
        return parameter in self.arguments or ANY in self.arguments


@dataclass(frozen=True)
class InMemory(Function):
    pickled: bytes
    fingerprint: str

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "InMemory":
        name = getattr(
            getattr(function, "func", function), "__name__", type(function).__name__
        )
        try:
            pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to a process of its own: {error}"
            ) from None
        source = b""
        with suppress(
            OSError, TypeError
        ):  # a function of a module is pickled by name, which misses its edits
            source = (
                Path(inspect.getfile(function)).read_bytes()
                if function.__module__ != "__main__"
                else b""
            )
        arguments = [
            ANY if p.kind is p.VAR_KEYWORD else p.name
            for p in inspect.signature(function).parameters.values()
        ]
        return cls(
            name,
            {},
            False,
            tuple(arguments),
            pickled,
            hashlib.sha256(pickled + source).hexdigest(),
        )

    @property
    def identity(self) -> list[str]:
        return [self.name, self.fingerprint]

    @contextmanager
    def loaded(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        scratch: Path,
    ) -> Iterator[Call]:
        _reset_start_method()
        with _as_crash():
            call = _bound(cloudpickle.loads(self.pickled), instance, budget, given)
        yield call


@dataclass(frozen=True)
class InFile(Function):
    function: str

    @classmethod
    def of(cls, spec: str) -> "InFile":
        path, _, function = spec.rpartition(":")
        if not path.endswith(".py"):
            raise InputError(f"{spec}: name the function too, as {spec}:function")
        files = read_sources(Path(os.path.abspath(path)))
        tree = parsed(next(iter(files.values())))
        defined = {
            node.name: node.args
            for node in tree.body
            if isinstance(node, ast.FunctionDef)
        }
        if (
            function not in defined
        ):  # it may still be imported or assigned; running it will tell
            return cls(spec, files, False, (ANY,), function)
        named = [
            argument.arg
            for argument in (*defined[function].args, *defined[function].kwonlyargs)
        ]
        return cls(
            spec,
            files,
            False,
            (*named, ANY) if defined[function].kwarg else tuple(named),
            function,
        )

    @property
    def modules(self) -> Mapping[str, bytes]:
        return self.files

    @contextmanager
    def loaded(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        scratch: Path,
    ) -> Iterator[Call]:
        """The file runs afresh each time, so that no run depends on an earlier one."""
        sources = {
            place: self.files[name] for name, place in self.place_files(scratch).items()
        }
        path = Path(next(iter(sources)))
        _reset_start_method()
        _seed_globals(budget.seed)
        with ExitStack() as stack:
            with _as_crash():
                module = stack.enter_context(importing.imported(path, sources))
            function = getattr(module, self.function, None)
            if not callable(function):
                functions = [
                    name
                    for name, value in vars(module).items()
                    if inspect.isfunction(value)
                ]
                raise Crash(unknown("function", self.function, functions))
            yield _bound(function, instance, budget, given)


def _reset_start_method() -> None:
    """A program may choose its start method only once, and each run is a program."""
    multiprocessing.set_start_method(None, force=True)


def _bound(
    function: Callable[..., Any],
    instance: Instance,
    budget: Budget,
    given: Mapping[str, Any],
) -> Callable[[], Any]:
    """The function gets the instance, and whichever of the budget and the parameters it names."""
    parameters = inspect.signature(function).parameters
    takes_any = any(
        parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()
    )
    offered = (
        budget.of_a_run
        | {"rng": np.random.default_rng(budget.seed)}
        | {key: typed(v) for key, v in given.items()}
    )
    keywords = {
        key: value
        for key, value in offered.items()
        if (key in parameters or takes_any) and value is not None
    }
    if (
        "iterations" in parameters
        and parameters["iterations"].default is inspect.Parameter.empty
    ):
        keywords.setdefault("iterations", None)

    def call() -> Any:
        _seed_globals(budget.seed)
        with _as_crash():
            answer = function(instance, **keywords)
            if not isinstance(answer, Iterator):
                return answer
            items = _with_what_it_returns(answer)
            first = list(islice(items, 1))
            return (
                [*first, *items]
                if all(map(_is_row, first))
                else _stream(chain(first, items))
            )

    return call


def _with_what_it_returns(items: Iterator[Any]) -> Iterator[Any]:
    if (returned := (yield from items)) is not None:  # type: ignore[func-returns-value]
        yield returned


def _is_row(item: Any) -> bool:
    """A function may yield one solution row by row, or route by route. A whole solution holds lists or rows."""
    if isinstance(item, Mapping):
        return "solution" not in item and any(map(np.isscalar, item.values()))
    return (
        isinstance(item, tuple | list | np.ndarray)
        and len(item) > 0
        and all(map(np.isscalar, item))
    )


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
        return (
            json.loads(value)
            if isinstance(value, str) and not isinstance(value, Verbatim)
            else value
        )
    return value


@contextmanager
def _as_crash() -> Iterator[None]:
    try:
        yield
    except BaseException as error:  # sys.exit too
        frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if not _is_harness(frame.filename)
        ]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = (
            f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})"
            if own
            else ""
        )
        raise Crash(f"{type(error).__name__}: {error}{place}") from None


def _is_harness(file: str) -> bool:
    """Tell whether a frame in this file only leads to the user's code."""
    ours = (__file__, importing.__file__, importlib.__file__, contextlib.__file__)
    return file in ours or file.startswith("<frozen importlib")
