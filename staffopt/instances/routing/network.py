"""The paper's problem: one depot, one working day, and every task served."""

from typing import NamedTuple

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.skills import has_needed_skills
from staffopt.instances.schema import Flags, Floats, Ints


class Network(NamedTuple):
    """The arrays that the paper's models and algorithms read, in a form for Numba."""

    distance: Floats  # between nodes
    leg: Floats  # the service at i plus the travel from i to j
    open: Floats  # by node, tightened to what can be reached in time
    close: Floats
    demand: Floats
    capacity: float
    needs: Ints  # a mask of skills for each node
    type_skills: Ints  # a mask of skills for each technician type
    salary: Floats  # by technician type
    head_count: Ints
    free_hire: bool


def network_of(data: RoutingData) -> Network:
    """Return the network of data whose types differ only in skills, pay and count."""
    if len(data.types):
        opens = data.reach(0).earliest
        closes = data.reach(0).latest
    else:
        opens = data.open
        closes = data.close
    nodes = data.nodes
    return Network(
        distance=data.distance[:nodes, :nodes].copy(),
        leg=data.leg[:nodes, :nodes].copy(),
        open=opens,
        close=closes,
        demand=data.demand,
        capacity=float(data.types.capacity.min(initial=np.inf)),
        needs=data.needs,
        type_skills=data.type_skills,
        salary=np.array(data.types.salary),
        head_count=np.array(data.types["count"]),
        free_hire=data.free_hire,
    )


def able(network: Network) -> Flags:
    """Return, by [type, node], whether such a technician exists and has the skills."""
    exists = network.head_count[:, None] > 0
    return exists & has_needed_skills(network.type_skills, network.needs)
