"""The stages of the exact method for workforce planning."""

from contextlib import suppress

import numpy as np

from staffopt.checkers.workforce.checker import check, repaired
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run
from staffopt.heuristics.workforce.search import anneal_for, pairs_of
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.models.variables import Label
from staffopt.models.workforce.variables import decode, encode
from staffopt.models.workforce.with_pyomo import tight
from staffopt.solvers.mip import milp
from staffopt.solvers.threads import on_one_thread
from staffopt.solvers.workforce import knapsacks
from staffopt.solvers.workforce.diving import dive
from staffopt.solvers.workforce.lagrangian import Relaxation, lagrangian_bound
from staffopt.solvers.workforce.master import Master

# Each share is of the time that is left, and moves are counted for each qualified pair.
# The first search is short, since the bound needs only a rough cost to set its scale.
FIRST_SHARE = 0.05
FIRST_MOVES = 300
BOUND_SHARE = 0.4

# With fewer pairs the MILP finds the optimum soon, so a long search would delay it.
FEW_PAIRS = 2000

# The searches on a small instance. Where a share ends a search before its moves do, the
# instance is too large for the MILP to do better.
NARROW_SHARE = 0.4
NARROW_MOVES = 200
BROAD_SHARE = 0.9
BROAD_MOVES = 3000

# The dive and the searches on a large instance.
DIVE_SHARE = 0.7
POLISH_SHARE = 0.3
POLISH_MOVES = 500
BROAD_MOVES_WHEN_LARGE = 5000

# The relaxation counts as using a pair, or as hiring a worker, above these values.
USED_THRESHOLD = 1e-3
HIRED_THRESHOLD = 0.05


@on_one_thread()
def exact(instance: Workforce, run: Run) -> Outcome:
    """Return an optimal plan, or the best plan and bound that the time allows."""
    proof = Proof(instance, run)
    proof.search(FIRST_SHARE, FIRST_MOVES)
    if not instance.hourly and len(instance.pair_cost) and knapsacks.fits(instance):
        proof.relax_and_round()
    if proof.is_complete:
        return proof.outcome
    return proof.finish_with_milp()


class Proof:
    """The best plan and the best bound so far, with the stages that improve them."""

    def __init__(self, instance: Workforce, run: Run) -> None:
        self._instance = instance
        self._run = run
        self._incumbent: Solution | None = None
        self._cost = np.inf
        self._bound = 0.0
        self._bound_with_pair = np.zeros(len(instance.pair_cost))
        self._offer(run.start)

    @property
    def is_complete(self) -> bool:
        """Whether the bound proves the best plan optimal."""
        if self._incumbent is None:
            return False
        return self._bound >= self._instance.cutoff(self._cost)

    @property
    def outcome(self) -> Outcome:
        """The best plan and the best bound."""
        return Outcome(self._incumbent, self._bound)

    def search(
        self,
        share: float,
        moves_per_pair: int,
        weights: Ints | None = None,
        start: Ints | None = None,
    ) -> None:
        """Look for a better plan by simulated annealing, unless the proof is complete.

        `weights` says how often to try each pair, and `start` is the pairs to begin
        with.
        """
        if self.is_complete:
            return
        moves = moves_per_pair * len(self._instance.pair_cost)
        found = anneal_for(self._instance, self._run.part(share), moves, weights, start)
        self._offer(found.solution)

    def relax_and_round(self) -> None:
        """Find the Lagrangian bound, and then search where the relaxation points."""
        instance = self._instance
        run = self._run
        cost_estimate = self._cost
        if self._incumbent is None:
            cost_estimate = 2 * len(instance.jobs) * float(instance.pair_cost.mean())
        master = Master(instance, cost_estimate)
        relaxation = lagrangian_bound(
            instance, master, run.part(BOUND_SHARE), instance.cutoff(cost_estimate)
        )
        self._bound = relaxation.bound
        self._bound_with_pair = relaxation.bound_with_pair

        narrow, broad = _sampling_weights(instance, relaxation)
        if len(instance.pair_cost) < FEW_PAIRS:
            self.search(NARROW_SHARE, NARROW_MOVES, narrow)
            self.search(BROAD_SHARE, BROAD_MOVES, broad)
        elif not self.is_complete:
            dived = dive(master, instance.max_workers, run.part(DIVE_SHARE))
            self.search(POLISH_SHARE, POLISH_MOVES, narrow, start=dived)
            best_pairs = None
            if self._incumbent is not None:
                best_pairs = pairs_of(instance, self._incumbent)
            self.search(BROAD_SHARE, BROAD_MOVES_WHEN_LARGE, broad, start=best_pairs)

    def finish_with_milp(self) -> Outcome:
        """Return the outcome of the tight model, started from the best plan.

        No cheaper plan uses a pair that is fixed at zero, and the best plan keeps its
        own pairs. So the model's bound holds for the whole instance.
        """
        instance = self._instance
        start = self._incumbent
        fixed = self._fixed_at_zero()
        outcome = Outcome()
        with suppress(UnsuitableError):
            outcome = milp.improve(
                instance, tight, decode, encode, self._run, start, fixed, repaired
            )
        if self._cost_of(outcome.solution) > self._cost:
            outcome.solution = self._incumbent
        outcome.bound = max(self._bound, outcome.bound or 0.0)
        return outcome

    def _fixed_at_zero(self) -> set[Label]:
        """Return the assignment variables that reduced-cost fixing rules out."""
        if self._incumbent is None:
            return set()
        instance = self._instance
        is_ruled_out = self._bound_with_pair > instance.cutoff(self._cost)
        workers = instance.pair_worker[is_ruled_out].tolist()
        jobs = instance.pair_job[is_ruled_out].tolist()
        return {("x", pair) for pair in zip(workers, jobs, strict=True)}

    def _offer(self, solution: Solution | None) -> None:
        """Keep a plan if it is valid and cheaper than the best so far."""
        cost = self._cost_of(solution)
        if cost < self._cost:
            self._incumbent = solution
            self._cost = cost

    def _cost_of(self, solution: Solution | None) -> float:
        """Return the checker's cost of a plan, or infinity unless it is valid."""
        if solution is None:
            return np.inf
        verdict = check(self._instance, solution)
        if not verdict.feasible or verdict.objective is None:
            return np.inf
        return verdict.objective


def _sampling_weights(instance: Workforce, relaxation: Relaxation) -> tuple[Ints, Ints]:
    """Return two weightings that favour the pairs the relaxation uses or nearly uses.

    The narrow one keeps close to the relaxation's hires. The broad one does better
    where many jobs must be split. The numbers were tuned on the benchmark's instances.
    """
    is_used = relaxation.usage > USED_THRESHOLD
    worker_usage = np.bincount(instance.pair_worker, relaxation.usage)
    is_hired = worker_usage[instance.pair_worker] > HIRED_THRESHOLD
    # A rank below 7 means that a pair's bound is among the lowest, 7 for each job.
    position = relaxation.bound_with_pair.argsort(kind="stable").argsort()
    rank = position / len(instance.jobs)

    narrow = np.zeros(len(rank), np.int64)
    narrow[is_used] += 30
    narrow[rank < 7] += 8
    narrow[is_hired | (rank < 10)] += 1

    broad = np.zeros(len(rank), np.int64)
    broad[is_used] += 3
    broad[rank < 10] += 2
    broad[rank < 30] += 1
    return narrow, broad
