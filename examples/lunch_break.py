"""A variant of technician routing, in which every route has a lunch break.

The break lasts `lunch_length`, and begins from `lunch_from` until `lunch_until`. It is
taken between two stops, and may interrupt a drive but not a task. Everyone works from
the depot and in its hours. The defaults suit Solomon's R1 and RC1 instances.

    staffopt solve example:routing --problem examples/lunch_break.py
    staffopt gap R101.txt --problem examples/lunch_break.py --method reinsertion
    staffopt hunt examples/lunch_break.py --method reinsertion

With `check` and `objective`, a plan of any size is judged without building a model.
With `only_restricts`, the exact method of routing bounds it at that size too.
"""

from collections import defaultdict
from itertools import pairwise

import pyomo.environ as pyo

import staffopt

OWN_HOURS_OR_HOME = {"open", "close", "max_duration", "start", "end", "x"}
ROUNDING_ERROR = 1e-9


def lunch_of(instance):
    """Return the earliest and the latest beginning of the break, and its length."""
    if any(OWN_HOURS_OR_HOME & row.keys() for row in instance.get("technicians", [])):
        raise ValueError("technicians must work from the depot, and in its hours")
    return instance["lunch_from"], instance["lunch_until"], instance["lunch_length"]


def add_lunch(instance, m):
    """Edit the model, whose x[i, j, k] sends type k from node i to node j.

    A route leaves the depot, node 0, in the morning and returns in the afternoon. The
    break lies on the arc that leads from the one to the other.
    """
    earliest, latest, length = lunch_of(instance)
    opening = instance.open[0]
    closing = min(instance.close[0], max(m.horizon, earliest) + length)
    longest_leg = instance.duration.max() + length
    big_m = max(closing, earliest) - min(opening, latest) + longest_leg

    m.afternoon = pyo.Var(m.TASKS, domain=pyo.Binary, doc="1 if it follows the break")

    def leaves_after_lunch(i):
        return m.afternoon[i] if i else 0

    def arrives_after_lunch(j):
        return m.afternoon[j] if j else 1

    def end(i):
        return m.start[i] + instance.duration[i] if i else opening

    def start(j):
        return m.start[j] if j else closing

    def unused(i, j):
        return 1 - sum(m.x[i, j, k] for k in m.TYPES if (i, j, k) in m.x)

    def no_break(i, j):
        """Return 0 if the break lies on this arc, and otherwise at least 1."""
        return unused(i, j) + leaves_after_lunch(i) + 1 - arrives_after_lunch(j)

    @m.Constraint(m.ARCS, doc="The morning does not follow the afternoon.")
    def one_break(m, i, j):
        return leaves_after_lunch(i) <= arrives_after_lunch(j) + unused(i, j)

    @m.Constraint(m.ARCS, doc="The stop before the break ends in time for it.")
    def lunch_in_time(m, i, j):
        return end(i) <= latest + big_m * no_break(i, j)

    @m.Constraint(m.ARCS, doc="The stop after the break waits for the earliest lunch.")
    def lunch_not_early(m, i, j):
        return start(j) >= earliest + length - big_m * no_break(i, j)

    @m.Constraint(m.ARCS, doc="There is time for both the drive and the break.")
    def lunch_takes_time(m, i, j):
        arrival = end(i) + instance.travel_time[i, j] + length
        room = big_m + instance.travel_time[i, j]
        return start(j) >= arrival - room * no_break(i, j)


def has_time_for_lunch(instance, nodes):
    """Tell whether a route keeps its windows with the break on one of its arcs."""
    earliest, latest, length = lunch_of(instance)
    arcs = list(pairwise([0, *nodes, 0]))

    def is_on_time(lunch_arc):
        time = instance.open[0]
        for i, j in arcs:
            arrival = time + instance.travel_time[i, j]
            if (i, j) == lunch_arc:
                if time > latest + ROUNDING_ERROR:
                    return False
                arrival = max(arrival, earliest) + length
            if arrival > instance.close[j] + ROUNDING_ERROR:
                return False
            time = max(arrival, instance.open[j]) + instance.duration[j]
        return True

    return any(map(is_on_time, arcs))


def routes_in(instance, rows):
    """Return the nodes of each route, by its number and its technician."""
    node = {name: number for number, name in enumerate(instance.tasks, start=1)}
    routes = defaultdict(list)
    for row in rows:
        routes[row["route"], row["technician"]].append(node[row["task"]])
    return routes


def check(instance, rows):
    """Yield the routes without a break. The checker of routing has tested the rest."""
    for (number, _), nodes in routes_in(instance, rows).items():
        if not has_time_for_lunch(instance, nodes):
            yield "lunch", f"route {number} has no time for lunch"


def objective(instance, rows):
    """Return the value that the plan has in routing, since a break costs nothing."""
    return staffopt.check(instance.base, rows).objective


def reinsertion(instance):
    """Plan without breaks, and move tasks off each route that has no time for one."""
    plan = staffopt.solve(instance.base, "insertion").solution
    if plan is None:
        return None
    routes_of = defaultdict(list)  # A task stays with its type, which has the skills.
    removed = []
    for (_, technician), nodes in routes_in(instance, plan).items():
        kept = []
        for node in nodes:
            if has_time_for_lunch(instance, [*kept, node]):
                kept.append(node)
            else:
                removed.append((technician, node))
        routes_of[technician].append(kept)
    for technician, node in removed:
        insert_cheapest(instance, routes_of[technician], node)

    routes = [(name, nodes) for name in routes_of for nodes in routes_of[name]]
    return [
        {"route": number, "technician": technician, "task": instance.tasks[node - 1]}
        for number, (technician, nodes) in enumerate(routes, start=1)
        for node in nodes
    ]


def insert_cheapest(instance, routes, node):
    """Put a task where it adds the least distance, or else on a route of its own."""
    distance = instance.distance
    places = []
    for nodes in routes:
        if instance.demand[[*nodes, node]].sum() > instance.capacity:
            continue
        for position, (i, j) in enumerate(pairwise([0, *nodes, 0])):
            longer = [*nodes[:position], node, *nodes[position:]]
            if has_time_for_lunch(instance, longer):
                detour = distance[i, node] + distance[node, j] - distance[i, j]
                places.append((detour, position, nodes))
    if places:
        _, position, nodes = min(places)
        nodes.insert(position, node)
    else:
        routes.append([node])


def generate(rng, size):
    """Draw `size` tasks, of which many fall around lunch."""
    tasks = []
    for number in range(1, size + 1):
        x, y = rng.integers(30, size=2)
        opens = rng.integers(50, 170)
        window = {"open": opens, "close": opens + 25}
        tasks.append({"name": f"T{number}", "x": x, "y": y, "duration": 20} | window)
    return {
        "depot": {"x": 15, "y": 15, "open": 0, "close": 260},
        "rounding": "round",
        "lunch_length": 30,
        "tasks": tasks,
    }


problem = staffopt.variant(
    "routing",
    "lunch-break",
    settings={
        "lunch_from": staffopt.Column(float, default=100),
        "lunch_until": staffopt.Column(float, default=140),
        "lunch_length": staffopt.Column(float, default=15),
    },
    model=add_lunch,
    check=check,
    objective=objective,
    methods={"reinsertion": reinsertion},
    generate=generate,
    only_restricts=True,
)
