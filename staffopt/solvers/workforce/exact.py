"""Workforce planning to a proof: a search, a Lagrangian bound that guides further searches, then the tight model."""

from contextlib import suppress

import numpy as np

from staffopt.checkers.workforce.checker import check
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run
from staffopt.heuristics.workforce.search import anneal_for
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.models.workforce.variables import decode, encode
from staffopt.models.workforce.with_pyomo import tight
from staffopt.solvers import milp
from staffopt.solvers.workforce import knapsacks, lagrangian


def exact(instance: Workforce, run: Run) -> Outcome:
    pairs = len(instance.pair_cost)

    def cost(solution: Solution | None) -> float:
        verdict = None if solution is None else check(instance, solution)
        return verdict.objective or 0.0 if verdict and verdict.feasible else np.inf

    def is_proved() -> bool:
        return best is not None and bound >= instance.cutoff(cost(best))

    best, bound = anneal_for(instance, run.part(0.05), 300 * pairs).solution, 0.0
    with_pair = np.zeros(pairs)
    if not instance.hourly and pairs and knapsacks.fits(instance):
        guess = cost(best) if best is not None else 2 * len(instance.jobs) * float(instance.pair_cost.mean())
        bound, popularity, with_pair = lagrangian.lagrangian_bound(instance, run.part(0.4), guess)
        stages = (0.4, 0.9), (200, 3000) if pairs < 2000 else (5000, 5000), _tickets(instance, popularity, with_pair)
        for share, moves, tickets in zip(*stages, strict=True):
            if not is_proved():
                best = min(best, anneal_for(instance, run.part(share), moves * pairs, tickets).solution, key=cost)
    if is_proved():
        return Outcome(best, bound)
    # No cheaper plan uses these pairs. The best plan keeps its own, so the model's bound is one for the instance.
    hopeless = with_pair > instance.cutoff(cost(best)) if best is not None else np.zeros(pairs, dtype=bool)
    unused = set(zip(instance.pair_worker[hopeless].tolist(), instance.pair_job[hopeless].tolist(), strict=True))
    outcome = Outcome(best)
    with suppress(UnsuitableError):
        outcome = milp.improve(instance, tight, decode, encode, run, best, {("x", pair) for pair in unused})
    outcome.solution = min(outcome.solution, best, key=cost)
    outcome.bound = max(bound, outcome.bound or 0.0)
    return outcome


def _tickets(instance: Workforce, popularity: Floats, with_pair: Floats) -> tuple[Ints, Ints]:
    """Two ways to favour the pairs that the relaxation uses or nearly does.

    The narrow one keeps close to its hires. The broad one does better where many jobs must be split.
    """
    used, rank = popularity > 1e-3, with_pair.argsort(kind="stable").argsort() / len(instance.jobs)
    hired = np.bincount(instance.pair_worker, popularity)[instance.pair_worker] > 0.05
    return 30 * used + 8 * (rank < 7) + (hired | (rank < 10)), 3 * used + 2 * (rank < 10) + (rank < 30)
