"""The parameters of the routing search, which were tuned on the benchmarks."""

from staffopt.core.records import Record

# The default number of iterations is this times the square of the number of tasks.
ITERATIONS = 1500

# The length of each task's list of nearest tasks.
NEIGHBOURS = 100

# Where technicians are paid, the crew settles early and seldom changes afterwards. So a
# run begins with quick trial coolings from hot to warm, and only the best trial is
# cooled slowly. Larger instances need all their time for one cooling.
MOST_TASKS_FOR_TRIALS = 200

# Under objective=routes, this share of a run tries to do with one route less.
ROUTE_MINIMISATION_SHARE = 0.4

# With the fewest routes there is little room to move, so a run stays near where its
# route minimisation ended. Small instances therefore get restarts, with these tenths of
# the budget. The long first run is for routes that are hard to eliminate.
TENTHS_FOR_FEWEST_ROUTES = (5, 1, 1, 1, 1, 1)


class Tuning(Record):
    """The parameters that compiled code reads."""

    # Temperatures, in units of a typical detour
    hot: float = 6.0
    warm: float = 3.0
    cold: float = 0.5

    # The number of trial coolings, and their share of the run
    trials: int = 10
    trial_share: float = 0.6

    # The numbers of tasks that string removal takes out
    mean_removed: float = 9.0
    longest_string: float = 10.0

    # The shares of ruins that begin with each larger change
    skill_ruins: float = 0.2
    tail_swaps: float = 0.15
    splits: float = 0.02
    retypings: float = 0.05
    dismissals: float = 0.02

    # The chance that an insertion overlooks a best position
    blink: float = 0.02
    # The share of recreations whose first task gets a route of its own
    new_routes: float = 0.03
    # The share of recreations that ignore penalties, as some tasks pay only together
    eager: float = 0.3
    # With more than `many_routes` routes, a task is first offered to the routes of its
    # `nearest` neighbours.
    many_routes: int = 14
    nearest: int = 25
