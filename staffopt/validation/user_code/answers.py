"""In the sandbox: from what a user's method answers, once or as it goes, to rows that can be sent back."""

import pickle
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from staffopt.core import clock
from staffopt.core.errors import InputError
from staffopt.formats.reading import read_solution, solution_from_text
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.running.result import run_checker
from staffopt.validation.user_code.sandbox import Allow

MOST_AT_ONCE = 20  # valid answers worth checking among those that arrive together
READING_SECONDS = 60.0
# The answers of a method that gives several, in lists of those that arrived together
Stream = Generator[Sequence[Any], None, None]


class Attempt(NamedTuple):
    rows: list[dict[str, Any]] | None
    seconds: float
    failure: str | None = None
    message: str = ""


class Step(NamedTuple):
    """One answer of a stream, with its objective if it is valid."""

    attempt: Attempt
    objective: float | None


def with_grace(time_limit: float) -> float:
    """A method that watches the clock needs a moment to answer."""
    return 1.1 * time_limit + 1


def attempt_of(
    instance: Instance, answer: Any, seconds: float, allow: Allow
) -> Attempt:
    allow(READING_SECONDS)
    return _read(instance, answer, seconds)[0]


def followed(
    instance: Instance, stream: Stream, started: float, time_limit: float, allow: Allow
) -> Attempt:
    """Report each answer at once, as the process may be killed next. A late one counts only as the first valid."""
    has_valid, seen = False, None
    with closing(stream):
        for answers in stream:
            is_late = (seconds := clock.now() - started) > time_limit
            if not (is_late and has_valid) and seen != (seen := _snapshot(answers)):
                allow(READING_SECONDS)
                for step in _steps(instance, answers, seconds):
                    has_valid |= step.objective is not None
                    allow(READING_SECONDS, step)
                if not is_late:
                    allow(
                        (time_limit if has_valid else with_grace(time_limit))
                        - (clock.now() - started)
                    )
            if is_late:
                break
    return Attempt(None, clock.now() - started)


def _snapshot(answers: Sequence[Any]) -> object:
    """Far cheaper than a check, for the heuristic that yields its incumbent on every iteration."""
    try:
        return pickle.dumps(answers)
    except Exception:  # a user's object can refuse in any way; it then equals no other
        return object()


def _steps(instance: Instance, answers: Sequence[Any], seconds: float) -> list[Step]:
    steps, valid = [], 0
    for answer in (answer for answer in reversed(answers) if answer is not None):
        attempt, solution = _read(instance, answer, seconds)
        verdict = None if solution is None else run_checker(instance, solution)
        steps.append(
            Step(attempt, verdict.objective if verdict and verdict.feasible else None)
        )
        if (valid := valid + (steps[-1].objective is not None)) == MOST_AT_ONCE:
            break
    return steps[::-1]


def _read(
    instance: Instance, answer: Any, seconds: float
) -> tuple[Attempt, Solution | None]:
    if (answer := getattr(answer, "solution", answer)) is None:
        return Attempt(None, seconds), None
    try:
        if isinstance(answer, str):
            solution = solution_from_text(instance, answer, "its output")
        else:
            solution = read_solution(instance, answer)
    except InputError as error:
        return Attempt(None, seconds, "garbage", f"not a solution: {error}"), None
    return Attempt(list(solution), seconds), solution
