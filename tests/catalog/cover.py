"""A small problem of a user's own, in several forms, and its optimum by enumeration."""

from itertools import chain, combinations

import pulp
import pyomo.environ as pyo

import staffopt

TABLES = {
    "people": {"name": str, "wage": float},
    "days": {"name": str, "needed": staffopt.Column(int, default=1)},
    "available": {"person": "people", "day": "days"},
}
WEEK = {
    "most_days": 2,
    "people": [("Ann", 10), ("Bo", 12.5), ("Cy", 30)],
    "days": [{"name": "Mon", "needed": 2}, {"name": "Tue"}, {"name": "Wed"}],
    "available": [
        *(("Ann", day) for day in ("Mon", "Tue", "Wed")),
        *(("Bo", day) for day in ("Mon", "Wed")),
        *(("Cy", day) for day in ("Mon", "Tue")),
    ],
}
FIXED_COST = 7
HIRING_FEE = 3


def pairs_of(instance):
    return [(row["person"], row["day"]) for row in instance["available"]]


def in_pyomo(instance):
    wage = {row["name"]: row["wage"] for row in instance["people"]}
    needed = {row["name"]: row["needed"] for row in instance["days"]}
    pairs = pairs_of(instance)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(pairs, domain=pyo.Binary)
    m.hired = pyo.Var(list(wage), domain=pyo.Binary)
    wages = sum(wage[person] * m.x[person, day] for person, day in pairs)
    m.cost = pyo.Objective(expr=FIXED_COST + wages + HIRING_FEE * sum(m.hired.values()))

    @m.Constraint(list(needed))
    def cover(m, day):
        return sum(m.x[pair] for pair in pairs if pair[1] == day) >= needed[day]

    @m.Constraint(list(wage))
    def workload(m, person):
        days = sum(m.x[pair] for pair in pairs if pair[0] == person)
        return days <= instance["most_days"] * m.hired[person]

    return m


def in_pulp(instance):
    wage = {row["name"]: row["wage"] for row in instance["people"]}
    model = pulp.LpProblem("cover")
    x = {
        (person, day): model.add_variable(f"x_{person}_{day}", cat="Binary")
        for person, day in pairs_of(instance)
    }
    hired = {
        person: model.add_variable(f"hired_{person}", cat="Binary") for person in wage
    }
    wages = pulp.lpSum(wage[person] * x[person, day] for person, day in x)
    model += FIXED_COST + wages + HIRING_FEE * pulp.lpSum(hired.values())
    for row in instance["days"]:
        present = pulp.lpSum(x[pair] for pair in x if pair[1] == row["name"])
        model += present >= row["needed"], f"cover_{row['name']}"
    for person in wage:
        days = pulp.lpSum(x[pair] for pair in x if pair[0] == person)
        model += days <= instance["most_days"] * hired[person], f"workload_{person}"
    return model


def decode(instance, m):
    return [pair for pair in m.x if m.x[pair].value > 0.5]


def check(instance, rows):
    shifts = [(row["person"], row["day"]) for row in rows]
    for shift in shifts:
        if shift not in pairs_of(instance) or shifts.count(shift) > 1:
            yield f"{shift[0]} cannot work so on {shift[1]}"
    for day in instance["days"]:
        if sum(shift[1] == day["name"] for shift in shifts) < day["needed"]:
            yield f"{day['name']} is short of people"
    for person in instance["people"]:
        if sum(shift[0] == person["name"] for shift in shifts) > instance["most_days"]:
            yield f"{person['name']} works too much"


def objective(instance, rows):
    wage = {row["name"]: row["wage"] for row in instance["people"]}
    people = [row["person"] for row in rows]
    return FIXED_COST + sum(map(wage.get, people)) + HIRING_FEE * len(set(people))


def plans(instance):
    """Yield every set of shifts, valid or not, as rows."""
    pairs = pairs_of(instance)
    sizes = range(len(pairs) + 1)
    for shifts in chain.from_iterable(combinations(pairs, size) for size in sizes):
        yield [{"person": person, "day": day} for person, day in shifts]


def optimum(instance):
    valid = (rows for rows in plans(instance) if not any(check(instance, rows)))
    return min((objective(instance, rows) for rows in valid), default=None)


def problem(model=in_pyomo, **more):
    return staffopt.Problem(
        "cover", tables=TABLES, settings={"most_days": int}, model=model, **more
    )


AS_ROWS = {"solution": {"person": "people", "day": "days"}, "decode": decode}
CHECKED = AS_ROWS | {"check": check, "objective": objective}
