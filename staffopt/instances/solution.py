"""A solution: one table, which methods fill with indices and users see with names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from staffopt.core.errors import listed, quoted
from staffopt.core.notes import ignore
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.schema import Floats, Ints, Kind, Layout, RawTable
from staffopt.instances.table import Table, plain_column

MOST_ROWS_IN_REPR = 50
MOST_LABEL_DIGITS = 17  # so that a label fits in 64 bits

IndexColumn = Literal[
    "a", "b", "c", "employee", "job", "post", "route", "task", "technician", "worker"
]
AmountColumn = Literal["hours", "time"]


class Solution(Sequence[dict[str, Any]]):
    """A read-only sequence of rows, each a dict from column to name or number.

    The rows are the same as under the key ``solution`` of the JSON output. A solution
    equals another solution, or a list, with the same rows in the same order.

    ====================  =======================================================
    Problem               Columns
    ====================  =======================================================
    teams                 ``a``, ``b``, ``c``
    assignment, rotation  ``worker``, ``post``
    workforce             ``worker``, ``job``, ``hours``
    ordered, slots        ``employee``, ``time``
    routing               ``route``, ``technician``, ``task``, in visiting order
    ====================  =======================================================

    Attributes
    ----------
    notes : tuple of str
        What the reader guessed or ignored, if the solution was read from a table.

    Examples
    --------
    >>> import staffopt
    >>> solution = staffopt.solve("example:assignment").solution
    >>> len(solution)
    7
    >>> [row["worker"] for row in solution]
    ['W1', 'W2', 'W3', 'W4', 'W5', 'W6', 'W7']
    """

    notes: tuple[str, ...] = ()

    def __init__(self, instance: Instance, **columns: ArrayLike) -> None:
        self._instance = instance
        self._columns: dict[str, NDArray[Any]] = {}
        for field in instance.schema.solution.columns:
            is_index = field.kind in (Kind.NAME, Kind.INTEGER)
            dtype = np.int64 if is_index else np.float64
            # A view can be made read-only without locking the caller's array.
            column = np.asarray(columns[field.name], dtype=dtype).view()
            column.flags.writeable = False
            self._columns[field.name] = column

    @classmethod
    def from_table(cls, instance: Instance, raw: RawTable) -> "Solution":
        """Validate a user's table, and replace its names by the instance's indices."""
        layout = instance.schema.solution
        table = Table(layout, without_unknown_keys(raw, layout))

        columns: dict[str, ArrayLike] = {}
        for field in layout.columns:
            names = instance.names_in(field.name)
            if names is not None:
                columns[field.name] = table.indices(field.name, names)
            elif field.kind is Kind.NAME:
                columns[field.name] = _numbered_labels(table[field.name])
            else:
                columns[field.name] = table[field.name]
        return cls(instance, **columns)

    @overload
    def column(self, name: IndexColumn) -> Ints: ...
    @overload
    def column(self, name: AmountColumn) -> Floats: ...
    @overload
    def column(self, name: str) -> NDArray[Any]: ...
    def column(self, name: str) -> NDArray[Any]:
        """Return one column as a read-only array, with indices in place of names.

        Parameters
        ----------
        name : str
            The name of the column.

        Returns
        -------
        numpy.ndarray
            Floats for ``hours`` and ``time``, and the routes' numbers for ``route``.
            Any other column holds indices, from 0, into the instance's names, such as
            `workers` or `tasks`.

        Raises
        ------
        KeyError
            If the problem's solutions have no such column.

        Examples
        --------
        >>> import staffopt
        >>> staffopt.solve("example:assignment").solution.column("worker").tolist()
        [0, 1, 2, 3, 4, 5, 6]
        """
        return self._columns[name]

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, index: int | slice) -> dict[str, Any] | list[dict[str, Any]]:
        """Return one row, or a list of rows.

        Parameters
        ----------
        index : int or slice
            The position of the row or rows, as for a list.

        Returns
        -------
        dict or list of dict
            New dicts, so that changing them does not change the solution.

        Raises
        ------
        IndexError
            If there is no such row.

        Examples
        --------
        >>> import staffopt
        >>> staffopt.solve("example:assignment").solution[0]
        {'worker': 'W1', 'post': 'P1'}
        """
        if isinstance(index, slice):
            return self._rows(index)
        # Indexing a range resolves a negative index, and raises IndexError.
        position = range(len(self))[index]
        return self._rows(slice(position, position + 1))[0]

    def rows(self) -> list[dict[str, Any]]:
        """Return the solution as the rows of a table."""
        return self[:]

    def as_json(self) -> Any:
        """Return the solution as the key `solution` of a JSON document holds it."""
        return self.rows()

    def __len__(self) -> int:
        first_column = next(iter(self._columns.values()))
        return len(first_column)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self[:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution | list) and list(self) == list(other)

    def __repr__(self) -> str:
        if len(self) > MOST_ROWS_IN_REPR:
            return f"<solution of {len(self):,} rows>"
        return repr(self[:])

    def _repr_html_(self) -> str:
        return display.html_block("solution", [display.html_table(self.rows())])

    def _rows(self, part: slice) -> list[dict[str, Any]]:
        columns = []
        for key, column in self._columns.items():
            names = self._instance.names_in(key)
            if names is None:
                columns.append(plain_column(column[part]))
            else:
                columns.append([names[index] for index in column[part].tolist()])
        rows = zip(*columns, strict=True)
        return [dict(zip(self._columns, row, strict=True)) for row in rows]


def without_unknown_keys(raw: RawTable, layout: Layout) -> RawTable:
    """Leave out the keys that a solution has beside all its columns, with a note."""
    wanted = [field.name for field in layout.columns]
    if not raw.columns.keys() > set(wanted):
        return raw
    extra = listed(quoted(key) for key in raw.columns if key not in wanted)
    ignore(raw.origin.source, f"the key {extra}")
    return replace(raw, columns={name: raw.columns[name] for name in wanted})


def _numbered_labels(labels: Sequence[str]) -> list[int]:
    """Number the labels of a column that only groups rows, such as "route".

    Labels that are distinct numbers keep their values, so that messages can quote them.
    """
    distinct = list(dict.fromkeys(labels))
    if all(map(_is_small_number, distinct)):
        values = {int(label) for label in distinct}
        if len(values) == len(distinct):  # "1" and "01" must stay apart
            return [int(label) for label in labels]
    numbers = {label: number for number, label in enumerate(distinct, start=1)}
    return [numbers[label] for label in labels]


def _is_small_number(label: str) -> bool:
    return label.isascii() and label.isdigit() and len(label) <= MOST_LABEL_DIGITS
