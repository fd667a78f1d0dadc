"""Klimek's worked example, and the fairness of the draws."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chisquare

import staffopt
from benchmarks.rotation import simulate
from staffopt.checkers.rotation.brute import all_rosters
from staffopt.core.run import Run
from staffopt.heuristics.rotation import counting, permanent, picks, rules, uniform
from staffopt.heuristics.rotation.choices import optimal_choices
from staffopt.instances.rotation import penalties
from tests.support import rows

TABLE_1 = staffopt.read("example:rotation")
TABLE_3 = staffopt.read("example:klimek-table-2")


def after_counting(moves):
    """Return a sampler that counts so many moves, and draws the rest by rejection."""

    def sample(choice, run, trials):
        count = counting.Count(choice)
        count.advance(run, moves)
        if count.uncounted:
            return permanent.draw_by_permanent(count, run, trials)
        return count.draw(0, choice.known.copy(), run.rng)

    return sample


SAMPLERS = {
    "count": after_counting(10**6),
    "both": after_counting(6),
    "bound": after_counting(0),
    "picks": picks.draw_by_picks,
}


@pytest.fixture
def _scales_found_once(monkeypatch):
    """Cache the descent, which is deterministic and takes most of a draw's time."""
    descend = permanent._best_scales
    found = {}

    def best_scales(*arrays):
        key = repr([array.tolist() for array in arrays])
        if key not in found:
            found[key] = descend(*arrays)
        return found[key]

    monkeypatch.setattr(permanent, "_best_scales", best_scales)


def optimal_rosters(instance):
    rosters = sorted(all_rosters(instance, Run()))
    return {roster for *score, roster in rosters if tuple(score) == rosters[0][:2]}


def roster_of(instance, solution):
    roster = np.full(len(instance.workers), -1)
    roster[solution.column("worker")] = solution.column("post")
    return tuple(roster.tolist())


def tally(instance, method, draws):
    """Count how often the method draws each roster."""
    run = Run(seed=1)
    return Counter(
        roster_of(instance, method(instance, run).solution) for _ in range(draws)
    )


def with_vacancies(seed):
    """Return an instance with several optima, all of which leave posts empty."""
    for attempt in range(100):
        shape = {
            "workers": 6,
            "post_types": 4,
            "posts": 7 + seed % 3,
            "density": 0.45,
            "penalised": 0.3,
        }
        instance = staffopt.generate("rotation", 100 * seed + attempt, **shape)
        if 4 <= len(optimal_rosters(instance)) <= 20:
            return instance
    raise AssertionError


def test_steps_1_to_4_order_the_papers_eleven_pairs():
    r = {
        (int(q["worker"][1]), int(q["post"][1])): Fraction(str(q["coefficient"]))
        for q in TABLE_1["qualifications"]
    }
    expected = [
        (5, 5),
        (7, 3),
        (4, 2),
        (3, 1),
        (5, 4),
        (6, 5),
        (1, 3),
        (2, 3),
        (2, 2),
        (4, 1),
        (6, 4),
    ]
    assert penalties.rotation_list(r, [None, 2, 1, 2, 1, 1]) == expected


def test_step_5_gives_table_2_but_for_one_pair():
    differing = np.flatnonzero(TABLE_1.pair_penalty != TABLE_3.pair_penalty)
    found = [
        (TABLE_1.pair_worker[p] + 1, TABLE_1.pair_post[p] + 1, TABLE_1.pair_penalty[p])
        for p in differing
    ]
    assert found == [(6, 4, 0), (6, 5, 0.3)]


@pytest.mark.parametrize(
    ("settings", "penalty"),
    [
        ({}, 3 / 4),
        ({"weights": [5, 1, 2]}, 12 / 13),
        ({"weights": [9, 9, 5, 1, 2]}, 12 / 13),
        ({"horizon": 2}, 1 / 2),
    ],
)
def test_equation_14_weighs_each_shift_by_its_weight_and_by_the_posts_staffing(
    settings, penalty
):
    """Ann's shifts were at the gate, at the desk and at the gate.

    In these shifts the gate had two workers, one worker and one worker.
    """
    history = [
        (1, "Ann", "gate"),
        (1, "gone", "gate"),
        (2, "Ann", "desk"),
        (2, "gone", "gate"),
        (3, "Ann", "gate"),
    ]
    roster = {
        "problem": "rotation",
        "posts": rows("name count", ("gate", 1), ("desk", 1), ("yard", 1), ("lab", 1)),
        "qualifications": [
            {"worker": w, "post": p}
            for w in ("Ann", "Bo", "Cy")
            for p in ("gate", "desk", "yard", "lab")
        ],
        "history": rows("shift worker post", *history),
    }
    assert staffopt.check(
        roster | settings, rows("worker post", ("Ann", "gate"))
    ).secondary == pytest.approx(penalty)


@pytest.mark.parametrize("method", ["exact", "uniform", "milp:paper", "pulp:paper"])
def test_no_penalty_outweighs_a_filled_post(method):
    qualifications = rows(
        "worker post penalty",
        ("Ann", "gate", 0),
        ("Ann", "desk", 1e9),
        ("Bo", "gate", 1e9),
    )
    roster = {
        "problem": "rotation",
        "posts": rows("name count", ("gate", 1), ("desk", 1)),
        "qualifications": qualifications,
    }
    result = staffopt.solve(roster, method)
    assert (result.status, result.objective, result.secondary) == ("optimal", 2, 2e9)


def test_uniform_draws_the_six_optimal_rosters_of_table_3_equally_often():
    drawn = tally(TABLE_3, uniform.uniform, 900)
    assert len(drawn) == 6
    assert set(drawn) == optimal_rosters(TABLE_3)
    assert chisquare(list(drawn.values())).pvalue > 0.01


@pytest.mark.usefixtures("_scales_found_once")
@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("seed", range(3))
def test_each_sampler_is_uniform_where_posts_stay_empty(sampler, seed):
    instance = with_vacancies(seed)
    run = Run(seed=seed)
    drawn = Counter()
    post_of, parts = optimal_choices(instance)
    for _ in range(300):
        for workers, posts, choice in parts:
            post_of[workers] = posts[SAMPLERS[sampler](choice, run, 10**6)]
        drawn[roster_of(instance, instance.solution_of(post_of))] += 1
    assert set(drawn) == optimal_rosters(instance)
    assert chisquare(list(drawn.values())).pvalue > 0.001


def test_an_approximate_draw_is_still_optimal_and_says_so(monkeypatch):
    monkeypatch.setattr(uniform, "_draw_exactly", lambda *_: None)
    instance = with_vacancies(1)
    drawn = tally(instance, uniform.uniform, 200)
    assert set(drawn) == optimal_rosters(instance)
    assert chisquare(list(drawn.values())).pvalue > 0.001
    assert staffopt.solve(instance, "uniform").details["draw"] == "approximate"


def test_random_rank_is_neither_exact_nor_uniform_on_table_3():
    draws = 10_000
    drawn = tally(TABLE_3, rules.random_rank, draws)
    best = optimal_rosters(TABLE_3)
    unfilled = sum(count for roster, count in drawn.items() if -1 in roster)
    missed = sum(
        count
        for roster, count in drawn.items()
        if -1 not in roster and roster not in best
    )
    assert unfilled / draws == pytest.approx(0.0018, abs=0.0012)
    assert missed / draws == pytest.approx(0.029, abs=0.006)
    assert chisquare([drawn[roster] for roster in best]).pvalue < 1e-9


def test_gap_reports_both_levels():
    poor = rows(
        "worker post",
        *zip(
            [f"W{i}" for i in range(1, 8)],
            ["T3", "T1", "T3", "T1", "T2", "T5", "T4"],
            strict=True,
        ),
    )
    full, short = staffopt.gap(TABLE_3, solutions=[poor, poor[1:]]).entries
    assert (full.gap, full.secondary_gap) == (0, 0.3)
    assert (short.gap, short.secondary_gap) == (pytest.approx(1 / 7), None)


def test_uniform_repeats_fewer_posts_than_priority_over_many_shifts():
    assert simulate("uniform", 40)[0] < 0.8 * simulate("priority", 40)[0]
