"""A bound for costs per assignment that sees how jobs pack into each worker's hours, which the LP does not.

A job is done whole, or in parts. The rows that cover it are priced out. What remains is a knapsack for each worker,
and hiring the best. Any prices give a valid bound; column generation only finds good ones.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.workforce import Workforce
from staffopt.solvers import highs
from staffopt.solvers.workforce.knapsacks import NOT_CHOSEN, Knapsacks, knapsacks_of, pack

MOST_ROUNDS = 1000
ROUNDING = 1e-13  # the bound is a difference of sums, and gives up this share of them
SMOOTHING = 0.85  # the weight of the best prices so far against the master's (Wentges, 1997)
NEARLY_CONVERGED = 0.01
CONVERGED = 1e-7


class Bound(NamedTuple):
    value: float
    popularity: Floats  # how much of each pair the relaxation uses
    with_pair: Floats  # a bound on the plans that use each pair


class Master:
    """The cheapest mix of the bundles seen so far. Its rows: three for each job, one for each worker, and the hires.

    HiGHS's return codes go unchecked: a coefficient that it drops gives worse prices, never a false bound.
    """

    def __init__(self, instance: Workforce, sacks: Knapsacks, worker: Ints, cheapest: Floats, upper: float) -> None:
        self._sacks, self._worker = sacks, worker
        self._needed = np.tile(instance.job_hours > 0, len(sacks.cover))
        self._jobs, self._workers = len(instance.jobs), len(instance.workers)
        self._unit = upper / self._jobs  # the LP's tolerances are absolute
        self._undone_cost = 2 * cheapest / self._unit + 0.25  # of a job that no bundle covers
        self._bundles: list[sparse.csc_array] = []  # [pair, bundle]
        self._solver = highs.new_solver(simplex_strategy=highs.PRIMAL)  # new columns leave the basis feasible
        low = np.concatenate([self._needed, np.zeros(self._workers + 1)], dtype=float)
        high = np.concatenate([np.full(len(self._needed), np.inf), np.ones(self._workers), [instance.max_workers]])
        highs.add_empty_rows(self._solver, low, high)
        undone = sparse.vstack([sparse.eye_array(self._jobs)] * len(sacks.cover)).tocsc()
        highs.add_columns(self._solver, self._undone_cost, undone)
        self._duals, self._values = np.zeros(len(low)), np.zeros(self._jobs)

    def solve(self, run: Run) -> tuple[float, Floats] | None:
        """Its value and its prices, or None if the LP was not finished."""
        try:
            if highs.run_solver(self._solver, run) != highs.Status.kOptimal:
                return None
        except OutOfTime:
            return None
        solution = self._solver.getSolution()
        self._duals, self._values = np.array(solution.row_dual), np.array(solution.col_value)
        prices = self._unit * self._needed * np.maximum(self._duals[: len(self._needed)], 0)
        return self._unit * self._solver.getObjectiveValue(), prices.reshape(-1, self._jobs)

    def add_packed_bundles(self) -> None:
        """Take those of the knapsacks' latest choices that would lower the value."""
        sacks, pairs = self._sacks, len(self._worker)
        used = np.flatnonzero(sacks.chosen != NOT_CHOSEN)
        job, worker = sacks.job[used], self._worker[used]
        covered = sacks.cover[:, job, sacks.chosen[used]]
        of_jobs = [sparse.coo_array((row, (job, worker)), (self._jobs, self._workers)) for row in covered]
        columns = sparse.vstack([*of_jobs, sparse.eye_array(self._workers), np.ones((1, self._workers))]).tocsc()
        cost = np.bincount(worker, sacks.cost[used], self._workers) / self._unit
        useful = np.flatnonzero(cost - columns.T @ self._duals < -CONVERGED)
        highs.add_columns(self._solver, cost[useful], columns[:, useful])
        self._bundles.append(sparse.csc_array((np.ones(len(used)), (used, worker)), (pairs, self._workers))[:, useful])

    def raise_undone_cost(self) -> bool:
        """It holds the prices in check, which saves many rounds. Double it where it binds, and say whether it did."""
        binds = (self._values[: self._jobs] > CONVERGED) & (self._undone_cost < 10 * self._jobs)
        self._undone_cost[binds] *= 2
        self._solver.changeColsCost(self._jobs, np.arange(self._jobs), self._undone_cost)
        return bool(binds.any())

    @property
    def popularity(self) -> Floats:
        mix = self._values[self._jobs :]
        return sparse.hstack(self._bundles, "csc")[:, : len(mix)] @ mix if len(mix) else np.zeros(len(self._worker))


def lagrangian_bound(instance: Workforce, run: Run, upper: float) -> Bound:
    """`upper` is a known solution's cost, or a guess. It sets the scale and plays no part in the bound."""
    order = np.lexsort((instance.pair_job, instance.pair_worker))
    sacks, worker = knapsacks_of(instance, order), instance.pair_worker[order]
    best, centre = _first_prices(instance, sacks)
    run.record(bound=best)
    master = Master(instance, sacks, worker, centre[0], upper or 1.0)
    for _ in range(MOST_ROUNDS):
        if best >= instance.cutoff(upper) or (solved := master.solve(run)) is None:
            break
        value, duals = solved
        if value - best <= NEARLY_CONVERGED * best and master.raise_undone_cost():
            continue
        if value - best <= CONVERGED * best:
            break
        prices = SMOOTHING * centre + (1 - SMOOTHING) * duals
        pack(sacks, prices)
        master.add_packed_bundles()
        if (bound := prices.sum() * (1 - ROUNDING) - _best_hires(instance, sacks).sum()) > best:
            best, centre = bound, prices
            run.record(bound=best)
    pack(sacks, centre, also_forced=True)
    hires = _best_hires(instance, sacks)
    displaced = np.maximum(sacks.profit[worker], hires.min(initial=np.inf))
    with_pair = centre.sum() * (1 - ROUNDING) - hires.sum() + displaced - sacks.forced
    return Bound(best, master.popularity[np.argsort(order)], with_pair[np.argsort(order)])


def _first_prices(instance: Workforce, sacks: Knapsacks) -> tuple[float, Floats]:
    """Each job at its cheapest worker's cost. Nobody profits at those prices, so their sum is a bound."""
    prices = np.zeros(sacks.cover.shape[:2])
    cheapest = np.full(len(instance.jobs), np.inf)
    np.minimum.at(cheapest, sacks.job, sacks.cost)
    prices[0] = np.where((instance.job_hours > 0) & np.isfinite(cheapest), cheapest, 0)
    return prices.sum() * (1 - ROUNDING), prices


def _best_hires(instance: Workforce, sacks: Knapsacks) -> Floats:
    return np.sort(sacks.profit)[::-1][: instance.max_workers]
