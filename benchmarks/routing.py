"""Routing: HSATS against its paper, `search` against PyVRP, and `exact` against published optima."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import staffopt
from benchmarks import peers
from benchmarks.measuring import apart, peak_megabytes, percent, read_rows, table, targets

SKILLED = [f"{family}{series}0{number}" for series in (1, 2) for family in ("C", "R", "RC") for number in (1, 2, 3)]


def hsats(data: Path) -> Iterator[str]:
    staffopt.solve("example:routing", "hsats", iterations=1)  # compiles it
    rows = []
    for name, published, slack in (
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
        rows.append((name, published, best, seconds, best <= published * (1 + slack)))
    yield table(["Instance", "Paper", "Best of 10", "CPU seconds a run"], [row[:4] for row in rows])
    slowest = max(row[3] for row in rows)
    yield targets(
        (
            "The paper's lengths; within 0.5% on C104",
            f"{sum(row[4] for row in rows)} of 4",
            all(row[4] for row in rows),
        ),
        ("A run within a tenth of the paper's 14 to 22 s", f"{slowest:.1f} s at most", slowest <= 2.2),
    )


def skilled(data: Path) -> Iterator[str]:
    listed = data.parent / "cases/skilled/reference.csv"
    earlier = {row["instance"]: float(row["best_known"]) for row in read_rows(listed)} if listed.exists() else {}
    rows, quick, long, peer, exact = [], [], [], [], []
    for name in SKILLED:
        instance = staffopt.read(data / f"solomon/{name}.txt", skills=3)
        costs = [staffopt.solve(instance, "search", time_limit=limit).objective for limit in (1, 10)]
        costs.append(apart(peers.pyvrp, instance, 10) or float("inf"))
        exact.append(proof := staffopt.solve(instance))
        best = min(*costs, proof.objective, earlier.get(name, float("inf")) + 0.005)
        assert proof.bound <= best + 1e-6, f"{name}: the bound is above a known solution"
        for gaps, cost in zip((quick, long, peer), costs, strict=True):
            gaps.append(cost / best - 1)
        rows.append((name, *costs, proof.objective, proof.bound, percent(proof.gap), round(proof.seconds)))
    yield table(
        ["Instance", "`search` 1 s", "`search` 10 s", "PyVRP 10 s", "`exact`", "Bound", "Certified gap", "Seconds"],
        rows,
    )
    wins, proved = (
        sum(a <= b + 1e-9 for a, b in zip(quick, peer, strict=True)),
        sum(r.status == "optimal" for r in exact),
    )
    first, overall = mean(r.gap for r in exact[:9]), mean(r.gap for r in exact)
    yield targets(
        ("`search` in 1 s as good as PyVRP in 10 s on 16", f"{wins} of 18", wins >= 16),
        (
            "and nearer the best known on average",
            f"{percent(mean(quick))} against {percent(mean(peer))}",
            mean(quick) < mean(peer),
        ),
        ("`search` in 10 s within 0.3% of the best known", percent(mean(long)), mean(long) <= 0.003),
        ("`exact` in 60 s proves 6", f"{proved} of 18", proved >= 6),
        ("Mean certified gap 0.7% on series 1", percent(first), first <= 0.007),
        ("and 3% over all", percent(overall), overall <= 0.03),
    )


def solomon(data: Path) -> Iterator[str]:
    rows, excesses = [], 0
    for tasks, limit in ((25, 60), (100, 10)):
        results = []
        for row in read_rows(data / "solomon/optima-25.csv"):
            path = data / f"solomon/{row['instance']}.txt"
            published = float(row["optimum"] if tasks == 25 else path.with_suffix(".sol").read_text().split()[-1])
            results.append(
                result := staffopt.solve(staffopt.read(path, first=tasks, rounding="trunc1"), time_limit=limit)
            )
            excesses += max(point.bound or 0 for point in result.trace) > published + 1e-6
        proved = [result.seconds for result in results if result.status == "optimal"]
        rows.append((tasks, limit, len(proved), mean(proved), max(proved)))
    yield table(["Tasks", "Time limit", "Proved of 56", "Mean seconds of a proof", "Longest"], rows)
    yield targets(
        ("53 proved at 25 tasks", f"{rows[0][2]} of 56", rows[0][2] >= 53),
        ("No bound above a published value", f"{excesses} of 112 runs had one", excesses == 0),
    )


def homberger(data: Path) -> Iterator[str]:
    rows = []
    for path in sorted((data / "homberger").glob("*.vrp")):
        published = float(path.with_suffix(".sol").read_text().split()[-1])
        cost, memory = apart(_search_large, path)
        peer = apart(peers.pyvrp, staffopt.read(path, rounding="trunc1"), 60)
        rows.append((path.stem, published, cost / published - 1, peer and peer / published - 1, round(memory)))
    shown = [(name, cost, percent(ours), percent(peer), memory) for name, cost, ours, peer, memory in rows]
    yield table(["Instance", "Published", "`search` 60 s", "PyVRP 60 s", "Peak MB of `search`"], shown)
    gap, memory = max(row[2] for row in rows), max(row[4] for row in rows)
    yield targets(("Within 3% in under 1 GB", f"{percent(gap)}, {memory} MB", gap <= 0.03 and memory < 1000))


def _search_large(path: Path) -> tuple[float, float]:
    return staffopt.solve(staffopt.read(path, rounding="trunc1"), "search").objective, peak_megabytes()
