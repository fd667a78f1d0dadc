r"""Home care with soft time windows and two carers at one visit, modelled in PuLP.

Carers leave an office at time 0, give the services that they have the skills for, and
return. A service starts no earlier than its patient's window opens, and may be late. A
patient's two services need two carers, and the second starts between `min_gap` and
`max_gap` after the first. Distances are also travel times. The cost is the mean of the
total distance, the total lateness and the greatest lateness.

The problem is from D. S. Mankowska, F. Meisel and C. Bierwirth (2014), "The home health
care routing and scheduling problem with interdependent services". The JSON files are
those of S. Ceschia, L. Di Gaspero, R. M. Rosati and A. Schaerf.

    staffopt gap day.json --problem home_care.py --method earliest_first

A solution in their format is measured like a heuristic, through `read_solution`:

    staffopt gap day.json --problem home_care.py \
        --method home_care.py:read_solution --set path=solution.json
"""

import json
import math
from collections import Counter, defaultdict
from itertools import combinations, pairwise, permutations
from pathlib import Path

import pulp

import staffopt

# In the table of distances, a blank stands for the office.
OFFICE = None
# Sums of times are rounded, so the checker lets a start be this much too early.
TOLERANCE = 1e-6

TABLES = {
    "patients": {
        "name": str,
        "open": float,
        "close": float,
        "min_gap": staffopt.Column(float, default=0),
        "max_gap": staffopt.Column(float, default=0),
    },
    "visits": {"patient": "patients", "service": str, "duration": float},
    "carers": {"name": str},
    "skills": {"carer": "carers", "service": str},
    "distances": {
        "from": staffopt.Column("patients"),
        "to": staffopt.Column("patients"),
        "distance": float,
    },
}


class Day:
    """An instance's tables, arranged for looking things up.

    A visit is one service to one patient. The visits are the nodes 1, 2 and so on, and
    the office is node 0.
    """

    def __init__(self, instance):
        self.patients = {row["name"]: row for row in instance["patients"]}
        self.carers = [row["name"] for row in instance["carers"]]
        self.skills = {(row["carer"], row["service"]) for row in instance["skills"]}
        self.distance = distances_of(instance)

        self.visits = range(1, len(instance["visits"]) + 1)
        self.place = {0: OFFICE}
        self.service = {}
        self.duration = {}
        self.number = {}
        self.visits_to = defaultdict(list)
        for i, row in enumerate(instance["visits"], start=1):
            if (row["patient"], row["service"]) in self.number or row["duration"] <= 0:
                raise staffopt.InputError(f"visit {i} is a repeat, or takes no time")
            self.place[i] = row["patient"]
            self.service[i] = row["service"]
            self.duration[i] = row["duration"]
            self.number[row["patient"], row["service"]] = i
            self.visits_to[row["patient"]].append(i)

    def patient(self, i):
        """Return the row of the patient of visit i."""
        return self.patients[self.place[i]]

    def between(self, i, j):
        """Return the distance from node i to node j."""
        return self.distance[self.place[i], self.place[j]]


def distances_of(instance):
    """Return the distance for each pair of places, of which none may be missing."""
    places = [OFFICE, *(row["name"] for row in instance["patients"])]
    distance = {(place, place): 0 for place in places}
    for row in instance["distances"]:
        distance[row["from"], row["to"]] = row["distance"]
    for pair in permutations(places, 2):
        if pair not in distance:
            origin, destination = (place or "the office" for place in pair)
            raise staffopt.InputError(f"no distance from {origin} to {destination}")
    return distance


# The model


def build(instance):
    """Choose a route for each carer, and a start for each visit."""
    day = Day(instance)
    model = pulp.LpProblem("home_care")
    drives = add_routes(day, model)
    start = add_starts(day, model, drives)
    lateness = add_lateness(day, model, start)
    distance = pulp.lpSum(day.between(i, j) * drives[i, j] for i, j in drives)
    model += (distance + lateness) / 3
    return model


def add_routes(day, model):
    """Add the routes, and return for each arc (i, j) whether any carer drives it."""
    drives = defaultdict(pulp.LpAffineExpression)
    served = defaultdict(pulp.LpAffineExpression)
    for c, carer in enumerate(day.carers):
        visits = [i for i in day.visits if (carer, day.service[i]) in day.skills]
        arriving = defaultdict(pulp.LpAffineExpression)
        leaving = defaultdict(pulp.LpAffineExpression)
        for i, j in permutations([0, *visits], 2):
            arc = model.add_variable(f"drives_{c}_{i}_{j}", cat="Binary")
            drives[i, j] += arc
            leaving[i] += arc
            arriving[j] += arc
        model += leaving[0] <= 1, f"one_route_{c}"

        serves = {
            i: model.add_variable(f"serves_{c}_{i}", cat="Binary") for i in visits
        }
        for i in visits:
            served[i] += serves[i]
            model += arriving[i] == serves[i], f"arrive_{c}_{i}"
            model += leaving[i] == serves[i], f"leave_{c}_{i}"
        for i, j in combinations(visits, 2):
            if day.place[i] == day.place[j]:
                model += serves[i] + serves[j] <= 1, f"two_carers_{c}_{i}_{j}"
    for i in day.visits:
        model += served[i] == 1, f"visit_{i}"
    return drives


def add_starts(day, model, drives):
    """Add the rules on time, which also rule out subtours, and return the starts."""
    opens = {i: day.patient(i)["open"] for i in day.visits}
    latest = latest_start(day)
    start = {i: model.add_variable(f"start_{i}", opens[i], latest) for i in day.visits}

    # The arc into a visit bounds its start without a big M, which tightens the model.
    earliest = defaultdict(pulp.LpAffineExpression)
    for (i, j), is_driven in drives.items():
        if j == 0:
            continue
        if i == 0:
            earliest[j] += max(opens[j], day.between(i, j)) * is_driven
            continue
        lag = day.duration[i] + day.between(i, j)
        earliest[j] += max(opens[j], opens[i] + lag) * is_driven
        slack = (latest + lag - opens[j]) * (1 - is_driven)
        model += start[j] >= start[i] + lag - slack, f"travel_{i}_{j}"
    for j in day.visits:
        model += start[j] >= earliest[j], f"earliest_{j}"

    for name, patient in day.patients.items():
        for i, j in pairwise(day.visits_to[name]):
            model += start[j] - start[i] >= patient["min_gap"], f"min_gap_{i}_{j}"
            model += start[j] - start[i] <= patient["max_gap"], f"max_gap_{i}_{j}"
    return start


def latest_start(day):
    """Return a time that no start exceeds if every visit is made as early as it can."""
    longest = max(day.distance.values())
    latest = max([longest, *(patient["open"] for patient in day.patients.values())])
    for i in day.visits:
        latest += max(day.duration[i] + longest, abs(day.patient(i)["min_gap"]))
    return math.ceil(latest)


def add_lateness(day, model, start):
    """Return the total lateness plus the greatest lateness."""
    first_close = min((row["close"] for row in day.patients.values()), default=0)
    most = max(latest_start(day) - first_close, 0)
    late = {i: model.add_variable(f"late_{i}", 0, most) for i in day.visits}
    greatest = model.add_variable("greatest_lateness", 0, most)
    for i in day.visits:
        model += late[i] >= start[i] - day.patient(i)["close"], f"lateness_{i}"
        model += greatest >= late[i], f"greatest_{i}"
    return pulp.lpSum(late.values()) + greatest


def decode(instance, model):
    """Return the plan in a solved model, with a row for each visit."""
    day = Day(instance)
    value = {variable.name: variable.value() for variable in model.variables()}
    plan = []
    for c, carer in enumerate(day.carers):
        visits = [i for i in day.visits if value.get(f"serves_{c}_{i}", 0) > 0.5]
        for i in sorted(visits, key=lambda i: value[f"start_{i}"]):
            plan.append((carer, day.place[i], day.service[i], value[f"start_{i}"]))
    return plan


# The checker. It shares only the data with the model, so each is a test of the other.


def check(instance, plan):
    """Yield a message for each rule that a plan breaks."""
    day = Day(instance)
    miscounts = list(faults_of_counts(day, plan))
    yield from miscounts
    if not miscounts:  # The other rules need exactly one row for each visit.
        yield from faults_of_routes(day, plan)
        yield from faults_of_patients(day, plan)


def faults_of_counts(day, plan):
    """Yield the services that are not given exactly as often as they are needed."""
    given = Counter((row["patient"], row["service"]) for row in plan)
    for patient, service in day.number:
        times = given.pop((patient, service), 0)
        if times != 1:
            yield f"{patient} gets {service} {times} times, and needs it once"
    for patient, service in given:
        yield f"{patient} does not need {service}"


def faults_of_routes(day, plan):
    """Yield the visits for which a carer lacks the skill or the time."""
    for carer, route in routes_of(plan).items():
        place = OFFICE
        free = 0
        for row in route:
            if (carer, row["service"]) not in day.skills:
                yield f"{carer} lacks the skill {row['service']}"
            arrival = free + day.distance[place, row["patient"]]
            if row["start"] < arrival - TOLERANCE:
                yield f"{carer} cannot reach {row['patient']} before {arrival:.10g}"
            place = row["patient"]
            free = row["start"] + day.duration[day.number[place, row["service"]]]


def faults_of_patients(day, plan):
    """Yield the broken rules on windows, and on a patient's two services."""
    row_of = {day.number[row["patient"], row["service"]]: row for row in plan}
    for name, patient in day.patients.items():
        rows = [row_of[i] for i in day.visits_to[name]]
        if any(row["start"] < patient["open"] - TOLERANCE for row in rows):
            yield f"{name} is served before the window opens at {patient['open']}"
        if len({row["carer"] for row in rows}) < len(rows):
            yield f"{name} needs another carer for each service"
        least = patient["min_gap"]
        most = patient["max_gap"]
        for first, second in pairwise(rows):
            gap = second["start"] - first["start"]
            if not least - TOLERANCE <= gap <= most + TOLERANCE:
                yield f"{name}'s services are {gap:.10g} apart, not {least} to {most}"


def objective(instance, plan):
    """Return the mean of the distance, the total lateness and the greatest lateness."""
    day = Day(instance)
    distance = 0
    for route in routes_of(plan).values():
        places = [OFFICE, *(row["patient"] for row in route), OFFICE]
        distance += sum(day.distance[leg] for leg in pairwise(places))
    late = [
        max(row["start"] - day.patients[row["patient"]]["close"], 0) for row in plan
    ]
    return (distance + sum(late) + max(late, default=0)) / 3


def routes_of(plan):
    """Return each carer's rows in the order of their starts."""
    routes = defaultdict(list)
    for row in sorted(plan, key=lambda row: row["start"]):
        routes[row["carer"]].append(row)
    return routes


# A heuristic


def earliest_first(instance):
    """Take the patients by the end of their windows, and send who can come soonest."""
    day = Day(instance)
    at = dict.fromkeys(day.carers, 0)  # The node at which each carer is.
    free = dict.fromkeys(day.carers, 0)
    plan = []
    for patient in sorted(day.patients.values(), key=lambda row: row["close"]):
        visits = day.visits_to[patient["name"]]
        choices = []
        for team in permutations(day.carers, len(visits)):
            jobs = list(zip(team, visits, strict=True))
            if all((carer, day.service[i]) in day.skills for carer, i in jobs):
                arrivals = [free[c] + day.between(at[c], i) for c, i in jobs]
                choices.append((arrivals, jobs))
        if not choices:
            return None
        arrivals, jobs = min(choices, key=lambda choice: sum(choice[0]))
        for (carer, i), start in zip(
            jobs, starts_after(arrivals, patient), strict=True
        ):
            plan.append((carer, patient["name"], day.service[i], start))
            at[carer] = i
            free[carer] = start + day.duration[i]
    return plan


def starts_after(arrivals, patient):
    """Return the earliest starts of a patient's services that keep their gaps."""
    starts = [max(arrival, patient["open"]) for arrival in arrivals]
    for k in range(1, len(starts)):
        starts[k] = max(starts[k], starts[k - 1] + patient["min_gap"])
    for k in reversed(range(1, len(starts))):
        starts[k - 1] = max(starts[k - 1], starts[k] - patient["max_gap"])
    return starts


# Files and random instances


def read(path):
    """Return the tables in a JSON file of Ceschia et al."""
    file = json.loads(path.read_text("utf-8"))
    if len(file["central_offices"]) != 1:
        raise staffopt.InputError(f"{path}: expected exactly one central office")
    usual = {service["id"]: service["default_duration"] for service in file["services"]}
    content = {table: [] for table in TABLES}
    for patient in file["patients"]:
        name = patient["id"]
        if patient.get("incompatible_caregivers"):
            raise staffopt.InputError(f"{path}: {name} has incompatible carers")
        content["patients"].append((name, *patient["time_window"], *gaps_of(patient)))
        for need in patient["required_caregivers"]:
            duration = need.get("duration", usual[need["service"]])
            content["visits"].append((name, need["service"], duration))
    for carer in file["caregivers"]:
        content["carers"].append({"name": carer["id"]})
        content["skills"] += [(carer["id"], skill) for skill in carer["abilities"]]

    places = [OFFICE, *(patient["id"] for patient in file["patients"])]
    matrix = file["distances"]
    if {len(matrix), *map(len, matrix)} != {len(places)}:
        size = f"{len(places)} by {len(places)}"
        raise staffopt.InputError(f"{path}: the distances must be {size}")
    for (i, origin), (j, destination) in permutations(enumerate(places), 2):
        content["distances"].append((origin, destination, matrix[i][j]))
    return content


def gaps_of(patient):
    """Return the least and the most time between a patient's services in a file."""
    match patient.get("synchronization"), patient["required_caregivers"]:
        case (None, [_]) | ({"type": "simultaneous"}, _):
            return 0, 0
        case {"type": "sequential", "distance": [least, most]}, _:
            return least, most
    raise staffopt.InputError(
        f"the services of {patient['id']} must be simultaneous, "
        "or sequential with a distance"
    )


def read_solution(instance, path):
    """Return the plan in a solution file of Ceschia et al."""
    plan = []
    for route in json.loads(Path(path).read_text("utf-8"))["routes"]:
        for stop in route.get("locations", []):
            start = stop["arrival_time"]  # Despite its name, this follows any waiting.
            plan.append(
                (route["caregiver_id"], stop["patient"], stop["service"], start)
            )
    return plan


def generate(rng, size):
    """Return `size` patients, of whom a third need both a nurse and a helper."""
    content = {table: [] for table in TABLES}
    content["carers"] = [{"name": name} for name in ("Ann", "Bo", "Cy")]
    content["skills"] = [
        ("Ann", "nursing"),
        ("Bo", "nursing"),
        ("Bo", "help"),
        ("Cy", "help"),
    ]
    location = {OFFICE: (25, 25)}
    for number in range(1, size + 1):
        name = f"P{number}"
        location[name] = rng.integers(50, size=2)
        opens = rng.integers(30 * size)
        gap = rng.choice([0, 20])
        content["patients"].append((name, opens, opens + 30, gap, 2 * gap))
        services = [["nursing"], ["help"], ["nursing", "help"]][rng.integers(3)]
        content["visits"] += [(name, service, 15) for service in services]
    for a, b in permutations(location, 2):
        content["distances"].append((a, b, round(math.dist(location[a], location[b]))))
    return content


problem = staffopt.Problem(
    "home-care",
    tables=TABLES,
    model=build,
    solution={"carer": "carers", "patient": "patients", "service": str, "start": float},
    decode=decode,
    check=check,
    objective=objective,
    methods={"earliest_first": earliest_first},
    read=read,
    generate=generate,
)
