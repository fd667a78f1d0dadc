"""The layout of the rows in a node's master LP."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.cuts import subset_row
from staffopt.solvers.routing.cuts.subset_row import SubsetRowCut
from staffopt.solvers.routing.master.aggregate_rows import AggregateRows
from staffopt.solvers.routing.pricing.prices import Prices
from staffopt.solvers.routing.route_arrays import padded


class MasterRows:
    """A row for each task, then the aggregate rows, then the subset-row cuts."""

    def __init__(
        self, aggregate: AggregateRows, subset_row_cuts: Sequence[SubsetRowCut] = ()
    ) -> None:
        self.aggregate = aggregate
        self.subset_row_cuts = list(subset_row_cuts)
        self.task_count = aggregate.sets.shape[1] - 1
        self.first_capacity_cut = self.task_count + len(aggregate.weights)
        self.first_subset_row = self.task_count + len(aggregate.lower)
        self.aggregate_slice = slice(self.task_count, self.first_subset_row)

        once = np.ones(self.task_count)
        cut_count = len(subset_row_cuts)
        unlimited = np.full(cut_count, -np.inf)
        self.lower = np.concatenate([once, aggregate.lower, unlimited])
        self.upper = np.concatenate([once, aggregate.upper, np.ones(cut_count)])
        self._cut_bits = subset_row.bits_of(subset_row_cuts, self.task_count + 1)

    def coefficients(self, routes: Sequence[Route]) -> sparse.csr_array:
        """Return each route's coefficient in each row, as [route, row]."""
        in_aggregate_rows = self.aggregate.coefficients(routes)
        in_cuts = subset_row.coefficients(
            self._cut_bits, len(self.subset_row_cuts), padded(routes)
        )
        in_other_rows = sparse.csr_array(np.hstack([in_aggregate_rows, in_cuts]))
        return sparse.hstack([self._visits(routes), in_other_rows], "csr")

    def prices(self, duals: Floats) -> Prices:
        """Return the dual values in the form that pricing uses."""
        departure, arc = self.aggregate.prices(duals[self.aggregate_slice])
        return Prices(
            task=np.append(0.0, duals[: self.task_count]),
            departure=departure,
            arc=arc,
            cuts=self._cut_bits,
            cut_penalty=-duals[self.first_subset_row :],
        )

    def dual_objective(self, duals: Floats) -> float:
        """Return the dual objective.

        Whatever the dual values, no solution costs less than this value plus the
        reduced costs of its routes.
        """
        return float(duals @ np.where(duals > 0, self.lower, self.upper))

    def _visits(self, routes: Sequence[Route]) -> sparse.csr_array:
        """Return how often each route visits each task, as [route, task]."""
        starts = np.cumsum([0, *(len(tasks) for _, tasks in routes)])
        nodes = np.fromiter(chain.from_iterable(tasks for _, tasks in routes), int)
        shape = (len(routes), self.task_count)
        visits = sparse.csr_array((np.ones(len(nodes)), nodes - 1, starts), shape)
        visits.sum_duplicates()
        return visits
