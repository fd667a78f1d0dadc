"""Make an instance as small and as plain as it can be while it still shows a fault."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.run import Run
from staffopt.formats.reading import read
from staffopt.instances.base import Instance

Content = dict[
    str, Any
]  # an instance as in its JSON file, or the part of one that an edit replaces


def shrink(
    instance: Instance,
    keeps_the_fault: Callable[[Instance], bool],
    run: Run,
    to_zero: bool = True,
) -> Instance:
    """Take each edit that keeps the fault, in passes over them all, until a whole pass takes none."""
    content, tried = instance.to_dict(), set[str]()
    place, has_changed = 0, False
    while not run.expired:
        edit = next(islice(_edits(content, to_zero), place, None), None)
        if edit is None:
            if not has_changed:
                break
            place, has_changed = 0, False
        elif (smaller := _untried(content | edit, tried)) and keeps_the_fault(smaller):
            instance, content, has_changed = smaller, smaller.to_dict(), True
        else:
            place += 1
    return instance


def _untried(content: Content, tried: set[str]) -> Instance | None:
    """None too where the edit leaves no valid instance."""
    if (text := repr(content)) in tried:
        return None
    tried.add(text)
    try:
        return read(content)
    except InputError:
        return None


def _edits(content: Content, to_zero: bool) -> Iterator[Content]:
    """Without one person or thing, or all those of one row; without one row; with one number nearer to zero."""
    tables = {
        key: rows
        for key, rows in content.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    }
    settings = {
        key: value
        for key, value in content.items()
        if key != "format" and type(value) in (int, float)
    }
    by_row = [
        tuple(c for c in row.values() if isinstance(c, str))
        for rows in tables.values()
        for row in rows
    ]
    groups = dict.fromkeys(
        [*((name,) for names in by_row for name in names), *filter(None, by_row)]
    )
    # A setting that counts people, such as the most to hire, may have to fall as one of them goes.
    counts = [
        {key: value - 1}
        for key, value in settings.items()
        if 1 < value <= len(groups) and value % 1 == 0
    ]
    for fewer in ({}, *counts):
        for names in groups:
            yield fewer | {
                key: [row for row in rows if not any(c in names for c in row.values())]
                for key, rows in tables.items()
            }
    for key, rows in tables.items():
        yield from (
            {key: rows[:index] + rows[index + 1 :]} for index in range(len(rows))
        )
    for key, setting in settings.items():
        yield from (
            {key: value} for value in _rounder(setting, to_zero=False)
        )  # at zero, little is left to show
    for key, rows in tables.items():
        for index, row in enumerate(rows):
            for column, cell in row.items():
                for value in _rounder(cell, to_zero):
                    yield {
                        key: [*rows[:index], row | {column: value}, *rows[index + 1 :]]
                    }


def _rounder(cell: Any, to_zero: bool) -> list[float]:
    if not isinstance(cell, int | float):
        return []
    nearer = dict.fromkeys(
        [0, 1, int(cell / 10) * 10, int(cell / 2), int(cell * 0.8), int(cell)]
    )
    return [value for value in nearer if abs(value) < abs(cell) and (value or to_zero)]
