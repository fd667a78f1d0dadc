"""The paper's problem, as its own models and algorithms see it: one depot, one working day, and every task served."""

from typing import NamedTuple

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags, Floats, Ints


class Network(NamedTuple):
    distance: Floats
    leg: Floats  # the service at i plus the travel from i to j
    open: Floats
    close: Floats
    demand: Floats
    capacity: float
    needs: Ints
    type_skills: Ints
    salary: Floats
    head_count: Ints
    free_hire: bool


def network_of(data: RoutingData) -> Network:
    """For a fleet whose types differ only in skills, salary and count."""
    nodes, has_crew = data.nodes, len(data.types) > 0
    capacity = float(data.types.capacity.min(initial=np.inf))
    return Network(
        distance=data.distance[:nodes, :nodes].copy(),
        leg=data.leg[:nodes, :nodes].copy(),
        open=data.reach(0).earliest if has_crew else data.open,
        close=data.reach(0).latest if has_crew else data.close,
        demand=data.demand,
        capacity=capacity,
        needs=data.needs,
        type_skills=data.type_skills,
        salary=np.array(data.types.salary),
        head_count=np.array(data.types["count"]),
        free_hire=data.free_hire,
    )


def able(network: Network) -> Flags:
    """able[k, node]: whether a technician of type k exists and may go there."""
    return ((network.needs & ~network.type_skills[:, None]) == 0) & (
        network.head_count[:, None] > 0
    )
