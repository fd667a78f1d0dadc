"""Solve a matrix for one objective, and trust the solver no further than its tolerances go."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.schema import Floats
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.scaling import USUAL_SPAN, Scaling

Driver = Callable[[Scaling, Run, Floats | None], Answer]
ValidityTest = Callable[
    [Floats], bool
]  # whether some valid plan has these integer values

FINE_SPAN = (
    2.0**17
)  # over which the tolerance on a row is 1e-12 of its size: rounding errors pass, and nothing else
POLISHED = 1e-12  # values that keep the rows within this share need no polishing
MOST_ROUNDS = 30


def solve_level(
    matrix: Matrix,
    run: Run,
    start: Floats | None = None,
    driver: Driver = highs.solve,
    is_valid: ValidityTest | None = None,
) -> Answer:
    """Each round's bound is valid, so the best of them stands, with the best valid solution.

    `is_valid` decides which solutions are valid. Without it, the rows themselves do.
    """
    if start is not None and not matrix.admits(start):
        start = None  # HiGHS would drop it in silence, or trace false bounds
    if not matrix.columns:  # solvers have no verdict on an empty model
        feasible = matrix.admits(np.zeros(0))
        return (
            Answer(np.zeros(0), matrix.offset, is_optimal=True)
            if feasible
            else Answer(None, matrix.sign * math.inf)
        )
    best, span = Answer(start, None), USUAL_SPAN
    for _ in range(MOST_ROUNDS):
        try:
            found = driver(Scaling.of(matrix, span), run, best.x)
            x = None if found.x is None else _accepted(matrix, found.x, is_valid)
        except OutOfTime:
            break
        best = _better(matrix, best, found._replace(x=x))
        if _is_proved(matrix, best):
            return best._replace(is_optimal=True)
        if found.x is None or not found.is_optimal:
            break
        if x is None and _is_binary(matrix):
            matrix = _without_choice(matrix, found.x)
        elif best.x is not None and (
            narrower := _without_prohibitive_costs(matrix, best.x)
        ):
            matrix = narrower
        elif span < FINE_SPAN:
            span = FINE_SPAN
        else:
            break
    return best


def _better(matrix: Matrix, old: Answer, new: Answer) -> Answer:
    solutions = [x for x in (new.x, old.x) if x is not None]
    bounds = [bound for bound in (new.bound, old.bound) if bound is not None]
    if solutions:  # a solution in hand disproves a verdict of infeasibility
        bounds = [bound for bound in bounds if math.isfinite(bound)]
    if bounds and math.isfinite(evident := _evident_bound(matrix)):
        bounds.append(evident)
    return Answer(
        min(solutions, key=lambda x: matrix.sign * matrix.value_at(x), default=None),
        max(bounds, key=lambda bound: matrix.sign * bound, default=None),
        old.nodes + new.nodes,
    )


def _evident_bound(matrix: Matrix) -> float:
    """With every variable at its cheaper end. No doubt weighs on it, so it proves an optimum of zero."""
    cheaper = np.where(
        matrix.sign * matrix.cost > 0, matrix.column_low, matrix.column_high
    )
    return matrix.value_at(np.where(matrix.cost == 0, 0, cheaper))


def _is_proved(matrix: Matrix, answer: Answer) -> bool:
    if answer.x is None or answer.bound is None:
        return False
    value = matrix.value_at(answer.x)
    share = 1e-14 if matrix.step else OPTIMALITY / 2
    return matrix.sign * (value - answer.bound) <= share * abs(value)


def _accepted(
    matrix: Matrix, x: Floats, is_valid: ValidityTest | None
) -> Floats | None:
    """Return the solver's values made exact, or None if they only fit within its tolerance."""
    rounded = np.where(matrix.integer, np.round(x), x).clip(
        matrix.column_low, matrix.column_high
    )
    if is_valid is not None and not is_valid(rounded):
        return None
    polished = _polished(matrix, rounded)
    if polished is None and is_valid is not None:
        return rounded  # the plan is valid, however narrowly
    return polished


def _polished(matrix: Matrix, x: Floats) -> Floats | None:
    """Find the continuous values anew if they had leant on a tolerance. None if there are none."""
    if matrix.admits(x, POLISHED):
        return x
    if matrix.integer.all():
        return x if matrix.admits(x) else None
    low, high = (
        np.where(matrix.integer, x, matrix.column_low),
        np.where(matrix.integer, x, matrix.column_high),
    )
    rest = Scaling.of(
        replace(matrix.relaxed(), column_low=low, column_high=high),
        FINE_SPAN,
        least=FINE_SPAN,
    )
    answer = highs.solve(
        rest, Run().uninterrupted()
    )  # a short LP, without which the solution would be lost
    return answer.x


def _is_binary(matrix: Matrix) -> bool:
    whole = matrix.integer
    return bool(
        whole.any()
        and (matrix.column_low[whole] >= 0).all()
        and (matrix.column_high[whole] <= 1).all()
    )


def _without_choice(matrix: Matrix, x: Floats) -> Matrix:
    """Cut off binary values that fit the rows only within the solver's tolerance."""
    chosen = matrix.integer & (x > 0.5)
    return matrix.with_row(
        "not_again",
        np.where(chosen, 1.0, -1.0) * matrix.integer,
        high=chosen.sum() - 1.0,
    )


def _without_prohibitive_costs(matrix: Matrix, x: Floats) -> Matrix | None:
    """Limit each column to what all of x's cost would pay for, so that the smaller costs can be scaled up."""
    cost = matrix.sign * matrix.cost
    if (cost < 0).any() or (matrix.column_low[cost > 0] < 0).any():
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        affordable = np.where(cost > 0, 2 * (cost @ x) / cost, np.inf)
    affordable = np.where(matrix.integer, np.floor(affordable), affordable)
    prohibitive = affordable < matrix.column_high / 2
    if not prohibitive.any():
        return None
    high = np.where(prohibitive, affordable, matrix.column_high)
    return replace(matrix, cost=np.where(high == 0, 0, matrix.cost), column_high=high)
