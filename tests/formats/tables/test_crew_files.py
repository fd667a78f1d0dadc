"""VRPLIB's depots, vehicles and prizes, Kovacs's files, and a crew in a second file."""

from pathlib import Path

import pytest

import staffopt

DEPOTS = """NAME: two depots
TYPE: MDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 5
VEHICLES: 3
VEHICLES_MAX_DURATION: 50
NODE_COORD_SECTION
1 0 0
2 100 0
3 3 4
4 100 7
5 50 50
DEMAND_SECTION
1 0
2 0
3 1
4 2
5 1
TIME_WINDOW_SECTION
1 0 500
2 20 400
3 200 300
4 0 300
5 0 300
PRIZE_SECTION
1 0
2 0
3 0
4 900
5 8
CAPACITY_SECTION
1 5
2 2
3 5
VEHICLES_FIXED_COST_SECTION
1 10
2 30
3 10
VEHICLES_DEPOT_SECTION
1 1
2 2
3 1
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3 5
2 3 4 5
3 3 5
DEPOT_SECTION
1
2
EOF
"""
TASKS = """Capacity: 1
Customer: 3

CUST NO.\tXCOORD.\tYCOORD.\tDEMAND\tREADY TIME\tDUE DATE\t\
SERVICE TIME\tcost\td11\td12\td21\td21
1\t0\t0\t0\t0\t100\t0\t0\t0\t0\t0\t0
2\t3\t4\t9\t0\t50\t1\t100\t1\t1\t0\t0
3\t6\t8\t9\t0\t50\t1\t100\t1\t1\t1\t1
"""
CREW = """Technicians
Number of Technicians: 2
domains: 2
proficiency level: 2

ID\tdomain1\tdomain2
1\t1\t2
2\t2\t1
"""


def saved(name, text):
    Path(name).write_text(text)
    return name


def test_vehicles_become_types_and_keep_their_numbers_through_convert(cli):
    cli("convert", saved("two.vrp", DEPOTS), "-o", "two.xlsx")
    for source in ("two.vrp", "two.xlsx"):
        assert staffopt.read(source).technicians == ("vehicles 1 3", "vehicle 2")
        assert (
            cli("solve", source, "-o", "best.sol", "--json").json["objective"]
            == (10 + 10) + (30 + 14) + 8
        )
        assert (
            Path("best.sol").read_text()
            == "Route #1: 2\nRoute #2: 3\nRoute #3:\nCost 72\n"
        )
        assert staffopt.check(
            source, saved("a.sol", "Route #2: 3\nRoute #3: 2\n")
        ).feasible
        wrong = staffopt.check(source, saved("b.sol", "Route #1: 3\nRoute #2: 2\n"))
        assert {violation.rule for violation in wrong.violations} == {
            "named",
            "max_duration",
        }
    assert (
        "each k from 1 to 3"
        in cli("check", "two.vrp", saved("c.sol", "Route #4: 2\n")).err
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 3 5\nDEPOT", "DEPOT", "has 2 vehicles, and there are 3"),
        ("2 3 4 5", "2 3 5", "allows node 4 on no vehicle"),
        ("2 3 4 5", "2 3 4 9", "'9' is no client"),
        ("2 2\n3 1\nVEH", "2 3\n3 1\nVEH", "'3' is no depot"),
        (
            "VEHICLES_DEPOT_SECTION\n1 1\n2 2\n3 1\n",
            "",
            "needs a VEHICLES_DEPOT_SECTION",
        ),
        (
            "VEHICLES_FIXED",
            "VEHICLES_UNIT_DISTANCE",
            "a VEHICLES_UNIT_DISTANCE_COST of",
        ),
    ],
)
def test_a_flawed_vehicle_section_is_refused(cli, old, new, message):
    ran = cli("solve", saved("two.vrp", DEPOTS.replace(old, new)))
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_kovacs_levels_go_by_position_and_a_task_left_out_costs_by_its_levels(cli):
    found = cli(
        "solve",
        saved("tasks.txt", TASKS),
        "--technicians",
        saved("crew.txt", CREW),
        "--json",
    ).json
    assert (found["objective"], found["unserved"]) == (10 + 200 + 4**1.5, ["2"])
    assert found["solution"] == [{"route": 1, "technician": "2", "task": "1"}]
    assert "--technicians" in cli("solve", "tasks.txt").err
    assert (
        "teams"
        in cli(
            "solve", saved("teams.txt", TASKS[:-2] + "2\n"), "--technicians", "crew.txt"
        ).err
    )
    assert (
        "cut short"
        in cli("solve", "tasks.txt", "--technicians", saved("short.txt", CREW[:-6])).err
    )


def test_a_bare_table_of_tasks_takes_its_crew_from_a_second_file(cli):
    saved(
        "tasks.csv",
        "Task,Latitude,Longitude,Open,Close,Duration\nleak,0,1,09:00,12:00,30\n",
    )
    saved("crew.csv", "Name;Lat;Lon;Shift start;Shift end\nAnn;0;0,5;08:00;16:00\n")
    settings = (
        "depot.lat=0",
        "depot.lon=0",
        "depot.open=07:00",
        "depot.close=19:00",
        "speed=60",
    )
    found = cli(
        "solve",
        "tasks.csv",
        "--technicians",
        "crew.csv",
        *(f"--setting={s}" for s in settings),
        "--json",
    ).json
    assert (round(found["objective"], 3), found["routes"][0]["departure"]) == (
        111.195,
        "08:04",
    )


def test_levels_may_be_grids(cli):
    cli("convert", "example:crew", "-o", "crew")
    saved("crew/levels.csv", ",gas,power\nAnn,3,\nBo,2,2\nagency,0,1\n")
    saved(
        "crew/required_levels.csv",
        "task,gas,power\ngas leak,3,\nboiler,2,0\nfuse box,,2\n",
    )
    original, again = (
        staffopt.read(source).qualifications for source in ("example:crew", "crew")
    )
    assert (again.held.tolist(), again.needed.tolist()) == (
        original.held.tolist(),
        original.needed.tolist(),
    )


def test_every_published_solution_has_its_stated_cost(shared):
    paths = [
        *shared.glob("data/site-dependent/*.vrp"),
        *shared.glob("data/multi-depot/*.vrp"),
    ]
    assert len(paths) == 12
    for path in paths:
        verdict = staffopt.check(
            staffopt.read(path, rounding="round3"), solution := path.with_suffix(".sol")
        )
        assert (verdict.feasible, verdict.objective) == (
            True,
            int(solution.read_text().split()[-1]) / 1000,
        ), path.name


def test_a_kovacs_instance_has_its_known_optimum(shared):
    folder = shared / "data/kovacs"
    name = "C201_5x4_noTeam.txt"
    result = staffopt.solve(
        staffopt.read(
            folder / "tasks" / name, technicians=folder / f"complete/technicians_{name}"
        )
    )
    assert (result.status, round(result.objective, 2), result.unserved) == (
        "optimal",
        1157.56,
        [],
    )


def test_a_misspelt_skill_does_not_hide_behind_a_penalty(cli):
    cli("convert", "example:crew", "-o", "crew")
    assert "nobody" not in cli("solve", "crew", "--method", "brute").err
    saved(
        "crew/tasks.csv",
        Path("crew/tasks.csv")
        .read_text("utf-8-sig")
        .replace(",30,,1,40", ",30,Gas,1,40"),
    )
    assert (
        "line 7: nobody is qualified for 'meter' (Gas)"
        in cli("solve", "crew", "--method", "brute").err
    )
