"""The restricted master problem: the cheapest mix of the bundles found so far."""

import numpy as np
from scipy import sparse

from staffopt.instances.schema import Floats, Ints
from staffopt.instances.workforce import Workforce
from staffopt.solvers.smoothed_lp import SmoothProgram
from staffopt.solvers.workforce.knapsacks import (
    COVER_ROWS_PER_JOB,
    NOT_CHOSEN,
    knapsacks_of,
)
from staffopt.solvers.workforce.pricing import solve_knapsacks

# The parameters of `SmoothProgram.step`, in units of a job's mean cost. Short dual
# steps keep the first prices tame, and long ones end the work sooner.
FIRST_DUAL_STEP = 0.3
DUAL_STEP_GROWTH = 1.1
MAX_DUAL_STEP = 3.0
STIFFNESS = 1.0

# The row that limits the hires holds every bundle, and unscaled would dwarf the others.
HIRES_ROW_SCALE = 0.1

MAX_BUNDLES_PER_JOB = 12  # or per worker, if those are more; then some are dropped
REDUCED_COST_TOLERANCE = 1e-6
ZERO_TOLERANCE = 1e-9


class Master:
    """The master problem, which has a column for each bundle.

    Every row is of the form "at least", so upper limits are negated. First come the
    cover rows by [row, job], then a row for each worker that allows one bundle, and
    last a row that limits the hires.

    Parameters
    ----------
    instance
        An instance whose costs are per assignment.
    cost_estimate
        The cost of a known plan, or a guess. It only sets the scale of the costs.

    Attributes
    ----------
    pair_order
        The instance's pairs, sorted by worker. The master and its knapsacks number the
        pairs in this order.
    pair_worker
        The worker of each pair.
    bundle_pairs
        A 0-1 matrix by [bundle, pair].
    knapsacks
        The pricing problems.
    program
        The smoothed LP, with the bundles' values and the rows' dual values.
    """

    def __init__(self, instance: Workforce, cost_estimate: float) -> None:
        self.pair_order = np.lexsort((instance.pair_job, instance.pair_worker))
        self.pair_worker = instance.pair_worker[self.pair_order]
        self.bundle_pairs = sparse.csr_array((0, len(self.pair_order)))
        self.knapsacks = knapsacks_of(instance, self.pair_order)

        self._job_count = len(instance.jobs)
        self._worker_count = len(instance.workers)
        self._cover_row_count = COVER_ROWS_PER_JOB * self._job_count
        self._cost_unit = (cost_estimate or 1.0) / self._job_count
        self._dual_step = FIRST_DUAL_STEP

        cover_sides = np.tile(instance.job_hours > 0, COVER_ROWS_PER_JOB)
        worker_sides = -np.ones(self._worker_count)
        hires_side = -HIRES_ROW_SCALE * instance.max_workers
        sides = np.concatenate([cover_sides, worker_sides, [hires_side]])

        # Each job starts at the price of its cheapest pair, at which nobody profits.
        cheapest = np.full(self._job_count, np.inf)
        np.minimum.at(cheapest, self.knapsacks.job, self.knapsacks.cost)
        cheapest[np.isinf(cheapest)] = 0
        duals = np.zeros(len(sides))
        duals[: self._job_count] = cheapest / self._cost_unit
        self.program = SmoothProgram(sides, 0, duals)

    @property
    def uncovered(self) -> Floats:
        """What is left to cover, by [row, job]. This is a view of the rows' sides."""
        return self._by_row_and_job(self.program.sides)

    @property
    def prices(self) -> Floats:
        """The cover rows' dual values in the instance's own costs, by [row, job]."""
        prices = self._cost_unit * self._by_row_and_job(self.program.duals)
        return np.where(self.uncovered > 0, prices, 0.0)

    @property
    def infeasibility(self) -> float:
        """The most by which the current mix of bundles misses any row."""
        return float(-self.program.surplus.min())

    def pairs_of(self, bundle: int) -> Ints:
        """Return the pairs of one bundle."""
        start, end = self.bundle_pairs.indptr[bundle : bundle + 2]
        return self.bundle_pairs.indices[start:end]

    def generate_columns(self) -> None:
        """Do one round: update the prices, solve the knapsacks and add good bundles."""
        self.program.step(self._dual_step, STIFFNESS)
        self._dual_step = min(DUAL_STEP_GROWTH * self._dual_step, MAX_DUAL_STEP)
        solve_knapsacks(self.knapsacks, self.prices)

        max_bundles = MAX_BUNDLES_PER_JOB * max(self._job_count, self._worker_count)
        if len(self.program.values) > max_bundles:
            is_kept = self.program.drop_unpromising_columns()
            self.bundle_pairs = self.bundle_pairs[is_kept]
        self._add_improving_bundles()

    def fix(self, bundles: Ints) -> None:
        """Take some bundles for good, and leave the master with the residual problem.

        What the bundles cover is needed no more, and their workers get no others.
        """
        program = self.program
        knapsacks = self.knapsacks
        hired = self.pair_worker[self.bundle_pairs[bundles].indices]
        knapsacks.max_jobs[hired] = 0

        program.sides = program.sides - program.columns[bundles].sum(axis=0)
        uncovered = self.uncovered
        uncovered[uncovered <= ZERO_TOLERANCE] = 0
        has_its_hours = uncovered[0] == 0
        uncovered[:, has_its_hours] = 0

        # No bundle, old or new, gets credit for covering more than is left.
        np.minimum(knapsacks.cover, uncovered[:, :, None], out=knapsacks.cover)
        side_of_entry = program.sides.clip(min=0)[program.columns.indices]
        program.columns.data = np.minimum(program.columns.data, side_of_entry)

        worker_is_full = knapsacks.max_jobs[self.pair_worker] == 0
        is_unusable = worker_is_full | has_its_hours[knapsacks.job]
        is_kept = (self.bundle_pairs @ is_unusable) == 0
        self.bundle_pairs = self.bundle_pairs[is_kept]
        program.keep(is_kept)

    def _by_row_and_job(self, by_master_row: Floats) -> Floats:
        """Return a view of the cover rows' part of an array, by [row, job]."""
        return by_master_row[: self._cover_row_count].reshape(-1, self._job_count)

    def _add_improving_bundles(self) -> None:
        """Add each worker's best bundle if its reduced cost is negative."""
        pairs = np.flatnonzero(self.knapsacks.chosen != NOT_CHOSEN)
        workers = self.pair_worker[pairs]
        columns = self._columns_of(pairs)
        unscaled = np.bincount(workers, self.knapsacks.cost[pairs], self._worker_count)
        costs = unscaled / self._cost_unit

        reduced_costs = costs - columns @ self.program.duals
        improving = np.flatnonzero(reduced_costs < -REDUCED_COST_TOLERANCE)
        self.program.add(costs[improving], columns[improving])

        shape = (self._worker_count, len(self.pair_worker))
        incidence = sparse.csr_array((np.ones(len(pairs)), (workers, pairs)), shape)
        self.bundle_pairs = sparse.vstack(
            [self.bundle_pairs, incidence[improving]], "csr"
        )

    def _columns_of(self, pairs: Ints) -> sparse.csr_array:
        """Return the columns of the bundles that hold these pairs, by [worker, row]."""
        knapsacks = self.knapsacks
        jobs = knapsacks.job[pairs]
        cover_bundles = np.tile(self.pair_worker[pairs], COVER_ROWS_PER_JOB)
        row_offsets = np.arange(COVER_ROWS_PER_JOB)[:, None] * self._job_count
        cover_rows = (row_offsets + jobs).ravel()
        cover_entries = knapsacks.cover[:, jobs, knapsacks.chosen[pairs]].ravel()

        workers = np.arange(self._worker_count)
        worker_rows = self._cover_row_count + workers
        hires_rows = np.full_like(workers, self._cover_row_count + self._worker_count)
        ones = np.ones(self._worker_count)

        bundles = np.concatenate([cover_bundles, workers, workers])
        rows = np.concatenate([cover_rows, worker_rows, hires_rows])
        entries = np.concatenate([cover_entries, -ones, -HIRES_ROW_SCALE * ones])
        return sparse.csr_array((entries, (bundles, rows)))
