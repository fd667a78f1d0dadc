"""Teams with 1,000 people a group."""

from pathlib import Path

import staffopt
from benchmarks import peers
from benchmarks.measuring import Report, apart, figures, percent, table


def teams(_: Path) -> Report:
    rows = []
    for seed in range(3):
        instance = staffopt.generate("teams", seed, n=1000, q=0.02)
        others = (
            staffopt.solve(instance, "milp:paper", time_limit=20).objective,
            apart(peers.cp_sat_teams, instance, 20),
        )
        quick, proof = (
            staffopt.solve(instance, "search", time_limit=2),
            staffopt.solve(instance),
        )
        rows.append(
            (seed, *others, quick.objective, proof.objective, proof.bound, proof.gap)
        )
    header = [
        "Seed",
        "HiGHS 20 s",
        "CP-SAT 20 s",
        "`search` 2 s",
        "`exact` 60 s",
        "Bound",
        "Certified gap",
    ]
    yield table(header, [(*row[:-1], percent(row[-1])) for row in rows])
    wins, gap = (
        sum(row[3] > max(row[1] or 0, row[2] or 0) for row in rows),
        max(row[-1] for row in rows),
    )
    yield figures(
        (
            "`search` in 2 s beats both in 20 s",
            f"on {wins} of {len(rows)}",
            "all",
            wins == len(rows),
        ),
        ("The widest certified gap", percent(gap), "2%", gap <= 0.02),
    )
