"""What all of a user's own methods share: we score what they return, and record how they fail."""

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
from staffopt.core.errors import format_number
from staffopt.core.run import Point, interrupted, progress
from staffopt.formats.reading import read_solution
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.result import Result, failed, make_result
from staffopt.running.solving import Budget
from staffopt.validation.user_code.answers import (
    Attempt,
    Step,
    attempt_of,
    followed,
    with_grace,
)
from staffopt.validation.user_code.sandbox import Allow, Died, Hung, Sandbox
from staffopt.validation.user_code.sources import PACKAGE_FILE

LOADING_SECONDS = 15.0  # for a Python file's imports, which are not on its clock
START = "start"  # the parameter that holds a solution to begin from
Call = Callable[[], Any]


class Crash(Exception):
    """The user's code failed; the message says how."""


@dataclass(frozen=True)
class UserMethod(ABC):
    name: str
    files: Mapping[
        str, bytes
    ]  # what it is made of: part of its identity, and sent along to a cluster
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
    def accepts(self, parameter: str) -> bool: ...

    @property
    def modules(self) -> Mapping[str, bytes]:
        """Those of its files that the sandbox imports."""
        return {}

    @property
    def identity(self) -> list[str]:
        """Its name and the hashes of its files. An empty `__init__.py` holds no code."""
        contents = [
            content
            for name, content in self.files.items()
            if content or not name.endswith(PACKAGE_FILE)
        ]
        return [
            self.name,
            *(hashlib.sha256(content).hexdigest() for content in contents),
        ]

    def run(
        self,
        instance: Instance,
        budget: Budget,
        given: Mapping[str, Any],
        sandbox: Sandbox,
    ) -> Result:
        """The solution is checked here, out of reach of the code that made it."""
        if show := progress.get():
            show(self.name, None)
        sandbox.prepare_for(self.modules)
        started, heard = time.monotonic(), _Heard(self.name)
        try:
            attempt: Attempt = sandbox.call(
                partial(_attempt, self, instance, budget, given), heard.hear
            )
        except Hung:
            cause = (
                "interrupted"
                if interrupted.is_set()
                else f"killed: no answer within {format_number(budget.time_limit)} s"
            )
            attempt = Attempt(None, time.monotonic() - started, "timeout", cause)
        except Died as death:
            attempt = Attempt(
                None,
                time.monotonic() - started,
                "crash",
                f"crashed: its process {death}",
            )
        except Exception as error:
            attempt = Attempt(
                None, 0.0, "crash", f"could not be sent to its own process: {error}"
            )
        attempt = heard.standing(attempt, budget.time_limit)
        if attempt.failure:
            return failed(
                instance,
                self.name,
                attempt.failure,
                attempt.message,
                attempt.seconds,
                budget.seed,
            )
        solution = (
            None if attempt.rows is None else read_solution(instance, attempt.rows)
        )
        outcome = Outcome(solution, details=heard.details)
        result = make_result(
            instance, self.name, outcome, attempt.seconds, budget.seed, heard.trace
        )
        return replace(
            result,
            reason="returned no solution"
            if solution is None
            else result.reason or attempt.message or None,
        )

    def place_files(self, scratch: Path) -> dict[str, str]:
        """Say where each file is: at home or, on a cluster, in the scratch folder.

        The copies keep their places relative to each other, as a package needs.
        """
        if not self.remote or not self.files:
            return {name: name for name in self.files}
        folder = scratch / hashlib.sha256(repr(self.identity).encode()).hexdigest()[:16]
        originals = {name: Path(os.path.abspath(name)) for name in self.files}
        common_folder = Path(
            os.path.commonpath([path.parent for path in originals.values()])
        )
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
class _Heard:
    """What has come so far from a method that answers as it goes."""

    name: str
    trace: list[Point] = field(default_factory=list)
    last: Attempt | None = None  # the last valid one, once there is any
    invalid: int = 0

    def hear(self, step: Step) -> None:
        if step.objective is None:
            self.invalid += 1
            self.last = self.last if self.trace else step.attempt
            return
        self.last = step.attempt
        self.trace.append(Point(step.attempt.seconds, step.objective, None))
        if show := progress.get():
            show(self.name, self.trace[-1])

    def standing(self, ending: Attempt, time_limit: float) -> Attempt:
        """A valid solution stands however the run ended. An invalid one says more than that time ran out."""
        if self.last is None or (ending.failure == "crash" and not self.trace):
            return ending
        seconds = max(self.last.seconds, min(ending.seconds, time_limit))
        if ending.failure == "crash":
            return Attempt(
                self.last.rows,
                seconds,
                message=f"{ending.message}; its last valid solution stands",
            )
        return self.last._replace(seconds=seconds)

    @property
    def details(self) -> dict[str, Any]:
        facts = {"invalid_solutions": self.invalid, "interrupted": interrupted.is_set()}
        return {key: value for key, value in facts.items() if value and self.trace}


def _attempt(
    method: UserMethod,
    instance: Instance,
    budget: Budget,
    given: Mapping[str, Any],
    scratch: str,
    allow: Allow,
) -> Attempt:
    allow(max(budget.time_limit, LOADING_SECONDS))
    problem_of(instance).checker()  # imported before the clock starts
    started = clock.now()
    try:
        with method.loaded(instance, budget, given, Path(scratch)) as call:
            allow(with_grace(budget.time_limit))
            started = clock.now()
            answer = call()
            if isinstance(answer, Generator):
                return followed(instance, answer, started, budget.time_limit, allow)
            return attempt_of(instance, answer, clock.now() - started, allow)
    except Crash as crash:
        return Attempt(
            None, clock.now() - started, "crash", f"crashed: {str(crash)[:500]}"
        )
