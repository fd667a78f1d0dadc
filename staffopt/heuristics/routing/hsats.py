"""The main loop of HSATS (Zuo et al., section 3.5), and its baselines (4.3.1)."""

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
    StageStatus,
    copy_and_score,
    counters,
    optimise_paths,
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

ROUNDS = 100  # the paper's N, for which it gives no value

# The weight of salaries in the paper's two objectives, f and f1.
WITHOUT_SALARIES = 0.0
WITH_SALARIES = 1.0

# A move must gain this share of the longest distance plus the highest salary.
IMPROVEMENT_TOLERANCE = 1e-10


class Insertion(Parameters, frozen=True):
    """The weights of Solomon's insertion criteria.

    The paper takes its values from its reference 9, and does not print them.
    """

    alpha1: Fraction = 1.0
    mu: NonNegative = 1.0
    lam: NonNegative = 1.0


class LocalSearch(Insertion, frozen=True):
    """The parameters of HSATS, apart from those of annealing."""

    rand: Fraction = 0.1  # the chance that a disturbance removes a task
    no_impr: Size = 10  # iterations without a new best, before a return to the best
    ph: Fraction = 0.3  # the chance that 2RE refuses a type with more skills
    pl: Fraction = 0.1  # the chance that 2RE refuses any other type
    tabu_length: Size = 20  # The baselines accept this parameter and ignore it.

    # The paper gives none of these three. We chose them so that both stages outlast
    # no_impr, and a route stays frozen for longer than a conversion lasts.
    path_iterations: Count = 15
    conversion_iterations: Count = 15
    empty_routes: Annotated[int, msgspec.Meta(ge=0, le=100)] = 10


class Annealing(LocalSearch, frozen=True):
    """All parameters of HSATS."""

    t0: NonNegative = 10.0  # the first temperature
    alpha: Fraction = 0.999  # the cooling factor of an iteration


def insertion(instance: Routing, run: Run, parameters: Insertion) -> Outcome:
    """Run Solomon's insertion alone, and give each route its cheapest able type."""
    network = instance.network
    plan = empty_plan(network, spare_routes=1)
    criteria = _criteria(parameters, WITHOUT_SALARIES, most_skilled=True)
    _insert_unserved(network, plan, criteria, run)
    copy_and_score(network, plan, plan, WITH_SALARIES, 0.0)  # for its skill check
    return Outcome(solution_of(instance, plan))


def ls(instance: Routing, run: Run, parameters: LocalSearch) -> Outcome:
    """Run the baseline LS, which is HSATS without tabu rules or annealing."""
    cold = Annealing(**msgspec.structs.asdict(parameters), t0=0.0)
    return ls_sa(instance, run, cold)


def ls_sa(instance: Routing, run: Run, parameters: Annealing) -> Outcome:
    """Run the baseline LS-SA, which is HSATS without tabu rules."""
    return hsats(instance, run, msgspec.structs.replace(parameters, tabu_length=0))


def hsats(instance: Routing, run: Run, parameters: Annealing) -> Outcome:
    """Run the five steps of section 3.5. Steps 4 and 5 are the loop and its result."""
    rounds = ROUNDS if run.iterations is None else run.iterations
    search = _Search(instance.network, parameters, run)
    search.initialise()
    while search.round < rounds and not run.expired:
        search.round += 1
        search.optimise_paths()
        search.convert_personnel_types()
    return Outcome(solution_of(instance, search.best), details=search.details())


class _Search:
    """The state that lasts through a run of HSATS.

    The path stage minimises length, and the conversion stage length plus salaries. They
    share the current plan, but each has its own temperature and tabu list.
    """

    def __init__(self, network: Network, settings: Annealing, run: Run) -> None:
        self.network = network
        self.settings = settings
        self.run = run
        self.penalty = unserved_penalty(network)

        spare_routes = settings.empty_routes + 1
        self.plan = empty_plan(network, spare_routes)
        self.best = empty_plan(network, spare_routes)
        self.best_cost = math.inf
        routes = len(self.plan.type_of)

        scale = float(network.distance.max() + network.salary.max(initial=0))
        tolerance = IMPROVEMENT_TOLERANCE * scale
        self.path_stage = Stage(
            plan=self.plan,
            local_best=empty_plan(network, spare_routes),
            best=empty_plan(network, spare_routes),
            tabu=new_tabu(settings.tabu_length, tolerance),
            status=StageStatus(temperature=settings.t0),
            criteria=_criteria(settings, WITHOUT_SALARIES, most_skilled=True),
            changed_at=np.zeros(routes, np.int64),
            rand=settings.rand,
            no_impr=settings.no_impr,
            cooling=settings.alpha,
            penalty=self.penalty,
        )
        self.conversion_stage = self.path_stage._replace(
            tabu=new_tabu(settings.tabu_length, tolerance),
            status=StageStatus(temperature=settings.t0),
            criteria=_criteria(settings, WITH_SALARIES, most_skilled=False),
        )

        # By route: the iteration of conversion from which its type may change again.
        self.frozen_until = np.zeros(routes, np.int64)
        self.round = 0
        self.round_of_best = 0
        self.types_changed = 0
        self.types_frozen = 0

    def initialise(self) -> None:
        """Build routes for the most skilled technicians (step 1; section 3.2).

        Solomon's insertion is followed by IPP, with no disturbance and no tabu rules.
        """
        _insert_unserved(self.network, self.plan, self.path_stage.criteria, self.run)
        plain_ipp = self.path_stage._replace(
            rand=0.0,
            tabu=self.path_stage.tabu._replace(tenure=0),
            status=StageStatus(temperature=0),
        )
        optimise_paths(self.network, plain_ipp, 1, self.run)
        self._keep_if_best()

    def optimise_paths(self) -> None:
        """Shorten the routes, whatever their salaries (step 2; section 3.3).

        Once the routes have been converted, they keep their types.
        """
        criteria = self.path_stage.criteria._replace(most_skilled=self.round == 1)
        stage = self.path_stage._replace(criteria=criteria)
        optimise_paths(self.network, stage, self.settings.path_iterations, self.run)
        self._keep_if_best()

    def convert_personnel_types(self) -> None:
        """Change the routes' types by 2RE, and then run Check (step 3; section 3.4).

        Check is path optimisation on length plus salaries.
        """
        network = self.network
        stage = self.conversion_stage
        self._exchange_types()
        renew_empty_routes(network, self.plan, self.settings.empty_routes, self.run.rng)
        _insert_unserved(network, self.plan, stage.criteria, self.run)
        optimise_paths(network, stage, self.settings.conversion_iterations, self.run)
        self._keep_if_best()

        # The next round starts from the best plan, without its empty routes.
        self._copy_and_score(self.best, self.plan)
        renew_empty_routes(network, self.plan, 0, self.run.rng)

    def details(self) -> dict[str, int]:
        """Return the counts of rounds, and of how often each mechanism has acted."""
        details = {"iterations": self.round, "iterations_to_best": self.round_of_best}
        stages = {"path": self.path_stage, "conversion": self.conversion_stage}
        for name, stage in stages.items():
            for counter, count in counters(stage).items():
                details[f"{name}_{counter}"] = count
        details["types_changed"] = self.types_changed
        details["types_frozen"] = self.types_frozen
        return details

    def _exchange_types(self) -> None:
        """Run 2RE, and freeze each route that it changes for the tabu tenure."""
        tabu = self.conversion_stage.tabu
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
        """Keep the current plan if its length plus salaries is the least so far."""
        # A copy is scored, since the skill check must not yet take the most skilled
        # technicians from the current plan.
        scratch = self.conversion_stage.best
        cost = self._copy_and_score(self.plan, scratch)
        if cost < self.best_cost:
            self.best_cost = self._copy_and_score(scratch, self.best)
            self.round_of_best = self.round
            serves_all = cost < self.penalty
            self.run.record(cost if serves_all else None)

    def _copy_and_score(self, source: Plan, target: Plan) -> float:
        return copy_and_score(self.network, source, target, WITH_SALARIES, self.penalty)


def _criteria(weights: Insertion, salary_weight: float, most_skilled: bool) -> Criteria:
    return Criteria(
        weights.alpha1, weights.mu, weights.lam, salary_weight, most_skilled
    )


def _insert_unserved(
    network: Network, plan: Plan, criteria: Criteria, run: Run
) -> None:
    """Insert as many of the unserved tasks as fit, while there is time."""
    unserved = len(network.open) - 1 - int(plan.size.sum())
    for _, count in run.chunks(unserved):
        insert_some(network, plan, criteria, count)
