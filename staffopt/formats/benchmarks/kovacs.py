"""The task and crew files of Kovacs, Parragh, Doerner and Hartl (2012), in their version without teams."""

import re

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore
from staffopt.formats.benchmarks import solomon
from staffopt.formats.benchmarks.nodes import benchmark, number_from_zero
from staffopt.formats.files.text import lines
from staffopt.instances import cells
from staffopt.instances.schema import Document, Origin, RawTable

_FIRST_LEVEL = len(solomon.COLUMNS) + 1  # after an unused cost
_FACTS = re.compile(r"(?i)(capacity|customer|number|domains|level)[^:]*:")
Rows = list[tuple[int, list[str]]]


def recognises(text: str) -> bool:
    return any(re.search(r"(?i)cost\W+d11\b", line) for line in lines(text[:5000])[:20])


def recognises_crew(text: str) -> bool:
    return any(
        re.match(r"(?i)\W*id\W+domain\s*1\b", line) for line in lines(text[:5000])[:20]
    )


def read(text: str, source: str, crew_text: str, crew_source: str) -> Document:
    """Levels are read by position, as the headings have typos. The crew file says how many make a domain."""
    crew_facts, crew = _table(crew_text, crew_source)
    domains, levels = (
        _fact(crew_facts, word, crew_source) for word in ("domains", "level")
    )
    _require_shape(
        crew, _fact(crew_facts, "number", crew_source), 1 + domains, crew_source
    )
    facts, rows = _table(text, source)
    _require_shape(
        rows, _fact(facts, "customer", source), _FIRST_LEVEL + domains * levels, source
    )

    origin = Origin(source, "line", [number for number, _ in rows])
    nodes = RawTable(
        {
            name: [words[index] for _, words in rows]
            for index, name in enumerate(solomon.COLUMNS)
        },
        origin,
    )
    number_from_zero(nodes)
    del nodes.columns["demand"]
    needed = [
        _levels_needed(words[_FIRST_LEVEL:], levels, f"{source}, line {number}")
        for number, words in rows
    ]
    nodes.columns["penalty"] = [None, *(200 + sum(row) ** 1.5 for row in needed[1:])]
    document = benchmark(source, None, nodes, vehicles=None, capacity=None)
    names = [words[0] for _, words in crew]
    crew_origin = Origin(crew_source, "line", [number for number, _ in crew])
    document.tables["technicians"] = RawTable(
        {"name": names, "count": [1] * len(names)}, crew_origin
    )
    held = [
        [cells.number_at(word, f"{crew_source}, line {number}") for word in words[1:]]
        for number, words in crew
    ]
    document.tables["levels"] = _levels("technician", names, held, crew_origin)
    document.tables["required_levels"] = _levels(
        "task", nodes.columns["name"][1:], needed[1:], document.tables["tasks"].origin
    )
    why = "columns go by position, and leaving a task out costs 200 + (its levels)^1.5"
    ignore(source, "demand, capacity and cost", why)
    return document


def _table(text: str, source: str) -> tuple[dict[str, str], Rows]:
    """The facts above the headings, and the rows below them."""
    facts, rows, is_past_headings = {}, Rows(), False
    for number, line in enumerate(lines(text), start=1):
        words = [word for word in re.split(r'[\s,;|"]+', line) if word]
        if is_past_headings and words:
            rows.append((number, words))
        elif recognises(line) or recognises_crew(line):
            is_past_headings = True
        elif ":" in line and _FACTS.search(line):
            key, _, value = line.partition(":")
            facts[key.lower()] = value.strip(' \t,;"')
        elif words and line.strip(' \t,;"').lower() != "technicians":
            ignore(f"{source}, line {number}", quoted(line.strip()))
    return facts, rows


def _fact(facts: dict[str, str], word: str, source: str) -> int:
    value = next((value for key, value in facts.items() if word in key), "")
    if not re.fullmatch(r"[1-9][0-9]{0,5}", value):
        raise InputError(
            f"{source}: expected a line such as '{word}: 5' above the table, found {quoted(value)}"
        )
    return int(value)


def _require_shape(rows: Rows, count: int, width: int, source: str) -> None:
    for number, words in rows:
        if len(words) != width:
            raise InputError(
                f"{source}, line {number}: {len(words)} values, where the domains and levels make {width}"
            )
    if len(rows) != count:
        raise InputError(
            f"{source}: it has {len(rows)} rows, and says {count}; is the file cut short?"
        )


def _levels_needed(words: list[str], levels: int, place: str) -> list[float]:
    if others := [word for word in words if word not in ("0", "1")]:
        raise InputError(
            f"{place}: {quoted(others[0])} counts people; teams on a job are not supported"
        )
    return [
        words[first : first + levels].count("1")
        for first in range(0, len(words), levels)
    ]


def _levels(
    owner: str, names: list[str], levels: list[list[float]], origin: Origin
) -> RawTable:
    given = [
        (row, domain)
        for row in range(len(names))
        for domain, level in enumerate(levels[row])
        if level
    ]
    columns = {
        owner: [names[row] for row, _ in given],
        "skill": [f"domain {domain + 1}" for _, domain in given],
        "level": [levels[row][domain] for row, domain in given],
    }
    return RawTable(
        columns,
        Origin(
            origin.source,
            origin.unit,
            [(origin.numbers or ())[row] for row, _ in given],
        ),
    )
