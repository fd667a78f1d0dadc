"""The home-care example gives the published values, and those of enumeration."""

import json
from itertools import pairwise, permutations, product

import pytest

import staffopt
from examples import home_care
from tests.support import ROOT, reference_rows, rows

# Mr Ash needs a wash, and his pills 10 to 20 minutes after it began.
DAY = {
    "central_offices": [{"id": "office"}],
    "services": [
        {"id": "wash", "default_duration": 5},
        {"id": "pills", "default_duration": 2},
    ],
    "patients": [
        {
            "id": "Ash",
            "time_window": [10, 15],
            "required_caregivers": [{"service": "wash"}, {"service": "pills"}],
            "synchronization": {"type": "sequential", "distance": [10, 20]},
        },
        {
            "id": "Elm",
            "time_window": [0, 18],
            "required_caregivers": [{"service": "wash", "duration": 8}],
        },
    ],
    "caregivers": [
        {"id": "Ann", "abilities": ["wash", "pills"]},
        {"id": "Bo", "abilities": ["pills"]},
    ],
    "distances": [[0, 3, 4], [3, 0, 5], [4, 5, 0]],
}
WASH = ("Ann", "Ash", "wash", 10)
PILLS = ("Bo", "Ash", "pills", 20)
ELM = ("Ann", "Elm", "wash", 20)
COST = ((3 + 5 + 4) + (3 + 3) + (5 + 2) + 5) / 3


@pytest.fixture
def day(tmp_path):
    """Return a function that reads the day's file, with some keys replaced."""

    def read(**changes):
        path = tmp_path / "day.json"
        path.write_text(json.dumps(DAY | changes))
        return staffopt.read(path, problem=home_care.problem)

    return read


def test_the_cost_is_that_worked_out_by_hand(day):
    assert staffopt.check(day(), [WASH, PILLS, ELM]).objective == COST


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ([WASH, PILLS], "Elm gets wash 0 times"),
        ([WASH, PILLS, ELM, ELM], "Elm gets wash 2 times"),
        ([WASH, PILLS, ELM, ("Bo", "Elm", "pills", 50)], "Elm does not need pills"),
        ([WASH, PILLS, ("Bo", "Elm", "wash", 50)], "Bo lacks the skill wash"),
        ([WASH, PILLS, ("Ann", "Elm", "wash", 19.99)], "cannot reach Elm before 20"),
        ([("Ann", "Ash", "wash", 9), PILLS, ELM], "before the window opens"),
        ([WASH, ("Bo", "Ash", "pills", 19), ELM], "are 9 apart"),
        ([WASH, ("Bo", "Ash", "pills", 31), ELM], "are 21 apart"),
        ([WASH, ("Ann", *PILLS[1:]), (*ELM[:3], 50)], "needs another carer"),
    ],
)
def test_each_broken_rule_is_reported(day, plan, fault):
    (violation,) = staffopt.check(day(), plan).violations
    assert fault in violation.message


def earliest_plans(instance):
    """Yield the plan with the earliest starts for every choice of routes."""
    day = home_care.Day(instance)
    skilled = [
        [carer for carer in day.carers if (carer, day.service[i]) in day.skills]
        for i in day.visits
    ]
    for carers, order in product(product(*skilled), permutations(day.visits)):
        lags = lags_between_starts(day, dict(enumerate(carers, start=1)), order)
        start = {0: 0} | {i: day.patient(i)["open"] for i in order}
        for _, (i, j, lag) in product(order, lags):  # Bellman and Ford's longest paths
            start[j] = max(start[j], start[i] + lag)
        visits = [
            (carers[i - 1], day.place[i], day.service[i], start[i]) for i in order
        ]
        yield rows("carer patient service start", *visits)


def lags_between_starts(day, carer_of, order):
    """Return triples (i, j, lag), which say that j starts at least `lag` after i."""
    lags = []
    for carer in day.carers:
        route = [i for i in order if carer_of[i] == carer]
        for i, j in pairwise([0, *route]):
            lags.append((i, j, day.duration.get(i, 0) + day.between(i, j)))
    for name, patient in day.patients.items():
        for i, j in pairwise(day.visits_to[name]):
            lags += [(i, j, patient["min_gap"]), (j, i, -patient["max_gap"])]
    return lags


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_that_of_enumeration(seed):
    instance = staffopt.generate(home_care.problem, seed, size=3)
    tables = {name: instance[name] for name in home_care.TABLES}
    costs = [
        home_care.objective(tables, plan)
        for plan in earliest_plans(tables)
        if not any(home_care.check(tables, plan))
    ]
    assert staffopt.solve(instance).objective == pytest.approx(min(costs))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"distances": [[0, 3], [3, 0]]}, "the distances must be 3 by 3"),
        ({"central_offices": []}, "exactly one central office"),
        ({"patients": [DAY["patients"][0] | {"synchronization": None}]}, "of Ash must"),
        (
            {"patients": [DAY["patients"][1] | {"incompatible_caregivers": ["Bo"]}]},
            "Elm has incompatible carers",
        ),
    ],
)
def test_a_file_that_the_model_cannot_honour_is_refused(day, changes, cause):
    with pytest.raises(staffopt.InputError, match=cause):
        day(**changes)


def test_a_missing_distance_is_named(day):
    content = day().to_dict()
    del content["distances"][0]
    with pytest.raises(staffopt.InputError, match="from the office to Ash"):
        staffopt.solve(staffopt.read(content, problem=home_care.problem))


def test_the_command_line_measures_a_solution_in_the_public_format(cli, day, tmp_path):
    day()
    routes = [
        {
            "caregiver_id": carer,
            "locations": rows("patient service arrival_time", *(v[1:] for v in visits)),
        }
        for carer, visits in [("Ann", [WASH, ELM]), ("Bo", [PILLS])]
    ]
    (tmp_path / "plan.json").write_text(json.dumps({"routes": routes}))
    file = ROOT / "examples/home_care.py"
    method = ["--method", f"{file}:read_solution", "--set", "path=plan.json"]
    ran = cli("solve", "day.json", "--problem", file, *method, "--json")
    assert ran.json["objective"] == COST


def published(shared, number):
    """Return a public instance, its best known value, and the file of that solution."""
    folder = shared / "data/home-care"
    row = reference_rows(folder / "best.csv")[number]
    path = folder / f"{row['instance']}.json"
    (solution,) = folder.glob(f"sol-{row['instance']}-*.json")
    value = pytest.approx(float(row["best_known"]), abs=5e-4)
    return staffopt.read(path, problem=home_care.problem), value, solution


@pytest.mark.parametrize("number", range(10))
def test_a_published_solution_checks_at_its_value(shared, number):
    instance, value, path = published(shared, number)
    plan = home_care.read_solution(instance, path)
    assert staffopt.check(instance, plan).objective == value


@pytest.mark.parametrize("number", range(5))
def test_the_published_optimum_for_ten_patients_is_proved(shared, number):
    instance, value, _ = published(shared, number)
    result = staffopt.solve(instance)
    assert (result.status, result.objective) == ("optimal", value)
