"""Solomon's VRPTW files, in the shapes in which copies of them circulate."""

import re
from dataclasses import replace

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks.nodes import (
    benchmark,
    depot_first,
    is_nothing,
    number_from_zero,
)
from staffopt.formats.files import csv_files
from staffopt.formats.files.text import lines
from staffopt.formats.tables import (
    choices,
    grid_labels,
    headings,
    routing_times,
    sheets,
    units,
)
from staffopt.instances.routing.tables import DEPOT, TASKS
from staffopt.instances.schema import Document, Origin, RawTable

COLUMNS = ["name", "x", "y", "demand", "open", "close", "duration"]
_ALIASES = {"open": ("start", "start time"), "close": ("end", "end time")}
CUSTOMERS = replace(
    TASKS,
    columns=tuple(
        replace(f, aliases=(*f.aliases, *_ALIASES.get(f.name, ())))
        for f in TASKS.columns
    ),
)
_HEADER_WORDS = re.compile(
    r"cust(omers?)?|no|nr|number|id|name|node|[xy]?(co?ord(inate)?)?|demand|ready|due|date|time|service|open|close"
    r"|start|end|earliest|latest|duration|tw|vehicles?|sep"
)
_NUMBER = re.compile(r"[+-]?\d[\d.,]*([eE][+-]?\d+)?|[+-]?\.\d+", re.A)


def recognises(text: str) -> bool:
    """By its headings, or by rows of numbers apart by spaces. A grid of costs has neither."""
    head = lines(text[:20_000])[:60]
    if len(sheets.find_header(_first_rows(text, ""), CUSTOMERS)[1]) >= 5:
        return True
    return any(
        _count_numbers(words := line.split()) >= max(5, len(words) - 1)
        and words[0][0].isdigit()
        for line in head
    )


def lacks_depot(text: str) -> bool:
    """Tell whether the text is a table with headings in which every row is a task."""
    head = _first_rows(text, "")
    header, matches = sheets.find_header(head, CUSTOMERS)
    column = {name: index for index, name in matches.items()}
    if not {"name", "duration"} <= column.keys() or header + 1 == len(head.rows):
        return False
    if is_nothing(head.cell(header + 1, column["duration"])) or choices.is_assumed(
        "depot"
    ):
        return False
    whole = csv_files.read(text, "")
    return all(
        grid_labels.word(whole.cell(row, column["name"])) != DEPOT
        for row in range(len(whole.rows))
    )


def read(text: str, source: str, decimal: str | None = None) -> Document:
    numbered = [
        (number, line)
        for number, line in enumerate(lines(text), start=1)
        if _words(line)
    ]
    head = _first_rows(text, source)
    header, matches = sheets.find_header(head, CUSTOMERS)
    if len(matches) >= 3:  # a delimited table: its columns may come in any order
        first_line, sheet = head.numbers[header], csv_files.read(text, source, decimal)
        above = sum(number < first_line for number in sheet.numbers)
        table = sheets.read_table(
            replace(sheet, rows=sheet.rows[above:], numbers=sheet.numbers[above:]),
            CUSTOMERS,
        )
        routing_times.split_windows(table)
        table.title = sheet.title(above)
        depot_first(table)
    else:
        table = _by_position(numbered, source, decimal)
        first_line = (table.origin.numbers or [0])[0]
        number_from_zero(table)
    name, vehicles, capacity = _preamble(
        [entry for entry in numbered if entry[0] < first_line], source
    )
    if vehicles is None and capacity is None and len(matches) < 3:
        vehicles = _vehicles_of_a_tour(numbered, table)
    return benchmark(source, name, table, vehicles, capacity)


def _vehicles_of_a_tour(numbered: list[tuple[int, str]], table: RawTable) -> str | None:
    """Dumas's TSPTW files are Solomon's with no fleet and no demands."""
    if not all(map(is_nothing, table.columns["demand"])):
        return None
    is_dumas = (
        numbered[0][1].lstrip().startswith("!!") or _words(numbered[-1][1])[0] == "999"
    )
    readings = {
        "one-vehicle": "a TSPTW file, as in Dumas's layout",
        "many-vehicles": "as many as are needed",
    }
    guess = "one-vehicle" if is_dumas else "many-vehicles"
    chosen = choices.chosen(
        table.origin.source, "it gives no fleet and no demands", readings, guess
    )
    return "1" if chosen == "one-vehicle" else None


def _first_rows(text: str, source: str) -> sheets.Sheet:
    return csv_files.read("\n".join(lines(text[:20_000])[:60]).replace('"', ""), source)


def _words(line: str) -> list[str]:
    line = line.replace('"', " ").strip()
    only_commas = "," in line and not re.search(r"[\d.]\s+[-\d]|[;\t|]", line)
    return [
        word
        for word in re.split(r"[\s,]+" if only_commas else r"[\s;|]+", line)
        if word
    ]


def _count_numbers(words: list[str]) -> int:
    return sum(_NUMBER.fullmatch(word) is not None for word in words[:20])


def _by_position(
    numbered: list[tuple[int, str]], source: str, decimal: str | None
) -> RawTable:
    rows = [(number, _words(line)) for number, line in numbered]
    first = next(
        (
            k
            for k, (_, words) in enumerate(rows)
            if _count_numbers(words) >= 3 and words[0] != "!!"
        ),
        None,
    )
    if first is None:
        raise InputError(f"{source}: found no rows of customers, as a Solomon file has")
    order = _column_order(
        " ".join(line for _, line in numbered[max(0, first - 1) : first]), source
    )
    rows = [(number, words) for number, words in rows[first:] if words != ["EOF"]]
    if (
        rows[-1][1][0] == "999" and 1 < len(rows) < 999
    ):  # the end marker of the oldest copies
        number, (_, *rest) = rows.pop()
        if not all(map(is_nothing, rest)):
            ignore(
                f"{source}, line {number}",
                "the row numbered 999",
                "it is read as the end of the file",
            )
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
    columns = {
        name: [words[index] for _, words in rows] for index, name in enumerate(order)
    }
    return RawTable(
        columns,
        origin,
        sheets.decimal_mark(
            sheets.Sheet(source, [], [], decimal=decimal), origin, columns.values()
        ),
    )


def _column_order(header: str, source: str) -> list[str]:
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
    if 2 < len(starts) < 7 or len(set(starts)) < len(starts):
        note(
            f"{source}: its header does not name all seven columns, so they are read in Solomon's order"
        )
    return (
        [name for _, name in sorted(zip(starts, COLUMNS, strict=True))]
        if len(set(starts)) == 7
        else COLUMNS
    )


def _preamble(
    numbered: list[tuple[int, str]], source: str
) -> tuple[str | None, str | None, str | None]:
    """The name, the number of vehicles and the capacity, as far as the file gives them."""
    facts: dict[str, str] = {}
    name, labels = None, []
    for index, (number, line) in enumerate(numbered):
        words = _words(re.sub("[:=]", " ", line))
        named = [
            word
            for word in re.findall("number|capacity", line.lower())
            if "cust" not in line.lower()
        ]
        values = [word for word in words if _NUMBER.fullmatch(word)]
        others = [
            word
            for word in headings.words_of(line)
            if not (_HEADER_WORDS.fullmatch(word) or word == "capacity")
        ]
        if named and not values:
            labels = named
            _mention(others, line, f"{source}, line {number}")
        elif labels or named:
            keys, labels = named or labels, []
            _mention(
                [word for word in others if not word.isdigit()],
                line,
                f"{source}, line {number}",
            )
            if len(values) != len(keys) or (not named and len(words) != len(keys)):
                raise InputError(
                    f"{source}, line {number}: expected the {' and '.join(keys)}, found {quoted(line.strip())}"
                )
            if facts.keys() & keys:
                raise InputError(
                    f"{source}, line {number}: the {' and '.join(keys)} stands twice"
                )
            facts |= dict(zip(keys, values, strict=True))
        elif len(words) == 2 and values and index <= 1 and words[0][0].isdigit():
            # Some copies count customers here and others vehicles, so only the capacity is certain.
            facts["capacity"] = words[1]
            note(
                f"{source}, line {number}: {words[1]} is read as the capacity, with no limit on vehicles"
            )
        elif (
            index == 0
            and len(words) == 1
            and words[0].lower() not in ("vehicle", "customer", "sep")
        ):
            name = words[0][:100]
        elif index == 0 and words[:1] == ["!!"] and words[1:]:  # Dumas's title
            name = words[1][:100]
            _mention(words[2:], line, f"{source}, line {number}")
        else:
            _mention(others, line, f"{source}, line {number}")
    if labels:
        raise InputError(
            f"{source}, line {numbered[-1][0]}: expected the {' and '.join(labels)} below its heading"
        )
    return name, facts.get("number"), facts.get("capacity")


def _mention(strange: list[str], line: str, place: str) -> None:
    """The words that a Solomon file does not have."""
    if timed := [
        word for word in strange if "time" in line.lower() and units.is_other_time(word)
    ]:
        raise InputError(
            f"{place}: it says {timed[0]!r}; for times with a unit, save the table as CSV"
        )
    if strange:
        ignore(place, quoted(" ".join(strange)))
