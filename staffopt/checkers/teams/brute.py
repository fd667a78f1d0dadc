"""Brute force for team building."""

import math
from itertools import product

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.checkers.teams.checker import listed_as_compatible
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.teams import Teams

Team = tuple[int, ...]

# Most choices of one team for each leader overlap, and so are never visited.
CHOICES_PER_CASE = 10


def brute(instance: Teams, run: Run) -> Outcome:
    """Return a largest set of disjoint teams, found by trying every such set.

    The members of the first group are called leaders here.
    """
    leaders = _members(instance, 0)
    seconds = _members(instance, 1)
    thirds = _members(instance, 2)
    require_few(len(leaders) * len(seconds) * len(thirds), depth=len(leaders))

    # The teams are found afresh, so that a fault in `instance.triangles` would show.
    allowed = listed_as_compatible(instance)

    def is_team(a: int, b: int, c: int) -> bool:
        return (a, b, c) in allowed or {(a, b), (a, c), (b, c)} <= allowed

    teams_of = [
        [team for team in product([leader], seconds, thirds) if is_team(*team)]
        for leader in leaders
    ]
    choices = math.prod(len(teams) + 1 for teams in teams_of)
    orders = math.factorial(len(leaders)) * math.factorial(len(seconds) + len(thirds))
    require_few(min(choices, orders) / CHOICES_PER_CASE)

    def largest(leader: int, busy: frozenset[int]) -> list[Team]:
        """Return the most teams that this leader and later ones can still form."""
        run.checkpoint()
        if leader == len(teams_of):
            return []
        with_leader = [
            [team, *largest(leader + 1, busy.union(team))]
            for team in teams_of[leader]
            if busy.isdisjoint(team)
        ]
        without_leader = largest(leader + 1, busy)
        return max([*with_leader, without_leader], key=len)

    teams = np.array(largest(0, frozenset()), dtype=np.int64).reshape(-1, 3)
    return Outcome(instance.solution_of(teams), complete=True)


def _members(instance: Teams, group: int) -> list[int]:
    return np.flatnonzero(instance.group == group).tolist()
