"""The checker of team building."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation, repeats
from staffopt.core.errors import listed
from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams


def check(instance: Teams, solution: Solution) -> Verdict:
    """Return the rules that a set of teams breaks, and the number of teams."""
    teams = np.column_stack([solution.column(member) for member in "abc"])
    allowed = listed_as_compatible(instance)
    listed_size = 3 if instance.has_triples else 2

    violations = []
    for team in teams.tolist():
        team.sort(key=lambda person: instance.group[person])
        if instance.group[team].tolist() != [0, 1, 2]:
            message = f"{_names(instance, team)} are not one from each group"
            violations.append(Violation("one_from_each", message))
            continue
        for members in combinations(team, listed_size):
            if members not in allowed:
                message = f"{_names(instance, members)} are not listed as compatible"
                violations.append(Violation("compatible", message))
    for name, count in repeats(teams.ravel(), instance.people):
        violations.append(Violation("one_team", f"{name} has {count} places in teams"))
    return Verdict(float(len(teams)), tuple(violations))


def listed_as_compatible(instance: Teams) -> set[tuple[int, ...]]:
    """Return the triples, or else the pairs, that the instance lists as compatible."""
    rows = instance.triangles if instance.has_triples else instance.pairs
    return set(map(tuple, rows.tolist()))


def _names(instance: Teams, people: Iterable[int]) -> str:
    return listed(instance.people[person] for person in people)
