"""Which tasks remember which: the neighbourhoods of the ng-routes. They grow where routes keep circling."""

from collections.abc import Iterable, Iterator

import numpy as np

from staffopt.instances.routing.fleet import Fleet

FIRST_SIZE, MOST = 7, 62  # a memory is the bits of one positive integer


class Memory:
    def __init__(self, fleet: Fleet) -> None:
        nodes = fleet.nodes
        self.neighbours = np.zeros((nodes, MOST), np.int64)
        self.count = np.zeros(nodes, np.int64)
        self.bit_of = np.zeros((nodes, nodes), np.int64)
        # Only a task that can come both before and after another can be on a cycle through it.
        arcs, distance, leg = fleet.arcs, fleet.distance[:nodes, :nodes], fleet.leg[:nodes, :nodes]
        apart = np.where(arcs & arcs.T, distance + distance.T, np.inf)
        apart[(leg + leg.T == 0) & arcs] = -1  # a cycle that takes no time would never end
        for task in range(1, nodes):
            size = max(FIRST_SIZE, (apart[task, 1:] < 0).sum())
            for other in np.argsort(apart[task, 1:], kind="stable")[:size] + 1:
                if apart[task, other] < np.inf:
                    self._remember(task, other)

    def forbid_cycles(self, routes: Iterable[tuple[int, ...]]) -> bool:
        """Have the tasks on each route's shortest cycles remember its start. True if anything changed."""
        before = self.count.sum()
        for nodes in routes:
            for task, between in sorted(_cycles(nodes), key=lambda cycle: len(cycle[1]))[:2]:
                for other in between:
                    self._remember(other, task)
        return bool(self.count.sum() > before)

    def allows(self, nodes: tuple[int, ...]) -> bool:
        return not any(self.bit_of[between, task].all() for task, between in _cycles(nodes))

    def _remember(self, task: int, other: int) -> None:
        if not self.bit_of[task, other] and self.count[task] < MOST:
            self.neighbours[task, self.count[task]] = other
            self.bit_of[task, other] = 1 << self.count[task]
            self.count[task] += 1


def _cycles(nodes: tuple[int, ...]) -> Iterator[tuple[int, list[int]]]:
    if len(set(nodes)) == len(nodes):
        return
    last: dict[int, int] = {}
    for place, task in enumerate(nodes):
        if task in last:
            yield task, list(nodes[last[task] + 1 : place])
        last[task] = place
