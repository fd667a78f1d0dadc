"""Schiff's two-stage ants (section 3), and a reconstruction of the older ants on one 3-D array."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import allocating_kernel
from staffopt.core.parameters import Count, Fraction, Parameters, Positive
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.teams import Teams

CYCLES = 100
# An ant's triangles, and each pheromone array with the entries that the ant used
Tour = tuple[Ints, list[tuple[Floats, Ints]]]


class Colony(Parameters, frozen=True):
    ants: Count = 30  # lm
    r: Fraction = 0.998
    tmax: Positive = 1.0  # the paper gives no value


class Arrays(NamedTuple):
    """The paper's 2-D arrays, holding only their ones."""

    people: int
    couples: Ints  # Mbg: compatible pairs of the first two groups
    tbg: Floats
    triangles: Ints
    first: Ints  # couple e can become triangles[first[e]:last[e]]
    last: Ints
    boy_pet: Ints  # each triangle's entry in tbgp
    tbgp: Floats


def aco(instance: Teams, run: Run, parameters: Colony) -> Outcome:
    people, triangles, couples = (
        len(instance.people),
        instance.triangles.copy(),
        instance.pairs_between(0, 1),
    )
    bases, wanted = (
        triangles[:, 0] * people + triangles[:, 1],
        couples[:, 0] * people + couples[:, 1],
    )
    edges, boy_pet = np.unique(
        triangles[:, 0] * people + triangles[:, 2], return_inverse=True
    )
    tbg, tbgp = (
        np.full(len(couples), parameters.tmax),
        np.full(len(edges), parameters.tmax),
    )
    first, last = (
        np.searchsorted(bases, wanted),
        np.searchsorted(bases, wanted, "right"),
    )
    arrays = Arrays(people, couples, tbg, triangles, first, last, boy_pet, tbgp)

    def ant() -> Tour:
        matched = roulette_matching(couples, tbg, people, run.rng)  # lines 7 to 30
        teams = add_pets(arrays, matched, run.rng)
        return teams, [(tbg, matched), (tbgp, boy_pet[teams])]

    return _colony(instance, run, parameters, ant)


def aco_3d(instance: Teams, run: Run, parameters: Colony) -> Outcome:
    triangles, pheromone = (
        instance.triangles.copy(),
        np.full(len(instance.triangles), parameters.tmax),
    )

    def ant() -> Tour:
        teams = roulette_matching(triangles, pheromone, len(instance.people), run.rng)
        return teams, [(pheromone, teams)]

    return _colony(instance, run, parameters, ant)


def _colony(
    instance: Teams, run: Run, colony: Colony, ant: Callable[[], Tour]
) -> Outcome:
    best, details = np.zeros(0, np.int64), {"iterations": 0, "iterations_to_best": 1}
    for cycle in range(1, (CYCLES if run.iterations is None else run.iterations) + 1):
        tours = (ant() for _ in range(colony.ants) if not run.expired)
        teams, trails = max(
            tours, key=lambda tour: len(tour[0]), default=(best, [])
        )  # lines 62 to 65
        if len(teams) > len(best):  # line 66
            best, details["iterations_to_best"] = teams, cycle
            run.record(len(best))
        if run.expired:
            break
        if len(teams):
            for pheromone, used in trails:  # lines 67 to 69; dt reduces to ldg / ldb
                pheromone[used] = colony.r * pheromone[used] + len(best) / len(teams)
        details["iterations"] = cycle
    return Outcome(instance.solution_of(instance.triangles[best]), details=details)


@allocating_kernel
def roulette_matching(
    members: Ints, pheromone: Floats, people: int, rng: np.random.Generator
) -> Ints:
    """Draw rows in proportion to their pheromone, each among those whose people are still allowed.

    Sorting by exponential waiting times gives the same law as spinning the wheel again after each draw.
    """
    waiting = np.empty(len(members))
    for row in range(len(members)):
        waiting[row] = -np.log(1 - rng.random()) / pheromone[row]
    order, allowed, count = np.argsort(waiting), np.ones(people, np.bool_), 0
    for row in order:
        free = True
        for person in members[row]:
            free &= allowed[person]
        if free:
            for person in members[row]:
                allowed[person] = False
            order[count], count = row, count + 1
    return order[:count]


@allocating_kernel
def add_pets(arrays: Arrays, matched: Ints, rng: np.random.Generator) -> Ints:
    """Lines 31 to 61: list the pets that suit each matched couple, and match those the same way."""
    suitable = np.array(
        [
            t
            for couple in matched
            for t in range(arrays.first[couple], arrays.last[couple])
        ]
    )
    pheromone = arrays.tbgp[arrays.boy_pet[suitable]]
    return suitable[
        roulette_matching(arrays.triangles[suitable], pheromone, arrays.people, rng)
    ]
