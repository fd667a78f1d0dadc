"""Assignment: pair workers with posts, one to one, at the best total cost."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from msgspec.structs import replace

from staffopt.core import clock
from staffopt.core.errors import InputError, counted
from staffopt.core.parameters import Count, Fraction, Parameters, Size
from staffopt.instances import cells, graphs, name_warnings
from staffopt.instances.base import ROUNDOFF, Instance, step_of
from staffopt.instances.drawing import labels, random_pairs
from staffopt.instances.schema import (
    Document,
    Field,
    Floats,
    Ints,
    Kind,
    Layout,
    RawTable,
    Schema,
)

if TYPE_CHECKING:
    import networkx as nx

# These words suggest that the user wants the highest total, and not the lowest.
_GAIN_WORDS = (
    "profit",
    "benefit",
    "score",
    "revenue",
    "utility",
    "gain",
    "preference",
    "suitability",
)
_GAIN = re.compile(rf"\b({'|'.join(_GAIN_WORDS)})s?\b", re.IGNORECASE)
# These count only on their own, since a title may as well speak of the sales team.
_LONE_GAIN = re.compile(
    r"^\W*(ratings?|savings?|sales|earnings|productivity|efficiency|points)"
    r"(?=\W*(\(.*)?$)",
    re.IGNORECASE | re.MULTILINE,
)
_MORE_IS_BETTER = re.compile(
    r"\bmaximi[sz]\w+|\b(higher|more|larger|bigger) (is|=) better", re.IGNORECASE
)
_COST = re.compile(r"\b(cost|price)s?\b", re.IGNORECASE)

WORKER = Field("worker", aliases=("employee", "person", "name"))
POST = Field("post", aliases=("job", "position", "task"))
COST = Field("cost", Kind.NUMBER, aliases=("price", *_GAIN_WORDS))
SCHEMA = Schema(
    settings=(
        Field("sense", Kind.CHOICE, required=False, choices=("min", "max")),
        Field("count", Kind.INTEGER, required=False, low=0),
    ),
    tables=(Layout("costs", (WORKER, POST, COST), grid=True),),
    solution=Layout("solution", (WORKER, POST)),
)


class Assignment(Instance):
    """An instance of the assignment problem.

    Workers are paired with posts, one to one, at the least total cost, or at the
    greatest if the setting ``sense`` is "max". Only the listed pairs are allowed.

    Attributes
    ----------
    workers, posts : sequence of str
        The names, in order of first appearance.
    pair_worker, pair_post : numpy.ndarray of int
        For each allowed pair, its index into `workers` and into `posts`.
    pair_cost : numpy.ndarray of float
        The cost of each allowed pair.
    count : int
        The number of pairs in a solution. By default it is as many as can be made.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:assignment")
    >>> instance.count
    7
    >>> instance.posts[instance.pair_post[1]], float(instance.pair_cost[1])
    ('P2', 18.0)
    """

    problem = "assignment"
    schema = SCHEMA

    workers: Sequence[str]
    posts: Sequence[str]
    pair_worker: Ints
    pair_post: Ints
    pair_cost: Floats

    @staticmethod
    def prepare(document: Document) -> None:
        """Ask for the setting `sense` if the table's wording suggests maximising."""
        costs = document.tables.get("costs")
        if costs is None:
            return
        gain = _mention_of_gain(costs)
        given = document.settings | document.overrides
        if gain and cells.is_blank(given.get("sense")):
            raise InputError(
                f"{document.source}: it speaks of {gain[0]!r}, of which more may be "
                "better; choose with --setting sense=max or --setting sense=min",
                fixes=["--setting sense=max"],
            )

    def _derive(self) -> None:
        costs = self._table("costs")
        costs.require_unique("worker", "post")
        self.maximise = self._settings.get("sense") == "max"
        self.workers = tuple(dict.fromkeys(costs["worker"]))
        self.posts = tuple(dict.fromkeys(costs["post"]))
        self.pair_worker = costs.indices("worker", self.workers)
        self.pair_post = costs.indices("post", self.posts)
        self.pair_cost = costs["cost"]

    def input_warnings(self) -> Iterator[str]:
        yield from name_warnings.lookalikes(self.source, self.workers)
        yield from name_warnings.lookalikes(self.source, self.posts)

    @cached_property
    def most_pairs(self) -> int:
        """The size of a maximum matching."""
        with clock.paused():
            from scipy.sparse import csgraph, csr_array

        ends = (self.pair_worker.astype(np.int32), self.pair_post.astype(np.int32))
        allowed = csr_array(
            (np.ones(len(self.pair_cost)), ends),
            shape=(len(self.workers), len(self.posts)),
        )
        partners = csgraph.maximum_bipartite_matching(allowed)
        return int(np.count_nonzero(partners >= 0))

    @property
    def count(self) -> int:
        """The number of pairs in a solution."""
        return self._settings.get("count", self.most_pairs)

    @cached_property
    def step(self) -> float:
        return step_of(self.pair_cost)

    def tolerance(self, value: float) -> float:
        # Costs of both signs cancel, and leave rounding errors of their own size in a
        # total near zero.
        cancelling = min(self.pair_cost.max(initial=0), -self.pair_cost.min(initial=0))
        return max(super().tolerance(value), ROUNDOFF * float(cancelling))

    @property
    def size(self) -> str:
        parts = [counted(len(self.workers), "worker"), counted(len(self.posts), "post")]
        if "count" in self._settings:
            parts.append(f"{counted(self.count, 'pair')} to make")
        if self.maximise:
            parts.append("maximising")
        return ", ".join(parts)

    def graph(self) -> "nx.Graph":
        """Return the bipartite graph of the allowed pairs.

        Returns
        -------
        networkx.Graph
            The nodes are ``("worker", index)`` and ``("post", index)``, each with a
            ``name``. Each edge has a ``cost``.
        """
        sides = {"worker": self.workers, "post": self.posts}
        return graphs.bipartite(
            sides, self.pair_worker, self.pair_post, cost=self.pair_cost
        )

    def names_in(self, column: str) -> Sequence[str]:
        return self.workers if column == "worker" else self.posts


def _mention_of_gain(costs: RawTable) -> re.Match[str] | None:
    """Find words in the table's heading or title that suggest that more is better."""
    heading = str(costs.headings.get("cost", ""))
    wording = f"{heading} {costs.title}"
    # Above a column of costs, "utility" in the title may well be a room.
    searched = heading if _COST.search(heading) else wording
    return (
        _MORE_IS_BETTER.search(wording)
        or _GAIN.search(searched)
        or _LONE_GAIN.match(wording.strip())
    )


class Shape(Parameters, frozen=True):
    """The parameters of the generator."""

    workers: Size = 10
    posts: Size = 10
    density: Fraction = 1.0  # the chance that a pair is allowed
    max_cost: Count = 100
    sense: Literal["min", "max"] = "min"
    count: Size | None = None


def generate(rng: np.random.Generator, parameters: Shape) -> Assignment:
    """Draw an instance with uniform integer costs."""
    workers, posts = random_pairs(
        rng, parameters.workers, parameters.posts, parameters.density
    )
    costs = {
        "worker": labels("W", workers),
        "post": labels("P", posts),
        "cost": rng.integers(1, parameters.max_cost + 1, len(workers)),
    }
    return Assignment.of(sense=parameters.sense, count=parameters.count, costs=costs)


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with `size` workers, for a hunt."""
    return Shape(
        workers=size,
        posts=int(rng.integers(size // 2, size + 2)),
        density=float(rng.choice([0.4, 0.7, 1.0])),
        max_cost=int(rng.choice([2, 50])),
        sense="max" if rng.random() < 0.5 else "min",
        count=int(rng.integers(1, size + 1)) if rng.random() < 0.4 else None,
    )


def like(shape: Shape, instance: Assignment) -> Shape:
    """Adapt tiny parameters so that they use only the features of an instance."""
    workers = len(instance.workers)
    posts = len(instance.posts)
    if workers == posts:
        shape = replace(shape, posts=shape.workers)
    if len(instance.pair_cost) == workers * posts:
        shape = replace(shape, density=1.0)
    if "count" not in instance:
        shape = replace(shape, count=None)
    return replace(shape, sense="max" if instance.maximise else "min")
