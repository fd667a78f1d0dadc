"""The two scheduling problems at scale, from arrays to a checked result."""

from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

import staffopt
from benchmarks.measuring import best_times, in_new_process, peak_megabytes
from benchmarks.reporting import Figure, Figures, Report, table
from staffopt.core.run import Run
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.scaling import Scaling


def ordered(_: Path) -> Report:
    """Time `exact` against sorting as many numbers, and against the LP in HiGHS."""
    rng = np.random.default_rng(0)
    count = 10**6
    order = np.arange(count)
    noise = count * rng.random(count)
    weight = rng.integers(1, 10, count)
    patterns = {
        "random": noise,
        "rising, with noise": order + noise / 10,
        "falling": -order / 3,
    }
    rows = []
    worst_ratio = 0.0
    for name, time in patterns.items():
        solve = partial(staffopt.solve, _ordered(time, weight))
        solve_seconds, sort_seconds = best_times(solve, partial(np.argsort, noise))
        ratio = solve_seconds / sort_seconds
        worst_ratio = max(worst_ratio, ratio)
        rows.append(
            (name, round(1000 * solve_seconds), round(1000 * sort_seconds), ratio)
        )
    header = ["1,000,000 preferred times", "`exact`, ms", "`argsort`, ms", "Ratio"]
    yield table(header, rows)

    nearly_sorted = order + noise / 100
    content = _ordered(nearly_sorted[:100_000], weight[:100_000])
    matrix = compile_model(staffopt.build_model(content))
    (seconds,) = best_times(partial(staffopt.solve, content))
    (lp_seconds,) = best_times(
        lambda: highs.solve(Scaling.of(matrix), Run()), repeats=1
    )
    yield Figures(
        Figure(
            "A million, against `argsort`",
            f"{worst_ratio:.1f} times as long at most",
            "5",
            worst_ratio <= 5,
        ),
        Figure(
            "100,000",
            f"{1000 * seconds:.0f} ms, against {lp_seconds:.1f} s "
            "for the LP in HiGHS alone",
            "100 times faster",
            lp_seconds >= 100 * seconds,
        ),
    )


def slots(_: Path) -> Report:
    """Measure how the time and the memory of `exact` grow with the employees."""
    counts = (10**4, 10**5, 10**6)
    solves = [partial(staffopt.solve, _slots(count)) for count in counts]
    seconds = best_times(*solves, repeats=3)
    rows = zip((f"{count:,}" for count in counts), seconds, strict=True)
    yield table(["Employees, 100 activities", "Seconds"], rows)

    growth = max(larger / smaller for smaller, larger in pairwise(seconds))
    added, total = in_new_process(_slots_megabytes)
    yield Figures(
        Figure(
            "Memory for 100,000",
            f"{added:.0f} MB above the interpreter with its libraries, "
            f"and {total:.0f} MB in all",
            "200 MB",
            added < 200,
        ),
        Figure(
            "Ten times the employees take",
            f"{growth:.1f} times as long at most",
            "13",
            growth <= 13,
        ),
    )


def _ordered(time: Floats, weight: Ints) -> dict[str, object]:
    return {"problem": "ordered", "employees": {"time": time, "weight": weight}}


def _slots(count: int) -> dict[str, object]:
    """Draw an instance of slots whose times are Unix timestamps."""
    rng = np.random.default_rng(0)
    employees = {
        "time": 1.7e9 + 1e7 * rng.random(count),
        "weight": rng.integers(1, 10, count),
        "employer_cost": rng.integers(100, size=count),
    }
    return {"problem": "slots", "activities": 100, "employees": employees}


def _slots_megabytes() -> tuple[float, float]:
    """Return what 100,000 employees add to the peak memory, and the peak itself."""
    staffopt.solve(_slots(200))  # this loads the libraries
    before = peak_megabytes()
    staffopt.solve(_slots(10**5))
    after = peak_megabytes()
    return after - before, after
