"""Run a user's method in a sandbox, check its solution, and record how it failed."""

import hashlib
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from staffopt.catalog import problem_of
from staffopt.core import clock
from staffopt.core.errors import ContradictionError, format_number
from staffopt.core.run import Point, interrupted, progress
from staffopt.core.user_files.calling import UserCodeError
from staffopt.core.user_files.sources import PACKAGE_FILE
from staffopt.formats.reading import read_solution
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, failed, make_result
from staffopt.running.solving import Budget
from staffopt.validation.user_code.answers import (
    Attempt,
    Step,
    follow_stream,
    read_answer,
    with_grace,
)
from staffopt.validation.user_code.sandbox import Allow, Died, Hung, Sandbox

LOADING_SECONDS = 15.0  # For a Python file's imports, which are not on its clock.
LONGEST_MESSAGE = 500
START = "start"  # The name of the parameter that holds a solution to begin from.

Call = Callable[[], Any]


class Crash(Exception):
    """The user's code failed, and the message says how."""


@dataclass(frozen=True)
class UserMethod(ABC):
    """A user's function or program.

    Attributes
    ----------
    name
        The function's name, the text `file.py:function`, or the command line.
    files
        The content of the user's files, by path. They are part of the method's
        identity, and are sent along to a cluster.
    remote
        Whether the method runs on a cluster, where the files must first be written.
    """

    name: str
    files: Mapping[str, bytes]
    remote: bool

    @abstractmethod
    def loaded(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        scratch: Path,
    ) -> AbstractContextManager[Call]:
        """Get ready in the sandbox, and give the call that is timed.

        The call returns an answer or a Stream, which must be read within the block.
        """

    @abstractmethod
    def accepts(self, parameter: str) -> bool:
        """Tell whether the method has a parameter of this name."""

    @property
    def modules(self) -> Mapping[str, bytes]:
        """The files that the sandbox imports."""
        return {}

    @property
    def identity(self) -> list[str]:
        """The name and the files' hashes, which are part of a stored run's key."""
        hashes = []
        for path, content in self.files.items():
            is_empty_package_file = not content and path.endswith(PACKAGE_FILE)
            if not is_empty_package_file:
                hashes.append(hashlib.sha256(content).hexdigest())
        return [self.name, *hashes]

    def run(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        sandbox: Sandbox,
    ) -> Result:
        """Run the method, and check its solution out of reach of the user's code."""
        if show := progress.get():
            show(self.name, None)
        log = _StepLog(self.name)
        ending = self._attempt(instance, budget, given, sandbox, log)
        attempt = log.final_attempt(ending, budget.time_limit)
        seconds = attempt.seconds
        seed = budget.seed
        if attempt.failure:
            reason = attempt.message
            return failed(instance, self.name, attempt.failure, reason, seconds, seed)

        solution = None
        if attempt.rows is not None:
            solution = read_solution(instance, attempt.rows)
        outcome = Outcome(solution, details=log.details)
        result = make_result(instance, self.name, outcome, seconds, seed, log.trace)
        if solution is None:
            return replace(result, reason="returned no solution")
        return replace(result, reason=result.reason or attempt.message or None)

    def _attempt(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        sandbox: Sandbox,
        log: "_StepLog",
    ) -> Attempt:
        """Call the method in the sandbox, and return how the call ended."""
        sandbox.prepare_for(self.modules)
        task = partial(_call_in_sandbox, self, instance, budget, given)
        started = time.monotonic()
        try:
            return sandbox.call(task, log.record)
        except Hung:
            reason = f"killed: no answer within {format_number(budget.time_limit)} s"
            if interrupted.is_set():
                reason = "interrupted"
            return Attempt(None, time.monotonic() - started, "timeout", reason)
        except Died as death:
            reason = f"crashed: its process {death}"
            return Attempt(None, time.monotonic() - started, "crash", reason)
        except (UserCodeError, ContradictionError):  # The problem is at fault.
            raise
        except Exception as error:
            reason = f"could not be sent to its own process: {error}"
            return Attempt(None, 0.0, "crash", reason)

    def place_files(self, scratch: Path) -> dict[str, str]:
        """Return where each file is. On a cluster, write it to the scratch folder.

        The copies keep their places relative to each other, as a package needs.
        """
        if not self.remote or not self.files:
            return {name: name for name in self.files}
        identity_hash = hashlib.sha256(repr(self.identity).encode()).hexdigest()
        folder = scratch / identity_hash[:16]
        originals = {name: Path(os.path.abspath(name)) for name in self.files}
        parents = [path.parent for path in originals.values()]
        common_folder = Path(os.path.commonpath(parents))
        places = {}
        for name, original in originals.items():
            copy = folder / original.relative_to(common_folder.parent)
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(self.files[name])
                copy.chmod(0o700)
            places[name] = str(copy)
        return places


@dataclass
class _StepLog:
    """The answers so far of a method that gives a stream of them.

    `last` is the last valid answer or, until there is one, the last invalid answer.
    """

    method_name: str
    trace: list[Point] = field(default_factory=list)
    last: Attempt | None = None
    invalid_count: int = 0

    @property
    def has_valid(self) -> bool:
        return bool(self.trace)

    def record(self, step: Step) -> None:
        if step.objective is None:
            self.invalid_count += 1
            if not self.has_valid:
                self.last = step.attempt
            return
        self.last = step.attempt
        point = Point(step.attempt.seconds, step.objective, None)
        self.trace.append(point)
        if show := progress.get():
            show(self.method_name, point)

    def final_attempt(self, ending: Attempt, time_limit: float) -> Attempt:
        """Return the attempt by which the run is judged, given how the run ended.

        A valid solution stands however the run ended. An invalid solution tells the
        user more than a timeout does, but less than a crash.
        """
        has_crashed = ending.failure == "crash"
        if self.last is None or (has_crashed and not self.has_valid):
            return ending
        seconds = max(self.last.seconds, min(ending.seconds, time_limit))
        if has_crashed:
            message = f"{ending.message}; its last valid solution stands"
            return Attempt(self.last.rows, seconds, message=message)
        return self.last._replace(seconds=seconds)

    @property
    def details(self) -> dict[str, Any]:
        """What the result must say beside a valid solution that stands."""
        details: dict[str, Any] = {}
        if self.has_valid and self.invalid_count:
            details["invalid_solutions"] = self.invalid_count
        if self.has_valid and interrupted.is_set():
            details["interrupted"] = True
        return details


def _call_in_sandbox(
    method: UserMethod,
    instance: Instance,
    budget: Budget,
    given: Mapping[str, Any],
    scratch: str,
    allow: Allow,
) -> Attempt:
    """Load and call the method. This is the task that runs in the sandbox."""
    allow(max(budget.time_limit, LOADING_SECONDS))
    problem_of(instance).checker()  # The checker is imported before the clock starts.
    started = clock.now()
    try:
        with method.loaded(instance, budget, given, Path(scratch)) as call:
            allow(with_grace(budget.time_limit))
            started = clock.now()
            answer = call()
            if not isinstance(answer, Generator):
                return read_answer(instance, answer, clock.now() - started, allow)
            return follow_stream(instance, answer, started, budget.time_limit, allow)
    except Crash as crash:
        message = f"crashed: {str(crash)[:LONGEST_MESSAGE]}"
        return Attempt(None, clock.now() - started, "crash", message)
