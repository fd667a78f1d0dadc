"""A Pyomo or PuLP model as the plain matrix that the drivers take."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from staffopt.core.errors import UnsuitableError
from staffopt.instances.base import step_of
from staffopt.instances.schema import Flags, Floats
from staffopt.models.variables import Label, Values


class Answer(NamedTuple):
    """A driver's findings. The bound of an infeasible model is infinite."""

    x: Floats | None
    bound: float | None
    nodes: int = 0
    is_optimal: bool = False  # to the solver, within its tolerances


@dataclass(frozen=True)
class Matrix:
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
    secondary: Floats | None = None  # minimised among the optima of `cost`
    secondary_offset: float = 0.0
    fixed: dict[Label, float] = field(
        default_factory=dict
    )  # variables that have a value but no column

    @property
    def sign(self) -> int:
        """Multiplying by this turns the objective into one to minimise."""
        return -1 if self.maximise else 1

    @property
    def families(self) -> list[str]:
        return list(dict.fromkeys(family for family, _ in self.rows))

    @cached_property
    def step(self) -> float:
        """Every objective, less the constant, is a multiple of this; 0 where no such number is known."""
        paid = self.cost != 0
        unit = step_of(self.cost) if paid.any() and self.integer[paid].all() else 0.0
        if not unit or np.abs(self.cost).max() / unit > 2**53:
            return 0.0
        return unit * int(np.gcd.reduce(np.round(self.cost / unit).astype(np.int64)))

    def values(self, x: Floats) -> Values:
        """The non-zero variables by name."""
        values: Values = defaultdict(dict)
        for column in np.flatnonzero(x):
            name, index = self.columns[column]
            values[name][index] = float(x[column])
        for (name, index), value in self.fixed.items():
            if value:
                values[name][index] = value
        return values

    def vector(self, values: Values) -> Floats:
        """A value for every column; what `values` leaves out is as near zero as its bounds allow."""
        default = np.clip(0, self.column_low, self.column_high).tolist()
        return np.array(
            [
                values.get(name, {}).get(index, zero)
                for (name, index), zero in zip(self.columns, default, strict=True)
            ]
        )

    def value_at(self, x: Floats) -> float:
        return math.fsum([self.offset, *(self.cost * x)])

    def admits(self, x: Floats, slack: float = 1e-9) -> bool:
        """The slack is relative to the size of each row's terms, so that it means the same in any unit."""
        activity, room = (
            self.coefficients @ x,
            slack * (abs(self.coefficients) @ np.abs(x)),
        )
        rows = (activity >= self.row_low - room) & (activity <= self.row_high + room)
        columns = (x >= self.column_low - slack * np.abs(x)) & (
            x <= self.column_high + slack * np.abs(x)
        )
        return bool(rows.all() and columns.all())

    def with_row(
        self,
        name: str,
        coefficients: Floats,
        low: float = -np.inf,
        high: float = np.inf,
    ) -> "Matrix":
        return replace(
            self,
            coefficients=sparse.vstack(
                [self.coefficients, sparse.csr_array([coefficients])], "csr"
            ),
            row_low=np.append(self.row_low, low),
            row_high=np.append(self.row_high, high),
            rows=[*self.rows, (name, None)],
        )

    def without(self, dropped: Flags, x: Floats) -> "Matrix":
        """What is left when these columns take their values in x."""
        settled, kept = np.where(dropped, x, 0), np.flatnonzero(~dropped)
        used = self.coefficients @ settled
        return replace(
            self,
            cost=self.cost[kept],
            offset=self.value_at(settled),
            coefficients=self.coefficients[:, kept],
            row_low=self.row_low - used,
            row_high=self.row_high - used,
            column_low=self.column_low[kept],
            column_high=self.column_high[kept],
            integer=self.integer[kept],
            columns=[self.columns[column] for column in kept],
            secondary=None if self.secondary is None else self.secondary[kept],
            secondary_offset=self.secondary_offset
            + (0 if self.secondary is None else float(self.secondary @ settled)),
        )

    def only(self, families: set[str]) -> "Matrix":
        keep = [row for row, (family, _) in enumerate(self.rows) if family in families]
        return replace(
            self,
            coefficients=self.coefficients[keep],
            row_low=self.row_low[keep],
            row_high=self.row_high[keep],
            rows=[self.rows[row] for row in keep],
        )

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer), secondary=None)

    def second_level(self, x: Floats) -> "Matrix":
        """Minimise the secondary objective while the first stays as good as at x."""
        assert self.secondary is not None
        held = self.with_row(
            "first_level", self.sign * self.cost, high=float(self.sign * self.cost @ x)
        )
        return replace(
            held,
            cost=self.secondary,
            offset=self.secondary_offset,
            maximise=False,
            secondary=None,
        )

    def validate(self) -> None:
        """HiGHS calls a NaN cost optimal, and takes a huge bound for none."""
        limits = np.concatenate(
            [self.row_low, self.row_high, self.column_low, self.column_high]
        )
        for what, numbers, most in (
            ("cost", np.append(self.cost, self.offset), 1e30),
            (
                "cost",
                np.append(
                    [] if self.secondary is None else self.secondary,
                    self.secondary_offset,
                ),
                1e30,
            ),
            ("coefficient", self.coefficients.data, 1e18),
            ("bound", limits[~np.isinf(limits)], 1e18),
        ):
            if len(wild := numbers[~(np.abs(numbers) <= most)]):
                raise UnsuitableError(
                    f"the model has a {what} of {wild[0]:g}; it must be finite and within {most:g}"
                )
