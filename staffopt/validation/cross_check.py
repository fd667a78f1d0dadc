"""Cross-checks of an optimum, by our other exact methods and by a second solver."""

import importlib.util
from contextlib import suppress

from staffopt.catalog import problem_of
from staffopt.core.errors import ContradictionError, UnsuitableError
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, prepare, run_work


def run_built_in_checks(instance: Instance, budget: Budget) -> list[Result]:
    """Solve the instance with every formulation, and by brute force if it is small."""
    problem = problem_of(instance)
    results = []
    for method in [*problem.formulations.values(), problem.method("brute")]:
        with suppress(UnsuitableError):
            work = prepare(instance, method, {})
            # Each method must find infeasibility by itself, not by a shared shortcut.
            results.append(run_work(instance, method.name, work, budget, explain=False))
    return results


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
