"""The files of Kovacs, Parragh, Doerner and Hartl (2012), in the version without teams.

An instance is a file of tasks and a file of technicians. Each has some lines such as
'domains: 5', then a line of headings, and then a table.
"""

import re

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore
from staffopt.formats.benchmarks import solomon
from staffopt.formats.benchmarks.nodes import (
    number_from_zero,
    routing_document,
    table_of_words,
)
from staffopt.formats.files.text import NumberedRows, lines
from staffopt.instances import cells
from staffopt.instances.schema import Document, Origin, RawTable

_FIRST_LEVEL = len(solomon.COLUMNS) + 1  # after an unused cost
_PROPERTY = re.compile(r"(?i)(capacity|customer|number|domains|level)[^:]*:")
_PADDING = ' \t,;"'


def recognises(text: str) -> bool:
    """Tell whether the text has the headings of a Kovacs file of tasks."""
    return any(re.search(r"(?i)cost\W+d11\b", line) for line in lines(text[:5000])[:20])


def recognises_crew(text: str) -> bool:
    """Tell whether the text has the headings of a Kovacs file of technicians."""
    head = lines(text[:5000])[:20]
    return any(re.match(r"(?i)\W*id\W+domain\s*1\b", line) for line in head)


def read(text: str, source: str, crew_text: str, crew_source: str) -> Document:
    """Read the two files of an instance.

    Levels are read by position, as the headings have typos. The crew's file says how
    many levels make a domain.
    """
    crew_properties, crew = _split(crew_text, crew_source)
    domains = _count(crew_properties, "domains", crew_source)
    levels = _count(crew_properties, "level", crew_source)
    crew_size = _count(crew_properties, "number", crew_source)
    _require_shape(crew, crew_size, 1 + domains, crew_source)
    properties, rows = _split(text, source)
    node_count = _count(properties, "customer", source)
    _require_shape(rows, node_count, _FIRST_LEVEL + domains * levels, source)

    nodes = table_of_words(rows, solomon.COLUMNS, source)
    number_from_zero(nodes)
    del nodes.columns["demand"]
    _, *needed = [  # the first row is the depot
        _levels_needed(words[_FIRST_LEVEL:], levels, f"{source}, line {number}")
        for number, words in rows
    ]
    nodes.columns["penalty"] = [None, *(200 + sum(row) ** 1.5 for row in needed)]
    document = routing_document(source, None, nodes, vehicles=None, capacity=None)

    technicians = table_of_words(crew, ["name"], crew_source)
    technicians.columns["count"] = [1] * len(crew)
    held = []
    for number, words in crew:
        place = f"{crew_source}, line {number}"
        held.append([cells.number_at(word, place) for word in words[1:]])
    tables = document.tables
    tables["technicians"] = technicians
    tables["levels"] = _level_table("technician", technicians, held)
    tables["required_levels"] = _level_table("task", tables["tasks"], needed)
    why = "columns go by position, and leaving a task out costs 200 + (its levels)^1.5"
    ignore(source, "demand, capacity and cost", why)
    return document


def _split(text: str, source: str) -> tuple[dict[str, str], NumberedRows]:
    """Return the properties above the headings, and the rows below them."""
    properties = {}
    rows = []
    is_past_headings = False
    for number, line in enumerate(lines(text), start=1):
        words = [word for word in re.split(r'[\s,;|"]+', line) if word]
        if is_past_headings and words:
            rows.append((number, words))
        elif recognises(line) or recognises_crew(line):
            is_past_headings = True
        elif ":" in line and _PROPERTY.search(line):
            key, _, value = line.partition(":")
            properties[key.lower()] = value.strip(_PADDING)
        elif words and line.strip(_PADDING).lower() != "technicians":
            ignore(f"{source}, line {number}", quoted(line.strip()))
    return properties, rows


def _count(properties: dict[str, str], word: str, source: str) -> int:
    """Return the number in the first property whose name holds the word."""
    value = next((value for key, value in properties.items() if word in key), "")
    if not re.fullmatch(r"[1-9][0-9]{0,5}", value):
        raise InputError(
            f"{source}: expected a line such as '{word}: 5' above the table, "
            f"found {quoted(value)}"
        )
    return int(value)


def _require_shape(rows: NumberedRows, count: int, width: int, source: str) -> None:
    for number, words in rows:
        if len(words) != width:
            raise InputError(
                f"{source}, line {number}: {len(words)} values, "
                f"where the domains and levels make {width}"
            )
    if len(rows) != count:
        raise InputError(
            f"{source}: it has {len(rows)} rows, and says {count}; "
            "is the file cut short?"
        )


def _levels_needed(words: list[str], levels: int, place: str) -> list[float]:
    """Return a task's level in each domain: the number of ones in its cells."""
    if others := [word for word in words if word not in ("0", "1")]:
        raise InputError(
            f"{place}: {quoted(others[0])} counts people; "
            "teams on a job are not supported"
        )
    starts = range(0, len(words), levels)
    return [words[start : start + levels].count("1") for start in starts]


def _level_table(owner: str, owners: RawTable, levels: list[list[float]]) -> RawTable:
    """List the levels above 0. `levels` has a row for each row of `owners`."""
    columns: dict[str, list[str | float]] = {owner: [], "skill": [], "level": []}
    line_numbers = []
    rows = zip(owners.columns["name"], owners.origin.numbers or (), levels, strict=True)
    for name, line, row in rows:
        for domain, level in enumerate(row, start=1):
            if level:
                columns[owner].append(name)
                columns["skill"].append(f"domain {domain}")
                columns["level"].append(level)
                line_numbers.append(line)
    return RawTable(columns, Origin(owners.origin.source, "line", line_numbers))
