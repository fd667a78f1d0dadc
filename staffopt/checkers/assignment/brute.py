"""Try every assignment."""

import math
from collections.abc import Iterator

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.assignment import Assignment
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution


def brute(instance: Assignment, run: Run) -> Outcome:
    options: list[list[tuple[int, float]]] = [[] for _ in instance.workers]
    for i, j, cost in zip(
        instance.pair_worker,
        instance.pair_post,
        instance.pair_cost.tolist(),
        strict=True,
    ):
        options[i].append((int(j), -cost if instance.maximise else cost))
    count = instance.count
    by_posts = math.comb(len(options), min(count, 50)) * math.perm(
        len(instance.posts), min(count, 50)
    )
    require_few(
        min(by_posts, math.prod(len(row) + 1 for row in options[:100])),
        depth=len(options),
    )

    def completions(
        i: int, taken: dict[int, tuple[int, float]]
    ) -> Iterator[dict[int, tuple[int, float]]]:
        run.checkpoint()
        if len(taken) == count:
            yield taken
        elif len(options) - i >= count - len(taken):
            for j, cost in options[i]:
                if j not in taken:
                    yield from completions(i + 1, taken | {j: (i, cost)})
            yield from completions(i + 1, taken)

    best = min(
        completions(0, {}),
        key=lambda taken: math.fsum(c for _, c in taken.values()),
        default=None,
    )
    if best is None:
        return Outcome(complete=True)
    return Outcome(
        Solution(instance, worker=[i for i, _ in best.values()], post=list(best)),
        complete=True,
    )
