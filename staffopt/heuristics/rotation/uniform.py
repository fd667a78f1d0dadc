"""Our draw: always optimal on both levels, and every optimal roster equally likely."""

from staffopt.core import clock
from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice, optimal_choices
from staffopt.heuristics.rotation.counting import Count
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Ints

# Further moves to count, and then trials of rejection
BUDGETS = (
    (100_000, 30_000),
    (1_000_000, 300_000),
    (4_000_000, 2_000_000),
    (10_000_000, 10_000_000),
)


def uniform(instance: Rotation, run: Run) -> Outcome:
    post_of, parts = optimal_choices(instance)
    exact = True
    for workers, posts, choice in parts:
        drawn = _draw_exactly(choice, run.part(0.9))
        if drawn is None:
            with clock.paused():
                from staffopt.heuristics.rotation.chain import draw_approximately

            drawn, exact = draw_approximately(choice, run), False
        post_of[workers] = posts[drawn]
    return Outcome(
        instance.solution_of(post_of),
        complete=True,
        details={"draw": "exact" if exact else "approximate"},
    )


def _draw_exactly(choice: Choice, run: Run) -> Ints | None:
    """Exact samplers take turns with growing budgets. Giving up depends on no roster, so it biases none."""
    count = Count(choice)
    for moves, trials in BUDGETS:
        count.advance(run, moves)
        if not count.uncounted:
            return count.draw(0, choice.known.copy(), run.rng)
        if run.expired:
            break
        with clock.paused():  # only now, so that small rosters never wait for Numba
            from staffopt.heuristics.rotation.permanent import draw_by_permanent
            from staffopt.heuristics.rotation.picks import draw_by_picks

        drawn = draw_by_permanent(count, run, trials)
        if drawn is None:
            drawn = draw_by_picks(choice, run, trials // 4)
        if drawn is not None:
            return drawn
    return None
