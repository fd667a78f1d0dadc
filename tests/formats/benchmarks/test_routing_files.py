"""Solomon, VRPLIB and .sol files."""

import pytest

import staffopt
from tests.support import CALLS, rows

SOLOMON = """TOY

VEHICLE
NUMBER     CAPACITY
  2         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      10         10          0          0        200          0
    1      13.5       14         20         10         50          5
    2      16         18         20         30         90          5
"""
VRPLIB = """NAME : TOY
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 30
SERVICE_TIME : 5
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 10 10
2 13.5 14
3 16 18
DEMAND_SECTION
1 0
2 20
3 20
TIME_WINDOW_SECTION
1 0 200
2 10 50
3 30 90
DEPOT_SECTION
1
-1
EOF
"""
TOY = {
    "format": 1,
    "problem": "routing",
    "name": "TOY",
    "depot": {"x": 10, "y": 10, "open": 0, "close": 200},
    "rounding": "exact",
    "capacity": 30,
    "tasks": rows(
        "name x y open close duration demand",
        ("1", 13.5, 14, 10, 50, 5, 20),
        ("2", 16, 18, 30, 90, 5, 20),
    ),
    "technicians": [{"name": "any", "salary": 0, "count": 2}],
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "toy.txt").write_text(text)
        return staffopt.read(tmp_path / "toy.txt", **options)

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        SOLOMON,
        VRPLIB,
        SOLOMON.replace("    2  ", "    3  ")
        .replace("    1  ", "    2  ")
        .replace("\n    0  ", "\n    1  "),
        SOLOMON.replace("13.5", "13,5"),
        SOLOMON.replace(
            "NUMBER     CAPACITY\n  2         30", "VEHICLE NUMBER 2\nCAPACITY: 30"
        ),
    ],
)
def test_every_shape_of_the_file_gives_the_same_instance(read, text):
    assert read(text).to_dict() == TOY


def test_columns_are_matched_by_name_and_a_missing_capacity_is_announced(read, caplog):
    text = (
        "ID;Service Time;Y;X;Demand;Due Date;Ready Time\n"
        "0;0;10;10;0;200;0\n"
        "1;5;14;13,5;20;50;10\n"
        "2;5;18;16;20;90;30\n"
    )
    assert read(text)["tasks"] == TOY["tasks"]
    assert "carries no capacity" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOLOMON[:-12], "line 12: 6 values.*cut short"),
        (
            SOLOMON.replace("90", "9O"),
            "line 12, close: expected a finite number, found '9O'",
        ),
        (
            SOLOMON.replace("  30\n", "  3O\n"),
            "line 5: expected the number and capacity",
        ),
        (SOLOMON.replace("    2  ", "    7  "), "line 12: expected customer 2"),
        (
            SOLOMON.replace(
                "    0      10         10          0          0        "
                "200          0\n",
                "",
            ),
            "the depot",
        ),
        (VRPLIB.replace("3 30 90\n", ""), "has 2 nodes, but DIMENSION is 3"),
        (VRPLIB.replace("2 20", "2 2x"), "line 14, demand"),
        (VRPLIB[: VRPLIB.index("TIME_W")], "TIME_WINDOW_SECTION is missing"),
        (VRPLIB.replace("VEHICLES", "DISTANCE"), "line 4: unknown key 'DISTANCE'"),
        (VRPLIB.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(staffopt.InputError, match=message):
        read(text)


def test_skills_drop_the_capacity_and_the_fleet(read):
    assert (
        len({row["route"] for row in staffopt.solve(read(SOLOMON), "brute").solution})
        == 2
    )
    plain = read(SOLOMON, skills=0)
    assert (plain.technicians, plain.salary.tolist()) == (("any",), [0])
    assert len({row["route"] for row in staffopt.solve(plain, "brute").solution}) == 1
    assert len(read(SOLOMON, first=1).tasks) == 1


@pytest.mark.parametrize(
    ("rounding", "length"), [("exact", 2.68), ("trunc1", 2.6), ("round", 3)]
)
def test_rounding_applies_to_distance_and_time(rounding, length):
    travel = rows(
        "from to distance", ("depot", "1", 2.68), ("depot", "2", 2.3), ("1", "2", 1)
    )
    instance = staffopt.read(TOY | {"travel": travel}, rounding=rounding)
    assert instance.distance[1, 0] == instance.travel_time[0, 1] == length
    assert staffopt.solve(instance, "brute").to_dict()["rounding"] == rounding


def test_a_sol_file_gets_the_cheapest_crew_that_the_head_counts_allow(tmp_path):
    (tmp_path / "plan.sol").write_text(
        "Route #1: 1\nRoute #2: 2\nRoute #3: 3\nCost 1\n"
    )
    verdict = staffopt.check(CALLS, tmp_path / "plan.sol")
    assert (verdict.feasible, verdict.objective) == (True, 10 + 20 + 2 + 50 + 50 + 20)
    staffopt.write(result := staffopt.solve(CALLS, "brute"), tmp_path / "best.sol")
    assert staffopt.check(CALLS, tmp_path / "best.sol").objective == result.objective


def test_every_published_solution_has_its_stated_cost(shared):
    solutions = [
        *shared.glob("data/solomon/*.sol"),
        *shared.glob("data/homberger/*.sol"),
    ]
    assert len(solutions) > 56
    for path in solutions:
        (source,) = set(path.parent.glob(f"{path.stem}.*")) - {path}
        verdict = staffopt.check(staffopt.read(source, rounding="trunc1"), path)
        assert (verdict.feasible, verdict.objective) == (
            True,
            float(path.read_text().split()[-1]),
        ), path.name


def test_the_copies_of_c101_in_circulation(shared):
    original = staffopt.read(shared / "data/solomon/C101.txt")
    for path in (shared / "data/solomon-as-found").iterdir():
        if "ten_columns" in path.name:
            with pytest.raises(staffopt.InputError, match="another format"):
                staffopt.read(path)
            continue
        copy = staffopt.read(path)
        assert (
            copy["tasks"] == original["tasks"][: 10 if "first10" in path.name else 100]
        ), path.name
        assert copy["depot"] == original["depot"]
        assert copy.get("capacity") == (
            None if "headerless" in path.name or path.suffix == ".csv" else 200
        )


def test_the_default_draw_of_skills_is_that_of_the_reference_cases(shared):
    drawn = staffopt.read(shared / "data/solomon/R101.txt", skills=3)
    assert drawn["tasks"] == staffopt.read(shared / "cases/routing-7.json")["tasks"]
