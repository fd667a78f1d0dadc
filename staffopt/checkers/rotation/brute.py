"""Try every roster."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation

IDLE = -1


def brute(instance: Rotation, run: Run) -> Outcome:
    _, _, roster = min(all_rosters(instance, run))
    return Outcome(
        instance.solution_of(np.array(roster, dtype=np.int64)), complete=True
    )


def all_rosters(
    instance: Rotation, run: Run
) -> Iterator[tuple[int, Fraction, tuple[int, ...]]]:
    """Each as (workers left idle, penalty, each worker's post)."""
    options: list[list[tuple[int, Fraction]]] = [[] for _ in instance.workers]
    for i, k, penalty in zip(
        instance.pair_worker,
        instance.pair_post.tolist(),
        instance.exact_penalties,
        strict=True,
    ):
        options[i].append((k, penalty))
    require_few(
        math.prod(len(posts) + 1 for posts in options[:100]), depth=len(options)
    )

    def completions(
        roster: tuple[int, ...], penalty: Fraction
    ) -> Iterator[tuple[int, Fraction, tuple[int, ...]]]:
        run.checkpoint()
        if len(roster) == len(options):
            yield roster.count(IDLE), penalty, roster
            return
        for k, more in options[len(roster)]:
            if roster.count(k) < instance.post_count[k]:
                yield from completions((*roster, k), penalty + more)
        yield from completions((*roster, IDLE), penalty)

    return completions((), Fraction(0))
