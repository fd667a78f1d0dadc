"""A user's Python function, given as a callable or as `file.py:function`."""

import ast
import contextlib
import hashlib
import importlib
import inspect
import multiprocessing
import os
import random
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, Self

import cloudpickle
import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.core.hashing import digest
from staffopt.core.user_files import identity, importing
from staffopt.core.user_files.sources import parsed, read_sources
from staffopt.instances.base import Instance
from staffopt.running.solving import Budget
from staffopt.validation.specs import parse_value
from staffopt.validation.user_code.answers import Stream
from staffopt.validation.user_code.method import Call, Crash, UserMethod

ANY_KEYWORD = "**"  # Among a function's arguments, this stands for every parameter.


@dataclass(frozen=True)
class Function(UserMethod):
    """A user's Python function, with the names of its arguments."""

    arguments: tuple[str, ...]

    def accepts(self, parameter: str) -> bool:
        return parameter in self.arguments or ANY_KEYWORD in self.arguments


@dataclass(frozen=True)
class InMemory(Function):
    """A callable, pickled for the sandbox. Its fingerprint changes with its code."""

    pickled: bytes
    fingerprint: str

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        """Pickle a callable, or raise InputError if that is impossible."""
        unwrapped = getattr(function, "func", function)  # It may be a `partial`.
        name = getattr(unwrapped, "__name__", type(function).__name__)
        try:
            pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to a process of its own: {error}"
            ) from None
        # A function of a module is pickled by its name, which would miss any edit.
        fingerprint = hashlib.sha256(pickled + _module_source(function)).hexdigest()
        return cls(
            name,
            files={},
            remote=False,
            arguments=_arguments_of(function),
            pickled=pickled,
            fingerprint=fingerprint,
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
        """Unpickle the function."""
        _reset_start_method()
        with _errors_as_crash():
            call = _bind(cloudpickle.loads(self.pickled), instance, budget, given)
        yield call


@dataclass(frozen=True)
class Listed(InMemory):
    """A function that a user's problem lists among its `methods`."""

    @classmethod
    def under(cls, name: str, function: Callable[..., Any]) -> Self:
        """Pickle the function that is listed under this name.

        The pickle holds the path of the user's file, and may differ from one process
        to the next. So the fingerprint comes from the function's code.
        """
        sources = identity.source_digests([function])
        values = identity.describe(function, with_containers=True, with_bytecode=True)
        return replace(cls.of(function), name=name, fingerprint=digest(sources, values))


def _module_source(function: Callable[..., Any]) -> bytes:
    """Return the source of the function's module, unless that is the main script."""
    with suppress(OSError, TypeError):
        if function.__module__ != "__main__":
            return Path(inspect.getfile(function)).read_bytes()
    return b""


def _arguments_of(function: Callable[..., Any]) -> tuple[str, ...]:
    names = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            names.append(ANY_KEYWORD)
        else:
            names.append(parameter.name)
    return tuple(names)


@dataclass(frozen=True)
class InFile(Function):
    """A function in a Python file, which is imported only in the sandbox."""

    function_name: str

    @classmethod
    def of(cls, spec: str) -> "InFile":
        """Read the file that `file.py:function` names, and the files it imports."""
        path, _, function_name = spec.rpartition(":")
        if not path.endswith(".py"):
            raise InputError(f"{spec}: name the function too, as {spec}:function")
        files = read_sources(Path(os.path.abspath(path)))
        main_source = next(iter(files.values()))
        return cls(
            spec,
            files,
            remote=False,
            arguments=_declared_arguments(main_source, function_name),
            function_name=function_name,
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
        """Import the file afresh, so that no run depends on an earlier run."""
        places = self.place_files(scratch)
        sources = {place: self.files[name] for name, place in places.items()}
        main_file = Path(next(iter(sources)))
        _reset_start_method()
        _seed_global_generators(budget.seed)
        with ExitStack() as stack:
            with _errors_as_crash():
                module = stack.enter_context(importing.imported(main_file, sources))
            function = getattr(module, self.function_name, None)
            if not callable(function):
                known = [
                    name
                    for name, value in vars(module).items()
                    if inspect.isfunction(value)
                ]
                raise Crash(unknown("function", self.function_name, known))
            yield _bind(function, instance, budget, given)


def _declared_arguments(source: bytes, function_name: str) -> tuple[str, ...]:
    """Return the names of a function's arguments, without running its file."""
    signatures = {
        node.name: node.args
        for node in parsed(source).body
        if isinstance(node, ast.FunctionDef)
    }
    signature = signatures.get(function_name)
    if signature is None:  # It may be imported or assigned, which only a run can show.
        return (ANY_KEYWORD,)
    names = [argument.arg for argument in signature.args + signature.kwonlyargs]
    if signature.kwarg:
        names.append(ANY_KEYWORD)
    return tuple(names)


def _reset_start_method() -> None:
    """Let this run choose a start method, which `multiprocessing` allows only once."""
    multiprocessing.set_start_method(None, force=True)


def _seed_global_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)


def _bind(
    function: Callable[..., Any],
    instance: Instance,
    budget: Budget,
    given: Mapping[str, Any],
) -> Call:
    """Return a call that runs the function, and gives one answer or a stream."""
    keywords = _keywords_for(function, budget, given)

    def call() -> object:
        _seed_global_generators(budget.seed)
        with _errors_as_crash():
            answer = function(instance, **keywords)
            if not isinstance(answer, Iterator):
                return answer
            items = _with_return_value(answer)
            head = list(islice(items, 1))
            if not head or _is_row(instance, head[0]):
                return [*head, *items]
            return _as_stream(chain(head, items))

    return call


def _keywords_for(
    function: Callable[..., Any], budget: Budget, given: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the budget's values and the parameters that the function accepts."""
    offered = budget.of_a_run | {"rng": np.random.default_rng(budget.seed)}
    offered |= {key: parse_value(value) for key, value in given.items()}
    arguments = _arguments_of(function)
    keywords = {
        key: value
        for key, value in offered.items()
        if value is not None and (key in arguments or ANY_KEYWORD in arguments)
    }
    # Without a limit on iterations the function's default holds, if it has one.
    iterations = inspect.signature(function).parameters.get("iterations")
    if iterations is not None and iterations.default is inspect.Parameter.empty:
        keywords.setdefault("iterations", None)
    return keywords


def _with_return_value(items: Iterator[object]) -> Iterator[object]:
    """Yield a generator's items, and then the value that it returns, if any."""
    returned = yield from items  # type: ignore[func-returns-value]
    if returned is not None:
        yield returned


def _is_row(instance: Instance, item: object) -> bool:
    """Tell a row or a route from a complete solution, which holds lists or rows.

    A function may yield a single solution row by row, or route by route.
    """
    if isinstance(item, Mapping):
        if instance.schema.solution.columns[0].name == "variable":
            # In a complete solution, a variable without an index is a bare number.
            return np.isscalar(item.get("variable"))
        return "solution" not in item and any(map(np.isscalar, item.values()))
    if isinstance(item, tuple | list | np.ndarray):
        cells = [cell for cell in item if cell is not None]
        return len(cells) > 0 and all(map(np.isscalar, cells))
    return False


def _as_stream(solutions: Iterator[object]) -> Stream:
    """Yield each solution as a batch of its own."""
    while True:
        with _errors_as_crash():
            batch = list(islice(solutions, 1))
        if not batch:
            return
        yield batch


@contextmanager
def _errors_as_crash() -> Iterator[None]:
    """Turn whatever the user's code raises, even `SystemExit`, into a Crash."""
    try:
        yield
    except BaseException as error:
        message = f"{type(error).__name__}: {error}{_crash_site(error)}"
        raise Crash(message) from None


def _crash_site(error: BaseException) -> str:
    """Name the last line of the user's file in the traceback, in brackets."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not _is_harness(frame.filename)]
    if not outside:
        return ""
    user_file = outside[0].filename
    lines = [frame.lineno for frame in outside if frame.filename == user_file]
    return f" ({os.path.basename(user_file)}, line {lines[-1]})"


def _is_harness(file: str) -> bool:
    """Tell whether a frame in this file only leads to the user's code."""
    harness = (__file__, importing.__file__, importlib.__file__, contextlib.__file__)
    return file in harness or file.startswith("<frozen importlib")
