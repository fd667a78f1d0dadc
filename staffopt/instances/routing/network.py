"""The paper's problem, as its own models and algorithms see it: one depot, one working day, and every task served."""

from typing import NamedTuple

import numpy as np

from staffopt.instances.routing.routing_data import Fleet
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


def network_of(fleet: Fleet) -> Network:
    """For a fleet whose types differ only in skills, salary and count."""
    nodes, has_crew = fleet.nodes, len(fleet.types) > 0
    capacity = float(fleet.types.capacity.min(initial=np.inf))
    return Network(
        distance=fleet.distance[:nodes, :nodes].copy(),
        leg=fleet.leg[:nodes, :nodes].copy(),
        open=fleet.reach(0).earliest if has_crew else fleet.open,
        close=fleet.reach(0).latest if has_crew else fleet.close,
        demand=fleet.demand,
        capacity=capacity,
        needs=fleet.needs,
        type_skills=fleet.type_skills,
        salary=np.array(fleet.types.salary),
        head_count=np.array(fleet.types["count"]),
        free_hire=fleet.free_hire,
    )


def able(network: Network) -> Flags:
    """able[k, node]: whether a technician of type k exists and may go there."""
    return ((network.needs & ~network.type_skills[:, None]) == 0) & (network.head_count[:, None] > 0)
