"""From a checked solution to values that keep every row of the statement exactly."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.statement import (
    LEVEL,
    Statement,
    Vector,
    rational,
    rational_cost,
)
from staffopt.core.run import Run
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.running.result import run_checker
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.branch_and_bound import Incumbent
from staffopt.solvers.mip.scaling import Scaling

MOST_REFINEMENTS = 12
REACH = (
    10_000  # how far a refinement may move a value, in multiples of the worst violation
)
FINEST_STEP = 1e-13  # relative: prices in floating point cannot tell finer steps of the objective apart


class ExactIncumbent(Incumbent):
    """`target` is the least value of a checked solution, as a minimum. No certificate claims more than that.

    It is the value of `x`, unless a better solution passes only thanks to the checker's allowance for rounding.
    """

    def __init__(self, statement: Statement) -> None:
        super().__init__(statement.matrix)
        self._statement = statement
        self.step = statement.step
        self.x: Vector | None = None
        self.target: Fraction | None = None
        self.level: int | None = None  # the first of two objectives, at the target

    def offer(self, x: Floats) -> None:
        instance = self._statement.instance
        self.consider(problem_of(instance).decoder()(instance, self.matrix.values(x)))

    def consider(self, solution: Solution) -> None:
        statement, instance = self._statement, self._statement.instance
        verdict = run_checker(instance, solution)
        if not verdict.feasible or verdict.objective is None:
            return
        values = problem_of(instance).encoder()(instance, solution) | {
            LEVEL: {None: verdict.objective}
        }
        x = exactly(statement, self.matrix.vector(values))
        if x is None:
            value = (
                statement.sign
                * (statement.weight or 1)
                * rational_cost(verdict.objective)
            )
            value += rational_cost(verdict.secondary or 0.0)
        else:
            value = statement.sign * statement.value_at(x)
            if self.x is None or value < statement.sign * statement.value_at(self.x):
                self.x = x
        if self.target is None or value < self.target:
            self.target, self.value, self.level = (
                value,
                float(value),
                round(verdict.objective),
            )
            if self.step > FINEST_STEP * abs(value):
                self.cutoff = float(value - self.step * Fraction(9, 10))
            else:
                last = (
                    verdict.objective
                    if verdict.secondary is None
                    else verdict.secondary
                )
                self.cutoff = float(value) - min(
                    OPTIMALITY / 10 * abs(last), statement.tolerance(last) / 2
                )


def exactly(statement: Statement, start: Floats) -> Vector | None:
    """Keep the integers, and mend the other values by LPs that magnify what is still violated.

    In our formulations those variables form networks, whose vertices lie on the grid of the data's denominators.
    So rounding to that grid ends with no violation at all, if that is possible.
    """
    matrix = statement.matrix
    grid = math.lcm(
        *{
            n.denominator
            for row in statement.constraints
            for n in (row.side, *row.terms.values())
        }
    )
    x = [Fraction(round(rational(value) * grid), grid) for value in start.tolist()]
    for _ in range(MOST_REFINEMENTS):
        missing = [
            row.side - sum(a * x[j] for j, a in row.terms.items() if x[j])
            for row in statement.constraints
        ]
        pairs = list(zip(statement.constraints, missing, strict=True))
        worst = max(
            (row.sense * amount if row.sense else abs(amount) for row, amount in pairs),
            default=0,
        )
        if worst <= 0:
            return {column: value for column, value in enumerate(x) if value}
        rows = np.array([[-np.inf], [np.inf]]).repeat(len(matrix.rows), axis=1)
        columns = np.outer([-REACH, REACH], ~matrix.integer).astype(float)
        for row, amount in pairs:
            limits, place = (
                (rows, row.row)
                if row.row is not None
                else (columns, next(iter(row.terms)))
            )
            magnified = (
                float(amount / worst)
                if abs(amount) < 10**15 * worst
                else math.copysign(1e15, amount)
            )
            if row.sense >= 0:
                limits[0, place] = max(limits[0, place], magnified)
            if row.sense <= 0:
                limits[1, place] = min(limits[1, place], magnified)
        if matrix.integer.all() or (columns[0] > columns[1]).any():
            return None
        sides = {
            "row_low": rows[0],
            "row_high": rows[1],
            "column_low": columns[0],
            "column_high": columns[1],
        }
        change = highs.solve(
            Scaling.of(replace(matrix.relaxed(), **sides)), Run().uninterrupted()
        ).x
        if change is None:
            return None
        for column in np.flatnonzero(~matrix.integer).tolist():
            x[column] += Fraction(round(Fraction(change[column]) * worst * grid), grid)
    return None
