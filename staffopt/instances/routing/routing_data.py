"""A routing instance as our own methods see it: plain arrays, a clock that starts at zero, and tight windows.

Nothing here assumes the triangle inequality.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from staffopt.core.records import Record
from staffopt.instances.schema import Flags, Floats, Ints


class TechnicianType(Record):
    """The one description of a type, which the checker, the models and the methods all read. No limit is infinity."""

    start: int  # a site
    end: int
    open: float  # the earliest departure
    close: float  # the latest return
    max_duration: float
    capacity: float
    salary: float
    count: int


SHIFT = [
    "start",
    "end",
    "open",
    "close",
    "max_duration",
]  # types that agree in these can drive the same routes


@dataclass(frozen=True)
class Reach:
    """What one shift can do, by node. Node 0 is its start or its end, whichever applies."""

    earliest: Floats  # start of service
    latest: Floats
    time_out: (
        Floats  # the least from the departure to the start of service, waiting left out
    )
    time_back: Floats  # and from there to the return


@dataclass(frozen=True)
class RoutingData:
    """Nodes are the tasks, from 1, and 0 for either end of a route. Sites go on after the tasks with further places."""

    distance: Floats  # between sites
    leg: Floats  # the service at i plus the travel from i to j; infinite on a forbidden road
    open: Floats  # by node
    close: Floats
    demand: Floats
    penalty: Floats  # infinite for a task that must be served
    types: Any  # of TechnicianType
    may_serve: Flags  # [type, node]
    needs: Ints  # each node's skills as bits
    type_skills: Ints
    free_hire: (
        bool  # every set of skills is a type, and type k holds those of mask k + 1
    )

    @property
    def nodes(self) -> int:
        return len(self.open)

    @cached_property
    def shift_of(self) -> Ints:
        numbers: dict[tuple[float, ...], int] = {}
        return np.array(
            [
                numbers.setdefault(key, len(numbers))
                for key in self.types[SHIFT].tolist()
            ],
            dtype=np.int64,
        )

    @cached_property
    def shift_types(self) -> Ints:
        """One type of each shift."""
        return np.unique(self.shift_of, return_index=True)[1]

    @cached_property
    def reaches(self) -> list[Reach]:
        return [self._reach(kind) for kind in self.shift_types]

    def reach(self, kind: int) -> Reach:
        return self.reaches[self.shift_of[kind]]

    @cached_property
    def able(self) -> Flags:
        """[type, node]: whether someone of the type exists, may serve the task, can carry it and can fit it in."""
        in_time = np.ones((len(self.reaches), self.nodes), dtype=bool)
        for shift, reach in enumerate(self.reaches):
            longest = self.types.max_duration[self.shift_types[shift]]
            in_time[shift] = (reach.earliest <= reach.latest) & (
                reach.time_out + reach.time_back <= longest
            )
        exists, carries = (
            self.types["count"][:, None] > 0,
            self.demand <= self.types.capacity[:, None],
        )
        return self.may_serve & exists & carries & in_time[self.shift_of]

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """The earliest and the latest start of each task, whoever serves it. Both are 0 where nobody can."""
        earliest, latest = np.full(self.nodes, np.inf), np.zeros(self.nodes)
        for shift, reach in enumerate(self.reaches):
            served = self.able[self.shift_of == shift].any(axis=0)
            earliest[served] = np.minimum(earliest, reach.earliest)[served]
            latest[served] = np.maximum(latest, reach.latest)[served]
        return np.minimum(earliest, latest), latest

    def seen_by(self, kind: int, matrix: Floats) -> Floats:
        """A matrix between sites as one between nodes, with the type's start in row 0 and its end in column 0."""
        seen = matrix[: self.nodes, : self.nodes].copy()
        seen[0], seen[:, 0] = (
            matrix[self.types.start[kind], : self.nodes],
            matrix[: self.nodes, self.types.end[kind]],
        )
        seen[0, 0] = 0
        return seen

    def arcs_of(self, kind: int) -> Flags:
        """Those that the type's windows, longest day, capacity and skills leave possible."""
        arcs = self._arcs_in_time(kind) & self.able[kind] & self.able[kind, :, None]
        if (capacity := self.types.capacity[kind]) < 2 * self.demand.max():
            arcs &= self.demand[:, None] + self.demand <= capacity
        return arcs

    @cached_property
    def arcs(self) -> Flags:
        """Those that any type may use, and perhaps a few more."""
        arcs = np.zeros((self.nodes, self.nodes), dtype=bool)
        for shift, kind in enumerate(self.shift_types):
            served = self.able[self.shift_of == shift].any(axis=0)
            arcs |= self._arcs_in_time(kind) & served & served[:, None]
        return arcs & (
            self.demand[:, None] + self.demand <= self.types.capacity.max(initial=0)
        )

    @cached_property
    def least_leg(self) -> Floats:
        """For each task, the least time from its start to the next stop."""
        onward = np.where(
            self.arcs[1:, 1:], self.leg[1 : self.nodes, 1 : self.nodes], np.inf
        ).min(axis=1, initial=np.inf)
        home = self.leg[1 : self.nodes, np.unique(self.types.end)].min(
            axis=1, initial=np.inf
        )
        return np.minimum(onward, np.where(self.arcs[1:, 0], home, np.inf))

    def _arcs_in_time(self, kind: int) -> Flags:
        reach, leg = self.reach(kind), self.seen_by(kind, self.leg)
        arcs = reach.earliest[:, None] + leg <= reach.latest
        if (longest := self.types.max_duration[kind]) < np.inf:
            leg[1:, 1:] = np.maximum(leg, reach.earliest - reach.latest[:, None])[
                1:, 1:
            ]  # with waiting
            arcs &= reach.time_out[:, None] + leg + reach.time_back <= longest
        np.fill_diagonal(arcs, False)
        return arcs

    def _reach(self, kind: int) -> Reach:
        leg, opens, closes = (
            self.seen_by(kind, self.leg),
            self.open.copy(),
            self.close.copy(),
        )
        opens[0], closes[0] = self.types.open[kind], self.types.close[kind]
        longest_legs = leg.max(axis=1, where=np.isfinite(leg), initial=0)
        longest_day = (opens.max() + longest_legs.sum()) * (
            1 + 1e-6
        )  # however late the shift ends
        closes = np.minimum(closes, longest_day)
        always, zeros = np.full(self.nodes, np.inf), np.zeros(self.nodes)
        is_limited = self.types.max_duration[kind] < np.inf
        return Reach(
            earliest=earliest_starts(leg, opens, closes),
            latest=-earliest_starts(leg.T, -closes, -opens),
            time_out=earliest_starts(leg, zeros, always) if is_limited else zeros,
            time_back=earliest_starts(leg.T, zeros, always) if is_limited else zeros,
        )


def earliest_starts(leg: Floats, opens: Floats, closes: Floats) -> Floats:
    """Bellman and Ford's search from node 0, waiting for windows and passing only through those that it meets."""
    start = np.full(len(opens), np.inf)
    start[0] = opens[0]
    fresh = np.zeros(1, np.int64)
    while len(fresh):
        reached = np.maximum((start[fresh, None] + leg[fresh]).min(axis=0), opens)
        sooner = reached < start
        start = np.minimum(start, reached)
        fresh = np.flatnonzero(sooner & (start <= closes))
    return start
