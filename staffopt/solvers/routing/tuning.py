"""The time shares and thresholds of routing's `exact`. They decide how fast it is, never whether it is right."""

# The stages
MOST_TASKS, MOST_ARCS = 2000, 30_000_000  # beyond these one node of the tree, with arcs by type, takes too much memory
FIRST_ITERATIONS, MOST_ITERATIONS_A_TASK = 4, 400  # of `search`, for each pair of tasks: enough for a rough cutoff
COUNTING_SHARE = 0.5  # of the time, for the number of routes where that comes first; the rest is for the cost
FEW_TASKS = 50  # up to which the arc model may finish what pricing cannot

# The schedule
PATIENCE = 4.0  # seconds without a proof, after which the clock shares out the time
SHARE_WHEN_BEHIND, SHARE_WHEN_AHEAD = 0.4, 0.15  # of the time so far, for `search`
SEARCH_GROWTH = 1.5  # from one of its rounds to the next
GUIDED_A_ROUND = 4  # searches from the LP's routes, after each from the best plan
LADDER_SHARE = 0.12  # for the capacity cuts, until column generation has solved an LP
GUIDED_ITERATIONS = 0.25  # of the first search's, for one that starts from an LP's routes
FAVOURS = (2.0, 4.0, 10.0)  # typical detours, by which such a search first sees the LP's arcs as shorter
GUIDED_PATIENCE = 8  # LPs, after which such searches thin out
KEPT_OF_A_ROUTE = 0.5  # the least share of an LP's route that must be left for it to be worth starting from
RECOMBINE_GROWTH, RECOMBINE_SHARE = 3, 0.1  # each time the LPs have grown threefold, so that it costs little in all
RECOMBINED_ROUTES, RECOMBINE_NODES = 2000, 50  # what HiGHS settles in about a second

# One node
CUTS_A_ROUND = 90
CUT_EFFORT = 100_000  # labels in one pricing, beyond which branching is cheaper than more cuts
INHERITED_COLUMNS = 600  # and two a task: enough to restart an LP near its optimum
PRUNE_AGAIN = 0.65  # pruning arcs costs a full labelling, so it waits until the gap has shrunk to this share
STALL, MOST_STALLS = 0.02, 2  # rounds that close no more than this share of the gap, before branching

# Column generation
RADIUS = 0.05  # of the box around the dual values, as a share of the mean cost of a task
COUNT_RADIUS = 10  # times that, for a count of routes, whose dual value is about what a route costs
MOST_COLUMNS, COLUMNS_A_TASK = 700, 6  # beyond which the dearer half is dropped
CHEAP_EFFORT, CHEAP_EFFORT_A_TASK = 5000, 40  # labels, below which exact pricing may as well do all the work
SETTLED = 0.05  # an LP is solved once the columns that it lacks could save only this share of the gap

# The warm-up before the first LP
WARM_UP_TASKS = 30  # with fewer, simplex is done at once
WARM_UP_ROUNDS, WARM_UP_ROUNDS_A_TASK = 50, 1  # at most
ROUGH_ROUNDS = 15  # of greedy pricing alone, while the dual values are so wild that labels abound
WARM_UP_EFFORTS = (2, 0, 0, 1, 1)  # in turn, where exact pricing is dear
WARM, WARM_AT_LEAST = 0.1, 3e-4  # it ends once missing columns could save only this share of the gap, or of the cost
WARM_VIOLATION = 0.02  # and the tasks are covered once, give or take this

# The smooth master; costs are in units of a task's mean cost
SMOOTH_STEP = 0.3  # how far a dual value moves in a round, for a task that nobody covers
SMOOTH_STIFFNESS = 2.0  # the reduced cost that changes a route's value by one
SMOOTH_ITERATIONS = 25
SMOOTH_COLUMNS_A_TASK = 12

# Pricing
PROMISING_ARCS = 8  # into and out of each task in heuristic pricing, beside those that exact pricing has used
ROUTES_A_TYPE, ROUTES_A_TASK = 40, 1.0  # in one round, whichever is more
HEAVY = 0.88  # where the best solution fills this share of its capacity, labels carry the load from the start
FIRST_LABELS, MOST_LABELS = 200_000, 3_000_000  # the pool grows fourfold when it is full
MOST_KEPT_FOR_ARCS = 150_000  # labels, beyond which pruning arcs costs more than it saves
MOST_NODES_FOR_PATHS = 400  # all quickest paths take cubic time
IMBALANCE, MIDDLE_STEP = 1.3, 0.04  # where one half has so many times the other's labels, the middle moves this much
