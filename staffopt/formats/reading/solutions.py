"""Read a solution of a given instance, without judging it."""

import os
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.notes import noting
from staffopt.formats import problems
from staffopt.formats.files import csv_files, disk, json_files, text
from staffopt.formats.tables import frames, measures, sheets, tabular, unmatched_columns
from staffopt.formats.tables.tabular import Dialect
from staffopt.formats.workbooks import workbook
from staffopt.instances.base import Instance
from staffopt.instances.custom.variable_solution import VARIABLE_TABLE
from staffopt.instances.schema import RawTable
from staffopt.instances.solution import Solution

# staffopt writes these sheets beside a solution, and they add nothing to it.
_DERIVED_SHEETS = ("timetable", "routes", "unserved", "result")
_LARGEST_COST = 1e300


def read_solution(
    instance: Instance,
    source: Any,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """Read a solution from a path, rows, a DataFrame or an object with a `solution`."""
    solution, _ = read_solution_and_cost(instance, source, encoding, decimal)
    return solution


def read_solution_and_cost(
    instance: Instance, source: Any, encoding: str | None, decimal: str | None
) -> tuple[Solution, Decimal | None]:
    """Read a solution, and the cost that its file states, if it states one."""
    with noting() as notes:
        solution, stated_cost = _from_source(instance, source, encoding, decimal)
    solution.notes = tuple(notes)
    return solution, stated_cost


def solution_from_text(
    instance: Instance, content: str, source: str, decimal: str | None = None
) -> Solution:
    """Read a solution from the text of a file, which messages call `source`."""
    solution, _ = _from_text(instance, content, source, decimal)
    return solution


def _from_source(
    instance: Instance, source: Any, encoding: str | None, decimal: str | None
) -> tuple[Solution, Decimal | None]:
    source = getattr(source, "solution", source)
    if source is None:
        raise InputError("there is no solution to judge: the method found none")
    if not isinstance(source, str | os.PathLike):
        return _from_rows(instance, source, "solution"), None

    path = Path(source)
    data = disk.read_bytes(path)
    if workbook.recognises(data):
        layout = instance.schema.solution
        dialect = Dialect(encoding, decimal)
        sheet = tabular.only_sheet(path, dialect, layout.name, data, _DERIVED_SHEETS)
        return _from_table(instance, sheets.read_table(sheet, layout)), None
    content = text.decode(data, str(source), encoding).text
    return _from_text(instance, content, str(source), decimal)


def _from_text(
    instance: Instance, content: str, source: str, decimal: str | None
) -> tuple[Solution, Decimal | None]:
    if json_files.recognises(content, source):
        parsed = json_files.parse(content, source)
        return _from_rows(instance, parsed, source), _cost_in_json(instance, parsed)
    if own_format := problems.solution_format_of(instance, content):
        solution = own_format.read(instance, content, source)
        return solution, own_format.stated_cost(content)
    sheet = csv_files.read(content, source, decimal)
    table = sheets.read_table(sheet, instance.schema.solution)
    return _from_table(instance, table), None


def _cost_in_json(instance: Instance, parsed: Any) -> Decimal | None:
    """Return the cost that a saved result states, if it is a finite number."""
    if not isinstance(parsed, dict):
        return None
    key = "secondary" if instance.secondary_name == "cost" else "objective"
    cost: Any = parsed.get(key)
    if type(cost) in (int, float) and abs(cost) < _LARGEST_COST:
        return Decimal(repr(cost))
    return None


def _from_rows(instance: Instance, content: Any, source: str) -> Solution:
    """Read Python data: a table, the problem's shorthand, or a result around either."""
    layout = instance.schema.solution
    if layout is VARIABLE_TABLE and isinstance(content, Mapping):
        return _from_variables(instance, content, source)
    if read_shorthand := problems.own_formats(instance).read_shorthand:
        solution = read_shorthand(instance, content, source)
        if solution is not None:
            return solution
    is_result = isinstance(content, Mapping) and not any(
        field.name in content for field in layout.columns
    )
    if is_result:
        if content.get("solution") is None:
            raise InputError(f"{source}: expected a 'solution' key that holds the rows")
        return _from_rows(instance, content["solution"], source)
    return _from_table(instance, frames.table(content, layout, source))


def _from_variables(instance: Any, content: Mapping[Any, Any], source: str) -> Solution:
    """Read {variable: {index: value}}, or a result around it."""
    from staffopt.catalog.custom import variables  # It needs SciPy.

    if content.keys() == {"solution"} or content.keys() >= {"solution", "status"}:
        return _from_rows(instance, content["solution"], source)
    return variables.from_mapping(instance, content, source)


def _from_table(instance: Instance, table: RawTable) -> Solution:
    layout = instance.schema.solution
    table = unmatched_columns.account_for_lone_table(table, layout)
    return instance.solution_from(measures.harmonise_table(table, layout))
