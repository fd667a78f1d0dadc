"""Klimek's worked example, and how well the draws meet the aims of sections 3 and 5."""

from collections import Counter
from collections.abc import Iterator

from staffopt.formats.reading import read
from staffopt.running.result import Result
from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Row, Section, solve

METHODS = ("random-rank", "priority", "uniform")
WORKER_COUNTS = (7, 15, 30, 45)


def sections(effort: Effort) -> Iterator[Section]:
    """Yield the worked example, many draws on it, and draws on random instances."""
    table_3_optimum = effort.solve_exactly(read("example:klimek-table-2"))
    yield _worked_example(effort, table_3_optimum)

    draws = effort.run_count(full=50_000, quick=5000)
    rows = [_fairness_row(method, table_3_optimum, draws) for method in METHODS]
    remark = (
        "The paper calls random-rank a heuristic (abstract), and asks for comparable "
        "chances (section 5)."
    )
    yield Section(f"{draws:,} draws on Table 3", rows, remark)

    draws = effort.run_count(full=1000, quick=150)
    rows = [_unfilled_row(effort, workers, draws) for workers in WORKER_COUNTS]
    remark = (
        f"{draws} random rosters a row, with about two qualifications a worker. In the "
        "paper's setting workers have many (section 3)."
    )
    yield Section("Draws that fill fewer posts than possible", rows, remark)


def _worked_example(effort: Effort, table_3_optimum: Result) -> Section:
    table_5 = read("example:assignment")
    drawn = solve(table_3_optimum.instance, "random-rank")
    rows: list[Row] = [
        {
            "figure": "cost of Table 5",
            "paper": 54,
            "ours": solve(table_5, "hungarian").objective,
            "optimum": effort.solve_exactly(table_5).objective,
        },
        {
            "figure": "posts filled on Table 3",
            "paper": 7,
            "ours": drawn.objective,
            "optimum": table_3_optimum.objective,
        },
        {
            "figure": "its penalty",
            "paper": 0,
            "ours": drawn.secondary,
            "optimum": table_3_optimum.secondary,
        },
    ]
    return Section("The worked example", rows)


def _fairness_row(method: str, optimum: Result, draws: int) -> Row:
    """Count how often a method misses the optimum, and draws each optimal roster."""
    optimal_rosters: Counter[str] = Counter()
    with_unfilled_post = 0
    with_worse_rotation = 0
    for seed in range(draws):
        result = solve(optimum.instance, method, seed)
        if result.objective != optimum.objective:
            with_unfilled_post += 1
        elif result.secondary != optimum.secondary:
            with_worse_rotation += 1
        else:
            optimal_rosters[repr(result.solution)] += 1
    shares = [count / draws for count in optimal_rosters.values()]
    return {
        "method": method,
        "share_post_unfilled": with_unfilled_post / draws,
        "share_worse_rotation": with_worse_rotation / draws,
        "optimal_rosters_seen": len(shares),
        "share_rarest": min(shares, default=None),
        "share_commonest": max(shares, default=None),
    }


def _unfilled_row(effort: Effort, workers: int, draws: int) -> Row:
    """Return the share of random instances on which each method misses a post."""
    shape = {
        "workers": workers,
        "post_types": workers // 2 + 1,
        "density": 4 / workers,
        "penalised": 0.3,
    }
    instances = [run_generator("rotation", seed, shape) for seed in range(draws)]
    optima = [effort.solve_exactly(instance).objective for instance in instances]
    row: Row = {"workers": workers}
    for method in METHODS:
        misses = 0
        for seed, instance in enumerate(instances):
            if solve(instance, method, seed).objective != optima[seed]:
                misses += 1
        row[f"share_{method}"] = misses / draws
    return row
