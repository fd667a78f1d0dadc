"""A validated table: typed columns that still know which line each row came from."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsInt, overload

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
    """The names 1, 2, 3... made on demand, so that a huge table stores no strings."""

    def __init__(self, count: int, prefix: str = "") -> None:
        self._prefix = prefix
        self._numbers = range(1, count + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[str, ...]: ...
    def __getitem__(self, index: int | slice) -> str | tuple[str, ...]:
        if isinstance(index, slice):
            return tuple(f"{self._prefix}{number}" for number in self._numbers[index])
        return f"{self._prefix}{self._numbers[index]}"


class Table:
    """A raw table, validated against its layout.

    `table[column]` gives any column of the layout. A numeric column is a read-only
    array with NaN for a blank, and any other is a sequence with None for a blank.
    """

    def __init__(self, layout: Layout, raw: RawTable) -> None:
        self.layout = layout
        self.origin = raw.origin
        self.is_symmetric = raw.is_symmetric
        self.clock_columns: set[str] = set()  # those that were written as clock times
        misspelt = self._refuse_unknown_columns(raw)
        self._length = _row_count(raw)

        self._columns = {}
        with gathering():
            for field in layout.columns:
                # A misspelling has been reported, and explains the missing column.
                if field.name not in misspelt:
                    with gathering():
                        self._columns[field.name] = self._validated(field, raw)
        if len(self._columns) < len(layout.columns):
            stop_at_obstacles()

        if self.clock_columns:
            names = listed(name for name in self._columns if name in self.clock_columns)
            remark(
                f"{self.origin.source}, {names}: "
                "clock times are read as minutes (08:30 is 510)"
            )

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, column: str) -> Any:
        return self._columns[column]

    def error(self, row: SupportsInt, column: str, cause: str) -> InputError:
        """Return an error about a cell, or about a whole row if `column` is empty."""
        return InputError(f"{self.origin.at(int(row), column)}: {cause}")

    def filled(self, column: str, default: float | Floats) -> Floats:
        """Return a numeric column with a default in place of each blank."""
        values = self[column]
        return np.where(np.isnan(values), default, values)

    def names(self, column: str = "name") -> Sequence[str]:
        """Return a column of names, after checking that they are distinct."""
        if not isinstance(self[column], Numbered):
            self.require_unique(column)
        return self[column]

    def require_unique(self, *columns: str) -> None:
        """Raise an error if two rows agree in all the given columns."""
        first_rows: dict[tuple[str, ...], int] = {}
        keys = zip(*(self[column] for column in columns), strict=True)
        for row, key in enumerate(keys):
            first = first_rows.setdefault(key, row)
            if first != row:
                values = listed(map(quoted, key), "with")
                earlier = self.origin.at(first).removeprefix(f"{self.origin.source}, ")
                raise self.error(row, "", f"{values} is already in {earlier}")

    def indices(
        self, column: str, names: Iterable[str], what: str = "", blank: int = 0
    ) -> Ints:
        """Return the position among `names` of each cell, or `blank` for an empty cell.

        An error calls an unknown name a `what`, or else by the name of the column.
        """
        given = self[column]
        position = _positions(names, given)
        try:
            indices = [blank if name is None else position[name] for name in given]
            return np.array(indices, dtype=np.int64)
        except KeyError:
            valid = {None, *position}
            rows = [row for row, name in enumerate(given) if name not in valid]
        # Finding the nearest name is slow, so only the cells that are shown get one.
        causes = {
            row: unknown(what or column, given[row], position)
            for row in rows[:SHOWN_FAULTS]
        }
        raise self._column_error(column, causes, len(rows))

    def rows(self, as_written: bool = False) -> list[dict[str, Any]]:
        """Return the rows as JSON holds them, without their blanks.

        With `as_written`, the columns that were given as clock times stay so.
        """
        columns = {
            field.name: plain_column(self[field.name]) for field in self.layout.columns
        }
        if as_written:
            for name in self.clock_columns:
                columns[name] = cells.as_clock_times(columns[name])
        rows = []
        for values in zip(*columns.values(), strict=True):
            row = zip(columns, values, strict=True)
            rows.append({name: value for name, value in row if value is not None})
        return rows

    def _refuse_unknown_columns(self, raw: RawTable) -> set[str | None]:
        """Report each column that the layout lacks, and return the nearest fields."""
        known = [field.name for field in self.layout.columns]
        misspelt: set[str | None] = set()
        for key, column in raw.columns.items():
            if key in known:
                continue
            places = (
                self.origin.at(row)
                for row, cell in enumerate(column)
                if cell is not None
            )
            place = next(places, self.origin.source)
            with gathering():
                self.layout.refuse_unsupported(key, place)
                raise InputError(f"{place}: {unknown('key', key, known)}")
            misspelt.add(nearest(key, known))
        return misspelt

    def _validated(self, field: Field, raw: RawTable) -> Any:
        """Return a field's column in the form that `table[column]` gives."""
        column = raw.columns.get(field.name)
        if isinstance(column, Numbered):
            return column
        if column is None:
            return self._blank_column(field, raw)
        if field.kind not in NUMERIC:
            names = tuple(self._parsed(field, column, raw.decimal))
            self._note_spreadsheet_errors(field, names)
            return names
        values = _clean_numbers(column, field)
        if values is None:
            values = np.array(self._parsed(field, column, raw.decimal), dtype=float)
            if field.kind is Kind.TIME:
                self._check_clock_times(field, column, values)
        values.flags.writeable = False
        return values

    def _blank_column(self, field: Field, raw: RawTable) -> Floats | tuple[object, ...]:
        """Return the blanks of an absent column, unless that column is required."""
        if field.required and (self._length or raw.header):
            raise InputError(raw.missing(field.name))
        if field.kind in NUMERIC:
            return np.broadcast_to(np.array(field.default, dtype=float), self._length)
        return (field.default,) * self._length

    def _parsed(
        self, field: Field, column: Iterable[object], decimal: str
    ) -> list[Any]:
        """Parse a column cell by cell, with the default or None for a blank."""
        if isinstance(column, np.ndarray):
            column = column.tolist()
        values = []
        causes = {}
        for row, cell in enumerate(column):
            if not cells.is_blank(cell):
                try:
                    values.append(cells.parse(cell, field, decimal))
                except cells.CellError as error:
                    causes[row] = str(error)
            elif field.required:
                causes[row] = "the value is missing"
            else:
                values.append(field.default)
        if causes:
            raise self._column_error(field.name, causes, len(causes))
        return values

    def _column_error(
        self, column: str, causes: Mapping[int, str], count: int
    ) -> InputError:
        """Return an error that shows the first of `count` bad cells, by their rows."""
        shown = list(causes)[:SHOWN_FAULTS]
        messages = [f"{self.origin.at(row, column)}: {causes[row]}" for row in shown]
        if count > SHOWN_FAULTS:
            rest = counted(count - SHOWN_FAULTS, "more bad cell")
            messages[-1] += f"; and {rest} in this column"
        return ObstacleError(map(Obstacle, messages))

    def _note_spreadsheet_errors(self, field: Field, names: Sequence[object]) -> None:
        if _SPREADSHEET_ERRORS.isdisjoint(names):
            return
        row = next(row for row, name in enumerate(names) if name in _SPREADSHEET_ERRORS)
        note(
            f"{self.origin.at(row, field.name)}: {names[row]!r} is read as a name, "
            "but looks like an error"
        )

    def _check_clock_times(
        self, field: Field, column: Iterable[object], values: Floats
    ) -> None:
        """Record a column of clock times, and refuse any bare number in it but 0."""
        is_clock = np.array([cells.is_clock(cell) for cell in column], dtype=bool)
        if not is_clock.any():
            return
        is_ambiguous = ~is_clock & np.isfinite(values) & (values != 0)
        if is_ambiguous.any():
            row = is_ambiguous.argmax()
            cause = (
                f"{values[row]:g} stands among clock times and could be hours or "
                "minutes; write it as HH:MM"
            )
            raise self.error(row, field.name, cause)
        self.clock_columns.add(field.name)


def _positions(names: Iterable[str], given: Sequence[str | None]) -> dict[str, int]:
    """Return the position of each name, under the spellings that `given` may use."""
    position = {name: index for index, name in enumerate(names)}
    # Numeric names that have been through floats all end in ".0".
    if all(name is None or name.endswith(".0") for name in given):
        as_floats = {f"{name}.0": index for name, index in position.items()}
        return as_floats | position
    return position


def _row_count(raw: RawTable) -> int:
    """Return the common length of a raw table's columns."""
    source = raw.origin.source
    lengths = {len(column) for column in raw.columns.values()}
    if len(lengths) > 1:
        raise InputError(f"{source}: the columns differ in length")
    count = max(lengths, default=0)
    if count > MOST_ROWS:
        raise InputError(f"{source}: {count:,} rows; the most is {MOST_ROWS:,}")
    return count


def _clean_numbers(column: Iterable[object], field: Field) -> Floats | None:
    """Convert a column of valid native numbers at once, which is the fast path.

    The result is None if the column has to be parsed cell by cell.
    """
    if isinstance(column, np.ndarray):
        is_native = column.dtype.kind in "iuf"
    else:
        is_native = set(map(type, column)) <= {int, float}
    if not is_native:
        return None
    try:
        values = np.array(column, dtype=float)
    except OverflowError:
        return None
    if len(values) and not _is_safely_in_range(values, field):
        return None
    if field.kind is Kind.INTEGER and (values % 1).any():
        return None
    return values


def _is_safely_in_range(values: Floats, field: Field) -> bool:
    """Tell whether all values are within the field's limits, and none is NaN.

    A value at a limit other than 0 fails, as a larger integer may have rounded to it.
    """
    least = values.min()
    is_above_low = field.low < least or field.low == least == 0
    return bool(is_above_low and values.max() < field.high)


def plain(value: object) -> Any:
    """Return a value as JSON holds it.

    An integral float becomes an int, a tuple a list, and NaN or an empty tuple None.
    """
    if isinstance(value, tuple):
        return [plain(item) for item in value] or None
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() else float(value)


def plain_column(column: Iterable[object]) -> list[Any]:
    """Return a column as JSON holds it. JSON has no infinity, so that is written x."""
    if isinstance(column, np.ndarray):
        column = column.tolist()
    return ["x" if value == math.inf else plain(value) for value in column]
