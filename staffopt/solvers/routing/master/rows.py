"""The rows of a node's master: the tasks, then the counts, then the cuts."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.cuts import subset_row as subset_rows
from staffopt.solvers.routing.cuts.subset_row import Cut
from staffopt.solvers.routing.master.aggregate_rows import Counts
from staffopt.solvers.routing.pricing.graphs import Prices


class Rows:
    def __init__(self, counts: Counts, cuts: Sequence[Cut] = ()) -> None:
        self.counts, self.cuts, self.tasks = (
            counts,
            list(cuts),
            counts.sets.shape[1] - 1,
        )
        self.first_cut = self.tasks + len(counts.low)
        self.low = np.concatenate(
            [np.ones(self.tasks), counts.low, np.full(len(cuts), -np.inf)]
        )
        self.high = np.concatenate(
            [np.ones(self.tasks), counts.high, np.ones(len(cuts))]
        )
        self._bits = subset_rows.bits_of(cuts, self.tasks + 1)

    def entries(self, routes: Sequence[Route]) -> sparse.csr_array:
        """[route, row]"""
        starts = np.cumsum([0, *(len(path) for _, path in routes)])
        nodes = np.fromiter(chain.from_iterable(path for _, path in routes), int)
        visits = sparse.csr_array(
            (np.ones(len(nodes)), nodes - 1, starts), (len(routes), self.tasks)
        )
        visits.sum_duplicates()
        paid = subset_rows.coefficients(
            self._bits, len(self.cuts), subset_rows.padded(routes)
        )
        return sparse.hstack(
            [visits, sparse.csr_array(np.hstack([self.counts.of(routes), paid]))], "csr"
        )

    def prices(self, duals: Floats) -> Prices:
        departure, arc = self.counts.prices(duals[self.tasks : self.first_cut])
        return Prices(
            np.append(0.0, duals[: self.tasks]),
            departure,
            arc,
            self._bits,
            -duals[self.first_cut :],
        )

    def worth(self, duals: Floats) -> float:
        """No solution costs less than this plus its reduced costs, whatever the dual values."""
        return float(duals @ np.where(duals > 0, self.low, self.high))
