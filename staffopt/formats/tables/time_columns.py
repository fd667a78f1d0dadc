"""Columns of times in a routing table, under a heading that does not say which time.

A deadline may be the latest start or the latest finish, and the two give different
plans. So the user is asked, and no advice picks a meaning or leaves the column out.
"""

import re
from collections.abc import Sequence
from typing import Any

from staffopt.core.errors import listed, quoted
from staffopt.core.notes import obstacle
from staffopt.formats.tables import choices, headings
from staffopt.instances import cells
from staffopt.instances.routing.tables import TASKS, TECHNICIANS
from staffopt.instances.schema import Field, Layout, RawTable

_MEANINGS = {
    TASKS: {
        "open": "the earliest start",
        "close": "the latest start",
        "finish_by": "the time by which the work must be done",
    },
    TECHNICIANS: {
        "open": "the earliest departure",
        "close": "the latest return",
        "max_duration": "the longest day",
    },
}
# Under a heading that sets a limit in time, even plain numbers are times.
LIMIT_IN_TIME = re.compile(
    r"\b(deadline|windows?)\b|^no later\b|^(after|before)$"
    r"|^(latest|earliest) (finish|end|completion)"
    r"|^(finish|complete|done|end) (by|before)"
)
_TIME_OF_DAY = re.compile(
    r"\d\d?(:\d\d.*|(\.\d\d)? ?[ap]\.?m\.?)|0\d[0-5]\d", re.I | re.ASCII
)
_TIME_WITHOUT_COLON = re.compile(r"\d\d?[.,]?[0-5]\d", re.ASCII)
_NUMBER = re.compile(r"[\d.,]+", re.ASCII)
_SAMPLED_ROWS = 100


def may_fill_a_gap(
    heading: str, column: Sequence[Any], layout: Layout, absent: Sequence[Field]
) -> bool:
    """Tell whether a column holds times, and its table lacks a column of times."""
    if not _open_meanings(layout, absent):
        return False
    texts = _texts_in(column)
    if any(_TIME_OF_DAY.fullmatch(text) for text in texts):
        return True
    if _holds_windows(column):
        return True
    is_limit = LIMIT_IN_TIME.search(" ".join(headings.words_of(heading)))
    return bool(is_limit and texts and all(map(_NUMBER.fullmatch, texts)))


def ask_for_meaning(
    table: RawTable, heading: str, layout: Layout, absent: Sequence[Field]
) -> None:
    """Refuse a column of times, and name the option for each meaning it may have."""
    meanings = _open_meanings(layout, absent)
    if _holds_windows(table.unmatched[heading]) and {"open", "close"} <= set(meanings):
        meanings = {"window": f"{meanings['open']} and {meanings['close']}"}
    written = table.as_written(heading)
    options = [
        f"{choices.quoted_renaming(written, name)} ({meaning})"
        for name, meaning in meanings.items()
    ]
    obstacle(
        f"{table.header}: {quoted(heading)} holds times; to say what they mean, pass "
        f"{listed(options, 'or')}. Only if they limit nothing, pass "
        f"{choices.quoted_renaming(written)}"
    )


def refuse_times_as_places(crew: RawTable, places: RawTable | None) -> None:
    """Advise reading a crew's start and end as the shift, if they hold times."""
    place_names = _texts_in(places.columns.get("name", ()), None) if places else []
    for place_field, time_field in (("start", "open"), ("end", "close")):
        texts = set(_texts_in(crew.columns.get(place_field, ()))) - set(place_names)
        if time_field in crew.columns or not any(map(_is_no_place, texts)):
            continue
        written = crew.as_written(crew.headings[place_field])
        meaning = _MEANINGS[TECHNICIANS][time_field]
        obstacle(
            f"{crew.header}: {quoted(written)} holds times, and {place_field} is a "
            f"place; {choices.quoted_renaming(written, time_field)} reads them as "
            f"{meaning}",
            choices.renaming(written, time_field),
        )


def _is_no_place(text: str) -> bool:
    """Tell whether a text, which names no known place, is evidently a time."""
    return bool(_TIME_OF_DAY.fullmatch(text) or _TIME_WITHOUT_COLON.fullmatch(text))


def _open_meanings(layout: Layout, absent: Sequence[Field]) -> dict[str, str]:
    """Return the columns of times that a table still lacks, with their meanings."""
    meanings = _MEANINGS.get(layout, {}) if choices.are_offered() else {}
    return {
        field.name: meanings[field.name] for field in absent if field.name in meanings
    }


def _holds_windows(column: Sequence[Any]) -> bool:
    """Tell whether a column has a cell such as 08:00-12:00 or 8.30-9.00."""
    for text in _texts_in(column):
        ends = cells.split_range(text) or ()
        if any(end and re.match(r"\d\d?[:.]\d\d(?![\d.])", end) for end in ends):
            return True
    return False


def _texts_in(column: Sequence[Any], most: int | None = _SAMPLED_ROWS) -> list[str]:
    return [str(cell).strip() for cell in column[:most] if not cells.is_blank(cell)]
