"""A benchmark's table of nodes: which row is the depot, and the instance that they make."""

import re
from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore
from staffopt.formats.tables import choices, units
from staffopt.instances import cells
from staffopt.instances.routing.tables import DEPOT, TASKS
from staffopt.instances.schema import Document, Field, Kind, Origin, RawTable

ASK_FOR_THE_DEPOT = (
    "a table of tasks needs its depot: pass --problem routing, and depot.x, depot.y and any depot.open and "
    "depot.close, each as --setting NAME=VALUE"
)


def benchmark(
    source: str, name: str | None, nodes: RawTable, vehicles: Any, capacity: Any
) -> Document:
    """A plain VRPTW instance from a table whose first row is the depot."""
    document = Document(source, "routing", name=name, decimal=nodes.decimal)
    for column, values in nodes.columns.items():
        if column in ("x", "y", "open", "close"):
            key = f"depot.{column}"
            document.settings[key], document.places[key] = values[0], nodes.origin.at(0)
            document.headings[key] = nodes.headings.get(column, column)
        elif column != "name" and not is_nothing(values[0]):
            ignore(nodes.origin.at(0), f"the depot's {column} of {quoted(values[0])}")
    document.settings |= {"rounding": "exact", "capacity": capacity}
    origin = Origin(
        source, nodes.origin.unit, nodes.origin.numbers and nodes.origin.numbers[1:]
    )
    tasks = {key: column[1:] for key, column in nodes.columns.items()}
    unmatched = {heading: column[1:] for heading, column in nodes.unmatched.items()}
    document.tables["tasks"] = replace(
        nodes, columns=tasks, unmatched=unmatched, origin=origin
    )
    if vehicles is not None:
        fleet = {"name": ["any"], "salary": [0], "count": [vehicles]}
        document.tables["technicians"] = RawTable(
            fleet, Origin(f"{source}, number of vehicles"), nodes.decimal
        )
    return document


def depot_first(table: RawTable) -> None:
    """A table of tasks looks much like a Solomon file, so its first row must show that it is the depot."""
    if "name" not in table.columns:
        raise InputError(table.missing("name"))
    columns, names = (
        table.columns,
        [
            str(cell).strip().casefold().removesuffix(".0")
            for cell in table.columns["name"]
        ],
    )
    if names.count(DEPOT) == 1:
        order = sorted(range(len(names)), key=lambda row: names[row] != DEPOT)
        table.columns = {
            key: [column[row] for row in order] for key, column in columns.items()
        }
        table.unmatched = {
            key: [column[row] for row in order]
            for key, column in table.unmatched.items()
        }
        table.origin = replace(
            table.origin, numbers=[(table.origin.numbers or ())[row] for row in order]
        )
        return
    if not names or not re.fullmatch("0*[01]", names[0]):
        raise InputError(
            f"{table.origin.source}: no row is the depot, and {ASK_FOR_THE_DEPOT}"
        )
    work = [
        columns[key]
        for key in ("duration", "demand", "skills", "penalty", "technicians")
        if key in columns
    ]
    could_be = all(is_nothing(column[0]) for column in work) and _closes_last(
        columns.get("close"), table.decimal
    )
    if int(names[0]) or not could_be:
        stands_out = could_be and not all(
            is_nothing(cell) for column in work for cell in column
        )
        doubt = "the first row may be a task" + f", and {ASK_FOR_THE_DEPOT}" * (
            not stands_out
        )
        guess = "depot" if stands_out else None
        choices.chosen(
            table.origin.at(0), doubt, {"depot": "the first row is the depot"}, guess
        )
    number_from_zero(table, is_depot_known=True)


def _closes_last(closes: list[Any] | None, decimal: str) -> bool:
    """Or at least no earlier than most, as some benchmarks leave a few windows wide open."""
    if not closes or any(map(cells.is_blank, closes)):
        return True
    try:
        first, *others = (
            cells.parse(cell, TASKS.field("close"), decimal) for cell in closes
        )
    except cells.CellError:
        return True  # validation has the better message
    return 2 * sum(close > first for close in others) <= len(others)


def is_nothing(cell: Any) -> bool:
    return (
        cells.is_blank(cell)
        or re.fullmatch(r"[-+0.,:\s]+", str(units.split(cell)[0])) is not None
    )


def number_from_zero(table: RawTable, is_depot_known: bool = False) -> None:
    """Solution files count customers from 1, whether a copy calls its depot 0 or 1."""
    numbers = []
    for row, cell in enumerate(table.columns["name"]):
        try:
            numbers.append(
                int(
                    cells.parse(cell, Field("number", Kind.WHOLE, low=0), table.decimal)
                )
            )
        except cells.CellError as error:
            raise InputError(
                f"{table.origin.at(row, 'customer number')}: {error}"
            ) from None
    if not numbers:
        raise InputError(f"{table.origin.source}: it has no rows")
    if (
        not is_depot_known
        and numbers[0] != 0
        and (numbers[0] != 1 or not is_nothing(table.columns["demand"][0]))
    ):
        raise InputError(
            f"{table.origin.at(0)}: the first row must be the depot, numbered 0 or 1 and without demand"
        )
    for row, number in enumerate(numbers):
        if number != numbers[0] + row:
            raise InputError(
                f"{table.origin.at(row)}: expected customer {numbers[0] + row}, found {number}"
            )
    table.columns["name"] = [str(row) for row in range(len(numbers))]
