"""Turn a user's answers into rows that can be sent back from the sandbox.

A method either returns one answer, or gives a stream of answers as it improves.
"""

import pickle
from collections.abc import Generator, Sequence
from contextlib import closing, nullcontext
from typing import Any, NamedTuple

from staffopt.core import clock
from staffopt.core.errors import InputError
from staffopt.core.user_files.calling import UserCodeError
from staffopt.formats.reading import read_solution, solution_from_text
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.running.result import Failure, run_checker
from staffopt.validation.user_code.sandbox import Allow

# Of the answers that arrive together, only the last so many valid ones are checked.
MOST_AT_ONCE = 20
READING_SECONDS = 60.0  # The time allowed for reading and checking an answer.

# The answers of a method that gives several, in batches of those that arrived together.
Stream = Generator[Sequence[object], None, None]


class Attempt(NamedTuple):
    """A method's solution as JSON holds it and its running time, or how it failed."""

    rows: list[dict[str, Any]] | dict[str, Any] | None
    seconds: float
    failure: Failure | None = None
    message: str = ""


class Step(NamedTuple):
    """One answer of a stream, with its objective if it is valid."""

    attempt: Attempt
    objective: float | None


def with_grace(time_limit: float) -> float:
    """Extend the time limit, since a method that heeds it needs a moment to answer."""
    return 1.1 * time_limit + 1


def read_answer(
    instance: Instance, answer: object, seconds: float, allow: Allow
) -> Attempt:
    """Read the single answer that a method returned after so many seconds."""
    allow(READING_SECONDS)
    attempt, _ = _read(instance, answer, seconds)
    return attempt


def follow_stream(
    instance: Instance, stream: Stream, started: float, time_limit: float, allow: Allow
) -> Attempt:
    """Report each answer at once, since the process may be killed before the next.

    An answer after the time limit counts only if no valid answer came before it. The
    attempt that is returned holds just the running time.
    """
    has_valid = False
    previous = None
    with closing(stream):
        for answers in stream:
            seconds = clock.now() - started
            is_late = seconds > time_limit
            if is_late and has_valid:
                break
            snapshot = _snapshot(answers)
            is_first = previous is None
            is_new = snapshot != previous
            previous = snapshot
            if is_new:
                # The first check may have to build a user's model, off the clock.
                with clock.paused() if is_first else nullcontext():
                    has_valid |= _report(instance, answers, seconds, allow)
            if is_late:
                break
            if is_new:  # Reporting has moved the deadline, which is now put back.
                limit = time_limit if has_valid else with_grace(time_limit)
                allow(limit - (clock.now() - started))
    return Attempt(None, clock.now() - started)


def _snapshot(answers: Sequence[object]) -> object:
    """Return a value that is equal for equal answers, and far cheaper than a check.

    Many heuristics yield their unchanged incumbent on every iteration.
    """
    try:
        return pickle.dumps(answers)
    except Exception:  # A user's object can refuse in any way. It then equals no other.
        return object()


def _report(
    instance: Instance, answers: Sequence[object], seconds: float, allow: Allow
) -> bool:
    """Check a batch of answers and send them out. Tell whether any was valid."""
    allow(READING_SECONDS)
    steps = []
    valid_count = 0
    for answer in reversed(answers):
        if answer is None:
            continue
        step = _check(instance, answer, seconds)
        steps.append(step)
        if step.objective is not None:
            valid_count += 1
        if valid_count == MOST_AT_ONCE:
            break
    for step in reversed(steps):
        allow(READING_SECONDS, step)
    return valid_count > 0


def _check(instance: Instance, answer: object, seconds: float) -> Step:
    attempt, solution = _read(instance, answer, seconds)
    if solution is None:
        return Step(attempt, None)
    verdict = run_checker(instance, solution)
    return Step(attempt, verdict.objective if verdict.feasible else None)


def _read(
    instance: Instance, answer: object, seconds: float
) -> tuple[Attempt, Solution | None]:
    """Read an answer, which is a Result, rows, printed text or None."""
    answer = getattr(answer, "solution", answer)
    if answer is None:
        return Attempt(None, seconds), None
    try:
        if isinstance(answer, str):
            solution = solution_from_text(instance, answer, "its output")
        else:
            solution = read_solution(instance, answer)
    except (
        UserCodeError
    ):  # The problem's model failed, which is no fault of the answer.
        raise
    except InputError as error:
        return Attempt(None, seconds, "garbage", f"not a solution: {error}"), None
    return Attempt(solution.as_json(), seconds), solution
