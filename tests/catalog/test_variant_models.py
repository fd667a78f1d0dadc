"""A variant's model has every valid plan, whatever the base's own models leave out."""

from itertools import combinations, permutations, product

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings

import staffopt
from tests.support import TINY, rows

DEPOT = {"x": 0, "y": 0}


def solved(content, edit, method="exact", **options):
    problem = staffopt.variant(content["problem"], "edited", model=edit, **options)
    return staffopt.solve(staffopt.read(content, problem=problem), method)


def subsets(items):
    return (
        list(c) for size in range(len(items) + 1) for c in combinations(items, size)
    )


def all_teams(instance):
    groups = [
        [row["name"] for row in instance["people"] if row["group"] == group]
        for group in "ABC"
    ]
    return subsets(list(product(*groups)))


def all_pairings(table):
    return lambda instance: subsets([(r["worker"], r["post"]) for r in instance[table]])


def all_schedules(instance):
    names = instance.employees
    for times in product(sorted(set(instance.time.tolist())), repeat=len(names)):
        yield list(zip(names, times, strict=True))


def all_routes(instance):
    for served in subsets(instance.tasks):
        drivers = list(product(instance.technicians, range(len(served))))
        for order in permutations(served):
            for choice in product(drivers, repeat=len(served)):
                if list(choice) == sorted(choice):
                    visits = zip(choice, order, strict=True)
                    yield [(f"{k} {copy}", k, task) for (k, copy), task in visits]


def all_staffings(instance):
    pairs = [(row["worker"], row["job"]) for row in instance["costs"]]
    for hours in product((0, 10, 20), repeat=len(pairs)):
        yield [(*pair, h) for pair, h in zip(pairs, hours, strict=True) if h]


WORKFORCE = {
    "problem": "workforce",
    "min_hours": 10,
    "max_jobs": 2,
    "max_workers": 2,
    "cost_per": "hour",
    "workers": [("Ann", 20), ("Bo", 20), ("Cy", 20)],
    "jobs": [("audit", 10), ("books", 10)],
    "costs": [
        ("Ann", "audit", 1),
        ("Ann", "books", 2),
        ("Bo", "audit", 4),
        ("Cy", "books", 7),
    ],
}
ORDERED = {"problem": "ordered", "employees": [("Ann", 100, 1), ("Bo", 100.25, 2)]}
SLOTS = {
    "problem": "slots",
    "activities": 2,
    "employees": [("Ann", 1, 1, 0), ("Bo", 2, 3, 4), ("Cy", 7, 2, 1)],
}
ROTATION = {
    "problem": "rotation",
    "posts": [("gate", 2), ("desk", 1)],
    "qualifications": rows(
        "worker post penalty",
        ("Ann", "gate", 1),
        ("Ann", "desk", 5),
        ("Bo", "gate", 2),
        ("Cy", "gate", 4),
        ("Cy", "desk", 3),
    ),
}
ROUTING = {
    "problem": "routing",
    "depot": DEPOT | {"open": 0, "close": 10_000},
    "technicians": rows("name salary count", ("cheap", 1, 3), ("dear", 500, 2)),
    "tasks": rows(
        "name x y duration penalty",
        ("a", 3, 0, 1, None),
        ("b", 3, 4, 1, None),
        ("c", 0, 4, 1, 2),
    ),
}
ASSIGNMENT = {
    "problem": "assignment",
    "costs": [(w, p, 3 * i % 7) for i, (w, p) in enumerate(product("AB", "xyz"))],
}
TEAMS = {
    "problem": "teams",
    "people": [("a", "A"), ("a2", "A"), ("b", "B"), ("b2", "B"), ("c", "C")],
    "triples": [("a", "b", "c"), ("a2", "b2", "c")],
}
ENUMERATED = [
    (TEAMS, all_teams),
    (ASSIGNMENT, all_pairings("costs")),
    (ROTATION, all_pairings("qualifications")),
    (WORKFORCE, all_staffings),
    (SLOTS, all_schedules),
    (ROUTING, all_routes),
]


def negate_the_objective(instance, m):
    (objective,) = m.component_data_objects(pyo.Objective, active=True)
    objective.expr = -objective.expr


def change_nothing(instance, m):
    pass


@pytest.mark.parametrize(
    ("content", "all_plans"), ENUMERATED, ids=[c["problem"] for c, _ in ENUMERATED]
)
def test_the_worst_plan_of_the_base_is_found_if_it_is_made_the_best(content, all_plans):
    base = staffopt.read(content)
    verdicts = (staffopt.check(base, plan) for plan in all_plans(base))
    values = [verdict.objective for verdict in verdicts if verdict.feasible]
    worst = min(values) if base.maximise else max(values)
    assert worst != staffopt.solve(base).objective

    result = solved(content, negate_the_objective)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-worst)


@pytest.mark.parametrize("name", TINY)
def test_without_an_edit_the_model_agrees_with_the_exact_method_of_the_base(name):
    problem = staffopt.variant(name, "same", model=change_nothing)

    @settings(max_examples=15)
    @given(TINY[name])
    def agrees(content):
        base = staffopt.read(content)
        expected = staffopt.solve(base)
        result = staffopt.solve(staffopt.read(base, problem=problem))
        assert result.status == expected.status
        assert result.objective == pytest.approx(expected.objective)
        assert result.secondary == pytest.approx(expected.secondary)

    agrees()


def test_a_technician_may_wait_until_the_depot_closes():
    def edit(instance, m):
        m.very_late = pyo.Constraint(expr=m.start[1] >= 9_000)

    result = solved(ROUTING, edit)
    assert result.objective == 1 + 12 + 2
    assert "left out: c" in result.remarks


def test_start_is_on_the_instances_own_clock():
    content = ROUTING | {"depot": DEPOT | {"open": "08:00", "close": "17:00"}}

    def edit(instance, m):
        m.early = pyo.Constraint([1, 2], rule=lambda m, i: m.start[i] <= 8 * 60 + 5)

    # Neither task can follow the other in time, so each has a route.
    assert solved(content, edit).objective == (1 + 6) + (1 + 10) + 2


def test_a_day_without_an_end_is_long_and_its_cut_is_stated():
    def edit(instance, m):
        m.very_late = pyo.Constraint(expr=m.start[1] >= 5_000)

    result = solved(ROUTING | {"depot": DEPOT}, edit)
    assert result.objective == 15
    assert any("the model ends the day at" in remark for remark in result.remarks)
    assert not any("ends the day" in each for each in solved(ROUTING, edit).remarks)


def test_a_job_may_get_more_hours_than_it_needs():
    def edit(instance, m):
        m.busy = pyo.Constraint(expr=m.z[1, 0] >= 17.5)

    assert solved(WORKFORCE, edit).objective == 17.5 * 4 + 10 * 2


def test_only_a_worker_with_a_job_counts_as_hired():
    def edit(instance, m):
        m.hire_cy = pyo.Constraint(expr=m.y[2] == 1)

    assert solved(WORKFORCE, edit).objective == 10 * 1 + 10 * 7


def test_an_assignment_of_no_hours_stays_in_the_plan():
    def edit(instance, m):
        m.on_call = pyo.Constraint(expr=m.x[1, 0] == 1)

    result = solved(WORKFORCE | {"min_hours": 0}, edit)
    assert {"worker": "Bo", "job": "audit", "hours": 0} in result.solution
    assert result.objective == 30


def test_times_may_lie_outside_the_preferred_ones_and_are_not_rescaled():
    def edit(instance, m):
        m.apart = pyo.Constraint(expr=m.t[1] - m.t[0] >= 200)

    result = solved(ORDERED, edit)
    assert [row["time"] for row in result.solution] == [-99.75, 100.25]
    assert (result.status, result.objective) == ("optimal", 199.75)


def test_no_activity_is_held_for_nobody():
    def edit(instance, m):
        m.together = pyo.Constraint(m.MOMENTS, rule=lambda m, j: m.x[0, j] == m.x[1, j])
        m.with_cy = pyo.Constraint(m.MOMENTS, rule=lambda m, j: m.x[0, j] == m.x[2, j])

    result = solved(SLOTS, edit)
    assert result.status == "infeasible"
    assert "with_cy" in result.reason


def test_a_cost_finer_than_the_step_of_the_base_decides():
    content = {"problem": "assignment", "costs": [("A", "x", 5), ("A", "y", 5)]}

    def edit(instance, m):
        m.total_cost.expr += 0.0004 * m.x[0, 0] + 0.0003 * m.x[0, 1]

    result = solved(content, edit, only_restricts=True)
    assert (result.status, result.objective) == ("optimal", 5.0003)


@pytest.mark.parametrize("only_restricts", [False, True])
def test_the_second_objective_is_proved_among_the_plans_of_the_variant(only_restricts):
    def edit(instance, m):
        m.x[0, 0].fix(0)

    result = solved(ROTATION, edit, only_restricts=only_restricts)
    assert (result.status, result.objective, result.secondary) == ("optimal", 3, 11)


def test_the_second_bound_of_the_base_is_dropped_with_its_first_optimum():
    def edit(instance, m):
        m.one_worker = pyo.Constraint(expr=sum(m.x.values()) <= 1)

    result = solved(ROTATION, edit, only_restricts=True)
    assert (result.status, result.objective, result.secondary) == ("optimal", 1, 1)


def test_a_model_that_drops_a_rule_of_the_base_is_contradicted():
    def edit(instance, m):
        m.one_post.deactivate()

    content = {**ASSIGNMENT, "costs": [("A", "x", 0), ("A", "y", 0), ("B", "x", 9)]}
    with pytest.raises(staffopt.ContradictionError, match="A has 2 posts"):
        solved(content, edit)
