"""A roster: today's posts and workers, their qualifications, and the shifts so far."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError, counted, listed, nearest, quoted
from staffopt.core.notes import note
from staffopt.instances import graphs
from staffopt.instances.assignment import POST, WORKER
from staffopt.instances.base import Instance
from staffopt.instances.rotation import penalties
from staffopt.instances.schema import LATEST, Field, Floats, Ints, Kind, Layout, Schema
from staffopt.instances.solution import Solution

if TYPE_CHECKING:
    import networkx as nx

HORIZON = 30
HISTORY = Layout(
    "history",
    (
        Field("shift", aliases=("date",)),
        WORKER,
        POST,
        *(
            Field(name, Kind.WHOLE, required=False, low=0, high=LATEST)
            for name in ("seed", "redraws")
        ),
    ),
    required=False,
    is_log=True,
)
WITHDRAWN = replace(
    HISTORY, name="withdrawn"
)  # draws that were taken back, and count for nothing


class Rotation(Instance):
    """Qualified pair p joins `pair_worker[p]`, who is in today, to the type of post `pair_post[p]`."""

    problem = "rotation"
    maximise = True
    objective_name, secondary_name = "posts filled", "penalty"
    schema = Schema(
        settings=(
            Field("horizon", Kind.WHOLE, required=False, low=0),
            Field("weights", Kind.NUMBERS, required=False, low=0),
        ),
        tables=(
            Layout(
                "posts",
                (
                    Field("name", aliases=("post",)),
                    Field(
                        "count",
                        Kind.WHOLE,
                        low=0,
                        high=10**6,
                        aliases=("places", "headcount", "workers", "people"),
                    ),
                ),
            ),
            Layout(
                "qualifications",
                (
                    WORKER,
                    POST,
                    *(
                        Field(name, Kind.NUMBER, required=False, low=0)
                        for name in ("penalty", "coefficient")
                    ),
                ),
                grid=True,
            ),
            HISTORY,
            WITHDRAWN,
            Layout(
                "workers",
                (Field("name", aliases=("worker", "employee", "person")),),
                required=False,
                subjects=("staff", "employee", "people", "attendance"),
            ),
        ),
        solution=Layout("solution", (WORKER, POST)),
    )

    def _derive(self) -> None:
        posts, qualifications = self._table("posts"), self._table("qualifications")
        qualifications.require_unique("worker", "post")
        self.posts = posts.names()
        self.post_count: Ints = posts["count"].astype(np.int64)
        qualified = tuple(dict.fromkeys(qualifications["worker"]))
        self.workers = (
            self._table("workers").names() if "workers" in self._tables else qualified
        )
        self.everyone = tuple(
            dict.fromkeys([*self.workers, *qualified])
        )  # those who are away come last
        position = {name: index for index, name in enumerate(self.workers)}
        worker = np.array(
            [position.get(name, -1) for name in qualifications["worker"]],
            dtype=np.int64,
        )
        self.pair_worker: Ints = worker[worker >= 0]
        self.pair_post: Ints = qualifications.indices("post", self.posts)[worker >= 0]
        self.history = self._shifts()
        self.exact_penalties = self._penalties(np.flatnonzero(worker >= 0))
        self.pair_penalty: Floats = np.array(self.exact_penalties, dtype=float)

    def input_warnings(self) -> Iterator[str]:
        qualifications = self._table("qualifications")
        qualified = set(qualifications["worker"])
        yield from self._lookalikes(self.everyone)
        for name in sorted(set(self.workers) - qualified)[:20]:
            hint = (
                f"; did you mean {match!r}?"
                if (match := nearest(name, sorted(qualified)))
                else ""
            )
            yield f"{self.source}: {name!r} is in today but qualified for nothing{hint}"
        if away := self.everyone[len(self.workers) :]:
            names = listed(map(quoted, away), most=50)
            yield f"{self.source}: qualified, but with no row in workers, and so taken to be away: {names}"
        has_penalties, weights = (
            not np.isnan(qualifications["penalty"]).all(),
            self._settings.get("weights", ()),
        )
        for key in sorted({"horizon", "weights"} & self._settings.keys()):
            if has_penalties or "history" not in self._tables:
                cause = (
                    "the penalties are given"
                    if has_penalties
                    else "there is no history"
                )
                yield f"{self.source}, {key}: it has no effect, as {cause}"
        if len(weights) > self._settings.get("horizon", HORIZON):
            yield f"{self.source}, weights: those for shifts beyond the horizon have no effect"

    @cached_property
    def places(self) -> Ints:
        """For each type of post, how many of its places today's workers could take."""
        return np.minimum(
            self.post_count, np.bincount(self.pair_post, minlength=len(self.posts))
        )

    @cached_property
    def most_filled(self) -> int:
        with clock.paused():
            from scipy.sparse import csgraph, csr_array

        workers, posts = len(self.workers), len(self.posts)
        source, sink = workers + posts, workers + posts + 1
        tails = np.concatenate(
            [np.full(workers, source), self.pair_worker, workers + np.arange(posts)]
        )
        heads = np.concatenate(
            [np.arange(workers), workers + self.pair_post, np.full(posts, sink)]
        )
        capacity = np.concatenate(
            [np.ones(workers + len(self.pair_post)), self.places]
        ).astype(np.int32)
        network = csr_array(
            (capacity, (tails.astype(np.int32), heads.astype(np.int32))),
            shape=(sink + 1, sink + 1),
        )
        return int(csgraph.maximum_flow(network, source, sink).flow_value)

    def rows_of(self, shift: str) -> dict[int, dict[str, Any]]:
        """A shift's rows of the history, by their numbers in the file."""
        history = self._table("history")
        numbers = history.origin.numbers or range(1, len(history) + 1)
        return {
            number: row
            for number, row in zip(numbers, history.rows(), strict=True)
            if row["shift"] == shift
        }

    def withdrawn_draws(self, shift: str) -> int:
        """How often a shift has been taken back. The history's own count stands if that record is lost."""
        withdrawn = (
            row.get("redraws", 0) + 1
            for row in self.get("withdrawn", ())
            if row["shift"] == shift
        )
        return max(
            [
                0,
                *withdrawn,
                *(row.get("redraws", 0) for row in self.rows_of(shift).values()),
            ]
        )

    def solution_of(self, post_of: Ints) -> Solution:
        """A solution from each worker's type of post, where anything out of range means none."""
        placed = np.flatnonzero((post_of >= 0) & (post_of < len(self.posts)))
        return Solution(self, worker=placed, post=post_of[placed])

    @cached_property
    def step(self) -> float:
        return 1.0

    @property
    def size(self) -> str:
        places = counted(int(self.post_count.sum()), "post")
        return f"{counted(len(self.workers), 'worker')}, {places} of {counted(len(self.posts), 'type')}"

    def graph(self) -> "nx.Graph":
        sides = {"worker": self.workers, "post": self.posts}
        return graphs.bipartite(
            sides, self.pair_worker, self.pair_post, penalty=self.pair_penalty
        )

    def names_in(self, column: str) -> Sequence[str]:
        return self.everyone if column == "worker" else self.posts

    def _shifts(self) -> dict[str, dict[str, str]]:
        history = self._table("history")
        history.require_unique("shift", "worker")
        # People leave and posts close, so a name may be unknown; but a slip would hide a shift from the rotation.
        for column, known in (("worker", self.everyone), ("post", self.posts)):
            for name in sorted(set(history[column]) - set(known))[:200]:
                if match := nearest(name, known, cutoff=0.85):
                    place = history.origin.at(history[column].index(name), column)
                    note(
                        f"{place}: {name!r} is not in the roster; did you mean {match!r}?"
                    )
        shifts: dict[str, dict[str, str]] = {}
        for shift, worker, post in zip(
            history["shift"], history["worker"], history["post"], strict=True
        ):
            shifts.setdefault(shift, {})[worker] = post
        return shifts

    def _penalties(self, rows: Ints) -> tuple[Fraction, ...]:
        """A given penalty stands. Otherwise the history, or else the given coefficients, go through steps 1 to 5."""
        table = self._table("qualifications")
        has_penalty, has_coefficient = (
            ~np.isnan(table["penalty"]),
            ~np.isnan(table["coefficient"]),
        )
        if has_penalty.any() and has_coefficient.any():
            raise table.error(
                has_coefficient.argmax(),
                "coefficient",
                "give penalties or coefficients, not both",
            )
        if self.history and (has_penalty.any() or has_coefficient.any()):
            winner = (
                "penalties are used as given, so the history has no effect"
                if has_penalty.any()
                else "the history takes the place of the given coefficients"
            )
            note(f"{self.source}: {winner}")
        given = table.filled("penalty" if has_penalty.any() else "coefficient", 0)[
            rows
        ].tolist()
        fractions = {value: penalties.as_fraction(value) for value in set(given)}
        values = [fractions[value] for value in given]
        if has_penalty.any():
            return tuple(values)
        pairs = list(
            zip(self.pair_worker.tolist(), self.pair_post.tolist(), strict=True)
        )
        if self.history:
            shifts = self._weighted_shifts()
            values = [
                penalties.coefficient(self.workers[i], self.posts[k], shifts)
                for i, k in pairs
            ]
        return tuple(
            penalties.penalties(
                dict(zip(pairs, values, strict=True)), self.post_count.tolist()
            ).values()
        )

    def _weighted_shifts(self) -> list[tuple[Fraction, dict[str, str], Counter[str]]]:
        """The last weight goes to the newest shift, so a history may be shorter than its weights."""
        weights = self._settings.get("weights")
        horizon = self._settings.get(
            "horizon", min(HORIZON, len(weights)) if weights else HORIZON
        )
        rosters = list(self.history.values())[::-1][:horizon]
        if weights and len(weights) < len(rosters):
            raise InputError(
                f"{self.source}, weights: {counted(len(weights), 'weight')} for {len(rosters)} shifts"
            )
        newest_first = map(penalties.as_fraction, (weights or [1] * len(rosters))[::-1])
        return [
            (weight, roster, Counter(roster.values()))
            for weight, roster in zip(newest_first, rosters, strict=False)
        ]
