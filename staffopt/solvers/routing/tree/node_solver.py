"""The work at one node: a warm-up, column generation, and what follows the LP."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.column_generation import ColumnGeneration
from staffopt.solvers.routing.master.restricted_master import (
    MasterFailed,
    RestrictedMaster,
)
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.routing.master.smoothed_master import SmoothedMaster
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.route_arrays import type_indices
from staffopt.solvers.routing.tree import branching
from staffopt.solvers.routing.tree.node import Node, Support
from staffopt.solvers.routing.tree.strengthening import strengthen_or_branch

if TYPE_CHECKING:
    from staffopt.solvers.routing.tree.best_first import Tree

STAFFING_NODES = 10_000  # for the MIP that gives fixed routes their technician types


class NodeSolver:
    """Solves the nodes of one tree, and owns the pricer with its large arrays."""

    def __init__(self, tree: "Tree") -> None:
        self._tree = tree
        # By the number of an open node: its warm-up, and the rounds that are left.
        self._paused: dict[int, tuple[WarmUp, Iterator[None]]] = {}

    def successors(self, node: Node) -> list[Node]:
        """Work on a node, and return the nodes that take its place.

        The list is empty if the node is pruned. It holds the node itself if that was
        strengthened or must wait, and otherwise the node's two children.
        """
        tree = self._tree
        warm_up: WarmUp | None
        if node.number in self._paused:
            warm_up, rounds = self._paused.pop(node.number)
        else:
            generation = ColumnGeneration(
                self._pricer, node, tree.between_rounds, tree.log_round
            )
            warm_up = self._new_warm_up(generation)
            if warm_up is None:
                return self._solve_by_simplex(generation, is_loose=False)
            rounds = warm_up.rounds()

        for _ in rounds:
            if tree.is_far_ahead(node):
                self._paused[node.number] = (warm_up, rounds)
                return [node]
        return self._after_warm_up(warm_up)

    @cached_property
    def _pricer(self) -> Pricer:
        """The pricer, which tracks loads from the start if capacity looks tight."""
        tree = self._tree
        types_in_use = type_indices(tree.best or ())
        capacity = tree.data.types.capacity[types_in_use].sum()
        tracks_load = tree.data.demand.sum() >= tuning.TIGHT_CAPACITY * capacity
        return Pricer(tree.data, tree.costs, tree.meter, tree.checkpoint, tracks_load)

    def _new_warm_up(self, generation: ColumnGeneration) -> WarmUp | None:
        """Return a warm-up for the node, or None if simplex alone is quicker."""
        node = generation.node
        has_poor_centre = node.has_poor_centre and not node.subset_row_cuts
        node.has_poor_centre = False
        best = self._tree.best
        tasks = generation.rows.task_count
        if best is None or tasks < tuning.WARM_UP_MIN_TASKS or node.pool is not None:
            return None

        # A smoothed master gives many cuts a dual value. With loads in the labels as
        # well, that makes pricing far too slow for a loose warm-up.
        has_long_routes = tasks >= tuning.LONG_ROUTE * len(best)
        is_loose = has_long_routes and not self._pricer.tracks_load
        # Any two of these reasons make a warm-up pay.
        reasons = [has_poor_centre, is_loose, not generation.is_exact_pricing_cheap]
        if reasons.count(True) < 2:
            return None

        routes = self._pricer.allowed_routes(node)
        master = SmoothedMaster(
            self._tree.costs, generation.rows, routes, node.stability_centre
        )
        return WarmUp(generation, master, is_loose)

    def _after_warm_up(self, warm_up: WarmUp) -> list[Node]:
        """Go on to simplex, unless the warm-up suffices to prune or to branch."""
        generation = warm_up.generation
        node = generation.node
        if node.bound >= self._tree.between_rounds():
            return []
        master = warm_up.master
        node.stability_centre = master.duals
        self._keep_best_columns(node, master)

        is_loose = warm_up.is_loose and generation.dual_bound is not None
        if is_loose:
            support = Support.of(
                master.routes, master.values, tuning.SMOOTH_ZERO_TOLERANCE
            )
            children = branching.branch_on_priority_count(
                node, support, branching.LOOSE_COUNT_TOLERANCE
            )
            if children:
                self._tree.publish_lp_solution(support)
                return children
        return self._solve_by_simplex(generation, is_loose)

    def _solve_by_simplex(
        self, generation: ColumnGeneration, is_loose: bool
    ) -> list[Node]:
        """Solve the node's LP, and return the nodes that take the node's place.

        If `is_loose`, it first solves on the warm-up's columns without pricing, and
        prices only if that gives no solution on which to cut or branch.
        """
        tree = self._tree
        node = generation.node
        cost_before = tree.incumbent.cost
        routes = self._pricer.allowed_routes(node)
        master = RestrictedMaster(
            tree.costs, generation.rows, routes, tree.run, tree.meter
        )
        if is_loose and generation.solve_loosely(master):
            count_tolerance = branching.LOOSE_COUNT_TOLERANCE
        elif generation.converge(master):
            count_tolerance = branching.COUNT_TOLERANCE
            self._keep_best_columns(node, master)
        else:
            return []

        support = Support.of(master.routes, master.values)
        if not all(map(self._pricer.is_within_capacity, support.routes)):
            self._pricer.tracks_load = True
            return [node]

        if not branching.has_fractional_arc(node, support):
            self._offer_integer_solution(support)
            # A search during pricing may have got there first, which is progress too.
            # Without any, the LP's answer was too inexact to close the node.
            if tree.incumbent.cost >= cost_before:
                raise MasterFailed
            return [node]

        tree.publish_lp_solution(support)
        if node.bound >= tree.between_rounds():
            return []
        cutoff = tree.incumbent.cutoff
        return strengthen_or_branch(
            generation, master, tree.data, tree.run.rng, cutoff, count_tolerance
        )

    def _offer_integer_solution(self, support: Support) -> None:
        """Make a solution of an LP solution whose arcs are all integer.

        The arcs fix the routes, but a route may still be shared among types. Choosing
        the types is a transportation problem, which has an integer optimum.
        """
        tree = self._tree
        routes = support.routes
        if support.values.min() < 1 - branching.INTEGRALITY_TOLERANCE:
            rows = MasterRows(tree.root_rows)
            master = RestrictedMaster(tree.costs, rows, support.routes, tree.run)
            routes = master.solve_as_mip(None, STAFFING_NODES) or []
        served = sorted(task for _, tasks in routes for task in tasks)
        if served == list(range(1, tree.data.nodes)):
            tree.offer(routes)

    def _keep_best_columns(
        self, node: Node, master: RestrictedMaster | SmoothedMaster
    ) -> None:
        """Keep the most useful columns, for the next LP and for recombination."""
        tasks = self._tree.data.nodes - 1
        count = tuning.INHERITED_COLUMNS + tuning.INHERITED_COLUMNS_PER_TASK * tasks
        reduced_costs = master.reduced_costs
        columns = np.argsort(reduced_costs - master.values, kind="stable")[:count]
        node.routes = [master.routes[column] for column in columns]
        estimates = node.bound + reduced_costs[columns]
        for route, estimate in zip(node.routes, estimates, strict=True):
            if self._pricer.is_feasible(route):
                self._tree.incumbent.remember(route, estimate)
