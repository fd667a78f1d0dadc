"""Routing with a real crew, from the rules to the day's plan."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import settings

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.core.run import Run
from staffopt.models.routing.set_partitioning import master
from staffopt.running.solving import Budget, prepare, run_work
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.single_objective import solve_level
from tests.crews import FEATURES, crew_instance
from tests.support import broken_rules, reference_rows, rows

PLAIN = {"problem": "routing", "depot": {"x": 0, "y": 0, "open": 0, "close": 300}}
EARLY, LATE = rows(
    "name x y open close duration",
    ("early", 10, 0, 50, 60, 5),
    ("late", 20, 0, 120, 130, 5),
)


def day(tasks=(EARLY, LATE), **ann):
    return PLAIN | {
        "tasks": list(tasks),
        "technicians": [{"name": "Ann", "count": 1} | ann],
    }


def visits(*tasks):
    return [(1, "Ann", task) for task in tasks]


def scores(result):
    return result.objective, result.secondary


@pytest.mark.parametrize(
    "features", [*FEATURES, " ".join(FEATURES[:-1]), " ".join(FEATURES)]
)
def test_every_method_answers_to_brute_force(features):
    found, feasible = 0, 0
    for seed in range(settings().max_examples // 3):
        instance = crew_instance(seed, features, tasks=5)
        truth, exact, model, search = (
            run_work(
                instance,
                name,
                prepare(instance, PROBLEMS["routing"].method(name), {}),
                Budget(iterations=3000),
                False,
            )
            for name in ("brute", "exact", "milp:tight", "search")
        )
        assert (
            (exact.status, scores(exact))
            == (model.status, scores(model))
            == (truth.status, scores(truth))
        ), seed
        assert staffopt.solve(instance).status == truth.status, seed
        assert not search.violations, seed
        feasible, found = (
            feasible + (truth.solution is not None),
            found + (scores(search) == scores(truth)),
        )
    assert feasible >= 2
    assert found >= 0.7 * (seed + 1)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_checker_allows_a_day_just_where_some_departure_does(seed):
    instance = crew_instance(seed, "homes shifts max_duration penalties", tasks=4)
    travel, who, verdicts = instance.geography.travel_time, instance.types[0], set()

    def works(nodes, departure):
        now, here = departure, who.start
        for node in nodes:
            now = max(now + travel[here, node], instance.open[node])
            if now > instance.close[node]:
                return False
            now, here = now + instance.duration[node], node
        return now + travel[here, who.end] <= min(
            who.close, departure + who.max_duration
        )

    for nodes in [*permutations(range(1, 5), 2), *permutations(range(1, 5), 3)]:
        broken = broken_rules(instance, instance.solution_of([(0, nodes)]))
        verdicts.add(
            is_allowed := broken.isdisjoint({"window", "back_in_time", "max_duration"})
        )
        assert is_allowed == any(
            works(nodes, departure) for departure in np.arange(who.open, who.close)
        ), nodes
    assert verdicts == {True, False}


def test_the_printed_master_problem_has_the_optimum_over_all_routes():
    instance = crew_instance(1, "homes penalties", tasks=4)
    paths = [nodes for size in range(1, 5) for nodes in permutations(range(1, 5), size)]
    routes = [(kind, nodes) for kind in range(3) for nodes in paths]
    valid = [
        route
        for route in routes
        if broken_rules(instance, instance.solution_of([route])) <= {"served_once"}
    ]
    assert (
        solve_level(compile_model(master(instance, valid)), Run()).bound
        == staffopt.solve(instance, "brute").objective
    )


@pytest.mark.parametrize("method", ["exact", "milp:tight", "search"])
def test_the_optima_from_another_solver(shared, method):
    for case in reference_rows(shared / "cases/crews/optima.csv"):
        result = staffopt.solve(
            shared / f"cases/crews/{case['case']}.json", method, iterations=20_000
        )
        assert result.objective == pytest.approx(float(case["optimum"]), abs=1e-6), case
        assert result.status == ("feasible" if method == "search" else "optimal")


@pytest.mark.parametrize(
    ("name", "method", "routes", "cost"),
    [
        ("R101", "exact", 19, 1650.80),
        ("R102", "exact", 17, 1486.12),
        ("C101", "exact", 10, 828.94),
        ("R201", "search", 4, None),
    ],
)
def test_the_published_fewest_routes(shared, name, method, routes, cost):
    instance = staffopt.read(
        shared / f"data/solomon/{name}.txt", settings={"objective": "routes"}
    )
    result = staffopt.solve(instance, method, iterations=20_000)
    assert result.objective == routes
    assert cost is None or (result.status, round(result.secondary, 2)) == (
        "optimal",
        cost,
    )


def test_search_reaches_the_best_known_cost_with_the_fewest_routes(shared):
    instance = staffopt.read(
        shared / "data/solomon/R105.txt", settings={"objective": "routes"}
    )
    result = staffopt.solve(instance, "search", iterations=600_000)
    routes = [point.objective for point in result.trace]
    assert routes == sorted(routes, reverse=True)
    assert (
        result.objective,
        round(result.secondary, 2),
        result.details["iterations"],
    ) == (14, 1377.11, 600_000)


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
    staffopt.write(
        staffopt.generate("routing", tasks=4, skills=0, penalties=True), "like.json"
    )
    assert cli(
        "hunt",
        "routing",
        "--like",
        "like.json",
        "-m",
        "mine.py:forgets",
        "-o",
        "found.json",
        "--json",
    ).json["found"]
    found = staffopt.read("found.json")
    assert (list(found.extensions), found.skills) == (["penalties"], ())
    assert (
        "needs an instance of teams"
        in cli("hunt", "teams", "--like", "like.json", "-m", "aco", "-o", "x.json").err
    )


def test_leaving_late_is_free_and_waiting_counts():
    assert broken_rules(day(max_duration=94), visits("early", "late")) == {
        "max_duration"
    }
    verdict = staffopt.check(day(max_duration=95), visits("early", "late"))
    assert [
        (row["arrival"], row["start"], row["end"], row["distance"])
        for row in verdict.timetable
    ] == [
        (60, 60, 65, 10),
        (75, 120, 125, 10),
    ]
    assert (
        verdict.feasible,
        verdict.routes[0]["departure"],
        verdict.routes[0]["return"],
    ) == (True, 50, 145)


def test_a_home_a_penalty_and_an_idle_technician_cost_what_they_should():
    instance = day([EARLY, LATE | {"penalty": 7}], x=13, y=4, end="depot", salary=100)
    instance["technicians"].append(
        {"name": "idle", "salary": 50, "x": 99, "y": 99, "end": "depot"}
    )
    verdict = staffopt.check(instance, visits("early"))
    assert (verdict.feasible, verdict.objective, verdict.unserved) == (
        True,
        5 + 10 + 100 + 7,
        ["late"],
    )
    assert scores(
        staffopt.check(instance | {"objective": "routes"}, visits("early"))
    ) == (1, 122)


def test_everything_may_be_left_out(cli):
    staffopt.write(staffopt.read(day([EARLY | {"penalty": 3}])), "day.json")
    for name in ("plan.csv", "plan.xlsx", "plan.sol", "plan.json"):
        assert (
            "left out: early"
            in cli("solve", "day.json", "-o", name, "--plot", "plan.png").out
        )
        assert cli("check", "day.json", name, "--json").json["objective"] == 3


def test_degrees_are_kilometres_on_a_sphere_and_the_speed_gives_minutes():
    """A quarter of a meridian, and a degree of the equator, at a radius of 6371.0088 km."""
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
    assert (instance.distance[0].tolist(), instance.travel_time[0, 2]) == (
        [0, 10007.557, 111.195],
        222.39,
    )
    assert (
        staffopt.read(instance.to_dict()).distance.tolist()
        == instance.distance.tolist()
    )
    with pytest.raises(staffopt.InputError, match="speed: degrees need it"):
        staffopt.read(globe)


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
            "task late takes 45 with the way there and back, and the longest day of Ann is 40",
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
            day(
                [
                    EARLY | {"name": name, "close": 200, "duration": 70}
                    for name in "abc"
                ],
                max_duration=200,
            ),
            "take 210 minutes of work, and the crew has 200; a task with a penalty",
        ),
        (day(max_duration=55), "no two of the tasks early and late fit on one route"),
        (
            day(
                [
                    EARLY | {"name": name, "close": 200, "duration": 20}
                    for name in "abc"
                ],
                max_duration=75,
            ),
            "longest_day",
        ),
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
    assert (ran.code, f"{heading!r} asks for" in ran.err) == (2, True)


def test_the_template_shows_every_column_and_convert_keeps_its_clock_times(cli):
    crew = staffopt.read("example:crew")
    for table in crew.schema.tables[
        :-1
    ]:  # all but travel, which would replace the coordinates
        columns = {field.name for field in table.columns} - {
            "finish_by"
        }  # its tasks have a latest start instead
        assert {key for row in crew[table.name] for key in row} == columns
    for source, target in (
        ("example:crew", "crew.xlsx"),
        ("crew.xlsx", "crew"),
        ("crew", "crew.json"),
    ):
        cli("convert", source, "--first", 9, "-o", target)
    saved = json.loads(Path("crew.json").read_text())
    assert (
        saved["depot"]["open"],
        saved["tasks"][1]["close"],
        saved["tasks"][1]["duration"],
    ) == ("07:00", "08:30", 60)
    assert staffopt.read("crew.json")["tasks"] == crew["tasks"]
    assert crew["tasks"][1]["close"] == 510


def test_the_days_plan_is_in_the_terminal_the_json_and_the_workbook(cli):
    assert "left out: survey" in cli("solve", "example:crew", "-o", "plan.xlsx").out
    checked = cli("check", "example:crew", "plan.xlsx", "--json").json
    leak = next(row for row in checked["timetable"] if row["task"] == "gas leak")
    assert (leak["technician"], leak["start"], leak["end"], checked["unserved"]) == (
        "Ann",
        "08:00",
        "09:00",
        ["survey"],
    )
    book = openpyxl.load_workbook("plan.xlsx")
    assert tuple(leak.values()) in book["timetable"].values
    assert list(book["unserved"].values) == [("task",), ("survey",)]
