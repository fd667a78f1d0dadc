"""The uniform draw: its speed, and how well it rotates the workers."""

from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

import staffopt
from benchmarks.reporting import Figure, Figures, Report, table

DENSITIES = (0.08, 0.11, 0.15, 0.25, 0.5, 0.9)
SIMULATED_WORKERS = 20  # and as many posts
HORIZON = 30

Shift = set[tuple[str, str]]  # pairs of a worker and a type of post


class Simulation(NamedTuple):
    """Totals over a run of simulated shifts."""

    repeats: int  # a worker holds the same post as in the shift before
    recent_repeats: int  # the same post as in any of the five shifts before
    unfilled: int


def uniform(_: Path) -> Report:
    """Time the draw for 45 workers, and count how often it is exactly uniform."""
    rows = []
    longest = 0.0
    for post_types in (10, 45):
        draws = []
        for density, penalised, seed in product(DENSITIES, (0, 0.3), range(5)):
            roster = staffopt.generate(
                "rotation",
                seed,
                workers=45,
                post_types=post_types,
                density=density,
                penalised=penalised,
            )
            draws.append(staffopt.solve(roster, "uniform"))
        seconds = [draw.seconds for draw in draws]
        exact = sum(draw.details["draw"] == "exact" for draw in draws)
        rows.append((post_types, len(draws), exact, median(seconds), max(seconds)))
        longest = max(longest, *seconds)
    header = ["Post types", "Rosters", "Exactly uniform", "Median seconds", "Longest"]
    yield table(header, rows)
    yield Figures(Figure("The longest draw", f"{longest:.2f} s", "1 s", longest < 1))


def shifts(_: Path) -> Report:
    """Count how often each method gives a worker the same post again."""
    methods = ("uniform", "random-rank", "priority")
    totals = {method: simulate(method) for method in methods}
    header = [
        "Method",
        "Same post as the shift before",
        "Same post as in the five before",
        "Posts unfilled",
    ]
    yield table(header, [(f"`{method}`", *totals[method]) for method in methods])
    ours = totals["uniform"].repeats
    theirs = totals["priority"].repeats
    name = "Repeats under `uniform` and under `priority`"
    yield Figures(Figure(name, f"{ours} against {theirs}", "fewer", ours < theirs))


def simulate(method: str, count: int = 200) -> Simulation:
    """Draw shifts for twenty workers on six types of post, each after the last 30."""
    roster = staffopt.generate(
        "rotation", workers=SIMULATED_WORKERS, density=0.7, penalised=0
    ).to_dict()
    past: list[Shift] = []
    for seed in range(count):
        history = [
            {"shift": number, "worker": worker, "post": post}
            for number, shift in enumerate(past[-HORIZON:])
            for worker, post in sorted(shift)
        ]
        result = staffopt.solve(roster | {"history": history}, method, seed=seed)
        past.append({(row["worker"], row["post"]) for row in result.solution})
    return Simulation(
        repeats=_count_repeats(past, within=1),
        recent_repeats=_count_repeats(past, within=5),
        unfilled=SIMULATED_WORKERS * count - sum(map(len, past)),
    )


def _count_repeats(past: list[Shift], within: int) -> int:
    """Count the pairs that also occur in one of the `within` shifts before."""
    repeats = 0
    for number, shift in enumerate(past):
        earlier = past[max(0, number - within) : number]
        repeats += len(shift & set().union(*earlier))
    return repeats
