"""Find the model's variables that a solution names.

Pyomo knows each variable's name and index. PuLP has only one flat name, such as
`x_Ann_Mon`, which we read as the variable `x` with the index ("Ann", "Mon").
"""

import ast
import json
import math
import numbers
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from staffopt.catalog.custom.instance import BuiltModel, CustomInstance
from staffopt.core.errors import InputError, quoted, unknown
from staffopt.instances.custom.columns import tables_with_names
from staffopt.instances.custom.variable_solution import (
    VARIABLE_TABLE,
    VariableSolution,
    index_parts,
    index_text,
)
from staffopt.instances.schema import RawTable
from staffopt.instances.solution import without_unknown_keys
from staffopt.instances.table import Table
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.compiling import library_of

# PuLP writes each of these characters in a name as an underscore.
_AS_PULP_WRITES = str.maketrans("-+[] ->/", "_" * 8)

# What a solution says in one place: that place, a variable, an index and a value.
Entry = tuple[str, str, object, float | None]


class Variables:
    """A model's variables, under the names and indices that solutions use.

    Attributes
    ----------
    labels
        For each variable's name and each of its indices, the label in the matrix.
    """

    def __init__(self, built: BuiltModel, names: Iterable[str]) -> None:
        self._is_flat = library_of(built.model) == "pulp"
        self.labels: dict[str, dict[Any, Label]] = defaultdict(dict)
        self._by_spelling: dict[object, list[tuple[str, Any]]] = defaultdict(list)
        originals = _by_flat_spelling(names) if self._is_flat else {}
        for label in [*built.matrix.columns, *built.matrix.fixed]:
            variable, index = label
            if self._is_flat:
                variable, index = _split_flat_name(label, originals)
            self.labels[variable][index] = label
            self._by_spelling[self._spelling(variable, index)].append((variable, index))
        self.labels = dict(self.labels)

    def find(self, variable: str, index: object) -> tuple[str, Any] | None:
        """Return the model's own name and index for an entry, however it is written."""
        with suppress(TypeError):  # An index from JSON may be a list.
            if index in self.labels.get(variable, ()):
                return variable, index
        for reading in _readings(index):
            found = self._by_spelling.get(self._spelling(variable, reading), [])
            if len(found) == 1:
                return found[0]
        return None

    def family_of(self, variable: str) -> str | None:
        """Return the variable that a name in a solution stands for, if there is one."""
        if self._is_flat and variable not in self.labels:
            variable = variable.translate(_AS_PULP_WRITES).partition("_")[0]
        return variable if variable in self.labels else None

    def by_name(self, values: Values) -> dict[str, dict[Any, float]]:
        """Return a solver's values under the names and indices that solutions use."""
        return {
            variable: {
                index: values.get(label[0], {}).get(label[1], 0.0)
                for index, label in labels.items()
            }
            for variable, labels in self.labels.items()
        }

    def by_label(
        self, solution: Mapping[str, Mapping[Any, float]]
    ) -> dict[Label, float]:
        """Return a value for every entry of the variables that a solution names."""
        values = {}
        for variable in solution.keys() & self.labels.keys():
            entries = solution[variable]
            for index, label in self.labels[variable].items():
                values[label] = entries.get(index, 0.0)
        return values

    def _spelling(self, variable: str, index: object) -> object:
        parts = [str(part).strip() for part in index_parts(index)]
        if self._is_flat:
            return "_".join([variable, *parts]).translate(_AS_PULP_WRITES)
        return variable, *parts


def variables_of(instance: CustomInstance, model: str | None = None) -> Variables:
    """Return the variables of one of an instance's models, by default the reference."""
    built = instance.built(model)
    if "variables" not in built.derived:
        tables = tables_with_names(instance.schema.tables)
        names = (row["name"] for table in tables for row in instance[table])
        built.derived["variables"] = Variables(built, names)
    return built.derived["variables"]


def from_mapping(
    instance: CustomInstance, content: Mapping[Any, Any], source: str
) -> VariableSolution:
    """Read {variable: {index: value}}. A single variable may be a bare value."""
    entries: list[Entry] = []
    for variable, values in content.items():
        place = f"{source}, {variable}"
        if hasattr(values, "items"):
            entries.append((place, str(variable), None, None))
            pairs = values.items()
        else:
            pairs = [(None, values)]
        for index, value in pairs:
            entries.append((place, str(variable), index, _number(value, place)))
    return _solution(instance, entries, source)


def from_table(instance: CustomInstance, raw: RawTable) -> VariableSolution:
    """Read a table of variable, index and value."""
    table = Table(VARIABLE_TABLE, without_unknown_keys(raw, VARIABLE_TABLE))
    entries = []
    for number, row in enumerate(table.rows()):
        if "index" in row and "value" not in row:
            raise table.error(number, "value", "the value is missing")
        place = table.origin.at(number)
        entries.append((place, row["variable"], row.get("index"), row.get("value")))
    return _solution(instance, entries, table.origin.source)


def _solution(
    instance: CustomInstance,
    entries: Iterable[Entry],
    source: str,
) -> VariableSolution:
    """Match each entry to the model. One without a value only names its variable."""
    variables = variables_of(instance)
    values: dict[str, dict[Any, float]] = {}
    for place, variable, index, value in entries:
        family = variables.family_of(variable)
        if family is None:
            if not value:  # A variable may have no entries at all on this instance.
                continue
            cause = unknown("variable", variable, variables.labels)
            raise InputError(f"{place}: {cause}")
        family_values = values.setdefault(family, {})
        if value is None:
            continue
        found = variables.find(variable, index)
        if found is None:
            if not value:
                continue
            known = map(index_text, variables.labels[family])
            cause = unknown(f"index of {variable}", index_text(index), known)
            raise InputError(f"{place}: {cause}")
        if found[1] in family_values:
            raise InputError(f"{place}: {quoted(index_text(index))} is given twice")
        family_values[found[1]] = value
    if variables.labels and not values:
        # The solver would choose everything, and make any answer look optimal.
        example = next(iter(variables.labels))
        raise InputError(
            f"{source}: it names none of the model's variables; "
            f'for all entries to be 0, write {{"{example}": {{}}}}'
        )
    return VariableSolution(instance, values)


def _number(value: object, place: str) -> float:
    """Return a value as a float. True and False count as 1 and 0."""
    number = value.item() if hasattr(value, "item") else value
    if not (isinstance(number, numbers.Real) and math.isfinite(number)):
        raise InputError(f"{place}: expected a finite number, found {quoted(value)}")
    return float(number)


def _readings(index: object) -> Iterable[object]:
    """Yield what an index may stand for, as text can hold several parts."""
    if isinstance(index, list):
        yield tuple(index)
        return
    yield index
    if not isinstance(index, str):
        return
    yield tuple(index.split(",")) if index else None
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
            parts = parse(index)
            if isinstance(parts, list | tuple):
                yield tuple(parts)


def _by_flat_spelling(names: Iterable[str]) -> dict[str, str]:
    """Return the names that PuLP writes with underscores, unless two coincide there."""
    alike = defaultdict(set)
    for name in names:
        alike[name.translate(_AS_PULP_WRITES)].add(name)
    return {
        spelling: group.pop()
        for spelling, group in alike.items()
        if "_" in spelling and len(group) == 1
    }


def _flat_index_parts(text: str, originals: Mapping[str, str]) -> Iterable[str | int]:
    """Split an index at its underscores, except within a name from the instance."""
    words = text.split("_")
    while words:
        for length in range(len(words), 0, -1):
            part = "_".join(words[:length])
            if part in originals:
                break
        is_number = re.fullmatch(r"0|[1-9][0-9]*", part)
        yield int(part) if is_number else originals.get(part, part)
        words = words[length:]


def _split_flat_name(label: Label, originals: Mapping[str, str]) -> tuple[str, Any]:
    """Split a PuLP name at its first underscore into a variable and an index."""
    name = "_".join([label[0], *map(str, index_parts(label[1]))])
    variable, _, rest = name.partition("_")
    if not (variable and rest):
        return name, None
    if rest.startswith("("):  # as `LpVariable.dicts` writes a tuple
        with suppress(ValueError, SyntaxError):
            return variable, ast.literal_eval(rest.replace(",_", ","))
    parts = tuple(_flat_index_parts(rest, originals))
    return variable, parts if len(parts) > 1 else parts[0]
