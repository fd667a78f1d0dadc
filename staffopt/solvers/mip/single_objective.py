"""Solve a matrix for one objective, and trust the solver only within its tolerances.

A solver's "optimal" solution may break a row by a little, and its bound may fall short
where the costs span a wide range. Then the model is tightened and solved again.
A user's big-M may let an almost integer value pay for a whole decision. Then the model
is split on that variable.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.schema import Floats
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.huge_bounds import Driver, solve_without_huge_bounds
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.scaling import USUAL_SPAN, Scaling

# It tells whether some valid plan has the same integer values as a solver's solution.
ValidityTest = Callable[[Floats], bool]

# With rows scaled to this size, the solver's tolerance is 1e-12 of a row. Rounding
# errors pass, and nothing else does.
FINE_SPAN = 2.0**17
MOST_ROUNDS = 30
MOST_SPLITS = 500
ROW_TOLERANCE = 1e-12  # Values keep a row if they miss it by no more than this share.
_NEGLIGIBLE_EFFECT = 1e-9  # of an inexact integer on the rows
_STEP_GAP = 1e-14  # A bound that is rounded to a step must match up to rounding error.


def solve_single_objective(
    matrix: Matrix,
    run: Run,
    start: Floats | None = None,
    driver: Driver = highs.solve,
    is_valid: ValidityTest | None = None,
) -> Answer:
    """Solve for the matrix's first objective, in as many rounds as a proof needs.

    Every round's bound is valid, so the answer has the best bound and the best valid
    solution of all rounds. `is_valid` decides which solutions are valid. Without it,
    the rows themselves do.
    """
    if not matrix.columns:
        return _solve_without_variables(matrix)

    driver = partial(solve_without_huge_bounds, driver)
    best = Answer(_usable_start(matrix, start), None)
    span = USUAL_SPAN
    for _ in range(MOST_ROUNDS):
        try:
            found = driver(Scaling.of(matrix, span), run, best.x)
            valid_x = _validated(matrix, found.x, is_valid)
        except OutOfTime:
            break
        best = _combine(matrix, best, found._replace(x=valid_x))
        if _is_proved(matrix, best):
            return best._replace(is_optimal=True)
        if found.x is None or not found.is_optimal:
            break

        # The solver says "optimal", but only within its tolerances. Try one remedy.
        if _split(matrix, found.x):
            best = _solve_in_parts(matrix, run, driver, is_valid, best, found.x)
            break
        if valid_x is None and _has_only_binary_integers(matrix):
            matrix = _with_no_good_cut(matrix, found.x)
        elif tightened := _without_prohibitive_costs(matrix, best.x):
            matrix = tightened
        elif span < FINE_SPAN:
            span = FINE_SPAN
        else:
            break
    return best._replace(is_optimal=_is_proved(matrix, best))


def _solve_in_parts(
    matrix: Matrix,
    run: Run,
    driver: Driver,
    is_valid: ValidityTest | None,
    best: Answer,
    inexact_x: Floats,
) -> Answer:
    """Branch on the integers that the solver leaves inexact, best bound first.

    Within each part, a bound holds such a variable at its integer exactly.
    """
    sign = matrix.sign
    least = -math.inf if best.bound is None else sign * best.bound
    # Each entry holds a part's bound, a number that breaks ties, the part, and the
    # solver's solution of it if that can be split further.
    queue: list[tuple[float, int, Matrix, Floats | None]]
    queue = [(least, 0, matrix, inexact_x)]
    numbers = itertools.count(1)
    for _ in range(MOST_SPLITS):
        least, _, whole, x = heapq.heappop(queue)
        parts = [] if x is None else _split(whole, x)
        if not parts:
            break
        for part in parts:
            try:
                found = driver(Scaling.of(part), run.part(traced=False), None)
            except OutOfTime:
                found = Answer(None, None)
            valid_x = _validated(matrix, found.x, is_valid)
            best = _combine(matrix, best, Answer(valid_x, None, found.nodes))
            bound = least if found.bound is None else max(least, sign * found.bound)
            heapq.heappush(queue, (bound, next(numbers), part, found.x))
        best = _combine(matrix, best, Answer(None, sign * queue[0][0]))
        if _is_proved(matrix, best) or run.expired:
            break
    return best


def _split(matrix: Matrix, x: Floats) -> list[Matrix]:
    """Split a model on the integer whose inexact value moves a row the most.

    The parts have it at, below and above the nearest integer. There are none if all
    integers are exact, or if the model is one of ours, whose big-Ms are tight.
    """
    if not matrix.may_be_loose:
        return []
    nearest = x.round()
    is_free = matrix.integer & (matrix.column_low < matrix.column_high)
    errors = np.where(is_free, np.abs(x - nearest), 0.0)
    effects = errors * abs(matrix.coefficients).sum(axis=0)
    if effects.max() <= _NEGLIGIBLE_EFFECT:
        return []
    column = effects.argmax()
    value = nearest[column]
    parts = []
    for least, most in ((value, value), (-np.inf, value - 1), (value + 1, np.inf)):
        low = matrix.column_low.copy()
        high = matrix.column_high.copy()
        low[column] = max(low[column], least)
        high[column] = min(high[column], most)
        if low[column] <= high[column]:
            parts.append(replace(matrix, column_low=low, column_high=high))
    return parts


def _usable_start(matrix: Matrix, start: Floats | None) -> Floats | None:
    """Drop an infeasible start, from which HiGHS might trace false bounds."""
    if start is not None and matrix.is_feasible(start, ROW_TOLERANCE):
        return start
    return None


def _solve_without_variables(matrix: Matrix) -> Answer:
    """Decide an empty model, on which solvers give no verdict."""
    empty = np.zeros(0)
    if matrix.is_feasible(empty):
        return Answer(empty, matrix.offset, is_optimal=True)
    return Answer(None, matrix.sign * math.inf)


def _combine(matrix: Matrix, old: Answer, new: Answer) -> Answer:
    """Return the better solution and the stronger bound of two answers."""
    solutions = [x for x in (new.x, old.x) if x is not None]
    bounds = [bound for bound in (new.bound, old.bound) if bound is not None]
    if solutions:  # A solution in hand disproves a verdict of infeasibility.
        bounds = [bound for bound in bounds if math.isfinite(bound)]
    if bounds:
        trivial_bound = _trivial_bound(matrix)
        if math.isfinite(trivial_bound):
            bounds.append(trivial_bound)

    sign = matrix.sign
    best_x = min(solutions, key=lambda x: sign * matrix.value_at(x), default=None)
    best_bound = max(bounds, key=lambda bound: sign * bound, default=None)
    return Answer(best_x, best_bound, old.nodes + new.nodes)


def _trivial_bound(matrix: Matrix) -> float:
    """Return the objective with each variable at its cheaper bound.

    It needs no safety margin, so it can prove an optimum of zero.
    """
    is_costly = matrix.sign * matrix.cost > 0
    cheaper_bounds = np.where(is_costly, matrix.column_low, matrix.column_high)
    return matrix.value_at(np.where(matrix.cost == 0, 0, cheaper_bounds))


def _is_proved(matrix: Matrix, answer: Answer) -> bool:
    """Return whether an answer's bound proves its solution optimal."""
    if answer.x is None or answer.bound is None:
        return False
    value = matrix.value_at(answer.x)
    allowed_gap = _STEP_GAP if matrix.step else OPTIMALITY / 2
    # A constant must not widen the gap, beyond the rounding of its addition.
    size = min(abs(value), abs(value - matrix.offset))
    rounding = 2 * math.ulp(matrix.offset) if matrix.offset else 0.0
    return matrix.sign * (value - answer.bound) <= allowed_gap * size + rounding


def _validated(
    matrix: Matrix, x: Floats | None, is_valid: ValidityTest | None
) -> Floats | None:
    """Make a solver's values exact. Return None if they need its tolerance to fit."""
    if x is None:
        return None
    rounded = np.where(matrix.integer, np.round(x), x)
    rounded = rounded.clip(matrix.column_low, matrix.column_high)
    if (rounded[matrix.integer] % 1).any():  # No integer lies within the bounds.
        return None
    if is_valid is not None and not is_valid(rounded):
        return None
    polished = _polished(matrix, rounded)
    if polished is None and is_valid is not None:
        return rounded  # The plan is valid, however narrowly.
    return polished


def _polished(matrix: Matrix, x: Floats) -> Floats | None:
    """Solve for the continuous values again if they break a row, keeping the integers.

    Return None if no values fit.
    """
    if matrix.is_feasible(x, ROW_TOLERANCE):
        return x
    if matrix.integer.all():
        return None
    with_integers_fixed = replace(
        matrix.relaxed(),
        column_low=np.where(matrix.integer, x, matrix.column_low),
        column_high=np.where(matrix.integer, x, matrix.column_high),
    )
    scaling = Scaling.of(with_integers_fixed, FINE_SPAN, least=FINE_SPAN)
    # This LP is short, and without it the solution would be lost. So it has no limit.
    run = Run().uninterrupted()
    return solve_without_huge_bounds(highs.solve, scaling, run, None).x


def _has_only_binary_integers(matrix: Matrix) -> bool:
    """Return whether there are integer variables, and all of them are binary."""
    if not matrix.integer.any():
        return False
    is_binary = (matrix.column_low >= 0) & (matrix.column_high <= 1)
    return bool(is_binary[matrix.integer].all())


def _with_no_good_cut(matrix: Matrix, x: Floats) -> Matrix:
    """Add a row that cuts off exactly the binary values of `x`."""
    is_one = matrix.integer & (x > 0.5)
    coefficients = np.zeros(len(x))
    coefficients[matrix.integer] = -1.0
    coefficients[is_one] = 1.0
    return matrix.with_row("not_again", coefficients, high=is_one.sum() - 1.0)


def _without_prohibitive_costs(matrix: Matrix, x: Floats | None) -> Matrix | None:
    """Limit each variable to what twice the cost of `x` would pay for.

    That removes the largest costs, so that the smaller ones can be scaled up. Return
    None if no bound is at least halved, or if some term of the cost can be negative.
    """
    cost = matrix.sign * matrix.cost
    if x is None or (cost < 0).any() or (matrix.column_low[cost > 0] < 0).any():
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        affordable = np.where(cost > 0, 2 * (cost @ x) / cost, np.inf)
    affordable = np.where(matrix.integer, np.floor(affordable), affordable)
    is_prohibitive = affordable < matrix.column_high / 2
    if not is_prohibitive.any():
        return None
    high = np.where(is_prohibitive, affordable, matrix.column_high)
    return replace(matrix, cost=np.where(high == 0, 0, matrix.cost), column_high=high)
