"""The reduced cost matrices of the Hungarian method, step by step."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from staffopt.report.cells import number
from staffopt.report.documents import BLANK, Block, Line, Table, table
from staffopt.running.result import Result

COVERED_ROW = ">"
COVERED_COLUMN = "v"
FORBIDDEN_PAIR = "x"


def describe(result: Result) -> Iterator[Block]:
    """Yield each step's action and matrix, and then the assignment."""
    details = result.details
    for count, step in enumerate(details["steps"], start=1):
        yield BLANK
        yield Line(f"{count}. {step['action']}", "bold")
        yield _matrix(step, details["rows"], details["columns"])
    if result.solution is not None:
        yield BLANK
        yield Line("Now each row can have a zero in a column of its own:", "bold")
        yield from table(result.solution)


def _matrix(
    step: Mapping[str, Any], row_names: Sequence[str], column_names: Sequence[str]
) -> Table:
    """Return a step's matrix, with a mark on each row and column that a line covers."""
    header = [" "]
    for column, name in enumerate(column_names):
        is_covered = column in step["covered_columns"]
        header.append(f"{COVERED_COLUMN} {name}" if is_covered else name)

    rows = []
    for row, (name, costs) in enumerate(zip(row_names, step["matrix"], strict=True)):
        mark = COVERED_ROW if row in step["covered_rows"] else " "
        cells = [number(cost) or FORBIDDEN_PAIR for cost in costs]
        rows.append([f"{mark} {name}", *cells])
    return Table(header, rows)
