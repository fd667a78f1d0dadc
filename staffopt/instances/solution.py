"""A solution is one table. Methods fill it with indices; users see it as rows of names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from staffopt.core.errors import listed, quoted
from staffopt.core.notes import ignore
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.schema import Kind, RawTable
from staffopt.instances.table import Table, plain_column


class Solution(Sequence[dict[str, Any]]):
    """A sequence of rows, each a dict, as the `solution` key of the JSON output holds them."""

    notes: tuple[str, ...] = ()  # what was guessed or ignored in reading it

    def __init__(self, instance: Instance, **columns: ArrayLike) -> None:
        self._instance = instance
        self._columns = {}
        for field in instance.schema.solution.columns:
            is_index = field.kind in (Kind.NAME, Kind.WHOLE)
            column = np.asarray(
                columns[field.name], dtype=np.int64 if is_index else float
            ).view()
            column.flags.writeable = False
            self._columns[field.name] = column

    @classmethod
    def from_table(cls, instance: Instance, raw: RawTable) -> "Solution":
        wanted = [field.name for field in instance.schema.solution.columns]
        if raw.columns.keys() > set(wanted):
            ignore(
                raw.origin.source,
                f"the key {listed(quoted(k) for k in raw.columns if k not in wanted)}",
            )
            raw = replace(raw, columns={name: raw.columns[name] for name in wanted})
        table = Table(instance.schema.solution, raw)
        columns: dict[str, ArrayLike] = {}
        for field in table.layout.columns:
            if (names := instance.names_in(field.name)) is not None:
                columns[field.name] = table.indices(field.name, names)
            elif field.kind is Kind.NAME:
                columns[field.name] = _numbered_labels(table[field.name])
            else:
                columns[field.name] = table[field.name]
        return cls(instance, **columns)

    def column(self, name: str) -> Any:
        """One column as an array, with indices in place of names."""
        return self._columns[name]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self._rows(index)
        position = range(len(self))[index]
        return self._rows(slice(position, position + 1))[0]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self[:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution | list) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 50 else f"<solution of {len(self):,} rows>"

    def _repr_html_(self) -> str:
        return display.html_block("solution", [display.html_table(self)])

    def _rows(self, part: slice) -> list[dict[str, Any]]:
        columns = []
        for key, column in self._columns.items():
            names = self._instance.names_in(key)
            values = column[part]
            columns.append(
                plain_column(values)
                if names is None
                else [names[i] for i in values.tolist()]
            )
        return [
            dict(zip(self._columns, row, strict=True))
            for row in zip(*columns, strict=True)
        ]


def _numbered_labels(labels: Sequence[str]) -> list[int]:
    """Labels that only group rows. Numbers stay as they are, so that messages can quote them."""
    distinct = list(dict.fromkeys(labels))
    numeric = all(
        label.isascii() and label.isdigit() and len(label) < 18 for label in distinct
    )
    if numeric and len({int(label) for label in distinct}) == len(distinct):
        return [int(label) for label in labels]
    numbers = {label: number for number, label in enumerate(distinct, start=1)}
    return [numbers[label] for label in labels]
