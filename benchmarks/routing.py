"""Routing: HSATS against its paper, `search` against PyVRP, and the paper's instances with skills."""

import time
from pathlib import Path
from statistics import mean

import staffopt
from benchmarks import peers
from benchmarks.measuring import Report, apart, figures, peak_megabytes, percent, table
from benchmarks.sets import highest_bound, published

HARD = [
    "R112",
    "RC104",
    "R204",
    "R206",
    "R208",
    "R211",
    "RC203",
    "R1_2_2",
    "R2_2_2",
    "RC2_2_2",
]
SKILLED = [
    f"{family}{series}0{number}"
    for series in (1, 2)
    for family in ("C", "R", "RC")
    for number in (1, 2, 3)
]


def hsats(data: Path) -> Report:
    staffopt.solve("example:routing", "hsats", iterations=1)  # compiles it
    rows = []
    for name, length, slack in (
        ("C101", 828.94, 0),
        ("C105", 822.84, 0),
        ("C201", 591.56, 0),
        ("C104", 803.54, 0.005),
    ):
        instance = staffopt.read(data / f"solomon/{name}.txt", skills=0)
        began = time.process_time()
        runs = [staffopt.solve(instance, "hsats", seed=seed) for seed in range(10)]
        seconds = (time.process_time() - began) / len(runs)
        best = round(min(run.objective for run in runs), 2)
        rows.append((name, length, best, seconds, best <= length * (1 + slack)))
    yield table(
        ["Instance", "Paper", "Best of 10", "CPU seconds a run"],
        [row[:4] for row in rows],
    )
    slowest, reached = max(row[3] for row in rows), sum(row[4] for row in rows)
    yield figures(
        (
            "The paper's length is reached, on C104 within 0.5%",
            f"{reached} of 4",
            "4",
            reached == 4,
        ),
        (
            "The slowest, where the paper's runs take 14 to 22 s",
            f"{slowest:.1f} s",
            "2.2 s",
            slowest <= 2.2,
        ),
    )


def skilled(data: Path) -> Report:
    rows, quick, long, peer, exact = [], [], [], [], []
    for name in SKILLED:
        instance = staffopt.read(data / f"solomon/{name}.txt", skills=3)
        costs = [
            staffopt.solve(instance, "search", time_limit=limit).objective
            for limit in (1, 10)
        ]
        costs.append(apart(peers.pyvrp, instance, 10) or float("inf"))
        exact.append(proof := staffopt.solve(instance))
        best = min(*costs, proof.objective)
        assert highest_bound(proof) <= best + 1e-6, (
            f"{name}: the bound is above a known solution"
        )
        for gaps, cost in zip((quick, long, peer), costs, strict=True):
            gaps.append(cost / best - 1)
        rows.append(
            (
                name,
                *costs,
                proof.objective,
                proof.bound,
                percent(proof.gap),
                round(proof.seconds),
            )
        )
    yield table(
        [
            "Instance",
            "`search` 1 s",
            "`search` 10 s",
            "PyVRP 10 s",
            "`exact`",
            "Bound",
            "Certified gap",
            "Seconds",
        ],
        rows,
    )
    wins, proved = (
        sum(a <= b + 1e-9 for a, b in zip(quick, peer, strict=True)),
        sum(r.status == "optimal" for r in exact),
    )
    overall, widest = mean(r.gap for r in exact), max(r.gap for r in exact)
    yield figures(
        (
            "`search` in 1 s is as good as PyVRP in 10 s",
            f"on {wins} of 18",
            "16",
            wins >= 16,
        ),
        (
            "Their mean excess over the best known",
            f"{percent(mean(quick))} against {percent(mean(peer))}",
            "less than PyVRP's",
            mean(quick) < mean(peer),
        ),
        ("That of `search` in 10 s", percent(mean(long)), "0.3%", mean(long) <= 0.003),
        ("Proved by `exact` within 60 s", f"{proved} of 18", "15", proved >= 15),
        ("The mean certified gap", percent(overall), "0.5%", overall <= 0.005),
        ("The widest", percent(widest), "4%", widest <= 0.04),
    )


def plain(data: Path) -> Report:
    second = sorted(path.stem for path in (data / "solomon").glob("*[CR]2??.txt"))
    gaps = {}
    for name in dict.fromkeys([*HARD, *second]):
        instance, best = published(data, name)
        costs = (
            staffopt.solve(instance, "search", time_limit=5).objective,
            apart(peers.pyvrp, instance, 5),
        )
        gaps[name] = [cost / best - 1 for cost in costs]
    yield table(
        ["Instance", "`search` 5 s", "PyVRP 5 s"],
        [(name, *map(percent, gaps[name])) for name in HARD],
    )
    losses = [name for name, (ours, theirs) in gaps.items() if theirs < ours - 1e-9]
    means = {
        title: [mean(gaps[name][side] for name in names) for side in (0, 1)]
        for title, names in (
            ("these ten", HARD),
            ("the 27 of Solomon's series 2", second),
        )
    }
    yield figures(
        *(
            (
                f"The mean on {title}",
                f"{percent(ours)} against PyVRP's {percent(theirs)}",
                "less than PyVRP's",
                ours < theirs,
            )
            for title, (ours, theirs) in means.items()
        ),
        (
            "Of all these, PyVRP is the better on",
            ", ".join(losses) or "none",
            "a minority",
            2 * len(losses) < len(gaps),
        ),
    )


def homberger(data: Path) -> Report:
    rows = []
    for name in ("C1_10_1", "R1_10_1"):
        instance, best = published(data, name)
        cost, memory = apart(_search_large, data, name)
        peer = apart(peers.pyvrp, instance, 60)
        rows.append(
            (name, best, cost / best - 1, peer and peer / best - 1, round(memory))
        )
    shown = [
        (name, cost, percent(ours), percent(peer), memory)
        for name, cost, ours, peer, memory in rows
    ]
    yield table(
        ["Instance", "Published", "`search` 60 s", "PyVRP 60 s", "Peak MB of `search`"],
        shown,
    )
    gap, memory = max(row[2] for row in rows), max(row[4] for row in rows)
    yield figures(
        (
            "`search` at worst",
            f"{percent(gap)}, in {memory} MB",
            "3% in 1 GB",
            gap <= 0.03 and memory < 1000,
        )
    )


def _search_large(data: Path, name: str) -> tuple[float, float]:
    return staffopt.solve(
        published(data, name)[0], "search"
    ).objective, peak_megabytes()
