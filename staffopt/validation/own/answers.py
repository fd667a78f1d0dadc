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
from staffopt.validation.own.sandbox import Allow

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
    """One answer of a stream. An invalid one has no rows."""

    seconds: float
    rows: list[dict[str, Any]] | None = None
    objective: float | None = None


def with_grace(time_limit: float) -> float:
    """A method that watches the clock needs a moment to answer."""
    return 1.1 * time_limit + 1


def attempt_of(instance: Instance, answer: Any, seconds: float, allow: Allow) -> Attempt:
    allow(READING_SECONDS)
    try:
        solution = _solution(instance, answer)
    except InputError as error:
        return Attempt(None, seconds, "garbage", f"not a solution: {error}")
    return Attempt(None if solution is None else list(solution), seconds)


def followed(instance: Instance, stream: Stream, started: float, time_limit: float, allow: Allow) -> Attempt:
    """Report each answer at once, as the process may be killed next. A late one counts only if it is the first valid.

    Without any valid answer, the attempt is the last, so that the user learns what is wrong with it.
    """
    has_valid, last, seen = False, None, None
    with closing(stream):
        for answers in stream:
            seconds, last = clock.now() - started, answers[-1]
            if has_valid and seconds > time_limit:
                return Attempt(None, time_limit)
            if seen != (seen := _snapshot(answers)):
                for step in _steps(instance, answers, seconds):
                    has_valid |= step.rows is not None
                    allow((time_limit if has_valid else with_grace(time_limit)) - seconds, step)
            if seconds > time_limit:
                break
        else:
            seconds = min(clock.now() - started, time_limit)
    return Attempt(None, seconds) if has_valid else attempt_of(instance, last, seconds, allow)


def _snapshot(answers: Sequence[Any]) -> object:
    """Far cheaper than a check, for the heuristic that yields its incumbent on every iteration."""
    try:
        return pickle.dumps(answers)
    except Exception:  # a user's object can refuse in any way; it then equals no other
        return object()


def _steps(instance: Instance, answers: Sequence[Any], seconds: float) -> list[Step]:
    steps, valid = [], 0
    for answer in reversed(answers):
        try:
            solution = _solution(instance, answer)
        except InputError:
            steps.append(Step(seconds))
            continue
        if solution is not None:
            verdict = run_checker(instance, solution)
            steps.append(Step(seconds, list(solution), verdict.objective) if verdict.feasible else Step(seconds))
            if (valid := valid + verdict.feasible) == MOST_AT_ONCE:
                break
    return steps[::-1]


def _solution(instance: Instance, answer: Any) -> Solution | None:
    answer = getattr(answer, "solution", answer)
    if isinstance(answer, str):
        return solution_from_text(instance, answer, "its output")
    return None if answer is None else read_solution(instance, answer)
