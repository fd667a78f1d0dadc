"""The numbers of `search`, tuned on the benchmarks."""

from staffopt.core.records import Record

ITERATIONS = 1500  # for each pair of tasks, unless the time limit comes first
NEIGHBOURS = 100
# A paid crew settles early and seldom changes afterwards. So the first part of a run goes to quick trials from hot
# to warm, and only the best of them is cooled slowly. Large instances need all their time for one cooling.
MOST_TASKS_FOR_TRIALS = 200
SQUEEZE_SHARE = (
    0.4  # of a run under objective=routes, in which it tries to do with one route less
)
# With the fewest routes there is little room to move, so a walk stays near where its squeeze ended. Small instances
# therefore get fresh starts, with these tenths of the budget. The long one is for routes that are hard to do without.
TENTHS_FOR_FEWEST_ROUTES = (5, 1, 1, 1, 1, 1)


class Tuning(Record):
    # Temperatures, in units of a typical detour
    hot: float = 6.0
    warm: float = 3.0
    cold: float = 0.5
    trials: int = 10
    trial_share: float = 0.6
    # Ruin
    mean_removed: float = 9.0
    longest_string: float = 10.0
    # The shares of ruins that begin with a larger change
    skill_ruins: float = 0.2
    tail_swaps: float = 0.15
    splits: float = 0.02
    retypings: float = 0.05
    dismissals: float = 0.02
    # Recreate
    blink: float = 0.02  # the chance of overlooking a best position
    new_routes: float = (
        0.03  # the share of recreations whose first task gets a route of its own
    )
    eager: float = (
        0.3  # and of those that ignore penalties, since some tasks pay only together
    )
    many_routes: int = 14  # beyond which a task is offered only to the routes of its nearest neighbours
    nearest: int = 25
