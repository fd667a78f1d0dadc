"""The instance's data, laid out for the routing search, which never changes it."""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.records import Record
from staffopt.heuristics.routing.search import tuning
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats, Ints

# A set of technician types is a row of integers, each with the bits of so many types.
TYPES_PER_WORD = 63
ALL_TYPES = -1  # a word with every bit set


class Task(Record):
    """One task's data, side by side in memory."""

    open: float
    close: float
    demand: float
    penalty: float  # infinite if the task is required
    needs: int  # skills, as bits
    remoteness: float  # the distance from the nearest start of a route


class Tables(NamedTuple):
    """Distances, tasks and technician types. Nodes from 1 on are the tasks.

    With free hire, every set of skills is a type. A set of types is then written as the
    skills that its types need not have, so that `&` still gives the intersection.
    """

    distance: Floats
    distance_to: Floats  # transposed, so that a task's row holds the distances to it
    leg: Floats  # the service time at one site plus the travel time to the next
    tasks: Any  # an array of Task records, by node
    types: Any  # TechnicianType records, cheapest first unless hiring is free
    able_types: Ints  # [node, word]: the set of types that may serve the task
    shift_types: Ints  # [shift, word]: the set of types that work the shift
    shift_of: Ints  # by type
    nearest: Ints  # [node, rank]: the tasks in order of distance
    free_hire: bool


def tables_of(data: RoutingData, route_price: float) -> tuple[Tables, Ints]:
    """Return the tables, and the index in `data` of each of their technician types.

    The price of a route is added to every salary.
    """
    if data.free_hire:
        order = np.arange(len(data.types))
        able_types = ~data.needs[:, None]
        shift_types = np.full((1, 1), ALL_TYPES)
    else:
        order = np.argsort(data.types.salary, kind="stable")
        able_types = _as_bit_sets(data.able[order].T)
        shifts = np.arange(len(data.reaches))
        shift_types = _as_bit_sets(shifts[:, None] == data.shift_of[order])

    types = np.array(data.types)[order]
    types["salary"] += route_price

    tasks = Task.array(data.nodes)
    for name in ("open", "close", "demand", "penalty", "needs"):
        tasks[name] = getattr(data, name)
    starts = np.unique(types["start"])
    tasks["remoteness"] = data.distance[starts, : data.nodes].min(axis=0)

    tables = Tables(
        distance=data.distance.copy(),
        distance_to=data.distance.T.copy(),
        leg=data.leg,
        tasks=tasks,
        types=types,
        able_types=able_types,
        shift_types=shift_types,
        shift_of=data.shift_of[order],
        nearest=_nearest_tasks(data),
        free_hire=data.free_hire,
    )
    return tables, order


def _nearest_tasks(data: RoutingData) -> Ints:
    """Return each node's nearest tasks, by the distance there and back."""
    nodes = data.nodes
    round_trip = data.distance[:nodes, 1:nodes] + data.distance[1:nodes, :nodes].T
    tasks = np.arange(1, nodes)
    round_trip[tasks, tasks - 1] = -1  # A task comes first in its own list.
    columns = np.argsort(round_trip, axis=1, kind="stable")
    return columns[:, : tuning.NEIGHBOURS] + 1


def _as_bit_sets(members: Flags) -> Ints:
    """Pack each row of flags into words of bits."""
    padding = -members.shape[1] % TYPES_PER_WORD
    padded = np.pad(members, ((0, 0), (0, padding)))
    bit_values = 1 << np.arange(TYPES_PER_WORD)
    return padded.reshape(len(members), -1, TYPES_PER_WORD) @ bit_values
