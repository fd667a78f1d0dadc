"""The program that a certificate is about: a formulation in rational numbers.

VIPR's objective has no constant, so the program leaves any constant out. The file's
heading states it, and a claim adds it again.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Formulation
from staffopt.certificates.vipr.claims import Claim, describe_objective
from staffopt.certificates.vipr.levels import range_of_sum, with_level_variable
from staffopt.certificates.vipr.names import as_word, distinct, names_of
from staffopt.certificates.vipr.rationals import (
    is_rounded,
    rational,
    rational_cost,
    rational_costs,
    rounded_up,
)
from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.instances.custom.instance import UserDefined
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.models import limits
from staffopt.models.variables import ROUNDED_COEFFICIENTS, RowTolerance
from staffopt.running.result import Status
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.matrix import Matrix

# Each line of a certificate's heading is this text, a key and a value.
HEADING = "% staffopt"

ABOUT_THE_MODEL = (
    "the certificate is about your model, and does not prove that the model says what "
    "you mean"
)

AT_LEAST = 1
EQUAL = 0
AT_MOST = -1

Vector = Mapping[int, Fraction]  # by column; a missing entry is zero


class Constraint(NamedTuple):
    """A row of the model, or a bound on one variable."""

    name: str
    terms: Vector
    sense: int  # AT_LEAST, EQUAL or AT_MOST
    rhs: Fraction
    matrix_row: int | None = None  # None for a variable's bound


class Statement:
    """An instance's formulation, exactly as a certificate must state it.

    Attributes
    ----------
    method : str
        The name of the formulation.
    is_users : bool
        Whether a user wrote the model, or any of it.
    constant, secondary_constant : Fraction
        The constants of the objectives, which no other value here includes.
    sign : int
        1 if the objective is minimised, and -1 if it is maximised.
    matrix : Matrix
        The model in floating point, with one objective and no ranged rows.
    weight : int
        The weight of the first objective if there are two, and otherwise 0.
    variables, integers, objective, constraints
        The variables' names, the integer columns, the costs and the constraints.
    step : Fraction
        A number of which every objective value is a multiple, or 0 if there is none.
    slacks : dict
        The amount by which a valid plan may violate a constraint, by its name. The
        checkers allow for rounding error, so a bound must allow for it too.
    """

    def __init__(self, instance: Instance, method: str | None, run: Run) -> None:
        formulation = problem_of(instance).formulation(method)
        matrix = _matrix_of(formulation, instance, run)
        self.instance = instance
        self.method = formulation.name
        self.is_users = isinstance(instance, UserDefined)
        self.sign = matrix.sign
        self.constant = rational_cost(matrix.offset)
        self.secondary_constant = rational_cost(matrix.secondary_offset)
        matrix = _with_one_sided_rows(replace(matrix, offset=0.0))

        self.weight = 0
        if matrix.secondary is not None:
            self._secondary_costs = rational_costs(matrix.secondary)
            self._secondary_low, self._secondary_high = range_of_sum(
                matrix.secondary, matrix
            )
            spread = math.ceil(self._secondary_high - self._secondary_low)
            self.weight = 10 ** len(str(spread))  # the next power of ten
            matrix = with_level_variable(matrix, self.weight)

        self.matrix = matrix
        self.variables = distinct(names_of(matrix.columns))
        self.integers = set(np.flatnonzero(matrix.integer).tolist())
        self.objective = rational_costs(matrix.cost)
        if self.weight:
            self.objective[self.level_column] = Fraction(self.weight)
        constraints = [*self._variable_bounds(), *self._rows(run)]
        names = distinct(constraint.name for constraint in constraints)
        self.constraints = [
            constraint._replace(name=name)
            for constraint, name in zip(constraints, names, strict=True)
        ]
        self.step = self._objective_step()
        self.slacks = self._slacks()

    @property
    def heading(self) -> dict[str, str]:
        """What a certificate must say in its comments, as the format has no place."""
        heading = {"formulation": as_word(self.method)}
        problem = problem_word(self.instance)
        if problem is not None:
            heading["problem"] = problem
        if self.constant:
            heading["constant"] = str(self.constant)
        if self.secondary_constant:
            heading["secondary_constant"] = str(self.secondary_constant)
        return heading

    @property
    def remarks(self) -> list[str]:
        """What a claim must say about its own limits."""
        if isinstance(self.instance, UserDefined):
            return [ABOUT_THE_MODEL, *self.instance.caveats_of_the_model]
        return self.instance.caveats

    @property
    def level_column(self) -> int:
        """The column of the variable `level`, if there are two objectives."""
        return len(self.variables) - 1

    def value_at(self, x: Vector) -> Fraction:
        """Return the value of the certificate's single objective."""
        return _dot(self.objective, x)

    def objectives_at(self, x: Vector) -> tuple[Fraction, Fraction | None]:
        """Return the values of the instance's objectives, with their constants."""
        if not self.weight:
            return self.constant + self.value_at(x), None
        first = self.constant + x.get(self.level_column, Fraction(0))
        return first, self.secondary_constant + _dot(self._secondary_costs, x)

    def as_floats(self, x: Vector) -> Floats:
        """Return the nearest float to the value of each column."""
        return np.array([float(x.get(k, 0)) for k in range(len(self.variables))])

    def decoded(self, x: Floats) -> Solution:
        """Return the instance's solution that the values of the columns describe."""
        decode = problem_of(self.instance).decoder_of(self.method)
        return decode(self.instance, self.matrix.values(x))

    def constraint_denominator(self) -> int:
        """Return the least common denominator of all numbers in the constraints."""
        denominators = set()
        for constraint in self.constraints:
            denominators.add(constraint.rhs.denominator)
            denominators.update(a.denominator for a in constraint.terms.values())
        return math.lcm(*denominators)

    def claim(
        self, is_infeasible: bool, bound: Fraction | None, x: Vector | None
    ) -> Claim:
        """Return what follows from a solution and a bound on the single objective."""
        if is_infeasible:
            return Claim("infeasible", "no solution exists")
        first = second = second_bound = None
        if x is not None:
            first, second = self.objectives_at(x)
        if self.weight and bound is not None:
            bound, second_bound = self._split_bound(bound, first)
        elif bound is not None:
            bound += self.constant

        if self.weight:
            is_optimal = self._meets(second, second_bound)
        else:
            is_optimal = self._meets(first, bound)
        status: Status = "unknown"
        if is_optimal:
            status = "optimal"
        elif x is not None:
            status = "feasible"

        name = self.instance.objective_name
        reason = describe_objective(name, first, bound, is_optimal)
        if self.weight and first is not None:
            name = self.instance.secondary_name or "secondary"
            reason += "; " + describe_objective(name, second, second_bound, is_optimal)
        numbers = map(_float_or_none, (first, bound, second, second_bound))
        return Claim(status, reason, *numbers)

    def tolerance(self, value: float) -> float:
        """Return the optimality tolerance of the last objective, as `solve` has it.

        The value is without the objective's constant.
        """
        if self.weight:
            return self.instance.secondary_tolerance(value + self.secondary_constant)
        return self.instance.tolerance(value + self.constant)

    def negligible(self, bound: Fraction) -> Fraction:
        """Return an amount that does not tell two bounds near this one apart."""
        last_objective = bound % self.weight if self.weight else bound
        return Fraction(self.tolerance(float(last_objective))) / 10

    def _split_bound(
        self, bound: Fraction, first: Fraction | None
    ) -> tuple[Fraction, Fraction | None]:
        """Turn a bound on the weighted objective into a bound on each of the two.

        The second has a bound only if the solution's `first` objective is optimal.
        """
        lower_bound = self.sign * bound
        # A first objective below this would beat the bound even with the worst second.
        least_first = math.ceil((lower_bound - self._secondary_high) / self.weight)
        first_bound = self.constant + self.sign * least_first
        if first != first_bound:
            return first_bound, None
        second_bound = max(lower_bound - self.weight * least_first, self._secondary_low)
        return first_bound, self.secondary_constant + second_bound

    def _meets(self, value: Fraction | None, bound: Fraction | None) -> bool:
        if value is None or bound is None:
            return False
        constant = self.secondary_constant if self.weight else self.constant
        return abs(value - bound) <= self.tolerance(float(value - constant))

    def _objective_step(self) -> Fraction:
        """Return the costs' greatest common divisor, if only integers have a cost."""
        if not self.objective.keys() <= self.integers:
            return Fraction(0)
        costs = self.objective.values()
        numerator = math.gcd(*(cost.numerator for cost in costs))
        denominator = math.lcm(*(cost.denominator for cost in costs))
        return Fraction(numerator, denominator)

    def _slacks(self) -> dict[str, Fraction]:
        """Return the slack of each constraint that a valid plan may violate."""
        bounds = np.abs([self.matrix.column_low, self.matrix.column_high])
        largest_values = np.nan_to_num(bounds, posinf=0).max(axis=0).tolist()
        slacks = {}
        for constraint in self.constraints:
            tolerance = self._tolerance_of(constraint)
            if not any(tolerance):
                continue
            size = abs(float(constraint.rhs))
            if constraint.matrix_row is not None:
                size += sum(
                    abs(float(coefficient)) * largest_values[column]
                    for column, coefficient in constraint.terms.items()
                )
            slack = tolerance.relative * size + tolerance.absolute
            slacks[constraint.name] = rounded_up(slack)
        return slacks

    def _tolerance_of(self, constraint: Constraint) -> RowTolerance:
        """Return the model's own tolerance, or else one for a user's rounded data."""
        stated = self.matrix.row_tolerance
        if any(stated) and not self._is_all_integer(constraint):
            return stated
        numbers = (constraint.rhs, *constraint.terms.values())
        if self.is_users and any(map(is_rounded, numbers)):
            return ROUNDED_COEFFICIENTS
        return RowTolerance()

    def _is_all_integer(self, constraint: Constraint) -> bool:
        numbers = (constraint.rhs, *constraint.terms.values())
        has_integer_data = all(number.denominator == 1 for number in numbers)
        return has_integer_data and constraint.terms.keys() <= self.integers

    def _variable_bounds(self) -> Iterator[Constraint]:
        for column, name in enumerate(self.variables):
            terms = {column: Fraction(1)}
            low = self.matrix.column_low.item(column)
            high = self.matrix.column_high.item(column)
            if math.isfinite(low):
                yield Constraint(f"{name}_min", terms, AT_LEAST, rational(low))
            if math.isfinite(high):
                yield Constraint(f"{name}_max", terms, AT_MOST, rational(high))

    def _rows(self, run: Run) -> Iterator[Constraint]:
        matrix = self.matrix
        starts = matrix.coefficients.indptr.tolist()
        columns = matrix.coefficients.indices.tolist()
        values = matrix.coefficients.data.tolist()
        for row, name in enumerate(names_of(matrix.rows)):
            run.checkpoint()
            entries = range(starts[row], starts[row + 1])
            terms = {columns[k]: rational(values[k]) for k in entries if values[k]}
            sense, rhs = _sense_and_rhs(
                matrix.row_low.item(row), matrix.row_high.item(row)
            )
            yield Constraint(name, terms, sense, rational(rhs), row)


def problem_word(instance: Instance) -> str | None:
    """Return the problem as a heading names it. Ours are told by their models alone."""
    if isinstance(instance, UserDefined):
        return as_word(instance.problem)
    return None


def _matrix_of(formulation: Formulation[Any], instance: Instance, run: Run) -> Matrix:
    if formulation.kept_matrix is not None:
        return formulation.kept_matrix(instance)
    with limits.timed_by(run):
        return compile_model(formulation.load()(instance))


def _with_one_sided_rows(matrix: Matrix) -> Matrix:
    """Split each ranged row in two, and drop each row that has no limit."""
    is_equation = matrix.row_low == matrix.row_high
    has_low = np.isfinite(matrix.row_low)
    has_high = np.isfinite(matrix.row_high) & ~is_equation
    rows, is_upper_side = np.nonzero(np.column_stack([has_low, has_high]))
    split = matrix.with_only_rows(rows.tolist())
    keeps_high = is_equation[rows] | is_upper_side
    return replace(
        split,
        row_low=np.where(is_upper_side, -np.inf, split.row_low),
        row_high=np.where(keeps_high, split.row_high, np.inf),
    )


def _sense_and_rhs(low: float, high: float) -> tuple[int, float]:
    if low == high:
        return EQUAL, low
    if math.isfinite(low):
        return AT_LEAST, low
    return AT_MOST, high


def _float_or_none(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


def _dot(terms: Vector, x: Vector) -> Fraction:
    products = (value * x[column] for column, value in terms.items() if column in x)
    return sum(products, Fraction(0))
