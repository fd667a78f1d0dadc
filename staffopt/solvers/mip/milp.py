"""Solve a formulation: build it, solve for each objective, and decode the solution."""

from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.models import limits
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.huge_bounds import Driver
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.single_objective import solve_single_objective
from staffopt.solvers.mip.unbounded import answer_without_optimum

# The first argument of each is an instance of the function's own problem.
ModelBuilder = Callable[[Any], object]
Decoder = Callable[[Any, Values], Solution]
Encoder = Callable[[Any, Solution], Values]
Repair = Callable[[Any, Solution], Solution | None]


def build(formulation: ModelBuilder, data: object, run: Run) -> Matrix:
    """Return the matrix of a formulation on its data, or raise `OutOfTime`.

    The data are an instance, or whatever else the formulation takes.
    """
    with limits.timed_by(run):
        return compile_model(formulation(data))


def solve(
    instance: Instance,
    matrix: Matrix,
    decode: Decoder,
    run: Run,
    start: Values | None = None,
    driver: Driver = highs.solve,
    repair: Repair | None = None,
) -> Outcome:
    """Solve for the first objective, and then for any second one among its optima.

    A solver's tolerances are wider than the checker's. `repair` gives a valid plan with
    the same integer values as a solver's, or None. Values without one are cut off.
    """

    def solution_at(x: Floats) -> Solution | None:
        solution = decode(instance, matrix.values(x))
        if repair is None:
            return solution
        return repair(instance, solution)

    def has_valid_plan(x: Floats) -> bool:
        return solution_at(x) is not None

    is_valid = None if repair is None else has_valid_plan
    start_vector = None if start is None else matrix.vector(start)
    first = answer_without_optimum(matrix, run)
    if first is None:
        first = solve_single_objective(matrix, run, start_vector, driver, is_valid)
    outcome = Outcome(bound=first.bound, details={"nodes": first.nodes})
    x = first.x
    if x is None:
        return outcome

    if matrix.secondary is not None and first.is_optimal:
        second_level = matrix.second_level(x)
        second = solve_single_objective(
            second_level, run.part(traced=False), x, driver, is_valid
        )
        outcome.secondary_bound = second.bound
        if second.x is not None:
            x = second.x
    outcome.solution = solution_at(x)
    outcome.details["model_objective"] = matrix.value_at(x)
    return outcome


def improve(
    instance: Instance,
    formulation: ModelBuilder,
    decode: Decoder,
    encode: Encoder,
    run: Run,
    start: Solution | None,
    fixed_to_zero: Container[Label] = (),
    repair: Repair | None = None,
) -> Outcome:
    """Solve a formulation from a heuristic's solution, which is kept if time runs out.

    `fixed_to_zero` has the variables that are zero in every better solution, as
    reduced-cost fixing finds them. They are fixed at zero, unless the start uses them.
    """
    try:
        matrix = build(formulation, instance, run)
    except OutOfTime:
        return Outcome(start)
    start_values = None if start is None else encode(instance, start)

    def is_used_by_start(label: Label) -> bool:
        if start_values is None:
            return False
        family, index = label
        return bool(start_values.get(family, {}).get(index))

    is_fixed = [
        label in fixed_to_zero and not is_used_by_start(label)
        for label in matrix.columns
    ]
    reduced = replace(matrix, column_high=np.where(is_fixed, 0, matrix.column_high))
    outcome = solve(instance, reduced, decode, run, start_values, repair=repair)
    if outcome.solution is None:
        outcome.solution = start
    return outcome
