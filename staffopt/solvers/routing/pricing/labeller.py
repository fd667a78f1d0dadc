"""The driver of the labelling kernels, which gives them room and keeps them in time."""

from collections.abc import Callable
from itertools import count

import numpy as np

from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.deterministic_work import WorkMeter
from staffopt.solvers.routing.pricing import enumeration, joining, labelling
from staffopt.solvers.routing.pricing.completion_bounds import index_by_time
from staffopt.solvers.routing.pricing.enumeration import EnumerationProblem
from staffopt.solvers.routing.pricing.graphs import ROUNDING_TOLERANCE, GraphPair
from staffopt.solvers.routing.pricing.labelling import Half, LabelStore, Scope
from staffopt.solvers.routing.pricing.paths import Graph

# A reduced cost counts as negative only below this, which is beyond the LP's tolerance.
NEGATIVE_REDUCED_COST = -1e-6
BATCH = 2000  # labels or paths between two checkpoints

# Every arc leaves this half, so labels are joined over all arcs.
EMPTY_HALF = Half(time=-np.inf, load=np.inf, counts_last_task=True)


class TooManyLabels(Exception):
    """The labelling is incomplete, and so gives no bound."""


class _StoreIsFull(Exception):
    """One node's row of labels is full."""


class Labeller:
    """Runs bidirectional labelling on one technician type's graphs at a time.

    The costs of labels leave out the price of the departure. So each method takes a
    ceiling, which is the cost at which a route stops mattering. Each method raises
    TooManyLabels if it cannot finish.

    `checkpoint` is called between any two batches of work, and may raise.
    """

    def __init__(
        self, nodes: int, meter: WorkMeter, checkpoint: Callable[[], None]
    ) -> None:
        self._nodes = nodes
        self._meter = meter
        self._checkpoint = checkpoint
        self.label_limit = np.inf  # for one direction's half
        self._allocate(tuning.FIRST_LABELS)

    @property
    def label_counts(self) -> tuple[int, int]:
        """How many labels the last labelling kept, forward and backward."""
        return int(self._forward.sizes.sum()), int(self._backward.sizes.sum())

    def cheapest_routes(
        self, graphs: GraphPair, ceiling: float, max_routes: int
    ) -> tuple[float, list[tuple[int, ...]]]:
        """Return the least cost minus the ceiling, or 0, and the cheapest routes."""
        self._label(graphs)
        slots = tuning.SLOTS_PER_TASK * self._nodes + 1
        joins = joining.new_joins(
            slots, tuning.SLOTS_PER_ARC, ceiling, stops_at_first=False
        )
        self._join(graphs.forward, graphs.forward_half, joins)
        reduced_costs = joins.costs - ceiling
        negative = np.flatnonzero(reduced_costs < NEGATIVE_REDUCED_COST)
        order = np.argsort(reduced_costs[negative], kind="stable")
        best = negative[order[:max_routes]]
        routes = joining.joined_routes(self._forward, self._backward, joins, best)
        return float(reduced_costs.min()), routes

    def arcs_below(self, graphs: GraphPair, ceiling: float) -> Flags:
        """Mark the arcs that lie on some route below the ceiling, for arc fixing."""
        self._label(graphs, ceiling, completes_forward=True)
        nodes = self._nodes
        joins = joining.new_joins(nodes**2, 1, ceiling, stops_at_first=True)
        self._join(graphs.forward, EMPTY_HALF, joins)
        return joins.costs.reshape(nodes, nodes) < ceiling

    def enumerate_routes(
        self, graphs: GraphPair, problem: EnumerationProblem, room: int
    ) -> tuple[Ints, Floats]:
        """Return the padded routes below the problem's ceiling, and their true costs.

        The search may make up to `room` paths.
        """
        self._label(graphs, problem.ceiling)
        completions = self._backward.as_completions
        index_by_time(graphs.forward, completions)
        store = enumeration.new_path_store(self._nodes, room)
        while True:
            state = enumeration.extend_paths(
                graphs.forward, completions, problem, store, BATCH
            )
            if state == labelling.FINISHED:
                return enumeration.enumerated_routes(store)
            self._meter.add_paths(BATCH)
            self._checkpoint()
            waiting = store.progress.made - store.progress.extended
            if state == labelling.FULL or waiting > tuning.MAX_OPEN_PATH_SHARE * room:
                raise TooManyLabels

    def _label(
        self,
        graphs: GraphPair,
        ceiling: float | None = None,
        completes_forward: bool = False,
    ) -> None:
        """Call `_run_passes`, and start again with more room if the room runs out."""
        while True:
            try:
                self._run_passes(graphs, ceiling, completes_forward)
            except _StoreIsFull:
                if self._room >= tuning.MAX_LABELS:
                    raise TooManyLabels from None
                room = tuning.LABEL_ROOM_GROWTH * self._room
                self._allocate(min(room, tuning.MAX_LABELS))
            else:
                return

    def _run_passes(
        self, graphs: GraphPair, ceiling: float | None, completes_forward: bool
    ) -> None:
        """Label each direction through its half.

        With a ceiling, the backward labels go on to the start of the day, along the
        routes that cost less. With `completes_forward`, a third pass then takes the
        forward labels along those routes to the end of the day.
        """
        beginnings = self._forward.as_completions
        endings = self._backward.as_completions
        if ceiling is None:
            forward = Scope(graphs.forward_half, False, 0.0, endings)
            backward = Scope(graphs.backward_half, False, 0.0, beginnings)
        else:
            forward = Scope(_widened(graphs.forward_half), False, 0.0, endings)
            backward = Scope(graphs.backward_half, True, ceiling, beginnings)
        self._run_pass(graphs.forward, self._forward, forward)
        self._run_pass(graphs.backward, self._backward, backward)
        if completes_forward:
            whole_day = Scope(graphs.forward_half, True, backward.ceiling, endings)
            self._run_pass(graphs.forward, self._forward, whole_day)

    def _run_pass(self, graph: Graph, store: LabelStore, scope: Scope) -> None:
        """Make one direction's labels, batch by batch."""
        label_limit = self.label_limit
        if scope.goes_beyond_half:
            label_limit = tuning.MAX_LABELS_FOR_FIXING
            index_by_time(graph, scope.completions)
        sizes_before = np.zeros_like(store.sizes)
        for batch in count():
            state = labelling.make_labels(graph, store, scope, batch == 0, BATCH)
            new = store.sizes - sizes_before
            arcs_out = store.states["arcs_out"]
            self._meter.add_labels(new, store.sizes, arcs_out, scope.goes_beyond_half)
            if state == labelling.FULL:
                raise _StoreIsFull
            if state == labelling.FINISHED:
                return
            sizes_before = store.sizes.copy()
            self._checkpoint()
            if store.sizes.sum() > label_limit:
                raise TooManyLabels

    def _join(self, graph: Graph, half: Half, joins: joining.Joins) -> None:
        """Join the labels into `joins`, about a batch of forward labels at a time."""
        forward = self._forward.as_completions
        backward = self._backward.as_completions
        index_by_time(graph, backward)
        label_count = max(int(forward.sizes.sum()), 1)
        stride = max(1, self._nodes * BATCH // label_count)
        for first in range(0, self._nodes, stride):
            self._checkpoint()
            end = min(first + stride, self._nodes)
            joining.join(graph, forward, backward, joins, first, end, half)

    def _allocate(self, room: int) -> None:
        self._room = room
        self._forward = labelling.new_label_store(self._nodes, room)
        self._backward = labelling.new_label_store(self._nodes, room)


def _widened(half: Half) -> Half:
    """Return a slightly larger half, which completes every path beyond the other."""
    time = half.time + ROUNDING_TOLERANCE * abs(half.time)
    return half._replace(time=time, load=half.load * (1 + ROUNDING_TOLERANCE))
