"""Views that are derived from a routing instance: arrays, a graph and its features."""

from typing import TYPE_CHECKING

import numpy as np

from staffopt.instances import graphs
from staffopt.instances.routing.allowances import Limits
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.skills import has_needed_skills
from staffopt.instances.schema import Flags

if TYPE_CHECKING:
    import networkx as nx

    from staffopt.instances.routing.instance import Routing


def routing_data(instance: "Routing", limits: Limits) -> RoutingData:
    """Return the instance's arrays under the given limits, timed from its origin."""
    types = instance.types.copy()
    types.open = types.open - instance.time_origin
    types.close = limits.shift_close
    # A limit that cannot bind is dropped, which spares the methods a resource.
    duration_binds = types.max_duration < types.close - types.open
    types.max_duration = np.where(duration_binds, limits.max_duration, np.inf)
    capacity_binds = types.capacity < instance.demand.sum()
    types.capacity = np.where(capacity_binds, limits.capacity, np.inf)
    types["count"] = np.minimum(types["count"], len(instance.tasks))

    if (types.capacity < np.inf).any():
        demand = instance.demand.copy()
    else:
        demand = np.zeros_like(instance.demand)
    geography = instance.geography
    places = len(geography.names) - len(instance.open)
    service_by_site = np.pad(instance.duration, (0, places))
    return RoutingData(
        distance=geography.distance,
        leg=service_by_site[:, None] + geography.travel_time,
        open=np.maximum(instance.open - instance.time_origin, 0),
        close=limits.task_close,
        demand=demand,
        penalty=instance.penalty.copy(),
        types=types,
        may_serve=instance.qualifications.may_serve,
        needs=instance.needs.copy(),
        type_skills=instance.type_skills.copy(),
        free_hire=instance.free_hire,
    )


def extensions(instance: "Routing") -> dict[str, str]:
    """Return the features in use that the paper's problem lacks.

    Each key is a parameter of the generator, and its value names the feature in words.
    """
    types = instance.types
    has_own_hours = (types.open != instance.open[0]) | (
        types.close != instance.close[0]
    )
    found = {}
    if types.start.any() or types.end.any():
        found["homes"] = "places (start, end)"
    if has_own_hours.any():
        found["shifts"] = "shifts (open, close)"
    if (types.max_duration < np.inf).any():
        found["max_duration"] = "longest day (max_duration)"
    if (types.capacity != instance.capacity).any():
        found["capacities"] = "capacity by technician"
    if (instance.penalty < np.inf).any():
        found["penalties"] = "penalty for a task left out"
    if instance.qualifications.named:
        found["named"] = "named technicians"
    if _levels_matter(instance):
        found["levels"] = "skill levels"
    if instance.counts_routes:
        found["fewest_routes"] = "objective=routes"
    return found


def graph(instance: "Routing") -> "nx.Graph":
    """Return the directed graph of the arcs that a route may use."""
    geography = instance.geography
    distance = geography.distance
    time = geography.travel_time
    digraph = graphs.nodes_only({"node": geography.names}, directed=True)
    for i, j in np.argwhere(_arcs_between_sites(instance)).tolist():
        digraph.add_edge(
            ("node", i), ("node", j), distance=distance.item(i, j), time=time.item(i, j)
        )
    if not geography.has_depot:
        digraph.remove_node(("node", 0))
    return digraph


def _levels_matter(instance: "Routing") -> bool:
    """Tell whether a level bars someone who has the skills from an unnamed task."""
    qualifications = instance.qualifications
    by_skills_alone = has_needed_skills(instance.type_skills, instance.needs)
    differs = qualifications.may_serve != by_skills_alone
    is_named = np.isin(np.arange(len(instance.open)), list(qualifications.named))
    return bool(differs[:, ~is_named].any())


def _arcs_between_sites(instance: "Routing") -> Flags:
    """Return the possible arcs, with node 0 replaced by each type's start and end."""
    data = instance.data
    types = instance.types
    nodes = data.nodes
    arcs = np.zeros(data.distance.shape, dtype=bool)
    arcs[1:nodes, 1:nodes] = data.arcs[1:, 1:]
    for start, end in set(zip(types.start, types.end, strict=True)):
        has_these_ends = (types.start == start) & (types.end == end)
        served = data.able[has_these_ends].any(axis=0)
        arcs[start, :nodes] |= data.arcs[0] & served
        arcs[:nodes, end] |= data.arcs[:, 0] & served
    return arcs
