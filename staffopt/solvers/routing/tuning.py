"""The time shares and thresholds of routing's `exact`. They decide how fast it is, never whether it is right."""

# The stages
MOST_TASKS, MOST_ARCS = (
    2000,
    30_000_000,
)  # beyond these one node of the tree, with arcs by type, takes too much memory
FIRST_ITERATIONS, MOST_ITERATIONS_A_TASK = (
    4,
    400,
)  # of `search`, for each pair of tasks: enough for a rough cutoff
COUNTING_SHARE = 0.5  # of the time, for the number of routes where that comes first; the rest is for the cost
FEW_TASKS = 50  # up to which the arc model may finish what pricing cannot

# The schedule
PATIENCE = 4.0  # seconds on the meter, after which `search` and the capacity cuts get their shares
SHARE_WHEN_BEHIND, SHARE_WHEN_AHEAD = 0.4, 0.15  # of the time so far, for `search`
WEAK_BOUND = 0.85  # below this share of the cost it is the bound that is behind, as `search` is never that far off
SEARCH_GROWTH = 1.5  # from one of its rounds to the next
GUIDED_A_ROUND = 4  # searches from the LP's routes, after each from the best plan
LADDER_SHARE = 0.3  # for the capacity cuts, until column generation has overtaken them
GUIDED_ITERATIONS = (
    0.25  # of the first search's, for one that starts from an LP's routes
)
FAVOURS = (
    2.0,
    4.0,
    10.0,
)  # typical detours, by which such a search first sees the LP's arcs as shorter
GUIDED_PATIENCE = 8  # LPs, after which such searches thin out
KEPT_OF_A_ROUTE = 0.5  # the least share of an LP's route that must be left for it to be worth starting from
RECOMBINE_GROWTH, RECOMBINE_SHARE = (
    3,
    0.1,
)  # each time the LPs have grown threefold, so that it costs little in all
RECOMBINED_ROUTES, RECOMBINE_NODES = 2000, 50  # what HiGHS settles in about a second

# One node
CUTS_A_ROUND, CAPACITY_CUTS_A_ROUND = 90, 10
LEAST_LACK = 0.1  # of entries into a set, for its capacity cut to be worth a row
CUT_EFFORT = (
    100_000  # labels in one pricing, beyond which branching is cheaper than more cuts
)
INHERITED_COLUMNS = 600  # and two a task: enough to restart an LP near its optimum
STALL, MOST_STALLS = (
    0.05,
    2,
)  # rounds that close no more than this share of the gap, before branching
NARROW_BELOW = 5  # times the mean cost of a task: within a wider gap nearly every arc is on some route
NARROW_AGAIN = 0.65  # pruning arcs costs several labellings, so it waits until the gap has shrunk to this share
LIST_BELOW = 0.08  # of the cost, over the tasks on a route: the gap below which listing the routes is tried
LIST_AGAIN = 0.8  # and the share to which it must shrink after there were too many
MOST_PATHS, WIDEST = (
    1_000_000,
    0.2,
)  # in one listing, which gives up once this share of them waits to be extended

# Column generation
RADIUS = (
    0.05  # of the box around the dual values, as a share of the mean cost of a task
)
COUNT_RADIUS = 10  # times that, for a count of routes, whose dual value is about what a route costs
MOST_COLUMNS, COLUMNS_A_TASK = 700, 6  # beyond which the dearer half is dropped
# Labels, below which exact pricing takes no longer than an LP, and may as well do all the work
CHEAP_EFFORT, CHEAP_EFFORT_A_TASK, CHEAP_EFFORT_A_CUT, CHEAP_EFFORT_A_TYPE = (
    3500,
    40,
    150,
    1500,
)
SETTLED = 0.05  # an LP is solved once the columns that it lacks could save only this share of the gap

# The warm-up before the first LP
WARM_UP_TASKS = 30  # with fewer, simplex is done at once
WARM_UP_ROUNDS, WARM_UP_ROUNDS_A_TASK = 50, 1  # at most
ROUGH_ROUNDS = (
    15  # of greedy pricing alone, while the dual values are so wild that labels abound
)
WARM_UP_EFFORTS = (0, 0, 1, 1)  # in turn, where exact pricing is dear
WARM_UP_EXACT = 8  # rounds from one exact pricing to the next
WARM_UP_FAILURES = (
    3  # pricings that may run out of room for labels before the node is given up
)
WARM, WARM_AT_LEAST = (
    0.1,
    3e-4,
)  # it ends once missing columns could save only this share of the gap, or of the cost
WARM_VIOLATION = 0.02  # and the tasks are covered once, give or take this
LEAD = 0.05  # of the gap: a node that is so far ahead of another waits

# The loose warm-up, after which no LP is solved to its end
LONG_ROUTE = 15  # tasks, from which simplex needs hundreds of rounds
LOOSE, LOOSE_VIOLATION = 0.2, 0.05  # in place of WARM and WARM_VIOLATION
LOOSE_VALUE = 1e-3  # below which a route does not count as used
EAGER_EFFORT = 400_000  # labels, below which exact pricing follows whenever it might raise the bound

# The smooth master; costs are in units of a task's mean cost
SMOOTH_REACH = (
    0.3  # how far a dual value moves in a round, for a task that nobody covers
)
SMOOTH_STIFFNESS = 2.0  # the reduced cost that changes a route's value by one
SMOOTH_COUNT_WEIGHT = (
    3  # on the rows that count routes, whose dual values have much further to go
)
SMOOTH_COLUMNS_A_TASK = 12

# Pricing
PROMISING_ARCS = 8  # into and out of each task in heuristic pricing, beside those that exact pricing has used
LEEWAYS = (
    0.0,
    0.3,
)  # of greedy and of careful pricing, as shares of the mean cost of a task
LONGEST_REST = (
    4  # rounds of heuristic pricing that a type sits out after it gave no route
)
ROUTES_A_TYPE, ROUTES_A_TASK = 40, 1.0  # in one round, whichever is more
SLOTS_A_TASK, SLOTS_AN_ARC = 20, 8  # for the routes that joining finds
HEAVY = 0.88  # where the best solution fills this share of its capacity, labels carry the load from the start
FIRST_LABELS, MOST_LABELS = (
    150_000,
    1_800_000,
)  # their room grows fourfold when it is full
FIRST_TRIAL_A_TASK = (
    200  # labels, for trying whether the halves should meet by time or by load
)
MOST_KEPT_FOR_ARCS = (
    150_000  # labels, beyond which pruning arcs costs more than it saves
)
MOST_NODES_FOR_PATHS = 400  # all quickest paths take cubic time
IMBALANCE, MIDDLE_STEP = (
    1.3,
    0.04,
)  # where one half has so many times the other's labels, the middle moves this much
