"""A method's working memory is freed when it ends, without the garbage collector.

The collector counts objects and not bytes, so large arrays in a reference cycle can
outlive dozens of runs.
"""

import gc
import signal
import tracemalloc
import weakref
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run
from staffopt.running.solving import Budget, run_method, run_work
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing.labeller import Labeller
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.tree.best_first import Tree
from tests.solvers.faults import Trigger, ctrl_c, name_of, time_out
from tests.solvers.routing.poor_starts import case_of, solve_from, tune
from tests.support import CALLS, OFFICE

WORKING_MODULES = ("staffopt.solvers", "staffopt.heuristics", "highspy")


class CrashError(Exception):
    """No method expects this."""


def crash(patch, trigger):
    remaining = Run.remaining.fget

    def remaining_unless_crashed(run):
        if trigger.fires():
            raise CrashError
        return remaining(run)

    patch.setattr(Run, "remaining", property(remaining_unless_crashed))


def no_fault(patch, trigger):
    """Let the run end by itself."""


@contextmanager
def collector_off():
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def garbage_after(work):
    """Return the objects that the work made and only the collector can free."""
    gc.freeze()
    try:
        with collector_off():
            work()
            gc.set_debug(gc.DEBUG_SAVEALL)
            gc.collect()
        return list(gc.garbage)
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.unfreeze()


def test_a_loop_of_solves_keeps_its_memory_flat():
    instance = staffopt.generate("routing", tasks=8)
    staffopt.solve(instance)
    tracemalloc.start()
    try:
        with collector_off():
            for _ in range(3):
                staffopt.solve(instance)
            kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak > 10_000_000, "no labels were allocated"
    assert kept < 500_000


@pytest.mark.parametrize("fault", [no_fault, time_out, ctrl_c, crash], ids=name_of)
@pytest.mark.parametrize("step", [WarmUp.rounds, Pricer.enumerate_routes], ids=name_of)
def test_routing_frees_its_trees_and_labels_however_it_ends(fault, step, monkeypatch):
    case = case_of(3, "loaded fewest_routes")
    tune(monkeypatch, TREE_HEAD_START=0)
    made = working_objects(monkeypatch)
    trigger = Trigger(step, first=2)
    fault(monkeypatch, trigger)
    with collector_off():
        with suppress(CrashError):
            solve_from(monkeypatch, case.instance, case.far)
        assert not list(made)
    assert trigger.has_fired == (fault is not no_fault)


def test_routing_frees_a_warm_up_that_still_waits_at_the_end(monkeypatch):
    def wait_and_stop(*_):
        signal.raise_signal(signal.SIGINT)
        return True

    case = case_of(2, "loaded")
    tune(monkeypatch, WARM_UP_ROUNDS=20)
    monkeypatch.setattr(Tree, "is_far_ahead", wait_and_stop)
    made = working_objects(monkeypatch)
    with collector_off():
        result = solve_from(monkeypatch, case.instance, case.far)
        assert not list(made)
    assert result.details["interrupted"]


def working_objects(patch):
    """Return a weak set that receives each new tree, labeller and warm-up."""
    made = weakref.WeakSet()
    for owner in (Tree, Labeller, WarmUp):
        remember_each(patch, owner, made)
    return made


def remember_each(patch, owner, made):
    initialise = owner.__init__

    def remembering(self, *given):
        made.add(self)
        initialise(self, *given)

    patch.setattr(owner, "__init__", remembering)


SMALL = {"routing": CALLS, "workforce": OFFICE}
METHODS = [
    pytest.param(name, method, id=f"{name}-{method.name}")
    for name, problem in PROBLEMS.items()
    for method in problem.methods
    if method.name != "brute"
]


@pytest.mark.parametrize(("problem", "method"), METHODS)
def test_no_method_leaves_its_working_data_in_a_cycle(problem, method):
    """Pyomo's models are cyclic, but their many small objects do wake the collector."""
    instance = staffopt.read(SMALL.get(problem, f"example:{problem}"))

    def solve():
        with suppress(CrashError, UnsuitableError):
            run_method(instance, method.name, Budget(iterations=3))

    solve()  # importing and compiling leave garbage of their own
    is_model = method.kind == "model"
    # Pyomo keeps the frames of an unexpected error in a cycle.
    for fault in (no_fault, time_out) if is_model else (no_fault, time_out, crash):
        with pytest.MonkeyPatch.context() as patch:
            fault(patch, Trigger(run_work, first=3))
            garbage = garbage_after(solve)
        modules = {type(thing).__module__ for thing in garbage}
        assert not [name for name in modules if name.startswith(WORKING_MODULES)], fault
        # The rules of a Pyomo model refer to the instance and its arrays.
        if not any(name.startswith("pyomo") for name in modules):
            held = {type(thing) for thing in gc.get_referents(*garbage)}
            assert np.ndarray not in held, fault
