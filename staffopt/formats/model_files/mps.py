"""Look through an MPS file for whatever HiGHS would drop or misread in silence."""

from collections.abc import Iterator
from typing import NamedTuple

from staffopt.core.errors import InputError, counted, listed, quoted
from staffopt.core.notes import ignore, note

_DATA_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", *_DATA_SECTIONS, "ENDATA")
_UNSUPPORTED = {
    "QUADOBJ": "quadratic terms",
    "QMATRIX": "quadratic terms",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "quadratic rows",
    "CSECTION": "cones",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator rows",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear costs",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_SENSES = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), "MAX"),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), "MIN"),
}
# PuLP states that a model maximises in this comment, and nowhere else.
_PULP_MAXIMUM = "*SENSE:Maximize"
_BOUNDS_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
_LOWER_BOUNDS = ("LO", "LI", "FX", "FR", "MI", "BV")


class _Record(NamedTuple):
    """The words of a line of data, and the line's place for messages."""

    place: str
    words: list[str]


class _Bound(NamedTuple):
    place: str
    bound_type: str
    set_name: str
    variable: str
    value: str


Sections = dict[str, list[_Record]]


def prepared(lines: list[str], source: str) -> str:
    """Return the text for HiGHS, or raise an error if it would be misread."""
    sections = _sections(lines, source)
    _account_for_free_rows(sections)
    for name in ("RHS", "RANGES"):
        # A line has pairs of row and value, after the name of their set if it has one.
        named = [record for record in sections[name] if len(record.words) % 2]
        _require_one_set(name, [(each.place, each.words[0]) for each in named])
    _check_bounds(sections, source)

    # The text is put together anew, as HiGHS overlooks some spellings of the sense.
    result = ["NAME", "OBJSENSE", f" {_sense(sections, lines, source)}"]
    for name in _DATA_SECTIONS:
        result.append(name)
        result += [" " + " ".join(record.words) for record in sections[name]]
    return "\n".join([*result, "ENDATA", ""])


def _sections(lines: list[str], source: str) -> Sections:
    """Sort the lines by section. Words beside a heading are its first record."""
    sections: Sections = {name: [] for name in _SECTIONS}
    current = None
    for number, line in enumerate(lines, start=1):
        words = line.split()
        if not words or line.startswith("*"):
            continue
        place = f"{source}, line {number}"
        if current == "ENDATA":
            raise InputError(f"{place}: the file goes on after ENDATA")
        if _is_heading(line, words, current):
            current = words.pop(0).upper()
            _require_supported(current, place)
            if words and current not in ("NAME", "OBJSENSE", "OBJNAME"):
                raise InputError(f"{place}: expected nothing after {current}")
        if current is None:
            raise InputError(f"{place}: expected NAME or ROWS, found {quoted(line)}")
        if words:
            sections[current].append(_Record(place, words))
    if current != "ENDATA":
        raise InputError(f"{source}: it does not end in ENDATA, so it may be cut short")
    if len(sections["NAME"]) > 1:
        raise InputError(f"{sections['NAME'][1].place}: expected a section's name")
    return sections


def _is_heading(line: str, words: list[str], current: str | None) -> bool:
    """Tell a heading from data, which free format allows in the first column too."""
    first = words[0].upper()
    is_known = first in _SECTIONS or first in _UNSUPPORTED
    if current in (None, "NAME"):
        return is_known
    if line[0].isspace():
        return is_known and len(words) == 1 and current != "OBJNAME"
    if is_known:
        return len(words) <= 2
    return len(words) == 1 and current not in ("OBJSENSE", "OBJNAME")


def _require_supported(section: str, place: str) -> None:
    if section in _UNSUPPORTED:
        raise InputError(
            f"{place}: the section {section} holds {_UNSUPPORTED[section]}; "
            "a model may have only linear rows"
        )
    if section not in _SECTIONS:
        raise InputError(f"{place}: unknown section {quoted(section)}")


def _sense(sections: Sections, lines: list[str], source: str) -> str:
    """Return MAX or MIN."""
    records = sections["OBJSENSE"]
    if records:
        stated = " ".join(word for record in records for word in record.words)
        if stated.upper() not in _SENSES:
            place = records[0].place
            raise InputError(f"{place}: expected MAX or MIN, found {quoted(stated)}")
        return _SENSES[stated.upper()]
    if any(line.strip() == _PULP_MAXIMUM for line in lines):
        note(f"{source}: it is maximised, as PuLP's comment {_PULP_MAXIMUM} says")
        return "MAX"
    return "MIN"


def _account_for_free_rows(sections: Sections) -> None:
    """Report the rows of type N after the first, which alone is the objective."""
    for place, words in sections["ROWS"]:
        if len(words) != 2:
            raise InputError(
                f"{place}: expected a row's type and its name, which has no spaces"
            )
    free_rows = [row for row in sections["ROWS"] if row.words[0].upper() == "N"]
    objective = [row.words[1] for row in free_rows[:1]]
    for place, words in sections["OBJNAME"]:
        if words != objective:
            raise InputError(
                f"{place}: the objective {quoted(words[0])} must be the first row of "
                "type N; move it there"
            )
    if len(free_rows) > 1:
        names = listed(quoted(row.words[1]) for row in free_rows[1:])
        why = f"the objective is the first such row, {quoted(objective[0])}"
        ignore(free_rows[1].place, f"{names} of type N", why)


def _require_one_set(section: str, places_and_sets: list[tuple[str, str]]) -> None:
    """Refuse alternative sets of values, which HiGHS would merge."""
    for place, name in places_and_sets:
        first = places_and_sets[0][1]
        if name != first:
            raise InputError(
                f"{place}: {section} has the set {quoted(name)} beside "
                f"{quoted(first)}; keep only one"
            )


def _check_bounds(sections: Sections, source: str) -> None:
    is_integer = dict(_columns(sections["COLUMNS"]))
    bounds = [_bound(record, is_integer) for record in sections["BOUNDS"]]
    named = [(bound.place, bound.set_name) for bound in bounds if bound.set_name]
    _require_one_set("BOUNDS", named)

    has_lower = {each.variable for each in bounds if each.bound_type in _LOWER_BOUNDS}
    for bound in bounds:
        name = quoted(bound.variable)
        if bound.variable not in is_integer:
            raise InputError(f"{bound.place}: {name} is not a variable of COLUMNS")
        is_negative = bound.value.startswith("-") and bound.value.strip("-0.eE+")
        if is_negative and bound.variable not in has_lower:
            raise InputError(
                f"{bound.place}: {name} has a negative upper bound and no lower one, "
                "on which solvers disagree; add a bound of type MI or LO"
            )

    integers = {name for name, flag in is_integer.items() if flag}
    unbounded = sorted(integers - {bound.variable for bound in bounds})
    if unbounded:
        note(
            f"{source}: {counted(len(unbounded), 'integer variable')} without bounds "
            f"({listed(unbounded, most=3)}) read as binary, by the format's convention"
        )


def _columns(records: list[_Record]) -> Iterator[tuple[str, bool]]:
    """Yield the variable of each line, and whether markers make it an integer."""
    is_integer = False
    for place, words in records:
        if words[1:2] != ["'MARKER'"]:
            yield words[0], is_integer
        elif words[2:] in (["'INTORG'"], ["'INTEND'"]):
            is_integer = words[2] == "'INTORG'"
        else:
            raise InputError(f"{place}: only the markers INTORG and INTEND are read")


def _bound(record: _Record, variables: dict[str, bool]) -> _Bound:
    """Split a line of BOUNDS, in which the set's name and the value may be absent."""
    bound_type, *rest = record.words
    bound_type = bound_type.upper()
    value = ""
    if bound_type not in _BOUNDS_WITHOUT_VALUE or len(rest) == 3:
        value = rest.pop() if rest else ""
    elif len(rest) == 2 and rest[1] not in variables and rest[0] in variables:
        rest.pop()
    if len(rest) not in (1, 2):
        raise InputError(f"{record.place}: expected a type, a variable and a value")
    set_name = rest[0] if len(rest) == 2 else ""
    return _Bound(record.place, bound_type, set_name, rest[-1], value)
