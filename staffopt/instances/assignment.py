"""Assignment: pair workers with posts, one to one, at the best total cost."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import msgspec
import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError, counted
from staffopt.core.parameters import Count, Fraction, Parameters, Size
from staffopt.instances import cells, graphs
from staffopt.instances.base import Instance, step_of
from staffopt.instances.drawing import labels, random_pairs
from staffopt.instances.schema import (
    Document,
    Field,
    Floats,
    Ints,
    Kind,
    Layout,
    Schema,
)

if TYPE_CHECKING:
    import networkx as nx

WORKER = Field("worker", aliases=("employee", "person", "name"))
POST = Field("post", aliases=("job", "position", "task"))
_GAINS = (
    "profit",
    "benefit",
    "score",
    "revenue",
    "utility",
    "gain",
    "preference",
    "suitability",
)
_GAIN = re.compile(rf"\b({'|'.join(_GAINS)})s?\b", re.I)
# Only by themselves, since a title may as well speak of the sales team
_LONE_GAIN = re.compile(
    r"^\W*(ratings?|savings?|sales|earnings|productivity|efficiency|points)(?=\W*(\(.*)?$)",
    re.I | re.M,
)
_MORE_IS_BETTER = re.compile(
    r"\bmaximi[sz]\w+|\b(higher|more|larger|bigger) (is|=) better", re.I
)


class Assignment(Instance):
    """Allowed pair p joins `pair_worker[p]` to `pair_post[p]` at `pair_cost[p]`."""

    problem = "assignment"
    schema = Schema(
        settings=(
            Field("sense", Kind.CHOICE, required=False, choices=("min", "max")),
            Field("count", Kind.WHOLE, required=False, low=0),
        ),
        tables=(
            Layout(
                "costs",
                (WORKER, POST, Field("cost", Kind.NUMBER, aliases=("price", *_GAINS))),
                grid=True,
            ),
        ),
        solution=Layout("solution", (WORKER, POST)),
    )

    @staticmethod
    def prepare(document: Document) -> None:
        if (costs := document.tables.get("costs")) is None:
            return
        heading = str(costs.headings.get("cost", ""))
        said = f"{heading} {costs.title}"
        is_a_cost = re.search(
            r"\b(cost|price)s?\b", heading, re.I
        )  # then 'utility' in a title may be a room
        gain = (
            _MORE_IS_BETTER.search(said)
            or _GAIN.search(heading if is_a_cost else said)
            or _LONE_GAIN.match(said.strip())
        )
        if gain and cells.is_blank(
            (document.settings | document.overrides).get("sense")
        ):
            raise InputError(
                f"{document.source}: it speaks of {gain[0]!r}, of which more may be better; "
                "choose with --setting sense=max or --setting sense=min",
                fixes=["--setting sense=max"],
            )

    def _derive(self) -> None:
        costs = self._table("costs")
        costs.require_unique("worker", "post")
        self.maximise = self._settings.get("sense") == "max"
        self.workers: Sequence[str] = tuple(dict.fromkeys(costs["worker"]))
        self.posts: Sequence[str] = tuple(dict.fromkeys(costs["post"]))
        self.pair_worker: Ints = costs.indices("worker", self.workers)
        self.pair_post: Ints = costs.indices("post", self.posts)
        self.pair_cost: Floats = costs["cost"]

    def input_warnings(self) -> Iterator[str]:
        for names in (self.workers, self.posts):
            yield from self._lookalikes(names)

    @cached_property
    def most_pairs(self) -> int:
        """The size of a largest matching."""
        with clock.paused():
            from scipy.sparse import csgraph, csr_array

        ends = (self.pair_worker.astype(np.int32), self.pair_post.astype(np.int32))
        allowed = csr_array(
            (np.ones(len(self.pair_cost)), ends),
            shape=(len(self.workers), len(self.posts)),
        )
        return int((csgraph.maximum_bipartite_matching(allowed) >= 0).sum())

    @property
    def count(self) -> int:
        """How many pairs a solution has."""
        return self._settings.get("count", self.most_pairs)

    @cached_property
    def step(self) -> float:
        return step_of(self.pair_cost)

    def tolerance(self, value: float) -> float:
        # Costs of both signs cancel, and leave rounding errors of their own size in a total near zero.
        cancelling = min(self.pair_cost.max(initial=0), -self.pair_cost.min(initial=0))
        return max(super().tolerance(value), 1e-14 * float(cancelling))

    @property
    def size(self) -> str:
        sides = f"{counted(len(self.workers), 'worker')}, {counted(len(self.posts), 'post')}"
        wanted = (
            f", {counted(self.count, 'pair')} to make"
            if "count" in self._settings
            else ""
        )
        return sides + wanted + (", maximising" if self.maximise else "")

    def graph(self) -> "nx.Graph":
        sides = {"worker": self.workers, "post": self.posts}
        return graphs.bipartite(
            sides, self.pair_worker, self.pair_post, cost=self.pair_cost
        )

    def names_in(self, column: str) -> Sequence[str]:
        return self.workers if column == "worker" else self.posts


class Shape(Parameters, frozen=True):
    workers: Size = 10
    posts: Size = 10
    density: Fraction = 1.0  # the chance that a pair is allowed
    max_cost: Count = 100
    sense: Literal["min", "max"] = "min"
    count: Size | None = None


def generate(rng: np.random.Generator, parameters: Shape) -> Assignment:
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
    return Shape(
        workers=size,
        posts=int(rng.integers(size // 2, size + 2)),
        density=float(rng.choice([0.4, 0.7, 1.0])),
        max_cost=int(rng.choice([2, 50])),
        sense="max" if rng.random() < 0.5 else "min",
        count=int(rng.integers(1, size + 1)) if rng.random() < 0.4 else None,
    )


def like(shape: Shape, instance: Assignment) -> Shape:
    """A tiny shape that uses just what the instance does."""
    return msgspec.structs.replace(
        shape,
        posts=shape.workers
        if len(instance.workers) == len(instance.posts)
        else shape.posts,
        density=shape.density
        if len(instance.pair_cost) < len(instance.workers) * len(instance.posts)
        else 1.0,
        sense="max" if instance.maximise else "min",
        count=shape.count if "count" in instance else None,
    )
