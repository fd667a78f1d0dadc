"""A roster: today's posts and workers, their qualifications, and the shifts so far."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError, counted, listed, nearest, quoted
from staffopt.core.notes import note
from staffopt.instances import graphs, name_warnings
from staffopt.instances.base import Instance
from staffopt.instances.rotation import penalties
from staffopt.instances.rotation.penalties import WeightedShift
from staffopt.instances.rotation.tables import HISTORY, SCHEMA, WITHDRAWN
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution

if TYPE_CHECKING:
    import networkx as nx

DEFAULT_HORIZON = 30  # the number of recent shifts that count

# Finding the nearest name is slow, so only this many names are looked up.
MOST_UNQUALIFIED_WARNINGS = 20
MOST_HISTORY_NAMES_CHECKED = 200
MISSPELLING_SIMILARITY = 0.85  # as difflib measures it, from 0 to 1


class Rotation(Instance):
    """An instance of job rotation.

    As many posts as possible are filled with qualified workers. Among such rosters,
    the one with the least total penalty is best. The penalties are given, or are
    derived from the recorded shifts.

    Attributes
    ----------
    workers : sequence of str
        The names of the workers who are in today.
    posts : sequence of str
        The names of the types of post.
    post_count : numpy.ndarray of int
        The number of posts of each type.
    pair_worker, pair_post : numpy.ndarray of int
        For each qualified pair, its index into `workers` and into `posts`.
    pair_penalty : numpy.ndarray of float
        The penalty of each qualified pair.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:rotation")
    >>> instance.posts
    ('T1', 'T2', 'T3', 'T4', 'T5')
    >>> instance.post_count.tolist()
    [2, 1, 2, 1, 1]
    """

    problem = "rotation"
    schema = SCHEMA
    maximise = True
    objective_name = "posts filled"
    secondary_name = "penalty"

    workers: Sequence[str]
    posts: Sequence[str]
    post_count: Ints
    pair_worker: Ints
    pair_post: Ints
    pair_penalty: Floats
    exact_penalties: tuple[Fraction, ...]  # `pair_penalty` before it is rounded
    everyone: Sequence[str]  # `workers`, followed by the workers who are away
    history: dict[str, dict[str, str]]  # each worker's post by shift, oldest first

    def _derive(self) -> None:
        posts = self._table("posts")
        qualifications = self._table("qualifications")
        qualifications.require_unique("worker", "post")
        self.posts = posts.names()
        self.post_count = posts["count"].astype(np.int64)

        qualified = tuple(dict.fromkeys(qualifications["worker"]))
        if "workers" in self._tables:
            self.workers = self._table("workers").names()
        else:
            self.workers = qualified
        self.everyone = tuple(dict.fromkeys([*self.workers, *qualified]))

        position = {name: index for index, name in enumerate(self.everyone)}
        worker_of_row = np.array(
            [position[name] for name in qualifications["worker"]], dtype=np.int64
        )
        todays_rows = np.flatnonzero(worker_of_row < len(self.workers))
        self.pair_worker = worker_of_row[todays_rows]
        self.pair_post = qualifications.indices("post", self.posts)[todays_rows]
        self.history = self._read_history()
        self.exact_penalties = self._penalties(todays_rows)
        self.pair_penalty = np.array(self.exact_penalties, dtype=float)

    def input_warnings(self) -> Iterator[str]:
        yield from name_warnings.lookalikes(self.source, self.everyone)
        yield from self._attendance_warnings()
        yield from self._setting_warnings()

    @cached_property
    def places(self) -> Ints:
        """For each type of post, how many of its places today's workers could take."""
        qualified_workers = np.bincount(self.pair_post, minlength=len(self.posts))
        return np.minimum(self.post_count, qualified_workers)

    @cached_property
    def most_filled(self) -> int:
        """The most posts that can be filled, found as a maximum flow."""
        with clock.paused():
            from scipy.sparse import csgraph, csr_array

        workers = len(self.workers)
        posts = len(self.posts)
        worker_nodes = np.arange(workers)
        post_nodes = workers + np.arange(posts)
        source = workers + posts
        sink = source + 1
        # The arcs lead from the source to workers, on to posts, and on to the sink.
        tails = [np.full(workers, source), self.pair_worker, post_nodes]
        heads = [worker_nodes, post_nodes[self.pair_post], np.full(posts, sink)]
        capacities = [np.ones(workers), np.ones(len(self.pair_post)), self.places]
        tail, head, capacity = (
            np.concatenate(part).astype(np.int32) for part in (tails, heads, capacities)
        )
        network = csr_array((capacity, (tail, head)), shape=(sink + 1, sink + 1))
        return int(csgraph.maximum_flow(network, source, sink).flow_value)

    def rows_of(self, shift: str) -> dict[int, dict[str, Any]]:
        """Return a shift's rows of the history, by their numbers in the file."""
        history = self._table(HISTORY.name)
        numbers = history.origin.numbers or range(1, len(history) + 1)
        return {
            number: row
            for number, row in zip(numbers, history.rows(), strict=True)
            if row["shift"] == shift
        }

    def withdrawn_draws(self, shift: str) -> int:
        """Return how many draws of a shift have been taken back.

        The history's own count stands if the table of withdrawn draws is lost.
        """
        counts = [row.get("redraws", 0) for row in self.rows_of(shift).values()]
        for row in self.get(WITHDRAWN.name, ()):
            if row["shift"] == shift:
                counts.append(row.get("redraws", 0) + 1)
        return max(counts, default=0)

    def solution_of(self, post_of: Ints) -> Solution:
        """Build a solution from each worker's type of post; out of range means idle."""
        placed = np.flatnonzero((post_of >= 0) & (post_of < len(self.posts)))
        return Solution(self, worker=placed, post=post_of[placed])

    @cached_property
    def step(self) -> float:
        return 1.0

    @property
    def size(self) -> str:
        workers = counted(len(self.workers), "worker")
        posts = counted(int(self.post_count.sum()), "post")
        return f"{workers}, {posts} of {counted(len(self.posts), 'type')}"

    def graph(self) -> "nx.Graph":
        """Return the bipartite graph of today's qualified pairs.

        Returns
        -------
        networkx.Graph
            The nodes are ``("worker", index)`` and ``("post", index)``, each with a
            ``name``. Each edge has a ``penalty``.
        """
        sides = {"worker": self.workers, "post": self.posts}
        return graphs.bipartite(
            sides, self.pair_worker, self.pair_post, penalty=self.pair_penalty
        )

    def names_in(self, column: str) -> Sequence[str]:
        return self.everyone if column == "worker" else self.posts

    def _attendance_warnings(self) -> Iterator[str]:
        """Warn about workers who are in but unqualified, or qualified but away."""
        qualified = set(self._table("qualifications")["worker"])
        unqualified = sorted(set(self.workers) - qualified)
        for name in unqualified[:MOST_UNQUALIFIED_WARNINGS]:
            warning = f"{self.source}: {name!r} is in today but qualified for nothing"
            if match := nearest(name, sorted(qualified)):
                warning += f"; did you mean {match!r}?"
            yield warning
        away = self.everyone[len(self.workers) :]
        if away:
            names = listed(map(quoted, away), most=name_warnings.MOST_NAMES_SHOWN)
            yield (
                f"{self.source}: qualified, but with no row in workers, "
                f"and so taken to be away: {names}"
            )

    def _setting_warnings(self) -> Iterator[str]:
        """Warn about a horizon or weights that have no effect."""
        has_penalties = not np.isnan(self._table("qualifications")["penalty"]).all()
        for key in sorted({"horizon", "weights"} & self._settings.keys()):
            no_effect = f"{self.source}, {key}: it has no effect"
            if has_penalties:
                yield f"{no_effect}, as the penalties are given"
            elif HISTORY.name not in self._tables:
                yield f"{no_effect}, as there is no history"
        weights = self._settings.get("weights", ())
        if len(weights) > self._settings.get("horizon", DEFAULT_HORIZON):
            yield (
                f"{self.source}, weights: "
                "those for shifts beyond the horizon have no effect"
            )

    def _read_history(self) -> dict[str, dict[str, str]]:
        """Return each worker's post in each recorded shift."""
        history = self._table(HISTORY.name)
        history.require_unique("shift", "worker")
        # People leave and posts close, so an unknown name is no error. But a misspelt
        # name would hide a shift from the rotation.
        for column, known in (("worker", self.everyone), ("post", self.posts)):
            unknown_names = sorted(set(history[column]) - set(known))
            for name in unknown_names[:MOST_HISTORY_NAMES_CHECKED]:
                if match := nearest(name, known, cutoff=MISSPELLING_SIMILARITY):
                    place = history.origin.at(history[column].index(name), column)
                    hint = f"did you mean {match!r}?"
                    note(f"{place}: {name!r} is not in the roster; {hint}")

        shifts: dict[str, dict[str, str]] = {}
        rows = zip(history["shift"], history["worker"], history["post"], strict=True)
        for shift, worker, post in rows:
            shifts.setdefault(shift, {})[worker] = post
        return shifts

    def _penalties(self, rows: Ints) -> tuple[Fraction, ...]:
        """Return the penalties of the given rows of the qualifications.

        Penalties that are given stand. Otherwise the paper's steps 1 to 5 derive them
        from the history or, if there is none, from the given coefficients.
        """
        table = self._table("qualifications")
        has_penalty = ~np.isnan(table["penalty"])
        has_coefficient = ~np.isnan(table["coefficient"])
        if has_penalty.any() and has_coefficient.any():
            cause = "give penalties or coefficients, not both"
            raise table.error(has_coefficient.argmax(), "coefficient", cause)
        if has_penalty.any():
            if self.history:
                note(
                    f"{self.source}: penalties are used as given, "
                    "so the history has no effect"
                )
            return tuple(_as_fractions(table.filled("penalty", 0)[rows]))

        if self.history and has_coefficient.any():
            note(
                f"{self.source}: the history takes the place of the given coefficients"
            )
        workers = self.pair_worker.tolist()
        pairs = list(zip(workers, self.pair_post.tolist(), strict=True))
        if self.history:
            shifts = self._weighted_shifts()
            values = [
                penalties.coefficient(self.workers[worker], self.posts[post], shifts)
                for worker, post in pairs
            ]
        else:
            values = _as_fractions(table.filled("coefficient", 0)[rows])
        coefficients = dict(zip(pairs, values, strict=True))
        by_pair = penalties.penalties(coefficients, self.post_count.tolist())
        return tuple(by_pair.values())

    def _weighted_shifts(self) -> list[WeightedShift]:
        """Return the shifts within the horizon, newest first.

        The last weight goes to the newest shift, so there may be weights to spare.
        """
        weights = self._settings.get("weights")
        horizon = DEFAULT_HORIZON
        if weights:
            horizon = min(horizon, len(weights))
        horizon = self._settings.get("horizon", horizon)
        rosters = list(reversed(self.history.values()))[:horizon]
        if not weights:
            weights = [1] * len(rosters)
        if len(weights) < len(rosters):
            raise InputError(
                f"{self.source}, weights: "
                f"{counted(len(weights), 'weight')} for {len(rosters)} shifts"
            )
        exact_weights = map(penalties.as_fraction, reversed(weights))
        return [
            WeightedShift(weight, roster, Counter(roster.values()))
            for weight, roster in zip(exact_weights, rosters, strict=False)
        ]


def _as_fractions(values: Floats) -> list[Fraction]:
    """Convert floats to fractions. That is slow, so each value is converted once."""
    floats = values.tolist()
    fractions = {value: penalties.as_fraction(value) for value in set(floats)}
    return [fractions[value] for value in floats]
