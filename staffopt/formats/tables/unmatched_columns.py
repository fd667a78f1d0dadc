"""Columns that match no field are named in the verdict, or refused as rules."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted
from staffopt.core.notes import ignore, note, obstacle
from staffopt.formats.tables import choices, time_columns
from staffopt.formats.tables.headings import (
    folded,
    in_brackets,
    is_harmless,
    matched,
    words_of,
)
from staffopt.instances.cells import is_blank
from staffopt.instances.schema import NUMERIC, Field, Layout, RawTable

_CARRIES_A_RULE = "seems to carry a rule that this table does not have"
# Ignoring a column under such a heading would drop a rule of the user's problem.
_RULE = re.compile(
    r"^(max|min|maximum|minimum|must|only|not|cannot)\b"
    r"|\b(limit|overtime|precedence|predecessors?|successors?|depends"
    r"|forbidden|excluded?|incompatible|conflicts?|mandatory|(un)?availab\w+"
    r"|(un)?qualified|(dis)?allowed|eligible|skills?|levels?|capacity|hourly"
    r"|per (hour|km|mile))\b"
    r"|^(absent|present|active|optional|fixed|locked|pick ?up|delivery"
    r"|release( time)?|days? off|rate)$"
    r"|^(sick|ill|away|off|(on )?(leave|holiday|vacation)|range( km| miles)?"
    r"|speed( km h| mph)?)$"
    rf"|{time_columns.LIMIT_IN_TIME.pattern}"
)


def distribute(
    table: RawTable, layout: Layout, header: Sequence[Any], columns: Sequence[Any]
) -> RawTable:
    """Give each column to a field of the table, or to `unmatched`. Return the table."""
    matches = matched(header, layout)
    for index, (written, cells) in enumerate(zip(header, columns, strict=True)):
        heading = choices.renamed(written)
        name = matches.get(index)
        if name in table.columns:
            _refuse_second_column(table, name, written)
        elif name:
            table.columns[name] = cells
            table.headings[name] = heading
        elif not is_blank(heading):
            table.unmatched.setdefault(str(heading), cells)
        elif is_blank(written):
            _mention_headless_column(table, index, cells)
    table.renamed = {
        str(written): str(choices.renamed(written))
        for written in header
        if not is_blank(written)
    }
    return table


def _refuse_second_column(table: RawTable, name: str, written: Any) -> None:
    advice = choices.how_to_rename(written, None)
    message = f"{table.header}: two columns stand for {name!r}{advice}"
    if choices.renamed(written) == table.headings[name]:
        obstacle(message)  # Leaving out one of two equal headings would leave out both.
    else:
        obstacle(message, choices.renaming(written))


def _mention_headless_column(table: RawTable, index: int, cells: Sequence[Any]) -> None:
    if values := [cell for cell in cells if not is_blank(cell)]:
        what = f"column {index + 1}, which has no heading"
        ignore(table.origin.source, what, f"it holds {quoted(values[0])}")


def account_for_lone_table(table: RawTable, layout: Layout) -> RawTable:
    """Account for the columns of a table that stands by itself, such as a solution."""
    account_for(table, layout)
    for field in layout.columns:
        if table.header and field.required and field.name not in table.columns:
            raise InputError(table.missing(field.name))
    return replace(table, unmatched={})


def account_for(table: RawTable, layout: Layout) -> None:
    """Report the unmatched columns, and refuse those that must not be ignored."""
    _account_for_asides(table, layout)
    absent = [field for field in layout.columns if field.name not in table.columns]
    ignored = []
    for heading, column in table.unmatched.items():
        cause, meaning = _objection(heading, column, layout, absent)
        if not meaning and _needs_a_time_field(heading, column, layout, absent):
            time_columns.ask_for_meaning(table, heading, layout, absent)
        elif cause:
            _refuse(table, heading, cause, meaning)
        else:
            ignored.append(heading)
    if ignored:
        _mention_ignored(table, layout, ignored, absent)


def _account_for_asides(table: RawTable, layout: Layout) -> None:
    """Report what stands in brackets above a column of text, where it is no unit."""
    for name, heading in table.headings.items():
        aside = in_brackets(str(heading)).aside
        if layout.field(name).kind in NUMERIC or is_harmless(aside):
            continue
        if is_a_rule(aside):
            _refuse(table, heading, f"{quoted(heading)} {_CARRIES_A_RULE}")
        else:
            note(
                f"{table.origin.source}: {quoted(heading)} is read as {name}, "
                f"and {quoted(aside)} is ignored"
            )


def _needs_a_time_field(
    heading: str, column: Sequence[Any], layout: Layout, absent: Sequence[Field]
) -> bool:
    """Tell whether a column of times seems to be a rule, or the only window given."""
    if layout.unsupported_rule(heading):
        return False
    lacks_window = {"open", "close"} <= {field.name for field in absent}
    if not (lacks_window or is_a_rule(heading)):
        return False
    return time_columns.may_fill_a_gap(heading, column, layout, absent)


def _mention_ignored(
    table: RawTable, layout: Layout, ignored: list[str], absent: list[Field]
) -> None:
    """Name the ignored columns. No advice drops one that may be half of a window."""
    hints = []
    droppable = dict.fromkeys(ignored)
    for heading, field in product(ignored, absent):
        if folded(heading) in field.hints:
            option = quoted(f"{heading}={field.name}")
            hints.append(
                f"if {quoted(heading)} means {field.name}, pass --rename {option}"
            )
            column = table.unmatched[heading]
            if time_columns.may_fill_a_gap(heading, column, layout, [field]):
                droppable.pop(heading, None)
    noun = "the column" if len(ignored) == 1 else "the columns"
    names = listed(map(quoted, ignored), most=len(ignored))
    fixes = [choices.renaming(table.as_written(heading)) for heading in droppable]
    ignore(table.origin.source, f"{noun} {names}", "; ".join(hints), fixes)


def _objection(
    heading: str, column: Sequence[Any], layout: Layout, absent: Sequence[Field]
) -> tuple[str, str]:
    """Return why a column must not be ignored, and the field that it may stand for.

    Either is empty if there is none. A field is advised only for a misspelling, or for
    a known word for a required column. Any other advice could change the meaning.
    """
    name = quoted(heading)
    is_filled = not all(map(is_blank, column))
    rule = layout.unsupported_rule(heading)
    if is_filled and rule:
        return f"{name} asks for {rule}, which staffopt does not support", ""
    for field in absent:
        if field.required and folded(heading) in field.hints:
            return f"{name} may stand for {field.name!r}", field.name
    if is_filled and is_a_rule(heading):
        return f"{name} {_CARRIES_A_RULE}", ""
    if intended := _misspelt(folded(heading), absent):
        return f"unknown column {name}; did you mean {intended!r}?", intended
    return "", ""


def _misspelt(heading: str, absent: Sequence[Field]) -> str | None:
    """Return the column that a heading misspells, if there is one.

    A heading that begins otherwise, or that adds to a name, is another word: 'height'
    is not 'weight', and 'country' is not 'count'.
    """
    names = (field.name for field in absent if folded(field.name) not in heading)
    return nearest(
        heading, (name for name in names if name[0] == heading[:1]), cutoff=0.8
    )


def _refuse(table: RawTable, heading: str, cause: str, meaning: str = "") -> None:
    written = table.as_written(heading)
    message = f"{table.header}: {cause}{choices.how_to_rename(written, meaning)}"
    obstacle(message.replace("?; ", "? "), choices.renaming(written, meaning))


def is_a_rule(text: str) -> bool:
    """Tell whether a heading in an instance seems to state a rule."""
    return choices.are_offered() and _RULE.search(" ".join(words_of(text))) is not None
