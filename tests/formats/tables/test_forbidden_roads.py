"""A road that a travel table forbids is forbidden for the checker and every method."""

import math
import random
from itertools import pairwise, permutations

import pytest

import staffopt
from tests.support import rows

EXACT = ("exact", "milp:paper", "pulp:paper", "milp:tight", "brute")
SITES = ["depot", "mill", "farm"]
# The tour would cost 10 if the marked road could be driven.
ONE_WAY = "from,depot,mill,farm\ndepot,0,2,20\nmill,30,0,{mark}\nfarm,3,5,0\n"


def day(tasks, travel, close=500):
    return {
        "problem": "routing",
        "depot": {"open": 0, "close": close},
        "tasks": rows(
            "name open close duration", *((task, 0, close, 1) for task in tasks)
        ),
        "travel": travel,
    }


def folder(tmp_path, travel):
    (tmp_path / "settings.csv").write_text(
        "setting,value\nproblem,routing\ndepot.open,0\ndepot.close,500\n"
    )
    (tmp_path / "tasks.csv").write_text(
        "name,open,close,duration\nmill,0,500,1\nfarm,0,500,1\n"
    )
    (tmp_path / "travel.csv").write_text(travel)
    return tmp_path


def test_the_shared_grid_costs_22(shared):
    path = shared / "faults/readings/forbidden-road"
    assert staffopt.solve(staffopt.read(path)).objective == 22


@pytest.mark.parametrize("mark", ["x", "X", "inf", "n/a", "-", "∞"])
def test_a_mark_in_a_grid_is_not_filled_from_the_other_direction(tmp_path, mark):
    assert (
        staffopt.solve(
            staffopt.read(folder(tmp_path, ONE_WAY.format(mark=mark)))
        ).objective
        == 55
    )


def test_a_blank_is_the_same_as_the_other_direction(tmp_path):
    assert (
        staffopt.solve(
            staffopt.read(folder(tmp_path, ONE_WAY.format(mark="")))
        ).objective
        == 10
    )


@pytest.mark.parametrize("road", ["x,", "inf,inf", "5,n/a", "x,0:05"])
def test_a_mark_in_a_list_forbids_the_road_and_survives_clock_times(tmp_path, road):
    others = (
        "depot,mill,2,0:02\nmill,depot,30,0:30\ndepot,farm,20,0:20\nfarm,depot,3,0:03\n"
    )
    instance = staffopt.read(
        folder(tmp_path, f"from,to,distance,time\n{others}mill,farm,{road}\n")
    )
    assert staffopt.solve(instance).objective == 55
    assert math.isinf(
        instance.travel_time[2, 1]
    )  # listed in one direction, so the same in both
    staffopt.write(instance, tmp_path / "copy.json")
    assert staffopt.read(tmp_path / "copy.json").to_dict() == instance.to_dict()


def test_dashes_on_the_diagonal_and_in_an_unused_half_forbid_nothing(tmp_path):
    instance = staffopt.read(
        folder(tmp_path, "from,depot,mill,farm\ndepot,-,2,3\nmill,-,-,5\nfarm,-,-,-\n")
    )
    assert staffopt.solve(instance).objective == 10
    assert any("read as blanks" in note for note in instance.notes)


def test_a_merged_mark_forbids_each_road_that_it_covers(tmp_path):
    import openpyxl

    path = tmp_path / "day.xlsx"
    staffopt.write(staffopt.read(folder(tmp_path, ONE_WAY.format(mark=5))), path)
    book = openpyxl.load_workbook(path)
    del book["travel"]
    sheet = book.create_sheet("travel")
    for row in (
        ["from", *SITES],
        ["depot", 0, 2, 20],
        ["mill", 30, 0, 5],
        ["farm", "x", None, 0],
    ):
        sheet.append(row)
    sheet.merge_cells("B4:C4")
    book.save(path)
    result = staffopt.solve(staffopt.read(path))
    assert result.status == "infeasible"
    assert "forbidden road" in str(result.to_dict())


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "copy"])
def test_the_checker_names_the_road_after_a_conversion(tmp_path, name):
    staffopt.write(
        staffopt.read(folder(tmp_path, ONE_WAY.format(mark="x"))), tmp_path / name
    )
    instance = staffopt.read(tmp_path / name)
    (violation,) = staffopt.check(
        instance, instance.solution_of([(0, [1, 2])])
    ).violations
    assert violation.rule == "forbidden_road"
    assert "from mill to farm" in violation.message


def cheapest(tasks, lengths):
    """Try every order, with a return to the depot wherever one fits in."""
    tours = permutations([*tasks, *["depot"] * (len(tasks) - 1)])
    return min(
        sum(lengths.get(road, 0) for road in pairwise(["depot", *tour, "depot"]))
        for tour in set(tours)
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(8))
def test_no_method_drives_a_forbidden_road(seed):
    draw = random.Random(seed)
    tasks = list("abcd")
    lengths = {
        road: draw.choice([math.inf, math.inf, 1, 2, 5, 9])
        for road in permutations(["depot", *tasks], 2)
    }
    travel = rows(
        "from to distance", *((*road, length) for road, length in lengths.items())
    )
    instance = staffopt.read(day(tasks, travel, close=draw.choice([500, 1e12])))
    optimum = cheapest(tasks, lengths)
    for method in staffopt.methods()["routing"]:
        result = staffopt.solve(
            instance, method, time_limit=60, iterations=None if method in EXACT else 50
        )
        if result.solution is not None:
            assert not staffopt.check(instance, result.solution).violations, method
        if method in EXACT:
            assert result.objective == (optimum if optimum < math.inf else None), method
            assert result.status in ("optimal", "infeasible"), method


def test_a_certificate_proves_the_optimum_without_the_forbidden_road(tmp_path):
    instance = staffopt.read(folder(tmp_path, ONE_WAY.format(mark="x")))
    staffopt.certify(instance, tmp_path / "proof.vipr")
    assert staffopt.verify(instance, tmp_path / "proof.vipr").to_dict()["bound"] == 55


@pytest.mark.parametrize(("mark", "optimum"), [("no", 60), ("x", 60), ("", 11)])
def test_a_skill_that_the_grid_of_levels_refuses_is_not_taken_from_the_crews_table(
    tmp_path, mark, optimum
):
    folder(tmp_path, ONE_WAY.format(mark=5))
    (tmp_path / "tasks.csv").write_text(
        "name,open,close,duration,skills\nmill,0,500,1,gas\nfarm,0,500,1,gas\n"
    )
    (tmp_path / "technicians.csv").write_text(
        "name,skills,salary,count\nAnn,gas,1,1\nBo,gas,50,1\n"
    )
    (tmp_path / "levels.csv").write_text(f"technician,gas\nAnn,{mark}\nBo,2\n")
    staffopt.write(staffopt.read(tmp_path), tmp_path / "copy.json")
    assert staffopt.solve(tmp_path / "copy.json", "brute").objective == optimum
