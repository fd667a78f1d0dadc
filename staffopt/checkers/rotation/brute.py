"""Brute force for job rotation."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from staffopt.checkers.enumeration import MAX_DEPTH, require_few
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation

IDLE = -1

# Each worker's post, or IDLE.
Roster = tuple[int, ...]
# The number of idle workers, the penalty and the roster. The least is optimal.
ScoredRoster = tuple[int, Fraction, Roster]


def brute(instance: Rotation, run: Run) -> Outcome:
    """Return an optimal roster, found by trying every one."""
    _, _, roster = min(all_rosters(instance, run))
    solution = instance.solution_of(np.array(roster, dtype=np.int64))
    return Outcome(solution, complete=True)


def all_rosters(instance: Rotation, run: Run) -> Iterator[ScoredRoster]:
    """Return an iterator over all valid rosters, each with its two objectives."""
    penalties_of: list[list[tuple[int, Fraction]]] = [[] for _ in instance.workers]
    posts = instance.pair_post.tolist()
    pairs = zip(instance.pair_worker, posts, instance.exact_penalties, strict=True)
    for worker, post, penalty in pairs:
        penalties_of[worker].append((post, penalty))
    cases = math.prod(len(options) + 1 for options in penalties_of[:MAX_DEPTH])
    require_few(cases, depth=len(penalties_of))

    def completions(roster: Roster, total: Fraction) -> Iterator[ScoredRoster]:
        run.checkpoint()
        worker = len(roster)
        if worker == len(penalties_of):
            yield roster.count(IDLE), total, roster
            return
        for post, penalty in penalties_of[worker]:
            if roster.count(post) < instance.post_count[post]:
                yield from completions((*roster, post), total + penalty)
        yield from completions((*roster, IDLE), total)

    return completions((), Fraction(0))
