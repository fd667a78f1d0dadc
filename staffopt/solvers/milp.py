"""From a formulation to an Outcome: build, compile, solve each level, and read the solution back."""

import math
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
from staffopt.solvers import highs
from staffopt.solvers.matrix import Answer, Matrix, compile_model
from staffopt.solvers.scaling import Scaling

Driver = Callable[[Matrix, Run, Floats | None], Answer]
Decoder = Callable[[Any, Values], Solution]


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
) -> Outcome:
    first = solve_level(matrix, run, None if start is None else matrix.vector(start), driver)
    outcome = Outcome(bound=first.bound, details={"nodes": first.nodes})
    x = first.x
    if x is not None and matrix.secondary is not None and _meets(matrix, x, first.bound):
        second = solve_level(matrix.second_level(x), run.part(traced=False), x, driver)
        x, outcome.secondary_bound = second.x, second.bound
    if x is not None:
        outcome.solution = decode(instance, matrix.values(x))
        outcome.details["model_objective"] = float(matrix.cost @ x + matrix.offset)
    return outcome


def improve(
    instance: Any,
    formulation: Callable[[Any], Any],
    decode: Decoder,
    encode: Callable[[Any, Solution], Values],
    run: Run,
    start: Solution | None,
    hopeless: Container[Label] = (),
) -> Outcome:
    """Solve from a heuristic's solution, which stands if time runs out before the model is built.

    `hopeless` are variables that are zero in every better solution. They are fixed, unless the start uses them.
    """
    try:
        matrix = build(formulation, instance, run)
    except OutOfTime:
        return Outcome(start)
    values = None if start is None else encode(instance, start)
    fixed = [label in hopeless and not (values or {}).get(label[0], {}).get(label[1]) for label in matrix.columns]
    outcome = solve(instance, replace(matrix, column_high=np.where(fixed, 0, matrix.column_high)), decode, run, values)
    if outcome.solution is None:
        outcome.solution = start
    return outcome


def solve_level(matrix: Matrix, run: Run, start: Floats | None = None, driver: Driver = highs.solve) -> Answer:
    if start is not None and not matrix.admits(start):
        start = None  # HiGHS would drop it in silence, or trace false bounds
    if not matrix.columns:  # solvers have no verdict on an empty model
        feasible = matrix.admits(np.zeros(0))
        return Answer(np.zeros(0), matrix.offset) if feasible else Answer(None, matrix.sign * math.inf)
    try:
        answer = driver(matrix, run, start)
    except OutOfTime:
        return Answer(start, None)
    if answer.x is None:
        return answer._replace(x=start)
    x = _polished(matrix, answer.x, run)
    if Scaling.of(matrix).doubt and not run.expired and (narrower := _without_prohibitive_costs(matrix, x)):
        again = solve_level(narrower, run, x, driver)
        if again.bound is not None:
            return again
    return answer._replace(x=x)


def _without_prohibitive_costs(matrix: Matrix, x: Floats) -> Matrix | None:
    """Fix at zero each choice that alone costs more than all of x, so that the other costs can be scaled up."""
    cost = matrix.sign * matrix.cost
    prohibitive = matrix.integer & (cost > cost @ x) & (x == 0)
    if not prohibitive.any() or (cost < 0).any() or (matrix.column_low < 0).any():
        return None
    return replace(matrix, cost=matrix.cost * ~prohibitive, column_high=np.where(prohibitive, 0, matrix.column_high))


def _polished(matrix: Matrix, x: Floats, run: Run) -> Floats:
    """Round the integers. If a big-M row had leant on their tolerance, solve for the other variables again."""
    x = np.where(matrix.integer, np.round(x), x)
    if matrix.integer.all() or not matrix.integer.any() or matrix.admits(x, 1e-9):
        return x
    low = np.where(matrix.integer, x, matrix.column_low)
    high = np.where(matrix.integer, x, matrix.column_high)
    try:
        again = highs.solve(replace(matrix.relaxed(), column_low=low, column_high=high), run.part(traced=False))
    except OutOfTime:
        return x
    return x if again.x is None else again.x


def _meets(matrix: Matrix, x: Floats, bound: float | None) -> bool:
    return bound is not None and math.isclose(matrix.cost @ x + matrix.offset, bound, abs_tol=1e-6)
