"""A clock that counts work, so that a run takes the same course on any machine and under any time limit.

Its rates are seconds on the machine of the benchmarks. Where one is off, time is shared out less well, and no more.
"""

from staffopt.instances.schema import Ints


class Meter:
    def __init__(self) -> None:
        self.seconds = 0.0

    def add_search(self, iterations: int, tasks_a_route: float) -> None:
        self.seconds += iterations * (4e-6 + 4e-7 * tasks_a_route)

    def add_simplex(self, iterations: int, rows: int, entries: int) -> None:
        self.seconds += 5e-4 + iterations * (1.5e-7 * rows + 2e-9 * entries)

    def add_round(self, tasks: int) -> None:
        """What is done around one pricing."""
        self.seconds += 1e-3 + 2e-5 * tasks

    def add_matrix(self, nodes: int) -> None:
        self.seconds += 5e-8 * nodes**2

    def add_labels(
        self, new: Ints, kept: Ints, arcs_out: Ints, is_checked: bool
    ) -> None:
        """By node. Each label is held against those kept, and extended over each arc."""
        self.seconds += (
            8e-9
            * (4 if is_checked else 1)
            * float(new @ (20 + 4 * arcs_out + kept // 2))
        )

    def add_paths(self, count: int) -> None:
        self.seconds += 1e-6 * count

    def add_inspection(self, routes: int) -> None:
        self.seconds += 1e-7 * routes
