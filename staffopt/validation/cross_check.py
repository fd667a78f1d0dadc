"""Second opinions on an optimum: our other exact methods, and a solver that is not HiGHS."""

import importlib.util
from contextlib import suppress

from staffopt.catalog import problem_of
from staffopt.core.errors import ContradictionError, UnsuitableError
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, prepare, run_work


def our_opinions(instance: Instance, budget: Budget) -> list[Result]:
    """Every formulation, and brute force where it fits."""
    problem, opinions = problem_of(instance), []
    for method in [*problem.formulations.values(), problem.method("brute")]:
        with suppress(UnsuitableError):
            # Each must reach a verdict of infeasibility by itself, not share one shortcut.
            opinions.append(
                run_work(
                    instance,
                    method.name,
                    prepare(instance, method, {}),
                    budget,
                    explain=False,
                )
            )
    return opinions


def outside_opinions(instance: Instance, budget: Budget) -> list[Result]:
    """SCIP's on the tightest formulation, where it is installed."""
    if not importlib.util.find_spec("pyscipopt"):
        return []
    from staffopt.solvers.mip import scip

    work = prepare(instance, problem_of(instance).formulation(), {}, driver=scip.solve)
    try:
        return [run_work(instance, "scip", work, budget, explain=False)]
    except UnsuitableError:
        return []
    except ContradictionError as error:
        return [set_aside(instance, "scip", error)]


def set_aside(
    instance: Instance, method: str, error: ContradictionError, seconds: float = 0.0
) -> Result:
    """What is left of an outside solver's claim that a checked solution disproves."""
    reason = f"its claim is set aside, as it rests on its own tolerances ({error})"
    return Result(instance, method, "unknown", seconds=seconds, reason=reason)
