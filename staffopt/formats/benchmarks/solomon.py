"""Solomon's VRPTW files, in the shapes in which copies of them circulate.

A copy is either a delimited table with headings, or has seven numbers a line.
"""

import re
from bisect import bisect_left
from dataclasses import replace

from staffopt.core.errors import InputError
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks import nodes, solomon_preamble
from staffopt.formats.benchmarks.nodes import is_nothing
from staffopt.formats.benchmarks.solomon_preamble import (
    DUMAS_MARK,
    NUMBER,
    NumberedLines,
    words_in,
)
from staffopt.formats.files import csv_files
from staffopt.formats.files.text import NumberedRows, lines
from staffopt.formats.tables import choices, grid_labels, routing_times, sheets
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances.routing.tables import DEPOT, TASKS
from staffopt.instances.schema import Document, RawTable

# The columns in Solomon's order, each with a pattern for its heading
_HEADING_PATTERNS = {
    "name": r"cust|\bid\b|\bno\b|name|node",
    "x": r"\bx",
    "y": r"\by",
    "demand": "demand",
    "open": "ready|open|start|earl",
    "close": "due|close|end|late",
    "duration": "serv|dura",
}
COLUMNS = list(_HEADING_PATTERNS)
_MORE_ALIASES = {"open": ("start", "start time"), "close": ("end", "end time")}
CUSTOMERS = replace(
    TASKS,
    columns=tuple(
        replace(field, aliases=(*field.aliases, *_MORE_ALIASES.get(field.name, ())))
        for field in TASKS.columns
    ),
)
_END_MARKER = "999"  # the number of the last row in the oldest copies


def recognises(text: str) -> bool:
    """Tell by the headings, or by rows of spaced numbers. A cost grid has neither."""
    _, matches = sheets.find_header(_first_rows(text, ""), CUSTOMERS)
    if len(matches) >= 5:
        return True
    return any(map(_is_row_of_numbers, _first_lines(text)))


def _is_row_of_numbers(line: str) -> bool:
    words = line.split()
    return _count_numbers(words) >= max(5, len(words) - 1) and words[0][0].isdigit()


def lacks_depot(text: str) -> bool:
    """Tell whether the text is a table with headings in which every row is a task."""
    head = _first_rows(text, "")
    header, matches = sheets.find_header(head, CUSTOMERS)
    column_of = {name: index for index, name in matches.items()}
    if not {"name", "duration"} <= column_of.keys() or header + 1 == len(head.rows):
        return False
    first_duration = head.cell(header + 1, column_of["duration"])
    if is_nothing(first_duration) or choices.is_assumed("depot"):
        return False
    sheet = csv_files.read(text, "")
    names = sheet.column(column_of["name"], range(len(sheet.rows)))
    return DEPOT not in map(grid_labels.word, names)


def read(text: str, source: str, decimal: str | None = None) -> Document:
    """Read the customers, and then the lines above them."""
    all_lines = enumerate(lines(text), start=1)
    numbered = [(number, line) for number, line in all_lines if words_in(line)]
    head = _first_rows(text, source)
    header, matches = sheets.find_header(head, CUSTOMERS)
    is_delimited = len(matches) >= 3
    if is_delimited:
        first_line = head.numbers[header]
        table = _by_headings(csv_files.read(text, source, decimal), first_line)
    else:
        table = _by_position(numbered, source, decimal)
        first_line = (table.origin.numbers or [0])[0]

    above = [(number, line) for number, line in numbered if number < first_line]
    preamble = solomon_preamble.read(above, source)
    vehicles = preamble.get("number")
    capacity = preamble.get("capacity")
    if vehicles is None and capacity is None and not is_delimited:
        vehicles = _vehicles_of_a_tour(numbered, table)
    return nodes.routing_document(
        source, preamble.get("name"), table, vehicles, capacity
    )


def _by_headings(sheet: Sheet, header_line: int) -> RawTable:
    """Read a delimited table, whose columns may come in any order."""
    header = bisect_left(sheet.numbers, header_line)
    body = replace(sheet, rows=sheet.rows[header:], numbers=sheet.numbers[header:])
    table = sheets.read_table(body, CUSTOMERS)
    routing_times.split_windows(table)
    table.title = sheet.title(header)
    nodes.depot_first(table)
    return table


def _by_position(numbered: NumberedLines, source: str, decimal: str | None) -> RawTable:
    """Read the rows of seven numbers."""
    rows = [(number, words_in(line)) for number, line in numbered]
    first = _first_customer_row(rows, source)
    header = numbered[first - 1][1] if first else ""
    order = _column_order(header, source)
    rows = [(number, words) for number, words in rows[first:] if words != ["EOF"]]
    _drop_end_marker(rows, source)
    _require_seven_values(rows, source)
    table = nodes.table_of_words(rows, order, source)
    sheet = Sheet(source, [], [], decimal=decimal)
    table.decimal = sheets.decimal_mark(sheet, table.origin, table.columns.values())
    nodes.number_from_zero(table)
    return table


def _first_customer_row(rows: NumberedRows, source: str) -> int:
    for index, (_, words) in enumerate(rows):
        if _count_numbers(words) >= 3 and words[0] != DUMAS_MARK:
            return index
    raise InputError(f"{source}: found no rows of customers, as a Solomon file has")


def _drop_end_marker(rows: NumberedRows, source: str) -> None:
    number, (name, *values) = rows[-1]
    if name != _END_MARKER or not 1 < len(rows) < int(_END_MARKER):
        return
    rows.pop()
    if not all(map(is_nothing, values)):
        why = "it is read as the end of the file"
        ignore(f"{source}, line {number}", f"the row numbered {_END_MARKER}", why)


def _require_seven_values(rows: NumberedRows, source: str) -> None:
    for number, words in rows:
        if len(words) == len(COLUMNS):
            continue
        if all(len(other) == len(words) for _, other in rows):
            cause = "this is another format"
        elif len(words) < len(COLUMNS):
            cause = "the row is cut short"
        else:
            cause = "too many"
        raise InputError(
            f"{source}, line {number}: {len(words)} values, where a Solomon file has 7 "
            f"(number, x, y, demand, ready time, due date, service time): {cause}"
        )


def _column_order(header: str, source: str) -> list[str]:
    """Return Solomon's order, unless the header names all the columns in another."""
    starts = {}
    for name, pattern in _HEADING_PATTERNS.items():
        if match := re.search(pattern, header, re.I):
            starts[name] = match.start()
    distinct = len(set(starts.values()))
    if distinct == len(COLUMNS):
        return sorted(COLUMNS, key=starts.__getitem__)
    if len(starts) > 2 or distinct < len(starts):
        note(
            f"{source}: its header does not name all seven columns, "
            "so they are read in Solomon's order"
        )
    return COLUMNS


def _vehicles_of_a_tour(numbered: NumberedLines, table: RawTable) -> str | None:
    """Return "1" for Dumas's TSPTW layout: Solomon's, with no fleet and no demands."""
    if not all(map(is_nothing, table.columns["demand"])):
        return None
    _, first_line = numbered[0]
    _, last_line = numbered[-1]
    has_title = first_line.lstrip().startswith(DUMAS_MARK)
    has_end_marker = words_in(last_line)[0] == _END_MARKER
    guess = "one-vehicle" if has_title or has_end_marker else "many-vehicles"
    readings = {
        "one-vehicle": "a TSPTW file, as in Dumas's layout",
        "many-vehicles": "as many as are needed",
    }
    ambiguity = "it gives no fleet and no demands"
    if choices.choose(table.origin.source, ambiguity, readings, guess) == "one-vehicle":
        return "1"
    return None


def _first_lines(text: str) -> list[str]:
    return lines(text[:20_000])[:60]


def _first_rows(text: str, source: str) -> Sheet:
    """Read the top of a file as CSV, without quotes, since the cut may fall in one."""
    return csv_files.read("\n".join(_first_lines(text)).replace('"', ""), source)


def _count_numbers(words: list[str]) -> int:
    return len([word for word in words[:20] if NUMBER.fullmatch(word)])
