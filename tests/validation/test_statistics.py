from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import staffopt
from staffopt.validation import icra
from staffopt.validation.reproduce import workforce
from staffopt.validation.reproduce.experiment import published
from staffopt.validation.study import statistics


@pytest.mark.parametrize("measure", ["iterations", "seconds"])
def test_icra_gives_the_published_values(cli, measure):
    lines = [",".join(map(str, [f"S{number}", *row])) for number, row in enumerate(published(f"workforce/{measure}"))]
    Path("table.csv").write_text("\n".join([",ACO1,ACO2,ACO3,ACO4", *lines]))
    found = cli("icra", "table.csv", "--json", "--plot", "triangle.svg").json
    assert found["criteria"] == ["ACO1", "ACO2", "ACO3", "ACO4"]
    for key, expected in (("mu", workforce.MU), ("nu", workforce.NU)):
        assert tuple(round(found[key][a][b], 2) for a, b in combinations(range(4), 2)) == expected[measure]


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=2, max_size=8))
def test_the_five_variants_follow_their_definitions(objects):
    signs = [(np.sign(a - c), np.sign(b - d)) for (a, b), (c, d) in combinations(objects, 2)]
    a, d, t, n = sum(x * y > 0 for x, y in signs), sum(x * y < 0 for x, y in signs), signs.count((0, 0)), len(signs)
    expected = {
        "mu-biased": ((a + t) / n, d / n),
        "unbiased": (a / n, d / n),
        "nu-biased": (a / n, (d + t) / n),
        "balanced": ((a + t / 2) / n, (d + t / 2) / n),
        "weighted": (a / (a + d), d / (a + d)) if a + d else (0.5, 0.5),
    }
    for variant, values in expected.items():
        found = icra.analyse(["x", "y"], np.array(objects, dtype=float), variant)
        assert (found.mu[0, 1], found.nu[0, 1]) == pytest.approx(values)


def test_the_scale_is_closed_on_the_right():
    assert [icra.meaning(mu) for mu in (0.75, 0.76)] == ["weak dissonance", "weak positive consonance"]


def test_the_rank_sums_of_the_papers_table_3():
    assert statistics.places(np.array(published("workforce/iterations"))).sum(axis=0).tolist() == [53, 50, 37, 50]


def test_holm_steps_down_and_skips_what_was_not_tested():
    assert statistics.holm([0.04, None, 0.01, 0.03]) == [pytest.approx(0.06), None, 0.03, 0.06]


def test_the_tests_are_scipys_on_the_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)
    instances = [staffopt.generate("rotation", seed, density=0.25, post_types=12) for seed in range(6)]
    study = staffopt.study(instances, ["priority", "random-rank", "uniform"], tmp_path, runs=5)
    name = next(iter(study.gaps))
    samples = [
        [r["secondary"] for r in study.by_run() if (r["instance"], r["method"]) == (name, m)] for m in study.methods
    ]
    rows = [
        row for row in statistics.within_instances(study) if (row["instance"], row["measure"]) == (name, "secondary")
    ]
    assert [row["test"] for row in rows] == ["ANOVA", "t", "t", "t"]
    assert rows[0]["p"] == pytest.approx(stats.f_oneway(*samples).pvalue)
    assert rows[1]["p_holm"] >= rows[1]["p"] == pytest.approx(stats.ttest_ind(*samples[:2], equal_var=False).pvalue)
    friedman, *wilcoxon = statistics.across_instances(study)
    assert (friedman["p"] < 0.05, len(wilcoxon)) == (True, 3)
    sums = {row["method"]: row["rank_sum"] for row in statistics.rank_table(study) if row["measure"] == "objective"}
    assert sums["uniform"] == 6 < sums["priority"]
