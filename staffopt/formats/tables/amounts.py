"""A column of numbers, with the units that its heading and its cells state."""

import dataclasses
import re
from fractions import Fraction
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import note
from staffopt.formats.tables import headings, units
from staffopt.formats.tables.units import Unit
from staffopt.instances import cells
from staffopt.instances.schema import Field, Kind, Measure, RawTable

HOURS = Unit("hours", "time", Fraction(60))
KILOMETRES = Unit("km", "length")
# These measures are always solved in the same unit.
FIXED_UNITS = {
    Measure.MINUTES: Unit("minutes", "time"),
    Measure.HOURS: HOURS,
    Measure.SPEED: Unit("km/h", "speed"),
}
_DIMENSIONS: dict[Measure | None, tuple[str, ...]] = {
    Measure.MINUTES: ("time",),
    Measure.HOURS: ("time",),
    Measure.SPEED: ("speed",),
    Measure.LENGTH: ("length", "angle"),
    Measure.MONEY: ("money",),
    Measure.LOAD: ("mass", "volume"),
}
_NOT_PART_OF_A_NUMBER = re.compile(r"[^\d\s.,:eE+-]")


@dataclasses.dataclass
class Amounts:
    """A numeric column, or a numeric setting as a column of one cell.

    Attributes
    ----------
    unit
        The unit that the heading states.
    per
        What the heading gives a rate for, such as "hour".
    with_unit
        The number and the unit of each cell that has a unit of its own, by row.
    """

    field: Field
    table: RawTable
    is_setting: bool = False
    unit: Unit | None = None
    per: str = ""
    with_unit: dict[int, tuple[Any, Unit]] = dataclasses.field(default_factory=dict)

    @classmethod
    def read(cls, field: Field, table: RawTable, is_setting: bool = False) -> "Amounts":
        """Find the units of a table's column, and refuse those of a wrong dimension."""
        amounts = cls(field, table, is_setting)
        amounts._read_heading()
        if _may_have_units(amounts.cells):
            amounts._read_cells()
        return amounts

    @property
    def cells(self) -> Any:
        return self.table.columns[self.field.name]

    @property
    def place(self) -> str:
        return f"{self.table.origin.source}, {self.field.name}"

    @property
    def stated(self) -> list[Unit]:
        """The distinct units that the heading and the cells state, in that order."""
        found = [self.unit] if self.unit else []
        found += [unit for _, unit in self.with_unit.values()]
        return list(dict.fromkeys(found))

    def plain(self) -> list[float]:
        """Return the absolute values of the numbers without a unit, except zeros."""
        if self.unit:
            return []
        numbers = (
            self.number(cell)
            for row, cell in enumerate(self.cells)
            if row not in self.with_unit
        )
        return [abs(number) for number in numbers if number]

    def number(self, cell: Any) -> float | None:
        """Return a cell's number, or None for a blank, a clock time or a bad cell."""
        try:
            number = cells.number(cell, self.table.decimal)
        except cells.CellError:
            return None
        return number if np.isfinite(number) else None

    @property
    def _dimensions(self) -> tuple[str, ...]:
        """The dimensions that a unit may have. If there are none, any unit will do."""
        default = ("time",) if self.field.kind is Kind.TIME else ()
        return _DIMENSIONS.get(self.field.measure, default)

    def _unit_named(self, text: str, place: str) -> Unit | None:
        allowed = self._dimensions
        if not allowed:
            return units.named(text, "money")
        unit = units.named(text, allowed[0])
        if unit is None:
            return None
        dimension = "money" if unit.is_money else unit.dimension
        if dimension not in allowed:
            raise InputError(f"{place}: {quoted(text)} is no unit of {allowed[0]}")
        return unit

    def _read_heading(self) -> None:
        name = self.field.name
        heading = self.table.headings.get(name)
        if heading is None or headings.words_of(heading) == headings.words_of(name):
            return
        aside = headings.parsed(str(heading)).aside
        if self._dimensions and self.field.measure is not Measure.MONEY:
            aside = aside.removeprefix("/")  # 'time/min' states a unit, not a rate
        text, self.per = units.rate(aside)
        if text:
            self.unit = self._unit_named(text, self.place)
        if self.unit or headings.is_harmless(text):
            return
        message = (
            f"{self.place}: {quoted(aside)} in {quoted(heading)} is no unit that "
            "staffopt knows"
        )
        examples = FIXED_UNITS | {Measure.LENGTH: KILOMETRES}
        if self.field.measure in examples:
            example = f"{name} ({examples[self.field.measure].name})"
            raise InputError(f"{message}; give one that it knows, as in '{example}'")
        note(f"{message}, and is ignored")

    def _read_cells(self) -> None:
        for row, cell in enumerate(self.cells):
            number, text = units.split(cell)
            if not text:
                continue
            place = self.place
            if not self.is_setting:
                place = self.table.origin.at(row, self.field.name)
            unit = self._unit_named(text, place)
            if unit is None:
                continue
            if unit.is_money and unit.size == 1 and self.unit and self.unit.is_money:
                unit = unit._replace(size=self.unit.size)  # $5 under 'thousands'
            self.with_unit[row] = (number, unit)


def _may_have_units(column: Any) -> bool:
    """Take a quick look for units, which spares most columns a visit to each cell."""
    if isinstance(column, np.ndarray) and column.dtype.kind not in "OU":
        return False
    if units.Measured in set(map(type, column)):
        return True
    text = "".join(cell for cell in column if isinstance(cell, str))
    return _NOT_PART_OF_A_NUMBER.search(text) is not None
