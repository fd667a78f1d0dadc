"""Column generation on the smooth master, which brings a node's dual values and columns near to the LP's."""

from collections.abc import Iterator
from itertools import cycle

from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.column_generation import Generation
from staffopt.solvers.routing.master.smoothed_master import SmoothMaster
from staffopt.solvers.routing.pricing.labeller import TooManyLabels
from staffopt.solvers.routing.pricing.pricer import Effort


class WarmUp:
    """A warm-up prices routes at the smooth master's dual values, round by round.

    With long routes the LP's value is known after a few rounds, and most of the time would go to the last tenth of
    the gap. So a loose warm-up ends early, and the node is tightened or split from there.
    """

    def __init__(
        self, generation: Generation, smooth: SmoothMaster, is_loose: bool
    ) -> None:
        self.generation, self.smooth, self.is_loose = generation, smooth, is_loose

    def rounds(self) -> Iterator[None]:
        """Yield after each exact pricing, so that the tree may turn to another node."""
        generation, smooth, node = self.generation, self.smooth, self.generation.node
        efforts, is_wild = cycle(tuning.WARM_UP_EFFORTS), not generation.pricer.effort
        is_exact_due, failures = False, 0
        for number in range(
            tuning.WARM_UP_ROUNDS + tuning.WARM_UP_ROUNDS_A_TASK * generation.rows.tasks
        ):
            if node.bound >= (cutoff := generation.between_rounds()):
                return
            smooth.step()
            is_eager = (
                self.is_loose and 0 < generation.pricer.effort < tuning.EAGER_EFFORT
            )
            if is_wild:
                effort = Effort.GREEDY
            elif (
                generation.is_exact_cheap
                or is_exact_due
                or (number and number % tuning.WARM_UP_EXACT == 0)
            ):
                effort = Effort.EXACT
            else:
                effort = (
                    Effort.CAREFUL if is_eager and number > 1 else Effort(next(efforts))
                )
            try:
                priced, lagrangian = generation.price(
                    smooth.duals, effort, None, len(smooth.routes)
                )
            except TooManyLabels:  # calmer dual values need far fewer
                if (failures := failures + 1) > tuning.WARM_UP_FAILURES:
                    raise
                is_exact_due = False
                continue
            smooth.add(priced.routes)
            is_near = -priced.savings <= max(
                tuning.WARM * (cutoff - lagrangian), tuning.WARM_AT_LEAST * cutoff
            )
            is_covered = smooth.violation < tuning.WARM_VIOLATION
            if effort == Effort.EXACT:
                if (is_near and is_covered) or self._is_near_enough(
                    -priced.savings / max(cutoff - lagrangian, 1e-9)
                ):
                    return
                yield
            is_wild &= number < tuning.ROUGH_ROUNDS and not is_near
            is_exact_due = effort == Effort.CAREFUL and (
                (is_near and is_covered) or (is_eager and lagrangian > node.bound)
            )

    def _is_near_enough(self, share_of_the_gap: float) -> bool:
        return (
            self.is_loose
            and share_of_the_gap <= tuning.LOOSE
            and self.smooth.violation < tuning.LOOSE_VIOLATION
        )
