"""Three-way teams: form as many as possible, each with one compatible person from each of three groups."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError, UnsuitableError, listed, quoted
from staffopt.core.parameters import Fraction, Parameters, Size
from staffopt.instances import graphs
from staffopt.instances.base import Instance
from staffopt.instances.drawing import labels, random_pairs
from staffopt.instances.schema import Field, Ints, Layout, Schema
from staffopt.instances.solution import Solution
from staffopt.instances.table import Table

if TYPE_CHECKING:
    import networkx as nx

MOST_TRIANGLES = 10_000_000
MEMBERS = (Field("a"), Field("b"), Field("c"))


class Teams(Instance):
    """Rows of `pairs` and `triangles` hold people's indices, in the order of their groups."""

    problem = "teams"
    maximise = True
    objective_name = "teams"
    schema = Schema(
        settings=(),
        tables=(
            Layout("people", (Field("name", aliases=("person",)), Field("group"))),
            Layout("pairs", MEMBERS[:2], required=False),
            Layout("triples", MEMBERS, required=False),
        ),
        solution=Layout("solution", MEMBERS),
    )

    def _derive(self) -> None:
        people = self._table("people")
        self.people = people.names()
        self.groups = tuple(dict.fromkeys(people["group"]))
        if len(self.groups) != 3 and len(people):
            found = f"{len(self.groups)}: {listed(map(quoted, self.groups))}"
            raise InputError(
                f"{people.origin.source}: there must be three groups, and there are {found}"
            )
        self.group: Ints = people.indices("group", self.groups)
        self.has_triples = "triples" in self._tables
        if self.has_triples == ("pairs" in self._tables):
            raise InputError(
                f"{self.source}: give either a 'pairs' table (a, b) or a 'triples' table (a, b, c)"
            )
        self._listed = self._members(
            self._table("triples" if self.has_triples else "pairs")
        )
        sides = [
            self._listed[:, side]
            for side in ([0, 1], [0, 2], [1, 2])[: 3 if self.has_triples else 1]
        ]
        self.pairs: Ints = np.unique(np.vstack(sides), axis=0)

    def input_warnings(self) -> Iterator[str]:
        return self._unpaired("people", self.people, self.pairs)

    @cached_property
    def triangles(self) -> Ints:
        """Every possible team, sorted."""
        found = self._listed if self.has_triples else self._close_triangles()
        found.flags.writeable = False
        return found

    def pairs_between(self, first: int, second: int) -> Ints:
        return self.pairs[(self.group[self.pairs] == (first, second)).all(axis=1)]

    def solution_of(self, teams: Ints) -> Solution:
        teams = teams[np.argsort(teams[:, 0])]
        return Solution(self, a=teams[:, 0], b=teams[:, 1], c=teams[:, 2])

    @cached_property
    def step(self) -> float:
        return 1.0

    @property
    def size(self) -> str:
        return " + ".join(map(str, np.bincount(self.group, minlength=3))) + " people"

    def graph(self) -> "nx.Graph":
        graph = graphs.nodes_only({"person": self.people})
        for person, group in enumerate(self.group.tolist()):
            graph.nodes["person", person].update(side=group, group=self.groups[group])
        graph.add_edges_from(
            (("person", a), ("person", b)) for a, b in self.pairs.tolist()
        )
        return graph

    def names_in(self, column: str) -> Sequence[str]:
        return self.people

    def _members(self, table: Table) -> Ints:
        members = np.column_stack(
            [
                table.indices(field.name, self.people, "person")
                for field in table.layout.columns
            ]
        )
        members = np.take_along_axis(
            members, np.argsort(self.group[members], axis=1), axis=1
        )
        if len(clashes := np.argwhere(np.diff(self.group[members], axis=1) == 0)):
            row, place = clashes[0]
            first, second = members[row, place : place + 2]
            both = f"{self.people[first]} and {self.people[second]}"
            raise table.error(
                row, "", f"{both} are both in group {self.groups[self.group[first]]}"
            )
        return np.unique(members, axis=0)

    def _close_triangles(self) -> Ints:
        """For each pair of the first two groups, its common neighbours in the third, a batch at a time."""
        with clock.paused():
            from scipy.sparse import csr_array

        to_third = self.pairs[self.group[self.pairs[:, 1]] == 2]
        third = csr_array(
            (np.ones(len(to_third), dtype=bool), tuple(to_third.T)),
            shape=(len(self.people),) * 2,
        )
        bases = self.pairs_between(0, 1)
        work = np.cumsum(np.diff(third.indptr)[bases].sum(axis=1)) // 2**20
        found, count = [], 0
        for batch in np.split(bases, np.flatnonzero(np.diff(work)) + 1):
            base, apex = third[batch[:, 0]].multiply(third[batch[:, 1]]).nonzero()
            found.append(np.column_stack([batch[base], apex]))
            if (count := count + len(base)) > MOST_TRIANGLES:
                raise UnsuitableError(
                    f"it has over {MOST_TRIANGLES:,} possible teams, the most that can be listed"
                )
        return np.vstack(found)


class Shape(Parameters, frozen=True):
    n: Size = 50  # people in each group
    q: Fraction = 0.07  # the chance that two people of different groups are compatible


def generate(rng: np.random.Generator, parameters: Shape) -> Teams:
    n = parameters.n
    people = {
        "name": [name for group in "BGP" for name in labels(group, range(n))],
        "group": sorted("BGP" * n),
    }
    pairs: dict[str, list[str]] = {"a": [], "b": []}
    for first, second in ("BG", "BP", "GP"):
        a, b = random_pairs(rng, n, n, parameters.q)
        pairs["a"] += labels(first, a)
        pairs["b"] += labels(second, b)
    return Teams.of(people=people, pairs=pairs)


def tiny(rng: np.random.Generator, size: int) -> Shape:
    return Shape(n=size, q=float(rng.uniform(0.3, 0.7)))
