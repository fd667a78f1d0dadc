"""What to say of the headings that stand for no column: a note, or an error where they seem to matter."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted
from staffopt.core.notes import ignore, note, obstacle
from staffopt.formats import choices, units
from staffopt.formats.headings import folded, in_brackets, is_harmless, is_remark, matched, parsed, words_of
from staffopt.instances.cells import is_blank
from staffopt.instances.schema import NUMERIC, Field, Kind, Layout, Measure, RawTable

_CLOCK = re.compile(r"\s*\d\d?:\d\d")
# Left out, a column under such a heading would take a rule with it.
_RULE = re.compile(
    r"^(max|min|maximum|minimum|must|only|not|no later|cannot)\b|\b(limit|deadline|overtime|precedence|predecessors?"
    r"|successors?|depends|forbidden|excluded?|incompatible|conflicts?|mandatory|(un)?availab\w+|(un)?qualified"
    r"|(dis)?allowed|eligible|skills?|levels?|capacity|windows?|hourly|per (hour|km|mile))\b"
    r"|^(after|before|absent|present|active|optional|fixed|locked|pick ?up|delivery|release( time)?|days? off|rate)$"
    r"|^(sick|ill|away|off|(on )?(leave|holiday|vacation)|range( km| miles)?|speed( km h| mph)?)$"
    r"|^(latest|earliest) (finish|end|completion)|^(finish|complete|done|end) (by|before)"
)


def sorted_out(table: RawTable, layout: Layout, top: Sequence[Any], columns: Sequence[Any]) -> RawTable:
    """Fill a table with the columns under the headings `top`, matched or not."""
    matches = matched(top, layout)
    for index, (written, cells) in enumerate(zip(top, columns, strict=True)):
        heading = choices.renamed(written)
        name = matches.get(index)
        if name in table.columns:
            obstacle(f"{table.header}: two columns stand for {name!r}{choices.how_to_rename(written, None)}")
        elif name:
            table.columns[name] = cells
            table.headings[name] = heading
        elif not is_blank(heading):
            table.unmatched.setdefault(str(heading), cells)
    return table


def settled(table: RawTable, layout: Layout) -> RawTable:
    """Account for the columns of a table that stands by itself, such as a solution."""
    account_for(table, layout)
    for field in layout.columns:
        if table.header and field.required and field.name not in table.columns:
            raise InputError(table.missing(field.name))
    return replace(table, unmatched={})


def account_for(table: RawTable, layout: Layout) -> None:
    """Report the columns that nothing has claimed, and refuse those that carry a rule."""
    source = table.origin.source
    for name, heading in table.headings.items():
        aside = in_brackets(str(heading)).aside
        if layout.field(name).kind not in NUMERIC and not is_harmless(aside):
            _refuse_a_rule(heading, aside, table.header, meaning=name)
            note(f"{source}: {quoted(heading)} is read as {name}, and {quoted(aside)} is ignored")
    absent = [field for field in layout.columns if field.name not in table.columns]
    for heading, cells in table.unmatched.items():
        column = [str(cell) for cell in cells[:100] if not is_blank(cell)]
        _refuse_if_it_matters(heading, column, absent, layout, table.header)
    if table.unmatched:
        ignore(source, f"the column {listed(map(quoted, table.unmatched), most=50)}")


def _refuse_if_it_matters(
    heading: Any, column: Sequence[str], absent: Sequence[Field], layout: Layout, place: str
) -> None:
    text = str(choices.renamed(heading))
    if rule := layout.unsupported_rule(text):
        advice = choices.how_to_rename(heading, None)
        raise InputError(f"{place}: {quoted(heading)} asks for {rule}, which staffopt does not support{advice}")
    names = [field.name for field in absent]
    if near := nearest(folded(text), names, cutoff=0.75):
        raise InputError(f"{place}: {choices.misspelt('column', heading, near)}")
    if is_remark(text) or not choices.are_offered():
        return
    words = {word.removesuffix("s") for word in words_of(text)}
    unit = units.named(units.rate(parsed(text).aside)[0])
    dimension = unit.dimension if unit else None
    _refuse_a_column_of_units(heading, words, column, layout, place)
    has_clock_times = any(map(_CLOCK.match, column))
    is_a_length = dimension == "time" or words == {layout.name}
    for field in absent:
        is_named = any(
            {word.removesuffix("s") for word in words_of(name)} <= words for name in (field.name, *field.aliases)
        )
        is_timed = field.kind is Kind.TIME and ((has_clock_times and field.hints) or (field.low == 0 and is_a_length))
        is_a_load = field.measure is Measure.LOAD and dimension in ("mass", "volume")
        if (is_named and field.kind is not Kind.NAME) or is_timed or is_a_load or folded(text) in field.hints:
            advice = choices.how_to_rename(heading, field.name)
            raise InputError(f"{place}: {quoted(heading)} may stand for {field.name!r}{advice}")
    _refuse_a_rule(heading, text, place)


def _refuse_a_column_of_units(heading: Any, words: set[str], column: Sequence[str], layout: Layout, place: str) -> None:
    """Under 'Unit' there may as well be departments, and one currency throughout changes nothing."""
    found = {units.named(cell) for cell in column}
    if not (found and words & {"unit", "uom", "currency"} and any(field.kind in NUMERIC for field in layout.columns)):
        return
    if None not in found and (len(found) > 1 or not all(unit and unit.is_money and unit.size == 1 for unit in found)):
        raise InputError(
            f"{place}: {quoted(heading)} holds units; put them in the heading of their numbers, as in 'duration (h)', "
            f"or beside each number{choices.how_to_rename(heading, None)}"
        )


def is_a_rule(heading: str) -> bool:
    return _RULE.search(" ".join(words_of(heading))) is not None


def _refuse_a_rule(heading: Any, text: str, place: str, meaning: str | None = None) -> None:
    if choices.are_offered() and is_a_rule(text):
        raise InputError(
            f"{place}: {quoted(heading)} seems to carry a rule that this table does not have"
            + choices.how_to_rename(heading, meaning)
        )
