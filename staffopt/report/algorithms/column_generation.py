"""The rounds of column generation in routing's `exact`, as a table with a glossary."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from staffopt.report.cells import heading
from staffopt.report.documents import BLANK, Block, Line, table
from staffopt.running.result import Result

Round = dict[str, Any]

SHOWN_ROUNDS = 40
LONGEST_ROUTE = 30  # In characters.
# A column that never changes would only take room, so these may be left out.
_OPTIONAL_COLUMNS = ("node", "cuts", "best")
_USUAL_COLUMNS = ("columns", "lp_value", "bound", "pricing", "added", "reduced_cost")
_INTRODUCTION = (
    "Each round solves the master LP over the routes so far. "
    "Pricing then looks for routes that would lower it."
)
_GLOSSARY = {
    "node": "of the branch-and-price tree; the root is 1",
    "cuts": "rows added to the master, which its fractional solution broke",
    "columns": "the routes in the master",
    "lp_value": (
        "the master's, with its dual values held in a box around the best so far. "
        "So it can fall below the true LP's value and rise again, and a round that "
        "adds nothing moves the box. A warm-up, marked -, solves no LP"
    ),
    "bound": (
        "no solution costs less. "
        "Heuristic pricing may overlook routes, so it proves no bound"
    ),
    "added": "the routes that pricing found. The best is shown, with its reduced cost",
}


def describe(result: Result) -> Iterator[Block]:
    """Yield a table of the rounds, or of a sample of them, and explain its columns."""
    recorded = result.details["rounds"]
    rounds = [{"round": count} | each for count, each in enumerate(recorded, start=1)]
    if not rounds:
        yield Line("It ended before any round of column generation.")
        return

    changing = [key for key in _OPTIONAL_COLUMNS if _changes(rounds, key)]
    columns = ["round", *changing, *_USUAL_COLUMNS]
    sample = _sample(rounds)
    yield BLANK
    yield Line(_INTRODUCTION)
    yield BLANK
    yield from table([_row(each, columns) for each in sample], by_name=True)
    if len(sample) < len(rounds):
        share = f"{len(sample)} of {len(rounds):,}"
        yield Line(f"{share} rounds are shown; --json has them all", "dim")

    yield BLANK
    for column in columns:
        if column in _GLOSSARY:
            yield Line(f"{heading(column)}: {_GLOSSARY[column]}.")
    yield BLANK


def _changes(rounds: list[Round], key: str) -> bool:
    return len({each[key] for each in rounds}) > 1


def _row(facts: Round, columns: list[str]) -> Round:
    row = {column: facts[column] for column in columns}
    row["route"] = _shortened(facts["route"])
    return row


def _sample(rounds: list[Round]) -> list[Round]:
    """Return evenly spaced rounds, the last round, and the first rounds of stages.

    Without those first rounds, a long stage could hide a short one.
    """
    if len(rounds) <= SHOWN_ROUNDS:
        return rounds
    stage_starts = [next(members) for _, members in groupby(rounds, _stage)]
    chosen = [*_evenly_spaced(rounds), *_evenly_spaced(stage_starts), rounds[-1]]
    numbers = {each["round"] for each in chosen}
    return [each for each in rounds if each["round"] in numbers]


def _stage(facts: Round) -> tuple[int, int, str, bool]:
    """Return what stays the same from round to round within one stage of the solve."""
    is_warm_up = facts["lp_value"] is None
    return facts["node"], facts["cuts"], facts["pricing"], is_warm_up


def _evenly_spaced(rounds: list[Round]) -> list[Round]:
    """Return at most half as many rounds as the table has room for."""
    stride = math.ceil(len(rounds) / (SHOWN_ROUNDS // 2))
    return rounds[::stride]


def _shortened(route: str | None) -> str | None:
    """Cut a long route off after its last stop that fits."""
    if route is None or len(route) <= LONGEST_ROUTE:
        return route
    beginning = route[:LONGEST_ROUTE].rsplit(" > ", 1)[0]
    return f"{beginning} ..."
