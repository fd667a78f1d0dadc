"""What the arc models need to know before they are built: their arcs, and how many copies of each type."""

from typing import NamedTuple

import numpy as np

from staffopt.core import tolerances
from staffopt.instances.routing import Routing
from staffopt.instances.routing.allowances import timestamp_error
from staffopt.instances.routing.network import Network, able, network_of
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Assumption, RowTolerance

# A leg this much shorter than the day could hide within the solver's tolerance on a big-M row.
INSTANT = 1e-4


class Day(NamedTuple):
    """The windows as given, on a clock that starts at zero and ends when the longest route would."""

    open: list[float]
    close: list[float]
    instant: Flags  # the arcs between tasks on which time alone does not forbid a cycle
    travel: Floats  # a forbidden road takes longer than the whole day


def day_of(instance: Routing) -> Day:
    network = instance.network
    horizon = network_of(instance.model_data).close[0]
    opens = np.maximum(instance.open - instance.open[0], 0)
    instant = network.leg <= INSTANT * horizon
    instant[0, :] = instant[:, 0] = False
    np.fill_diagonal(instant, False)
    travel = np.nan_to_num(instance.travel_time, posinf=2 * horizon + 1)
    return Day(
        opens.tolist(),
        np.minimum(instance.close - instance.open[0], horizon).tolist(),
        instant,
        travel,
    )


def assumptions(
    instance: Routing, crew: list[tuple[int, int]] | None = None
) -> list[Assumption]:
    found, data = [], instance.model_data
    if any(
        data.reach(kind).latest[0] < data.types.close[kind] for kind in data.shift_types
    ):
        found.append(
            Assumption(
                "nobody waits longer than the windows ask, so the day ends before the depot closes",
                ("w",),
            )
        )
    if crew is not None and len(crew) < _useful_copies(instance.network).sum():
        found.append(
            Assumption(
                "a type has no more copies than a known solution's cost pays for, unlike milp:tight",
                ("x", "w"),
            )
        )
    return found


def row_tolerance(instance: Routing) -> RowTolerance:
    """Return by how much a valid plan can miss rows that state the limits as given."""
    relative = tolerances.FEASIBILITY + tolerances.summation_error(
        2 * len(instance.tasks)
    )
    absolute = float(timestamp_error(instance)) if instance.time_origin else 0.0
    return RowTolerance(relative, absolute)


def _useful_copies(network: Network) -> Ints:
    return np.minimum(network.head_count, able(network)[:, 1:].sum(axis=1))


def technicians(instance: Routing) -> list[tuple[int, int]]:
    """(type, copy) for everyone whom an optimal solution could use. Too few would give a false optimum.

    A type needs no more copies than it has tasks, nor more than a known solution's cost would pay for.
    """
    network = instance.network
    copies = _useful_copies(network)
    if len(instance.tasks):
        cheapest_route = (
            network.salary
            + network.distance[0, 1:].min()
            + network.distance[1:, 0].min()
        )
        paid = cheapest_route > 0
        known_cost = _greedy_cost(instance.with_strict_limits().network)
        affordable = known_cost * (1 + 1e-9) / cheapest_route[paid]
        copies[paid] = np.minimum(copies[paid], np.floor(affordable))
    return [(kind, copy) for kind, count in enumerate(copies) for copy in range(count)]


def _greedy_cost(network: Network) -> float:
    """The cost of always going on to the task that can start soonest; infinite if that leaves any over."""
    unserved, left, allowed, cost = (
        np.arange(len(network.open)) > 0,
        network.head_count.copy(),
        able(network),
        0.0,
    )
    while unserved.any():
        checkpoint()
        kind = (
            int(((allowed & unserved).sum(axis=1) * (left > 0)).argmax())
            if left.any()
            else None
        )
        node, start, load = 0, 0.0, 0.0
        while kind is not None:
            starts = np.maximum(start + network.leg[node], network.open)
            fits = (
                unserved
                & allowed[kind]
                & (load + network.demand <= network.capacity)
                & (left[kind] > 0)
            )
            fits &= (starts <= network.close) & (
                starts + network.leg[:, 0] <= network.close[0]
            )
            if not fits.any():
                break
            following = int(np.where(fits, starts, np.inf).argmin())
            cost += network.distance[node, following]
            node, start, load = (
                following,
                starts[following],
                load + network.demand[following],
            )
            unserved[node] = False
        if kind is None or node == 0:
            return np.inf
        cost += network.distance[node, 0] + network.salary[kind]
        left[kind] -= 1
    return cost
