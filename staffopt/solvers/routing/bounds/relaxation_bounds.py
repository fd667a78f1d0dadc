"""The cheap bounds, in the order of their cost."""

from collections.abc import Iterator

from staffopt.core.run import Run
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.bounds.arcs import Arcs, arcs_of, with_salaries_by_skill
from staffopt.solvers.routing.bounds.assignment import assignment_bound
from staffopt.solvers.routing.bounds.capacity_cuts import capacity_bounds
from staffopt.solvers.routing.bounds.radial import radial_bound
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.deterministic_work import Meter

ROUNDING = 1e-12  # a bound gives up this share, as it is summed in another order than a solution's cost
SECONDS_AN_ARC = 5e-7  # that must be left, as a quick bound cannot be interrupted and a solution is still to be found


class Ladder:
    def __init__(self, data: RoutingData, costs: Costs, is_money: bool) -> None:
        self._data, self._costs = data, costs
        self._views = [arcs_of(data, costs)]
        if is_money and data.free_hire and len(data.types) > 1:
            self._views.append(with_salaries_by_skill(data, costs))
        self._strongest: tuple[float, Arcs] = (0.0, self._views[0])

    def quick_bounds(self, run: Run) -> Iterator[float]:
        yield estimates.cheap_bound(self._data, self._costs) * (1 - ROUNDING)
        for relaxation in (radial_bound, assignment_bound):
            for arcs in self._views:
                if run.remaining <= SECONDS_AN_ARC * arcs.cost.size:
                    return
                bound = relaxation(arcs) * (1 - ROUNDING)
                self._strongest = max(
                    self._strongest, (bound, arcs), key=lambda pair: pair[0]
                )
                yield bound

    def most_routes(self, upper: float, run: Run) -> int:
        """With more, the assignment bound exceeds `upper`. Each possible route weakens a Lagrangian bound."""
        arcs = self._strongest[1]
        allowed, refused = (
            arcs.fewest_routes,
            estimates.most_routes(self._data, self._costs, upper) + 1,
        )
        while refused > 1.2 * allowed + 1 and not run.expired:
            routes = min((allowed + refused) // 2, 2 * allowed + 1)
            if (
                assignment_bound(arcs._replace(fewest_routes=routes)) * (1 - ROUNDING)
                > upper
            ):
                refused = routes
            else:
                allowed = routes
        return refused - 1

    def slow_bounds(self, run: Run, meter: Meter) -> Iterator[float]:
        bound, arcs = self._strongest
        return (
            found - 1e3 * ROUNDING * abs(found)
            for found in capacity_bounds(arcs, bound, run, meter)
        )
