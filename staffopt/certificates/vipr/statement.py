"""The program that a certificate is about: a formulation in rational numbers.

VIPR has one objective. Where a problem has two, an added variable `level` equals the
first, and gets a weight so large that the second objective only breaks ties.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.claims import Claim, describe_objective
from staffopt.certificates.vipr.rationals import rational, rational_cost, rounded_up
from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.instances.schema import Floats
from staffopt.models import limits
from staffopt.models.names import identifiers
from staffopt.models.variables import RowTolerance
from staffopt.running.result import Status
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.matrix import Matrix

# A certificate's first line is this text, followed by the formulation's name.
HEADING = "% staffopt formulation"
LEVEL = "level"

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
    sign : int
        1 if the objective is minimised, and -1 if it is maximised.
    matrix : Matrix
        The model in floating point, with one objective.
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
        with limits.timed_by(run):
            model = formulation.load()(instance)
            matrix = compile_model(model)
        # The format has no place for a constant, and none of our objectives has one.
        assert not matrix.offset
        self.instance = instance
        self.method = formulation.name
        self.sign = matrix.sign

        self.weight = 0
        if matrix.secondary is not None:
            assert not matrix.secondary_offset
            self._secondary_costs = _rational_costs(matrix.secondary)
            self._secondary_low, self._secondary_high = _range_of_sum(
                self._secondary_costs, matrix
            )
            spread = math.ceil(self._secondary_high - self._secondary_low)
            self.weight = 10 ** len(str(spread))  # the next power of ten
            matrix = _with_level_variable(matrix, self.weight)

        self.matrix = matrix
        self.variables = identifiers(matrix.columns)
        self.integers = set(np.flatnonzero(matrix.integer).tolist())
        self.objective = _rational_costs(matrix.cost)
        if self.weight:
            self.objective[self.level_column] = Fraction(self.weight)
        self.constraints = [*self._variable_bounds(), *self._rows(run)]
        self.step = self._objective_step()
        self.slacks = self._slacks(getattr(model, "row_tolerance", RowTolerance()))

    @property
    def level_column(self) -> int:
        """The column of the variable `level`, if there are two objectives."""
        return len(self.variables) - 1

    def value_at(self, x: Vector) -> Fraction:
        """Return the value of the certificate's single objective."""
        return _dot(self.objective, x)

    def objectives_at(self, x: Vector) -> tuple[Fraction, Fraction | None]:
        """Return the values of the instance's first and second objective."""
        if not self.weight:
            return self.value_at(x), None
        first = x.get(self.level_column, Fraction(0))
        return first, _dot(self._secondary_costs, x)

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
        """Return the optimality tolerance of the last objective, as `solve` has it."""
        if self.weight:
            return self.instance.secondary_tolerance(value)
        return self.instance.tolerance(value)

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
        first_bound = Fraction(self.sign * least_first)
        if first != first_bound:
            return first_bound, None
        second_bound = lower_bound - self.weight * least_first
        return first_bound, max(second_bound, self._secondary_low)

    def _meets(self, value: Fraction | None, bound: Fraction | None) -> bool:
        if value is None or bound is None:
            return False
        return abs(value - bound) <= self.tolerance(float(value))

    def _objective_step(self) -> Fraction:
        """Return the costs' greatest common divisor, if only integers have a cost."""
        if not self.objective.keys() <= self.integers:
            return Fraction(0)
        costs = self.objective.values()
        numerator = math.gcd(*(cost.numerator for cost in costs))
        denominator = math.lcm(*(cost.denominator for cost in costs))
        return Fraction(numerator, denominator)

    def _slacks(self, tolerance: RowTolerance) -> dict[str, Fraction]:
        """Return the slack of each constraint that a valid plan may violate."""
        if not any(tolerance):
            return {}
        bounds = np.abs([self.matrix.column_low, self.matrix.column_high])
        largest_values = np.nan_to_num(bounds, posinf=0).max(axis=0).tolist()
        slacks = {}
        for constraint in self.constraints:
            if self._is_all_integer(constraint):
                continue  # No rounding error arises in it.
            size = abs(float(constraint.rhs))
            if constraint.matrix_row is not None:
                size += sum(
                    abs(float(coefficient)) * largest_values[column]
                    for column, coefficient in constraint.terms.items()
                )
            slack = tolerance.relative * size + tolerance.absolute
            slacks[constraint.name] = rounded_up(slack)
        return slacks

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
        for row, name in enumerate(identifiers(matrix.rows)):
            run.checkpoint()
            entries = range(starts[row], starts[row + 1])
            terms = {columns[k]: rational(values[k]) for k in entries if values[k]}
            sense, rhs = _sense_and_rhs(
                matrix.row_low.item(row), matrix.row_high.item(row)
            )
            yield Constraint(name, terms, sense, rational(rhs), row)


def _sense_and_rhs(low: float, high: float) -> tuple[int, float]:
    if low == high:
        return EQUAL, low
    # Pyomo and PuLP give a ranged row as two rows.
    assert math.isinf(low) != math.isinf(high)
    if math.isfinite(low):
        return AT_LEAST, low
    return AT_MOST, high


def _float_or_none(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


def _rational_costs(costs: Floats) -> dict[int, Fraction]:
    by_column = enumerate(costs.tolist())
    return {column: rational_cost(cost) for column, cost in by_column if cost}


def _dot(terms: Vector, x: Vector) -> Fraction:
    products = (value * x[column] for column, value in terms.items() if column in x)
    return sum(products, Fraction(0))


def _range_of_sum(terms: Vector, matrix: Matrix) -> tuple[Fraction, Fraction]:
    """Return the least and greatest value of a sum, by the variables' bounds alone."""
    least = Fraction(0)
    greatest = Fraction(0)
    for column, coefficient in terms.items():
        at_low = coefficient * rational(matrix.column_low.item(column))
        at_high = coefficient * rational(matrix.column_high.item(column))
        least += min(at_low, at_high)
        greatest += max(at_low, at_high)
    return least, greatest


def _with_level_variable(matrix: Matrix, weight: int) -> Matrix:
    """Merge two objectives into `weight * level` and the second objective.

    The first objective must be a count, so that it changes by at least 1.
    """
    assert matrix.secondary is not None
    assert matrix.integer[matrix.cost != 0].all()
    assert not (matrix.cost % 1).any()
    low, high = _range_of_sum(_rational_costs(matrix.cost), matrix)
    empty_column = sparse.csr_array((len(matrix.rows), 1))
    widened = replace(
        matrix,
        cost=np.append(matrix.sign * matrix.secondary, float(weight)),
        secondary=None,
        coefficients=sparse.hstack([matrix.coefficients, empty_column], "csr"),
        column_low=np.append(matrix.column_low, float(low)),
        column_high=np.append(matrix.column_high, float(high)),
        integer=np.append(matrix.integer, True),
        columns=[*matrix.columns, (LEVEL, None)],
    )
    return widened.with_row("first_objective", np.append(matrix.cost, -1), 0, 0)
