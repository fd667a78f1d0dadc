"""JSON, strict in both directions."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from staffopt.core.errors import InputError, quoted


def parse(text: str, source: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source}: the key {quoted(key)} stands twice in one object")
        return result

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source}: nested too deeply; an instance needs no more than 4 levels") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source}: it holds a number with thousands of digits") from None


def with_rows_added(text: str, table: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """A valid document with more rows in one table, and every other character as it was."""
    newline = "\r\n" if "\r\n" in text else "\n"
    added = ",".join(f"{newline}    {compact(row)}" for row in rows)
    decoder, end = json.JSONDecoder(), text.index("{") + 1
    while text[start := _past_separators(text, end)] != "}":
        key, end = decoder.raw_decode(text, start)
        value, end = decoder.raw_decode(text, start := _past_separators(text, end))
        if key == table and isinstance(value, dict) and value:
            raise InputError(f"the {table} is held as columns; write it as a list of rows")
        if key == table and value:
            last = len(text[: end - 1].rstrip())
            return f"{text[:last]},{added}{text[last:]}"
        if key == table:
            return f"{text[:start]}[{added}{newline}  ]{text[end:]}"
    return f"{text[:end]},{newline}  {compact(table)}: [{added}{newline}  ]{text[end:]}"


def compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def dumps(content: Mapping[str, Any]) -> str:
    """One key a line and one row a line, so that files are easy to edit and to compare."""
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
