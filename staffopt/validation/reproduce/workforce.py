"""The workforce paper's comparison of four ant colonies, and its ICrA of them."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.running.result import Result, relative_gap
from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import (
    Effort,
    Row,
    Section,
    published,
    solve,
)
from staffopt.validation.statistics import icra
from staffopt.validation.study.analysis import places

METHODS = ("aco", "aco-quarter", "aco-half", "aco-restart")
MEASURES = ("iterations", "seconds")  # Both are counted up to the best solution.
INSTANCES_PER_SET = 10  # There is a structured set, and an unstructured set.
RANK_SUMS = (52, 54, 38, 41)  # Table 5
SECONDS = (82.244, 93.98, 79.63, 103.012)  # Table 6
# Tables 7, 8, 13 and 14, pair by pair.
MU = {
    "iterations": (0.76, 0.78, 0.60, 0.71, 0.64, 0.62),
    "seconds": (0.77, 0.83, 0.71, 0.79, 0.67, 0.73),
}
NU = {
    "iterations": (0.20, 0.17, 0.35, 0.26, 0.34, 0.34),
    "seconds": (0.23, 0.17, 0.29, 0.21, 0.33, 0.27),
}

# For each measure, a matrix with a row for each instance and a column for each method.
Tables = dict[str, Floats]


def sections(effort: Effort) -> Iterator[Section]:
    """Yield the colonies' gaps, their ranks and times, and ICrA on each measure."""
    runs = effort.run_count(full=30, quick=4)
    rows, ours = _run_colonies(effort, runs)
    remark = (
        f"Mean gap, and the valid runs of {runs}. The instances are ours, as we could "
        "not find the paper's. It reports no objective values."
    )
    yield Section("The ants against the optimum", rows, remark)

    paper = {
        measure: np.array(published(f"workforce/{measure}"), dtype=float)
        for measure in MEASURES
    }
    yield _ranks_and_times(paper, ours)
    for measure in MEASURES:
        yield _icra_section(measure, paper[measure], ours[measure])


def _run_colonies(effort: Effort, runs: int) -> tuple[list[Row], Tables]:
    """Return a row of gaps for each instance, and the means of the measures.

    A mean is infinite where a colony has no valid run.
    """
    instance_count = 2 * INSTANCES_PER_SET
    iterations = np.full((instance_count, len(METHODS)), np.inf)
    seconds = iterations.copy()
    rows = []
    for index in range(instance_count):
        is_structured = index < INSTANCES_PER_SET
        instance = run_generator("workforce", index, {"structured": is_structured})
        reference = effort.solve_exactly(instance)
        prefix = "S" if is_structured else "U"
        row: Row = {
            "instance": f"{prefix}{index % INSTANCES_PER_SET + 1:02}",
            "best_known": reference.objective,
            "bound": reference.bound,
        }
        for column, method in enumerate(METHODS):
            results = [solve(instance, method, seed) for seed in range(runs)]
            valid = [result for result in results if result.objective is not None]
            if not valid:
                row[method] = "none"
                continue
            row[method] = f"{_mean_gap(valid, reference):.2%} ({len(valid)})"
            iterations[index, column] = fmean(
                result.details["iterations_to_best"] for result in valid
            )
            seconds[index, column] = fmean(
                result.seconds_to_best or 0 for result in valid
            )
        rows.append(row)
    return rows, {"iterations": iterations, "seconds": seconds}


def _mean_gap(results: Sequence[Result], reference: Result) -> float:
    best_known = reference.objective or 0
    gaps = [relative_gap(result.objective or 0, best_known) for result in results]
    return fmean(gap or 0 for gap in gaps)


def _ranks_and_times(paper: Tables, ours: Tables) -> Section:
    solved_by_all = np.isfinite(ours["seconds"]).all(axis=1)
    recomputed_rank_sums = places(paper["iterations"]).sum(axis=0)
    our_rank_sums = places(ours["iterations"]).sum(axis=0)
    recomputed_seconds = paper["seconds"].sum(axis=0)
    our_seconds = ours["seconds"][solved_by_all].sum(axis=0)
    rows = []
    for column, method in enumerate(METHODS):
        row = {
            "method": method,
            "Table_5_rank_sum": RANK_SUMS[column],
            "from_Table_3": int(recomputed_rank_sums[column]),
            "our_rank_sum": int(our_rank_sums[column]),
            "Table_6_time": SECONDS[column],
            "from_Table_4": float(recomputed_seconds[column]),
            "our_seconds": float(our_seconds[column]),
        }
        rows.append(row)
    remark = (
        "Tables 5 and 6 rest on means of 30 runs, while Table 3 holds minima (section "
        "5.1), so they need not follow from Tables 3 and 4. Our ranks and seconds rest "
        f"on means too. The seconds are summed over the {solved_by_all.sum()} "
        "instances that all four solved."
    )
    return Section("Tables 5 and 6", rows, remark)


def _icra_section(measure: str, paper_table: Floats, our_table: Floats) -> Section:
    recomputed_pairs = icra.analyse(METHODS, paper_table).pairs()
    our_pairs = icra.analyse(METHODS, our_table).pairs()
    rows = []
    for recomputed, ours, paper_mu, paper_nu in zip(
        recomputed_pairs, our_pairs, MU[measure], NU[measure], strict=True
    ):
        row = {
            "pair": f"{recomputed['criterion']}, {recomputed['with']}",
            "paper_mu": paper_mu,
            "recomputed_mu": recomputed["mu"],
            "our_mu": ours["mu"],
            "paper_nu": paper_nu,
            "recomputed_nu": recomputed["nu"],
            "our_nu": ours["nu"],
        }
        rows.append(row)
    remark = "Recomputed is from the paper's own table, and ours from our means."
    return Section(f"ICrA on {measure} to the best solution", rows, remark)
