"""The time shares and thresholds of routing's `exact`.

They decide how fast the solver is, never whether it is right. "The gap" is the cutoff
minus a node's Lagrangian bound. "A task's cost" is a solution's cost divided by the
number of tasks. Work is deterministic work, in estimated seconds.
"""

# --- The stages (exact.py) ---

# Beyond this many tasks, or arcs counted by technician type, there is no tree: a single
# node would take too much memory.
MAX_TASKS = 2000
MAX_ARCS = 30_000_000
# The first `search` runs this many iterations for each pair of tasks, up to a limit for
# each task. That is enough for a rough cutoff.
SEARCH_ITERATIONS_PER_PAIR = 4
MAX_SEARCH_ITERATIONS_PER_TASK = 400
# Where the number of routes comes first, its tree gets this share of the time limit.
# The rest is for the cost.
ROUTE_COUNT_TIME_SHARE = 0.5
# With up to this many tasks, the arc model may finish what pricing cannot.
ARC_MODEL_MAX_TASKS = 50

# --- Sharing out the time (tree/schedule.py) ---

# Only after this much work do `search` and the capacity-cut LP get their shares.
TREE_HEAD_START = 4.0
# The share of all work that `search` gets when the solution lags behind the bound, and
# the share that it gets otherwise.
SEARCH_SHARE_WHEN_BEHIND = 0.4
SEARCH_SHARE_WHEN_AHEAD = 0.15
# A bound below this share of the cost is the side that lags, as `search` is never that
# far from the optimum.
WEAK_BOUND = 0.85
# Each round of `search` is this many times as long as the round before.
SEARCH_GROWTH = 1.5
# The share of all work for the capacity-cut LP, until column generation overtakes it.
CAPACITY_LP_SHARE = 0.3

# --- Primal heuristics (tree/schedule.py, tree/incumbent.py) ---

# A guided search starts from an LP's routes. A round of `search` has this many of them,
# after one search from the best solution.
GUIDED_SEARCHES_PER_ROUND = 4
# The length of the guided search after an LP, as a share of the first search's.
GUIDED_SEARCH_LENGTH = 0.25
# A guided search at first sees the LP's arcs as shorter, by one of these numbers of
# typical detours.
GUIDED_ARC_DISCOUNTS = (2.0, 4.0, 10.0)
# The interval between guided searches grows by one LP after every this many LPs.
GUIDED_THINNING = 8
# An LP's route joins a guided search's start only if more than this share of its tasks
# is not on an earlier route.
MIN_ROUTE_REMAINDER = 0.5
# Recombination runs whenever the number of LPs has grown by this factor, so that it
# costs little in all. The clock stops it after this share of the time so far.
RECOMBINE_GROWTH = 3
RECOMBINE_TIME_SHARE = 0.1
# The columns and the nodes of recombination's MIP. HiGHS needs about a second for them.
RECOMBINE_ROUTES = 2000
RECOMBINE_NODES = 50

# --- Cuts (cuts/separation.py, tree/strengthening.py) ---

# At most this many cuts of each family are added after one LP.
SUBSET_ROW_CUTS_PER_ROUND = 90
CAPACITY_CUTS_PER_ROUND = 10
# A capacity cut gets a row only if its set lacks more than this many entries.
MIN_CAPACITY_VIOLATION = 0.1
# With this many labels in one exact pricing, branching is cheaper than more cuts.
MAX_LABELS_FOR_CUTS = 100_000
# A round of cuts stalls if it closes no more than this share of the gap. After this
# many stalls the node is branched on.
STALL_SHARE = 0.05
MAX_STALLS = 2

# --- Reduced-cost arc fixing (tree/arc_fixing.py) ---

# Arcs are fixed once the gap is below this many times a task's cost. Within a wider gap
# nearly every arc is on some route.
ARC_FIXING_GAP = 5
# Arc fixing costs several labellings, so it runs again only when the gap has shrunk to
# this share.
ARC_FIXING_REPEAT = 0.65
# With more labels than this, arc fixing and enumeration cost more than they save.
MAX_LABELS_FOR_FIXING = 150_000

# --- Route enumeration (tree/route_enumeration.py) ---

# Enumeration is tried once the gap is below this share of the cost, divided by the
# number of tasks on a route.
ENUMERATION_GAP = 0.08
# After finding too many routes, it waits until the gap has shrunk to this share.
ENUMERATION_REPEAT = 0.8
# One enumeration has room for this many paths. It gives up once this share of the room
# holds paths that wait to be extended.
MAX_PATHS = 1_000_000
MAX_OPEN_PATH_SHARE = 0.2

# --- Column generation (master/column_generation.py, master/stabilisation.py) ---

# The first radius of the dual box in a task's row, as a share of a task's cost.
BOX_RADIUS = 0.05
# The radius is this many times as large in an aggregate row, since the dual value of a
# count of routes is about what a route costs.
AGGREGATE_RADIUS_FACTOR = 10
# A master with more columns than this, plus so many for each task, drops half of them.
MAX_COLUMNS = 700
MAX_COLUMNS_PER_TASK = 6
# A node hands on this many columns, plus so many for each task. That is enough to
# restart an LP near its optimum.
INHERITED_COLUMNS = 600
INHERITED_COLUMNS_PER_TASK = 2
# With fewer labels than the sum of these terms, exact pricing takes no longer than an
# LP, and may as well do all the work.
CHEAP_LABELS = 3500
CHEAP_LABELS_PER_TASK = 40
CHEAP_LABELS_PER_CUT = 150
CHEAP_LABELS_PER_TYPE = 1500
# An LP counts as solved once its missing columns could save only this share of the gap.
CONVERGENCE_SHARE = 0.05

# --- The warm-up before a node's first LP (master/warm_up.py) ---

# With fewer tasks there is no warm-up, as simplex is done at once.
WARM_UP_MIN_TASKS = 30
# A warm-up has at most this many rounds, plus so many for each task.
WARM_UP_ROUNDS = 50
WARM_UP_ROUNDS_PER_TASK = 1
# Up to this many first rounds use greedy pricing alone, while the dual values are so
# far off that any other pricing would make very many labels.
GREEDY_ROUNDS = 15
# Where exact pricing is slow, these values of `PricingLevel` take turns, and exact
# pricing runs at this interval of rounds.
WARM_UP_LEVELS = (0, 0, 1, 1)
WARM_UP_EXACT_INTERVAL = 8
# This many pricings may run out of room for labels before the node is given up.
WARM_UP_FAILURES = 3
# A warm-up ends once missing columns could save only this share of the gap or of the
# cost, and the tasks are covered once with at most this mean error.
WARM_UP_GAP_SHARE = 0.1
WARM_UP_COST_SHARE = 3e-4
WARM_UP_VIOLATION = 0.02
# A warm-up pauses when its node's bound leads another node's by this share of the gap.
MAX_LEAD = 0.05

# --- The loose warm-up, after which no LP is solved to its end ---

# With this many tasks on a route simplex needs hundreds of rounds, so the warm-up is
# loose.
LONG_ROUTE = 15
# These take the place of WARM_UP_GAP_SHARE and WARM_UP_VIOLATION.
LOOSE_GAP_SHARE = 0.2
LOOSE_VIOLATION = 0.05
# In the smoothed master, a route with no more than this value counts as unused.
SMOOTH_ZERO_TOLERANCE = 1e-3
# With fewer labels than this, exact pricing follows whenever it might raise the bound.
MAX_LABELS_FOR_EAGER_PRICING = 400_000

# --- The smoothed master, whose unit is a task's cost (master/smoothed_master.py) ---

# The dual value of a task that no route covers moves this far in a round.
SMOOTH_STEP = 0.3
# This much reduced cost changes a route's value by one.
SMOOTH_STIFFNESS = 2.0
# The rows that count routes get this weight, as their dual values have further to go.
SMOOTH_COUNT_WEIGHT = 3
# With more columns than this for each task, a third of them is dropped.
SMOOTH_COLUMNS_PER_TASK = 12

# --- Pricing (pricing/) ---

# Heuristic pricing keeps this many cheapest arcs into and out of each task, beside the
# arcs of the routes that exact pricing has found.
PROMISING_ARCS = 8
# Greedy and careful pricing drop a label that costs this share of a task's cost more
# than an earlier label, whatever else the two hold.
HEURISTIC_COST_MARGINS = (0.0, 0.3)
# A type that gave no route sits out up to this many rounds of heuristic pricing.
MAX_SKIPPED_ROUNDS = 4
# One round adds up to this many routes for each type or for each task, whichever is
# more.
ROUTES_PER_TYPE = 40
ROUTES_PER_TASK = 1.0
# Joining keeps one route in each slot. There are this many slots for each task, and
# one arc's routes are spread over this many.
SLOTS_PER_TASK = 20
SLOTS_PER_ARC = 8
# If the best solution fills this share of its capacity, labels track the load from the
# start.
TIGHT_CAPACITY = 0.88
# One direction has room for this many labels at first, and this many at most. When the
# room is full, it grows by the factor.
FIRST_LABELS = 150_000
MAX_LABELS = 1_800_000
LABEL_ROOM_GROWTH = 4
# The trial of whether the two directions should meet by time or by load first allows
# this many labels for each task. The limit grows by the factor until one way succeeds.
TRIAL_LABELS_PER_TASK = 200
TRIAL_GROWTH = 3
# With more nodes than this the quickest paths are not computed, as that takes cubic
# time.
MAX_NODES_FOR_QUICKEST_PATHS = 400
# If one direction keeps this many times the other's labels, plus the margin, then the
# halfway point moves by this share.
IMBALANCE = 1.3
IMBALANCE_MARGIN = 100
HALFWAY_STEP = 0.04
