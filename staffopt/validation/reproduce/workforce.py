"""The workforce paper's comparison of four ant colonies, and its InterCriteria Analysis."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from staffopt.running.result import relative_gap
from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Section, attempt, published
from staffopt.validation.statistics import icra
from staffopt.validation.study.analysis import places

METHODS = ("aco", "aco-quarter", "aco-half", "aco-restart")
RANK_SUMS, SECONDS = (52, 54, 38, 41), (82.244, 93.98, 79.63, 103.012)  # Tables 5 and 6
# Tables 7, 8, 13 and 14, pair by pair
MU = {
    "iterations": (0.76, 0.78, 0.60, 0.71, 0.64, 0.62),
    "seconds": (0.77, 0.83, 0.71, 0.79, 0.67, 0.73),
}
NU = {
    "iterations": (0.20, 0.17, 0.35, 0.26, 0.34, 0.34),
    "seconds": (0.23, 0.17, 0.29, 0.21, 0.33, 0.27),
}


def sections(effort: Effort) -> Iterator[Section]:
    runs, rows = effort.repeats(30, 4), []
    ours = {measure: np.full((20, len(METHODS)), np.inf) for measure in MU}
    for index in range(20):
        instance = run_generator("workforce", index, {"structured": index < 10})
        reference = effort.exact(instance)
        row = {
            "instance": f"{'SU'[index // 10]}{index % 10 + 1:02}",
            "best_known": reference.objective,
            "bound": reference.bound,
        }
        for column, method in enumerate(METHODS):
            valid = [
                r
                for seed in range(runs)
                if (r := attempt(instance, method, seed)).objective is not None
            ]
            gaps = [
                relative_gap(result.objective or 0, reference.objective or 0) or 0
                for result in valid
            ]
            row[method] = f"{fmean(gaps):.2%} ({len(valid)})" if valid else "none"
            if valid:
                ours["iterations"][index, column] = fmean(
                    result.details["iterations_to_best"] for result in valid
                )
                ours["seconds"][index, column] = fmean(
                    result.seconds_to_best or 0 for result in valid
                )
        rows.append(row)
    remark = (
        f"Mean gap, and the valid runs of {runs}. The instances are ours, as we could not find the paper's. "
        "It reports no objective values."
    )
    yield Section("The ants against the optimum", rows, remark)

    theirs = {
        measure: np.array(published(f"workforce/{measure}"), dtype=float)
        for measure in MU
    }
    solved = np.isfinite(ours["seconds"]).all(axis=1)
    columns = {
        "method": METHODS,
        "Table_5_rank_sum": RANK_SUMS,
        "from_Table_3": places(theirs["iterations"]).sum(axis=0).tolist(),
        "our_rank_sum": places(ours["iterations"]).sum(axis=0).tolist(),
        "Table_6_time": SECONDS,
        "from_Table_4": theirs["seconds"].sum(axis=0).tolist(),
        "our_seconds": ours["seconds"][solved].sum(axis=0).tolist(),
    }
    rows = [
        dict(zip(columns, values, strict=True))
        for values in zip(*columns.values(), strict=True)
    ]
    remark = (
        "Tables 5 and 6 rest on means of 30 runs, while Table 3 holds minima (section 5.1), so they need not follow "
        "from Tables 3 and 4. Our ranks and seconds rest on means too. The seconds are summed over the "
        f"{solved.sum()} instances that all four solved."
    )
    yield Section("Tables 5 and 6", rows, remark)

    for measure in MU:
        pairs = zip(
            *(
                icra.analyse(METHODS, table[measure]).pairs()
                for table in (theirs, ours)
            ),
            MU[measure],
            NU[measure],
            strict=True,
        )
        rows = [
            {
                "pair": f"{again['criterion']}, {again['with']}",
                "paper_mu": mu,
                "recomputed_mu": again["mu"],
                "our_mu": own["mu"],
            }
            | {"paper_nu": nu, "recomputed_nu": again["nu"], "our_nu": own["nu"]}
            for again, own, mu, nu in pairs
        ]
        remark = "Recomputed is from the paper's own table, and ours from our means."
        yield Section(f"ICrA on {measure} to the best solution", rows, remark)
