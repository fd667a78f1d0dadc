"""Teams with 1,000 people a group."""

from pathlib import Path

import staffopt
from benchmarks import peers
from benchmarks.measuring import in_new_process
from benchmarks.reporting import Figures, Report, on_all, percent, share_at_most, table

HEADER = [
    "Seed",
    "HiGHS 20 s",
    "CP-SAT 20 s",
    "`search` 2 s",
    "`exact` 60 s",
    "Bound",
    "Certified gap",
]


def teams(_: Path) -> Report:
    """Compare `search` and `exact` with two general solvers."""
    rows = []
    gaps = []
    wins = 0
    for seed in range(3):
        instance = staffopt.generate("teams", seed, n=1000, q=0.02)
        highs = staffopt.solve(instance, "milp:paper", time_limit=20).objective
        cp_sat = in_new_process(peers.cp_sat_teams, instance, 20)
        search = staffopt.solve(instance, "search", time_limit=2).objective
        exact = staffopt.solve(instance)
        exact_cells = (exact.objective, exact.bound, percent(exact.gap))
        rows.append((seed, highs, cp_sat, search, *exact_cells))
        gaps.append(exact.gap)
        if search > max(highs or 0, cp_sat or 0):
            wins += 1
    yield table(HEADER, rows)
    yield Figures(
        on_all("`search` in 2 s beats both in 20 s", wins, len(rows)),
        share_at_most("The widest certified gap", max(gaps), 0.02),
    )
