"""Read a user's solution, and compare any cost that its file states with the truth."""

import math
import os
from decimal import Decimal

from staffopt.catalog import problem_of
from staffopt.core.errors import format_number
from staffopt.core.notes import note, noting
from staffopt.formats.reading import read_solution_and_cost
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.running.routing_roundings import (
    SAME_COST,
    Fit,
    compare_roundings,
    cost_of,
)


def load_solution(
    instance: Instance,
    source: object,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """Read a solution from a path, rows or a DataFrame.

    A file gets a note if it states a wrong cost, or suits another rounding rule.
    """
    with noting() as notes:
        solution, stated = read_solution_and_cost(instance, source, encoding, decimal)
        if isinstance(source, str | os.PathLike):
            discrepancy = _discrepancy(instance, solution, stated)
            if discrepancy:
                note(f"{source}: {discrepancy}")
    solution.notes = tuple(notes)
    return solution


def _discrepancy(
    instance: Instance, solution: Solution, stated: Decimal | None
) -> str | None:
    """Say what is amiss with a file's cost. `stated` has the digits of the file."""
    if stated is None and not isinstance(instance, Routing):
        return None
    check = problem_of(instance).checker()
    verdict = check(instance, solution)

    if isinstance(instance, Routing):
        fit, advice = compare_roundings(instance, solution, verdict, stated)
        if fit != Fit.VALID or advice:
            return advice
    if stated is None or not verdict.feasible:
        return None
    cost = cost_of(instance, verdict)
    if math.isclose(cost, stated, rel_tol=SAME_COST):
        return None
    return (
        f"its stated cost of {stated} is ignored; "
        f"the checker finds {format_number(cost)}"
    )
