"""Best-first branch, cut and price."""

import heapq
import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, compress, count

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.network import able, usable_arcs
from staffopt.instances.routing.staffing import cheapest_crew
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import branching, cuts, estimates, labels, tuning
from staffopt.solvers.routing.branching import Node
from staffopt.solvers.routing.generation import SCALED_COST, converge
from staffopt.solvers.routing.master import Master, MasterFailed, route_costs
from staffopt.solvers.routing.pricing import Pricer, TooManyLabels


class Tree:
    """`best` is the best solution so far and `bound` a valid bound, at every moment."""

    def __init__(self, instance: Routing, run: Run, start: Sequence[Route] | None) -> None:
        self._instance, self._run = instance, run
        network = instance.network
        guess = estimates.cheap_bound(network) if start is None else route_costs(network, start).sum()
        guess = guess if 0 < guess < math.inf else estimates.cost_ceiling(network)
        self._scale = 2.0 ** round(math.log2(SCALED_COST / guess))  # a power of two changes no digit
        self._network = network._replace(distance=network.distance * self._scale, salary=network.salary * self._scale)
        self.best: Sequence[Route] | None = None
        self._upper = estimates.cost_ceiling(self._network)
        self.nodes = 0
        self._found: dict[Route, float] = {}  # true routes, each with about the least that a solution with it costs
        self._order = count()
        self._open: list[tuple[float, int, Node]] = []
        self._stuck: list[Node] = []
        self._active: Node | None = None
        self.offer(start)
        self._push(self._root())

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self._network, self._run)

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
        return self._upper if self.best is None else self._scale * self._instance.cutoff(self._upper / self._scale)

    def offer(self, routes: Sequence[Route] | None) -> None:
        if routes and (cost := float(route_costs(self._network, routes).sum())) < self._upper:
            self.best, self._upper = routes, cost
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

    def promising_routes(self, most: int) -> list[Route]:
        """The best solution's routes, and the true routes seen so far that could be part of a better one."""
        hopeful = sorted(
            (route for route, bound in self._found.items() if bound < self._upper), key=self._found.__getitem__
        )
        return list(dict.fromkeys([*(self.best or ()), *hopeful[:most]]))

    def _process(self, node: Node) -> list[Node]:
        """Tighten the node's LP by arcs, memories and cuts for as long as that pays, and then branch."""
        gap_when_pruned, stalls, memory = math.inf, 0, self._pricer.memory
        while True:
            before = node.bound
            routes = [r for r in compress(node.routes, node.permits(node.routes)) if memory.allows(r[1])]
            master = Master(self._network, node.counts, node.cuts, routes, self._run)
            if not converge(master, self._pricer, node, self._cutoff, self._run, self._report):
                return []
            support, values = list(compress(master.routes, master.values > 1e-7)), master.values[master.values > 1e-7]
            self._harvest(node, master)
            if not any(branching.arc_splits(node, support, values)):
                return self._close(node, support)
            gap = self._cutoff - master.lagrangian(master.duals, node.least_reduced_cost)
            is_affordable = self._pricer.effort < tuning.CUT_EFFORT
            if gap < tuning.PRUNE_AGAIN * gap_when_pruned and is_affordable:
                gap_when_pruned, node.arcs = gap, self._pricer.useful_arcs(master.prices(master.duals), node.arcs, gap)
            stalls += node.bound - before <= tuning.STALL * gap
            is_worthwhile = is_affordable and stalls < tuning.MOST_STALLS
            grown = is_worthwhile and memory.forbid_cycles(nodes for _, nodes in support)
            if children := branching.split_on_count(node, support, values):
                return children
            room = min(tuning.CUTS_A_ROUND, 64 * labels.WORDS - len(node.cuts))
            new = cuts.separate(support, values, len(self._network.open), room) if is_worthwhile else []
            if not new and not grown:
                return _strongest_arc_split(node, master, support, values)
            node.cuts = node.cuts + new

    def _close(self, node: Node, support: list[Route]) -> list[Node]:
        """Whole arcs fix the routes. Their types are then a transportation problem, whose optimum is whole."""
        paths = list({nodes: None for _, nodes in support})
        if sorted(chain(*paths)) == list(range(1, len(self._network.open))):
            self.offer(list(zip(cheapest_crew(self._instance, paths).tolist(), paths, strict=True)))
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
        network, start = self._network, list(self.best or ())
        allowed = able(network)
        arcs = (usable_arcs(network) & (network.distance < self._upper)) & allowed[:, :, None] & allowed[:, None, :]
        most = estimates.most_routes(network, self._upper)
        counts = branching.root_counts(network, lambda skill: min(estimates.fewest_routes(network, skill), most), most)
        centre = np.append(estimates.first_prices(network, start), np.zeros(len(counts.low)))
        return Node(estimates.cheap_bound(network), counts, arcs, [], start, centre)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _report(self) -> None:
        self._run.record(bound=self.bound)


def _strongest_arc_split(node: Node, master: Master, support: list[Route], values: Floats) -> list[Node]:
    """Strong branching: the arc whose two sides both raise the restricted master most."""
    value = master.solve()

    def promise(children: list[Node]) -> float:
        rises = (master.value_without(~child.permits(master.routes)) - value for child in children)
        return math.prod(max(rise, 1e-6) for rise in rises)

    return max(branching.arc_splits(node, support, values), key=promise)
