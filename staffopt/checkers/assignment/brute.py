"""Brute force for the assignment problem."""

import math
from collections.abc import Iterator

from staffopt.checkers.enumeration import MAX_DEPTH, require_few
from staffopt.core.run import Run
from staffopt.instances.assignment import Assignment
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution

# For each post that is taken: its worker, and the cost of that pair.
Taken = dict[int, tuple[int, float]]

# So many pairs are already far too many, and counting on would only take time.
MAX_COUNTED_PAIRS = 50


def brute(instance: Assignment, run: Run) -> Outcome:
    """Return an optimal assignment, found by trying every one."""
    costs_of = _costs_by_worker(instance)
    require_few(_case_count(instance, costs_of), depth=len(costs_of))

    def completions(worker: int, taken: Taken) -> Iterator[Taken]:
        """Yield each way to make the missing pairs from this worker and later ones."""
        run.checkpoint()
        missing_pairs = instance.count - len(taken)
        workers_left = len(costs_of) - worker
        if missing_pairs == 0:
            yield taken
        elif workers_left >= missing_pairs:
            for post, cost in costs_of[worker]:
                if post not in taken:
                    yield from completions(worker + 1, taken | {post: (worker, cost)})
            yield from completions(worker + 1, taken)

    best = min(completions(0, {}), key=_total_cost, default=None)
    if best is None:
        return Outcome(complete=True)
    workers = [worker for worker, _ in best.values()]
    return Outcome(Solution(instance, worker=workers, post=list(best)), complete=True)


def _costs_by_worker(instance: Assignment) -> list[list[tuple[int, float]]]:
    """Return each worker's allowed posts, each with the cost that is minimised."""
    costs = -instance.pair_cost if instance.maximise else instance.pair_cost
    costs_of: list[list[tuple[int, float]]] = [[] for _ in instance.workers]
    pairs = zip(instance.pair_worker, instance.pair_post, costs.tolist(), strict=True)
    for worker, post, cost in pairs:
        costs_of[worker].append((int(post), cost))
    return costs_of


def _case_count(instance: Assignment, costs_of: list[list[tuple[int, float]]]) -> int:
    """Return the lesser of two estimates of the number of assignments."""
    pairs = min(instance.count, MAX_COUNTED_PAIRS)
    worker_sets = math.comb(len(instance.workers), pairs)
    post_orders = math.perm(len(instance.posts), pairs)
    choices = math.prod(len(posts) + 1 for posts in costs_of[:MAX_DEPTH])
    return min(worker_sets * post_orders, choices)


def _total_cost(taken: Taken) -> float:
    return math.fsum(cost for _, cost in taken.values())
