"""From a formulation to an Outcome: build, compile, solve each level, and read the solution back."""

from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.models import limits
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.single_objective import Driver, solve_level

Decoder = Callable[[Any, Values], Solution]
Repair = Callable[[Any, Solution], Solution | None]


def build(formulation: Callable[[Any], Any], instance: Any, run: Run) -> Matrix:
    with limits.timed_by(run):
        return compile_model(formulation(instance))


def solve(
    instance: Any,
    matrix: Matrix,
    decode: Decoder,
    run: Run,
    start: Values | None = None,
    driver: Driver = highs.solve,
    repair: Repair | None = None,
) -> Outcome:
    """Solve for each objective in turn.

    A solver's tolerances are wider than the checker's. `repair` gives a valid plan with
    the same choices as a solver's, or None. Choices without one are cut off.
    """

    def solution_at(x: Floats) -> Solution | None:
        solution = decode(instance, matrix.values(x))
        return solution if repair is None else repair(instance, solution)

    def has_valid_plan(x: Floats) -> bool:
        return solution_at(x) is not None

    is_valid = None if repair is None else has_valid_plan
    first = solve_level(
        matrix, run, None if start is None else matrix.vector(start), driver, is_valid
    )
    outcome = Outcome(bound=first.bound, details={"nodes": first.nodes})
    x = first.x
    if x is not None and matrix.secondary is not None and first.is_optimal:
        second = solve_level(
            matrix.second_level(x), run.part(traced=False), x, driver, is_valid
        )
        outcome.secondary_bound = second.bound
        if second.x is not None:
            x = second.x
    if x is not None:
        outcome.solution = solution_at(x)
        outcome.details["model_objective"] = matrix.value_at(x)
    return outcome


def improve(
    instance: Any,
    formulation: Callable[[Any], Any],
    decode: Decoder,
    encode: Callable[[Any, Solution], Values],
    run: Run,
    start: Solution | None,
    hopeless: Container[Label] = (),
    repair: Repair | None = None,
) -> Outcome:
    """Solve from a heuristic's solution, which stands if time runs out before the model is built.

    `hopeless` are variables that are zero in every better solution. They are fixed, unless the start uses them.
    """
    try:
        matrix = build(formulation, instance, run)
    except OutOfTime:
        return Outcome(start)
    values = None if start is None else encode(instance, start)
    fixed = [
        label in hopeless and not (values or {}).get(label[0], {}).get(label[1])
        for label in matrix.columns
    ]
    reduced = replace(matrix, column_high=np.where(fixed, 0, matrix.column_high))
    outcome = solve(instance, reduced, decode, run, values, repair=repair)
    if outcome.solution is None:
        outcome.solution = start
    return outcome
