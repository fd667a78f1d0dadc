"""Are these valid teams, and how many are there?"""

from itertools import combinations

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation, repeats
from staffopt.core.errors import listed
from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams


def check(instance: Teams, solution: Solution) -> Verdict:
    teams = np.column_stack([solution.column(member) for member in "abc"])
    allowed = set(
        map(
            tuple,
            (instance.triangles if instance.has_triples else instance.pairs).tolist(),
        )
    )
    violations = []
    for team in teams.tolist():
        team.sort(key=lambda person: instance.group[person])
        if instance.group[team].tolist() != [0, 1, 2]:
            names = listed(instance.people[person] for person in team)
            violations.append(
                Violation("one_from_each", f"{names} are not one from each group")
            )
            continue
        for members in combinations(team, 3 if instance.has_triples else 2):
            if members not in allowed:
                names = listed(instance.people[person] for person in members)
                violations.append(
                    Violation("compatible", f"{names} are not listed as compatible")
                )
    for name, count in repeats(teams.ravel(), instance.people):
        violations.append(Violation("one_team", f"{name} has {count} places in teams"))
    return Verdict(float(len(teams)), tuple(violations))
