"""Workforce planning at the paper's size, and at up to forty times that."""

from itertools import product
from pathlib import Path
from statistics import geometric_mean

import staffopt
from benchmarks import peers
from benchmarks.measuring import Report, apart, figures, percent, table

SHAPES = [(0.85, True), (0.85, False), (0.97, True), (0.97, False)]
KIND = {True: "structured", False: "unstructured"}


def small(_: Path) -> Report:
    rows, speedups, loaded = [], [], []
    for load, structured in SHAPES:
        runs = {"exact": [], "milp:tight": [], "milp:paper": []}
        for seed in range(4):
            instance = staffopt.generate(
                "workforce", seed, load=load, structured=structured
            )
            for method, results in runs.items():
                results.append(staffopt.solve(instance, method, time_limit=30))
        speedups += [
            paper.seconds / ours.seconds
            for ours, paper in zip(runs["exact"], runs["milp:paper"], strict=True)
        ]
        decided = {
            method: [r.status in ("optimal", "infeasible") for r in results]
            for method, results in runs.items()
        }
        loaded += decided["exact"] * (load > 0.96)
        cells = [
            f"{geometric_mean(r.seconds for r in runs[method]):.2f} s, {sum(decided[method])} proved"
            for method in runs
        ]
        rows.append((f"{load:.0%}, {KIND[structured]}", *cells))
    yield table(
        ["Load (4 instances each)", "`exact`", "`milp:tight`", "`milp:paper`"], rows
    )
    speedup = geometric_mean(speedups)
    yield figures(
        (
            "`exact` against `milp:paper`",
            f"{speedup:.0f} times faster",
            "10",
            speedup >= 10,
        ),
        (
            "Proved with over 96% load",
            f"{sum(loaded)} of {len(loaded)}",
            "all",
            all(loaded),
        ),
    )


def large(_: Path) -> Report:
    rows, gaps = [], []
    for seed, (load, structured) in enumerate(SHAPES):
        instance = staffopt.generate(
            "workforce", seed, workers=200, jobs=200, load=load, structured=structured
        )
        quick, proof = (
            staffopt.solve(instance, "search", time_limit=1),
            staffopt.solve(instance),
        )
        others = (
            staffopt.solve(instance, "milp:tight", time_limit=20).objective,
            apart(peers.cp_sat_workforce, instance, 20),
        )
        rows.append(
            (
                f"{load:.0%}, {KIND[structured]}",
                *others,
                quick.objective,
                proof.objective,
                proof.bound,
                percent(proof.gap),
            )
        )
        gaps.append(1 if proof.gap is None else proof.gap)
    yield table(
        [
            "Load",
            "HiGHS 20 s",
            "CP-SAT 20 s",
            "`search` 1 s",
            "`exact` 60 s",
            "Bound",
            "Certified gap",
        ],
        rows,
    )
    feasible = sum(row[3] is not None for row in rows)
    yield figures(
        (
            "`search` finds a plan within 1 s",
            f"on {feasible} of {len(rows)}",
            "all",
            feasible == len(rows),
        ),
        ("The widest certified gap", percent(max(gaps)), "2%", max(gaps) <= 0.02),
    )


def very_large(_: Path) -> Report:
    rows, gaps = [], []
    for size, (seed, (load, structured)) in product((600, 800), enumerate(SHAPES)):
        instance = staffopt.generate(
            "workforce", seed, workers=size, jobs=size, load=load, structured=structured
        )
        proof = staffopt.solve(instance)
        rows.append(
            (
                size,
                f"{load:.0%}, {KIND[structured]}",
                proof.objective,
                proof.bound,
                percent(proof.gap),
            )
        )
        gaps.append(1 if proof.gap is None else proof.gap)
    yield table(
        ["Workers and jobs", "Load", "`exact` 60 s", "Bound", "Certified gap"], rows
    )
    yield figures(
        ("The widest certified gap", percent(max(gaps)), "2%", max(gaps) <= 0.02)
    )
