"""JSON, strict in both directions."""

import json
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from typing import Any

from staffopt.core.errors import InputError, quoted


def parse(text: str, source: str) -> Any:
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
            f"{source}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}"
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
    """A valid document with other rows in one table, and every other character as it was. Rows count from 1."""
    newline = "\r\n" if "\r\n" in text else "\n"
    rows = [f"{newline}    {compact(row)}" for row in added]
    decoder, end = json.JSONDecoder(), text.index("{") + 1
    while text[start := _past_separators(text, end)] != "}":
        key, end = decoder.raw_decode(text, start)
        value, end = decoder.raw_decode(text, start := _past_separators(text, end))
        if key == table and isinstance(value, dict) and value:
            raise InputError(
                f"the {table} is held as columns; write it as a list of rows"
            )
        if key == table:
            kept, last = [], start + 1
            for number in range(1, len(value or ()) + 1):
                first = _past_separators(text, last)
                space, last = (
                    text[last:first].rpartition(",")[2],
                    decoder.raw_decode(text, first)[1],
                )
                kept += [space + text[first:last]] * (number not in removed)
            closing = (text[last : end - 1] if value else f"{newline}  ") * bool(
                kept or rows
            )
            return f"{text[:start]}[{','.join(kept + rows)}{closing}]{text[end:]}"
    return f"{text[:end]},{newline}  {compact(table)}: [{','.join(rows)}{newline}  ]{text[end:]}"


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
