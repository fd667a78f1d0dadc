"""Try every packing of teams."""

import math
from itertools import product

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.teams import Teams

Team = tuple[int, ...]


def brute(instance: Teams, run: Run) -> Outcome:
    leaders, seconds, thirds = (
        np.flatnonzero(instance.group == group).tolist() for group in range(3)
    )
    require_few(len(leaders) * len(seconds) * len(thirds), depth=len(leaders))
    # Found afresh, so that a fault in the instance's own listing of triangles would show.
    allowed = set(
        map(
            tuple,
            (instance.triangles if instance.has_triples else instance.pairs).tolist(),
        )
    )
    options = [
        [
            (a, b, c)
            for b, c in product(seconds, thirds)
            if (a, b, c) in allowed or {(a, b), (a, c), (b, c)} <= allowed
        ]
        for a in leaders
    ]
    orders = math.factorial(len(leaders)) * math.factorial(len(seconds) + len(thirds))
    require_few(min(math.prod(len(teams) + 1 for teams in options), orders) / 10)

    def largest(leader: int, busy: frozenset[int]) -> list[Team]:
        run.checkpoint()
        if leader == len(options):
            return []
        led = (
            [team, *largest(leader + 1, busy.union(team))]
            for team in options[leader]
            if busy.isdisjoint(team)
        )
        return max([*led, largest(leader + 1, busy)], key=len)

    teams = np.array(largest(0, frozenset()), dtype=np.int64).reshape(-1, 3)
    return Outcome(instance.solution_of(teams), complete=True)
