"""The neighbourhoods that define ng-routes (Baldacci, Mingozzi and Roberti, 2011).

Each task has a few neighbours. A path remembers a task that it has visited for as long
as it stays among tasks that have that task as a neighbour, and an ng-route may return
only to a task that it has forgotten. Every elementary route is an ng-route, so the
cheapest ng-route bounds them all. The neighbourhoods grow where the LP uses cycles.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats, Ints

FIRST_SIZE = 7
MAX_SIZE = 62  # a label's memory is the bits of one positive integer
CYCLES_PER_ROUTE = 2  # that one round of growth bars


class Cycle(NamedTuple):
    """A task that a route visits twice, and the tasks between the two visits."""

    task: int
    between: list[int]


class NgNeighbourhoods(NamedTuple):
    """The neighbours of each task, for each group of technician types.

    Types that can serve the same tasks form a group. Only those tasks can lie on the
    group's cycles, so it has no others as neighbours. Each node of the tree has its
    own neighbourhoods, since what one node's LP needs only slows another's labelling.
    """

    group_of: Ints  # by type
    can_serve: Flags  # [group, node]
    neighbours: NDArray[np.int16]  # [group, task, bit]: a task, or 0 for an unused bit

    @classmethod
    def nearest(cls, data: RoutingData) -> "NgNeighbourhoods":
        """Return the first neighbourhoods, which hold each task's nearest tasks."""
        can_serve, group_of = np.unique(data.able, axis=0, return_inverse=True)
        neighbours = np.zeros((len(can_serve), data.nodes, MAX_SIZE), np.int16)
        round_trips = _round_trips(data)
        nearest_first = np.argsort(round_trips, axis=1, kind="stable")
        for group, is_served in enumerate(can_serve):
            for task in np.flatnonzero(is_served):
                others = nearest_first[task]
                trips = round_trips[task, others]
                is_candidate = is_served[others] & (trips < np.inf)
                instant_trips = (trips[is_candidate] < 0).sum()
                size = min(max(FIRST_SIZE, instant_trips), MAX_SIZE)
                chosen = others[is_candidate][:size]
                neighbours[group, task, : len(chosen)] = chosen
        return cls(group_of.ravel(), can_serve, neighbours)

    def tables(self, type_index: int) -> tuple[Ints, Ints, Ints]:
        """Return `neighbours`, `neighbour_count` and `bit_of` for a type's graph."""
        neighbours = self.neighbours[self.group_of[type_index]].astype(np.int64)
        nodes = len(neighbours)
        tasks, bits = np.nonzero(neighbours)
        bit_of = np.zeros((nodes, nodes), np.int64)
        bit_of[tasks, neighbours[tasks, bits]] = 1 << bits
        return neighbours, np.bincount(tasks, minlength=nodes), bit_of

    def without_cycles(self, routes: Iterable[Route]) -> "NgNeighbourhoods":
        """Return neighbourhoods that bar each route's shortest cycles.

        If nothing needs to grow, or nothing can, the result is this very object.
        """
        grown = self._replace(neighbours=self.neighbours.copy())
        for _, tasks in routes:
            cycles = sorted(_cycles(tasks), key=lambda cycle: len(cycle.between))
            for cycle in cycles[:CYCLES_PER_ROUTE]:
                grown._bar(cycle)
        if np.array_equal(grown.neighbours, self.neighbours):
            return self
        return grown

    def is_ng_route(self, route: Route) -> bool:
        """Tell whether the route returns only to tasks that it has forgotten."""
        type_index, tasks = route
        for cycle in _cycles(tasks):
            neighbours = self.neighbours[self.group_of[type_index], cycle.between]
            remembers_task = (neighbours == cycle.task).any(axis=1)
            if remembers_task.all():
                return False
        return True

    def _bar(self, cycle: Cycle) -> None:
        """Make the cycle's task a neighbour of each task between, where it fits."""
        can_drive_cycle = self.can_serve[:, [cycle.task, *cycle.between]].all(axis=1)
        for group in np.flatnonzero(can_drive_cycle):
            for other in cycle.between:
                neighbours = self.neighbours[group, other]
                has_room = neighbours[-1] == 0
                if has_room and cycle.task not in neighbours:
                    first_unused = neighbours.argmin()
                    neighbours[first_unused] = cycle.task


def _round_trips(data: RoutingData) -> Floats:
    """Return the length of the cycle through each two tasks, to rank neighbours by."""
    distance = data.distance[: data.nodes, : data.nodes]
    leg = data.leg[: data.nodes, : data.nodes]
    # A cycle that takes no time would never end, so -1 marks it as one to be barred.
    trips = np.where(leg + leg.T == 0, -1, distance + distance.T)
    # Only a task that can come both before and after another is on a cycle with it.
    trips[~(data.arcs & data.arcs.T)] = np.inf
    trips[0, :] = np.inf
    trips[:, 0] = np.inf
    return trips


def _cycles(tasks: tuple[int, ...]) -> Iterator[Cycle]:
    """Yield a cycle for each visit to a task that was visited before."""
    if len(set(tasks)) == len(tasks):
        return
    last_visit: dict[int, int] = {}
    for position, task in enumerate(tasks):
        if task in last_visit:
            yield Cycle(task, list(tasks[last_visit[task] + 1 : position]))
        last_visit[task] = position
