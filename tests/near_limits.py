"""Instances whose cheapest plan misses one limit by a given relative amount.

Each function returns the instance and that plan. `size` sets the scale of the limit.
Where the plan is invalid, the optimum costs much more, so any disagreement about the
limit shows as a different optimum.
"""

from tests.support import rows


def availability(miss, size=20.0, cost_per="assignment"):
    """The plan gives the cheap worker three jobs that just exceed their hours."""
    hours = size * (1 + miss) / 3
    instance = {
        "problem": "workforce",
        "min_hours": 0,
        "max_jobs": 3,
        "max_workers": 2,
        "cost_per": cost_per,
        "workers": rows("name hours", ("own", size), ("hired", size)),
        "jobs": rows("name hours", *((job, hours) for job in "abc")),
        "costs": rows(
            "worker job cost", *(("own", job, 1) for job in "abc"), ("hired", "c", 50)
        ),
    }
    return instance, rows("worker job hours", *(("own", job, hours) for job in "abc"))


def hourly_availability(miss, size=20.0):
    instance, plan = availability(miss, size, cost_per="hour")
    return instance | {"min_hours": size / 4}, plan


def demand(miss, size=20.0):
    """The plan keeps the cheap worker's hours, and leaves each job just short."""
    instance, plan = availability(miss, size)
    return instance, [row | {"hours": size / 3} for row in plan]


def min_hours(miss, size=20.0):
    """The jobs are small, but three times `min_hours` just exceeds the hours."""
    instance, plan = availability(miss, size)
    small_jobs = [job | {"hours": size / 10} for job in instance["jobs"]]
    return instance | {"min_hours": plan[0]["hours"], "jobs": small_jobs}, plan


def _two_tasks(size, first=None, second=None, technician=None, **settings):
    """Return two tasks, and the plan that saves a salary by serving both on one route.

    That route reaches the second task at 3/7 of `size`, and is back at 6/7 of it. The
    other arguments change the tasks, the technician and the settings.
    """
    unit = size / 7
    task = {"open": 0, "close": 2 * size, "duration": unit}
    legs = [
        ("depot", "a", 1),
        ("a", "b", 1),
        ("b", "depot", 2),
        ("a", "depot", 1),
        ("depot", "b", 1),
        ("b", "a", 30),
    ]
    tasks = [
        task | {"name": "a"} | (first or {}),
        task | {"name": "b"} | (second or {}),
    ]
    crew = [{"name": "t", "salary": 100, "count": 2} | (technician or {})]
    roads = [(origin, end, 1, units * unit) for origin, end, units in legs]
    instance = {
        "problem": "routing",
        "depot": {"open": 0, "close": 20 * size},
        "tasks": tasks,
        "technicians": crew,
        "travel": rows("from to distance time", *roads),
    }
    plan = rows("route technician task", (1, "t", "a"), (1, "t", "b"))
    return instance | settings, plan


def window(miss, size=70.0):
    return _two_tasks(size, second={"close": 3 * size / 7 / (1 + miss)})


def depot_closing(miss, size=70.0):
    return _two_tasks(size, depot={"open": 0, "close": 6 * size / 7 / (1 + miss)})


def shift_end(miss, size=70.0):
    return _two_tasks(size, technician={"close": 6 * size / 7 / (1 + miss)})


def longest_day(miss, size=70.0):
    return _two_tasks(size, technician={"max_duration": 6 * size / 7 / (1 + miss)})


def capacity(miss, size=14.0):
    load = size * (1 + miss)
    return _two_tasks(
        70, first={"demand": load / 3}, second={"demand": 2 * load / 3}, capacity=size
    )


def fewest_routes(miss, size=14.0):
    instance, plan = capacity(miss, size)
    return instance | {"objective": "routes"}, plan


def order(miss, size=60.0):
    """The plan gives everyone their preferred time, which just breaks the order."""
    times = {"first": size, "second": size * (1 - miss), "last": 2 * size}
    instance = {
        "problem": "ordered",
        "employees": rows("name time weight", *((*item, 1) for item in times.items())),
    }
    return instance, rows("employee time", *times.items())


def preferred_time(miss, size=60.0):
    """The plan holds its one activity just after a preferred time."""
    employees = rows(
        "name time weight employer_cost",
        ("a", size, 1, 0),
        ("b", 2 * size, 3, 9 * size),
    )
    instance = {"problem": "slots", "activities": 1, "employees": employees}
    time = 2 * size * (1 + miss)
    return instance, rows("employee time", ("a", time), ("b", time))


# The limits of the other problems are counts, which cannot be missed narrowly. So in
# these instances the plan is only just cheaper than a second plan.


def assignment_cost(miss, size=60.0):
    costs = [
        ("A", "p", size),
        ("B", "q", size),
        ("A", "q", size),
        ("B", "p", size * (1 - miss)),
    ]
    instance = {"problem": "assignment", "costs": rows("worker post cost", *costs)}
    return instance, rows("worker post", ("A", "q"), ("B", "p"))


def rotation_penalty(miss, size=60.0):
    costs, plan = assignment_cost(miss, size)
    qualifications = rows(
        "worker post penalty", *(row.values() for row in costs["costs"])
    )
    posts = rows("name count", ("p", 1), ("q", 1))
    instance = {"problem": "rotation", "posts": posts, "qualifications": qualifications}
    return instance, plan


LIMITS = (
    availability,
    hourly_availability,
    demand,
    min_hours,
    window,
    depot_closing,
    shift_end,
    longest_day,
    capacity,
    fewest_routes,
)
OTHERS = (order, preferred_time, assignment_cost, rotation_penalty)
