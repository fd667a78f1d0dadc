"""Routing without windows, opening hours or a depot, and with a latest finish."""

import math
from itertools import permutations

import numpy as np
import pytest

import staffopt
from staffopt.core.errors import InputError
from tests.crews import FEATURES, crew_instance
from tests.support import broken_rules, rows

DEPOT = {"x": 0, "y": 0}
HOMES = {
    "problem": "routing",
    "tasks": rows("name x y duration", ("a", 103, 104, 30), ("b", 206, 108, 30)),
    "technicians": rows("name x y count", ("Ann", 100, 100, 1), ("Bo", 200, 100, 1)),
}


def routing(tasks, **content):
    return staffopt.read(
        {"problem": "routing", "depot": DEPOT, "tasks": tasks} | content
    )


def with_blanks(content, rng):
    """Blank half of the times. Return that content, and a copy with wide times."""
    twin = staffopt.read(content).to_dict()
    for table in ("tasks", "technicians"):
        for row, wide in zip(content[table], twin[table], strict=True):
            for key, value in (("open", 0), ("close", 5000)):
                if key not in row or rng.random() < 0.5:
                    row.pop(key, None)
                    wide[key] = value
    del content["depot"]
    twin["depot"] = {"open": 0, "close": 5000}
    return content, twin


@pytest.mark.parametrize("seed", range(8))
def test_a_blank_time_is_the_same_as_a_very_wide_one(seed):
    rng = np.random.default_rng(seed)
    features = [feature for feature in FEATURES if rng.random() < 0.6]
    blank, wide = with_blanks(crew_instance(seed, features, tasks=5).to_dict(), rng)
    truth = staffopt.solve(wide, "brute")
    for method in ("brute", "exact", "milp:tight"):
        found = staffopt.solve(blank, method)
        assert found.status == truth.status
        assert (found.objective, found.secondary) == (truth.objective, truth.secondary)


@pytest.mark.parametrize(
    "method",
    ["exact", "brute", "milp:paper", "pulp:paper", "milp:tight", "search", "hsats"],
)
def test_a_day_without_any_time_is_a_travelling_salesman_problem(method):
    points = [(3, 4), (9, 1), (-2, 7), (5, -6)]
    tours = ([(0, 0), *order, (0, 0)] for order in permutations(points))
    shortest = min(sum(map(math.dist, tour, tour[1:])) for tour in tours)
    instance = routing(
        [{"name": f"t{x}", "x": x, "y": y, "duration": 10} for x, y in points]
    )
    result = staffopt.solve(instance, method, iterations=50)
    assert result.objective == pytest.approx(shortest)


def test_the_day_starts_at_zero_where_nothing_says_when():
    task = {"name": "a", "x": 3, "y": 4, "duration": 1}
    just_in_time = staffopt.solve(routing([task | {"close": 5}]), "brute")
    assert just_in_time.routes[0]["departure"] == 0
    too_early = staffopt.solve(routing([task | {"close": 4}]), "brute")
    assert too_early.status == "infeasible"


@pytest.mark.parametrize("origin", [1.7e9, -500])
@pytest.mark.parametrize("method", ["exact", "milp:paper", "milp:tight"])
def test_a_second_counts_among_timestamps_without_opening_hours(origin, method):
    """The way from a to b takes 10 + 5, so at 14 they need a route each."""
    for gap, cost in ((15, 20), (14, 30)):
        tasks = rows(
            "name x y open close duration",
            ("a", 3, 4, origin, origin, 10),
            ("b", 6, 8, origin + 1, origin + gap, 10),
        )
        assert staffopt.solve(routing(tasks), method).objective == cost


def test_a_latest_finish_closes_the_window_by_the_duration():
    tasks = rows(
        "name x y open close finish_by duration",
        ("a", 3, 4, 0, None, 60, 45),
        ("b", 3, 4, 0, 10, 60, 45),
        ("c", 3, 4, 0.2, None, 0.3, 0.1),
    )
    assert routing(tasks).close[1:].tolist() == [15, 10, 0.2]
    with pytest.raises(
        InputError, match="opens at 20 and takes 45, so it cannot finish by 60"
    ):
        routing([tasks[0] | {"open": 20}])


def test_a_task_that_ends_after_its_latest_finish_is_invalid():
    instance = routing(
        rows("name x y finish_by duration", ("a", 3, 4, 94, 45), ("b", 3, 4, 95, 45))
    )
    assert broken_rules(instance, [(1, "any", "a"), (1, "any", "b")]) == set()
    assert broken_rules(instance, [(1, "any", "b"), (1, "any", "a")]) == {"window"}


@pytest.mark.parametrize("method", ["exact", "brute", "milp:tight", "search"])
def test_a_crew_with_homes_needs_no_depot(method):
    result = staffopt.solve(HOMES, method, iterations=50)
    assert result.objective == 10 + 20
    ends = [(route["from"], route["to"]) for route in result.routes]
    assert ends == [("home", "home"), ("home", "home")]


def test_a_travel_table_needs_no_depot_either():
    travel = rows("from to distance", ("Ann", "a", 2), ("Ann", "b", 3), ("a", "b", 4))
    crew = rows("name start count", ("Cy", "Ann", 1))
    content = HOMES | {
        "technicians": crew,
        "places": [{"name": "Ann"}],
        "travel": travel,
    }
    assert staffopt.solve(content).objective == 9


def test_no_depot_is_invented(cli):
    instance = staffopt.read(HOMES)
    sites = [name for _, name in instance.graph().nodes(data="name")]
    assert sites == ["a", "b", "Ann", "Bo"]
    for name in ("day.json", "day.xlsx", "day"):
        staffopt.write(instance, name)
        assert staffopt.read(name).to_dict() == {"format": 1} | HOMES
    assert cli("solve", "day.json", "--method", "brute", "--plot", "day.svg").code == 0


def test_the_map_has_only_the_homes():
    from matplotlib.figure import Figure

    from staffopt.report.plots.routing import draw

    figure = Figure()
    instance = staffopt.read(HOMES)
    draw(figure, instance, staffopt.solve(instance, "brute").solution)
    (places,) = (line for line in figure.axes[0].lines if line.get_marker() == "s")
    assert places.get_xydata().tolist() == [[100, 100], [200, 100]]


def test_someone_without_a_home_needs_a_depot():
    with pytest.raises(
        InputError, match=r"depot\.x=VALUE.*The routes of 'Cy' start or end there"
    ):
        staffopt.read(HOMES | {"technicians": [*HOMES["technicians"], {"name": "Cy"}]})


def test_a_day_without_times_or_a_depot_is_certified(cli):
    staffopt.write(staffopt.read(HOMES), "day.json")
    assert cli("certify", "day.json", "-o", "day.vipr").code == 0
    verified = cli("verify", "day.json", "day.vipr")
    assert verified.code == 0
    assert "30" in verified.out


def test_a_task_that_nobody_can_reach_gets_a_note():
    tasks = rows(
        "name x y close duration penalty",
        ("near", 3, 4, 50, 1, 99),
        ("far", 60, 80, 50, 1, 99),
    )
    (note,) = routing(tasks).notes
    assert "always left out" in note
    assert note.endswith("'far'. The nearest start is 100 from 'far'")


def test_a_task_that_only_a_detour_reaches_gets_no_note():
    tasks = rows("name close duration penalty", ("a", 50, 1, 99), ("b", 50, 1, 99))
    pairs = (("depot", "a", 1), ("a", "b", 1), ("depot", "b", 100))
    travel = rows(
        "from to distance", *pairs, *((b, a, distance) for a, b, distance in pairs)
    )
    assert routing(tasks, travel=travel).notes == ()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(6))
def test_a_forbidden_road_is_not_driven_however_much_time_there_is(seed):
    rng = np.random.default_rng(seed)
    names = ["a", "b", "c", "d"]
    roads = [
        (*road, [1, 2, 9, "x", "x"][rng.integers(5)])
        for road in permutations(["depot", *names], 2)
    ]
    tasks = [{"name": name, "duration": 1} for name in names]
    tasks[0]["open"] = 1.7e9 if seed % 2 else 0
    travel = rows("from to distance", *roads)
    truth = staffopt.solve(
        routing(tasks, travel=travel, depot={"open": 0, "close": 2e9}), "brute"
    )
    for method in staffopt.methods()["routing"]:
        is_exact = method in ("exact", "brute") or ":" in method
        found = staffopt.solve(
            routing(tasks, travel=travel, depot={}),
            method,
            iterations=None if is_exact else 50,
        )
        assert not found.violations, method
        if is_exact:
            assert found.status == truth.status, method
            assert found.objective == truth.objective, method


def test_a_blank_start_among_colleagues_with_one_gets_a_note():
    ann, bo = HOMES["technicians"]
    crew = [ann | {"open": "08:00"}, bo]
    (note,) = staffopt.read(HOMES | {"technicians": crew}).notes
    assert note.endswith("'Bo' may leave as early as 00:00")


def test_a_way_back_that_has_closed_is_named_though_the_day_has_no_end():
    tasks = rows(
        "name open close duration", ("a", "10:00", None, 5), ("b", None, "09:00", 5)
    )
    roads = (("depot", "a", 1), ("a", "depot", "x"), ("a", "b", 1), ("b", "depot", 1))
    result = staffopt.solve(routing(tasks, travel=rows("from to distance", *roads)))
    assert "task a has no way back in time" in result.reason
