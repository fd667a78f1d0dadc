"""Cross-checks of an optimum, by the other exact methods and by a second solver."""

import importlib.util
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Method
from staffopt.catalog.problem import Problem
from staffopt.core.errors import ContradictionError, UnsuitableError, notices
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, prepare, run_work

BRUTE_FORCE = "brute"


def run_built_in_checks(instance: Instance, budget: Budget) -> list[Result]:
    """Solve the instance with each other formulation, and by brute force if small."""
    results = []
    for method in _other_exact_methods(problem_of(instance)):
        with suppress(UnsuitableError):
            work = prepare(instance, method, {})
            # Each method must find infeasibility by itself, not by a shared shortcut.
            results.append(run_work(instance, method.name, work, budget, explain=False))
    return results


def _other_exact_methods(problem: Problem[Any]) -> list[Method[Any]]:
    """Return the formulations and any brute force, but for the reference method."""
    methods: list[Method[Any]] = list(problem.formulations.values())
    for method in problem.methods:
        if method.name == BRUTE_FORCE and method not in methods:
            methods.append(method)
    return [method for method in methods if method.name != problem.reference_method]


def warn_of_limits(instance: Instance, checks: Sequence[Result]) -> list[str]:
    """Log and return a warning if the cross-check had no second model to compare."""
    problem = problem_of(instance)
    has_brute_force = any(check.method == BRUTE_FORCE for check in checks)
    if len(problem.formulations) > 1 or has_brute_force:
        return []
    if any(check.method == "scip" for check in checks):
        finding = (
            "SCIP solved that same model, which tests the solver and not the model"
        )
    else:
        finding = (
            "SCIP (the scip extra) did not run, so nothing independent was compared"
        )
    caveat = f"cross-check: {problem.name} has just one model, and {finding}"
    notices.warning(caveat)
    return [caveat]


def run_external_checks(instance: Instance, budget: Budget) -> list[Result]:
    """Solve the tightest formulation with SCIP, if SCIP is installed."""
    if not importlib.util.find_spec("pyscipopt"):
        return []
    from staffopt.solvers.mip import scip

    formulation = problem_of(instance).formulation()
    work = prepare(instance, formulation, {}, driver=scip.solve)
    try:
        return [run_work(instance, "scip", work, budget, explain=False)]
    except UnsuitableError:
        return []
    except ContradictionError as error:
        return [set_aside(instance, "scip", error)]


def set_aside(
    instance: Instance, method: str, error: ContradictionError, seconds: float = 0.0
) -> Result:
    """Return the result that replaces an external solver's disproved claim."""
    reason = f"its claim is set aside, as it rests on its own tolerances ({error})"
    return Result(instance, method, "unknown", seconds=seconds, reason=reason)
