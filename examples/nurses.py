"""Nurse rostering, with a file format, a checker and a picture of its own.

Each nurse works at most one shift a day. Contracts, days off and the shifts that may
not follow each other are hard rules. The cost is the weight of the requests that are
not granted, and of each nurse too few or too many on a shift. Day 0 is a Monday.

The problem and its files are from T. Curtois and R. Qu (2014), "Computational results
on new staff scheduling benchmark instances".

    staffopt solve Instance1.txt --problem nurses.py --plot roster.png
    staffopt gap Instance1.txt --problem nurses.py --method one_by_one
"""

from collections import Counter, defaultdict
from itertools import groupby, pairwise, product

import pyomo.environ as pyo

import staffopt

SATURDAY = 5

CONTRACT = (
    "max_minutes",
    "min_minutes",
    "max_run",  # A run is a stretch of consecutive working days.
    "min_run",
    "min_rest",  # This many days off lie between two runs.
    "max_weekends",
)
REQUEST = {"nurse": "nurses", "day": int, "shift": "shifts", "weight": int}
TABLES = {
    "shifts": {"name": str, "minutes": int},
    "forbidden": {"shift": "shifts", "next_shift": "shifts"},
    "nurses": {"name": str} | dict.fromkeys(CONTRACT, int),
    "limits": {"nurse": "nurses", "shift": "shifts", "most": int},
    "days_off": {"nurse": "nurses", "day": int},
    "on_requests": REQUEST,
    "off_requests": REQUEST,
    "cover": {
        "day": int,
        "shift": "shifts",
        "needed": int,
        "under_weight": int,
        "over_weight": int,
    },
}


# The model


def build(instance):
    """Choose each nurse's runs of working days, and a shift for each such day."""
    nurses = [row["name"] for row in instance["nurses"]]
    shifts = [row["name"] for row in instance["shifts"]]
    m = pyo.ConcreteModel()
    m.days = pyo.Set(initialize=range(instance["days"]))
    m.nurses = pyo.Set(initialize=nurses)
    m.shifts = pyo.Set(initialize=shifts)
    m.x = pyo.Var(m.nurses, m.days, m.shifts, domain=pyo.Binary)
    add_runs(instance, m)
    add_shift_rules(instance, m)
    add_cost(instance, m)
    return m


def add_runs(instance, m):
    """Add the rules on runs, rests, weekends and days off.

    A variable for each possible run gives a much tighter relaxation than rules on
    the single days do, and HiGHS then needs little branching.
    """
    nurses = {row["name"]: row for row in instance["nurses"]}
    runs = {name: list(possible_runs(instance, row)) for name, row in nurses.items()}
    m.run = pyo.Var([(n, *run) for n in nurses for run in runs[n]], domain=pyo.Binary)

    def runs_on(n, day, days_after=0):
        return [m.run[n, a, b] for a, b in runs[n] if a <= day <= b + days_after]

    @m.Constraint(m.nurses, m.days)
    def one_shift(m, n, day):
        return sum(m.x[n, day, :]) == sum(runs_on(n, day))

    @m.Constraint(m.nurses, m.days)
    def rest(m, n, day):
        # Two runs may not overlap, even when each is lengthened by its rest.
        lengthened = runs_on(n, day, days_after=max(nurses[n]["min_rest"], 1))
        return sum(lengthened) <= 1 if lengthened else pyo.Constraint.Skip

    @m.Constraint([n for n in nurses if runs[n]])
    def weekends(m, n):
        # Two runs never touch the same weekend, so none is counted twice.
        worked = sum(weekends_in(range(a, b + 1)) * m.run[n, a, b] for a, b in runs[n])
        return worked <= nurses[n]["max_weekends"]


def possible_runs(instance, nurse):
    """Yield the first and the last day of each run that a nurse may work."""
    days = instance["days"]
    off = {row["day"] for row in instance["days_off"] if row["nurse"] == nurse["name"]}
    for first, length in product(range(days), range(1, nurse["max_run"] + 1)):
        last = first + length - 1
        if last >= days or off.intersection(range(first, last + 1)):
            continue
        # A run at either end of the horizon may go on beyond it.
        if length >= nurse["min_run"] or first == 0 or last == days - 1:
            yield first, last


def weekends_in(days):
    """Return the number of weekends that have at least one of these days."""
    return len({day // 7 for day in days if day % 7 >= SATURDAY})


def add_shift_rules(instance, m):
    """Add the rules on working time, on the number of shifts, and on their order."""
    nurses = {row["name"]: row for row in instance["nurses"]}
    minutes = {row["name"]: row["minutes"] for row in instance["shifts"]}
    most = {(row["nurse"], row["shift"]): row["most"] for row in instance["limits"]}
    not_after = defaultdict(set)
    for row in instance["forbidden"]:
        not_after[row["shift"]].add(row["next_shift"])

    @m.Constraint(m.nurses)
    def working_time(m, n):
        worked = sum(minutes[s] * m.x[n, day, s] for day in m.days for s in m.shifts)
        return nurses[n]["min_minutes"], worked, nurses[n]["max_minutes"]

    @m.Constraint(list(most))
    def limit(m, n, shift):
        return sum(m.x[n, :, shift]) <= most[n, shift]

    @m.Constraint(m.nurses, range(1, instance["days"]), list(not_after))
    def succession(m, n, day, shift):
        forbidden = sum(m.x[n, day, s] for s in m.shifts if s in not_after[shift])
        return m.x[n, day - 1, shift] + forbidden <= 1


def add_cost(instance, m):
    """Add the shortage and the surplus of each row of the cover, and the objective."""
    cover = dict(enumerate(instance["cover"], start=1))
    most = max([len(m.nurses), *(row["needed"] for row in cover.values())])
    m.under = pyo.Var(list(cover), domain=pyo.Integers, bounds=(0, most))
    m.over = pyo.Var(list(cover), domain=pyo.Integers, bounds=(0, most))

    @m.Constraint(list(cover))
    def staffing(m, k):
        present = sum(m.x[:, cover[k]["day"], cover[k]["shift"]])
        return present + m.under[k] - m.over[k] == cover[k]["needed"]

    cost = 0
    for k, row in cover.items():
        cost += row["under_weight"] * m.under[k] + row["over_weight"] * m.over[k]
    for row in instance["on_requests"]:
        cost += row["weight"] * (1 - m.x[row["nurse"], row["day"], row["shift"]])
    for row in instance["off_requests"]:
        cost += row["weight"] * m.x[row["nurse"], row["day"], row["shift"]]
    m.cost = pyo.Objective(expr=cost)


def decode(instance, m):
    """Return the roster in a solved model, as rows of nurse, day and shift."""
    return [index for index in m.x if m.x[index].value > 0.5]


# The checker. It shares only the data with the model, so each is a test of the other.


def check(instance, roster):
    """Yield a message for each hard rule that a roster breaks."""
    lines = {row["name"]: [None] * instance["days"] for row in instance["nurses"]}
    for row in roster:
        line = lines[row["nurse"]]
        if not 0 <= row["day"] < len(line):
            yield f"{row['nurse']} works on day {row['day']}, outside the horizon"
        elif line[row["day"]] is not None:
            yield f"{row['nurse']} has two shifts on day {row['day']}"
        else:
            line[row["day"]] = row["shift"]
    for nurse in instance["nurses"]:
        for fault in faults(instance, nurse, lines[nurse["name"]]):
            yield f"{nurse['name']} {fault}"


def faults(instance, nurse, line):
    """Yield what is wrong with a nurse's line, which has a shift or None a day."""
    yield from faults_of_days(instance, nurse, line)
    yield from faults_of_shifts(instance, nurse, line)


def faults_of_runs(nurse, line):
    """Yield the broken rules on consecutive working days and days of rest."""
    first = 0
    for works, days in groupby(line, key=bool):
        length = len(list(days))
        is_inside = first > 0 and first + length < len(line)
        if works and length > nurse["max_run"]:
            yield f"works too many days in a row from day {first}"
        if works and is_inside and length < nurse["min_run"]:
            yield f"works too few days in a row from day {first}"
        if not works and is_inside and length < nurse["min_rest"]:
            yield f"rests too few days from day {first}"
        first += length


def faults_of_days(instance, nurse, line):
    """Yield the broken rules on runs, rests, weekends and days off."""
    yield from faults_of_runs(nurse, line)
    worked = {day for day, shift in enumerate(line) if shift}
    saturdays = range(SATURDAY, len(line), 7)
    weekends = [day for day in saturdays if day in worked or day + 1 in worked]
    if len(weekends) > nurse["max_weekends"]:
        yield f"works too many weekends: {len(weekends)}"
    for row in instance["days_off"]:
        if row["nurse"] == nurse["name"] and row["day"] in worked:
            yield f"works on day {row['day']}, which is a day off"


def faults_of_shifts(instance, nurse, line):
    """Yield the broken rules on working time, and the number and order of shifts."""
    worked = Counter(line)
    minutes = sum(row["minutes"] * worked[row["name"]] for row in instance["shifts"])
    if not nurse["min_minutes"] <= minutes <= nurse["max_minutes"]:
        allowed = f"{nurse['min_minutes']} to {nurse['max_minutes']}"
        yield f"works {minutes} minutes, and must work {allowed}"
    for row in instance["limits"]:
        if row["nurse"] == nurse["name"] and worked[row["shift"]] > row["most"]:
            yield f"works shift {row['shift']} more than {row['most']} times"
    forbidden = {(row["shift"], row["next_shift"]) for row in instance["forbidden"]}
    for day, (before, shift) in enumerate(pairwise(line), start=1):
        if (before, shift) in forbidden:
            yield f"works {shift} on day {day}, which may not follow {before}"


def objective(instance, roster):
    """Return the weight of the requests not granted, and of the cover missed."""
    worked = {(row["nurse"], row["day"], row["shift"]) for row in roster}
    present = Counter((day, shift) for _, day, shift in worked)
    cost = 0
    for row in instance["on_requests"]:
        if (row["nurse"], row["day"], row["shift"]) not in worked:
            cost += row["weight"]
    for row in instance["off_requests"]:
        if (row["nurse"], row["day"], row["shift"]) in worked:
            cost += row["weight"]
    for row in instance["cover"]:
        surplus = present[row["day"], row["shift"]] - row["needed"]
        cost += row["over_weight"] * max(surplus, 0)
        cost += row["under_weight"] * max(-surplus, 0)
    return cost


# A heuristic


def one_by_one(instance, rng, tries=500):
    """Give each nurse in turn the cheapest valid line among some random lines."""
    tables = instance.to_dict()  # A dict is quicker to read many times.
    roster = []
    for nurse in tables["nurses"]:
        candidates = []
        for _ in range(tries):
            line = random_line(tables, nurse, rng)
            if not any(faults(tables, nurse, line)):
                candidates.append(roster + rows_of(nurse, line))
        if not candidates:
            return None
        roster = min(candidates, key=lambda rows: objective(tables, rows))
    return roster


def random_line(instance, nurse, rng):
    """Return runs and rests of random lengths, with one shift throughout a run."""
    days = instance["days"]
    line = []
    while len(line) < 2 * days:
        shift = instance["shifts"][rng.integers(len(instance["shifts"]))]
        line += [shift["name"]] * rng.integers(nurse["min_run"], nurse["max_run"] + 1)
        line += [None] * (max(nurse["min_rest"], 1) + rng.geometric(0.4) - 1)
    first = rng.integers(days)
    return line[first : first + days]


def rows_of(nurse, line):
    """Return a nurse's line as rows of a roster."""
    return [
        {"nurse": nurse["name"], "day": day, "shift": shift}
        for day, shift in enumerate(line)
        if shift
    ]


# Instances and pictures


def read(path):
    """Return the tables and settings in a file of Curtois and Qu."""
    content = {table: [] for table in TABLES}
    section = "the start of the file"
    for number, text in enumerate(path.read_text("utf-8-sig").splitlines(), start=1):
        line = text.strip()
        if line.startswith("SECTION_"):
            section = line
        elif line and not line.startswith("#"):
            try:
                read_line(content, section, [cell.strip() for cell in line.split(",")])
            except ValueError as error:
                raise staffopt.InputError(f"{path}, line {number}: {error}") from None
    if not content["cover"]:
        raise staffopt.InputError(f"{path}: it has no lines under SECTION_COVER")
    return content


def read_line(content, section, cells):
    """Add the cells of one line to the tables, or raise a ValueError."""
    match section, cells:
        case "SECTION_HORIZON", [days] if "days" not in content:
            content["days"] = count(days)
        case "SECTION_SHIFTS", [name, minutes, forbidden]:
            content["shifts"].append((name, count(minutes)))
            for next_shift in filter(None, forbidden.split("|")):
                content["forbidden"].append((name, next_shift))
        case "SECTION_STAFF", [name, limits, *terms] if len(terms) == len(CONTRACT):
            content["nurses"].append((name, *map(count, terms)))
            for limit in filter(None, limits.split("|")):
                shift, _, most = limit.partition("=")
                content["limits"].append((name, shift, count(most)))
        case "SECTION_DAYS_OFF", [nurse, *days]:
            for day in days:
                content["days_off"].append((nurse, day_in(content, day)))
        case "SECTION_SHIFT_ON_REQUESTS", [nurse, day, shift, weight]:
            request = (nurse, day_in(content, day), shift, count(weight))
            content["on_requests"].append(request)
        case "SECTION_SHIFT_OFF_REQUESTS", [nurse, day, shift, weight]:
            request = (nurse, day_in(content, day), shift, count(weight))
            content["off_requests"].append(request)
        case "SECTION_COVER", [day, shift, needed, under, over]:
            numbers = map(count, (needed, under, over))
            content["cover"].append((day_in(content, day), shift, *numbers))
        case _:
            raise ValueError(f"{','.join(cells)!r} does not fit under {section}")


def count(text):
    """Return the whole number in a cell, which may not be negative."""
    if not text.removeprefix("-").isdecimal() or int(text) < 0:
        raise ValueError(f"expected a whole number of at least 0, found {text!r}")
    return int(text)


def day_in(content, text):
    """Return the day in a cell, which must lie within the horizon."""
    days = content.get("days", 0)
    if count(text) >= days:
        raise ValueError(f"day {text} is outside the horizon of {days} days")
    return count(text)


def generate(rng, size):
    """Return a week for `size` nurses, with an early shift and a late shift."""
    shifts = ["E", "L"]
    content = {table: [] for table in TABLES}
    content["days"] = 7
    content["shifts"] = [(shift, 480) for shift in shifts]
    content["forbidden"] = [("L", "E")]
    for number in range(1, size + 1):
        name = f"N{number}"
        content["nurses"].append((name, 5 * 480, 3 * 480, 4, 2, 2, rng.integers(2)))
        content["limits"].append((name, "L", rng.integers(5)))
        content["days_off"].append((name, rng.choice([0, 4, 5, 6])))
        for table in ("on_requests", "off_requests"):
            request = (name, rng.integers(7), rng.choice(shifts), rng.integers(1, 4))
            content[table].append(request)
    for day, shift in product(range(7), shifts):
        content["cover"].append((day, shift, rng.binomial(size, 0.3), 100, 1))
    return content


def draw(instance, roster, axes):
    """Draw a row for each nurse and a column for each day, with weekends in grey."""
    nurses = [row["name"] for row in instance["nurses"]]
    colours = {row["name"]: f"C{k}" for k, row in enumerate(instance["shifts"])}
    days = range(instance["days"])
    for saturday in days[SATURDAY::7]:
        axes.axvspan(saturday - 0.5, saturday + 1.5, color="0.9", zorder=0)
    for row in roster:
        day = row["day"]
        y = nurses.index(row["nurse"])
        axes.barh(y, 0.9, left=day - 0.45, color=colours[row["shift"]])
        axes.text(day, y, row["shift"], ha="center", va="center", color="white")
    axes.set_xticks(days)
    axes.set_yticks(range(len(nurses)), nurses)
    axes.set(xlabel="day", xlim=(-0.5, len(days) - 0.5), ylim=(len(nurses) - 0.5, -0.5))


problem = staffopt.Problem(
    "nurses",
    tables=TABLES,
    settings={"days": int},
    model=build,
    solution={"nurse": "nurses", "day": int, "shift": "shifts"},
    decode=decode,
    check=check,
    objective=objective,
    methods={"one_by_one": one_by_one},
    read=read,
    generate=generate,
    draw=draw,
)
