"""Column generation on the smoothed master, before a node's first LP.

It brings the node's dual values and columns near to those of the LP's optimum.
"""

from collections.abc import Iterator
from itertools import cycle

from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.column_generation import ColumnGeneration
from staffopt.solvers.routing.master.smoothed_master import SmoothedMaster
from staffopt.solvers.routing.pricing.labeller import TooManyLabels
from staffopt.solvers.routing.pricing.pricer import PricingLevel

MIN_GAP = 1e-9  # guards a division by the gap


class WarmUp:
    """A warm-up prices routes at the smoothed master's dual values, round by round.

    With long routes the LP's value is known after a few rounds, and most of the time
    would go to the last tenth of the gap. So a loose warm-up ends early, and the node
    gets its cuts or its children from there.
    """

    def __init__(
        self, generation: ColumnGeneration, master: SmoothedMaster, is_loose: bool
    ) -> None:
        self.generation = generation
        self.master = master
        self.is_loose = is_loose
        self._heuristic_levels = cycle(tuning.WARM_UP_LEVELS)
        # Before a tree's first exact pricing, the dual values are only a guess.
        self._is_greedy_only = generation.pricer.exact_label_count == 0
        self._is_exact_due = False

    def rounds(self) -> Iterator[None]:
        """Run the rounds, and yield after each exact pricing.

        The tree may then turn to another node.
        """
        generation = self.generation
        for_tasks = tuning.WARM_UP_ROUNDS_PER_TASK * generation.rows.task_count
        failures = 0
        for number in range(tuning.WARM_UP_ROUNDS + for_tasks):
            cutoff = generation.between_rounds()
            if generation.node.bound >= cutoff:
                return
            self.master.step()
            level = self._pricing_level(number)
            self._is_exact_due = False
            try:
                result, lagrangian = generation.price(
                    self.master.duals, level, None, len(self.master.routes)
                )
            except TooManyLabels:
                # Later dual values are calmer, and need far fewer labels.
                failures += 1
                if failures > tuning.WARM_UP_FAILURES:
                    raise
                continue
            self.master.add(result.routes)

            # The missing columns could lower the master's value by at most this much.
            shortfall = -result.lagrangian_term
            gap = cutoff - lagrangian
            is_near = shortfall <= max(
                tuning.WARM_UP_GAP_SHARE * gap, tuning.WARM_UP_COST_SHARE * cutoff
            )
            has_converged = is_near and self.master.violation < tuning.WARM_UP_VIOLATION
            if is_near or number >= tuning.GREEDY_ROUNDS:
                self._is_greedy_only = False

            if level == PricingLevel.CAREFUL:
                self._plan_exact_pricing(has_converged, lagrangian)
            elif level == PricingLevel.EXACT:
                if has_converged or self._has_converged_loosely(shortfall, gap):
                    return
                yield

    @property
    def _is_eager(self) -> bool:
        """Whether exact pricing should follow whenever it might raise the bound."""
        labels = self.generation.pricer.exact_label_count
        return self.is_loose and 0 < labels < tuning.MAX_LABELS_FOR_EAGER_PRICING

    def _pricing_level(self, number: int) -> PricingLevel:
        """Choose the level of pricing for the round with this number."""
        if self._is_greedy_only:
            return PricingLevel.GREEDY
        is_scheduled = number > 0 and number % tuning.WARM_UP_EXACT_INTERVAL == 0
        if is_scheduled or self._is_exact_due or self.generation.is_exact_pricing_cheap:
            return PricingLevel.EXACT
        if self._is_eager and number > 1:
            return PricingLevel.CAREFUL
        return PricingLevel(next(self._heuristic_levels))

    def _plan_exact_pricing(self, has_converged: bool, lagrangian: float) -> None:
        """Price exactly next if that might end the warm-up or raise the bound."""
        might_raise_bound = lagrangian > self.generation.node.bound
        self._is_exact_due = has_converged or (self._is_eager and might_raise_bound)

    def _has_converged_loosely(self, shortfall: float, gap: float) -> bool:
        return (
            self.is_loose
            and shortfall / max(gap, MIN_GAP) <= tuning.LOOSE_GAP_SHARE
            and self.master.violation < tuning.LOOSE_VIOLATION
        )
