"""Best-first branch, cut and price."""

import heapq
import math
from collections.abc import Callable, Sequence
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
from staffopt.solvers.routing import branching, cuts, estimates, tuning
from staffopt.solvers.routing.branching import Node
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.generation import SCALED_COST, Generation
from staffopt.solvers.routing.master import Master, MasterFailed
from staffopt.solvers.routing.pricing import Pricer, TooManyLabels
from staffopt.solvers.routing.smooth import SmoothMaster


class Tree:
    """`best` is the best solution so far and `bound` a valid bound, at every moment."""

    def __init__(
        self, fleet: Fleet, costs: Costs, run: Run, start: Sequence[Route] | None, routes: range | None = None
    ) -> None:
        """With `routes`, it is about the solutions that have so many."""
        self._fleet, self._run = fleet, run
        self._demand, self._capacity = fleet.demand.tolist(), fleet.types.capacity.tolist()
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
        self._floor = 0.0  # a bound from elsewhere
        self.lp_routes: list[tuple[Route, float]] = []  # the last LP's solution
        self.lps = 0  # solved so far
        self.meanwhile: Callable[[], None] = lambda: None  # called between any two rounds of pricing
        self.offer(start)
        root = self._root()
        self._root_counts = root.counts
        self._push(root)

    @cached_property
    def _pricer(self) -> Pricer:
        room = self._fleet.types.capacity[[kind for kind, _ in self.best or ()]].sum()
        return Pricer(self._fleet, self._costs, weighs=self._fleet.demand.sum() >= tuning.HEAVY * room)

    def _is_light(self, route: Route) -> bool:
        kind, nodes = route
        return kind == self._costs.left_out or sum(map(self._demand.__getitem__, nodes)) <= self._capacity[kind]

    @property
    def bound(self) -> float:
        """Infinite once the instance is proved infeasible."""
        waiting = [*(node for *_, node in self._open[:1]), *self._stuck, *filter(None, [self._active])]
        bounds = [bound for node in waiting if (bound := max(node.bound, self._floor)) < self._cutoff]
        return min(bounds, default=math.inf if self.best is None else self._upper) / self._scale

    @property
    def has_work(self) -> bool:
        return bool(self._open) and max(self._open[0][0], self._floor) < self._cutoff

    @property
    def is_stuck(self) -> bool:
        return any(max(node.bound, self._floor) < self._cutoff for node in self._stuck)

    @property
    def _cutoff(self) -> float:
        """A node with this bound holds nothing better than the best solution."""
        return self._upper if self.best is None else cutoff_at(self._upper, self._costs.step)

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self._upper / self._scale

    def raise_floor(self, bound: float) -> None:
        self._floor = max(self._floor, bound * self._scale)
        self._report()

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
        gap_when_pruned, stalls, pricer = math.inf, 0, self._pricer
        while True:
            before, master = node.bound, self._master(node)
            generation = Generation(master, pricer, node, self._run, self._between_rounds)
            if not pricer.effort and self.best is not None and master.tasks >= tuning.WARM_UP_TASKS:
                generation.warm_up(SmoothMaster(self._costs, node.counts, node.centre, SCALED_COST / master.tasks))
            if not generation.converge():
                return []
            support, values = list(compress(master.routes, master.values > 1e-7)), master.values[master.values > 1e-7]
            self._harvest(node, master)
            if not all(map(self._is_light, support)):
                pricer.weighs = True
                continue
            if not any(branching.arc_splits(node, support, values)):
                self._take_whole(support, values)
                continue
            self.lp_routes, self.lps = list(zip(support, values.tolist(), strict=True)), self.lps + 1
            if node.bound >= self._between_rounds():
                return []
            gap = self._cutoff - master.lagrangian(master.duals, node.savings)
            if gap < tuning.PRUNE_AGAIN * gap_when_pruned and pricer.effort < tuning.MOST_KEPT_FOR_ARCS:
                gap_when_pruned, node.arcs = (
                    gap,
                    pricer.useful_arcs(master.prices(master.duals), node.arcs, gap, self._run),
                )
            stalls += node.bound - before <= tuning.STALL * gap
            is_worthwhile = pricer.effort < tuning.CUT_EFFORT and stalls < tuning.MOST_STALLS
            grown = is_worthwhile and pricer.memory.forbid_cycles(nodes for _, nodes in support)
            if children := next(branching.count_splits(node, support, values, node.counts.strong), None):
                return children
            known = node.cuts
            if is_worthwhile:
                node.cuts = cuts.separate(support, values, known, self._fleet.nodes, tuning.CUTS_A_ROUND)
            if node.cuts == known and not grown:
                return _strongest_split(node, master, support, values)

    def _master(self, node: Node) -> Master:
        routes = [
            route for route in compress(node.routes, node.permits(node.routes)) if self._pricer.memory.allows(route[1])
        ]
        routes = list(filter(self._is_light, routes)) if self._pricer.weighs else routes
        return Master(self._costs, node.counts, node.cuts, routes, self._run)

    def _between_rounds(self) -> float:
        """The bound at which the node in hand is done."""
        self._report()
        self.meanwhile()
        return self._cutoff if self._floor < self._cutoff else -math.inf

    def _take_whole(self, support: list[Route], values: Floats) -> None:
        """Whole arcs fix the routes. Their types are then a transportation problem, whose optimum is whole."""
        chosen: list[Route] | None = support
        upper = self._upper
        if values.min() < 1 - branching.FRACTIONAL:
            chosen = Master(self._costs, self._root_counts, [], support, self._run).whole_solution(None, 10_000)
        if chosen and sorted(node for _, nodes in chosen for node in nodes) == list(range(1, self._fleet.nodes)):
            self.offer(chosen)
        if self._upper == upper:  # the LP's answer was too inexact to close the node
            raise MasterFailed

    def _harvest(self, node: Node, master: Master) -> None:
        """Keep the columns and the cuts that matter, for the next round, the children and the primal heuristic."""
        order = np.argsort(master.reduced_costs - master.values, kind="stable")[
            : tuning.INHERITED_COLUMNS + 2 * master.tasks
        ]
        node.routes = [master.routes[column] for column in order]
        node.cuts = [cut for cut, dual in zip(master.cuts, master.duals[master.boxed :], strict=True) if dual < -1e-7]
        for route, reduced in zip(node.routes, master.reduced_costs[order], strict=True):
            if len(set(route[1])) == len(route[1]) and self._is_light(route):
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
        rises = (master.value_with(child.permits(master.routes), child.counts) - value for child in children)
        return math.prod(max(rise, 1e-6) for rise in rises)

    splits = (
        branching.count_splits(node, support, values, 1),
        branching.arc_splits(node, support, values),
        branching.type_splits(node, support, values),
    )
    return max(chain(*splits), key=promise)
