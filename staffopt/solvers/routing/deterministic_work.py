"""Deterministic work: an estimate of the time spent, made by counting operations.

The solver shares out its time by this measure and not by the clock, so a run takes
the same course on any machine and under any time limit. The rates below are seconds on
the machine of the benchmarks. A rate that is off only shares the time out less well.
"""

from staffopt.instances.schema import Ints


class WorkMeter:
    """The running total of deterministic work, in estimated seconds."""

    def __init__(self) -> None:
        self.work = 0.0

    def add_search(self, iterations: int, tasks_per_route: float) -> None:
        """Count a run of the `search` heuristic."""
        self.work += iterations * (4e-6 + 4e-7 * tasks_per_route)

    def add_simplex(self, iterations: int, rows: int, nonzeros: int) -> None:
        """Count one solve of an LP."""
        self.work += 5e-4 + iterations * (1.5e-7 * rows + 2e-9 * nonzeros)

    def add_round(self, tasks: int) -> None:
        """Count the overhead of one round of pricing."""
        self.work += 1e-3 + 2e-5 * tasks

    def add_matrix(self, nodes: int) -> None:
        """Count a pass over all arcs."""
        self.work += 5e-8 * nodes**2

    def add_labels(
        self, new: Ints, kept: Ints, arcs_out: Ints, uses_completion_bounds: bool
    ) -> None:
        """Count a batch of labelling, given the numbers of labels and arcs by node.

        Each new label is compared with the kept labels, and extended over each arc.
        """
        operations = float(new @ (20 + 4 * arcs_out + kept // 2))
        slowdown = 4 if uses_completion_bounds else 1
        self.work += 8e-9 * slowdown * operations

    def add_paths(self, count: int) -> None:
        """Count the paths that route enumeration has extended."""
        self.work += 1e-6 * count

    def add_inspection(self, routes: int) -> None:
        """Count a pass over a pool of enumerated routes."""
        self.work += 1e-7 * routes
