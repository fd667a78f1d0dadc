"""A node of the search tree, and the solution of its LP."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.cuts.subset_row import SubsetRowCut
from staffopt.solvers.routing.master.aggregate_rows import AggregateRows
from staffopt.solvers.routing.pricing.ng_neighbourhoods import NgNeighbourhoods
from staffopt.solvers.routing.pricing.route_pool import RoutePool
from staffopt.solvers.routing.route_arrays import padded, type_indices

ZERO_TOLERANCE = 1e-7  # an LP uses a route whose value is larger


class Support(NamedTuple):
    """The routes that an LP solution uses, and the value of each."""

    routes: list[Route]
    values: Floats

    @classmethod
    def of(
        cls, routes: Sequence[Route], values: Floats, tolerance: float = ZERO_TOLERANCE
    ) -> "Support":
        """Return the routes whose values are above the tolerance."""
        is_used = values > tolerance
        return cls(list(compress(routes, is_used)), values[is_used])

    def flow_between_tasks(self, nodes: int) -> Floats:
        """Return each arc's total value as [from, to], with 0 on the depot's arcs."""
        paths = padded(self.routes)
        flow = np.zeros((nodes, nodes))
        np.add.at(flow, (paths[:, :-1], paths[:, 1:]), self.values[:, None])
        flow[0, :] = 0
        flow[:, 0] = 0
        return flow


@dataclass
class Node:
    """A subproblem, with what its LP needs in order to start near its optimum.

    Attributes
    ----------
    bound
        No solution of the subproblem costs less.
    aggregate_rows
        The count rows, with the limits that branching has set, and the capacity cuts.
    arcs
        The arcs that branching and arc fixing have left, as [type, from, to]. The last
        type stands for leaving a task out.
    neighbourhoods
        The ng-neighbourhoods for pricing.
    subset_row_cuts
        The subset-row cuts in the node's master.
    routes
        The columns to start from.
    stability_centre
        The dual values to start from, one for each row of the master.
    has_poor_centre
        Whether the LP's dual values may be far from the stability centre.
    pool
        All the routes that matter, once enumeration has succeeded.
    number
        The node's place in the order in which work began, from 1. It is 0 until then.
    last_dual_objective
        An estimate of the LP's value before the last round of cuts.
    stalls
        How many rounds of cuts have gained little.
    gap_at_arc_fixing, gap_at_enumeration
        The gap when each of these was last tried.
    """

    bound: float
    aggregate_rows: AggregateRows
    arcs: Flags
    neighbourhoods: NgNeighbourhoods
    subset_row_cuts: list[SubsetRowCut]
    routes: list[Route]
    stability_centre: Floats
    has_poor_centre: bool = False
    pool: RoutePool | None = None
    number: int = 0
    last_dual_objective: float = -math.inf
    stalls: int = 0
    gap_at_arc_fixing: float = math.inf
    gap_at_enumeration: float = math.inf

    def child_with_arcs(self, arcs: Flags) -> "Node":
        """Return a child that may use only these arcs."""
        return replace(
            self,
            arcs=arcs,
            has_poor_centre=False,
            number=0,
            stalls=0,
            gap_at_arc_fixing=math.inf,
        )

    def child_with_rows(self, aggregate_rows: AggregateRows) -> "Node":
        """Return a child with these limits, and without the types they rule out."""
        arcs = self.arcs
        is_possible = aggregate_rows.possible_types
        if not is_possible.all():
            keeps_arcs = np.append(is_possible, True)
            arcs = arcs & keeps_arcs[:, None, None]
        child = self.child_with_arcs(arcs)
        child.aggregate_rows = aggregate_rows
        # The dual value of a count may jump by a whole salary.
        child.has_poor_centre = True
        return child

    def permits(self, routes: Sequence[Route]) -> Flags:
        """Tell for each route whether the node still has all its arcs."""
        paths = padded(routes)
        tails = paths[:, :-1]
        heads = paths[:, 1:]
        has_arc = self.arcs[type_indices(routes)[:, None], tails, heads]
        is_padding = (tails == 0) & (heads == 0)
        return np.asarray((has_arc | is_padding).all(axis=1))
