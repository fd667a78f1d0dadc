"""JSON, strict in both directions."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from staffopt.errors import InputError, quoted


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
