"""The relaxation bounds, from the cheapest to compute to the most costly."""

from collections.abc import Iterator

from staffopt.core.run import Run
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.bounds.arcs import relaxed_arcs, with_salaries_by_skill
from staffopt.solvers.routing.bounds.assignment import assignment_bound
from staffopt.solvers.routing.bounds.capacity_cuts import capacity_bounds
from staffopt.solvers.routing.bounds.radial import radial_bound
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.deterministic_work import WorkMeter

# A bound gives up this share, as it is summed in another order than a solution's cost.
ROUNDING_TOLERANCE = 1e-12
LP_ROUNDING_TOLERANCE = 1e3 * ROUNDING_TOLERANCE
# A quick bound starts only if this much time is left for each arc. It cannot be
# interrupted, and a solution is still to be found.
SECONDS_PER_ARC = 5e-7
# The search for the most routes ends once it knows the answer within this factor.
ROUTE_COUNT_PRECISION = 1.2


class RelaxationBounds:
    """The bounds on one objective that need no pricing.

    Call `quick_bounds` first. The other methods use the relaxation that did best there.
    """

    def __init__(self, data: RoutingData, costs: Costs, is_money: bool) -> None:
        self._data = data
        self._costs = costs
        self._relaxations = [relaxed_arcs(data, costs)]
        if is_money and data.free_hire and len(data.types) > 1:
            self._relaxations.append(with_salaries_by_skill(data, costs))
        self._best_relaxation = self._relaxations[0]
        self._best_bound = 0.0

    def quick_bounds(self, run: Run) -> Iterator[float]:
        """Yield the cheapest-arcs, radial and assignment bounds, as time allows."""
        yield _rounded_down(estimates.cheapest_arcs_bound(self._data, self._costs))
        for bound_of in (radial_bound, assignment_bound):
            for arcs in self._relaxations:
                if run.remaining <= SECONDS_PER_ARC * arcs.cost.size:
                    return
                bound = _rounded_down(bound_of(arcs))
                if bound > self._best_bound:
                    self._best_bound = bound
                    self._best_relaxation = arcs
                yield bound

    def max_routes(self, upper: float, run: Run) -> int:
        """Return a number of routes above which the assignment bound exceeds `upper`.

        A low number matters, as each possible route weakens a Lagrangian bound.
        """
        arcs = self._best_relaxation
        possible = arcs.min_routes
        impossible = estimates.max_routes(self._data, self._costs, upper) + 1
        while impossible > ROUTE_COUNT_PRECISION * possible + 1 and not run.expired:
            routes = min((possible + impossible) // 2, 2 * possible + 1)
            bound = assignment_bound(arcs._replace(min_routes=routes))
            if _rounded_down(bound) > upper:
                impossible = routes
            else:
                possible = routes
        return impossible - 1

    def slow_bounds(self, run: Run, meter: WorkMeter) -> Iterator[float]:
        """Return the capacity-cut LP's bounds. Taking each runs one more round."""
        bounds = capacity_bounds(self._best_relaxation, self._best_bound, run, meter)
        return (bound - LP_ROUNDING_TOLERANCE * abs(bound) for bound in bounds)


def _rounded_down(bound: float) -> float:
    return bound * (1 - ROUNDING_TOLERANCE)
