"""The hours that a set of assignments allows, worked out in exact arithmetic."""

from collections.abc import Sequence

from staffopt.checkers.hall import as_integers
from staffopt.core import clock, tolerances
from staffopt.instances.schema import Ints
from staffopt.instances.workforce import Workforce


def cheapest_hours(
    instance: Workforce, pairs: Sequence[int] | Ints
) -> list[float] | None:
    """Return the cheapest hours for these pairs, or None if no hours keep the limits.

    Each pair gets `min_hours`, and a minimum-cost flow brings the rest of each job's
    hours. A worker's rounding allowance is used only as far as it must be: as floats,
    three jobs of 1:40 take a little more than 5 hours.
    """
    with clock.paused():
        import networkx as nx

    workers = instance.pair_worker[pairs].tolist()
    jobs = instance.pair_job[pairs].tolist()
    costs, _ = as_integers(instance.pair_cost[pairs])

    worker_count = len(instance.workers)
    allowances = tolerances.allowance(instance.worker_hours)
    amounts, scale = as_integers(
        [instance.min_hours, *instance.worker_hours, *allowances, *instance.job_hours]
    )
    min_hours, *amounts = amounts
    available = amounts[:worker_count]
    overtime = amounts[worker_count : 2 * worker_count]
    needed = amounts[2 * worker_count :]

    network = nx.DiGraph()
    assigned = dict.fromkeys(workers, 0)
    for worker, job, cost in zip(workers, jobs, costs, strict=True):
        assigned[worker] += min_hours
        needed[job] = max(0, needed[job] - min_hours)
        network.add_edge(("worker", worker), ("job", job), weight=cost)
    for job, hours in enumerate(needed):
        network.add_node(("job", job), demand=hours)

    prohibitive_cost = sum(costs) + 1
    network.add_node("source", demand=-sum(needed) - sum(assigned.values()))
    for worker, hours in assigned.items():
        network.add_node(("worker", worker), demand=hours)
        network.add_edge("source", ("worker", worker), capacity=available[worker])
        network.add_edge("source", ("overtime", worker), capacity=overtime[worker])
        network.add_edge(
            ("overtime", worker), ("worker", worker), weight=prohibitive_cost
        )

    try:
        flow = nx.min_cost_flow(network)
    except nx.NetworkXUnfeasible:
        return None
    extra_hours = (
        flow["worker", worker]["job", job]
        for worker, job in zip(workers, jobs, strict=True)
    )
    return [(min_hours + extra) / scale for extra in extra_hours]
