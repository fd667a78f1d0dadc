"""The master's rows that count: routes, each with a weight by its type, or the times that a set of tasks is entered.

Their dual values become costs of departures and of arcs, so they make labelling no harder.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.bounds.estimates import skill_holders
from staffopt.solvers.routing.cuts.subset_row import padded


class Counts(NamedTuple):
    """The rows of `weights` come first, and row 0 counts all routes. A task that is left out enters its sets."""

    weights: Floats  # [row, type]
    sets: Flags  # [row, node]
    low: Floats
    high: Floats
    strong: int  # the first so many are worth branching on before anything else

    @property
    def possible_types(self) -> Flags:
        """Those of which one route would break no row, and leave room to reach every row's lower end."""
        weights, low, high = self._by_type()
        possible = (weights <= high[:, None]).all(axis=0)
        for size, room in zip(weights, high, strict=True):
            if size.all() and possible.any():
                at_best = weights + (weights / size)[:, possible].max(axis=1)[
                    :, None
                ] * (room - size)
                possible &= (at_best >= low[:, None] - 1e-9).all(axis=0)
        return np.asarray(possible)

    def savings(self, lowest: Floats, people: Ints) -> float:
        """The least sum of reduced costs. Routes, each at its type's lowest, fill a row as they would a knapsack."""
        weights, _, high = self._by_type()
        most = np.minimum(
            people,
            (high[:, None] // np.maximum(weights, 1)).min(
                axis=0, where=weights > 0, initial=np.inf
            ),
        )
        sums, counts_all = [], weights.all(axis=1)
        for size, room in zip(weights[counts_all], high[counts_all], strict=True):
            order = np.argsort(lowest / size)
            taken = np.diff(
                np.minimum(np.cumsum((most * size)[order]), room), prepend=0
            )
            sums.append(float(taken @ (lowest / size)[order]))
        return max(sums)

    def _by_type(self) -> tuple[Floats, Floats, Floats]:
        """The rows that count only routes which someone drives."""
        rows = np.flatnonzero(self.weights[:, -1] == 0)
        return self.weights[rows, :-1], self.low[rows], self.high[rows]

    def of(self, routes: Sequence[Route]) -> Floats:
        """[route, row]"""
        return np.hstack(
            [self.weights.T[[kind for kind, _ in routes]], entries(self.sets, routes)]
        )

    def with_sets(self, sets: Flags, low: Floats) -> "Counts":
        high = sets.sum(axis=1)  # finite, so that any dual value gives a bound
        return self._replace(
            sets=np.vstack([self.sets, sets]),
            low=np.append(self.low, low),
            high=np.append(self.high, high),
        )

    def only(self, rows: Flags) -> "Counts":
        """All those of `weights` must be among them."""
        return self._replace(
            sets=self.sets[rows[len(self.weights) :]],
            low=self.low[rows],
            high=self.high[rows],
        )

    def prices(self, duals: Floats) -> tuple[Floats, Floats]:
        """What the dual values add to each type's departure, and to each arc."""
        by_type, by_set = np.split(duals, [len(self.weights)])
        sets = self.sets[by_set != 0]
        return -by_type @ self.weights, (~sets).T * -by_set[by_set != 0] @ sets.astype(
            float
        )


def entries(sets: Flags, routes: Sequence[Route]) -> Floats:
    """[route, set]"""
    inside = sets.T[padded(routes)]
    return (inside[:, 1:] & ~inside[:, :-1]).sum(axis=1, dtype=float)


def root_counts(
    data: RoutingData, fewest: int, most: int, affordable: Floats
) -> Counts:
    """All routes; tasks left out; where salaries differ, the skills held, in all and each; the routes of each type.

    A mix of types shares the money that would buy the `affordable` routes of any one, and so weighs no more than the
    heaviest of those. Low upper ends matter: a Lagrangian bound loses the least reduced cost that many times.
    """
    types = len(data.types)
    rows: list[tuple[Floats | Flags, int, int]] = [(np.ones(types), fewest, most)]
    pays_for_skills = len(set(data.types.salary.tolist())) > 1
    if pays_for_skills:
        holders = skill_holders(data)
        rows.append((sum(holders, np.zeros(types)), 0, most * len(holders)))
        rows += [(held, fewest_routes(data, held), most) for held in holders]
    if types > 1 and (types < 32 or not data.free_hire):
        rows += [
            (np.arange(types) == kind, 0, min(count, most))
            for kind, count in enumerate(data.types["count"])
        ]
    rows = [
        (
            np.append(weights, 0),
            low,
            int(
                min(
                    high,
                    (weights[weights > 0] * affordable[weights > 0]).max(initial=0),
                )
            ),
        )
        for weights, low, high in rows
    ]
    strong = len(rows) if pays_for_skills else int(data.types.salary.any())
    if optional := int(
        (data.penalty < np.inf).sum()
    ):  # a penalty is as lumpy as a salary
        rows.insert(1, (np.arange(types + 1) == types, 0, optional))
        strong = max(strong, 1) + 1
    weights, low, high = (
        np.array(column, dtype=float) for column in zip(*rows, strict=True)
    )
    return Counts(
        weights,
        np.zeros((0, data.nodes), dtype=bool),
        np.minimum(low, high),
        high,
        strong,
    )
