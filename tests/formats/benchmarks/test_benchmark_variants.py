"""TSPLIB's layouts and rules, TSPTW, sparse assignments and published solutions."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import staffopt
from tests.formats.benchmarks.test_routing_files import SOLOMON, VRPLIB

MATRIX = np.array([[0, 2, 3, 5], [2, 0, 7, 11], [3, 7, 0, 13], [5, 11, 13, 0]])
LAYOUTS = {
    "FULL_MATRIX": " ".join(map(str, MATRIX.ravel())),
    "UPPER_ROW": "2 3 5 7 11 13",
    "LOWER_COL": "2 3 5 7 11 13",
    "LOWER_ROW": "2 3 7 5 11 13",
    "UPPER_COL": "2 3 7 5 11 13",
    "UPPER_DIAG_ROW": "0 2 3 5 0 7 11 0 13 0",
    "LOWER_DIAG_COL": "0 2 3 5 0 7 11 0 13 0",
    "LOWER_DIAG_ROW": "0 2 0 3 7 0 5 11 13 0",
    "UPPER_DIAG_COL": "0 2 0 3 7 0 5 11 13 0",
}
TOUR = "TYPE: TSP\nDIMENSION: 4\n{}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"
# Two nodes that are 3.60555 apart
PAIR = (
    "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n1 0 0\n2 2 3\n"
)
DUMAS = (
    "!! n2w20.001  1.00  2  3\n\n"
    "1 0 0 0 0 99 0\n"
    "2 5 0 0 0 5 0\n"
    "3 -5 0 0 15 15 0\n"
    "4 6 0 0 30 40 0\n"
    "999 0 0 0 0 0 0\n"
)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **options):
    Path("instance.txt").write_text(text)
    return staffopt.read("instance.txt", **options)


def checked(instance, text):
    Path("plan.sol").write_text(text)
    return staffopt.check(instance, "plan.sol")


def optimum(instance):
    return staffopt.solve(instance, "brute").objective


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_a_matrix(layout):
    keys = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    assert (
        read(TOUR.format(keys, LAYOUTS[layout]), strict=True).distance.tolist()
        == MATRIX.tolist()
    )


def test_a_matrix_is_never_passed_over():
    both = TOUR.format(
        "{}NODE_COORD_SECTION\n1 0 0\n2 0 0\n3 0 0\n4 0 0", LAYOUTS["FULL_MATRIX"]
    )
    assert optimum(read(both.format(""))) == 3 + 7 + 11 + 5
    with pytest.raises(
        staffopt.InputError, match=r"--assume matrix .* or --assume coordinates"
    ):
        read(both.format("EDGE_WEIGHT_TYPE: EUC_2D\n"))
    with pytest.raises(
        staffopt.InputError, match=r"--assume lower_row .* or --assume upper_row"
    ):
        read(TOUR.format("", LAYOUTS["UPPER_ROW"]))
    assert (
        read(
            TOUR.format("", LAYOUTS["UPPER_ROW"]), assume="upper_row"
        ).distance.tolist()
        == MATRIX.tolist()
    )


@pytest.mark.parametrize(
    ("kind", "length"),
    [
        ("EXACT_2D", 13**0.5),
        ("FLOOR_2D", 3),
        ("CEIL_2D", 4),
        ("FLOOR_2D\nSCALE: 10", 3.6),
        ("FLOOR_2D\nSCALE: 100", 3.6),
        ("EUC_2D\nSCALE: 100", 3.61),
        ("EUC_2D\nSCALE: 1", 4),
        ("FLOOR_2D\nSCALE: 10000", 3.6055),
    ],
)
def test_every_rule_for_coordinates(kind, length):
    assert optimum(read(PAIR.format(kind), strict=True)) == pytest.approx(
        2 * length, rel=1e-14
    )


@pytest.mark.parametrize("depot", [1, 2, 3])
def test_the_depot_may_be_any_node(depot):
    order = [(3, 4, 1), (9, 12, 1)]
    order.insert(depot - 1, (0, 0, 0))
    coordinates, demands = (
        "".join(f"{k} {form.format(*n)}\n" for k, n in enumerate(order, 1))
        for form in ("{} {}", "{2}")
    )
    text = (
        "DIMENSION: 3\n"
        "CAPACITY: 1\n"
        "NODE_COORD_SECTION\n"
        f"{coordinates}DEMAND_SECTION\n"
        f"{demands}DEPOT_SECTION\n"
        f"{depot}\n"
    )
    instance = read(text, strict=True)
    assert (
        instance.distance[0].tolist(),
        checked(instance, "Route #1: 1\nRoute #2: 2\n").objective,
    ) == (
        [0, 5, 15],
        40,
    )


def test_a_tsptw_file_has_one_vehicle():
    assert optimum(read(DUMAS)) == 5 + 10 + 11 + 6
    assert optimum(read(DUMAS, assume="many-vehicles")) == 10 + 12
    matrix = "3\n0 1 2\n1 0 50\n2 50 0\n0 99\n0 9\n0 99\n# Sum of service times: 0\n"
    assert optimum(read(matrix)) == optimum(read(matrix, problem="routing")) == 53


def test_a_sparse_assignment():
    assert optimum(read("4\n1 2 6\n1 1 1\n2 1 3\n3 3 9\n4 4 2\n")) == 20
    assert "worker 2 and post 1" in read("2\n1 2 6\n").notes[0]
    twelve = "6\n" + "".join(
        f"{i} {j} 7\n" for i, j in list(combinations(range(1, 7), 2))[:12]
    )
    with pytest.raises(
        staffopt.InputError, match=r"--assume dense .* or --assume sparse"
    ):
        read(twelve)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            "9\t50\t1\n0 1 1 0 0 99 0 0 0\n1 2 2 4 0 99 1 0 2\n2 3 3 -4 0 99 1 1 0\n",
            "pickup and delivery",
        ),
        ("5 2 1 2\n500 200\n500 200\n0 -2.5 6.1 0 0 0 0 0 99\n", "periodic routing"),
        (VRPLIB.replace("VRPTW", "PDPTW"), "pickup and delivery"),
        (VRPLIB.replace("DEPOT_SECTION", "BACKHAUL_SECTION"), "backhauls"),
        (VRPLIB.replace("VRPTW", "OVRP"), "open routes"),
        (VRPLIB.replace("EUC_2D", "ATT"), "pseudo-Euclidean"),
    ],
)
def test_a_variant_that_is_not_supported_is_called_by_its_name(text, name):
    with pytest.raises(staffopt.InputError, match=f"{name}.*not supported"):
        read(text)


def test_a_salary_per_skill_counts_only_where_skills_are_hired():
    assert (
        "salary_per_skill: it has no effect"
        in read(SOLOMON, settings={"salary_per_skill": 5}).notes[0]
    )
    assert read(
        SOLOMON, settings={"salary_per_skill": 5}, skills=1, strict=True
    ).salary.tolist() == [5]


def test_a_solution_from_sintef():
    text = (
        "Instance name : toy\n"
        "Authors : -\n"
        "Date : 1-2-03\n"
        "Reference : -\n"
        "Solution\n"
        "Route 1 : 001\n"
        "Route 2 : 02\n"
    )
    verdict = checked(read(SOLOMON), text)
    assert (verdict.feasible, verdict.notes) == (True, [])
    assert (
        "a solution of 'r101'"
        in checked(read(SOLOMON), text.replace("toy", "r101")).notes[0]
    )


@pytest.mark.parametrize(
    ("stated", "hint"),
    [
        ("7.2111", None),
        ("7.21", None),
        ("7.2", "--rounding trunc1"),
        ("72", "--rounding trunc1"),
        ("8", "--rounding round"),
        ("7212", "--rounding round3"),
        ("9.5", "the checker finds 7.211102551"),
    ],
)
def test_a_stated_cost_points_to_its_rounding(stated, hint):
    notes = checked(read(PAIR.format("EUC_2D")), f"Route #1: 1\nCost {stated}\n").notes
    assert [note.endswith(hint) for note in notes] == [True] * bool(hint)


def test_a_solution_that_is_late_only_by_the_rounding_gets_a_hint():
    instance = read(PAIR.format("EUC_2D") + "TIME_WINDOW_SECTION\n1 0 99\n2 0 3.6\n")
    verdict = checked(instance, "Route #1: 1\n")
    assert (
        verdict.feasible,
        verdict.notes[0].endswith("it is valid with --rounding trunc1"),
    ) == (False, True)
