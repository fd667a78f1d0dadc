"""A benchmark's table of nodes: which row is the depot, and the document they make."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore
from staffopt.formats.files.text import NumberedRows
from staffopt.formats.tables import choices, units
from staffopt.formats.tables.grid_labels import word
from staffopt.instances import cells
from staffopt.instances.routing.tables import DEPOT, TASKS
from staffopt.instances.schema import Document, Field, Kind, Origin, RawTable

ASK_FOR_THE_DEPOT = (
    "a table of tasks needs its depot: pass --problem routing, and depot.x, depot.y "
    "and any depot.open and depot.close, each as --setting NAME=VALUE"
)
# A task has a value in some of these columns, and a depot has none.
_WORK_COLUMNS = ("duration", "demand", "skills", "penalty", "technicians")
_NODE_NUMBER = Field("number", Kind.INTEGER, low=0)


def table_of_words(rows: NumberedRows, names: Sequence[str], source: str) -> RawTable:
    """Return a table whose columns are the first words of each line."""
    columns = {
        name: [words[index] for _, words in rows] for index, name in enumerate(names)
    }
    return RawTable(columns, Origin(source, "line", [number for number, _ in rows]))


def routing_document(
    source: str,
    name: str | None,
    nodes: RawTable,
    vehicles: int | str | None,
    capacity: str | None,
) -> Document:
    """Return a plain VRPTW instance from a table whose first row is the depot."""
    document = Document(source, "routing", name=name, decimal=nodes.decimal)
    depot_place = nodes.origin.at(0)
    for column, values in nodes.columns.items():
        if column in ("x", "y", "open", "close"):
            key = f"depot.{column}"
            document.settings[key] = values[0]
            document.places[key] = depot_place
            document.headings[key] = nodes.headings.get(column, column)
        elif column != "name" and not is_nothing(values[0]):
            ignore(depot_place, f"the depot's {column} of {quoted(values[0])}")
    document.settings |= {"rounding": "exact", "capacity": capacity}

    numbers = nodes.origin.numbers
    document.tables["tasks"] = replace(
        nodes,
        columns={key: cells[1:] for key, cells in nodes.columns.items()},
        unmatched={key: cells[1:] for key, cells in nodes.unmatched.items()},
        origin=Origin(source, nodes.origin.unit, numbers and numbers[1:]),
    )
    if vehicles is not None:
        fleet = {"name": ["any"], "salary": [0], "count": [vehicles]}
        origin = Origin(f"{source}, number of vehicles")
        document.tables["technicians"] = RawTable(fleet, origin, nodes.decimal)
    return document


def depot_first(table: RawTable) -> None:
    """Make the depot the first row of a table with headings, or refuse the table.

    A table of tasks looks much like a Solomon file. So a row must either be named
    'depot', or be the first and show that it is no task.
    """
    if "name" not in table.columns:
        raise InputError(table.missing("name"))
    names = [word(cell) for cell in table.columns["name"]]
    if names.count(DEPOT) == 1:
        _move_to_front(table, names.index(DEPOT))
        return
    if not names or not re.fullmatch("0*[01]", names[0]):
        raise InputError(
            f"{table.origin.source}: no row is the depot, and {ASK_FOR_THE_DEPOT}"
        )
    _question_first_row(table, is_numbered_zero=int(names[0]) == 0)
    number_from_zero(table, is_depot_known=True)


def _move_to_front(table: RawTable, row: int) -> None:
    def reordered(column: Sequence[Any]) -> list[Any]:
        return [column[row], *column[:row], *column[row + 1 :]]

    table.columns = {key: reordered(cells) for key, cells in table.columns.items()}
    table.unmatched = {key: reordered(cells) for key, cells in table.unmatched.items()}
    table.origin = replace(table.origin, numbers=reordered(table.origin.numbers or ()))


def _question_first_row(table: RawTable, is_numbered_zero: bool) -> None:
    """Ask whether the first row is the depot, unless it evidently is."""
    work = [table.columns[key] for key in _WORK_COLUMNS if key in table.columns]
    is_idle = all(is_nothing(column[0]) for column in work)
    could_be_depot = is_idle and _closes_last(table.columns.get("close"), table.decimal)
    if could_be_depot and is_numbered_zero:
        return
    others_have_work = not all(is_nothing(cell) for column in work for cell in column)
    ambiguity = "the first row may be a task"
    guess = None
    if could_be_depot and others_have_work:
        guess = "depot"
    else:
        ambiguity += f", and {ASK_FOR_THE_DEPOT}"
    readings = {"depot": "the first row is the depot"}
    choices.choose(table.origin.at(0), ambiguity, readings, guess)


def _closes_last(closes: list[Any] | None, decimal: str) -> bool:
    """Tell whether the first window closes no earlier than most.

    It need not be the very last, as some benchmarks leave a few windows wide open.
    """
    if not closes or any(map(cells.is_blank, closes)):
        return True
    field = TASKS.field("close")
    try:
        first, *others = (cells.parse(cell, field, decimal) for cell in closes)
    except cells.CellError:
        return True  # Validation has the better message.
    later = [close for close in others if close > first]
    return 2 * len(later) <= len(others)


def is_nothing(cell: Any) -> bool:
    """Tell whether a cell is blank or zero, in any notation and with any unit."""
    if cells.is_blank(cell):
        return True
    number, _ = units.split(cell)
    return re.fullmatch(r"[-+0.,:\s]+", str(number)) is not None


def number_from_zero(table: RawTable, is_depot_known: bool = False) -> None:
    """Check that the nodes are numbered in order, and rename them 0, 1, 2 and so on.

    Solution files count customers from 1, whether a copy calls its depot 0 or 1.
    """
    numbers = []
    for row, cell in enumerate(table.columns["name"]):
        try:
            numbers.append(int(cells.parse(cell, _NODE_NUMBER, table.decimal)))
        except cells.CellError as error:
            place = table.origin.at(row, "customer number")
            raise InputError(f"{place}: {error}") from None
    if not numbers:
        raise InputError(f"{table.origin.source}: it has no rows")
    first = numbers[0]
    is_depot = is_depot_known or first == 0
    if not is_depot and (first != 1 or not is_nothing(table.columns["demand"][0])):
        raise InputError(
            f"{table.origin.at(0)}: the first row must be the depot, "
            "numbered 0 or 1 and without demand"
        )
    for row, number in enumerate(numbers):
        if number != first + row:
            raise InputError(
                f"{table.origin.at(row)}: expected customer {first + row}, "
                f"found {number}"
            )
    table.columns["name"] = [str(row) for row in range(len(numbers))]
