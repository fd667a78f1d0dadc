"""An algorithm's steps, for `explain`: the Hungarian method's matrices, and the rounds of column generation."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from staffopt.report.cells import number
from staffopt.report.documents import BLANK, Block, Line, Table, table
from staffopt.report.terminal import headline
from staffopt.running.result import Result

SHOWN_ROUNDS = 40
LONGEST_ROUTE = 30  # characters
_MEANINGS = {
    "node": "of the branch-and-price tree; the root is 1",
    "cuts": "rows added to the master, which its fractional solution broke",
    "columns": "the routes in the master",
    "lp_value": "the master's, with its dual values held in a box around the best so far. So it can fall below the "
    "true LP's value and rise again, and a round that adds nothing moves the box. A warm-up, marked -, solves no LP",
    "bound": "no solution costs less. Heuristic pricing may overlook routes, so it proves no bound",
    "added": "the routes that pricing found. The best is shown, with its reduced cost",
}

Round = dict[str, Any]


def steps(result: Result) -> Iterator[Block]:
    yield from (
        _rounds(result.details["rounds"])
        if "rounds" in result.details
        else _matrices(result)
    )
    yield Line(headline(result))


def _rounds(rounds: list[Round]) -> Iterator[Block]:
    if not rounds:
        yield Line("It ended before any round of column generation.")
        return
    # A column that never changes would only take room.
    changing = [
        key
        for key in ("node", "cuts", "best")
        if len({each[key] for each in rounds}) > 1
    ]
    keys = [
        "round",
        *changing,
        "columns",
        "lp_value",
        "bound",
        "pricing",
        "added",
        "reduced_cost",
    ]
    chosen = _sample(
        [{"round": count} | each for count, each in enumerate(rounds, start=1)]
    )
    yield BLANK
    yield Line(
        "Each round solves the master LP over the routes so far. Pricing then looks for routes that would lower it."
    )
    yield BLANK
    rows = [
        {key: each[key] for key in keys} | {"route": _short(each["route"])}
        for each in chosen
    ]
    yield from table(rows, by_name=True)
    if len(chosen) < len(rounds):
        yield Line(
            f"{len(chosen)} of {len(rounds):,} rounds are shown; --json has them all",
            "dim",
        )
    yield BLANK
    yield from (
        Line(f"{key.replace('_', ' ')}: {_MEANINGS[key]}.")
        for key in keys
        if key in _MEANINGS
    )
    yield BLANK


def _sample(rounds: list[Round]) -> list[Round]:
    """Every so many, and where there is room the first of each stage, so that a long stage hides no short one."""
    if len(rounds) <= SHOWN_ROUNDS:
        return rounds

    def spread(items: list[Round]) -> list[Round]:
        return items[:: math.ceil(len(items) / (SHOWN_ROUNDS // 2))]

    stages = groupby(
        rounds,
        lambda each: (
            each["node"],
            each["cuts"],
            each["pricing"],
            each["lp_value"] is None,
        ),
    )
    chosen = [
        *spread(rounds),
        *spread([next(stage) for _, stage in stages]),
        rounds[-1],
    ]
    return [rounds[count - 1] for count in sorted({each["round"] for each in chosen})]


def _short(route: str | None) -> str | None:
    if route is None or len(route) <= LONGEST_ROUTE:
        return route
    return f"{route[:LONGEST_ROUTE].rsplit(' > ', 1)[0]} ..."


def _matrices(result: Result) -> Iterator[Block]:
    """The Hungarian method's. Lines through rows and columns show as > and v. A forbidden pair is x."""
    rows, columns = result.details.get("rows", []), result.details.get("columns", [])
    for count, step in enumerate(result.details.get("steps", []), start=1):
        yield from (BLANK, Line(f"{count}. {step['action']}", "bold"))
        yield Table(
            [
                " ",
                *(
                    f"v {name}" if j in step["covered_columns"] else name
                    for j, name in enumerate(columns)
                ),
            ],
            [
                [
                    f"{'>' if i in step['covered_rows'] else ' '} {name}",
                    *(number(cell) or "x" for cell in cells),
                ]
                for i, (name, cells) in enumerate(
                    zip(rows, step["matrix"], strict=True)
                )
            ],
        )
    if result.solution is not None and "steps" in result.details:
        yield from (
            BLANK,
            Line("Now each row can have a zero in a column of its own:", "bold"),
        )
        yield from table(result.solution)
