"""Lists of variable and value, as a dict or as a solver's .sol file.

HiGHS and CBC have layouts of their own. Gurobi, SCIP and MIPLIB all write a name and a
value on each line, below different headers.
"""

import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from staffopt.core.errors import InputError, quoted
from staffopt.formats.files.text import NumberedRows, numbered_words
from staffopt.instances.base import Instance
from staffopt.instances.schema import Origin, RawTable
from staffopt.instances.solution import Solution

_TABLE_HEADER = re.compile(r'^\W*(variable|value)[ "]*[,;\t|]', re.I | re.M)
_HEADER = re.compile(r"#|=obj=|solution status:|objective value:")
_NO_SOLUTION = re.compile(r"=infeas=|no solution available")
_CBC_HEADER = re.compile(r".* - objective value ")
_STATED_COST = re.compile(
    r"^(?:# Objective value =|objective value:|=obj=|Objective) +"
    r"([-+]?\d{1,30}(?:\.\d{1,30})?(?:e[-+]?\d\d)?)\s*$",
    re.MULTILINE,
)


def recognises(text: str) -> bool:
    """Tell whether a solution's text is anything but a table with a header."""
    return not _TABLE_HEADER.search(text[:2000])


def read(instance: Instance, text: str, source: str) -> Solution:
    """Read a solver's file. A variable that it leaves out is 0."""
    lines = numbered_words(text)
    if not lines:
        raise InputError(f"{source}: the file is empty")
    first_line = " ".join(lines[0][1])
    if first_line == "Model status":
        entries = _entries_of_highs(lines, source)
    elif _CBC_HEADER.match(first_line):
        entries = _entries_of_cbc(lines[1:])
    else:
        entries = _plain_entries(lines, source)

    for number, words in entries:
        if len(words) != 2:
            raise InputError(
                f"{source}, line {number}: expected a variable and its value, found "
                f"{quoted(' '.join(words))}; a table needs the header variable,value"
            )
    columns = {
        "variable": [words[0] for _, words in entries],
        "value": [words[1] for _, words in entries],
    }
    origin = Origin(source, "line", [number for number, _ in entries])
    return instance.solution_from(RawTable(columns, origin))


def _entries_of_highs(lines: NumberedRows, source: str) -> NumberedRows:
    """Return the primal values, which follow the line '# Columns N'."""
    for position, (_, words) in enumerate(lines, start=1):
        if words[:2] == ["#", "Dual"]:
            break
        heading = re.fullmatch(r"# Columns -?(\d{1,9})(?: sparse)?", " ".join(words))
        if heading:
            count = int(heading[1])
            entries = lines[position : position + count]
            if len(entries) < count:
                raise InputError(f"{source}: it ends before its {count:,} values do")
            # The sparse layout adds each variable's position.
            return [(number, entry[:2]) for number, entry in entries]
    raise InputError(f"{source}: it holds no solution")


def _entries_of_cbc(lines: NumberedRows) -> NumberedRows:
    """Return the name and the value from lines of position, name, value and cost."""
    entries: NumberedRows = []
    for number, words in lines:
        fields = words[1:] if words[0] == "**" else words  # That marks a violation.
        if fields[:1] == ["0"]:  # Any lines before this one were those of the rows.
            entries.clear()
        entries.append((number, fields[1:3] if len(fields) == 4 else []))
    return entries


def _plain_entries(lines: NumberedRows, source: str) -> NumberedRows:
    entries = []
    for number, words in lines:
        line = " ".join(words)
        if _NO_SOLUTION.match(line):
            raise InputError(f"{source}: it holds no solution")
        if not _HEADER.match(line):
            without_scips_cost = line.partition(" (obj:")[0]
            entries.append((number, without_scips_cost.split()))
    return entries


def stated_cost(text: str) -> Decimal | None:
    """Return the objective value that a file's header states, if any."""
    stated = _STATED_COST.search(text[:2000])
    return Decimal(stated[1]) if stated else None


def text_of(instance: Instance, solution: Solution, summary: Mapping[str, Any]) -> str:
    """Return a solution in Gurobi's layout, with a line for every variable."""
    values = {row["variable"]: row["value"] for row in solution}
    lines = [f"# Objective value = {summary['objective']!r}"]
    for name in instance.names_in("variable") or ():
        if len(name.split()) > 1 or _HEADER.match(name):
            raise InputError(f"a .sol file cannot hold the name {quoted(name)}")
        lines.append(f"{name} {values.get(name, 0)!r}")
    return "\n".join([*lines, ""])


def from_mapping(instance: Instance, content: object, source: str) -> Solution | None:
    """Read {variable: value}. Return None for a table, or a result around one."""
    if not isinstance(content, Mapping):
        return None
    for key in ("solution", "variable"):
        if not isinstance(content.get(key, 0), numbers.Real):
            return None
    columns = {"variable": list(content), "value": list(content.values())}
    return instance.solution_from(RawTable(columns, Origin(source, "entry")))
