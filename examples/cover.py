"""Hire people whose hours cover the work, at the least total wage."""

import pyomo.environ as pyo

import staffopt


def build(instance):
    """Return the model, in which hire[name] is 1 if that person is hired."""
    people = {row["name"]: row for row in instance["people"]}
    m = pyo.ConcreteModel()
    m.hire = pyo.Var(list(people), domain=pyo.Binary)
    wages = sum(row["wage"] * m.hire[name] for name, row in people.items())
    hours = sum(row["hours"] * m.hire[name] for name, row in people.items())
    m.cost = pyo.Objective(expr=wages)
    m.cover = pyo.Constraint(expr=hours >= instance["hours_needed"])
    return m


def greedy(instance):
    """Hire the people with the lowest wage for an hour, until the work is covered."""
    hire = {}
    missing = instance["hours_needed"]
    for row in sorted(instance["people"], key=lambda row: row["wage"] / row["hours"]):
        if missing > 0:
            hire[row["name"]] = 1
            missing -= row["hours"]
    return {"hire": hire}


def generate(rng, size):
    """Return a random instance with `size` people, as its tables and settings."""
    hours = rng.integers(10, 41, size)
    wages = hours * rng.integers(20, 31, size)
    people = [(f"P{i + 1}", hours[i], wages[i]) for i in range(size)]
    return {"people": people, "hours_needed": 10 * size}


problem = staffopt.Problem(
    "cover",
    tables={"people": {"name": str, "hours": int, "wage": float}},
    settings={"hours_needed": int},
    model=build,
    generate=generate,
    methods={"greedy": greedy},
)
