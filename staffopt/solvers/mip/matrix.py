"""A mixed-integer program as the plain arrays that the solvers' drivers take."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from staffopt.core.errors import UnsuitableError
from staffopt.instances.base import step_of
from staffopt.instances.schema import Flags, Floats
from staffopt.models.names import spelt_out
from staffopt.models.variables import Label, RowTolerance, Values

_LARGEST_COST = 1e30
_LARGEST_COEFFICIENT = 1e18
_LARGEST_BOUND = 1e18
_LARGEST_EXACT_INTEGER = 2**53  # in a float
_BOUND_ROUNDING = 1e-9
_WEIGHT_OF_EXACT_TERMS = 2.0**-8


class Answer(NamedTuple):
    """What a solver found. The bound of an infeasible model is infinite."""

    x: Floats | None
    bound: float | None
    nodes: int = 0
    is_optimal: bool = False  # to the solver, within its tolerances


@dataclass(frozen=True)
class Matrix:
    """A mixed-integer linear program.

    It minimises or maximises `cost @ x + offset`, subject to
    `row_low <= coefficients @ x <= row_high` and `column_low <= x <= column_high`.

    Attributes
    ----------
    integer : array of bool
        Which variables are integers.
    rows, columns : list of Label
        The family and the index of each constraint and variable, such as ("x", (1, 2)).
    secondary, secondary_offset
        Any second objective. It is minimised among the optima of the first.
    fixed : dict
        The variables of the model that have a value but no column.
    ranges_without_column : dict
        The least and the greatest value that each of those variables may take.
    row_tolerance : RowTolerance
        By how much a valid plan may miss the rows, as the model states it.
    may_be_loose : bool
        Whether bounds and big-Ms may be far larger than any value that a variable
        takes. That is so in a user's model, while ours derive theirs from the data.
    """

    cost: Floats
    offset: float
    maximise: bool
    coefficients: sparse.csr_array
    row_low: Floats
    row_high: Floats
    column_low: Floats
    column_high: Floats
    integer: Flags
    rows: list[Label]
    columns: list[Label]
    secondary: Floats | None = None
    secondary_offset: float = 0.0
    fixed: dict[Label, float] = field(default_factory=dict)
    ranges_without_column: dict[Label, tuple[float, float]] = field(
        default_factory=dict
    )
    row_tolerance: RowTolerance = field(default_factory=RowTolerance)
    may_be_loose: bool = False

    @property
    def sign(self) -> int:
        """The factor, 1 or -1, that turns the objective into one to minimise."""
        return -1 if self.maximise else 1

    @property
    def families(self) -> list[str]:
        """The names of the families of constraints, in order."""
        return list(dict.fromkeys(family for family, _ in self.rows))

    @cached_property
    def step(self) -> float:
        """A number of which `cost @ x` is always a multiple, or 0 if none is known."""
        has_cost = self.cost != 0
        if not has_cost.any() or not self.integer[has_cost].all():
            return 0.0
        unit = step_of(self.cost)
        if not unit or np.abs(self.cost).max() / unit > _LARGEST_EXACT_INTEGER:
            return 0.0
        costs_in_units = np.round(self.cost / unit).astype(np.int64)
        return unit * int(np.gcd.reduce(costs_in_units))

    def values(self, x: Floats) -> Values:
        """Return the nonzero variables by family and index, with the fixed ones."""
        values: Values = defaultdict(dict)
        for column in np.flatnonzero(x):
            family, index = self.columns[column]
            values[family][index] = float(x[column])
        for (family, index), value in self.fixed.items():
            if value:
                values[family][index] = value
        return values

    def vector(self, values: Values) -> Floats:
        """Return a value for each column. A missing one is as near 0 as it may be."""
        defaults = np.clip(0, self.column_low, self.column_high).tolist()
        x = []
        for (family, index), default in zip(self.columns, defaults, strict=True):
            x.append(values.get(family, {}).get(index, default))
        return np.array(x)

    def value_at(self, x: Floats) -> float:
        """Return the value of the first objective."""
        return math.fsum([self.offset, *(self.cost * x)])

    def is_feasible(self, x: Floats, tolerance: float = 1e-9) -> bool:
        """Return whether `x` keeps the rows and the bounds. Integrality is not tested.

        The tolerance is relative to the size of each row's terms, so that it means the
        same in any unit.
        """
        activity = self.coefficients @ x
        row_margin = tolerance * self.row_sizes(x)
        column_margin = tolerance * np.abs(x)
        if not _is_between(activity, self.row_low, self.row_high, row_margin):
            return False
        return _is_between(x, self.column_low, self.column_high, column_margin)

    def row_sizes(self, x: Floats) -> Floats:
        """Return the size of each row's terms, to which its tolerance is relative.

        An integer times an integer is exact. So a loose big-M counts only for the last
        digits that it takes from the sum, and excuses no real violation.
        """
        sizes = abs(self.coefficients)
        if self.may_be_loose:
            is_exact = self.integer[sizes.indices] & (sizes.data % 1 == 0)
            sizes.data[is_exact] *= _WEIGHT_OF_EXACT_TERMS
        return sizes @ np.abs(x)

    def with_row(
        self,
        name: str,
        coefficients: Floats,
        low: float = -np.inf,
        high: float = np.inf,
    ) -> "Matrix":
        """Return the model with one more constraint."""
        new_row = sparse.csr_array([coefficients])
        return replace(
            self,
            coefficients=sparse.vstack([self.coefficients, new_row], "csr"),
            row_low=np.append(self.row_low, low),
            row_high=np.append(self.row_high, high),
            rows=[*self.rows, (name, None)],
        )

    def with_fixed_columns(self, is_fixed: Flags, x: Floats) -> "Matrix":
        """Return the model that is left when some columns take their values in `x`."""
        fixed_x = np.where(is_fixed, x, 0)
        fixed_activity = self.coefficients @ fixed_x
        kept = np.flatnonzero(~is_fixed)
        secondary = None
        secondary_offset = self.secondary_offset
        if self.secondary is not None:
            secondary = self.secondary[kept]
            secondary_offset += float(self.secondary @ fixed_x)
        labels = [self.columns[column] for column in kept]
        return replace(
            self,
            cost=self.cost[kept],
            offset=self.value_at(fixed_x),
            coefficients=self.coefficients[:, kept],
            row_low=self.row_low - fixed_activity,
            row_high=self.row_high - fixed_activity,
            column_low=self.column_low[kept],
            column_high=self.column_high[kept],
            integer=self.integer[kept],
            columns=labels,
            secondary=secondary,
            secondary_offset=secondary_offset,
        )

    def with_only_families(self, families: set[str]) -> "Matrix":
        """Return the model with only these families of constraints."""
        kept = [row for row, (family, _) in enumerate(self.rows) if family in families]
        return self.with_only_rows(kept)

    def with_only_rows(self, kept: list[int]) -> "Matrix":
        """Return the model with only these rows."""
        return replace(
            self,
            coefficients=self.coefficients[kept],
            row_low=self.row_low[kept],
            row_high=self.row_high[kept],
            rows=[self.rows[row] for row in kept],
        )

    def as_users_model(self) -> "Matrix":
        """Return the matrix marked as loose, with integer bounds on its integers.

        Solvers round such bounds by their own tolerance. Here only a rounding error is
        forgiven, so that 0.3 / 0.1 is 3. Bounds with no integer between them stay as
        they are, for a message to quote.
        """
        low = np.ceil(self.column_low - _BOUND_ROUNDING)
        high = np.floor(self.column_high + _BOUND_ROUNDING)
        is_rounded = self.integer & (low <= high)
        return replace(
            self,
            column_low=np.where(is_rounded, low, self.column_low),
            column_high=np.where(is_rounded, high, self.column_high),
            may_be_loose=True,
        )

    def relaxed(self) -> "Matrix":
        """Return the LP relaxation, without any second objective."""
        return replace(self, integer=np.zeros_like(self.integer), secondary=None)

    def second_level(self, x: Floats) -> "Matrix":
        """Return the model of the second objective, with the first as good as at x."""
        assert self.secondary is not None
        first_cost = self.sign * self.cost
        held = self.with_row("first_level", first_cost, high=float(first_cost @ x))
        return replace(
            held,
            cost=self.secondary,
            offset=self.secondary_offset,
            maximise=False,
            secondary=None,
        )

    def validate(self) -> None:
        """Refuse numbers that are out of range.

        HiGHS calls a model with a NaN cost optimal, and takes a huge bound for none.
        """
        constants = np.array([self.offset, self.secondary_offset])
        _require_within("cost", constants, _LARGEST_COST, lambda _: "its constant term")
        for costs in (self.cost, self.secondary):
            if costs is not None:
                _require_within("cost", costs, _LARGEST_COST, self._column_name)
        entries = self.coefficients.data
        _require_within("coefficient", entries, _LARGEST_COEFFICIENT, self._entry_name)
        for low, high, name_of in (
            (self.row_low, self.row_high, self._row_name),
            (self.column_low, self.column_high, self._column_name),
        ):
            for bounds, missing in ((low, -np.inf), (high, np.inf)):
                stated = np.where(bounds == missing, 0.0, bounds)
                _require_within("bound", stated, _LARGEST_BOUND, name_of)

    def _column_name(self, column: int) -> str:
        return f"the variable {spelt_out(self.columns[column], {})}"

    def _row_name(self, row: int) -> str:
        return f"the row {spelt_out(self.rows[row], {})}"

    def _entry_name(self, entry: int) -> str:
        row = int(np.searchsorted(self.coefficients.indptr, entry, side="right")) - 1
        column = self.coefficients.indices[entry]
        return f"{self._column_name(column)} in {self._row_name(row)}"


def _is_between(values: Floats, low: Floats, high: Floats, margin: Floats) -> bool:
    return bool((values >= low - margin).all() and (values <= high + margin).all())


def _require_within(
    what: str, numbers: Floats, largest: float, name_of: Callable[[int], str]
) -> None:
    is_in_range = np.abs(numbers) <= largest  # This is False for NaN.
    if not is_in_range.all():
        position = int(is_in_range.argmin())
        raise UnsuitableError(
            f"the model has a {what} of {numbers[position]:g}; "
            f"it must be finite and within {largest:g} (for {name_of(position)})"
        )
