"""The uniform draw: its speed, and what it does for rotation."""

from itertools import pairwise, product
from pathlib import Path
from statistics import median

import staffopt
from benchmarks.measuring import Report, figures, table


def uniform(_: Path) -> Report:
    rows = []
    for types in (10, 45):
        shapes = product((0.08, 0.11, 0.15, 0.25, 0.5, 0.9), (0, 0.3), range(5))
        rosters = (
            staffopt.generate(
                "rotation", seed, workers=45, post_types=types, density=d, penalised=p
            )
            for d, p, seed in shapes
        )
        draws = [staffopt.solve(roster, "uniform") for roster in rosters]
        seconds = [draw.seconds for draw in draws]
        rows.append(
            (
                types,
                len(draws),
                sum(draw.details["draw"] == "exact" for draw in draws),
                median(seconds),
                max(seconds),
            )
        )
    yield table(
        ["Post types", "Rosters", "Exactly uniform", "Median seconds", "Longest"], rows
    )
    longest = max(row[-1] for row in rows)
    yield figures(("The longest draw", f"{longest:.2f} s", "1 s", longest < 1))


def shifts(_: Path) -> Report:
    repeats = {
        method: simulate(method) for method in ("uniform", "random-rank", "priority")
    }
    yield table(
        [
            "Method",
            "Same post as the shift before",
            "Same post as in the five before",
            "Posts unfilled",
        ],
        [(f"`{m}`", *r) for m, r in repeats.items()],
    )
    ours, theirs = repeats["uniform"][0], repeats["priority"][0]
    yield figures(
        (
            "Repeats under `uniform` and under `priority`",
            f"{ours} against {theirs}",
            "fewer",
            ours < theirs,
        )
    )


def simulate(method: str, count: int = 200) -> tuple[int, int, int]:
    """Twenty workers on six types of post, each draw seeing the history of the last 30."""
    roster = staffopt.generate("rotation", density=0.7, penalised=0).to_dict()
    past: list[set[tuple[str, str]]] = []
    for shift in range(count):
        history = [
            {"shift": t, "worker": w, "post": p}
            for t, pairs in enumerate(past[-30:])
            for w, p in sorted(pairs)
        ]
        drawn = staffopt.solve(
            roster | {"history": history}, method, seed=shift
        ).solution
        past.append({(row["worker"], row["post"]) for row in drawn})
    recent = sum(
        len(pairs & set().union(*past[max(0, t - 5) : t]))
        for t, pairs in enumerate(past)
    )
    return (
        sum(len(a & b) for a, b in pairwise(past)),
        recent,
        20 * count - sum(map(len, past)),
    )
