"""Best-first branch, cut and price."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, compress, count

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import cutoff_at
from staffopt.instances.routing import Route
from staffopt.instances.routing.fleet import Fleet
from staffopt.instances.routing.limits import fewest_routes
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import branching, cuts, estimates, labels, tuning
from staffopt.solvers.routing.branching import Node
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.generation import SCALED_COST, converge
from staffopt.solvers.routing.master import Master, MasterFailed
from staffopt.solvers.routing.pricing import Pricer, TooManyLabels


class Tree:
    """`best` is the best solution so far and `bound` a valid bound, at every moment."""

    def __init__(
        self, fleet: Fleet, costs: Costs, run: Run, start: Sequence[Route] | None, routes: range | None = None
    ) -> None:
        """With `routes`, it is about the solutions that have so many."""
        self._fleet, self._run = fleet, run
        guess = estimates.cheap_bound(fleet, costs) if start is None else costs.of(costs.completed(start)).sum()
        guess = guess if 0 < guess < math.inf else costs.ceiling
        self._scale = 2.0 ** round(math.log2(SCALED_COST / guess))  # a power of two changes no digit
        self._costs = costs.scaled(self._scale)
        self._allowed_routes = range(fleet.nodes) if routes is None else routes
        self.best: list[Route] | None = None
        self._upper = self._costs.ceiling
        self.nodes = 0
        self._found: dict[Route, float] = {}  # true routes, each with about the least that a solution with it costs
        self._order = count()
        self._open: list[tuple[float, int, Node]] = []
        self._stuck: list[Node] = []
        self._active: Node | None = None
        self.offer(start)
        root = self._root()
        self._root_counts = root.counts
        self._push(root)

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self._fleet, self._costs, self._run)

    @property
    def bound(self) -> float:
        """Infinite once the instance is proved infeasible."""
        waiting = [*(node for *_, node in self._open[:1]), *self._stuck, *filter(None, [self._active])]
        bounds = [node.bound for node in waiting if node.bound < self._cutoff]
        return min(bounds, default=math.inf if self.best is None else self._upper) / self._scale

    @property
    def has_work(self) -> bool:
        return bool(self._open) and self._open[0][0] < self._cutoff

    @property
    def is_stuck(self) -> bool:
        return any(node.bound < self._cutoff for node in self._stuck)

    @property
    def _cutoff(self) -> float:
        """A node with this bound holds nothing better than the best solution."""
        return self._upper if self.best is None else cutoff_at(self._upper, self._costs.step)

    def offer(self, routes: Sequence[Route] | None) -> None:
        if routes is None or len(self._costs.driven(routes)) not in self._allowed_routes:
            return
        if (cost := float(self._costs.of(self._costs.completed(routes)).sum())) < self._upper:
            self.best, self._upper = self._costs.driven(routes), cost
            self._run.record(cost / self._scale)

    def explore(self) -> None:
        """Work on the node with the least bound. One that cannot be finished keeps its bound for good."""
        node = self._active = heapq.heappop(self._open)[2]
        self.nodes += 1
        try:
            children = self._process(node)
        except (TooManyLabels, MasterFailed, OutOfTime):
            self._stuck.append(node)
            children = []
        for child in children:
            self._push(child)
        self._active = None
        self._report()

    def recombine(self, run: Run) -> None:
        """Put together the best solution from the true routes seen so far that could be part of a better one."""
        hopeful = sorted(
            (route for route in self._found if self._found[route] < self._upper), key=self._found.__getitem__
        )
        start = None if self.best is None else self._costs.completed(self.best)
        master = Master(self._costs, self._root_counts, [], [*(start or ()), *hopeful[: tuning.RECOMBINED_ROUTES]], run)
        with suppress(OutOfTime):
            self.offer(master.whole_solution(start, tuning.RECOMBINE_NODES))

    def _process(self, node: Node) -> list[Node]:
        """Tighten the node's LP by arcs, memories and cuts for as long as that pays, and then branch."""
        gap_when_pruned, stalls, memory = math.inf, 0, self._pricer.memory
        while True:
            before = node.bound
            routes = [r for r in compress(node.routes, node.permits(node.routes)) if memory.allows(r[1])]
            master = Master(self._costs, node.counts, node.cuts, routes, self._run)
            if not converge(master, self._pricer, node, self._cutoff, self._run, self._report):
                return []
            support, values = list(compress(master.routes, master.values > 1e-7)), master.values[master.values > 1e-7]
            self._harvest(node, master)
            if not any(branching.arc_splits(node, support, values)):
                return self._close(node, support, values)
            gap = self._cutoff - master.lagrangian(master.duals, node.savings)
            is_affordable = self._pricer.effort < tuning.CUT_EFFORT
            if gap < tuning.PRUNE_AGAIN * gap_when_pruned and is_affordable:
                gap_when_pruned, node.arcs = gap, self._pricer.useful_arcs(master.prices(master.duals), node.arcs, gap)
            stalls += node.bound - before <= tuning.STALL * gap
            is_worthwhile = is_affordable and stalls < tuning.MOST_STALLS
            grown = is_worthwhile and memory.forbid_cycles(nodes for _, nodes in support)
            if children := branching.split_on_count(node, support, values):
                return children
            room = min(tuning.CUTS_A_ROUND, 64 * labels.WORDS - len(node.cuts))
            new = cuts.separate(support, values, self._fleet.nodes, room) if is_worthwhile else []
            if not new and not grown:
                return _strongest_split(node, master, support, values)
            node.cuts = node.cuts + new

    def _close(self, node: Node, support: list[Route], values: Floats) -> list[Node]:
        """Whole arcs fix the routes. Their types are then a transportation problem, whose optimum is whole."""
        chosen: list[Route] | None = support
        if values.min() < 1 - branching.FRACTIONAL:
            chosen = Master(self._costs, self._root_counts, [], support, self._run).whole_solution(None, 10_000)
        if chosen and sorted(node for _, nodes in chosen for node in nodes) == list(range(1, self._fleet.nodes)):
            self.offer(chosen)
        if node.bound < self._cutoff:  # the LP's answer was too inexact to close the node
            raise MasterFailed
        return []

    def _harvest(self, node: Node, master: Master) -> None:
        """Keep the columns and the cuts that matter, for the next round, the children and the primal heuristic."""
        order = np.argsort(master.reduced_costs - master.values, kind="stable")[
            : tuning.INHERITED_COLUMNS + 2 * master.tasks
        ]
        node.routes = [master.routes[column] for column in order]
        node.cuts = [cut for cut, dual in zip(master.cuts, master.duals[master.boxed :], strict=True) if dual < -1e-7]
        for route, reduced in zip(node.routes, master.reduced_costs[order], strict=True):
            if len(set(route[1])) == len(route[1]):
                self._found[route] = min(self._found.get(route, math.inf), node.bound + reduced)

    def _root(self) -> Node:
        fleet, costs = self._fleet, self._costs
        start = [] if self.best is None else costs.completed(self.best)
        arcs = np.zeros((costs.left_out + 1, fleet.nodes, fleet.nodes), dtype=bool)
        for kind in range(costs.left_out):
            arcs[kind] = fleet.arcs_of(kind) & (costs.between < self._upper)
        arcs[-1, 0] = arcs[-1, :, 0] = costs.out[-1] <= self._upper
        most = min(estimates.most_routes(fleet, costs, self._upper), self._allowed_routes[-1])
        counts = branching.root_counts(fleet, max(fewest_routes(fleet), self._allowed_routes[0]), most)
        centre = np.append(estimates.first_prices(costs, start), np.zeros(len(counts.low)))
        return Node(estimates.cheap_bound(fleet, costs), counts, arcs, [], start, centre)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _report(self) -> None:
        self._run.record(bound=self.bound)


def _strongest_split(node: Node, master: Master, support: list[Route], values: Floats) -> list[Node]:
    """Strong branching: the split whose two sides both raise the restricted master most."""
    value = master.solve()

    def promise(children: list[Node]) -> float:
        rises = (master.value_without(~child.permits(master.routes)) - value for child in children)
        return math.prod(max(rise, 1e-6) for rise in rises)

    return max(
        chain(branching.arc_splits(node, support, values), branching.type_splits(node, support, values)), key=promise
    )
