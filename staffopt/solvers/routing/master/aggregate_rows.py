"""The master's aggregate rows: weighted counts of routes, and capacity cuts.

Their dual values become costs of departures and of arcs, so they make labelling no
harder.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.bounds.estimates import skill_holders
from staffopt.solvers.routing.route_arrays import padded, type_indices

FEASIBILITY_TOLERANCE = 1e-9
MANY_TYPES = 32  # under free hire, this many types get no rows of their own


class AggregateRows(NamedTuple):
    """The count rows, followed by the capacity cuts.

    A count row adds up the routes, each with a weight that depends on its type. Row 0
    counts all driven routes. A capacity cut counts the entries into a set of tasks,
    and a task that is left out counts as an entry into each set that holds it.
    """

    weights: Floats  # [count row, type]; the last type leaves a task out
    sets: Flags  # [capacity cut, node]
    lower: Floats  # by row
    upper: Floats
    priority_rows: int  # the first so many rows are branched on before anything else

    def coefficients(self, routes: Sequence[Route]) -> Floats:
        """Return each route's coefficient in each row, as [route, row]."""
        counts = self.weights.T[type_indices(routes)]
        return np.hstack([counts, entries_into(self.sets, routes)])

    def prices(self, duals: Floats) -> tuple[Floats, Floats]:
        """Return what the dual values add to each type's departure, and to each arc."""
        count_duals, cut_duals = np.split(duals, [len(self.weights)])
        departure_prices = -count_duals @ self.weights

        # An arc pays for each set that holds its head but not its tail.
        is_active = cut_duals != 0
        inside = self.sets[is_active]
        outside_prices = (~inside).T * -cut_duals[is_active]
        arc_prices = outside_prices @ inside.astype(float)
        return departure_prices, arc_prices

    def with_sets(self, sets: Flags, min_entries: Floats) -> "AggregateRows":
        """Return these rows with a capacity cut for each set."""
        # The upper limit is finite, so that a dual value of either sign gives a bound.
        max_entries = sets.sum(axis=1)
        return self._replace(
            sets=np.vstack([self.sets, sets]),
            lower=np.append(self.lower, min_entries),
            upper=np.append(self.upper, max_entries),
        )

    def only(self, is_kept: Flags) -> "AggregateRows":
        """Return the marked rows, which must include all the count rows."""
        return self._replace(
            sets=self.sets[is_kept[len(self.weights) :]],
            lower=self.lower[is_kept],
            upper=self.upper[is_kept],
        )

    @property
    def possible_types(self) -> Flags:
        """Whether a solution within the count rows might use each technician type.

        One route of the type must exceed no upper limit, and must leave enough room
        for other routes to reach every lower limit.
        """
        weights, lower, upper = self._driven_counts()
        is_possible = (weights <= upper[:, None]).all(axis=0)
        for sizes, room in zip(weights, upper, strict=True):
            if sizes.all() and is_possible.any():
                # Fill the rest of this row with the type that does most for each row.
                best_ratios = (weights / sizes)[:, is_possible].max(axis=1)
                reachable = weights + best_ratios[:, None] * (room - sizes)
                is_reached = reachable >= lower[:, None] - FEASIBILITY_TOLERANCE
                is_possible &= is_reached.all(axis=0)
        return np.asarray(is_possible)

    def lagrangian_term(self, min_reduced_costs: Floats, head_counts: Ints) -> float:
        """Return a lower bound on the sum of a solution's reduced costs.

        Both arguments are by technician type. Each row that counts every type is a
        fractional knapsack, which routes at their type's least reduced cost fill.
        """
        weights, _, upper = self._driven_counts()
        routes_that_fit = upper[:, None] // np.maximum(weights, 1)
        row_limits = routes_that_fit.min(axis=0, where=weights > 0, initial=np.inf)
        max_routes = np.minimum(head_counts, row_limits)

        counts_every_type = weights.all(axis=1)
        knapsacks = zip(
            weights[counts_every_type], upper[counts_every_type], strict=True
        )
        bounds = []
        for sizes, room in knapsacks:
            unit_costs = min_reduced_costs / sizes
            order = np.argsort(unit_costs)
            filled = np.minimum(np.cumsum((max_routes * sizes)[order]), room)
            taken = np.diff(filled, prepend=0)
            bounds.append(float(taken @ unit_costs[order]))
        return max(bounds)

    def _driven_counts(self) -> tuple[Floats, Floats, Floats]:
        """Return the weights and the limits of the rows that count driven routes."""
        rows = np.flatnonzero(self.weights[:, -1] == 0)
        return self.weights[rows, :-1], self.lower[rows], self.upper[rows]


def entries_into(sets: Flags, routes: Sequence[Route]) -> Floats:
    """Return how often each route enters each set of tasks, as [route, set]."""
    is_inside = sets.T[padded(routes)]
    is_entry = is_inside[:, 1:] & ~is_inside[:, :-1]
    return is_entry.sum(axis=1, dtype=float)


class _CountRow(NamedTuple):
    weights: Floats | Flags  # by type
    lower: int
    upper: int


def root_aggregate_rows(
    data: RoutingData, min_routes: int, max_routes: int, affordable: Floats
) -> AggregateRows:
    """Return the count rows of the root.

    In this order, they count all routes; the tasks left out; where salaries differ,
    the skills held in all and the holders of each skill; and the routes of each type.
    `affordable` says how many routes of each type alone the incumbent's cost would buy.
    """
    type_count = len(data.types)
    rows = [_CountRow(np.ones(type_count), min_routes, max_routes)]
    salaries_differ = len(set(data.types.salary.tolist())) > 1
    if salaries_differ:
        rows += _skill_rows(data, max_routes)
    if type_count > 1 and (type_count < MANY_TYPES or not data.free_hire):
        rows += _type_rows(data, max_routes)
    rows = [_within_budget(row, affordable) for row in rows]

    # Branching on a count pays where each unit of the count has a fixed cost.
    priority_rows = 0
    if salaries_differ:
        priority_rows = len(rows)
    elif data.types.salary.any():
        priority_rows = 1

    optional_tasks = int((data.penalty < np.inf).sum())
    if optional_tasks:
        is_left_out = np.arange(type_count + 1) == type_count
        rows.insert(1, _CountRow(is_left_out, 0, optional_tasks))
        # A penalty is a fixed cost, as a salary is.
        priority_rows = max(priority_rows, 1) + 1

    weights = np.array([row.weights for row in rows], dtype=float)
    lower = np.array([row.lower for row in rows], dtype=float)
    upper = np.array([row.upper for row in rows], dtype=float)
    no_sets = np.zeros((0, data.nodes), dtype=bool)
    return AggregateRows(
        weights, no_sets, np.minimum(lower, upper), upper, priority_rows
    )


def _skill_rows(data: RoutingData, max_routes: int) -> list[_CountRow]:
    """Return a row for all the skills held, and a row for the holders of each skill."""
    holders = skill_holders(data)
    skill_counts = sum(holders, np.zeros(len(data.types)))
    rows = [_CountRow(skill_counts, 0, max_routes * len(holders))]
    for has_skill in holders:
        rows.append(_CountRow(has_skill, fewest_routes(data, has_skill), max_routes))
    return rows


def _type_rows(data: RoutingData, max_routes: int) -> list[_CountRow]:
    """Return a row for the routes of each technician type."""
    types = np.arange(len(data.types))
    return [
        _CountRow(types == type_index, 0, min(head_count, max_routes))
        for type_index, head_count in enumerate(data.types["count"])
    ]


def _within_budget(row: _CountRow, affordable: Floats) -> _CountRow:
    """Lower a row's upper limit to what is affordable, and weigh left-out tasks 0.

    A mix of types shares the money that would buy the affordable routes of any one
    type, so it weighs no more than the heaviest such purchase. A low limit matters,
    because the Lagrangian bound loses the least reduced cost that many times.
    """
    is_counted = row.weights > 0
    heaviest = (row.weights[is_counted] * affordable[is_counted]).max(initial=0)
    upper = int(min(row.upper, heaviest))
    return _CountRow(np.append(row.weights, 0), row.lower, upper)
