"""A table of objective values, as a list or as a grid.

A list has the columns instance, method and objective. A grid has instances down and
methods across, as papers print them.
"""

import os
import re
from collections.abc import Container
from dataclasses import replace
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import ignore
from staffopt.formats.tables import (
    frames,
    grid_labels,
    sheets,
    tabular,
    unmatched_columns,
)
from staffopt.formats.tables.sheets import Sheet
from staffopt.formats.tables.tabular import Dialect
from staffopt.instances import cells
from staffopt.instances.schema import Field, Kind, Layout, RawTable
from staffopt.instances.table import Table

LAYOUT = Layout(
    "values",
    (
        Field("instance", aliases=("problem", "name")),
        Field("method", aliases=("algorithm", "heuristic")),
        Field(
            "objective",
            Kind.NUMBER,
            required=False,
            low=-1e300,
            high=1e300,
            aliases=("value", "cost", "distance"),
        ),
    ),
    grid=True,
)
_NO_VALUE = re.compile(r"\s*([-–—]+|n/?a)\s*", re.I)
_MARKED = re.compile(r"(.*\d)\s*[*†‡]+\s*")

# What papers print beside an objective, by a heading's last word, as in "Doe, time (s)"
_MEASURES = {
    measure: re.compile(rf"(.*[\W_])?({words})\W*(s|sec|ms|min)?\W*", re.I)
    for measure, words in {
        "gap": r"gap|dev|deviation|rpd|(?<!\d\s)%",
        "time": "time|runtime|cpu|seconds|secs?",
        "cost": "distance|td",
        "routes": "routes|vehicles|veh|nv",
    }.items()
}


class Value(NamedTuple):
    """One method's objective on one instance, and where the table states it."""

    instance: str
    method: str
    objective: Decimal  # with the decimals that it was printed with
    place: str


def read(source: Any, dialect: Dialect, objectives: Container[str]) -> list[Value]:
    """Read the values in a path, rows or a DataFrame.

    `objectives` names what the instances' objectives measure, such as "cost".
    """
    if isinstance(source, str | os.PathLike):
        sheet = tabular.only_sheet(Path(source), dialect, LAYOUT.name)
        raw = _from_sheet(sheet, objectives)
    else:
        raw = frames.table(source, LAYOUT, LAYOUT.name)
        raw = unmatched_columns.account_for_lone_table(raw, LAYOUT)
    if "objective" not in raw.columns:
        raise InputError(f"{raw.origin.source}: the column 'objective' is missing")
    printed = _numbers(raw)
    table = Table(LAYOUT, replace(raw, columns=raw.columns | {"objective": printed}))
    numbers = table["objective"].tolist()
    rows = zip(table["instance"], table["method"], numbers, printed, strict=True)
    values = []
    for row, (instance, method, number, cell) in enumerate(rows):
        if not cells.is_blank(cell):
            objective = _as_printed(number, cell, raw.decimal)
            values.append(Value(instance, method, objective, raw.origin.at(row)))
    return values


def _numbers(raw: RawTable) -> list[Any]:
    """Return each objective without its footnote marks, or None for a dash or n/a."""
    kept = [
        None if _NO_VALUE.fullmatch(str(cell)) else cell
        for cell in raw.columns["objective"]
    ]
    if marked := [cell for cell in kept if _unmarked(cell) is not cell]:
        ignore(raw.origin.source, f"the marks after numbers, as in {quoted(marked[0])}")
    return list(map(_unmarked, kept))


def _unmarked(cell: Any) -> Any:
    match = _MARKED.fullmatch(str(cell))
    return match[1] if match else cell


def _from_sheet(sheet: Sheet, objectives: Container[str]) -> RawTable:
    """Read a sheet as a list if it has a column of methods, and otherwise as a grid."""
    sheet.require_sound()
    if "method" not in sheets.matched_columns(sheet, LAYOUT):
        return _from_grid(sheet, objectives)
    table = sheets.read_table(sheet, replace(LAYOUT, grid=False))
    return unmatched_columns.account_for_lone_table(table, LAYOUT)


def _from_grid(sheet: Sheet, objectives: Container[str]) -> RawTable:
    corners = {"instance", "instances", *LAYOUT.field("instance").aliases}
    header, side, across = grid_labels.find(sheet, corners)
    across = grid_labels.named_columns(sheet, header, side, across)
    methods = _objective_columns(sheet, across, objectives)
    names = [str(name).strip() for name in methods.values()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"{sheet.at(header)}: two columns are called {quoted(twice[0])}"
        )
    places = list(product(range(header + 1, len(sheet.rows)), methods))
    rows = [row for row, _ in places]
    columns = {
        "instance": sheet.column(side, rows),
        "method": [methods[column] for _, column in places],
        "objective": [sheet.cell(row, column) for row, column in places],
    }
    origin = sheet.origin(rows)
    numbers = list(map(_unmarked, columns["objective"]))
    return RawTable(columns, origin, sheets.decimal_mark(sheet, origin, [numbers]))


def _objective_columns(
    sheet: Sheet, across: dict[int, Any], objectives: Container[str]
) -> dict[int, Any]:
    """Drop the columns of other measures than the objective.

    A time or a gap that was taken for a method's objective would be called impossible.
    """
    patterns = [
        pattern for measure, pattern in _MEASURES.items() if measure not in objectives
    ]
    others = [
        name
        for name in across.values()
        if any(pattern.fullmatch(str(name)) for pattern in patterns)
    ]
    if others:
        names = listed(map(quoted, others))
        ignore(sheet.source, f"what seems to hold no objective: {names}")
    return {column: name for column, name in across.items() if name not in others}


def _as_printed(value: float, cell: Any, mark: str) -> Decimal:
    """Return a value with the decimals of its text, since 827.00 says more than 827."""
    if isinstance(cell, str):
        decimals = re.search(rf"\{mark}(\d+)\s*$", cell)
        if decimals:
            return Decimal(f"{value:.{len(decimals[1])}f}")
    return Decimal(f"{value:.15g}")
