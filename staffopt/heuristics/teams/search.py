"""Our search for teams: a walk that swaps teams freely, and ever more rarely gives one up."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import below, inlined, kernel
from staffopt.core.records import Record
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Ints
from staffopt.instances.teams import Teams

# The chance of trading two teams for one starts at the larger of this and one over the number of people.
FIRST_CHANCE, COOLING = 7e-4, 1 / 15
MOVES = 100  # in one iteration
FREE = -1


class Count(Record):
    now: int = 0
    best: int = 0


class Walk(NamedTuple):
    members: Ints  # of each triangle
    first: Ints  # person p's triangles are options[first[p]:first[p + 1]]
    options: Ints
    team_of: Ints
    best_team_of: Ints
    free: Ints  # the people in no team come first
    place: Ints  # each person's position in `free`
    formed: Count


def search(instance: Teams, run: Run) -> Outcome:
    packer = Packer(instance.triangles, teams_of_the_start(instance, run))
    moves = MOVES * (
        len(instance.triangles) ** 2 if run.iterations is None else run.iterations
    )
    packer.improve(run, moves, smallest_group(instance.triangles))
    return Outcome(instance.solution_of(packer.teams))


def teams_of_the_start(instance: Teams, run: Run) -> Ints:
    """With their members in the order of the groups, as triangles have them, and sorted by the first."""
    if run.start is None:
        return np.zeros((0, 3), np.int64)
    members = np.column_stack([run.start.column(member) for member in "abc"])
    return np.unique(
        np.take_along_axis(members, instance.group[members].argsort(axis=1), axis=1),
        axis=0,
    )


def smallest_group(triangles: Ints) -> int:
    """No more teams than this can be formed."""
    return min(len(np.unique(triangles[:, group])) for group in range(3))


class Packer:
    """A walk over a set of triangles, which can be taken up again. It begins from those that are teams of `start`."""

    def __init__(self, triangles: Ints, start: Ints) -> None:
        self.triangles = triangles
        people, members = np.unique(triangles.ravel(), return_inverse=True)
        formed = _rows_among(triangles, start)
        team_of = np.full(len(people), FREE)
        team_of[members.reshape(-1, 3)[formed]] = formed[:, None]
        free = np.argsort(team_of != FREE, kind="stable")
        self._walk = Walk(
            members=members.reshape(-1, 3),
            first=np.append(0, np.cumsum(np.bincount(members))),
            options=np.argsort(members, kind="stable") // 3,
            team_of=team_of,
            best_team_of=team_of.copy(),
            free=free,
            place=np.argsort(free),
            formed=Count(now=len(formed), best=len(formed)),
        )

    @property
    def teams(self) -> Ints:
        best = self._walk.best_team_of
        return self.triangles[np.unique(best[best != FREE])]

    def improve(self, run: Run, moves: int, enough: int) -> None:
        for first, count in run.schedule(moves):
            wander(self._walk, first, count, moves, enough, run.rng)
            run.record(self._walk.formed.best)
            if self._walk.formed.best >= enough:
                return


def _rows_among(triangles: Ints, teams: Ints) -> Ints:
    """The indices of the triangles that are teams, which come sorted by their first members."""
    if not len(teams):
        return np.zeros(0, np.int64)
    candidates = teams[
        np.searchsorted(teams[:, 0], triangles[:, 0]).clip(max=len(teams) - 1)
    ]
    return np.flatnonzero((candidates == triangles).all(axis=1))


@kernel
def wander(
    walk: Walk,
    first: int,
    count: int,
    total: int,
    enough: int,
    rng: np.random.Generator,
) -> None:
    """Offer a free person one of their teams, which displaces the teams of its other two members."""
    chance = 0.0
    for move in range(first, first + count):
        if walk.formed.best >= enough:
            return
        if chance == 0 or move % 4096 == 0:
            chance = max(FIRST_CHANCE, 1 / len(walk.free)) * COOLING ** (
                (move - move % 4096) / total
            )
        person = walk.free[below(rng, len(walk.free) - 3 * walk.formed.now)]
        team = walk.options[
            walk.first[person] + below(rng, walk.first[person + 1] - walk.first[person])
        ]
        a, b, c = (
            walk.team_of[walk.members[team, 0]],
            walk.team_of[walk.members[team, 1]],
            walk.team_of[walk.members[team, 2]],
        )
        displaced = (
            int(a != FREE)
            + int(b != FREE and b != a)
            + int(c != FREE and c != a and c != b)
        )
        if displaced < 2 or rng.random() < chance:
            for member in walk.members[team]:
                if walk.team_of[member] != FREE:
                    disband(walk, walk.team_of[member])
            form(walk, team)


@inlined
def disband(walk: Walk, team: int) -> None:
    for index in range(3):
        walk.team_of[walk.members[team, index]] = FREE
        move_to(
            walk,
            walk.members[team, index],
            len(walk.free) - 3 * walk.formed.now + index,
        )
    walk.formed.now -= 1


@inlined
def form(walk: Walk, team: int) -> None:
    for index in range(3):
        walk.team_of[walk.members[team, index]] = team
        move_to(
            walk,
            walk.members[team, index],
            len(walk.free) - 3 * walk.formed.now - 1 - index,
        )
    walk.formed.now += 1
    if walk.formed.now > walk.formed.best:
        walk.formed.best = walk.formed.now
        for person in range(len(walk.team_of)):
            walk.best_team_of[person] = walk.team_of[person]


@inlined
def move_to(walk: Walk, person: int, position: int) -> None:
    other = walk.free[position]
    walk.free[walk.place[person]], walk.place[other] = other, walk.place[person]
    walk.free[position], walk.place[person] = person, position
