"""The paper's ant colony (section 3.2) and its three local searches (section 3.3)."""

from typing import Annotated, NamedTuple

import msgspec
import numpy as np

from staffopt.core import tolerances
from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.core.parameters import Count, Fraction, Parameters, Positive
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce

ITERATIONS = 100
# Hours below this share of a job's or a worker's are rounding error, which the checker forgives.
NEGLIGIBLE_SHARE = tolerances.FEASIBILITY / 4
Exponent = Annotated[float, msgspec.Meta(ge=0, le=10)]


class Colony(Parameters, frozen=True):
    """The paper's Table 2."""

    ants: Count = 20
    rho: Fraction = 0.5
    tau0: Positive = 0.5
    a: Exponent = 1.0
    b: Exponent = 1.0


class Graph(NamedTuple):
    """A node is a qualified pair with a number of hours. Pheromone lies on the pair (equations 9 and 11)."""

    worker: Ints
    job: Ints
    cost: Floats
    worker_hours: Floats
    job_hours: Floats
    min_hours: float
    max_jobs: int
    max_workers: int
    hourly: bool
    pheromone: Floats
    deposit: Floats
    appeal: Floats  # the part of equation 8 that does not depend on the hours


class Ant(NamedTuple):
    hours: Floats  # for each pair
    spare: Floats  # for each worker
    jobs_taken: Ints
    needed: Floats  # for each job


def aco(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    return _colony(instance, run, parameters, removed_share=0.0)


def aco_quarter(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    return _colony(instance, run, parameters, removed_share=0.25)


def aco_half(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    return _colony(instance, run, parameters, removed_share=0.5)


def aco_restart(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    return _colony(instance, run, parameters, removed_share=1.0)


def _colony(
    instance: Workforce, run: Run, colony: Colony, removed_share: float
) -> Outcome:
    pairs, workers = len(instance.pair_cost), len(instance.workers)
    graph = Graph(
        worker=instance.pair_worker,
        job=instance.pair_job,
        cost=instance.pair_cost,
        worker_hours=instance.worker_hours,
        job_hours=instance.job_hours,
        min_hours=instance.min_hours,
        max_jobs=instance.max_jobs,
        max_workers=instance.max_workers,
        hourly=instance.hourly,
        pheromone=np.full(pairs, colony.tau0),
        deposit=np.zeros(pairs),
        appeal=np.zeros(pairs),
    )
    ant = Ant(
        np.zeros(pairs),
        np.zeros(workers),
        np.zeros(workers, np.int64),
        np.zeros(len(instance.jobs)),
    )
    free = 1e-6 * instance.pair_cost[instance.pair_cost > 0].min(
        initial=1.0
    )  # stands in for a cost of 0
    outcome = Outcome(details={"iterations": 0, "feasible_ants": 0})
    least = np.inf
    for iteration in range(
        1, (ITERATIONS if run.iterations is None else run.iterations) + 1
    ):
        graph.appeal[:] = (
            graph.pheromone**colony.a / np.maximum(graph.cost, free) ** colony.b
        )
        graph.deposit[:] = 0
        for _ in range(colony.ants):
            if run.expired:
                return outcome
            cost = walk(graph, ant, colony.b, removed_share, run.rng)
            if cost == np.inf:
                continue
            outcome.details["feasible_ants"] += 1
            used = ant.hours > 0
            graph.deposit[used] += (1 - colony.rho) / max(cost, free)  # equation 11
            if cost < least:
                least = cost
                plan = {
                    "worker": graph.worker[used],
                    "job": graph.job[used],
                    "hours": ant.hours[used],
                }
                outcome.solution = Solution(instance, **plan)
                outcome.details["iterations_to_best"] = iteration
                run.record(cost)
        graph.pheromone[:] = np.maximum(
            colony.rho * graph.pheromone + graph.deposit, 1e-300
        )  # equation 9
        outcome.details["iterations"] = iteration
    return outcome


@kernel
def walk(
    graph: Graph, ant: Ant, b: float, removed_share: float, rng: np.random.Generator
) -> float:
    """One ant's plan and its cost. The local search is applied once, and only to an infeasible plan."""
    start_afresh(graph, ant, rng)
    extend(graph, ant, b, rng)
    if removed_share > 0 and not is_feasible(graph, ant):
        if removed_share == 1:
            start_afresh(graph, ant, rng)
        else:
            remove_workers(graph, ant, removed_share, rng)
        extend(graph, ant, b, rng)
    if not is_feasible(graph, ant):
        return np.inf
    cost = 0.0
    for pair in range(len(graph.cost)):
        if ant.hours[pair] > 0:
            cost += graph.cost[pair] * (ant.hours[pair] if graph.hourly else 1.0)
    return cost


@subroutine
def start_afresh(graph: Graph, ant: Ant, rng: np.random.Generator) -> None:
    """An empty plan, and then a random node: a worker, one of their jobs, and hours."""
    ant.hours[:] = 0.0
    for i in range(len(ant.spare)):
        ant.spare[i], ant.jobs_taken[i] = graph.worker_hours[i], 0
    for j in range(len(ant.needed)):
        ant.needed[j] = graph.job_hours[j]
    worker, chosen, options = int(rng.random() * len(ant.spare)), -1, 0
    for pair in range(len(graph.cost)):
        if graph.worker[pair] == worker and longest_stint(graph, ant, pair, 0) > 0:
            options += 1
            if rng.random() * options < 1:
                chosen = pair
    if chosen >= 0:
        longest = longest_stint(graph, ant, chosen, 0)
        hours = graph.min_hours + int(rng.random() * (longest - graph.min_hours + 1))
        if hours > 0:
            add_node(graph, ant, chosen, min(hours, longest))


@subroutine
def extend(graph: Graph, ant: Ant, b: float, rng: np.random.Generator) -> None:
    """Add the most probable node (equations 8 and 10), ties at random, until none is allowed."""
    while True:
        hired = count_hired(ant)
        chosen, highest, ties = -1, -1.0, 0
        for pair in range(len(graph.cost)):
            hours = longest_stint(graph, ant, pair, hired)
            if hours > 0:
                weight = graph.appeal[pair] * (hours if b == 1 else hours**b)
                if weight > highest:
                    chosen, highest, ties = pair, weight, 1
                elif weight == highest:
                    ties += 1
                    if rng.random() * ties < 1:
                        chosen = pair
        if chosen < 0:
            return
        add_node(graph, ant, chosen, longest_stint(graph, ant, chosen, hired))


@subroutine
def remove_workers(
    graph: Graph, ant: Ant, share: float, rng: np.random.Generator
) -> None:
    """Dismiss a random share of the hired workers, rounded up."""
    unseen = count_hired(ant)
    wanted = int(np.ceil(share * unseen))
    for i in range(len(ant.spare)):
        if ant.jobs_taken[i] > 0:
            if rng.random() * unseen < wanted:
                wanted -= 1
                ant.spare[i], ant.jobs_taken[i] = graph.worker_hours[i], 0
            unseen -= 1
    for pair in range(len(graph.cost)):
        if ant.jobs_taken[graph.worker[pair]] == 0:
            ant.needed[graph.job[pair]] += ant.hours[pair]
            ant.hours[pair] = 0.0


@subroutine
def longest_stint(graph: Graph, ant: Ant, pair: int, hired: int) -> float:
    """The most hours that this pair can usefully be given; 0 where a constraint forbids the node."""
    i, j = graph.worker[pair], graph.job[pair]
    if is_done(graph, ant, j) or ant.hours[pair] > 0:
        return 0.0
    negligible = NEGLIGIBLE_SHARE * graph.worker_hours[i]
    if ant.spare[i] <= negligible or ant.spare[i] < graph.min_hours - negligible:
        return 0.0
    if ant.jobs_taken[i] >= graph.max_jobs or (
        ant.jobs_taken[i] == 0 and hired >= graph.max_workers
    ):
        return 0.0
    return max(min(ant.spare[i], ant.needed[j]), graph.min_hours)


@subroutine
def add_node(graph: Graph, ant: Ant, pair: int, hours: float) -> None:
    ant.hours[pair] = hours
    ant.spare[graph.worker[pair]] -= hours
    ant.jobs_taken[graph.worker[pair]] += 1
    ant.needed[graph.job[pair]] -= hours


@subroutine
def count_hired(ant: Ant) -> int:
    hired = 0
    for taken in ant.jobs_taken:
        hired += taken > 0
    return hired


@inlined
def is_done(graph: Graph, ant: Ant, job: int) -> bool:
    return ant.needed[job] <= NEGLIGIBLE_SHARE * graph.job_hours[job]


@subroutine
def is_feasible(graph: Graph, ant: Ant) -> bool:
    unfinished = 0
    for job in range(len(ant.needed)):
        if not is_done(graph, ant, job):
            unfinished += 1
    return unfinished == 0
