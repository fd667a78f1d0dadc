"""Schiff's two-stage ants (section 3), and his older ants as we reconstruct them.

The paper calls the three groups boys, girls and pets. An ant first matches boys with
girls, and then these couples with pets. The older ants choose entire triangles, by one
three-dimensional array of pheromone. Line numbers refer to the paper's pseudocode.
"""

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
BOY, GIRL, PET = range(3)  # the columns of a triangle


class Colony(Parameters, frozen=True):
    """The parameters of the ant colony."""

    ants: Count = 30  # the paper's lm
    r: Fraction = 0.998  # the share of pheromone that an update keeps
    tmax: Positive = 1.0  # the first pheromone, for which the paper gives no value


class Trail(NamedTuple):
    """An array of pheromone, with the entries of it that one ant used."""

    pheromone: Floats
    used: Ints


class AntSolution(NamedTuple):
    """What one ant has built."""

    teams: Ints  # indices of triangles
    trails: list[Trail]


class Graph(NamedTuple):
    """The paper's two-dimensional arrays, with entries only for compatible people."""

    people: int
    couples: Ints  # Mbg: the compatible pairs of a boy and a girl
    tbg: Floats  # the pheromone on each couple
    triangles: Ints
    first: Ints  # Couple c is in the triangles first[c] to end[c] - 1.
    end: Ints
    boy_pet: Ints  # each triangle's entry in tbgp
    tbgp: Floats  # the pheromone on each pair of a boy and a pet


def aco(instance: Teams, run: Run, parameters: Colony) -> Outcome:
    """Form teams with the two-stage ants."""
    graph = _graph_of(instance, parameters.tmax)

    def ant() -> AntSolution:
        # The first stage is lines 7 to 30.
        matched = roulette_matching(graph.couples, graph.tbg, graph.people, run.rng)
        teams = add_pets(graph, matched, run.rng)
        trails = [Trail(graph.tbg, matched), Trail(graph.tbgp, graph.boy_pet[teams])]
        return AntSolution(teams, trails)

    return _run_colony(instance, run, parameters, ant)


def aco_3d(instance: Teams, run: Run, parameters: Colony) -> Outcome:
    """Form teams with the older ants, whose pheromone lies on triangles."""
    triangles = instance.triangles.copy()
    pheromone = np.full(len(triangles), parameters.tmax)

    def ant() -> AntSolution:
        teams = roulette_matching(triangles, pheromone, len(instance.people), run.rng)
        return AntSolution(teams, [Trail(pheromone, teams)])

    return _run_colony(instance, run, parameters, ant)


def _graph_of(instance: Teams, tmax: float) -> Graph:
    people = len(instance.people)
    triangles = instance.triangles.copy()
    couples = instance.pairs_between(BOY, GIRL)

    # A key is one number for a pair of people. Triangles are sorted by their couples.
    couple_keys = couples[:, BOY] * people + couples[:, GIRL]
    triangle_keys = triangles[:, BOY] * people + triangles[:, GIRL]
    boy_pet_keys = triangles[:, BOY] * people + triangles[:, PET]
    distinct_keys, boy_pet = np.unique(boy_pet_keys, return_inverse=True)
    return Graph(
        people=people,
        couples=couples,
        tbg=np.full(len(couples), tmax),
        triangles=triangles,
        first=np.searchsorted(triangle_keys, couple_keys),
        end=np.searchsorted(triangle_keys, couple_keys, "right"),
        boy_pet=boy_pet,
        tbgp=np.full(len(distinct_keys), tmax),
    )


def _run_colony(
    instance: Teams, run: Run, colony: Colony, ant: Callable[[], AntSolution]
) -> Outcome:
    """Send out the ants cycle after cycle, and return the most teams that any found."""
    cycles = CYCLES if run.iterations is None else run.iterations
    best = np.zeros(0, np.int64)
    details = {"iterations": 0, "iterations_to_best": 1}
    for cycle in range(1, cycles + 1):
        # Lines 62 to 66: find the cycle's best solution, and the best of all cycles.
        solutions = (ant() for _ in range(colony.ants) if not run.expired)
        cycle_best = max(
            solutions,
            key=lambda solution: len(solution.teams),
            default=AntSolution(best, []),
        )
        if len(cycle_best.teams) > len(best):
            best = cycle_best.teams
            details["iterations_to_best"] = cycle
            run.record(len(best))
        if run.expired:
            break
        _update_pheromone(cycle_best, len(best), colony.r)
        details["iterations"] = cycle
    return Outcome(instance.solution_of(instance.triangles[best]), details=details)


def _update_pheromone(cycle_best: AntSolution, most_teams: int, r: float) -> None:
    """Reinforce the trails of a cycle's best ant (lines 67 to 69)."""
    if not len(cycle_best.teams):
        return
    dt = most_teams / len(cycle_best.teams)  # The paper's formula reduces to ldg / ldb.
    for pheromone, used in cycle_best.trails:
        pheromone[used] = r * pheromone[used] + dt


@allocating_kernel
def roulette_matching(
    members: Ints, pheromone: Floats, people: int, rng: np.random.Generator
) -> Ints:
    """Draw disjoint rows of `members` until none is left, and return their indices.

    Each draw is in proportion to pheromone, among the rows whose people are all free.
    Sorting by exponential waiting times gives the same distribution as spinning a
    roulette wheel again after each draw.
    """
    waiting_time = np.empty(len(members))
    for row in range(len(members)):
        waiting_time[row] = -np.log(1 - rng.random()) / pheromone[row]
    rows = np.argsort(waiting_time)

    is_free = np.ones(people, np.bool_)
    drawn = 0
    for row in rows:
        are_all_free = True
        for person in members[row]:
            are_all_free &= is_free[person]
        if are_all_free:
            for person in members[row]:
                is_free[person] = False
            rows[drawn] = row  # This overwrites only rows that have had their turn.
            drawn += 1
    return rows[:drawn]


@allocating_kernel
def add_pets(graph: Graph, matched: Ints, rng: np.random.Generator) -> Ints:
    """Draw pets for the matched couples, and return the triangles (lines 31 to 61)."""
    candidates = np.array(
        [
            triangle
            for couple in matched
            for triangle in range(graph.first[couple], graph.end[couple])
        ]
    )
    pheromone = graph.tbgp[graph.boy_pet[candidates]]
    drawn = roulette_matching(graph.triangles[candidates], pheromone, graph.people, rng)
    return candidates[drawn]
