"""Run the kernels of labelling on one type's graph, with room for their labels and an eye on the clock."""

from collections.abc import Callable
from itertools import count

import numpy as np

from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.deterministic_work import Meter
from staffopt.solvers.routing.pricing import (
    completion_bounds,
    enumeration,
    joining,
    labelling,
)
from staffopt.solvers.routing.pricing.graphs import BothGraphs
from staffopt.solvers.routing.pricing.labelling import Half, Labels, Wanted
from staffopt.solvers.routing.pricing.paths import Graph

NEGATIVE = -1e-6  # beyond the LP's own tolerance
BATCH = 2000  # labels between looks at the clock


class TooManyLabels(Exception):
    """The labelling is incomplete, and so gives no bound."""


class NeedsRoom(Exception):
    """One node's row of labels is full."""


class Labeller:
    """Costs here leave out that of departing, so each method takes the ceiling at which a route stops mattering."""

    def __init__(self, nodes: int, meter: Meter, pause: Callable[[], None]) -> None:
        """`pause` is called between any two batches of work, and may raise."""
        self._nodes, self._meter, self._pause = nodes, meter, pause
        self.most_kept = np.inf  # on one side
        self._allocate(tuning.FIRST_LABELS)

    @property
    def sizes(self) -> tuple[int, int]:
        """How many labels each side kept last."""
        return int(self._forward.sizes.sum()), int(self._backward.sizes.sum())

    def cheapest(
        self, graphs: BothGraphs, ceiling: float, most: int
    ) -> tuple[float, list[tuple[int, ...]]]:
        """By how much the cheapest route is below the ceiling, and some that are."""
        self._label(graphs, passes=2, ceiling=None)
        joins = joining.new_joins(
            tuning.SLOTS_A_TASK * self._nodes + 1, tuning.SLOTS_AN_ARC, ceiling, False
        )
        reduced = self._joined(graphs.forward, graphs.halves[0], joins) - ceiling
        negative = np.flatnonzero(reduced < NEGATIVE)
        best = negative[np.argsort(reduced[negative], kind="stable")[:most]]
        return float(reduced.min()), joining.routes_in(
            (self._forward, self._backward), joins, best
        )

    def useful_arcs(self, graphs: BothGraphs, ceiling: float) -> Flags:
        """Those on some route below the ceiling."""
        self._label(graphs, passes=3, ceiling=ceiling)
        joins, no_half = (
            joining.new_joins(self._nodes**2, 1, ceiling, True),
            Half(-np.inf, np.inf, True),
        )
        return (
            self._joined(graphs.forward, no_half, joins).reshape(
                self._nodes, self._nodes
            )
            < ceiling
        )

    def every_route(
        self, graphs: BothGraphs, problem: enumeration.Problem, room: int
    ) -> tuple[Ints, Floats]:
        """The paths and the true costs of those below the problem's ceiling, if `room` paths suffice to find them."""
        self._label(graphs, passes=2, ceiling=problem.ceiling)
        ends, listing = (
            self._backward.as_completions,
            enumeration.new_listing(self._nodes, room),
        )
        completion_bounds.index_by_time(graphs.forward, ends)
        while (
            state := enumeration.list_routes(
                graphs.forward, ends, problem, listing, BATCH
            )
        ) != labelling.FINISHED:
            self._meter.add_paths(BATCH)
            self._pause()
            if (
                state == labelling.FULL
                or listing.progress.made - listing.progress.extended
                > tuning.WIDEST * room
            ):
                raise TooManyLabels
        return enumeration.routes_in(listing)

    def _label(self, graphs: BothGraphs, passes: int, ceiling: float | None) -> None:
        """From both ends, each side through its half.

        With a ceiling, the backward side goes on to the start along the routes that cost less. A third pass then takes
        the forward side along those to the end.
        """
        (graph, mirror, (first, second)), goes_on = graphs, ceiling is not None
        ends, starts = self._backward.as_completions, self._forward.as_completions
        overlapping = first._replace(
            time=first.time + 1e-9 * abs(first.time), load=first.load * (1 + 1e-9)
        )
        plan = [
            (
                graph,
                self._forward,
                Wanted(overlapping if goes_on else first, False, 0.0, ends),
            ),
            (mirror, self._backward, Wanted(second, goes_on, ceiling or 0.0, starts)),
            (graph, self._forward, Wanted(first, True, ceiling or 0.0, ends)),
        ]
        try:
            for side in plan[:passes]:
                self._grow(*side)
        except NeedsRoom:
            if self._room >= tuning.MOST_LABELS:
                raise TooManyLabels from None
            self._allocate(min(4 * self._room, tuning.MOST_LABELS))
            self._label(graphs, passes, ceiling)

    def _grow(self, graph: Graph, side: Labels, wanted: Wanted) -> None:
        if wanted.goes_on:
            completion_bounds.index_by_time(graph, wanted.ends)
        before = np.zeros_like(side.sizes)
        for batch in count():
            state = labelling.grow(graph, side, wanted, batch == 0, BATCH)
            self._meter.add_labels(
                side.sizes - before, side.sizes, side.queues["arcs_out"], wanted.goes_on
            )
            if state == labelling.FULL:
                raise NeedsRoom
            if state == labelling.FINISHED:
                return
            before = side.sizes.copy()
            self._pause()
            if side.sizes.sum() > (
                tuning.MOST_KEPT_FOR_ARCS if wanted.goes_on else self.most_kept
            ):
                raise TooManyLabels

    def _joined(self, graph: Graph, half: Half, joins: joining.Joins) -> Floats:
        starts, ends, nodes = (
            self._forward.as_completions,
            self._backward.as_completions,
            self._nodes,
        )
        completion_bounds.index_by_time(graph, ends)
        stride = max(1, nodes * BATCH // max(int(starts.sizes.sum()), 1))
        for first in range(0, nodes, stride):
            self._pause()
            joining.join(
                graph, starts, ends, joins, first, min(first + stride, nodes), half
            )
        return joins.least

    def _allocate(self, room: int) -> None:
        self._room = room
        self._forward, self._backward = (
            labelling.new_labels(self._nodes, room),
            labelling.new_labels(self._nodes, room),
        )
