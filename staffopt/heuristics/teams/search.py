"""Our search for teams: simulated annealing over sets of disjoint triangles.

A move forms a random triangle of a free person, and disbands the teams of its other two
members. It is always made if it disbands at most one team. The chance of trading two
teams for one falls during the run.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import below, inlined, kernel
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Ints
from staffopt.instances.teams import Teams

# The chance of trading two teams for one starts at FIRST_CHANCE, or at one over the
# number of people if that is more. It ends at COOLING times as much.
FIRST_CHANCE = 7e-4
COOLING = 1 / 15
MOVES_PER_CHANCE = 4096  # moves between updates of the chance
MOVES_PER_ITERATION = 100
TEAM_SIZE = 3
FREE = -1  # the team of a person who has none


class TeamCount(Record):
    """The numbers of teams in the current solution and in the best."""

    current: int = 0
    best: int = 0


class Walk(NamedTuple):
    """The triangles, and the current and best solutions. A team is a triangle's row."""

    members: Ints  # [triangle, group]
    first: Ints  # Person p's triangles are options[first[p]:first[p + 1]].
    options: Ints
    team_of: Ints
    best_team_of: Ints
    people: Ints  # in an order that has the free people first
    position: Ints  # of each person in `people`
    formed: TeamCount


def search(instance: Teams, run: Run) -> Outcome:
    """Search for many teams by simulated annealing."""
    triangles = instance.triangles
    iterations = len(triangles) ** 2 if run.iterations is None else run.iterations
    packer = Packer(triangles, teams_of_the_start(instance, run))
    packer.improve(run, MOVES_PER_ITERATION * iterations, smallest_group(triangles))
    return Outcome(instance.solution_of(packer.teams))


def teams_of_the_start(instance: Teams, run: Run) -> Ints:
    """Return the teams of the run's starting solution, in the form of triangles.

    Each row has its members in the order of their groups, and the rows are sorted.
    """
    if run.start is None:
        return np.zeros((0, TEAM_SIZE), np.int64)
    members = np.column_stack([run.start.column(member) for member in "abc"])
    group_order = instance.group[members].argsort(axis=1)
    return np.unique(np.take_along_axis(members, group_order, axis=1), axis=0)


def smallest_group(triangles: Ints) -> int:
    """Return the fewest people that any group has in triangles: a bound on teams."""
    return min(len(np.unique(triangles[:, group])) for group in range(TEAM_SIZE))


class Packer:
    """A search over a set of triangles, which can be resumed.

    It begins with those triangles that are among the teams of `start`.
    """

    def __init__(self, triangles: Ints, start: Ints) -> None:
        self.triangles = triangles
        # The search numbers only the people who are in these triangles.
        distinct, flat_members = np.unique(triangles.ravel(), return_inverse=True)
        members = flat_members.reshape(-1, TEAM_SIZE)
        formed = _rows_among(triangles, start)
        team_of = np.full(len(distinct), FREE)
        team_of[members[formed]] = formed[:, None]
        people = np.argsort(team_of != FREE, kind="stable")
        self._walk = Walk(
            members=members,
            first=np.append(0, np.cumsum(np.bincount(flat_members))),
            options=np.argsort(flat_members, kind="stable") // TEAM_SIZE,
            team_of=team_of,
            best_team_of=team_of.copy(),
            people=people,
            position=np.argsort(people),
            formed=TeamCount(current=len(formed), best=len(formed)),
        )

    @property
    def teams(self) -> Ints:
        """The triangles of the best solution so far."""
        team_of = self._walk.best_team_of
        return self.triangles[np.unique(team_of[team_of != FREE])]

    def improve(self, run: Run, moves: int, enough: int) -> None:
        """Cool once over so many moves, but stop at `enough` teams."""
        for first, count in run.schedule(moves):
            anneal(self._walk, first, count, moves, enough, run.rng)
            run.record(self._walk.formed.best)
            if self._walk.formed.best >= enough:
                return


def _rows_among(triangles: Ints, teams: Ints) -> Ints:
    """Return the indices of the triangles that are among these sorted teams."""
    if not len(teams):
        return np.zeros(0, np.int64)
    by_first_member = np.searchsorted(teams[:, 0], triangles[:, 0])
    candidates = teams[by_first_member.clip(max=len(teams) - 1)]
    return np.flatnonzero((candidates == triangles).all(axis=1))


@kernel
def anneal(
    walk: Walk,
    first: int,
    count: int,
    total: int,
    enough: int,
    rng: np.random.Generator,
) -> None:
    """Try `count` of the run's `total` moves, from move `first` on."""
    first_chance = max(FIRST_CHANCE, 1 / len(walk.people))
    chance = 0.0
    for move in range(first, first + count):
        if walk.formed.best >= enough:
            return
        if move == first or move % MOVES_PER_CHANCE == 0:
            progress = (move - move % MOVES_PER_CHANCE) / total
            chance = first_chance * COOLING**progress

        person = walk.people[below(rng, count_free(walk))]
        options = walk.first[person + 1] - walk.first[person]
        team = walk.options[walk.first[person] + below(rng, options)]
        if not displaces_two(walk, team) or rng.random() < chance:
            for member in walk.members[team]:
                if walk.team_of[member] != FREE:
                    disband(walk, walk.team_of[member])
            form(walk, team)


@inlined
def count_free(walk: Walk) -> int:
    return len(walk.people) - TEAM_SIZE * walk.formed.current


@inlined
def displaces_two(walk: Walk, team: int) -> bool:
    """Return whether a triangle with a free member overlaps two different teams."""
    a = walk.team_of[walk.members[team, 0]]
    b = walk.team_of[walk.members[team, 1]]
    c = walk.team_of[walk.members[team, 2]]
    # One of the three is FREE, so the other two are different teams if all differ.
    return a != b and b != c and a != c


@inlined
def disband(walk: Walk, team: int) -> None:
    """Free the members of a team."""
    for index in range(TEAM_SIZE):
        member = walk.members[team, index]
        walk.team_of[member] = FREE
        swap_to(walk, member, count_free(walk) + index)
    walk.formed.current -= 1


@inlined
def form(walk: Walk, team: int) -> None:
    """Form a team of three free people, and keep the solution if it is the best."""
    for index in range(TEAM_SIZE):
        member = walk.members[team, index]
        walk.team_of[member] = team
        swap_to(walk, member, count_free(walk) - 1 - index)
    walk.formed.current += 1

    if walk.formed.current > walk.formed.best:
        walk.formed.best = walk.formed.current
        for person in range(len(walk.team_of)):
            walk.best_team_of[person] = walk.team_of[person]


@inlined
def swap_to(walk: Walk, person: int, position: int) -> None:
    """Swap a person with whoever is at this position of `walk.people`."""
    other = walk.people[position]
    old_position = walk.position[person]
    walk.people[old_position] = other
    walk.position[other] = old_position
    walk.people[position] = person
    walk.position[person] = position
