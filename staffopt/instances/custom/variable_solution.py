"""A solution as the values of a model's variables: {variable: {index: value}}."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from staffopt.instances.base import Instance
from staffopt.instances.schema import LATEST, Field, Kind, Layout
from staffopt.instances.solution import MOST_ROWS_IN_REPR, Solution
from staffopt.instances.table import plain

# In a table, a row without an index is a single variable, and a row without a value
# names a variable whose entries are all 0.
VARIABLE_TABLE = Layout(
    "solution",
    (
        Field("variable"),
        Field("index", required=False),
        Field("value", Kind.NUMBER, required=False, low=-LATEST, high=LATEST),
    ),
)

ValuesByIndex = Mapping[Any, float]


@Mapping.register
class VariableSolution(Solution):
    """A read-only mapping from each variable's name to its values by index.

    Entries of 0 are left out. A variable without an index has the index None. Unlike
    other solutions it is no sequence of rows, so generic code asks for `rows()`.
    """

    def __init__(self, instance: Instance, values: Mapping[str, ValuesByIndex]) -> None:
        self._instance = instance
        self._values = {
            variable: {index: plain(value) for index, value in entries.items() if value}
            for variable, entries in values.items()
        }

    def __getitem__(self, variable: Any) -> Any:
        return dict(self._values[variable])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, variable: object) -> bool:
        return variable in self._values

    keys = Mapping.keys
    values = Mapping.values
    items = Mapping.items
    get = Mapping.get

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and self._values == dict(other)

    def __repr__(self) -> str:
        entries = sum(map(len, self._values.values()))
        if entries > MOST_ROWS_IN_REPR:
            return f"<solution with {entries:,} values other than 0>"
        return repr(self._values)

    def column(self, name: str) -> Any:
        raise KeyError(f"this solution has variables, and no column {name!r}")

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for variable, entries in self._values.items():
            if not entries:
                rows.append({"variable": variable, "index": None, "value": None})
            for index, value in entries.items():
                text = index_text(index) or None
                rows.append({"variable": variable, "index": text, "value": value})
        return rows

    def as_json(self) -> Any:
        return {
            variable: {index_text(index): value for index, value in entries.items()}
            for variable, entries in self._values.items()
        }


def index_text(index: object) -> str:
    """Write an index as "Ann,Mon", or as a JSON list where that would be ambiguous."""
    parts = [str(part) for part in index_parts(index)]
    if any("," in part or part.startswith(("[", "(")) for part in parts):
        return json.dumps(parts, ensure_ascii=False)
    return ",".join(parts)


def index_parts(index: object) -> tuple[object, ...]:
    """Return an index as a flat tuple, which is empty for a single variable."""
    if index is None:
        return ()
    if isinstance(index, tuple):
        return tuple(part for item in index for part in index_parts(item))
    return (index,)
