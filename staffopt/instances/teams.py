"""Teams: form as many as possible, each of three compatible people, one a group."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError, UnsuitableError, listed, quoted
from staffopt.core.parameters import Fraction, Parameters, Size
from staffopt.instances import graphs, name_warnings
from staffopt.instances.base import Instance
from staffopt.instances.drawing import labels, random_pairs
from staffopt.instances.schema import Field, Ints, Layout, Schema
from staffopt.instances.solution import Solution
from staffopt.instances.table import Table

if TYPE_CHECKING:
    import networkx as nx

MOST_TRIANGLES = 10_000_000
NEIGHBOURS_PER_BATCH = 2**20  # this bounds the memory for listing triangles

MEMBERS = (Field("a"), Field("b"), Field("c"))
SCHEMA = Schema(
    settings=(),
    tables=(
        Layout("people", (Field("name", aliases=("person",)), Field("group"))),
        Layout("pairs", MEMBERS[:2], required=False),
        Layout("triples", MEMBERS, required=False),
    ),
    solution=Layout("solution", MEMBERS),
)


class Teams(Instance):
    """An instance of team formation, or maximum three-dimensional matching.

    A team has one person from each of three groups, and nobody is in two teams. The
    input lists either the compatible pairs or the possible teams.

    Attributes
    ----------
    people : sequence of str
        The names.
    group : numpy.ndarray of int
        Each person's group: 0, 1 or 2, in order of first appearance.
    pairs : numpy.ndarray of int
        A row for each compatible pair, with two indices into `people`.
    triangles : numpy.ndarray of int
        A row for each possible team, with three indices into `people`. Here and in
        `pairs`, the people of a row are in the order of their groups.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:teams")
    >>> instance.pairs.shape
    (90, 2)
    >>> [instance.people[person] for person in instance.triangles[0]]
    ['B1', 'G3', 'P4']
    """

    problem = "teams"
    schema = SCHEMA
    maximise = True
    objective_name = "teams"

    people: Sequence[str]
    group: Ints
    pairs: Ints
    groups: Sequence[str]  # the names of the three groups
    has_triples: bool  # whether the input lists teams, and not pairs

    def _derive(self) -> None:
        people = self._table("people")
        self.people = people.names()
        self.groups = tuple(dict.fromkeys(people["group"]))
        if len(people) and len(self.groups) != 3:
            raise InputError(
                f"{people.origin.source}: there must be three groups, and there are "
                f"{len(self.groups)}: {listed(map(quoted, self.groups))}"
            )
        self.group = people.indices("group", self.groups)

        self.has_triples = "triples" in self._tables
        has_pairs = "pairs" in self._tables
        if self.has_triples == has_pairs:
            raise InputError(
                f"{self.source}: give either a 'pairs' table (a, b) "
                "or a 'triples' table (a, b, c)"
            )
        if self.has_triples:
            self._triples = self._sorted_members(self._table("triples"))
            sides = [self._triples[:, side] for side in ([0, 1], [0, 2], [1, 2])]
            self.pairs = np.unique(np.vstack(sides), axis=0)
        else:
            self.pairs = self._sorted_members(self._table("pairs"))

    def input_warnings(self) -> Iterator[str]:
        return name_warnings.unpaired(self.source, "people", self.people, self.pairs)

    @cached_property
    def triangles(self) -> Ints:
        """Every possible team, as sorted rows of three indices into `people`."""
        triangles = self._triples if self.has_triples else self._list_triangles()
        triangles.flags.writeable = False
        return triangles

    def pairs_between(self, first: int, second: int) -> Ints:
        """Return the compatible pairs between two groups, where `first < second`."""
        joins_them = (self.group[self.pairs] == (first, second)).all(axis=1)
        return self.pairs[joins_them]

    def solution_of(self, teams: Ints) -> Solution:
        """Build a solution from rows of three indices into `people`."""
        a, b, c = teams[np.argsort(teams[:, 0])].T
        return Solution(self, a=a, b=b, c=c)

    @cached_property
    def step(self) -> float:
        return 1.0

    @property
    def size(self) -> str:
        group_sizes = np.bincount(self.group, minlength=3)
        return " + ".join(map(str, group_sizes)) + " people"

    def graph(self) -> "nx.Graph":
        """Return the tripartite graph of the compatible pairs.

        Returns
        -------
        networkx.Graph
            The nodes are ``("person", index)``. Each has a ``name``, its group's name
            as ``group``, and its group's number as ``side``.
        """
        graph = graphs.nodes_only({"person": self.people})
        for person, group in enumerate(self.group.tolist()):
            graph.nodes["person", person].update(side=group, group=self.groups[group])
        graph.add_edges_from(
            (("person", a), ("person", b)) for a, b in self.pairs.tolist()
        )
        return graph

    def names_in(self, column: str) -> Sequence[str]:
        return self.people

    def _sorted_members(self, table: Table) -> Ints:
        """Return a table's distinct rows as indices, each row in order of group."""
        columns = [
            table.indices(field.name, self.people, "person")
            for field in table.layout.columns
        ]
        members = np.column_stack(columns)
        by_group = np.argsort(self.group[members], axis=1)
        members = np.take_along_axis(members, by_group, axis=1)

        clashes = np.argwhere(np.diff(self.group[members], axis=1) == 0)
        if len(clashes):
            row, position = clashes[0]
            first, second = members[row, position : position + 2]
            both = f"{self.people[first]} and {self.people[second]}"
            group = self.groups[self.group[first]]
            raise table.error(row, "", f"{both} are both in group {group}")
        return np.unique(members, axis=0)

    def _list_triangles(self) -> Ints:
        """Extend each pair of the first two groups by each common neighbour."""
        with clock.paused():
            from scipy.sparse import csr_array

        second_members = self.pairs[:, 1]
        to_third_group = self.pairs[self.group[second_members] == 2]
        neighbours = csr_array(
            (np.ones(len(to_third_group), dtype=bool), tuple(to_third_group.T)),
            shape=(len(self.people), len(self.people)),
        )
        bases = self.pairs_between(0, 1)
        degrees = np.diff(neighbours.indptr)
        batch_of_base = np.cumsum(degrees[bases].sum(axis=1)) // NEIGHBOURS_PER_BATCH
        batch_starts = np.flatnonzero(np.diff(batch_of_base)) + 1

        triangles = []
        count = 0
        for batch in np.split(bases, batch_starts):
            common = neighbours[batch[:, 0]].multiply(neighbours[batch[:, 1]])
            base, apex = common.nonzero()
            triangles.append(np.column_stack([batch[base], apex]))
            count += len(base)
            if count > MOST_TRIANGLES:
                raise UnsuitableError(
                    f"it has over {MOST_TRIANGLES:,} possible teams, "
                    "the most that can be listed"
                )
        return np.vstack(triangles)


class Shape(Parameters, frozen=True):
    """The parameters of the generator."""

    n: Size = 50  # people in each group
    q: Fraction = 0.07  # the chance that two people of different groups are compatible


def generate(rng: np.random.Generator, parameters: Shape) -> Teams:
    """Draw a random tripartite graph on the groups B, G and P."""
    size = parameters.n
    people: dict[str, list[str]] = {"name": [], "group": []}
    for group in "BGP":
        people["name"] += labels(group, range(size))
        people["group"] += [group] * size
    pairs: dict[str, list[str]] = {"a": [], "b": []}
    for first, second in ("BG", "BP", "GP"):
        a, b = random_pairs(rng, size, size, parameters.q)
        pairs["a"] += labels(first, a)
        pairs["b"] += labels(second, b)
    return Teams.of(people=people, pairs=pairs)


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with `size` people a group, for a hunt."""
    return Shape(n=size, q=float(rng.uniform(0.3, 0.7)))
