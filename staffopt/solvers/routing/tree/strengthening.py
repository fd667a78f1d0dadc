"""What follows a node's fractional LP: fewer arcs or routes, stronger rows, or a split."""

import math
from itertools import chain, compress

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST
from staffopt.solvers.routing.cuts import subset_row
from staffopt.solvers.routing.cuts.capacity_separation import (
    load_shares,
    overloaded_sets,
    routes_needed,
)
from staffopt.solvers.routing.master.aggregate_rows import entries
from staffopt.solvers.routing.master.column_generation import Proof
from staffopt.solvers.routing.master.restricted_master import Master
from staffopt.solvers.routing.master.rows import Rows
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.tree import branching
from staffopt.solvers.routing.tree.branching import Node, Support


class Tightener:
    def __init__(
        self,
        data: RoutingData,
        rows: Rows,
        proof: Proof,
        pricer: Pricer,
        rng: np.random.Generator,
    ) -> None:
        self._data, self._rows, self._proof, self._pricer, self._rng = (
            data,
            rows,
            proof,
            pricer,
            rng,
        )

    def successors(
        self, node: Node, master: Master, support: Support, cutoff: float, least: float
    ) -> list[Node]:
        """The node itself while tightening it pays, and then its children. A count within `least` of whole is whole."""
        gap, estimate = cutoff - self._proof.bound, self._rows.worth(self._proof.duals)
        node.stalls += estimate - node.estimate <= tuning.STALL * gap
        node.estimate = estimate
        self._narrow(node, gap)
        self._drop_idle_rows(node)
        if self._list_routes(node, support, gap):
            return [node]
        if children := split_on_a_count(node, support, least):
            return children
        if node.stalls < tuning.MOST_STALLS and self._can_afford(
            node, tuning.CUT_EFFORT
        ):
            before, node.memory = (
                node.memory,
                node.memory.without_cycles(support.routes),
            )
            if (
                self._add_capacity_cuts(node, support)
                | self._add_subset_rows(node, support)
                or node.memory is not before
            ):
                return [node]
        return _strongest_split(node, master, support)

    def _can_afford(self, node: Node, labels: int) -> bool:
        return node.pool is not None or self._pricer.effort < labels

    def _narrow(self, node: Node, gap: float) -> None:
        hopeful = tuning.NARROW_BELOW * SCALED_COST / self._rows.tasks
        is_due = node.pool is not None or gap < min(
            hopeful, tuning.NARROW_AGAIN * node.narrowed_at
        )
        if is_due and self._can_afford(node, tuning.MOST_KEPT_FOR_ARCS):
            node.narrowed_at = gap
            self._pricer.narrow(self._rows.prices(self._proof.duals), node, gap)

    def _drop_idle_rows(self, node: Node) -> None:
        rows, is_kept = self._rows, np.abs(self._proof.duals) > 1e-7
        is_kept[: rows.tasks + len(node.counts.weights)] = True
        node.cuts = list(compress(rows.cuts, is_kept[rows.first_cut :]))
        node.counts, node.centre = (
            node.counts.only(is_kept[rows.tasks : rows.first_cut]),
            node.centre[is_kept],
        )

    def _list_routes(self, node: Node, support: Support, gap: float) -> bool:
        """The longer the routes, the more of them lie within a gap."""
        hopeful = (
            tuning.LIST_BELOW * SCALED_COST * support.values.sum() / self._rows.tasks
        )
        is_due = node.pool is None and gap < min(
            hopeful, tuning.LIST_AGAIN * node.listed_at
        )
        if not (is_due and self._can_afford(node, tuning.MOST_KEPT_FOR_ARCS)):
            return False
        node.pool, node.listed_at = (
            self._pricer.listed(self._rows.prices(self._proof.duals), node, gap),
            gap,
        )
        if node.pool is not None:
            node.cuts, node.stalls = [cut._replace(memory=None) for cut in node.cuts], 0
            node.routes = list(filter(self._pricer.is_true, node.routes))
        return node.pool is not None

    def _add_capacity_cuts(self, node: Node, support: Support) -> bool:
        shares, must = load_shares(self._data), self._data.penalty == np.inf
        flow = support.flow(self._data.nodes)
        flow[0] = flow[:, 0] = 0
        sets = overloaded_sets(flow, shares, must, self._rng)
        needed = routes_needed(sets, shares)
        lack = needed - support.values @ entries(sets, support.routes)
        worst = np.argsort(-lack, kind="stable")[
            : min(tuning.CAPACITY_CUTS_A_ROUND, (lack > tuning.LEAST_LACK).sum())
        ]
        node.counts = node.counts.with_sets(sets[worst], needed[worst])
        node.centre = np.insert(
            node.centre, len(node.centre) - len(node.cuts), np.zeros(len(worst))
        )
        return len(worst) > 0

    def _add_subset_rows(self, node: Node, support: Support) -> bool:
        known = node.cuts
        node.cuts = subset_row.separate(
            *support,
            known,
            self._data.nodes,
            tuning.CUTS_A_ROUND,
            forgets=node.pool is None,
        )
        node.centre = np.pad(node.centre, (0, len(node.cuts) - len(known)))
        return node.cuts != known


def split_on_a_count(node: Node, support: Support, least: float) -> list[Node]:
    """The children, if a strong count is fractional. They bar the cycles on which half a technician goes far."""
    children = next(
        branching.count_splits(node, support, node.counts.strong, least), []
    )
    if children:
        children[0].memory = children[1].memory = node.memory.without_cycles(
            support.routes
        )
    return children


def _strongest_split(node: Node, master: Master, support: Support) -> list[Node]:
    """Strong branching: the split whose two sides both raise the restricted master most."""
    value = master.solve()

    def promise(children: list[Node]) -> float:
        rises = (
            master.value_with(child.permits(master.routes), child.counts) - value
            for child in children
        )
        return math.prod(max(rise, 1e-6) for rise in rises)

    splits = (
        branching.count_splits(node, support, 1),
        branching.arc_splits(node, support),
        branching.type_splits(node, support),
    )
    return max(chain(*splits), key=promise)
