"""Workforce planning to a proof: a search, a Lagrangian bound that leads to better plans, then the tight model."""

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
from staffopt.models.workforce.variables import decode, encode
from staffopt.models.workforce.with_pyomo import tight
from staffopt.solvers.mip import milp
from staffopt.solvers.threads import on_one_thread
from staffopt.solvers.workforce import knapsacks
from staffopt.solvers.workforce.diving import dive
from staffopt.solvers.workforce.lagrangian import Bound, lagrangian_bound
from staffopt.solvers.workforce.master import Master

# Each share is of the time that is left, and moves are counted for each qualified pair.
FIRST_SHARE, FIRST_MOVES = (
    0.05,
    300,
)  # the bound needs only a rough cost to set its scale
BOUND_SHARE, DIVE_SHARE, POLISH_SHARE = 0.4, 0.7, 0.3
NARROW_SHARE, BROAD_SHARE = (
    0.4,
    0.9,
)  # where these bind, the instance is too large for the model to do better
FEW_PAIRS = 2000  # below this the model finds the optimum soon, so a long search would only delay it
NARROW_MOVES, BROAD_MOVES, POLISH_MOVES, MOVES_WHEN_LARGE = 200, 3000, 500, 5000
USED, HIRED = (
    1e-3,
    0.05,
)  # how much of a pair, and of a worker, the relaxation must take for it to count


@on_one_thread()
def exact(instance: Workforce, run: Run) -> Outcome:
    proof = Proof(instance, run)
    proof.search(FIRST_SHARE, FIRST_MOVES)
    if not instance.hourly and len(instance.pair_cost) and knapsacks.fits(instance):
        proof.relax_and_round()
    return proof.outcome if proof.is_complete else proof.finish_with_model()


class Proof:
    """The best plan and the best bound so far."""

    def __init__(self, instance: Workforce, run: Run) -> None:
        self._instance, self._run = instance, run
        self._best: Solution | None = None
        self._cost, self._bound = np.inf, 0.0
        self._bound_with_pair = np.zeros(len(instance.pair_cost))
        self._offer(run.start)

    @property
    def is_complete(self) -> bool:
        return self._best is not None and self._bound >= self._instance.cutoff(
            self._cost
        )

    @property
    def outcome(self) -> Outcome:
        return Outcome(self._best, self._bound)

    def search(
        self,
        share: float,
        moves: int,
        weights: Ints | None = None,
        start: Ints | None = None,
    ) -> None:
        if not self.is_complete:
            total = moves * len(self._instance.pair_cost)
            self._offer(
                anneal_for(
                    self._instance, self._run.part(share), total, weights, start
                ).solution
            )

    def relax_and_round(self) -> None:
        instance, run = self._instance, self._run
        upper = (
            2 * len(instance.jobs) * float(instance.pair_cost.mean())
            if self._best is None
            else self._cost
        )
        master = Master(instance, upper)
        relaxation = lagrangian_bound(
            instance, master, run.part(BOUND_SHARE), instance.cutoff(upper)
        )
        self._bound, self._bound_with_pair = relaxation.value, relaxation.with_pair
        narrow, broad = _sampling_weights(instance, relaxation)
        if len(instance.pair_cost) < FEW_PAIRS:
            self.search(NARROW_SHARE, NARROW_MOVES, narrow)
            self.search(BROAD_SHARE, BROAD_MOVES, broad)
        elif not self.is_complete:
            self.search(
                POLISH_SHARE,
                POLISH_MOVES,
                narrow,
                dive(master, instance.max_workers, run.part(DIVE_SHARE)),
            )
            best = None if self._best is None else pairs_of(instance, self._best)
            self.search(BROAD_SHARE, MOVES_WHEN_LARGE, broad, best)

    def finish_with_model(self) -> Outcome:
        """No cheaper plan uses a hopeless pair. The best plan keeps its own, so the model's bound is the instance's."""
        instance, outcome = self._instance, Outcome()
        hopeless = self._bound_with_pair > (
            np.inf if self._best is None else instance.cutoff(self._cost)
        )
        pairs = zip(
            instance.pair_worker[hopeless].tolist(),
            instance.pair_job[hopeless].tolist(),
            strict=True,
        )
        with suppress(UnsuitableError):
            fixed = {("x", pair) for pair in pairs}
            outcome = milp.improve(
                instance, tight, decode, encode, self._run, self._best, fixed, repaired
            )
        if self._cost_of(outcome.solution) > self._cost:
            outcome.solution = self._best
        outcome.bound = max(self._bound, outcome.bound or 0.0)
        return outcome

    def _offer(self, solution: Solution | None) -> None:
        if (cost := self._cost_of(solution)) < self._cost:
            self._best, self._cost = solution, cost

    def _cost_of(self, solution: Solution | None) -> float:
        if solution is None:
            return np.inf
        verdict = check(self._instance, solution)
        return (
            verdict.objective
            if verdict.feasible and verdict.objective is not None
            else np.inf
        )


def _sampling_weights(instance: Workforce, relaxation: Bound) -> tuple[Ints, Ints]:
    """Two ways to favour the pairs that the relaxation uses or nearly does, tuned on the benchmark's instances.

    The narrow one keeps close to its hires. The broad one does better where many jobs must be split.
    """
    used = relaxation.popularity > USED
    hired = (
        np.bincount(instance.pair_worker, relaxation.popularity)[instance.pair_worker]
        > HIRED
    )
    rank = relaxation.with_pair.argsort(kind="stable").argsort() / len(
        instance.jobs
    )  # 7: among the best 7 a job
    narrow = 30 * used + 8 * (rank < 7) + (hired | (rank < 10))
    broad = 3 * used + 2 * (rank < 10) + (rank < 30)
    return narrow, broad
