"""The two scheduling problems at scale, from arrays to a checked result."""

from pathlib import Path

import numpy as np

import staffopt
from benchmarks.measuring import (
    Report,
    apart,
    best_times,
    figures,
    peak_megabytes,
    table,
)
from staffopt.core.run import Run
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.scaling import Scaling


def ordered(_: Path) -> Report:
    rng, n, rows = np.random.default_rng(0), 10**6, []
    noise, weight = n * rng.random(n), rng.integers(1, 10, n)
    for name, time in (
        ("random", noise),
        ("rising, with noise", np.arange(n) + noise / 10),
        ("falling", -np.arange(n) / 3),
    ):
        content = {"problem": "ordered", "employees": {"time": time, "weight": weight}}
        ours, sorting = best_times(
            lambda content=content: staffopt.solve(content), lambda: np.argsort(noise)
        )
        rows.append((name, round(1000 * ours), round(1000 * sorting), ours / sorting))
    yield table(
        ["1,000,000 preferred times", "`exact`, ms", "`argsort`, ms", "Ratio"], rows
    )

    content = {
        "problem": "ordered",
        "employees": {
            "time": (np.arange(n) + noise / 100)[: n // 10],
            "weight": weight[: n // 10],
        },
    }
    matrix = compile_model(staffopt.build_model(content))
    (ours,), (lp,) = (
        best_times(lambda: staffopt.solve(content)),
        best_times(lambda: highs.solve(Scaling.of(matrix), Run()), repeats=1),
    )
    ratio = max(row[-1] for row in rows)
    yield figures(
        (
            "A million, against `argsort`",
            f"{ratio:.1f} times as long at most",
            "5",
            ratio <= 5,
        ),
        (
            "100,000",
            f"{1000 * ours:.0f} ms, against {lp:.1f} s for the LP in HiGHS alone",
            "100 times faster",
            lp >= 100 * ours,
        ),
    )


def slots(_: Path) -> Report:
    contents = [_slots(n) for n in (10**4, 10**5, 10**6)]
    seconds = best_times(
        *(lambda content=content: staffopt.solve(content) for content in contents),
        repeats=3,
    )
    yield table(
        ["Employees, 100 activities", "Seconds"],
        zip(("10,000", "100,000", "1,000,000"), seconds, strict=True),
    )
    growth, (added, whole) = (
        max(seconds[1] / seconds[0], seconds[2] / seconds[1]),
        apart(_memory),
    )
    yield figures(
        (
            "Memory for 100,000",
            f"{added:.0f} MB above the interpreter with its libraries, and {whole:.0f} MB in all",
            "200 MB",
            added < 200,
        ),
        (
            "Ten times the employees take",
            f"{growth:.1f} times as long at most",
            "13",
            growth <= 13,
        ),
    )


def _slots(n: int) -> dict:
    rng = np.random.default_rng(0)
    employees = {
        "time": 1.7e9 + 1e7 * rng.random(n),
        "weight": rng.integers(1, 10, n),
        "employer_cost": rng.integers(100, size=n),
    }
    return {"problem": "slots", "activities": 100, "employees": employees}


def _memory() -> tuple[float, float]:
    staffopt.solve(_slots(200))
    before = peak_megabytes()
    staffopt.solve(_slots(10**5))
    return peak_megabytes() - before, peak_megabytes()
