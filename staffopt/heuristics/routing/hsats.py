"""Zuo et al.'s hybrid of simulated annealing and tabu search (section 3.5), and its baselines (section 4.3.1)."""

import math
from typing import Annotated

import msgspec
import numpy as np

from staffopt.core.parameters import Count, Fraction, NonNegative, Parameters, Size
from staffopt.core.run import Run
from staffopt.heuristics.routing.conversion import (
    renew_empty_routes,
    two_random_exchange,
)
from staffopt.heuristics.routing.insertion import Criteria, insert_some
from staffopt.heuristics.routing.path_optimisation import (
    Stage,
    Status,
    counters,
    optimise_paths,
    scored_copy,
)
from staffopt.heuristics.routing.plan import (
    Plan,
    empty_plan,
    solution_of,
    unserved_penalty,
)
from staffopt.heuristics.routing.tabu import new_tabu
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Routing
from staffopt.instances.routing.network import Network

ROUNDS = 100  # the paper's N, which it does not give


class Insertion(Parameters, frozen=True):
    """Solomon's weights. The paper takes its own from its reference 9, and does not print them."""

    alpha1: Fraction = 1.0
    mu: NonNegative = 1.0
    lam: NonNegative = 1.0


class LocalSearch(Insertion, frozen=True):
    rand: Fraction = 0.1
    no_impr: Size = 10
    ph: Fraction = 0.3
    pl: Fraction = 0.1
    tabu_length: Size = (
        20  # only `hsats` has tabu rules; its baselines take the name and ignore it
    )
    # The paper gives none of these three. Both stages outlast no_impr, and a freeze outlasts a conversion.
    path_iterations: Count = 15
    conversion_iterations: Count = 15
    empty_routes: Annotated[int, msgspec.Meta(ge=0, le=100)] = 10


class Annealing(LocalSearch, frozen=True):
    t0: NonNegative = 10.0
    alpha: Fraction = 0.999


def insertion(instance: Routing, run: Run, parameters: Insertion) -> Outcome:
    """Solomon insertion alone, with each route given the cheapest able technician."""
    network = instance.network
    plan = empty_plan(network, spare_routes=1)
    _insert_unserved(
        network, plan, _criteria(parameters, salary_weight=0.0, most_skilled=True), run
    )
    scored_copy(network, plan, plan, 1.0, 0.0)
    return Outcome(solution_of(instance, plan))


def ls(instance: Routing, run: Run, parameters: LocalSearch) -> Outcome:
    return ls_sa(instance, run, Annealing(**msgspec.structs.asdict(parameters), t0=0.0))


def ls_sa(instance: Routing, run: Run, parameters: Annealing) -> Outcome:
    return hsats(instance, run, msgspec.structs.replace(parameters, tabu_length=0))


def hsats(instance: Routing, run: Run, parameters: Annealing) -> Outcome:
    """The five steps of section 3.5."""
    search = _Search(instance.network, parameters, run)
    search.initialise()
    while (
        search.round < (ROUNDS if run.iterations is None else run.iterations)
        and not run.expired
    ):
        search.round += 1
        search.optimise_paths()
        search.convert_personnel_types()
    return Outcome(solution_of(instance, search.best), details=search.details())


class _Search:
    """What lasts through a run: the best plan, and a temperature and a tabu list for each of the two objectives."""

    def __init__(self, network: Network, settings: Annealing, run: Run) -> None:
        self.network, self.settings, self.run = network, settings, run
        self.plan, self.best, local_best, stage_best = (
            empty_plan(network, settings.empty_routes + 1) for _ in range(4)
        )
        self.penalty = unserved_penalty(network)
        least_gain = 1e-10 * float(
            network.distance.max() + network.salary.max(initial=0)
        )
        self.on_length = Stage(
            plan=self.plan,
            local_best=local_best,
            best=stage_best,
            tabu=new_tabu(settings.tabu_length, least_gain),
            status=Status(temperature=settings.t0),
            criteria=_criteria(settings, salary_weight=0.0, most_skilled=True),
            changed_at=np.zeros(len(self.plan.kind), np.int64),
            rand=settings.rand,
            no_impr=settings.no_impr,
            cooling=settings.alpha,
            penalty=self.penalty,
        )
        self.on_cost = self.on_length._replace(
            tabu=new_tabu(settings.tabu_length, least_gain),
            status=Status(temperature=settings.t0),
            criteria=_criteria(settings, salary_weight=1.0, most_skilled=False),
        )
        self.frozen_until = np.zeros(
            len(self.plan.kind), np.int64
        )  # for each route, an iteration of conversion
        self.least_cost, self.round, self.round_of_best = math.inf, 0, 0
        self.types_changed, self.types_frozen = 0, 0

    def initialise(self) -> None:
        """Step 1 (section 3.2): Solomon insertion and plain IPP, with the most skilled technicians."""
        _insert_unserved(self.network, self.plan, self.on_length.criteria, self.run)
        no_tabu = self.on_length.tabu._replace(tenure=0)
        undisturbed = self.on_length._replace(
            rand=0.0, tabu=no_tabu, status=Status(temperature=0)
        )
        optimise_paths(self.network, undisturbed, 1, self.run)
        self._keep_if_best()

    def optimise_paths(self) -> None:
        """Step 2 (section 3.3), on length alone. Once the routes have been converted, they keep their types."""
        stage = self.on_length._replace(
            criteria=self.on_length.criteria._replace(most_skilled=self.round == 1)
        )
        optimise_paths(self.network, stage, self.settings.path_iterations, self.run)
        self._keep_if_best()

    def convert_personnel_types(self) -> None:
        """Step 3 (section 3.4): 2RE, and then Check, which is path optimisation on length plus salaries."""
        self._exchange_types()
        renew_empty_routes(
            self.network, self.plan, self.settings.empty_routes, self.run.rng
        )
        _insert_unserved(self.network, self.plan, self.on_cost.criteria, self.run)
        optimise_paths(
            self.network, self.on_cost, self.settings.conversion_iterations, self.run
        )
        self._keep_if_best()
        scored_copy(self.network, self.best, self.plan, 1.0, self.penalty)
        renew_empty_routes(self.network, self.plan, 0, self.run.rng)

    def details(self) -> dict[str, int]:
        details = {"iterations": self.round, "iterations_to_best": self.round_of_best}
        for name, stage in (("path", self.on_length), ("conversion", self.on_cost)):
            details |= {
                f"{name}_{counter}": count for counter, count in counters(stage).items()
            }
        return details | {
            "types_changed": self.types_changed,
            "types_frozen": self.types_frozen,
        }

    def _exchange_types(self) -> None:
        """2RE. A route that it changes is left alone for as many iterations as a move stays tabu."""
        tabu = self.on_cost.tabu
        is_frozen = self.frozen_until > tabu.status.iteration
        self.types_frozen += int((is_frozen & (self.plan.size > 0)).sum())
        changed = two_random_exchange(
            self.network,
            self.plan,
            is_frozen,
            self.settings.ph,
            self.settings.pl,
            self.run.rng,
        )
        self.frozen_until[changed] = tabu.status.iteration + tabu.tenure
        self.types_changed += int(changed.sum())

    def _keep_if_best(self) -> None:
        # Scored on a copy, as the skill check must not yet take the most skilled technicians from the plan in hand.
        checked = self.on_cost.best
        if (
            cost := scored_copy(self.network, self.plan, checked, 1.0, self.penalty)
        ) < self.least_cost:
            self.least_cost = scored_copy(
                self.network, checked, self.best, 1.0, self.penalty
            )
            self.round_of_best = self.round
            self.run.record(cost if cost < self.penalty else None)


def _criteria(weights: Insertion, salary_weight: float, most_skilled: bool) -> Criteria:
    return Criteria(
        weights.alpha1, weights.mu, weights.lam, salary_weight, most_skilled
    )


def _insert_unserved(
    network: Network, plan: Plan, criteria: Criteria, run: Run
) -> None:
    for _, count in run.chunks(len(network.open) - 1 - int(plan.size.sum())):
        insert_some(network, plan, criteria, count)
