"""Klimek's worked example, and how near the heuristic comes to the aims of sections 3 and 5."""

from collections import Counter
from collections.abc import Iterator

from staffopt.formats.reading import read
from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Section, attempt

METHODS = ("random-rank", "priority", "uniform")


def sections(effort: Effort) -> Iterator[Section]:
    table_3, table_5 = read("example:klimek-table-2"), read("example:assignment")
    best, drawn = effort.exact(table_3), attempt(table_3, "random-rank")
    yield Section(
        "The worked example",
        [
            {
                "figure": "cost of Table 5",
                "paper": 54,
                "ours": attempt(table_5, "hungarian").objective,
                "optimum": effort.exact(table_5).objective,
            },
            {
                "figure": "posts filled on Table 3",
                "paper": 7,
                "ours": drawn.objective,
                "optimum": best.objective,
            },
            {
                "figure": "its penalty",
                "paper": 0,
                "ours": drawn.secondary,
                "optimum": best.secondary,
            },
        ],
    )

    rows, draws = [], effort.repeats(50_000, 5000)
    for method in METHODS:
        optimal: Counter[str] = Counter()
        short = 0
        for seed in range(draws):
            result = attempt(table_3, method, seed)
            short += result.objective != best.objective
            optimal[repr(result.solution)] += (result.objective, result.secondary) == (
                best.objective,
                best.secondary,
            )
        shares = [count / draws for count in optimal.values() if count]
        rows.append(
            {
                "method": method,
                "share_post_unfilled": short / draws,
                "share_worse_rotation": (draws - short - optimal.total()) / draws,
            }
            | {
                "optimal_rosters_seen": len(shares),
                "share_rarest": min(shares, default=None),
                "share_commonest": max(shares, default=None),
            }
        )
    remark = "The paper calls random-rank a heuristic (abstract), and asks for comparable chances (section 5)."
    yield Section(f"{draws:,} draws on Table 3", rows, remark)

    rows, draws = [], effort.repeats(1000, 150)
    for workers in (7, 15, 30, 45):
        shape = {
            "workers": workers,
            "post_types": workers // 2 + 1,
            "density": 4 / workers,
            "penalised": 0.3,
        }
        rosters = [run_generator("rotation", seed, shape) for seed in range(draws)]
        most = [effort.exact(roster).objective for roster in rosters]
        missed = {
            f"share_{method}": sum(
                attempt(roster, method, seed).objective != most[seed]
                for seed, roster in enumerate(rosters)
            )
            / draws
            for method in METHODS
        }
        rows.append({"workers": workers, **missed})
    yield Section(
        "Draws that fill fewer posts than possible",
        rows,
        f"{draws} random rosters a row, with about two qualifications a worker. In the paper's setting workers have "
        "many (section 3).",
    )
