"""Sheets that match no table by name: what they resemble, and what to say of them."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from staffopt.core.errors import nearest, quoted
from staffopt.core.notes import ignore, obstacle
from staffopt.formats.tables import (
    choices,
    grid_labels,
    headings,
    setting_sheets,
    sheets,
)
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances.schema import Document, Layout, Schema

_OTHER_SUFFIXES = (".xlsx", ".xls", ".ods", ".txt", ".json")


class _Likeness(NamedTuple):
    """How much a sheet resembles a table: by its name first, and then by headings."""

    by_name: bool
    matched_headings: int


def likely_problem(
    found: Mapping[str, Sheet], schemas: Mapping[str, Schema]
) -> str | None:
    """Name the problem whose tables the sheets are most like, for advice."""
    scores = Counter[str]()
    for problem, schema in schemas.items():
        required = [layout for layout in schema.tables if layout.required]
        if len(required) > len(found):
            continue
        layouts = schema.tables if len(found) > 1 else required
        for sheet in found.values():
            matches = (sheets.matched_columns(sheet, layout) for layout in layouts)
            scores[problem] += max(map(len, matches), default=0)
    for problem, score in scores.most_common(1):
        if score > 1:
            return problem
    if len(found) == 1 and all(map(_ends_like_a_grid, found.values())):
        return "assignment"
    return None


def account_for(
    unread: Mapping[str, Sheet], document: Document, schema: Schema
) -> None:
    """Report the sheets and files that no table was read from."""
    absent = [
        layout.name for layout in schema.tables if layout.name not in document.tables
    ]
    if not document.places:
        absent.append(setting_sheets.LAYOUT.name)

    def best_likeness(title: str) -> _Likeness:
        return max(_likeness(title, unread[title], layout) for layout in schema.tables)

    # Of two sheets that are like one table, the likelier is advised to be that table.
    for title in sorted(unread, key=best_likeness, reverse=True):
        _account_for_sheet(title, unread[title], schema, absent)
    if Path(document.source).is_dir():
        _refuse_other_files(Path(document.source), absent)


def _refuse_other_files(folder: Path, absent: list[str]) -> None:
    """Refuse a file that is named like an absent table, but is no CSV file."""
    for file in sorted(folder.glob("*")):
        if file.suffix.lower() not in _OTHER_SUFFIXES:
            continue
        if table := nearest(file.stem, absent, cutoff=0.85):
            obstacle(
                f"{file}: the tables of a folder are CSV files; "
                f"save it as {table}.csv, or move it away"
            )


def _account_for_sheet(
    title: str, sheet: Sheet, schema: Schema, absent: list[str]
) -> None:
    """Report an unused sheet, or refuse it if it seems to be an absent table or a rule.

    A table that the sheet is advised to be is removed from `absent`.
    """
    likeness, is_present, closest = max(
        (_likeness(title, sheet, layout), layout.name not in absent, layout.name)
        for layout in schema.tables
    )
    meaning = nearest(title, absent, cutoff=0.8) or ""
    if not meaning and any(likeness) and not is_present:
        meaning = closest
    rules = (layout.unsupported_rule(title) for layout in schema.tables)
    rule = next(filter(None, rules), None)
    if rule and not (meaning and likeness.by_name):
        meaning = ""
        cause = f"{quoted(title)} asks for {rule}, which staffopt does not support"
    elif meaning:
        absent.remove(meaning)
        cause = f"it may be the table {meaning!r}"
    else:
        what = "the whole file" if sheet.delimiter else "the whole sheet"
        why = "it is no table of this problem"
        ignore(sheet.source, what, why, [choices.renaming(title)])
        return
    advice = choices.how_to_rename(title, meaning)
    obstacle(f"{sheet.source}: {cause}{advice}", choices.renaming(title, meaning))


def _likeness(title: str, sheet: Sheet, layout: Layout) -> _Likeness:
    """Tell whether a sheet's name speaks of a table, and count its headings that do.

    Headings count only if all the required ones are there. A name counts only if the
    table is required, or if the sheet has such headings or may be its grid.
    """
    columns = sheets.matched_columns(sheet, layout)
    is_complete = len(columns) > 1 and columns >= set(sheets.required_columns(layout))
    words = {word.removesuffix("s") for word in headings.words_of(title)}
    subjects = {layout.name.removesuffix("s"), *layout.subjects}
    is_named = bool(words & subjects) and len(sheet.rows) > 1
    may_be_grid = layout.grid and _ends_like_a_grid(sheet)
    is_possible = layout.required or is_complete or may_be_grid
    return _Likeness(is_named and is_possible, len(columns) if is_complete else 0)


def _ends_like_a_grid(sheet: Sheet) -> bool:
    """Tell whether the last row has only numbers and marks after its first cell."""
    values = sheet.rows[-1][1:]
    return len(values) > 0 and all(map(grid_labels.is_value, values))
