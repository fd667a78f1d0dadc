"""From a formulation to an Outcome: build, compile, solve each level, and read the solution back."""

from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models import limits
from staffopt.models.variables import Label, Values
from staffopt.solvers import highs
from staffopt.solvers.compiling import compile_model
from staffopt.solvers.level import Driver, solve_level
from staffopt.solvers.matrix import Matrix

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
    if x is not None and matrix.secondary is not None and first.is_optimal:
        second = solve_level(matrix.second_level(x), run.part(traced=False), x, driver)
        x, outcome.secondary_bound = second.x, second.bound
    if x is not None:
        outcome.solution = decode(instance, matrix.values(x))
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
