"""What the arc models need before they are built: a horizon, and enough technicians."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from staffopt.core import tolerances
from staffopt.instances.routing import Routing
from staffopt.instances.routing.allowances import timestamp_error
from staffopt.instances.routing.network import Network, able, network_of
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Assumption, RowTolerance

# A leg shorter than this share of the horizon could hide within the solver's tolerance
# on a big-M row.
INSTANT = 1e-4

COST_MARGIN = 1e-9  # keeps rounding from losing a technician whom a cost just pays for

NO_NEEDLESS_WAITING = Assumption(
    "nobody waits longer than the windows ask, so the day ends before the depot closes",
    ("w",),
)
FEW_COPIES = Assumption(
    "a type has no more copies than a known solution's cost pays for, "
    "unlike milp:tight",
    ("x", "w"),
)


class Day(NamedTuple):
    """The times of the paper's model, counted from the depot's opening.

    The windows are as given, but end at the horizon: the latest that any route returns.
    """

    open: list[float]
    close: list[float]
    instant: Flags  # the arcs between tasks on which time alone does not forbid a cycle
    travel: Floats  # a forbidden road takes longer than the whole day


def day_of(instance: Routing) -> Day:
    """Return the windows and the travel times as the paper's model states them."""
    horizon = network_of(instance.model_data).close[0]
    opens = np.maximum(instance.open - instance.open[0], 0)
    closes = np.minimum(instance.close - instance.open[0], horizon)

    instant = instance.network.leg <= INSTANT * horizon
    instant[0, :] = False
    instant[:, 0] = False
    np.fill_diagonal(instant, False)

    travel = np.nan_to_num(instance.travel_time, posinf=2 * horizon + 1)
    return Day(opens.tolist(), closes.tolist(), instant, travel)


def assumptions(
    instance: Routing, crew: list[tuple[int, int]] | None = None
) -> list[Assumption]:
    """Return the shortcuts that a model takes. Only the paper's model has a `crew`."""
    data = instance.model_data
    found = []
    if any(data.reach(k).latest[0] < data.types.close[k] for k in data.shift_types):
        found.append(NO_NEEDLESS_WAITING)
    if crew is not None and len(crew) < _useful_copies(instance.network).sum():
        found.append(FEW_COPIES)
    return found


def row_tolerance(instance: Routing) -> RowTolerance:
    """Return by how much a valid plan can miss rows that state the limits as given."""
    terms = 2 * len(instance.tasks)
    relative = tolerances.FEASIBILITY + tolerances.summation_error(terms)
    absolute = float(timestamp_error(instance)) if instance.time_origin else 0.0
    return RowTolerance(relative, absolute)


def technicians(instance: Routing) -> list[tuple[int, int]]:
    """Return (type, copy) for every technician whom an optimal solution could use.

    Too few would give a false optimum. A type needs no more copies than it has tasks,
    nor more than a known solution's cost would pay for.
    """
    network = instance.network
    copies = _useful_copies(network)
    if len(instance.tasks):
        way_out = network.distance[0, 1:].min()
        way_back = network.distance[1:, 0].min()
        cheapest_route = network.salary + way_out + way_back
        is_paid = cheapest_route > 0
        known_cost = _greedy_cost(instance.with_strict_limits().network)
        affordable = known_cost * (1 + COST_MARGIN) / cheapest_route[is_paid]
        copies[is_paid] = np.minimum(copies[is_paid], np.floor(affordable))
    return [(k, copy) for k, count in enumerate(copies) for copy in range(count)]


def _useful_copies(network: Network) -> Ints:
    """Return each type's head count, capped at the number of tasks it can serve."""
    task_counts = able(network)[:, 1:].sum(axis=1)
    return np.minimum(network.head_count, task_counts)


def _greedy_cost(network: Network) -> float:
    """Return the cost of a greedy solution, or infinity if it leaves a task unserved.

    Each route goes to the available type that can serve the most remaining tasks.
    """
    can_serve = able(network)
    unserved = np.arange(len(network.open)) > 0
    available = network.head_count.copy()
    cost = 0.0
    while unserved.any():
        checkpoint()
        if not available.any():
            return np.inf
        candidates = can_serve & unserved
        candidates[available <= 0] = False
        type_index = int(candidates.sum(axis=1).argmax())
        nodes = _greedy_route(network, candidates[type_index])
        if not nodes:
            return np.inf

        for origin, destination in pairwise([0, *nodes]):
            cost += network.distance[origin, destination]
        cost += network.distance[nodes[-1], 0] + network.salary[type_index]
        unserved[nodes] = False
        available[type_index] -= 1
    return cost


def _greedy_route(network: Network, candidates: Flags) -> list[int]:
    """Return a route that always goes on to the candidate that can start soonest."""
    candidates = candidates.copy()
    nodes: list[int] = []
    node = 0
    start = 0.0
    load = 0.0
    while True:
        starts = np.maximum(start + network.leg[node], network.open)
        fits = candidates & (load + network.demand <= network.capacity)
        fits &= starts <= network.close
        fits &= starts + network.leg[:, 0] <= network.close[0]
        if not fits.any():
            return nodes
        node = int(np.where(fits, starts, np.inf).argmin())
        start = starts[node]
        load += network.demand[node]
        candidates[node] = False
        nodes.append(node)
