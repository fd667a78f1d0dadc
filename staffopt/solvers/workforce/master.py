"""The cheapest mix of the bundles seen so far, each of which is one worker's jobs and parts of jobs."""

import numpy as np
from scipy import sparse

from staffopt.instances.schema import Floats, Ints
from staffopt.instances.workforce import Workforce
from staffopt.solvers.smoothed_lp import SmoothProgram
from staffopt.solvers.workforce.knapsacks import NOT_CHOSEN, knapsacks_of, pack

REACH, STIFFNESS = 0.3, 1.0  # of the smooth master, in units of a job's mean cost
GROWTH, LONGEST_REACH = (
    1.1,
    3.0,
)  # short steps keep the first prices tame, and long ones end the work sooner
HIRES_WEIGHT = (
    0.1  # of that row, which holds every bundle and would otherwise dwarf the others
)
BUNDLES_A_JOB = 12
NEGATIVE = -1e-6


class Master:
    """Its rows: three for each job, one for each worker, and the hires. Pairs stand in the knapsacks' order."""

    def __init__(self, instance: Workforce, upper: float) -> None:
        """`upper` is a known plan's cost, or a guess. It only sets the scale."""
        self.order = np.lexsort((instance.pair_job, instance.pair_worker))
        self.sacks, self.worker = (
            knapsacks_of(instance, self.order),
            instance.pair_worker[self.order],
        )
        self._jobs, self._workers = len(instance.jobs), len(instance.workers)
        self._unit, self._reach = (upper or 1.0) / self._jobs, REACH
        self.pairs = sparse.csr_array((0, len(self.worker)))  # [bundle, pair]
        needed = np.tile(instance.job_hours > 0, len(self.sacks.cover))
        self._cover_rows = len(needed)
        sides = np.concatenate(
            [needed, -np.ones(self._workers), [-HIRES_WEIGHT * instance.max_workers]]
        )
        cheapest = np.full(self._jobs, np.inf)  # nobody profits at these prices
        np.minimum.at(cheapest, self.sacks.job, self.sacks.cost)
        duals = np.pad(
            np.where(np.isfinite(cheapest), cheapest / self._unit, 0),
            (0, len(sides) - self._jobs),
        )
        self.program = SmoothProgram(sides, 0, duals)

    @property
    def needs(self) -> Floats:
        """[row, job]: what is left to cover."""
        return self.program.sides[: self._cover_rows].reshape(-1, self._jobs)

    @property
    def prices(self) -> Floats:
        """[row, job]"""
        return (
            self._unit
            * (self.needs > 0)
            * self.program.duals[: self._cover_rows].reshape(-1, self._jobs)
        )

    @property
    def shortfall(self) -> float:
        """Of the row that the mix misses most."""
        return float(-self.program.surplus.min())

    def advance(self) -> None:
        """One round: new prices, the knapsacks packed at those, and the bundles that would lower the cost."""
        self.program.step(self._reach, STIFFNESS)
        self._reach = min(GROWTH * self._reach, LONGEST_REACH)
        pack(self.sacks, self.prices)
        if len(self.program.values) > BUNDLES_A_JOB * max(self._jobs, self._workers):
            self.pairs = self.pairs[self.program.drop_dearer_third()]
        self._add_packed_bundles()

    def settle(self, bundles: Ints) -> None:
        """Take these for good. What they cover is needed no more, and their workers get no others."""
        program, needs = self.program, slice(self._cover_rows)
        self.sacks.most_jobs[self.worker[self.pairs[bundles].indices]] = 0
        program.sides = program.sides - program.columns[bundles].sum(axis=0)
        program.sides[needs] *= program.sides[needs] > 1e-9
        self.needs[:, self.needs[0] == 0] = 0
        np.minimum(self.sacks.cover, self.needs[:, :, None], out=self.sacks.cover)
        program.columns.data = np.minimum(
            program.columns.data, program.sides.clip(min=0)[program.columns.indices]
        )
        is_spent = (self.sacks.most_jobs[self.worker] == 0) | (
            self.needs[0, self.sacks.job] == 0
        )
        self.pairs = self.pairs[stays := self.pairs @ is_spent == 0]
        program.keep(stays)

    def _add_packed_bundles(self) -> None:
        sacks, workers = self.sacks, self._workers
        used = np.flatnonzero(sacks.chosen != NOT_CHOSEN)
        job, worker, everyone = sacks.job[used], self.worker[used], np.arange(workers)
        rows = np.arange(len(sacks.cover))[:, None] * self._jobs + job
        places = (
            np.concatenate([np.tile(worker, len(rows)), everyone, everyone]),
            np.concatenate(
                [
                    rows.ravel(),
                    self._cover_rows + everyone,
                    np.full(workers, self._cover_rows + workers),
                ]
            ),
        )
        covered = sacks.cover[:, job, sacks.chosen[used]].ravel()
        columns = sparse.csr_array(
            (np.append(covered, np.repeat([-1, -HIRES_WEIGHT], workers)), places)
        )
        cost = np.bincount(worker, sacks.cost[used], workers) / self._unit
        useful = np.flatnonzero(cost - columns @ self.program.duals < NEGATIVE)
        self.program.add(cost[useful], columns[useful])
        pairs = sparse.csr_array(
            (np.ones(len(used)), (worker, used)), (workers, len(self.worker))
        )
        self.pairs = sparse.vstack([self.pairs, pairs[useful]], "csr")
