"""A user's file: a knapsack that maximises, in which some pairs of items clash.

Tests copy it, edit it and name it on the command line.
"""

import pyomo.environ as pyo

import staffopt

TABLES = {
    "items": {"name": str, "value": int, "weight": int},
    "clashes": {"first": "items", "second": "items"},
}


def build(instance):
    """Pack the most valuable items."""
    items = {row["name"]: row for row in instance["items"]}
    m = pyo.ConcreteModel()
    m.take = pyo.Var(list(items), domain=pyo.Binary)
    value = sum(items[name]["value"] * m.take[name] for name in items)
    weight = sum(items[name]["weight"] * m.take[name] for name in items)
    m.worth = pyo.Objective(expr=value, sense=pyo.maximize)
    m.fits = pyo.Constraint(expr=weight <= instance["capacity"])
    m.apart = pyo.ConstraintList()
    for row in instance["clashes"]:
        m.apart.add(m.take[row["first"]] + m.take[row["second"]] <= 1)
    return m


def generate(rng, size):
    names = [f"item{number}" for number in range(size)]
    values = rng.integers(1, 30, size).tolist()
    weights = rng.integers(1, 10, size).tolist()
    items = list(zip(names, values, weights, strict=True))
    return {"capacity": 10, "items": items, "clashes": [names[:2]]}


def greedy(instance, most=99):
    """Take the most valuable item that still fits."""
    room = instance["capacity"]
    clashes = [set(row.values()) for row in instance["clashes"]]
    taken = set()
    for row in sorted(instance["items"], key=lambda row: -row["value"])[:most]:
        together = taken | {row["name"]}
        if row["weight"] <= room and not any(pair <= together for pair in clashes):
            taken = together
            room -= row["weight"]
    return {"take": dict.fromkeys(taken, 1)}


def nothing(instance):
    return {"take": {}}


problem = staffopt.Problem(
    "knapsack",
    tables=TABLES,
    settings={"capacity": int},
    model=build,
    generate=generate,
    methods={"greedy": greedy, "nothing": nothing},
)
