"""What the tests share: helpers, and small instances both random and fixed.

`TINY` has a Hypothesis strategy for each problem. In each list of choices the first is
the one that a failure shrinks to, and a repeated choice is drawn more often.
"""

import csv
from itertools import combinations, permutations, product
from pathlib import Path

from hypothesis import strategies as st

import staffopt

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


def rows(columns, *values):
    """Return a table from its headings, in one string, and a tuple for each row."""
    table = []
    for row in values:
        cells = zip(columns.split(), row, strict=False)
        table.append({key: cell for key, cell in cells if cell is not None})
    return table


def reference_rows(path):
    """Return the rows of a CSV file of reference values."""
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def broken_rules(instance, solution):
    """Return the names of the rules that a solution breaks."""
    verdict = staffopt.check(instance, solution)
    return {violation.rule for violation in verdict.violations}


def _pick(draw, *choices):
    return draw(st.sampled_from(choices))


def _most_of(draw, pairs):
    """Keep three pairs in four, since sparse instances are nearly always trivial."""
    return [pair for pair in pairs if draw(st.integers(0, 3))]


def _names(draw, prefix, most):
    """Draw up to `most` names, favouring the two largest counts."""
    count = _pick(draw, *range(most, -1, -1), most, most - 1)
    return [f"{prefix}{index}" for index in range(count)]


@st.composite
def assignments(draw):
    """Draw assignments with ties, negative costs or costs of very different sizes."""
    workers = _names(draw, "W", 5)
    posts = _names(draw, "P", 5)
    costs = _pick(draw, [1, 2], [-3, 0, 0.1, 0.2, 0.3, 7], [1 / 3, 2 / 7, 5, 1e6])
    pairs = _most_of(draw, product(workers, posts))
    sense = _pick(draw, "min", "max")
    count = draw(st.none() | st.integers(0, 4))
    cost_rows = [(*pair, _pick(draw, *costs)) for pair in pairs]
    return {
        "problem": "assignment",
        "sense": sense,
        "count": count,
        "costs": rows("worker post cost", *cost_rows),
    }


@st.composite
def workforces(draw):
    """Draw workforce instances in which any limit, or any amount, may be 0."""
    workers = _names(draw, "W", 3)
    jobs = _names(draw, "J", 3)
    pairs = _most_of(draw, product(workers, jobs))
    settings = {
        "problem": "workforce",
        "min_hours": _pick(draw, 2, 0, 3.5),
        "max_jobs": _pick(draw, 2, 3, 1, 2, 0),
        "max_workers": _pick(draw, 2, 3, 1, 2, 0),
        "cost_per": _pick(draw, "assignment", "hour"),
    }
    worker_rows = [(worker, _pick(draw, 8, 10.1, 5, 12, 0)) for worker in workers]
    job_rows = [(job, _pick(draw, 4, 1, 6.3, 9, 0)) for job in jobs]
    cost_rows = [(*pair, _pick(draw, 1, 2, 0, 4.5)) for pair in pairs]
    return settings | {
        "workers": rows("name hours", *worker_rows),
        "jobs": rows("name hours", *job_rows),
        "costs": rows("worker job cost", *cost_rows),
    }


@st.composite
def routings(draw, most=4):
    """Draw routing instances with up to `most` tasks.

    Some have limited crews, several tasks at one spot, timestamps for times, or travel
    tables that break the triangle inequality.
    """
    tasks = _names(draw, "T", most)
    origin = _pick(draw, 0, 0, 1.7e9)
    content = {
        "problem": "routing",
        "rounding": _pick(draw, "exact", "trunc1", "round"),
        "salary_per_skill": _pick(draw, 3, 0, 20),
        "capacity": _pick(draw, None, None, 4),
        "depot": {
            "x": 1,
            "y": 1,
            "open": origin,
            "close": origin + _pick(draw, 40, 25, 1e9),
        },
        "tasks": [_task(draw, name, origin) for name in tasks],
    }
    if draw(st.booleans()):
        count = st.sampled_from([1, 2, None, 0])
        content["technicians"] = rows(
            "name skills salary count",
            ("both", ["A", "B"], 9, draw(count)),
            ("some", _skills(draw), draw(st.integers(0, 12)), draw(count)),
        )
    if draw(st.booleans()):
        length = st.sampled_from([1, 2.5, 0, 14])
        pairs = permutations(["depot", *tasks], 2)
        roads = [(*pair, draw(length), draw(length)) for pair in pairs]
        content["travel"] = rows("from to distance time", *roads)
    return content


def _task(draw, name, origin):
    task = {"name": name, "x": _pick(draw, 0, 5, 6), "y": _pick(draw, 0, 4)}
    task["open"] = origin + _pick(draw, 0, 6, 12)
    task["duration"] = _pick(draw, 0, 2)
    task["close"] = task["open"] + _pick(draw, 30, 7, 3)
    task["skills"] = _skills(draw)
    task["demand"] = draw(st.integers(0, 3))
    return task


def _skills(draw):
    return _pick(draw, [], ["A"], ["B"], ["A", "B"])


@st.composite
def teams(draw):
    """Draw teams that are given by pairs or by triples, and sometimes have nobody."""
    groups = []
    for group in "BGP":
        size = draw(st.integers(1, 3))
        groups.append([f"{group}{index}" for index in range(size)])
    if _pick(draw, False, False, False, False, True):
        groups = []
    people = [(name, name[0]) for group in groups for name in group]
    content = {"problem": "teams", "people": rows("name group", *people)}

    if groups and draw(st.booleans()):
        triples = [
            draw(st.permutations(team))
            for team in product(*groups)
            if draw(st.booleans())
        ]
        return content | {"triples": rows("a b c", *triples)}
    pairs = []
    for first, second in combinations(groups, 2):
        pairs += _most_of(draw, product(second, first))
    return content | {"pairs": rows("a b", *pairs)}


@st.composite
def rotations(draw):
    """Draw rosters with either penalties or coefficients."""
    workers = _names(draw, "W", 5)
    posts = _names(draw, "T", 4)
    column = _pick(draw, "penalty", "coefficient")
    pairs = [pair for pair in product(workers, posts) if draw(st.booleans())]
    post_rows = [(post, _pick(draw, 1, 2, 1, 0)) for post in posts]
    pair_rows = [(*pair, _pick(draw, 0, 0.1, 0.2, 0.3, 1000)) for pair in pairs]
    return {
        "problem": "rotation",
        "posts": rows("name count", *post_rows),
        "qualifications": rows(f"worker post {column}", *pair_rows),
    }


@st.composite
def schedules(draw, problem):
    """Draw schedules with ties, zero weights, and timestamps beside small fractions."""
    times = _pick(
        draw,
        [0, 1, 2, 3, 7],
        [-2.5, 0.1, 0.2, 0.3, 4],
        [1.7e9, 1.7e9 + 1, 1.7e9 + 3],
        [0, 0.25, 1.7e9 + 0.001, 1.7e9 + 0.003],
    )
    employees = [
        {
            "name": name,
            "time": _pick(draw, *times),
            "weight": _pick(draw, 1, 3, 0, 2, 0.1),
        }
        for name in _names(draw, "E", 7)
    ]
    content = {"problem": problem, "employees": employees}
    if problem == "slots":
        for employee in employees:
            employee["employer_cost"] = _pick(draw, 0, 1, 5)
        content["activities"] = _pick(draw, 2, 1, 3, 4, 0)
    return content


TINY = {
    "teams": teams(),
    "assignment": assignments(),
    "rotation": rotations(),
    "workforce": workforces(),
    "ordered": schedules("ordered"),
    "slots": schedules("slots"),
    "routing": routings(),
}

DESKS = {
    "problem": "assignment",
    "costs": rows(
        "worker post cost",
        ("Ann", "desk", 1),
        ("Ann", "gate", 4),
        ("Bo", "desk", 2),
        ("Bo", "yard", 9),
    ),
}
OFFICE = {
    "problem": "workforce",
    "min_hours": 10,
    "max_jobs": 2,
    "max_workers": 2,
    "workers": rows("name hours", ("Ann", 60), ("Bo", 80), ("Cy", 40)),
    "jobs": rows("name hours", ("A", 30), ("B", 20), ("C", 10)),
    "costs": rows(
        "worker job cost",
        *((worker, job, 5) for worker in ("Ann", "Bo") for job in "ABC"),
        ("Cy", "A", 1),
        ("Cy", "B", 1),
    ),
}
CALLS = {
    "problem": "routing",
    "capacity": 8,
    "depot": {"x": 0, "y": 0, "open": 100, "close": 160},
    "tasks": rows(
        "name x y open close duration skills demand",
        ("boiler", 3, 4, 100, 110, 5, ["gas"], 4),
        ("fuse", 6, 8, 100, 160, 5, ["power"], 4),
        ("tap", 0, 1, 145, 150, 5, None, 1),
    ),
    "technicians": rows(
        "name skills salary count",
        ("senior", ["gas", "power"], 50, 2),
        ("junior", ["power"], 20, 1),
    ),
}
