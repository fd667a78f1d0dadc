"""A table of objective values: a list of instance, method and objective, or instances down and methods across."""

import os
import re
from collections.abc import Container, Iterator
from dataclasses import replace
from decimal import Decimal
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
from staffopt.instances.schema import Field, Kind, Layout, Origin, RawTable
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
# What papers print beside an objective, by the last word of a heading such as "Doe, time (s)"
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
    instance: str
    method: str
    objective: Decimal  # with the decimals that it was printed with
    place: str


def read(source: Any, dialect: Dialect, objectives: Container[str]) -> list[Value]:
    """From a path, rows or a DataFrame. `objectives` names what the instances' objectives measure."""
    if isinstance(source, str | os.PathLike):
        raw = _from_sheet(
            tabular.only_sheet(Path(source), dialect, LAYOUT.name), objectives
        )
    else:
        raw = unmatched_columns.settled(
            frames.table(source, LAYOUT, LAYOUT.name), LAYOUT
        )
    if "objective" not in raw.columns:
        raise InputError(f"{raw.origin.source}: the column 'objective' is missing")
    printed = _numbers(raw)
    table = Table(LAYOUT, replace(raw, columns=raw.columns | {"objective": printed}))
    rows = zip(
        table["instance"],
        table["method"],
        table["objective"].tolist(),
        printed,
        strict=True,
    )
    return [
        Value(
            instance, method, _as_printed(value, cell, raw.decimal), raw.origin.at(row)
        )
        for row, (instance, method, value, cell) in enumerate(rows)
        if not cells.is_blank(cell)
    ]


def _numbers(raw: RawTable) -> list[Any]:
    """Each objective without its footnote marks, or None for a dash or n/a."""
    kept = [
        None if _NO_VALUE.fullmatch(str(cell)) else cell
        for cell in raw.columns["objective"]
    ]
    if marked := [cell for cell in kept if _unmarked(cell) is not cell]:
        ignore(raw.origin.source, f"the marks after numbers, as in {quoted(marked[0])}")
    return list(map(_unmarked, kept))


def _unmarked(cell: Any) -> Any:
    return match[1] if (match := _MARKED.fullmatch(str(cell))) else cell


def _from_sheet(sheet: Sheet, objectives: Container[str]) -> RawTable:
    sheet.require_sound()
    if "method" in sheets.find_header(sheet, LAYOUT)[1].values():
        return unmatched_columns.settled(
            sheets.read_table(sheet, replace(LAYOUT, grid=False)), LAYOUT
        )
    found = list(_grid_cells(sheet, objectives))
    origin = Origin(sheet.source, sheet.unit, [number for number, *_ in found])
    columns = {
        field.name: [cell[index] for cell in found]
        for index, field in enumerate(LAYOUT.columns, start=1)
    }
    return RawTable(
        columns,
        origin,
        sheets.decimal_mark(
            sheet, origin, [list(map(_unmarked, columns["objective"]))]
        ),
    )


def _grid_cells(
    sheet: Sheet, objectives: Container[str]
) -> Iterator[tuple[int, Any, Any, Any]]:
    header, side, across = grid_labels.find(
        sheet, {"instance", "instances", *LAYOUT.columns[0].aliases}
    )
    across = _of_objectives(
        sheet, grid_labels.named_columns(sheet, header, side, across), objectives
    )
    names = [str(name).strip() for name in across.values()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"{sheet.at(header)}: two columns are called {quoted(twice[0])}"
        )
    for row in range(header + 1, len(sheet.rows)):
        for column, method in across.items():
            yield (
                sheet.numbers[row],
                sheet.cell(row, side),
                method,
                sheet.cell(row, column),
            )


def _of_objectives(
    sheet: Sheet, across: dict[int, Any], objectives: Container[str]
) -> dict[int, Any]:
    """A time or a gap, taken for a method's objective, would be called impossible."""
    patterns = [
        pattern for measure, pattern in _MEASURES.items() if measure not in objectives
    ]
    others = [
        name
        for name in across.values()
        if any(pattern.fullmatch(str(name)) for pattern in patterns)
    ]
    if others:
        ignore(
            sheet.source,
            f"what seems to hold no objective: {listed(map(quoted, others))}",
        )
    return {column: name for column, name in across.items() if name not in others}


def _as_printed(value: float, cell: Any, mark: str) -> Decimal:
    """Text keeps its zeros: 827.00 says more than 827."""
    digits = re.search(rf"\{mark}(\d+)\s*$", cell) if isinstance(cell, str) else None
    return Decimal(f"{value:.{len(digits[1])}f}" if digits else f"{value:.15g}")
