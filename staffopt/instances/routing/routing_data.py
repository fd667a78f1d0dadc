"""A routing instance as our methods see it: plain arrays and tightened time windows.

Times are counted from the instance's time origin. Nothing here assumes the triangle
inequality. Stored certificates state the numbers that are derived here, so the
floating-point operations and their order must not change.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from staffopt.core.records import Record
from staffopt.instances.schema import Flags, Floats, Ints

HORIZON_MARGIN = 1e-6  # relative; it covers the rounding of any route's sum of times


class TechnicianType(Record):
    """A type as the checker, the models and the methods all read it.

    An absent limit is infinite.
    """

    start: int  # a site
    end: int
    open: float  # the earliest departure
    close: float  # the latest return
    max_duration: float
    capacity: float
    salary: float
    count: int


# Types that agree in these fields share a shift: they can drive the same routes.
SHIFT = ["start", "end", "open", "close", "max_duration"]


@dataclass(frozen=True)
class Reach:
    """The tightened windows of one shift, by node.

    Node 0 is the shift's start or its end, whichever applies.

    Attributes
    ----------
    earliest, latest
        The limits on the start of service.
    time_out, time_back
        The least time from the departure to the start of service, and from then to
        the return, without waiting. Both are 0 if the shift has no `max_duration`.
    """

    earliest: Floats
    latest: Floats
    time_out: Floats
    time_back: Floats


@dataclass(frozen=True)
class RoutingData:
    """The arrays of a routing instance, and what preprocessing derives from them.

    Node 0 stands for either end of a route, and the tasks are the nodes from 1. The
    sites are the nodes, followed by any further places.
    """

    distance: Floats  # between sites
    leg: Floats  # the service at i plus the travel to j; infinite on a forbidden road
    open: Floats  # by node, as are the next three
    close: Floats
    demand: Floats
    penalty: Floats  # infinite for a task that must be served
    types: Any  # a record array of TechnicianType
    may_serve: Flags  # by [type, node], whether the type is qualified
    needs: Ints  # a mask of skills for each node
    type_skills: Ints  # a mask of skills for each type
    free_hire: bool  # if so, every set of skills is a type, and type k has mask k + 1

    @property
    def nodes(self) -> int:
        """The number of tasks, plus one."""
        return len(self.open)

    @cached_property
    def shift_of(self) -> Ints:
        """The shift of each type, numbered in order of first appearance."""
        numbers: dict[tuple[float, ...], int] = {}
        keys = self.types[SHIFT].tolist()
        shifts = [numbers.setdefault(key, len(numbers)) for key in keys]
        return np.array(shifts, dtype=np.int64)

    @cached_property
    def shift_types(self) -> Ints:
        """The first type of each shift."""
        _, first_types = np.unique(self.shift_of, return_index=True)
        return first_types

    @cached_property
    def reaches(self) -> list[Reach]:
        """The tightened windows of each shift."""
        return [self._tighten_windows(type_index) for type_index in self.shift_types]

    def reach(self, type_index: int) -> Reach:
        """Return the tightened windows of a type's shift."""
        return self.reaches[self.shift_of[type_index]]

    @cached_property
    def able(self) -> Flags:
        """By [type, node], whether the type exists and nothing rules the task out.

        The type must be qualified, and have the capacity and the time for the task.
        """
        in_time = np.ones((len(self.reaches), self.nodes), dtype=bool)
        for shift, reach in enumerate(self.reaches):
            max_duration = self.types.max_duration[self.shift_types[shift]]
            meets_window = reach.earliest <= reach.latest
            fits_the_day = reach.time_out + reach.time_back <= max_duration
            in_time[shift] = meets_window & fits_the_day
        exists = self.types["count"][:, None] > 0
        can_carry = self.demand <= self.types.capacity[:, None]
        return self.may_serve & exists & can_carry & in_time[self.shift_of]

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """The earliest and the latest start at each node, whoever serves it.

        Both are 0 where nobody can.
        """
        earliest = np.full(self.nodes, np.inf)
        latest = np.zeros(self.nodes)
        for shift, reach in enumerate(self.reaches):
            served = self._served_in(shift)
            earliest[served] = np.minimum(earliest, reach.earliest)[served]
            latest[served] = np.maximum(latest, reach.latest)[served]
        return np.minimum(earliest, latest), latest

    def seen_by(self, type_index: int, matrix: Floats) -> Floats:
        """Reduce a matrix between sites to a new matrix between nodes, for one type.

        Row 0 is that of the type's start, and column 0 is that of its end.
        """
        nodes = self.nodes
        start = self.types.start[type_index]
        end = self.types.end[type_index]
        reduced = matrix[:nodes, :nodes].copy()
        reduced[0] = matrix[start, :nodes]
        reduced[:, 0] = matrix[:nodes, end]
        reduced[0, 0] = 0
        return reduced

    def arcs_of(self, type_index: int) -> Flags:
        """Return the arcs that a type's times, capacity and skills leave possible."""
        able = self.able[type_index]
        arcs = self._arcs_in_time(type_index) & able & able[:, None]
        capacity = self.types.capacity[type_index]
        if capacity < 2 * self.demand.max():
            arcs &= self._pairs_within(capacity)
        return arcs

    @cached_property
    def arcs(self) -> Flags:
        """The arcs that some type may use, and perhaps a few more."""
        arcs = np.zeros((self.nodes, self.nodes), dtype=bool)
        for shift, type_index in enumerate(self.shift_types):
            served = self._served_in(shift)
            arcs |= self._arcs_in_time(type_index) & served & served[:, None]
        return arcs & self._pairs_within(self.types.capacity.max(initial=0))

    @cached_property
    def least_leg(self) -> Floats:
        """For each task, the least time from its start to the next stop."""
        tasks = slice(1, self.nodes)
        to_tasks = np.where(self.arcs[tasks, tasks], self.leg[tasks, tasks], np.inf)
        to_ends = self.leg[tasks, np.unique(self.types.end)]
        to_task = to_tasks.min(axis=1, initial=np.inf)
        to_end = to_ends.min(axis=1, initial=np.inf)
        may_be_last = self.arcs[tasks, 0]
        return np.minimum(to_task, np.where(may_be_last, to_end, np.inf))

    def _served_in(self, shift: int) -> Flags:
        """Return, by node, whether any type of a shift is able to serve it."""
        return self.able[self.shift_of == shift].any(axis=0)

    def _pairs_within(self, capacity: float) -> Flags:
        """Return the pairs of nodes whose demands together fit a capacity."""
        return self.demand[:, None] + self.demand <= capacity

    def _arcs_in_time(self, type_index: int) -> Flags:
        """Return the arcs that a type's windows and longest day leave possible."""
        reach = self.reach(type_index)
        leg = self.seen_by(type_index, self.leg)
        arcs = reach.earliest[:, None] + leg <= reach.latest
        max_duration = self.types.max_duration[type_index]
        if max_duration < np.inf:
            # Between two tasks, the gap between their windows may force a wait.
            window_gap = reach.earliest[1:] - reach.latest[1:, None]
            leg[1:, 1:] = np.maximum(leg[1:, 1:], window_gap)
            arcs &= reach.time_out[:, None] + leg + reach.time_back <= max_duration
        np.fill_diagonal(arcs, False)
        return arcs

    def _tighten_windows(self, type_index: int) -> Reach:
        """Find a type's reach by shortest paths, forwards and backwards in time."""
        leg = self.seen_by(type_index, self.leg)
        opens = self.open.copy()
        closes = self.close.copy()
        opens[0] = self.types.open[type_index]
        closes[0] = self.types.close[type_index]
        # No route needs to end after this horizon, however late the shift ends.
        longest_legs = leg.max(axis=1, where=np.isfinite(leg), initial=0)
        horizon = (opens.max() + longest_legs.sum()) * (1 + HORIZON_MARGIN)
        closes = np.minimum(closes, horizon)
        earliest = earliest_starts(leg, opens, closes)
        latest = -earliest_starts(leg.T, -closes, -opens)

        zeros = np.zeros(self.nodes)
        if self.types.max_duration[type_index] == np.inf:
            return Reach(earliest, latest, time_out=zeros, time_back=zeros)
        never_closes = np.full(self.nodes, np.inf)
        time_out = earliest_starts(leg, zeros, never_closes)
        time_back = earliest_starts(leg.T, zeros, never_closes)
        return Reach(earliest, latest, time_out, time_back)


def earliest_starts(leg: Floats, opens: Floats, closes: Floats) -> Floats:
    """Return the earliest start at each node, by Bellman-Ford from node 0.

    A path waits for a window to open, and goes on only from nodes reached in time.
    """
    start = np.full(len(opens), np.inf)
    start[0] = opens[0]
    frontier = np.zeros(1, np.int64)
    while len(frontier):
        arrival = (start[frontier, None] + leg[frontier]).min(axis=0)
        candidate = np.maximum(arrival, opens)
        is_improved = candidate < start
        start = np.minimum(start, candidate)
        frontier = np.flatnonzero(is_improved & (start <= closes))
    return start
