"""Columns that match no field are named in the verdict, or refused as rules."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted
from staffopt.core.notes import ignore, note, obstacle
from staffopt.formats.tables import choices
from staffopt.formats.tables.headings import (
    folded,
    in_brackets,
    is_harmless,
    matched,
    words_of,
)
from staffopt.instances.cells import is_blank, is_clock
from staffopt.instances.schema import NUMERIC, Field, Layout, RawTable

_CARRIES_A_RULE = "seems to carry a rule that this table does not have"
# Left out, a column under such a heading would take a rule with it.
_RULE = re.compile(
    r"^(max|min|maximum|minimum|must|only|not|no later|cannot)\b|\b(limit|deadline|overtime|precedence|predecessors?"
    r"|successors?|depends|forbidden|excluded?|incompatible|conflicts?|mandatory|(un)?availab\w+|(un)?qualified"
    r"|(dis)?allowed|eligible|skills?|levels?|capacity|windows?|hourly|per (hour|km|mile))\b"
    r"|^(after|before|absent|present|active|optional|fixed|locked|pick ?up|delivery|release( time)?|days? off|rate)$"
    r"|^(sick|ill|away|off|(on )?(leave|holiday|vacation)|range( km| miles)?|speed( km h| mph)?)$"
    r"|^(latest|earliest) (finish|end|completion)|^(finish|complete|done|end) (by|before)"
)


def sorted_out(
    table: RawTable, layout: Layout, top: Sequence[Any], columns: Sequence[Any]
) -> RawTable:
    """Fill a table with the columns under the headings `top`, matched or not."""
    matches = matched(top, layout)
    for index, (written, cells) in enumerate(zip(top, columns, strict=True)):
        heading = choices.renamed(written)
        name = matches.get(index)
        if name in table.columns:
            # Leaving out one of two equal headings would leave out both.
            fixes = (
                [] if heading == table.headings[name] else [choices.renaming(written)]
            )
            obstacle(
                f"{table.header}: two columns stand for {name!r}{choices.how_to_rename(written, None)}",
                *fixes,
            )
        elif name:
            table.columns[name] = cells
            table.headings[name] = heading
        elif not is_blank(heading):
            table.unmatched.setdefault(str(heading), cells)
        elif is_blank(written) and (
            values := [cell for cell in cells if not is_blank(cell)]
        ):
            ignore(
                table.origin.source,
                f"column {index + 1}, which has no heading",
                f"it holds {quoted(values[0])}",
            )
    table.renamed = {
        str(written): str(choices.renamed(written))
        for written in top
        if not is_blank(written)
    }
    return table


def settled(table: RawTable, layout: Layout) -> RawTable:
    """Account for the columns of a table that stands by itself, such as a solution."""
    account_for(table, layout)
    for field in layout.columns:
        if table.header and field.required and field.name not in table.columns:
            raise InputError(table.missing(field.name))
    return replace(table, unmatched={})


def account_for(table: RawTable, layout: Layout) -> None:
    """Report the unclaimed columns, and refuse those that state a rule."""
    for name, heading in table.headings.items():
        aside = in_brackets(str(heading)).aside
        if layout.field(name).kind in NUMERIC or is_harmless(aside):
            continue
        if is_a_rule(aside):
            _refuse(table, heading, f"{quoted(heading)} {_CARRIES_A_RULE}")
        else:
            note(
                f"{table.origin.source}: {quoted(heading)} is read as {name}, and {quoted(aside)} is ignored"
            )
    absent = [field for field in layout.columns if field.name not in table.columns]
    ignored = [
        heading
        for heading in table.unmatched
        if not _is_refused(table, heading, layout, absent)
    ]
    hints = [
        f"if {quoted(heading)} means {field.name}, pass --rename {quoted(f'{heading}={field.name}')}"
        for heading in ignored
        for field in absent
        if folded(heading) in field.hints
    ]
    if ignored:
        noun = "the column" if len(ignored) == 1 else "the columns"
        fixes = [choices.renaming(table.as_written(heading)) for heading in ignored]
        ignore(
            table.origin.source,
            f"{noun} {listed(map(quoted, ignored), most=len(ignored))}",
            "; ".join(hints),
            fixes,
        )


def _is_refused(
    table: RawTable, heading: str, layout: Layout, absent: Sequence[Field]
) -> bool:
    """Refuse a column that must not be ignored unasked.

    Only a misspelling, or a known word for a required column, is advised to be renamed.
    Any other advice could change what the column means.
    """
    is_filled = not all(map(is_blank, table.unmatched[heading]))
    lacks_window = {"open", "close"} <= {field.name for field in absent}
    hinted = [
        field.name
        for field in absent
        if field.required and folded(heading) in field.hints
    ]
    if is_filled and (rule := layout.unsupported_rule(heading)):
        _refuse(
            table,
            heading,
            f"{quoted(heading)} asks for {rule}, which staffopt does not support",
        )
    elif hinted:
        _refuse(
            table, heading, f"{quoted(heading)} may stand for {hinted[0]!r}", hinted[0]
        )
    elif is_filled and is_a_rule(heading):
        _refuse(table, heading, f"{quoted(heading)} {_CARRIES_A_RULE}")
    elif near := _misspelt(folded(heading), absent):
        _refuse(
            table,
            heading,
            f"unknown column {quoted(heading)}; did you mean {near!r}?",
            near,
        )
    elif lacks_window and any(map(is_clock, table.unmatched[heading][:100])):
        advice = "if it is one of them, head it so or use --rename"
        _refuse(
            table,
            heading,
            f"{quoted(heading)} holds clock times, and there is no 'open' or 'close'; {advice}",
        )
    else:
        return False
    return True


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
    return choices.are_offered() and _RULE.search(" ".join(words_of(text))) is not None
