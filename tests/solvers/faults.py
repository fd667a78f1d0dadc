"""Faults to inject into a chosen step of `exact`, and the claims that must survive."""

import inspect
import signal
from itertools import count

import pytest

from staffopt.core import clock
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run, interrupted
from staffopt.solvers.mip import highs
from staffopt.solvers.routing.pricing import labelling

LONG_TIME = 1e6  # seconds; only a fault makes them pass
FOR_GOOD = 10**9  # chances that a fault lasts


class Trigger:
    """Says when a fault is due, by counting its chances while a function is running."""

    def __init__(self, step, first=0, lasts=1):
        self._code = step.__code__
        self._due = range(first, first + lasts)
        self._chances = 0
        self.has_fired = False

    def fires(self):
        frame = inspect.currentframe().f_back
        while frame is not None and frame.f_code is not self._code:
            frame = frame.f_back
        if frame is None:
            return False
        is_due = self._chances in self._due
        self._chances += 1
        self.has_fired |= is_due
        return is_due


def time_out(patch, trigger):
    """Move the clock to the end of the present stage. Later stages may have time."""
    now = clock.now
    remaining = Run.remaining.fget
    skipped = []

    def remaining_after_a_skip(run):
        if trigger.fires():
            skipped.append(min(remaining(run), LONG_TIME) + 1e-3)
        return remaining(run)

    patch.setattr(clock, "now", lambda: now() + sum(skipped))
    patch.setattr(Run, "remaining", property(remaining_after_a_skip))


def ctrl_c(patch, trigger):
    """Send the real signal at a look at the clock."""
    remaining = Run.remaining.fget

    def remaining_after_a_signal(run):
        if trigger.fires() and not interrupted.is_set():
            signal.raise_signal(signal.SIGINT)
        return remaining(run)

    patch.setattr(Run, "remaining", property(remaining_after_a_signal))


def solver_error(patch, trigger):
    """Have HiGHS fail at once, so that it still holds its previous answer or none."""
    run_solver = highs.run_solver

    def failing(solver, run):
        if trigger.fires():
            return highs.Status.kSolveError
        return run_solver(solver, run)

    patch.setattr(highs, "run_solver", failing)


def _with_limit(patch, trigger, option, limit):
    run_solver = highs.run_solver

    def limited(solver, run):
        if not trigger.fires():
            return run_solver(solver, run)
        _, usual = solver.getOptionValue(option)
        highs.set_options(solver, **{option: limit})
        try:
            return run_solver(solver, run)
        finally:
            highs.set_options(solver, **{option: usual})

    patch.setattr(highs, "run_solver", limited)


def unfinished_lp(patch, trigger):
    """Stop simplex after one iteration, with values that are not optimal."""
    _with_limit(patch, trigger, "simplex_iteration_limit", 1)


def unfinished_mip(patch, trigger):
    """Stop a MIP before its first node."""
    _with_limit(patch, trigger, "mip_max_nodes", 0)


def refusal(patch, trigger):
    """Have HiGHS refuse a model's numbers."""
    checked = highs.checked

    def refusing(status, action):
        if trigger.fires():
            raise UnsuitableError(f"HiGHS refused to {action}")
        checked(status, action)

    patch.setattr(highs, "checked", refusing)


def full_labels(patch, trigger):
    """Leave the labels as they are after one more, and say that no room is left."""
    make_labels = labelling.make_labels

    def running_out(graph, store, scope, is_first, budget):
        if not trigger.fires():
            return make_labels(graph, store, scope, is_first, budget)
        make_labels(graph, store, scope, is_first, 1)
        return labelling.FULL

    patch.setattr(labelling, "make_labels", running_out)


def results_under(fault, step, solve, lasts=1, moments=None):
    """Solve with the fault at each moment, for as long as the step gets that far."""
    for first in count() if moments is None else moments:
        trigger = Trigger(step, first, lasts)
        with pytest.MonkeyPatch.context() as patch:
            fault(patch, trigger)
            result = solve()
        if not trigger.has_fired:
            return
        yield result


def scores(result):
    return result.objective, result.secondary or 0


def assert_claims_hold(result, truth):
    """No bound, at any moment, is above the optimum, and "optimal" is true."""
    assert result.status in ("feasible", "optimal")
    bounds = [result.bound, *(point.bound for point in result.trace)]
    assert max(bound or 0 for bound in bounds) <= truth.objective + 1e-6
    if result.secondary_bound is not None:
        assert result.secondary_bound <= truth.secondary + 1e-6
    if result.status == "optimal":
        assert scores(result) == pytest.approx(scores(truth), rel=0, abs=1e-6)


def name_of(value):
    """A test's id shows a fault or a step by its name."""
    return getattr(value, "__qualname__", None)
