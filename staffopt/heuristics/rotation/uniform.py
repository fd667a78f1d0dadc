"""Our draw, which gives every optimal roster the same chance.

The samplers that need Numba are imported only when counting has not sufficed, so that
small rosters never wait for Numba to load.
"""

from typing import NamedTuple

from staffopt.core import clock
from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice, optimal_choices
from staffopt.heuristics.rotation.counting import Count
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Ints


class Budget(NamedTuple):
    """The work that each exact sampler may do in one turn."""

    counting_moves: int
    permanent_trials: int
    pick_trials: int


BUDGETS = (
    Budget(100_000, 30_000, 7_500),
    Budget(1_000_000, 300_000, 75_000),
    Budget(4_000_000, 2_000_000, 500_000),
    Budget(10_000_000, 10_000_000, 2_500_000),
)
# The exact samplers get this share of the time left, and the Markov chain the rest.
EXACT_SHARE = 0.9


def uniform(instance: Rotation, run: Run) -> Outcome:
    """Draw among the rosters that fill the most posts at the least penalty.

    The outcome's details say whether the draw was exactly or approximately uniform.
    """
    post_of, parts = optimal_choices(instance)
    quality = "exact"
    for workers, posts, choice in parts:
        drawn = _draw_exactly(choice, run.part(EXACT_SHARE))
        if drawn is None:
            with clock.paused():
                from staffopt.heuristics.rotation.chain import draw_approximately

            drawn = draw_approximately(choice, run)
            quality = "approximate"
        post_of[workers] = posts[drawn]
    solution = instance.solution_of(post_of)
    return Outcome(solution, complete=True, details={"draw": quality})


def _draw_exactly(choice: Choice, run: Run) -> Ints | None:
    """Let the exact samplers take turns with growing budgets, or return None.

    Whether a sampler gives up depends on no roster, so giving up biases no draw.
    """
    count = Count(choice)
    for budget in BUDGETS:
        count.advance(run, budget.counting_moves)
        if not count.uncounted:
            return count.draw(0, choice.known.copy(), run.rng)
        if run.expired:
            break
        with clock.paused():
            from staffopt.heuristics.rotation.permanent import draw_by_permanent
            from staffopt.heuristics.rotation.picks import draw_by_picks

        drawn = draw_by_permanent(count, run, budget.permanent_trials)
        if drawn is None:
            drawn = draw_by_picks(choice, run, budget.pick_trials)
        if drawn is not None:
            return drawn
    return None
