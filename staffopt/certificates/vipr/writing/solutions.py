"""Turn a checked solution into values that keep every row of the statement exactly."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.levels import LEVEL
from staffopt.certificates.vipr.rationals import rational, rational_cost
from staffopt.certificates.vipr.statement import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    Statement,
    Vector,
)
from staffopt.certificates.vipr.writing.vertices import (
    exact_vertex,
    residual,
    violation,
)
from staffopt.checkers.verdict import Verdict
from staffopt.core.run import Run
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.running.result import run_checker
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.branch_and_bound import Incumbent
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.scaling import Scaling

MOST_REFINEMENTS = 12
# These two are in multiples of the worst violation.
LARGEST_CORRECTION = 10_000
LARGEST_RESIDUAL = 10**15
# Dual values in floating point cannot resolve a step below this share of the objective.
FINEST_STEP = 1e-13


class ExactIncumbent(Incumbent):
    """The best solution of a search, in exact arithmetic.

    Attributes
    ----------
    x : Vector or None
        The best solution that keeps every row of the statement exactly.
    target : Fraction or None
        The least value of any solution that the checker accepts, negated if the
        objective is maximised. No certificate claims a higher bound. It is the value of
        `x`, unless a better solution passes only by the checker's rounding allowance.
    level : int or None
        The first of two objectives, in the solution that set the target.
    """

    def __init__(self, statement: Statement) -> None:
        super().__init__(statement.matrix)
        self._statement = statement
        self.step = statement.step
        self.x: Vector | None = None
        self.target: Fraction | None = None
        self.level: int | None = None

    @property
    def is_best_inexact(self) -> bool:
        """Whether the best solution that the checker accepts has no exact form."""
        if self.target is None:
            return False
        return self.x is None or self._cost_of(self.x) > self.target

    def offer(self, x: Floats) -> None:
        """Consider an integer solution of a node's LP."""
        statement = self._statement
        if not statement.is_users:
            self.consider(statement.decoded(x))
            return
        # A user's solution cannot always be turned back into variables, so x is kept.
        exact = exact_vertex(statement, x)
        if exact is None:
            exact = refine_to_exact(statement, x)
        if exact is not None:
            x = statement.as_floats(exact)
            self.audit(exact)
        verdict = run_checker(statement.instance, statement.decoded(x))
        if verdict.feasible:
            self._keep(exact, verdict)

    def consider(self, solution: Solution) -> None:
        """Keep a solution if the checker accepts it and it is the best so far."""
        statement = self._statement
        instance = statement.instance
        verdict = run_checker(instance, solution)
        if not verdict.feasible or verdict.objective is None:
            return
        encode = problem_of(instance).encoder_of(statement.method)
        values = encode(instance, solution) | {LEVEL: {None: verdict.objective}}
        self._keep(refine_to_exact(statement, self.matrix.vector(values)), verdict)

    def audit(self, x: Vector, bound: float | None = None) -> None:
        """Raise a contradiction if the checker disagrees with a user's model."""
        statement = self._statement
        problem = problem_of(statement.instance)
        # The rows of a problem that needs `repair` are wider than its checker's limits.
        if problem.audit is not None and problem.repair is None:
            value, _ = statement.objectives_at(x)
            audit = problem.audit()
            solution = statement.decoded(statement.as_floats(x))
            audit(statement.instance, statement.method, solution, float(value), bound)

    def _keep(self, x: Vector | None, verdict: Verdict) -> None:
        """Record a valid solution, with its exact values if it has any."""
        if verdict.objective is None:
            return
        statement = self._statement
        first = rational_cost(verdict.objective) - statement.constant
        last_objective = first
        if verdict.secondary is not None:
            second = rational_cost(verdict.secondary)
            last_objective = second - statement.secondary_constant

        if x is not None:
            cost = self._cost_of(x)
            if self.x is None or cost < self._cost_of(self.x):
                self.x = x
        elif statement.weight:
            cost = statement.sign * statement.weight * first + last_objective
        else:
            cost = statement.sign * first

        if self.target is None or cost < self.target:
            self.target = cost
            self.value = float(cost)
            self.level = round(first)
            self.cutoff = self._cutoff_below(cost, float(last_objective))

    def _cost_of(self, x: Vector) -> Fraction:
        return self._statement.sign * self._statement.value_at(x)

    def _cutoff_below(self, cost: Fraction, last_objective: float) -> float:
        """Return the bound from which a node holds no solution better than `cost`."""
        if self.step > FINEST_STEP * abs(cost):
            return float(cost - self.step * Fraction(9, 10))
        relative_margin = OPTIMALITY / 10 * abs(last_objective)
        margin = max(relative_margin, self._statement.tolerance(0.0) / 10)
        largest_margin = self._statement.tolerance(last_objective) / 2
        return float(cost) - min(margin, largest_margin)


def refine_to_exact(statement: Statement, start: Floats) -> Vector | None:
    """Return an exactly feasible solution near `start`, or None if none is found.

    This is iterative refinement. The integer variables keep their values. An LP whose
    right-hand sides are the magnified residuals corrects the continuous variables.

    In our formulations those variables form networks, whose vertices lie on the grid of
    the data's common denominator. So rounding to that grid ends with no violation at
    all, if that is possible.
    """
    constraints = statement.constraints
    denominator = statement.constraint_denominator()

    def on_grid(value: Fraction) -> Fraction:
        return Fraction(round(value * denominator), denominator)

    x = [on_grid(rational(value)) for value in start.tolist()]
    continuous = np.flatnonzero(~statement.matrix.integer).tolist()
    for _ in range(MOST_REFINEMENTS):
        worst = max((violation(row, x) for row in constraints), default=Fraction(0))
        if worst <= 0:
            return {column: value for column, value in enumerate(x) if value}
        if not continuous:
            return None

        residuals = [residual(constraint, x) for constraint in constraints]
        lp = _correction_lp(statement, residuals, worst)
        if (lp.column_low > lp.column_high).any():
            return None
        correction = highs.solve(Scaling.of(lp), Run().uninterrupted()).x
        if correction is None:
            return None
        for column in continuous:
            x[column] += on_grid(Fraction(correction[column]) * worst)
    return None


def _correction_lp(
    statement: Statement, residuals: list[Fraction], worst: Fraction
) -> Matrix:
    """Return the LP of the corrections, in multiples of the worst violation."""
    matrix = statement.matrix
    row_low = np.full(len(matrix.rows), -np.inf)
    row_high = np.full(len(matrix.rows), np.inf)
    column_low = np.where(matrix.integer, 0.0, -LARGEST_CORRECTION)
    column_high = np.where(matrix.integer, 0.0, LARGEST_CORRECTION)

    for constraint, amount in zip(statement.constraints, residuals, strict=True):
        if abs(amount) < LARGEST_RESIDUAL * worst:
            magnified = float(amount / worst)
        else:
            magnified = math.copysign(LARGEST_RESIDUAL, amount)

        if constraint.matrix_row is None:
            (position,) = constraint.terms
            low = column_low
            high = column_high
        else:
            position = constraint.matrix_row
            low = row_low
            high = row_high
        if constraint.sense in (AT_LEAST, EQUAL):
            low[position] = max(low[position], magnified)
        if constraint.sense in (AT_MOST, EQUAL):
            high[position] = min(high[position], magnified)

    return replace(
        matrix.relaxed(),
        row_low=row_low,
        row_high=row_high,
        column_low=column_low,
        column_high=column_high,
    )
