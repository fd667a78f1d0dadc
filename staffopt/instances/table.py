"""A validated table: typed columns that still know which line each row came from."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, SupportsInt

import numpy as np

from staffopt.core.errors import (
    InputError,
    Obstacle,
    ObstacleError,
    counted,
    listed,
    nearest,
    quoted,
    unknown,
)
from staffopt.core.notes import gathering, note, remark, stop_at_obstacles
from staffopt.instances import cells
from staffopt.instances.schema import (
    MOST_ROWS,
    NUMERIC,
    Field,
    Floats,
    Ints,
    Kind,
    Layout,
    RawTable,
)

SHOWN_FAULTS = 5  # in each column

_SPREADSHEET_ERRORS = frozenset(
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"]
)


class Numbered(Sequence[str]):
    """The names 1, 2, 3... of rows that came as bare arrays, without a million strings."""

    def __init__(self, count: int, prefix: str = "") -> None:
        self._pattern = prefix + "{}"
        self._numbers = range(1, count + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        picked = self._numbers[index]
        return (
            tuple(map(self._pattern.format, picked))
            if isinstance(picked, range)
            else self._pattern.format(picked)
        )


class Table:
    """Numeric columns are read-only arrays with NaN for a blank; the others are tuples with None."""

    def __init__(self, layout: Layout, raw: RawTable) -> None:
        self.layout = layout
        self.origin, self.is_symmetric = raw.origin, raw.is_symmetric
        fields = {field.name: field for field in layout.columns}
        for key, column in raw.columns.items():
            if key not in fields:
                row = next(
                    (row for row, cell in enumerate(column) if cell is not None), None
                )
                place = self.origin.source if row is None else self.origin.at(row)
                with gathering():
                    layout.refuse_unsupported(key, place)
                    raise InputError(f"{place}: {unknown('key', key, fields)}")
        lengths = {len(column) for column in raw.columns.values()} or {0}
        if len(lengths) > 1:
            raise InputError(f"{self.origin.source}: the columns differ in length")
        self._length = lengths.pop()
        if self._length > MOST_ROWS:
            raise InputError(
                f"{self.origin.source}: {self._length:,} rows; the most is {MOST_ROWS:,}"
            )
        self.clock_columns: set[str] = set()  # those that the user wrote as clock times
        self._columns = {}
        # A misspelt key has been reported, and explains why the proper one is missing.
        misspelt = {nearest(key, fields) for key in raw.columns if key not in fields}
        with gathering():
            for field in layout.columns:
                if field.name in misspelt:
                    continue
                with gathering():
                    self._columns[field.name] = self._validated(field, raw)
        if len(self._columns) < len(layout.columns):
            stop_at_obstacles()
        if self.clock_columns:
            columns = listed(
                name for name in self._columns if name in self.clock_columns
            )
            remark(
                f"{self.origin.source}, {columns}: clock times are read as minutes (08:30 is 510)"
            )

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, column: str) -> Any:
        return self._columns[column]

    def error(self, row: SupportsInt, column: str, cause: str) -> InputError:
        return InputError(f"{self.origin.at(int(row), column)}: {cause}")

    def filled(self, column: str, default: float | Floats) -> Floats:
        return np.where(np.isnan(self[column]), default, self[column])

    def names(self, column: str = "name") -> Sequence[str]:
        """A column in which no name may stand twice."""
        if not isinstance(self[column], Numbered):
            self.require_unique(column)
        return self[column]

    def require_unique(self, *columns: str) -> None:
        seen: dict[tuple[str, ...], int] = {}
        for row, key in enumerate(
            zip(*(self[column] for column in columns), strict=True)
        ):
            if (first := seen.setdefault(key, row)) != row:
                earlier = self.origin.at(first).removeprefix(f"{self.origin.source}, ")
                raise self.error(
                    row,
                    "",
                    f"{listed(map(quoted, key), 'with')} is already in {earlier}",
                )

    def indices(
        self, column: str, names: Iterable[str], what: str = "", blank: int = 0
    ) -> Ints:
        """Each row's position among `names`, or `blank` where an optional cell is empty."""
        position = {name: index for index, name in enumerate(names)}
        if all(
            name is None or name.endswith(".0") for name in self[column]
        ):  # numbers that have been through floats
            position = {
                f"{name}.0": index for name, index in position.items()
            } | position
        try:
            return np.array(
                [blank if name is None else position[name] for name in self[column]],
                dtype=np.int64,
            )
        except KeyError:
            strangers = [
                (row, name)
                for row, name in enumerate(self[column])
                if name is not None and name not in position
            ]
        # Finding the nearest name is slow, so only the cells shown get one.
        faults = [
            (row, unknown(what or column, name, position))
            for row, name in strangers[:SHOWN_FAULTS]
        ]
        raise self._errors(column, faults + strangers[SHOWN_FAULTS:])

    def rows(self, as_written: bool = False) -> list[dict[str, Any]]:
        """The rows as JSON holds them, without their blanks."""
        plain = {
            field.name: plain_column(self[field.name]) for field in self.layout.columns
        }
        if as_written:
            plain |= {
                name: cells.as_clock_times(plain[name]) for name in self.clock_columns
            }
        return [
            {
                key: value
                for key, value in zip(plain, row, strict=True)
                if value is not None
            }
            for row in zip(*plain.values(), strict=True)
        ]

    def _validated(self, field: Field, raw: RawTable) -> Any:
        column = raw.columns.get(field.name)
        if isinstance(column, Numbered):
            return column
        if column is None:
            if field.required and (self._length or raw.header):
                raise InputError(raw.missing(field.name))
            if field.kind in NUMERIC:
                return np.broadcast_to(np.nan, self._length)
            return (None,) * self._length
        if field.kind not in NUMERIC:
            names = tuple(self._parsed(field, column, raw.decimal))
            if not _SPREADSHEET_ERRORS.isdisjoint(names):
                row = next(
                    row for row, name in enumerate(names) if name in _SPREADSHEET_ERRORS
                )
                note(
                    f"{self.origin.at(row, field.name)}: {names[row]!r} is read as a name, but looks like an error"
                )
            return names
        values = _clean_numbers(column, field)
        if values is None:
            values = np.array(self._parsed(field, column, raw.decimal), dtype=float)
            self._check_clock_times(field, column, values)
        values.flags.writeable = False
        return values

    def _parsed(self, field: Field, column: Any, decimal: str) -> list[Any]:
        """Parse a column. The error lists the first bad cells, and counts the rest."""
        values: list[Any] = []
        faults: list[tuple[int, str]] = []
        for row, cell in enumerate(
            column.tolist() if isinstance(column, np.ndarray) else column
        ):
            try:
                if not cells.is_blank(cell):
                    values.append(cells.parse(cell, field, decimal))
                elif field.required:
                    raise cells.CellError("the value is missing")
                else:
                    values.append(None)
            except cells.CellError as error:
                faults.append((row, str(error)))
        if faults:
            raise self._errors(field.name, faults)
        return values

    def _errors(self, column: str, faults: Sequence[tuple[int, str]]) -> InputError:
        messages = [
            f"{self.origin.at(row, column)}: {cause}"
            for row, cause in faults[:SHOWN_FAULTS]
        ]
        if len(faults) > SHOWN_FAULTS:
            messages[-1] += (
                f"; and {counted(len(faults) - SHOWN_FAULTS, 'more bad cell')} in this column"
            )
        return ObstacleError(map(Obstacle, messages))

    def _check_clock_times(self, field: Field, column: Any, values: Floats) -> None:
        clock = np.array([cells.is_clock(cell) for cell in column], dtype=bool)
        if field.kind is not Kind.TIME or not clock.any():
            return
        if (bare := ~clock & (np.abs(values) > 0) & np.isfinite(values)).any():
            row = bare.argmax()
            cause = f"{values[row]:g} stands among clock times and could be hours or minutes; write it as HH:MM"
            raise self.error(row, field.name, cause)
        self.clock_columns.add(field.name)


def _clean_numbers(column: Any, field: Field) -> Floats | None:
    """The fast path for a column of valid native numbers; None sends it cell by cell."""
    if isinstance(column, np.ndarray):
        if column.dtype.kind not in "iuf":
            return None
    elif not set(map(type, column)) <= {int, float}:
        return None
    try:
        values = np.array(column, dtype=float)
    except OverflowError:
        return None
    if len(values) and not (field.low < values.min() or field.low == values.min() == 0):
        return None
    if len(values) and not values.max() < field.high:
        return None
    return None if field.kind is Kind.WHOLE and (values % 1).any() else values


def plain(value: Any) -> Any:
    """A value as JSON holds it: whole numbers without a point, NaN as None, tuples as lists."""
    if isinstance(value, tuple):
        return [plain(item) for item in value] or None
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() else float(value)


def plain_column(column: Any) -> list[Any]:
    """Return a column as JSON holds it. JSON has no infinity, so that is written x."""
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return ["x" if value == math.inf else plain(value) for value in values]
