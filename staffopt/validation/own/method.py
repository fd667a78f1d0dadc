"""What all of a user's own methods share: we score what they return, and record how they fail."""

import hashlib
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, figure
from staffopt.core.run import interrupted, progress
from staffopt.formats.reading import read_solution, solution_from_text
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, failed, make_result
from staffopt.running.solving import Budget
from staffopt.validation.own.sandbox import Died, Hung, Sandbox

LOADING_SECONDS = 15.0  # for a Python file's imports, which are not on its clock


class Crash(Exception):
    """The user's code failed; the message says how."""


class Attempt(NamedTuple):
    rows: list[dict[str, Any]] | None
    seconds: float
    failure: str | None = None
    message: str = ""


@dataclass(frozen=True)
class OwnMethod(ABC):
    name: str
    files: Mapping[str, bytes]  # what it is made of: part of its identity, and sent along to a cluster
    remote: bool

    @abstractmethod
    def load(self, instance: Instance, budget: Budget, given: Mapping[str, Any], scratch: Path) -> Callable[[], Any]:
        """In the sandbox: get ready, and return the call that is timed."""

    @abstractmethod
    def accepts(self, parameter: str) -> bool: ...

    @property
    def identity(self) -> list[str]:
        return [self.name, *(hashlib.sha256(content).hexdigest() for content in self.files.values())]

    def run(self, instance: Instance, budget: Budget, given: Mapping[str, Any], sandbox: Sandbox) -> Result:
        """The solution is checked here, out of reach of the code that made it."""
        if show := progress.get():
            show(self.name, None)
        started = time.monotonic()
        try:
            attempt: Attempt = sandbox.call(partial(_attempt, self, instance, budget, given))
        except Hung:
            cause = "interrupted" if interrupted.is_set() else f"killed: no answer within {figure(budget.time_limit)} s"
            attempt = Attempt(None, time.monotonic() - started, "timeout", cause)
        except Died as death:
            attempt = Attempt(None, time.monotonic() - started, "crash", f"crashed: its process {death}")
        except Exception as error:
            attempt = Attempt(None, 0.0, "crash", f"could not be sent to its own process: {error}")
        if attempt.failure:
            return failed(instance, self.name, attempt.failure, attempt.message, attempt.seconds, budget.seed)
        solution = None if attempt.rows is None else read_solution(instance, attempt.rows)
        result = make_result(instance, self.name, Outcome(solution), attempt.seconds, budget.seed)
        return replace(result, reason="returned no solution") if solution is None else result

    def place_files(self, scratch: Path) -> dict[str, str]:
        """Where each file is now: at home, or on another machine in the scratch folder."""
        if not self.remote:
            return {name: name for name in self.files}
        folder = scratch / hashlib.sha256(repr(self.identity).encode()).hexdigest()[:16]
        folder.mkdir(exist_ok=True)
        for name, content in self.files.items():
            if not (copy := folder / os.path.basename(name)).exists():
                copy.write_bytes(content)
                copy.chmod(0o700)
        return {name: str(folder / os.path.basename(name)) for name in self.files}


def _attempt(
    method: OwnMethod,
    instance: Instance,
    budget: Budget,
    given: Mapping[str, Any],
    scratch: str,
    allow: Callable[[float], None],
) -> Attempt:
    allow(max(budget.time_limit, LOADING_SECONDS))
    started = time.perf_counter()
    try:
        call = method.load(instance, budget, given, Path(scratch))
        allow(1.1 * budget.time_limit + 1)  # a method that watches the clock needs a moment to answer
        started = time.perf_counter()
        answer = call()
    except Crash as crash:
        return Attempt(None, time.perf_counter() - started, "crash", f"crashed: {str(crash)[:500]}")
    seconds = time.perf_counter() - started
    allow(60.0)
    try:
        answer = getattr(answer, "solution", answer)
        if isinstance(answer, str):
            return Attempt(list(solution_from_text(instance, answer, "its output")), seconds)
        return Attempt(None if answer is None else list(read_solution(instance, answer)), seconds)
    except InputError as error:
        return Attempt(None, seconds, "garbage", f"not a solution: {error}")
