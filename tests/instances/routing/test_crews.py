"""Routing with a real crew, from the rules to the day's plan."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import staffopt
from tests.crews import FEATURES, crew_instance
from tests.support import broken_rules, rows

PLAIN = {"problem": "routing", "depot": {"x": 0, "y": 0, "open": 0, "close": 300}}
EARLY, LATE = rows(
    "name x y open close duration",
    ("early", 10, 0, 50, 60, 5),
    ("late", 20, 0, 120, 130, 5),
)


def day(tasks=(EARLY, LATE), **ann):
    """Return an instance whose only technician, Ann, has the given columns."""
    return PLAIN | {
        "tasks": list(tasks),
        "technicians": [{"name": "Ann", "count": 1} | ann],
    }


def visits(*tasks):
    return [(1, "Ann", task) for task in tasks]


def is_on_time(instance, nodes, departure):
    """Drive the first technician's route from a given departure, stop by stop."""
    travel_time = instance.geography.travel_time
    technician = instance.types[0]
    time = departure
    site = technician.start
    for node in nodes:
        time = max(time + travel_time[site, node], instance.open[node])
        if time > instance.close[node]:
            return False
        time += instance.duration[node]
        site = node
    latest_return = min(technician.close, departure + technician.max_duration)
    return time + travel_time[site, technician.end] <= latest_return


@pytest.mark.parametrize("seed", [1, 2])
def test_the_checker_allows_a_route_exactly_if_some_departure_is_on_time(seed):
    instance = crew_instance(seed, "homes shifts max_duration penalties", tasks=4)
    departures = np.arange(instance.types[0].open, instance.types[0].close)
    verdicts = set()
    for nodes in [*permutations(range(1, 5), 2), *permutations(range(1, 5), 3)]:
        broken = broken_rules(instance, instance.solution_of([(0, nodes)]))
        is_allowed = broken.isdisjoint({"window", "back_in_time", "max_duration"})
        is_possible = any(is_on_time(instance, nodes, time) for time in departures)
        assert is_allowed == is_possible, nodes
        verdicts.add(is_allowed)
    assert verdicts == {True, False}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_generator_draws_a_feature_and_the_papers_methods_refuse_it_by_name(
    feature,
):
    instance = staffopt.generate("routing", 1, tasks=8, **{feature: True})
    assert list(instance.extensions) == [feature]
    assert staffopt.solve(instance, "search", iterations=500).status == "feasible"
    for method in ("milp:paper", "pulp:paper", "insertion", "ls", "ls-sa", "hsats"):
        with pytest.raises(staffopt.InputError) as refusal:
            staffopt.solve(instance, method)
        assert instance.extensions[feature] in str(refusal.value)


def test_hunt_draws_what_an_instance_uses(cli):
    Path("mine.py").write_text(
        "import staffopt\n"
        "def forgets(instance):\n"
        "    content = instance.to_dict()\n"
        "    for row in content['tasks']: row.pop('penalty', None)\n"
        "    return staffopt.solve(content, 'brute').solution\n"
    )
    model = staffopt.generate("routing", tasks=4, skills=0, penalties=True)
    staffopt.write(model, "like.json")
    options = ["--like", "like.json", "-o", "found.json"]
    ran = cli("hunt", "routing", *options, "-m", "mine.py:forgets", "--json")
    assert ran.json["found"]
    found = staffopt.read("found.json")
    assert (list(found.extensions), found.skills) == (["penalties"], ())

    ran = cli("hunt", "teams", "--like", "like.json", "-m", "aco", "-o", "x.json")
    assert "needs an instance of teams" in ran.err


def test_leaving_late_is_free_and_waiting_counts():
    plan = visits("early", "late")
    assert broken_rules(day(max_duration=94), plan) == {"max_duration"}
    verdict = staffopt.check(day(max_duration=95), plan)
    assert verdict.feasible
    stops = [
        (row["arrival"], row["start"], row["end"], row["distance"])
        for row in verdict.timetable
    ]
    assert stops == [(60, 60, 65, 10), (75, 120, 125, 10)]
    route = verdict.routes[0]
    assert (route["departure"], route["return"]) == (50, 145)


def test_a_home_a_penalty_and_an_idle_technician_cost_what_they_should():
    instance = day([EARLY, LATE | {"penalty": 7}], x=13, y=4, end="depot", salary=100)
    instance["technicians"].append(
        {"name": "idle", "salary": 50, "x": 99, "y": 99, "end": "depot"}
    )
    verdict = staffopt.check(instance, visits("early"))
    assert verdict.feasible
    assert verdict.objective == 5 + 10 + 100 + 7
    assert verdict.unserved == ["late"]
    by_routes = staffopt.check(instance | {"objective": "routes"}, visits("early"))
    assert (by_routes.objective, by_routes.secondary) == (1, 122)


def test_everything_may_be_left_out(cli):
    staffopt.write(staffopt.read(day([EARLY | {"penalty": 3}])), "day.json")
    for name in ("plan.csv", "plan.xlsx", "plan.sol", "plan.json"):
        ran = cli("solve", "day.json", "-o", name, "--plot", "plan.png")
        assert "left out: early" in ran.out
        assert cli("check", "day.json", name, "--json").json["objective"] == 3


def test_degrees_are_kilometres_on_a_sphere_and_the_speed_gives_minutes():
    """The distances are a quarter of a meridian, and a degree of the equator.

    They are worked out for a radius of 6371.0088 km.
    """
    tasks = rows(
        "name lon lat open close duration",
        ("pole", 77, 90, 0, 1e6, 0),
        ("east", 1, 0, 0, 1e6, 0),
    )
    globe = {
        "problem": "routing",
        "depot": {"lat": 0, "lon": 0, "open": 0, "close": 1e6},
        "tasks": tasks,
    }
    instance = staffopt.read(globe | {"speed": 30, "rounding": "round3"})
    assert instance.distance[0].tolist() == [0, 10007.557, 111.195]
    assert instance.travel_time[0, 2] == 222.39
    reread = staffopt.read(instance.to_dict())
    assert reread.distance.tolist() == instance.distance.tolist()
    with pytest.raises(staffopt.InputError, match="speed: degrees need it"):
        staffopt.read(globe)


def three_tasks(duration):
    return [
        EARLY | {"name": name, "close": 200, "duration": duration} for name in "abc"
    ]


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (day(open=55), "task early closes at 60, and nobody can be there before 65"),
        (
            day(close=140),
            "task late leaves no time to be back by 140, when the last shift",
        ),
        (
            day(max_duration=40),
            "task late takes 45 with the way there and back, "
            "and the longest day of Ann is 40",
        ),
        (day([EARLY | {"demand": 3}], capacity=2), "demand of 3, the capacity is 2"),
        (
            day(skills=["gas"]) | {"required_levels": [("late", "gas", 2)]},
            "needs gas at level 2, which no technician",
        ),
        (
            day([EARLY | {"technicians": ["Bo"]}])
            | {"technicians": rows("name count", ("Ann", 1), ("Bo", 0))},
            "task early is for Bo",
        ),
        (
            day(three_tasks(duration=70), max_duration=200),
            "take 210 minutes of work, and the crew has 200; a task with a penalty",
        ),
        (day(max_duration=55), "no two of the tasks early and late fit on one route"),
        (day(three_tasks(duration=20), max_duration=75), "longest_day"),
    ],
)
def test_infeasibility_is_explained(instance, reason):
    result = staffopt.solve(instance)
    assert result.status == "infeasible"
    assert reason in result.reason


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (day(start="yard"), "unknown place 'yard'"),
        (day(start="07:00"), "a shift's times are open and close"),
        (day(start="depot", x=1, y=1), "not both"),
        (day(x=1), "technicians, row 1: x and y are needed"),
        (day(open=200, close=100), "closes at 100, before it opens at 200"),
        (
            day([EARLY | {"technicians": 2}]),
            "several people on a job are not supported",
        ),
        (day([EARLY | {"open2": 90}]), "several windows for a task"),
        (day(break_start=90), "asks for a break"),
        (day() | {"speed": 50}, "it is for coordinates in degrees"),
        (
            day([EARLY | {"y": 91}]) | {"coordinates": "degrees", "speed": 50},
            "91 is no latitude",
        ),
        (
            PLAIN | {"tasks": [EARLY], "required_levels": [("early", "gas", 2)]},
            "need a technicians table",
        ),
    ],
)
def test_bad_input_is_named(instance, message):
    with pytest.raises(staffopt.InputError, match=message):
        staffopt.read(instance)


@pytest.mark.parametrize(
    ("table", "heading"),
    [
        ("tasks", "Open 2"),
        ("tasks", "People needed"),
        ("tasks", "Team size"),
        ("technicians", "Lunch break (min)"),
    ],
)
def test_a_column_that_asks_for_an_unsupported_rule_is_refused(cli, table, heading):
    cli("convert", "example:crew", "-o", "crew")
    first, *rest = Path(f"crew/{table}.csv").read_text("utf-8-sig").splitlines()
    Path(f"crew/{table}.csv").write_text(
        "\n".join([f"{first},{heading}", *(f"{line},2" for line in rest)])
    )
    ran = cli("solve", "crew")
    assert ran.code == 2
    assert f"{heading!r} asks for" in ran.err


def test_the_template_shows_every_column_and_convert_keeps_its_clock_times(cli):
    crew = staffopt.read("example:crew")
    for table in crew.schema.tables:
        if table.name == "travel":  # it would replace the coordinates
            continue
        # The template's tasks have a latest start in place of a latest finish.
        columns = {field.name for field in table.columns} - {"finish_by"}
        assert {key for row in crew[table.name] for key in row} == columns
    for source, target in (
        ("example:crew", "crew.xlsx"),
        ("crew.xlsx", "crew"),
        ("crew", "crew.json"),
    ):
        cli("convert", source, "--first", 9, "-o", target)
    saved = json.loads(Path("crew.json").read_text())
    assert saved["depot"]["open"] == "07:00"
    assert saved["tasks"][1]["close"] == "08:30"
    assert saved["tasks"][1]["duration"] == 60
    assert staffopt.read("crew.json")["tasks"] == crew["tasks"]
    assert crew["tasks"][1]["close"] == 510


def test_the_days_plan_is_in_the_terminal_the_json_and_the_workbook(cli):
    assert "left out: survey" in cli("solve", "example:crew", "-o", "plan.xlsx").out
    checked = cli("check", "example:crew", "plan.xlsx", "--json").json
    leak = next(row for row in checked["timetable"] if row["task"] == "gas leak")
    assert (leak["technician"], leak["start"], leak["end"]) == ("Ann", "08:00", "09:00")
    assert checked["unserved"] == ["survey"]
    book = openpyxl.load_workbook("plan.xlsx")
    assert tuple(leak.values()) in book["timetable"].values
    assert list(book["unserved"].values) == [("task",), ("survey",)]
