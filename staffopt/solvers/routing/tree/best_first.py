"""The best-first search tree: its open nodes, its incumbent and its bound.

Work always goes to the node with the least bound. A node goes back among the open
nodes after each LP, or as soon as its warm-up has taken it well past another node.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import SCALED_COST, Costs
from staffopt.solvers.routing.deterministic_work import WorkMeter
from staffopt.solvers.routing.master.restricted_master import MasterFailed
from staffopt.solvers.routing.master.rounds import Round
from staffopt.solvers.routing.pricing.labeller import TooManyLabels
from staffopt.solvers.routing.pricing.pricer import PricingResult
from staffopt.solvers.routing.tree.incumbent import Incumbent
from staffopt.solvers.routing.tree.node import Node, Support
from staffopt.solvers.routing.tree.node_solver import NodeSolver
from staffopt.solvers.routing.tree.root import root_node


class _QueueEntry(NamedTuple):
    bound: float
    tie_break: int  # among equal bounds, the newest node comes first
    node: Node


def _do_nothing() -> None:
    pass


class Tree:
    """A search whose `best` solution and whose `bound` are valid at every moment.

    `cost` and `bound` are in the caller's units. The nodes, the incumbent and `costs`
    are scaled.

    Parameters
    ----------
    data, costs
        The instance and the objective.
    run
        Limits the time, and receives the trace.
    start
        A first solution, if there is one.
    route_counts
        The tree considers only solutions with so many routes. By default it takes all.
    """

    def __init__(
        self,
        data: RoutingData,
        costs: Costs,
        run: Run,
        start: Sequence[Route] | None,
        route_counts: range | None = None,
    ) -> None:
        if route_counts is None:
            route_counts = range(data.nodes)
        self.data = data
        self.run = run
        self.meter = WorkMeter()
        self._scale = _cost_scale(data, costs, start)
        self.costs = costs.scaled(self._scale)
        self.incumbent = Incumbent(self.costs, route_counts)

        self.node_count = 0  # of the nodes on which work has begun
        self.lp_count = 0  # of the fractional LP solutions so far
        self.lp_routes: list[tuple[Route, float]] = []  # the latest, with its values
        self.rounds: list[Round] | None = None  # a list here receives the log

        self._queue: list[_QueueEntry] = []
        self._push_count = count()
        self._active: Node | None = None
        self._stuck: list[Node] = []  # the nodes that could not be finished
        self._relaxation_bound = 0.0
        self._meanwhile: Callable[[], None] = _do_nothing

        self.offer(start)
        root = root_node(data, self.costs, self.incumbent, route_counts)
        self.root_rows = root.aggregate_rows
        self._push(root)

    @property
    def best(self) -> list[Route] | None:
        """The best solution so far."""
        return self.incumbent.routes

    @property
    def cost(self) -> float:
        """The cost of the best solution, which is infinite while there is none."""
        if self.best is None:
            return math.inf
        return self.incumbent.cost / self._scale

    @property
    def bound(self) -> float:
        """The global lower bound, which is infinite once infeasibility is proved."""
        nodes = list(self._stuck)
        if self._queue:
            nodes.append(self._queue[0].node)
        if self._active is not None:
            nodes.append(self._active)
        bounds = [self._bound_of(node) for node in nodes if self._is_open(node)]
        if not bounds:
            return self.cost
        return min(bounds) / self._scale

    @property
    def rests_on_relaxation_bound(self) -> bool:
        """Whether column generation has yet to beat the relaxation bound."""
        return self.bound <= self._relaxation_bound / self._scale

    @property
    def has_work(self) -> bool:
        """Whether a node in the queue may still hold a better solution."""
        return bool(self._queue) and self._is_open(self._queue[0].node)

    @property
    def is_stuck(self) -> bool:
        """Whether a node that could not be finished may hold a better solution."""
        return any(map(self._is_open, self._stuck))

    def raise_relaxation_bound(self, bound: float) -> None:
        """Take note of a lower bound that was found outside the tree."""
        self._relaxation_bound = max(self._relaxation_bound, bound * self._scale)
        self._record_bound()

    def offer(self, routes: Sequence[Route] | None) -> None:
        """Make a solution the incumbent if it is better."""
        if self.incumbent.offer(routes):
            self.run.record(self.cost)

    def recombine(self, run: Run) -> None:
        """Look for a better solution among the routes that the LPs have seen."""
        self.offer(self.incumbent.recombined(self.root_rows, run))

    def explore(self, meanwhile: Callable[[], None] = _do_nothing) -> None:
        """Work until no node is left or time is up.

        `meanwhile` is called often, even in the midst of pricing.
        """
        # The solver and the callback refer back to the tree, so the tree keeps neither.
        # A cycle would hold the labels until a full garbage collection, which large
        # arrays do not trigger.
        solver = NodeSolver(self)
        self._meanwhile = meanwhile
        try:
            while self.has_work and not self.run.expired:
                self._explore_node(solver)
        finally:
            self._meanwhile = _do_nothing

    # The node solver calls the next five methods while it works on a node.

    def checkpoint(self) -> None:
        """Let other work have its turn, and raise OutOfTime if time is up."""
        self._meanwhile()
        self.run.checkpoint()

    def between_rounds(self) -> float:
        """Record the bound, pass a checkpoint, and return the active node's cutoff."""
        self._record_bound()
        self.checkpoint()
        if self._relaxation_bound < self.incumbent.cutoff:
            return self.incumbent.cutoff
        # The relaxation bound alone proves the optimum, so any node is pruned.
        return -math.inf

    def is_far_ahead(self, node: Node) -> bool:
        """Tell whether a node's bound is so far above another's that it should wait."""
        next_bound = self._queue[0].bound if self._queue else math.inf
        gap = max(self.incumbent.cutoff - next_bound, 0)
        return node.bound - next_bound > tuning.MAX_LEAD * gap

    def publish_lp_solution(self, support: Support) -> None:
        """Keep a fractional solution, from which a guided search can start."""
        self.lp_routes = list(zip(support.routes, support.values.tolist(), strict=True))
        self.lp_count += 1

    def log_round(
        self, node: Node, lp_value: float | None, columns: int, result: PricingResult
    ) -> None:
        """Add a round of pricing to the log, if a log is kept."""
        if self.rounds is None:
            return
        if lp_value is not None:
            lp_value /= self._scale
        route = None
        reduced_cost = None
        if result.routes:
            route = result.routes[0]
            reduced_cost = result.min_reduced_cost / self._scale
        entry = Round(
            node=node.number,
            seconds=self.run.elapsed,
            lp_value=lp_value,
            bound=self.bound,
            best=None if self.best is None else self.cost,
            columns=columns,
            cuts=len(node.subset_row_cuts),
            pricing=result.method,
            added=len(set(result.routes)),
            reduced_cost=reduced_cost,
            route=route,
        )
        self.rounds.append(entry)

    def _explore_node(self, solver: NodeSolver) -> None:
        """Work on the node with the least bound. If that fails, its bound stands."""
        node = heapq.heappop(self._queue).node
        self._active = node
        if not node.number:
            self.node_count += 1
            node.number = self.node_count
        try:
            successors = solver.successors(node)
        except (TooManyLabels, MasterFailed, UnsuitableError, OutOfTime):
            self._stuck.append(node)
            successors = []
        for successor in successors:
            self._push(successor)
        self._active = None
        self._record_bound()

    def _bound_of(self, node: Node) -> float:
        return max(node.bound, self._relaxation_bound)

    def _is_open(self, node: Node) -> bool:
        return self._bound_of(node) < self.incumbent.cutoff

    def _push(self, node: Node) -> None:
        entry = _QueueEntry(node.bound, -next(self._push_count), node)
        heapq.heappush(self._queue, entry)

    def _record_bound(self) -> None:
        self.run.record(bound=self.bound)


def _cost_scale(
    data: RoutingData, costs: Costs, start: Sequence[Route] | None
) -> float:
    """Return the factor that brings a solution's cost near to SCALED_COST.

    It is a power of two, so that scaling rounds nothing.
    """
    if start is None:
        guess = estimates.cheapest_arcs_bound(data, costs)
    else:
        guess = costs.total(start)
    if not 0 < guess < math.inf:
        guess = costs.ceiling
    return 2.0 ** round(math.log2(SCALED_COST / guess))
