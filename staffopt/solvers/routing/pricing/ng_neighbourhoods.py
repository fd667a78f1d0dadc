"""Which tasks remember which: the neighbourhoods of the ng-routes. They grow where routes keep circling."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Ints

FIRST_SIZE, MOST = 7, 62  # a memory is the bits of one positive integer


class Memory(NamedTuple):
    """Each node of the tree has its own, since what one crew's LP needs only slows the labelling of another's.

    Types that can serve the same tasks form a group. Only those tasks can lie on its cycles, so it remembers no others.
    """

    group_of: Ints  # by type
    served: Flags  # [group, node]
    neighbours: NDArray[np.int16]  # [group, task, bit]: the task remembered there, or 0

    @classmethod
    def first(cls, data: RoutingData) -> "Memory":
        served, group_of = np.unique(data.able, axis=0, return_inverse=True)
        nodes, neighbours = (
            data.nodes,
            np.zeros((len(served), data.nodes, MOST), np.int16),
        )
        distance, leg = data.distance[:nodes, :nodes], data.leg[:nodes, :nodes]
        # A cycle that takes no time would never end, so all its tasks are remembered.
        apart = np.where(leg + leg.T == 0, -1, distance + distance.T)
        # Only a task that can come both before and after another can be on a cycle through it.
        apart[~(data.arcs & data.arcs.T)] = apart[0] = apart[:, 0] = np.inf
        nearest = np.argsort(apart, axis=1, kind="stable")
        for table, able in zip(neighbours, served, strict=True):
            for task in np.flatnonzero(able):
                others = nearest[
                    task, able[nearest[task]] & (apart[task, nearest[task]] < np.inf)
                ]
                others = others[
                    : min(max(FIRST_SIZE, (apart[task, others] < 0).sum()), MOST)
                ]
                table[task, : len(others)] = others
        return cls(group_of.ravel(), served, neighbours)

    def tables(self, kind: int) -> tuple[Ints, Ints, Ints]:
        """For labelling: each task's neighbours, how many it has, and the bit that stands for each."""
        neighbours = self.neighbours[self.group_of[kind]].astype(np.int64)
        tasks, bits = np.nonzero(neighbours)
        bit_of = np.zeros((len(neighbours), len(neighbours)), np.int64)
        bit_of[tasks, neighbours[tasks, bits]] = 1 << bits
        return neighbours, np.bincount(tasks, minlength=len(neighbours)), bit_of

    def without_cycles(self, routes: Iterable[Route]) -> "Memory":
        """One in which the tasks on each route's shortest cycles remember its start, or this one if they do already."""
        neighbours = self.neighbours.copy()
        for _, nodes in routes:
            for task, between in sorted(
                _cycles(nodes), key=lambda cycle: len(cycle[1])
            )[:2]:
                for group in np.flatnonzero(
                    self.served[:, [task, *between]].all(axis=1)
                ):
                    for other in between:
                        if (
                            task not in (row := neighbours[group, other])
                            and not row[-1]
                        ):
                            row[row.argmin()] = task
        return (
            self
            if np.array_equal(neighbours, self.neighbours)
            else self._replace(neighbours=neighbours)
        )

    def allows(self, route: Route) -> bool:
        kind, nodes = route
        return not any(
            (self.neighbours[self.group_of[kind], between] == task).any(axis=1).all()
            for task, between in _cycles(nodes)
        )


def _cycles(nodes: tuple[int, ...]) -> Iterator[tuple[int, list[int]]]:
    if len(set(nodes)) == len(nodes):
        return
    last: dict[int, int] = {}
    for place, task in enumerate(nodes):
        if task in last:
            yield task, list(nodes[last[task] + 1 : place])
        last[task] = place
