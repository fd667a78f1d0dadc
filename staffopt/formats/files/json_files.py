"""JSON, strict in both directions."""

import json
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from typing import Any

from staffopt.core.errors import InputError, quoted
from staffopt.formats.files.text import newline_of

_OPENINGS = ("{", "[{", "[[", "[]", "[\n", "[\r", "[ ")
_DECODER = json.JSONDecoder()


def recognises(text: str, source: str) -> bool:
    """Tell whether a file is JSON, by its name or by how it begins."""
    return source.lower().endswith(".json") or text.lstrip().startswith(_OPENINGS)


def parse(text: str, source: str) -> Any:
    """Parse JSON, refusing a key that stands twice in one object."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(
                f"{source}: the key {quoted(key)} stands twice in one object"
            )
        return result

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not JSON: "
            f"{error.msg}"
        ) from None
    except RecursionError:
        raise InputError(
            f"{source}: nested too deeply; an instance needs no more than 4 levels"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{source}: it holds a number with thousands of digits"
        ) from None


def with_rows(
    text: str,
    table: str,
    added: Sequence[Mapping[str, Any]],
    removed: Container[int] = (),
) -> str:
    """Add and remove rows of one table, and keep every other character as it is.

    The text must be a valid JSON object. Rows count from 1.
    """
    newline = newline_of(text)
    new_rows = [f"{newline}    {compact(row)}" for row in added]
    closing = f"{newline}  "  # the space before the closing bracket
    value, start, end = _find_value(text, table)
    if start is None:
        entry = f"{compact(table)}: [{','.join(new_rows)}{closing}]"
        return f"{text[:end]},{newline}  {entry}{text[end:]}"
    if isinstance(value, dict) and value:
        raise InputError(f"the {table} is held as columns; write it as a list of rows")

    rows = []
    row_end = start + 1
    for number in range(1, len(value or ()) + 1):
        row_start = _past_separators(text, row_end)
        indentation = text[row_end:row_start].rpartition(",")[2]
        _, row_end = _DECODER.raw_decode(text, row_start)
        if number not in removed:
            rows.append(indentation + text[row_start:row_end])
    rows += new_rows
    if not rows:
        closing = ""
    elif value:
        closing = text[row_end : end - 1]
    return f"{text[:start]}[{','.join(rows)}{closing}]{text[end:]}"


def _find_value(text: str, wanted: str) -> tuple[Any, int | None, int]:
    """Return a top-level key's value, with its start and its end in the text.

    If the key is absent, the start is None and the end is that of the last value.
    """
    end = text.index("{") + 1
    while True:
        start = _past_separators(text, end)
        if text[start] == "}":
            return None, None, end
        key, end = _DECODER.raw_decode(text, start)
        start = _past_separators(text, end)
        value, end = _DECODER.raw_decode(text, start)
        if key == wanted:
            return value, start, end


def compact(value: Any) -> str:
    """Return a value as JSON on one line."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def dumps(content: Mapping[str, Any]) -> str:
    """Return JSON with a line for each key and each row, to be edited and compared."""
    lines = []
    for key, value in content.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            rows = ",\n".join(f"    {compact(row)}" for row in value)
            lines.append(f"  {compact(key)}: [\n{rows}\n  ]")
        else:
            lines.append(f"  {compact(key)}: {compact(value)}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _past_separators(text: str, position: int) -> int:
    while text[position] in " \t\r\n:,":
        position += 1
    return position
