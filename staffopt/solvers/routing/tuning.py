"""The time shares and thresholds of routing's `exact`. They decide how fast it is, never whether it is right.

A share is of the time that is left, and a search's iterations are counted for each pair of tasks.
"""

# The stages
MOST_TASKS, MOST_ARCS = 2000, 30_000_000  # beyond these one node of the tree, with arcs by type, takes too much memory
FIRST_ITERATIONS, FIRST_SHARE = 20, 0.15  # enough for a good cutoff; the tree finds most of the rest
MANY_TASKS, FIRST_SHARE_WHEN_MANY = 300, 0.6  # no proof is in reach, so the solution matters most
COUNTING_SHARE = 0.5  # for the number of routes, where that comes first; the rest is for the cost
PATIENCE = 10.0  # seconds without a proof, after which a longer search is worth its time
SECOND_ITERATIONS, SECOND_SHARE = 100, 0.15
RECOMBINE_GROWTH, RECOMBINE_SHARE = 3, 0.05  # each time the tree has grown threefold, so that it costs little in all
RECOMBINED_ROUTES, RECOMBINE_NODES = 2000, 50  # what HiGHS settles in about a second
FEW_TASKS = 50  # up to which the arc model may finish what pricing cannot

# One node
CUTS_A_ROUND = 40
CUT_EFFORT = 60_000  # labels in one pricing, beyond which branching is cheaper than more cuts
INHERITED_COLUMNS = 600  # and two a task: enough to restart an LP near its optimum
PRUNE_AGAIN = 0.8  # pruning arcs costs a full labelling, so it waits until the gap has shrunk to this share
STALL, MOST_STALLS = 0.02, 2  # rounds that close no more than this share of the gap, before branching

# Column generation
RADIUS = 0.2  # of the box around the dual values, as a share of the mean cost of a task
COUNT_RADIUS = 10  # times that, for a count of routes, whose dual value is about what a route costs
MOST_COLUMNS = 1500  # and five a task, beyond which the dearer half is dropped
CHEAP_EFFORT = 5000  # labels, below which exact pricing may as well do all the work
LAST_SHARE = 0.3  # of the time, in which a root without a bound yet turns to exact pricing

# Pricing
PROMISING_ARCS = 10  # into and out of each task, in heuristic pricing
ROUTES_A_TYPE = 40
FIRST_LABELS, MOST_LABELS = 100_000, 1_600_000  # the pool grows fourfold when it is full
MOST_KEPT_FOR_ARCS = 60_000  # labels, beyond which pruning arcs costs more than it saves
MOST_NODES_FOR_PATHS = 400  # all quickest paths take cubic time
IMBALANCE, MIDDLE_STEP = 1.3, 0.04  # where one half has so many times the other's labels, the middle moves this much
