"""What a certificate is about: an instance's formulation in rational numbers, and what a result for it means."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from staffopt.catalog import problem_of
from staffopt.core.errors import format_number
from staffopt.core.run import Run
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.schema import Floats
from staffopt.models import limits
from staffopt.models.names import identifiers
from staffopt.models.variables import RowTolerance
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.matrix import Matrix

HEADING = "% staffopt formulation"  # a certificate's first line, before the formulation's name
LEVEL = (
    "level"  # where there are two objectives, an added variable that equals the first
)

Vector = Mapping[int, Fraction]


class Constraint(NamedTuple):
    name: str
    terms: Vector
    sense: int  # at least (1), equal to (0) or at most (-1)
    side: Fraction
    row: int | None = None  # of the matrix; None for a variable's bound


@dataclass(frozen=True)
class Claim:
    """In the instance's own terms. The numbers are the floats nearest to the exact ones."""

    status: str
    reason: str
    objective: float | None = None
    bound: float | None = None
    secondary: float | None = None
    secondary_bound: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def _repr_html_(self) -> str:
        facts = [
            {"": key, "value": value}
            for key, value in self.to_dict().items()
            if value not in (None, [])
        ]
        return display.html_block(
            self.reason, [display.html_table(facts, most=len(facts))]
        )


@lru_cache(maxsize=2**16)
def rational(value: float) -> Fraction:
    """The number that a float stands for: 0.1 is a tenth, and 1:20 hours are four thirds. No two floats share one."""
    is_short, seconds = (
        float(f"{value:.15g}") == value,
        Fraction(round(Fraction(value) * 3600), 3600),
    )
    return (
        seconds if not is_short and float(seconds) == value else Fraction(repr(value))
    )


def rational_cost(value: float) -> Fraction:
    """A cost may be a sum or a product, so its last two bits give way to a shorter decimal: 0.1 + 0.2 is 0.3."""
    short = float(f"{value:.15g}")
    return rational(short if abs(short - value) <= 2 * math.ulp(value) else value)


def rounded_up(amount: float) -> Fraction:
    """Return a slightly larger number of two digits, which keeps exact sums short."""
    return Fraction(f"{1.1 * amount:.1e}")


class Statement:
    def __init__(self, instance: Instance, method: str | None, run: Run) -> None:
        formulation = problem_of(instance).formulation(method)
        with limits.timed_by(run):
            model = formulation.load()(instance)
            matrix = compile_model(model)
        assert not matrix.offset, (
            "the format has no place for a constant, and none of our objectives has one"
        )
        self.instance, self.method, self.sign = instance, formulation.name, matrix.sign
        self.weight = 0  # of the first objective, where there are two
        if matrix.secondary is not None:
            assert not matrix.secondary_offset
            self._second = _costs(matrix.secondary)
            self._second_range = _range(self._second, matrix)
            self.weight = 10 ** len(
                str(math.ceil(self._second_range[1] - self._second_range[0]))
            )
            matrix = _weighted(matrix, self.weight)
        self.matrix = matrix
        self.variables = identifiers(matrix.columns)
        self.integers = set(np.flatnonzero(matrix.integer).tolist())
        self.objective = _costs(matrix.cost)
        if self.weight:
            self.objective[len(self.variables) - 1] = Fraction(self.weight)
        self.constraints = [*self._bounds(), *self._rows(run)]
        self.step = self._step()
        self.slacks = self._slacks(getattr(model, "row_tolerance", RowTolerance()))

    def value_at(self, x: Vector) -> Fraction:
        return _total(self.objective, x)

    def levels_at(self, x: Vector) -> tuple[Fraction, Fraction | None]:
        if self.weight:
            return x.get(len(self.variables) - 1, Fraction(0)), _total(self._second, x)
        return self.value_at(x), None

    def claim(
        self, is_infeasible: bool, bound: Fraction | None, x: Vector | None
    ) -> Claim:
        """What follows from a bound on the one objective, and from a solution."""
        if is_infeasible:
            return Claim("infeasible", "no solution exists")
        first, second = (None, None) if x is None else self.levels_at(x)
        second_bound = None
        if self.weight and bound is not None:
            # Even with the worst second objective, a better first one would beat the bound.
            least = math.ceil((self.sign * bound - self._second_range[1]) / self.weight)
            if first == self.sign * least:
                second_bound = max(
                    self.sign * bound - self.weight * least, self._second_range[0]
                )
            bound = Fraction(self.sign * least)
        pairs = {self.instance.objective_name: (first, bound)}
        if self.weight and first is not None:
            pairs[self.instance.secondary_name or "secondary"] = second, second_bound
        value, limit = (second, second_bound) if self.weight else (first, bound)
        is_optimal = (
            value is not None
            and limit is not None
            and abs(value - limit) <= self.tolerance(float(value))
        )
        status = "optimal" if is_optimal else "unknown" if x is None else "feasible"
        reason = "; ".join(
            _sentence(name, *pair, is_optimal) for name, pair in pairs.items()
        )
        numbers = (
            None if value is None else float(value)
            for value in (first, bound, second, second_bound)
        )
        return Claim(status, reason, *numbers)

    def tolerance(self, value: float) -> float:
        """Within which the last objective counts as optimal, as it does for `solve`."""
        if self.weight:
            return self.instance.secondary_tolerance(value)
        return self.instance.tolerance(value)

    def negligible(self, bound: Fraction) -> Fraction:
        """Return an amount that does not tell two bounds near this one apart."""
        last_objective = bound % self.weight if self.weight else bound
        return Fraction(self.tolerance(float(last_objective))) / 10

    def _step(self) -> Fraction:
        """Return what every objective is a multiple of; 0 if continuous variables are paid."""
        if not self.objective.keys() <= self.integers:
            return Fraction(0)
        costs = self.objective.values()
        numerator = math.gcd(*(cost.numerator for cost in costs))
        denominator = math.lcm(*(cost.denominator for cost in costs))
        return Fraction(numerator, denominator)

    def _slacks(self, tolerance: RowTolerance) -> dict[str, Fraction]:
        """Return by how much a valid plan may miss each row, for those that it may miss."""
        if not any(tolerance):
            return {}
        ends = np.abs([self.matrix.column_low, self.matrix.column_high])
        largest = np.nan_to_num(ends, posinf=0).max(axis=0).tolist()
        slacks = {}
        for row in self.constraints:
            is_whole = all(
                number.denominator == 1 for number in (row.side, *row.terms.values())
            )
            if is_whole and row.terms.keys() <= self.integers:
                continue
            size = abs(float(row.side))
            if row.row is not None:
                size += sum(
                    abs(float(value)) * largest[column]
                    for column, value in row.terms.items()
                )
            slacks[row.name] = rounded_up(
                tolerance.relative * size + tolerance.absolute
            )
        return slacks

    def _bounds(self) -> Iterator[Constraint]:
        for column, name in enumerate(self.variables):
            for word, sense, limits_ in (
                ("min", 1, self.matrix.column_low),
                ("max", -1, self.matrix.column_high),
            ):
                if math.isfinite(limit := limits_.item(column)):
                    yield Constraint(
                        f"{name}_{word}", {column: Fraction(1)}, sense, rational(limit)
                    )

    def _rows(self, run: Run) -> Iterator[Constraint]:
        matrix = self.matrix
        starts, columns, values = (
            getattr(matrix.coefficients, part).tolist()
            for part in ("indptr", "indices", "data")
        )
        for row, name in enumerate(identifiers(matrix.rows)):
            run.checkpoint()
            terms = {
                columns[at]: rational(values[at])
                for at in range(starts[row], starts[row + 1])
                if values[at]
            }
            low, high = matrix.row_low.item(row), matrix.row_high.item(row)
            assert low == high or math.isinf(low) != math.isinf(high), (
                "Pyomo and PuLP give a ranged row as two"
            )
            sense = 0 if low == high else 1 if math.isfinite(low) else -1
            yield Constraint(
                name, terms, sense, rational(high if sense < 0 else low), row
            )


def _costs(values: Floats) -> dict[int, Fraction]:
    return {
        column: rational_cost(value)
        for column, value in enumerate(values.tolist())
        if value
    }


def _total(terms: Vector, x: Vector) -> Fraction:
    return sum(
        (value * x[column] for column, value in terms.items() if column in x),
        Fraction(0),
    )


def _range(terms: Vector, matrix: Matrix) -> tuple[Fraction, Fraction]:
    """The least and the most that a sum can be, by the variables' bounds alone."""
    ends = [
        sorted(
            value * rational(limits_.item(column))
            for limits_ in (matrix.column_low, matrix.column_high)
        )
        for column, value in terms.items()
    ]
    return sum((low for low, _ in ends), Fraction(0)), sum(
        (high for _, high in ends), Fraction(0)
    )


def _weighted(matrix: Matrix, weight: int) -> Matrix:
    """One objective, in which a step of the first, a count, outweighs all that the second can change."""
    assert matrix.secondary is not None
    assert matrix.integer[matrix.cost != 0].all()
    assert not (matrix.cost % 1).any()
    low, high = _range(_costs(matrix.cost), matrix)
    widened = replace(
        matrix,
        cost=np.append(matrix.sign * matrix.secondary, float(weight)),
        secondary=None,
        coefficients=sparse.hstack(
            [matrix.coefficients, sparse.csr_array((len(matrix.rows), 1))], "csr"
        ),
        column_low=np.append(matrix.column_low, float(low)),
        column_high=np.append(matrix.column_high, float(high)),
        integer=np.append(matrix.integer, True),
        columns=[*matrix.columns, (LEVEL, None)],
    )
    return widened.with_row("first_objective", np.append(matrix.cost, -1), 0, 0)


def _sentence(
    name: str, value: Fraction | None, bound: Fraction | None, is_optimal: bool
) -> str:
    if value is None:
        return (
            "no solution and no bound"
            if bound is None
            else f"no solution is better than {name} {format_number(float(bound))}"
        )
    found = f"{name} {format_number(float(value))}"
    if bound is None:
        return f"{found} is reached"
    if value == bound:
        return f"{found} is exactly the optimum"
    if is_optimal:
        return f"{found} is within {float(abs(value - bound)):.1e} of the optimum"
    return f"{found} is reached, and no solution is better than {format_number(float(bound))}"
