"""Why no routes exist."""

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import counted, figure, listed
from staffopt.instances.routing import Routing
from staffopt.instances.routing.network import LENIENCY, Network, able


def evident(instance: Routing) -> str | None:
    """A task that nobody can serve, reach in time, or carry."""
    network = instance.network
    servable = np.asarray(able(network).any(axis=0))
    reasons = []
    for node in np.flatnonzero(~servable | (instance.demand > network.capacity) | (network.open > network.close)):
        if node:
            cause = _out_of_reach(instance, network, node) if servable[node] else _lack_of_skills(instance, node)
            reasons.append(f"task {instance.tasks[int(node) - 1]} {cause}")
    if reasons:
        return "; ".join(reasons if len(reasons) <= 4 else [*reasons[:4], f"and {len(reasons) - 4} more tasks"])
    crew = int(network.head_count.sum())
    if crew and network.demand.sum() > crew * network.capacity:
        most = figure(crew * instance.capacity)
        return f"the demands add up to {figure(instance.demand.sum())}; {counted(crew, 'technician')} can carry {most}"
    return None


def _lack_of_skills(instance: Routing, node: np.integer) -> str:
    skills = listed(instance.skill_names(instance.needs[node]))
    return f"needs {skills}, which no technician has" if skills else "has no technician to serve it"


def _out_of_reach(instance: Routing, network: Network, node: np.integer) -> str:
    if instance.demand[node] > network.capacity:
        return f"has a demand of {figure(instance.demand[node])}, the capacity is {figure(instance.capacity)}"
    if network.open[node] > instance.deadlines(LENIENCY)[node]:
        earliest = figure(network.open[node] + instance.open[0])
        return f"closes at {figure(instance.close[node])}, and nobody can be there before {earliest}"
    return f"leaves no time to be back by {figure(instance.close[0])}, when the depot closes"


def deeper(instance: Routing) -> str | None:
    """Tasks of which no two fit on one route, and fewer technicians for them."""
    with clock.paused():
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    network = instance.network
    if len(instance.tasks) > 1000:
        return None
    quickest = shortest_path(csgraph_from_dense(network.leg, null_value=np.inf))
    in_order = network.open[:, None] + quickest <= instance.deadlines()
    apart = ~(in_order | in_order.T) | (network.demand[:, None] + network.demand > network.capacity)
    for skill in [*(1 << bit for bit in range(len(instance.skills))), 0]:
        candidates = [node for node in np.argsort(-apart.sum(axis=1)) if node and network.needs[node] & skill == skill]
        group: list[int] = []
        for node in candidates:
            if apart[node, group].all():
                group.append(node)
        crew = int(network.head_count[able(network)[:, group].any(axis=1)].sum())
        if len(group) > crew:
            names = listed(instance.tasks[node - 1] for node in sorted(group))
            return (
                f"no two of the tasks {names} fit on one route, and only {counted(crew, 'technician')} can serve them"
            )
    return None
