"""What `search` reads and never changes."""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.records import Record
from staffopt.heuristics.routing.search import tuning
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Floats, Ints

BITS = 63  # types in one word of a set


class Task(Record):
    open: float
    close: float
    demand: float
    penalty: float  # infinite if it must be served
    needs: int
    remoteness: float  # from the nearest start


class Tables(NamedTuple):
    distance: Floats
    distance_to: (
        Floats  # the same, transposed, so that one task's row holds the way to it
    )
    leg: Floats
    tasks: Any  # of Task, by node
    types: Any  # of TechnicianType, cheapest first unless hiring is free
    # Sets of types as bits. With free hire, a set is instead the skills that its types need not have.
    fits: Ints  # [node, word]: those who may serve the task
    of_shift: Ints  # [shift, word]
    shift_of: Ints
    nearest: Ints  # for each task, the tasks by distance
    free_hire: bool


def tables_of(data: RoutingData, route_price: float) -> tuple[Tables, Ints]:
    """With each type's number in the fleet. The price of a route is added to every salary."""
    nodes = data.nodes
    order = (
        np.arange(len(data.types))
        if data.free_hire
        else np.argsort(data.types.salary, kind="stable")
    )
    types, tasks = np.array(data.types)[order], Task.array(nodes)
    types["salary"] += route_price
    for name in ("open", "close", "demand", "penalty", "needs"):
        tasks[name] = getattr(data, name)
    tasks["remoteness"] = data.distance[np.unique(types["start"]), :nodes].min(axis=0)
    shift_of, between = (
        data.shift_of[order],
        data.distance[:nodes, 1:nodes] + data.distance[1:nodes, :nodes].T,
    )
    between[np.arange(1, nodes), np.arange(nodes - 1)] = -1  # a task is its own nearest
    tables = Tables(
        distance=data.distance.copy(),
        distance_to=data.distance.T.copy(),
        leg=data.leg,
        tasks=tasks,
        types=types,
        fits=~data.needs[:, None] if data.free_hire else _as_words(data.able[order].T),
        of_shift=np.full((1, 1), -1)
        if data.free_hire
        else _as_words(np.arange(len(data.reaches))[:, None] == shift_of),
        shift_of=shift_of,
        nearest=np.argsort(between, axis=1, kind="stable")[:, : tuning.NEIGHBOURS] + 1,
        free_hire=data.free_hire,
    )
    return tables, order


def _as_words(members: np.ndarray) -> Ints:
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % BITS)))
    return padded.reshape(len(members), -1, BITS) @ (1 << np.arange(BITS))
