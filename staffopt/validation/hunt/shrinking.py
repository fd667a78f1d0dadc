"""Make an instance as small and as plain as it can be while it still shows a fault."""

from collections.abc import Callable, Iterator
from itertools import islice

from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError
from staffopt.core.run import Run
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.validation.hunt.dangling import Content, Row, without_dangling_rows

Tables = dict[str, list[Row]]
Settings = dict[str, float]


def shrink(
    instance: Instance,
    keeps_the_fault: Callable[[Instance], bool],
    run: Run,
    to_zero: bool = True,
) -> Instance:
    """Apply each edit that keeps the fault, until a full pass over them applies none.

    An edit holds the settings and tables that it replaces. A row that it removes takes
    with it the rows that refer to that row. `to_zero` says whether a number in a table
    may become zero.
    """
    content = instance.to_dict()
    tried: set[str] = set()
    position = 0
    has_changed = False
    while not run.expired:
        # An accepted edit changes the list of edits, so the list is made anew.
        edit = next(islice(_edits(content, to_zero), position, None), None)
        if edit is None:
            if not has_changed:
                break
            position = 0
            has_changed = False
            continue
        edited = without_dangling_rows(content | edit, instance.schema)
        candidate = _read_if_new(edited, instance.definition, tried)
        if candidate is not None and keeps_the_fault(candidate):
            instance = candidate
            content = candidate.to_dict()
            has_changed = True
        else:
            position += 1
    return instance


def _read_if_new(
    content: Content, problem: Problem | None, tried: set[str]
) -> Instance | None:
    """Return the instance, or None if it is invalid or has been tried before."""
    text = repr(content)
    if text in tried:
        return None
    tried.add(text)
    try:
        return read(content, problem=problem)
    except InputError:
        return None


def _edits(content: Content, to_zero: bool) -> Iterator[Content]:
    """Yield every edit that makes the instance simpler, the largest edits first."""
    tables: Tables = {}
    settings: Settings = {}
    for key, value in content.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            tables[key] = value
        elif key != "format" and type(value) in (int, float):
            settings[key] = value
    yield from _name_removals(tables, settings)
    yield from _row_removals(tables)
    yield from _setting_reductions(settings)
    yield from _cell_reductions(tables, to_zero)


def _name_removals(tables: Tables, settings: Settings) -> Iterator[Content]:
    """Yield edits that remove some people or things, with every row that names them."""
    groups = _name_groups(tables)
    # A setting that counts people, such as the most to hire, may have to fall by one
    # when a person is removed.
    lowered_settings: list[Content] = [{}]
    for key, value in settings.items():
        if 1 < value <= len(groups) and value % 1 == 0:
            lowered_settings.append({key: value - 1})
    for lowered in lowered_settings:
        for names in groups:
            smaller = {key: _without_names(rows, names) for key, rows in tables.items()}
            yield lowered | smaller


def _name_groups(tables: Tables) -> list[tuple[str, ...]]:
    """Return each name by itself, and then the names of each row together."""
    single_names: list[tuple[str, ...]] = []
    names_by_row = []
    for rows in tables.values():
        for row in rows:
            names = tuple(cell for cell in row.values() if isinstance(cell, str))
            single_names += [(name,) for name in names]
            if names:
                names_by_row.append(names)
    return list(dict.fromkeys(single_names + names_by_row))


def _without_names(rows: list[Row], names: tuple[str, ...]) -> list[Row]:
    return [row for row in rows if not any(cell in names for cell in row.values())]


def _row_removals(tables: Tables) -> Iterator[Content]:
    for key, rows in tables.items():
        for index in range(len(rows)):
            yield {key: rows[:index] + rows[index + 1 :]}


def _setting_reductions(settings: Settings) -> Iterator[Content]:
    for key, setting in settings.items():
        # With a setting at zero, little would be left to show.
        for value in _simpler_numbers(setting, to_zero=False):
            yield {key: value}


def _cell_reductions(tables: Tables, to_zero: bool) -> Iterator[Content]:
    for key, rows in tables.items():
        for index, row in enumerate(rows):
            for column, cell in row.items():
                for value in _simpler_numbers(cell, to_zero):
                    edited = list(rows)
                    edited[index] = row | {column: value}
                    yield {key: edited}


def _simpler_numbers(cell: object, to_zero: bool) -> list[int]:
    """Return integers that are nearer to zero than the cell, if it is a number."""
    if not isinstance(cell, int | float):
        return []
    tens = int(cell / 10) * 10
    candidates = dict.fromkeys([0, 1, tens, int(cell / 2), int(cell * 0.8), int(cell)])
    if not to_zero:
        del candidates[0]
    return [value for value in candidates if abs(value) < abs(cell)]
