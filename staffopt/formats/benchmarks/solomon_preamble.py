"""The lines above a Solomon file's customers: its name, its fleet and its capacity."""

import re

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore, note
from staffopt.formats.tables import headings, units

NumberedLines = list[tuple[int, str]]

NUMBER = re.compile(r"[+-]?\d[\d.,]*([eE][+-]?\d+)?|[+-]?\.\d+", re.A)
DUMAS_MARK = "!!"  # begins the title of Dumas's TSPTW files
_USUAL_WORDS = re.compile(
    r"cust(omers?)?|no|nr|number|id|name|node|[xy]?(co?ord(inate)?)?|demand|ready|due"
    r"|date|time|service|open|close|start|end|earliest|latest|duration|tw|vehicles?|sep"
    r"|capacity"
)
_LONGEST_NAME = 100


def words_in(line: str) -> list[str]:
    """Split a line. A comma may be decimal, so it splits only if nothing else does."""
    line = line.replace('"', " ").strip()
    only_commas = "," in line and not re.search(r"[\d.]\s+[-\d]|[;\t|]", line)
    separator = r"[\s,]+" if only_commas else r"[\s;|]+"
    return [word for word in re.split(separator, line) if word]


def read(numbered: NumberedLines, source: str) -> dict[str, str]:
    """Return the "name", the "number" of vehicles and the "capacity", where given."""
    found: dict[str, str] = {}
    awaited: list[str] = []  # the keys of a heading whose values are on the next line
    for index, (number, line) in enumerate(numbered):
        place = f"{source}, line {number}"
        keys = _keys_in(line)
        if keys and not _numbers_in(line):
            awaited = keys
            _mention(_unusual_words(line), line, place)
        elif keys or awaited:
            _add_values(found, keys or awaited, line, place)
            awaited = []
        else:
            found |= _unlabelled(index, line, place)
    if awaited:
        last_line, _ = numbered[-1]
        raise InputError(
            f"{source}, line {last_line}: expected the {' and '.join(awaited)} "
            "below its heading"
        )
    return found


def _add_values(found: dict[str, str], keys: list[str], line: str, place: str) -> None:
    """Read the values of the keys, which stand on this line or on the line above."""
    unusual = [word for word in _unusual_words(line) if not word.isdigit()]
    _mention(unusual, line, place)
    values = _numbers_in(line)
    wanted = " and ".join(keys)
    has_stray_words = not _keys_in(line) and len(_fields(line)) != len(keys)
    if len(values) != len(keys) or has_stray_words:
        raise InputError(
            f"{place}: expected the {wanted}, found {quoted(line.strip())}"
        )
    if found.keys() & keys:
        raise InputError(f"{place}: the {wanted} stands twice")
    found.update(zip(keys, values, strict=True))


def _unlabelled(index: int, line: str, place: str) -> dict[str, str]:
    """Read a line without keys: a name, a pair of numbers or a line of headings."""
    words = _fields(line)
    if index <= 1 and len(words) == 2 and words[0][0].isdigit() and _numbers_in(line):
        # The first number counts customers in some copies, and vehicles in others.
        note(f"{place}: {words[1]} is read as the capacity, with no limit on vehicles")
        return {"capacity": words[1]}
    if index == 0:
        match words:
            case [name] if name.lower() not in ("vehicle", "customer", "sep"):
                return {"name": name[:_LONGEST_NAME]}
            case [mark, name, *rest] if mark == DUMAS_MARK:
                _mention(rest, line, place)
                return {"name": name[:_LONGEST_NAME]}
    _mention(_unusual_words(line), line, place)
    return {}


def _fields(line: str) -> list[str]:
    return words_in(re.sub("[:=]", " ", line))


def _numbers_in(line: str) -> list[str]:
    return [word for word in _fields(line) if NUMBER.fullmatch(word)]


def _keys_in(line: str) -> list[str]:
    if "cust" in line.lower():  # as in the heading 'customer number'
        return []
    return re.findall("number|capacity", line.lower())


def _unusual_words(line: str) -> list[str]:
    return [
        word for word in headings.words_of(line) if not _USUAL_WORDS.fullmatch(word)
    ]


def _mention(unusual: list[str], line: str, place: str) -> None:
    """Report words that a Solomon file does not have, and refuse a unit of time."""
    if "time" in line.lower():
        for word in unusual:
            if not units.is_other_time(word):
                continue
            raise InputError(
                f"{place}: it says {word!r}; for times with a unit, "
                "save the table as CSV"
            )
    if unusual:
        ignore(place, quoted(" ".join(unusual)))
