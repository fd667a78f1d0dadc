"""Solomon's VRPTW files, in the shapes in which copies of them circulate."""

import re
from typing import Any

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import note
from staffopt.formats import csv_files, sheets
from staffopt.formats.text import lines
from staffopt.instances import cells
from staffopt.instances.schema import Document, Field, Kind, Layout, Origin, RawTable

CUSTOMERS = Layout(
    "customers",
    (
        Field("name", aliases=("cust no", "customer", "customer no", "customer id", "cust", "id", "no", "node")),
        Field("x", Kind.NUMBER, aliases=("xcoord", "x coordinate")),
        Field("y", Kind.NUMBER, aliases=("ycoord", "y coordinate")),
        Field("demand", Kind.NUMBER),
        Field("open", Kind.TIME, aliases=("ready time", "ready", "tw start", "earliest", "start", "start time")),
        Field("close", Kind.TIME, aliases=("due date", "due time", "due", "tw end", "latest", "end", "end time")),
        Field("duration", Kind.TIME, aliases=("service time", "service", "service duration")),
    ),
)
COLUMNS = [field.name for field in CUSTOMERS.columns]
NO_CAPACITY = "the file carries no capacity; --setting capacity=N gives it one"
_NUMBER = re.compile(r"[+-]?\d[\d.,]*([eE][+-]?\d+)?|[+-]?\.\d+", re.A)


def recognises(text: str) -> bool:
    """By its headings, or by rows of numbers apart by spaces. A grid of costs has neither."""
    head = lines(text[:20_000])[:60]
    if len(sheets.find_header(_first_rows(text, ""), CUSTOMERS)[1]) >= 5:
        return True
    return any(
        _count_numbers(words := line.split()) >= max(5, len(words) - 1) and words[0][0].isdigit() for line in head
    )


def read(text: str, source: str, decimal: str | None = None) -> Document:
    numbered = [(number, line) for number, line in enumerate(lines(text), start=1) if _words(line)]
    head = _first_rows(text, source)
    header, matches = sheets.find_header(head, CUSTOMERS)
    if len(matches) >= 3:  # a delimited table: its columns may come in any order
        table = sheets.read_table(csv_files.read(text, source, decimal), CUSTOMERS)
        first_line = head.numbers[header]
    else:
        table = _by_position(numbered, source, decimal)
        first_line = (table.origin.numbers or [0])[0]
    name, vehicles, capacity = _preamble([entry for entry in numbered if entry[0] < first_line], source)
    number_from_zero(table)
    if capacity is None:
        note(f"{source}: {NO_CAPACITY}")
    return benchmark(source, name, table, vehicles, capacity)


def benchmark(source: str, name: str | None, nodes: RawTable, vehicles: Any, capacity: Any) -> Document:
    """A plain VRPTW instance from a table whose first row is the depot."""
    document = Document(source, "routing", name=name, decimal=nodes.decimal)
    for column in ("x", "y", "open", "close"):
        if column in nodes.columns:
            document.settings[f"depot.{column}"] = nodes.columns[column][0]
            document.places[f"depot.{column}"] = nodes.origin.at(0)
    document.settings |= {"rounding": "exact", "capacity": capacity}
    origin = Origin(source, nodes.origin.unit, nodes.origin.numbers and nodes.origin.numbers[1:])
    document.tables["tasks"] = RawTable(
        {key: column[1:] for key, column in nodes.columns.items()}, origin, nodes.decimal
    )
    if vehicles is not None:
        fleet = {"name": ["any"], "salary": [0], "count": [vehicles]}
        document.tables["technicians"] = RawTable(fleet, Origin(f"{source}, number of vehicles"), nodes.decimal)
    return document


def _first_rows(text: str, source: str) -> sheets.Sheet:
    return csv_files.read("\n".join(lines(text[:20_000])[:60]).replace('"', ""), source)


def _words(line: str) -> list[str]:
    line = line.replace('"', " ").strip()
    only_commas = "," in line and not re.search(r"[\d.]\s+[-\d]|[;\t|]", line)
    return [word for word in re.split(r"[\s,]+" if only_commas else r"[\s;|]+", line) if word]


def _count_numbers(words: list[str]) -> int:
    return sum(_NUMBER.fullmatch(word) is not None for word in words[:20])


def _by_position(numbered: list[tuple[int, str]], source: str, decimal: str | None) -> RawTable:
    rows = [(number, _words(line)) for number, line in numbered]
    first = next((index for index, (_, words) in enumerate(rows) if _count_numbers(words) >= 3), None)
    if first is None:
        raise InputError(f"{source}: found no rows of customers, as a Solomon file has")
    order = _column_order(" ".join(line for _, line in numbered[max(0, first - 1) : first]))
    rows = [(number, words) for number, words in rows[first:] if words != ["EOF"]]
    if rows[-1][1][0] == "999" and len(rows) < 999:  # the end marker of the oldest copies
        rows.pop()
    for number, words in rows:
        if len(words) != len(COLUMNS):
            cause = "the row is cut short" if len(words) < len(COLUMNS) else "too many"
            if all(len(other) == len(words) for _, other in rows):
                cause = "this is another format"
            raise InputError(
                f"{source}, line {number}: {len(words)} values, where a Solomon file has 7 "
                f"(number, x, y, demand, ready time, due date, service time): {cause}"
            )
    origin = Origin(source, "line", [number for number, _ in rows])
    columns = {name: [words[index] for _, words in rows] for index, name in enumerate(order)}
    return RawTable(
        columns, origin, sheets.decimal_mark(sheets.Sheet(source, [], [], decimal=decimal), origin, columns.values())
    )


def _column_order(header: str) -> list[str]:
    """Solomon's order, unless the line above the rows names all the columns in another."""
    stems = (
        r"cust|\bid\b|\bno\b|name|node",
        r"\bx",
        r"\by",
        "demand",
        "ready|open|start|earl",
        "due|close|end|late",
        "serv|dura",
    )
    found = [re.search(stem, header, re.I) for stem in stems]
    starts = [match.start() for match in found if match]
    return [name for _, name in sorted(zip(starts, COLUMNS, strict=True))] if len(starts) == 7 else COLUMNS


def _preamble(numbered: list[tuple[int, str]], source: str) -> tuple[str | None, str | None, str | None]:
    """The name, the number of vehicles and the capacity, as far as the file gives them."""
    facts: dict[str, str] = {}
    name, labels = None, []
    for index, (number, line) in enumerate(numbered):
        words = _words(re.sub("[:=]", " ", line))
        named = [word for word in re.findall("number|capacity", line.lower()) if "cust" not in line.lower()]
        values = [word for word in words if _NUMBER.fullmatch(word)]
        if named and not values:
            labels = named
        elif labels or named:
            keys, labels = named or labels, []
            if len(values) != len(keys) or (not named and len(words) != len(keys)):
                raise InputError(
                    f"{source}, line {number}: expected the {' and '.join(keys)}, found {quoted(line.strip())}"
                )
            facts |= dict(zip(keys, values, strict=True))
        elif len(words) == 2 and values and index <= 1 and words[0][0].isdigit():
            # Some copies count customers here and others vehicles, so only the capacity is certain.
            facts["capacity"] = words[1]
            note(f"{source}, line {number}: {words[1]} is read as the capacity, with no limit on vehicles")
        elif index == 0 and len(words) == 1 and words[0].lower() not in ("vehicle", "customer", "sep"):
            name = words[0][:100]
    return name, facts.get("number"), facts.get("capacity")


def number_from_zero(table: RawTable) -> None:
    """Solution files count customers from 1, whether a copy calls its depot 0 or 1."""
    numbers = []
    for row, cell in enumerate(table.columns["name"]):
        try:
            numbers.append(int(cells.parse(cell, Field("number", Kind.WHOLE, low=0), table.decimal)))
        except cells.CellError as error:
            raise InputError(f"{table.origin.at(row, 'customer number')}: {error}") from None
    if not numbers:
        raise InputError(f"{table.origin.source}: it has no rows")
    if numbers[0] != 0 and (numbers[0] != 1 or re.search("[1-9]", str(table.columns["demand"][0]))):
        raise InputError(f"{table.origin.at(0)}: the first row must be the depot, numbered 0 or 1 and without demand")
    for row, number in enumerate(numbers):
        if number != numbers[0] + row:
            raise InputError(f"{table.origin.at(row)}: expected customer {numbers[0] + row}, found {number}")
    table.columns["name"] = [str(row) for row in range(len(numbers))]
