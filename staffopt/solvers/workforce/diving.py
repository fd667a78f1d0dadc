"""A diving heuristic: fix the bundles that the master uses most, reprice and repeat."""

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.schema import Ints
from staffopt.solvers.workforce.master import Master

SHARE = 0.12  # one step takes this share of the hires and of the time that are left
ROUNDS = 8  # of column generation after each step, or fewer where time is short


def dive(master: Master, hires: int, run: Run) -> Ints:
    """Return the pairs of a plan with at most so many hires.

    The plan's last few jobs may lack hours. The master gives no bound afterwards.
    """
    pairs = [np.zeros(0, np.int64)]
    while hires:
        bundles = _most_used(master, limit=max(1, int(SHARE * hires)))
        if not len(bundles):
            break
        pairs.append(master.bundle_pairs[bundles].indices)
        master.fix(bundles)
        hires -= len(bundles)

        step = run.part(SHARE)
        for _ in range(ROUNDS):
            if not step.expired:
                master.generate_columns()
    return master.pair_order[np.concatenate(pairs)]


def _most_used(master: Master, limit: int) -> Ints:
    """Return the bundles with the largest values, no two sharing a worker or a job."""
    chosen: list[int] = []
    hired: set[int] = set()
    taken_jobs: set[int] = set()
    for bundle in np.argsort(-master.program.values, kind="stable").tolist():
        pairs = master.pairs_of(bundle)
        if not len(pairs):
            continue
        worker = master.pair_worker[pairs[0]]
        jobs = master.knapsacks.job[pairs]
        if worker in hired or not taken_jobs.isdisjoint(jobs):
            continue
        chosen.append(bundle)
        hired.add(worker)
        taken_jobs.update(jobs)
        if len(chosen) == limit:
            break
    return np.array(chosen, np.int64)
