"""The paper's ant colony (section 3.2) and its three local searches (section 3.3).

An ant builds a plan by adding nodes. A node is a pair with a number of hours.
"""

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
NONE = -1

# Less than this share of a job's or a worker's hours is rounding error, which the
# checker forgives.
NEGLIGIBLE_SHARE = tolerances.FEASIBILITY / 4
# The formulas divide by costs, so a cost of zero counts as this share of the least
# positive cost, or of 1 if that is less.
ZERO_COST_SHARE = 1e-6
# Evaporation stops here, so that pheromone never underflows to zero.
LEAST_PHEROMONE = 1e-300

Exponent = Annotated[float, msgspec.Meta(ge=0, le=10)]


class Colony(Parameters, frozen=True):
    """The parameters of the ant colony, with the values of the paper's Table 2."""

    ants: Count = 20
    rho: Fraction = 0.5  # the share of pheromone that outlasts an iteration
    tau0: Positive = 0.5  # the first pheromone
    a: Exponent = 1.0  # of the pheromone
    b: Exponent = 1.0  # of the heuristic information


class Graph(NamedTuple):
    """The instance, and the pheromone, which lies on pairs (equations 9 and 11)."""

    worker: Ints  # by pair
    job: Ints  # by pair
    cost: Floats  # by pair
    worker_hours: Floats
    job_hours: Floats
    min_hours: float
    max_jobs: int
    max_workers: int
    hourly: bool
    pheromone: Floats
    deposit: Floats  # the pheromone that this iteration's ants have left
    appeal: Floats  # the part of equation 8 that does not depend on the hours


class Ant(NamedTuple):
    """The plan that an ant is building."""

    hours: Floats  # by pair
    spare_hours: Floats  # by worker
    jobs_taken: Ints  # by worker
    needed_hours: Floats  # by job


def aco(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    """Run the ant colony without local search."""
    return _run_colony(instance, run, parameters, removed_share=0.0)


def aco_quarter(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    """Run the colony, in which an infeasible plan loses a quarter of its workers."""
    return _run_colony(instance, run, parameters, removed_share=0.25)


def aco_half(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    """Run the colony, in which an infeasible plan loses half of its workers."""
    return _run_colony(instance, run, parameters, removed_share=0.5)


def aco_restart(instance: Workforce, run: Run, parameters: Colony) -> Outcome:
    """Run the colony, in which an ant with an infeasible plan starts again."""
    return _run_colony(instance, run, parameters, removed_share=1.0)


def _run_colony(
    instance: Workforce, run: Run, colony: Colony, removed_share: float
) -> Outcome:
    """Send out the ants iteration after iteration, and return their cheapest plan."""
    iterations = ITERATIONS if run.iterations is None else run.iterations
    graph = _graph_of(instance, colony.tau0)
    ant = _new_ant(instance)
    cost_floor = ZERO_COST_SHARE * graph.cost[graph.cost > 0].min(initial=1.0)
    positive_cost = np.maximum(graph.cost, cost_floor)

    outcome = Outcome(details={"iterations": 0, "feasible_ants": 0})
    best_cost = np.inf
    for iteration in range(1, iterations + 1):
        graph.appeal[:] = graph.pheromone**colony.a / positive_cost**colony.b
        graph.deposit[:] = 0
        for _ in range(colony.ants):
            if run.expired:
                return outcome
            cost = build_plan(graph, ant, colony.b, removed_share, run.rng)
            if cost == np.inf:
                continue
            outcome.details["feasible_ants"] += 1
            _deposit_pheromone(graph, ant, colony.rho, max(cost, cost_floor))
            if cost < best_cost:
                best_cost = cost
                outcome.solution = _solution_of(instance, ant)
                outcome.details["iterations_to_best"] = iteration
                run.record(cost)
        _update_pheromone(graph, colony.rho)
        outcome.details["iterations"] = iteration
    return outcome


def _deposit_pheromone(graph: Graph, ant: Ant, rho: float, cost: float) -> None:
    """Leave pheromone on the pairs of a feasible plan (equation 11)."""
    graph.deposit[ant.hours > 0] += (1 - rho) / cost


def _update_pheromone(graph: Graph, rho: float) -> None:
    """Evaporate pheromone, and add the iteration's deposits (equation 9)."""
    updated = rho * graph.pheromone + graph.deposit
    graph.pheromone[:] = np.maximum(updated, LEAST_PHEROMONE)


def _graph_of(instance: Workforce, tau0: float) -> Graph:
    pairs = len(instance.pair_cost)
    return Graph(
        worker=instance.pair_worker,
        job=instance.pair_job,
        cost=instance.pair_cost,
        worker_hours=instance.worker_hours,
        job_hours=instance.job_hours,
        min_hours=instance.min_hours,
        max_jobs=instance.max_jobs,
        max_workers=instance.max_workers,
        hourly=instance.hourly,
        pheromone=np.full(pairs, tau0),
        deposit=np.zeros(pairs),
        appeal=np.zeros(pairs),
    )


def _new_ant(instance: Workforce) -> Ant:
    return Ant(
        hours=np.zeros(len(instance.pair_cost)),
        spare_hours=np.zeros(len(instance.workers)),
        jobs_taken=np.zeros(len(instance.workers), np.int64),
        needed_hours=np.zeros(len(instance.jobs)),
    )


def _solution_of(instance: Workforce, ant: Ant) -> Solution:
    is_assigned = ant.hours > 0
    return Solution(
        instance,
        worker=instance.pair_worker[is_assigned],
        job=instance.pair_job[is_assigned],
        hours=ant.hours[is_assigned],
    )


@kernel
def build_plan(
    graph: Graph, ant: Ant, b: float, removed_share: float, rng: np.random.Generator
) -> float:
    """Build one ant's plan, and return its cost, or infinity if it is infeasible."""
    start_at_random(graph, ant, rng)
    extend(graph, ant, b, rng)

    # The local search is applied once, and only to an infeasible plan.
    if removed_share > 0 and not is_feasible(graph, ant):
        if removed_share == 1:
            start_at_random(graph, ant, rng)
        else:
            remove_workers(graph, ant, removed_share, rng)
        extend(graph, ant, b, rng)
    if not is_feasible(graph, ant):
        return np.inf

    cost = 0.0
    for pair in range(len(graph.cost)):
        if ant.hours[pair] > 0:
            units_paid = ant.hours[pair] if graph.hourly else 1.0
            cost += graph.cost[pair] * units_paid
    return cost


@subroutine
def start_at_random(graph: Graph, ant: Ant, rng: np.random.Generator) -> None:
    """Empty the plan, and add a node of a random worker, job and number of hours."""
    ant.hours[:] = 0.0
    for worker in range(len(ant.spare_hours)):
        ant.spare_hours[worker] = graph.worker_hours[worker]
        ant.jobs_taken[worker] = 0
    for job in range(len(ant.needed_hours)):
        ant.needed_hours[job] = graph.job_hours[job]

    # Reservoir sampling picks one of the worker's allowed pairs in a single pass.
    worker = int(rng.random() * len(ant.spare_hours))
    chosen = NONE
    options = 0
    for pair in range(len(graph.cost)):
        if graph.worker[pair] == worker and most_hours(graph, ant, pair, 0) > 0:
            options += 1
            if rng.random() * options < 1:
                chosen = pair
    if chosen == NONE:
        return

    most = most_hours(graph, ant, chosen, 0)
    hours = graph.min_hours + int(rng.random() * (most - graph.min_hours + 1))
    if hours > 0:
        add_node(graph, ant, chosen, min(hours, most))


@subroutine
def extend(graph: Graph, ant: Ant, b: float, rng: np.random.Generator) -> None:
    """Add the most probable node (equations 8 and 10) until no node is allowed.

    Ties are broken at random.
    """
    while True:
        hired = count_hired(ant)
        chosen = NONE
        highest = -1.0
        ties = 0
        for pair in range(len(graph.cost)):
            hours = most_hours(graph, ant, pair, hired)
            if hours > 0:
                # A power is slow, and b is usually 1.
                weight = graph.appeal[pair] * (hours if b == 1 else hours**b)
                if weight > highest:
                    chosen = pair
                    highest = weight
                    ties = 1
                elif weight == highest:
                    ties += 1
                    if rng.random() * ties < 1:
                        chosen = pair
        if chosen == NONE:
            return
        add_node(graph, ant, chosen, most_hours(graph, ant, chosen, hired))


@subroutine
def remove_workers(
    graph: Graph, ant: Ant, share: float, rng: np.random.Generator
) -> None:
    """Remove this share of the hired workers, rounded up and chosen at random."""
    to_consider = count_hired(ant)
    to_remove = int(np.ceil(share * to_consider))
    for worker in range(len(ant.spare_hours)):
        if ant.jobs_taken[worker] > 0:
            if rng.random() * to_consider < to_remove:
                to_remove -= 1
                ant.spare_hours[worker] = graph.worker_hours[worker]
                ant.jobs_taken[worker] = 0
            to_consider -= 1

    for pair in range(len(graph.cost)):
        if ant.jobs_taken[graph.worker[pair]] == 0:
            ant.needed_hours[graph.job[pair]] += ant.hours[pair]
            ant.hours[pair] = 0.0


@subroutine
def most_hours(graph: Graph, ant: Ant, pair: int, hired: int) -> float:
    """Return the most hours that a pair can usefully get, or 0 if it is not allowed."""
    worker = graph.worker[pair]
    job = graph.job[pair]
    if is_done(graph, ant, job) or ant.hours[pair] > 0:
        return 0.0

    spare = ant.spare_hours[worker]
    negligible = NEGLIGIBLE_SHARE * graph.worker_hours[worker]
    if spare <= negligible or spare < graph.min_hours - negligible:
        return 0.0

    jobs_taken = ant.jobs_taken[worker]
    if jobs_taken >= graph.max_jobs or (jobs_taken == 0 and hired >= graph.max_workers):
        return 0.0
    return max(min(spare, ant.needed_hours[job]), graph.min_hours)


@subroutine
def add_node(graph: Graph, ant: Ant, pair: int, hours: float) -> None:
    """Assign a pair, with so many hours."""
    worker = graph.worker[pair]
    ant.hours[pair] = hours
    ant.spare_hours[worker] -= hours
    ant.jobs_taken[worker] += 1
    ant.needed_hours[graph.job[pair]] -= hours


@subroutine
def count_hired(ant: Ant) -> int:
    hired = 0
    for jobs_taken in ant.jobs_taken:
        if jobs_taken > 0:
            hired += 1
    return hired


@inlined
def is_done(graph: Graph, ant: Ant, job: int) -> bool:
    return ant.needed_hours[job] <= NEGLIGIBLE_SHARE * graph.job_hours[job]


@subroutine
def is_feasible(graph: Graph, ant: Ant) -> bool:
    """Return whether every job is done. An ant can break no other constraint."""
    unfinished = 0
    for job in range(len(ant.needed_hours)):
        if not is_done(graph, ant, job):
            unfinished += 1
    return unfinished == 0
