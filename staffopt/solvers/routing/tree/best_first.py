"""Best-first branch, cut and price. A node goes back among the open ones after each LP, or once it is ahead."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import count

import numpy as np

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import SCALED_COST, Costs
from staffopt.solvers.routing.deterministic_work import Meter
from staffopt.solvers.routing.master.aggregate_rows import root_counts
from staffopt.solvers.routing.master.column_generation import Generation
from staffopt.solvers.routing.master.restricted_master import Master, MasterFailed
from staffopt.solvers.routing.master.rounds import Round
from staffopt.solvers.routing.master.rows import Rows
from staffopt.solvers.routing.master.smoothed_master import SmoothMaster
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing.labeller import TooManyLabels
from staffopt.solvers.routing.pricing.ng_neighbourhoods import Memory
from staffopt.solvers.routing.pricing.pricer import Priced, Pricer
from staffopt.solvers.routing.tree import branching
from staffopt.solvers.routing.tree.branching import Node, Support
from staffopt.solvers.routing.tree.incumbent import Incumbent
from staffopt.solvers.routing.tree.strengthening import Tightener, split_on_a_count


def _do_nothing() -> None:
    pass


class Tree:
    """`best` is the best solution so far and `bound` a valid bound, at every moment."""

    def __init__(
        self,
        data: RoutingData,
        costs: Costs,
        run: Run,
        start: Sequence[Route] | None,
        routes: range | None = None,
    ) -> None:
        """With `routes`, it is about the solutions that have so many."""
        self._data, self._run, self.meter = data, run, Meter()
        guess = (
            estimates.cheap_bound(data, costs)
            if start is None
            else costs.of(costs.completed(start)).sum()
        )
        guess = guess if 0 < guess < math.inf else costs.ceiling
        self._scale = 2.0 ** round(
            math.log2(SCALED_COST / guess)
        )  # a power of two changes no digit
        self._costs = costs.scaled(self._scale)
        routes = range(data.nodes) if routes is None else routes
        self._incumbent = Incumbent(self._costs, routes)
        self.nodes = self.lps = 0  # begun and solved so far
        self._order = count()
        self._open: list[tuple[float, int, Node]] = []
        self._stuck: list[Node] = []
        # By the number of an open node: its warm-up, and the rounds that are left.
        self._paused: dict[int, tuple[WarmUp, Iterator[None]]] = {}
        self._active: Node | None = None
        self._floor = 0.0  # a bound from elsewhere
        self.lp_routes: list[tuple[Route, float]] = []  # the last LP's solution
        self._meanwhile: Callable[[], None] = _do_nothing
        self.rounds: list[Round] | None = None  # kept once it is a list
        self.offer(start)
        root = self._root(routes)
        self._root_counts = root.counts
        self._push(root)

    @property
    def best(self) -> list[Route] | None:
        return self._incumbent.routes

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self._incumbent.cost / self._scale

    @property
    def bound(self) -> float:
        """Infinite once the instance is proved infeasible."""
        waiting = [
            *(node for *_, node in self._open[:1]),
            *self._stuck,
            *filter(None, [self._active]),
        ]
        return min(
            (
                max(node.bound, self._floor) / self._scale
                for node in waiting
                if self._is_open(node)
            ),
            default=self.cost,
        )

    @property
    def is_on_the_floor(self) -> bool:
        """Whether column generation has yet to beat the bound from elsewhere."""
        return self.bound <= self._floor / self._scale

    @property
    def has_work(self) -> bool:
        return bool(self._open) and self._is_open(self._open[0][2])

    @property
    def is_stuck(self) -> bool:
        return any(map(self._is_open, self._stuck))

    def raise_floor(self, bound: float) -> None:
        self._floor = max(self._floor, bound * self._scale)
        self._report()

    def offer(self, routes: Sequence[Route] | None) -> bool:
        """Whether they are the new best."""
        if is_better := self._incumbent.offer(routes):
            self._run.record(self.cost)
        return is_better

    def recombine(self, run: Run) -> None:
        self.offer(self._incumbent.recombined(self._root_counts, run))

    def explore(self, meanwhile: Callable[[], None] = _do_nothing) -> None:
        """Work until no node is left or time is up.

        `meanwhile` is called often, even in the midst of pricing.
        """
        self._meanwhile = meanwhile
        try:
            while self.has_work and not self._run.expired:
                self._explore_node()
        finally:
            # These refer back to the tree. Left in place, the cycles would hold the
            # labels until a full garbage collection, which large arrays do not trigger.
            self._meanwhile = _do_nothing
            self._paused.clear()
            vars(self).pop("_pricer", None)

    def _explore_node(self) -> None:
        """Work on the node with the least bound. One that cannot be finished keeps its bound for good."""
        node = self._active = heapq.heappop(self._open)[2]
        if not node.number:
            node.number = self.nodes = self.nodes + 1
        try:
            successors = self._successors(node)
        except (TooManyLabels, MasterFailed, UnsuitableError, OutOfTime):
            self._stuck.append(node)
            successors = []
        for successor in successors:
            self._push(successor)
        self._active = None
        self._report()

    def _successors(self, node: Node) -> list[Node]:
        warm_up: WarmUp | None
        if node.number in self._paused:
            warm_up, rounds = self._paused.pop(node.number)
        else:
            generation = Generation(
                self._pricer, node, self._between_rounds, self._note
            )
            if (warm_up := self._warm_up(generation)) is None:
                return self._by_simplex(generation, is_loose=False)
            rounds = warm_up.rounds()
        for _ in rounds:
            if self._is_ahead(node):
                self._paused[node.number] = (warm_up, rounds)
                return [node]
        if node.bound >= self._between_rounds():
            return []
        smooth, is_loose = (
            warm_up.smooth,
            warm_up.is_loose and warm_up.generation.proof is not None,
        )
        node.centre = smooth.duals
        self._harvest(node, smooth)
        support = Support.of(smooth.routes, smooth.values, tuning.LOOSE_VALUE)
        if is_loose and (
            children := split_on_a_count(node, support, branching.CLEARLY_FRACTIONAL)
        ):
            self._publish(support)
            return children
        return self._by_simplex(warm_up.generation, is_loose)

    def _warm_up(self, generation: Generation) -> WarmUp | None:
        """None where simplex is the quicker from the start."""
        node = generation.node
        tasks, is_far = self._data.nodes - 1, node.is_far and not node.cuts
        node.is_far = False
        if self.best is None or tasks < tuning.WARM_UP_TASKS or node.pool is not None:
            return None
        # With loads in the labels, the many cuts that a smooth master prices make pricing far too dear.
        is_loose = (
            tasks >= tuning.LONG_ROUTE * len(self.best) and not self._pricer.weighs
        )
        if (
            is_far + is_loose + (not generation.is_exact_cheap) < 2
        ):  # any two of these make it pay
            return None
        smooth = SmoothMaster(
            self._costs, generation.rows, self._pricer.allowed(node), node.centre
        )
        return WarmUp(generation, smooth, is_loose)

    def _is_ahead(self, node: Node) -> bool:
        """Of another node, by enough to turn to that."""
        rival = self._open[0][0] if self._open else math.inf
        return node.bound - rival > tuning.LEAD * max(self._incumbent.cutoff - rival, 0)

    def _by_simplex(self, generation: Generation, is_loose: bool) -> list[Node]:
        node, pricer = generation.node, self._pricer
        cost_before = self._incumbent.cost
        master = Master(
            self._costs, generation.rows, pricer.allowed(node), self._run, self.meter
        )
        if not (is_loose := is_loose and generation.solves_loosely(master)):
            if not generation.converge(master):
                return []
            self._harvest(node, master)
        support = Support.of(master.routes, master.values)
        if not all(map(pricer.is_light, support.routes)):
            pricer.weighs = True
            return [node]
        if not any(branching.arc_splits(node, support)):
            self._take_whole(support)
            # A search during pricing may have got there first, which is progress too.
            if self._incumbent.cost >= cost_before:
                raise MasterFailed  # the LP's answer was too inexact to close the node
            return [node]
        self._publish(support)
        if node.bound >= self._between_rounds():
            return []
        assert generation.proof is not None
        tightener = Tightener(
            self._data, generation.rows, generation.proof, pricer, self._run.rng
        )
        least = branching.CLEARLY_FRACTIONAL if is_loose else branching.FRACTIONAL_COUNT
        return tightener.successors(
            node, master, support, self._incumbent.cutoff, least
        )

    def _publish(self, support: Support) -> None:
        self.lp_routes, self.lps = (
            list(zip(support.routes, support.values.tolist(), strict=True)),
            self.lps + 1,
        )

    @cached_property
    def _pricer(self) -> Pricer:
        room = self._data.types.capacity[[kind for kind, _ in self.best or ()]].sum()
        return Pricer(
            self._data,
            self._costs,
            self.meter,
            self._pause,
            weighs=self._data.demand.sum() >= tuning.HEAVY * room,
        )

    def _pause(self) -> None:
        self._meanwhile()
        self._run.checkpoint()

    def _between_rounds(self) -> float:
        """The bound at which the node in hand is done."""
        self._report()
        self._pause()
        return (
            self._incumbent.cutoff
            if self._floor < self._incumbent.cutoff
            else -math.inf
        )

    def _note(
        self, node: Node, value: float | None, columns: int, priced: Priced
    ) -> None:
        if self.rounds is not None:
            found = priced.routes[0] if priced.routes else None
            self.rounds.append(
                Round(
                    node=node.number,
                    seconds=self._run.elapsed,
                    lp_value=value and value / self._scale,
                    bound=self.bound,
                    best=None if self.best is None else self.cost,
                    columns=columns,
                    cuts=len(node.cuts),
                    pricing=priced.how,
                    added=len(set(priced.routes)),
                    reduced_cost=found and priced.lowest / self._scale,
                    route=found,
                )
            )

    def _take_whole(self, support: Support) -> None:
        """Whole arcs fix the routes. Their types are then a transportation problem, whose optimum is whole."""
        chosen: list[Route] | None = support.routes
        if support.values.min() < 1 - branching.FRACTIONAL:
            master = Master(
                self._costs, Rows(self._root_counts), support.routes, self._run
            )
            chosen = master.whole_solution(None, 10_000)
        served = sorted(node for _, nodes in chosen or () for node in nodes)
        if served == list(range(1, self._data.nodes)):
            self.offer(chosen)

    def _harvest(self, node: Node, master: Master | SmoothMaster) -> None:
        """Keep the columns that matter, for the next LP and for recombination."""
        order = np.argsort(master.reduced_costs - master.values, kind="stable")
        order = order[: tuning.INHERITED_COLUMNS + 2 * (self._data.nodes - 1)]
        node.routes = [master.routes[column] for column in order]
        rated = zip(node.routes, node.bound + master.reduced_costs[order], strict=True)
        self._incumbent.remember(
            (route, least) for route, least in rated if self._pricer.is_true(route)
        )

    def _root(self, routes: range) -> Node:
        data, costs, upper, start = (
            self._data,
            self._costs,
            self._incumbent.cost,
            self._incumbent.columns,
        )
        arcs = np.zeros((costs.left_out + 1, data.nodes, data.nodes), dtype=bool)
        for kind in range(costs.left_out):
            arcs[kind] = data.arcs_of(kind) & (costs.between < upper)
        arcs[-1, 0] = arcs[-1, :, 0] = costs.out[-1] <= upper
        most = min(estimates.most_routes(data, costs, upper), routes[-1])
        affordable = estimates.affordable_routes(data, costs, upper)
        counts = root_counts(
            data, max(fewest_routes(data), routes[0]), most, affordable
        )
        centre = np.append(
            estimates.first_prices(costs, start), np.zeros(len(counts.low))
        )
        return Node(
            estimates.cheap_bound(data, costs),
            counts,
            arcs,
            Memory.first(data),
            [],
            start,
            centre,
            is_far=True,
        )

    def _is_open(self, node: Node) -> bool:
        return max(node.bound, self._floor) < self._incumbent.cutoff

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _report(self) -> None:
        self._run.record(bound=self.bound)
