"""From the relaxation to a plan: settle the bundles that it uses most, let it adjust, and repeat."""

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.schema import Ints
from staffopt.solvers.workforce.master import Master

SHARE = 0.12  # of the hires that are left, settled at once
ROUNDS = 8  # of column generation in between, or fewer where time is short


def dive(master: Master, hires: int, run: Run) -> Ints:
    """The pairs of a plan whose last few jobs may lack hours. The master gives no bound afterwards."""
    pairs = [np.zeros(0, np.int64)]
    while hires and len(bundles := _most_used(master, max(1, int(SHARE * hires)))):
        pairs.append(master.pairs[bundles].indices)
        master.settle(bundles)
        hires -= len(bundles)
        stage = run.part(SHARE)
        for _ in range(ROUNDS):
            if not stage.expired:
                master.advance()
    return master.order[np.concatenate(pairs)]


def _most_used(master: Master, most: int) -> Ints:
    """No two of them share a worker or a job."""
    chosen, workers, jobs, pairs = list[int](), set[int](), set[int](), master.pairs
    for bundle in np.argsort(-master.program.values, kind="stable").tolist():
        own = pairs.indices[pairs.indptr[bundle] : pairs.indptr[bundle + 1]]
        if (
            len(own)
            and master.worker[own[0]] not in workers
            and jobs.isdisjoint(master.sacks.job[own])
        ):
            chosen.append(bundle)
            workers.add(master.worker[own[0]])
            jobs.update(master.sacks.job[own])
            if len(chosen) == most:
                break
    return np.array(chosen, np.int64)
