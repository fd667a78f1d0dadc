"""Each paper's experiments, cut down to a run or two."""

import pytest
from scipy import stats

from staffopt.validation.reproduce import andreica, schiff, zuo, zuo_comparison


def tables(cli, paper, *more):
    sections = cli(
        "reproduce", paper, "--quick", "--json", "--runs", 1, "--time-limit", 0.5, *more
    ).json["sections"]
    return {section["title"].partition(":")[0]: section["rows"] for section in sections}


def test_schiffs_ants_never_beat_the_optimum(cli, monkeypatch):
    monkeypatch.setattr(schiff, "TABLES", {2: schiff.TABLES[2]})
    rows = tables(cli, "schiff")["Table 2"]
    assert all(max(row["our_aco"], row["our_aco-3d"]) <= row["optimum"] for row in rows)
    assert rows[-1]["paper_aco"] == 23.2


def test_klimeks_worked_example(cli):
    assert [
        (row["paper"], row["optimum"])
        for row in tables(cli, "klimek")["The worked example"]
    ] == [
        (54, 54),
        (7, 7),
        (0, 0),
    ]


def test_the_workforce_papers_table_4_is_summed_beside_its_table_6(cli):
    rows = tables(cli, "workforce")["Tables 5 and 6"]
    assert [row["from_Table_4"] for row in rows] == pytest.approx(
        [73.89, 95.30, 81.63, 98.16], abs=0.01
    )


def test_andreicas_algorithms_stay_optimal_as_they_grow(cli, monkeypatch):
    monkeypatch.setattr(
        andreica,
        "EXPERIMENTS",
        [row._replace(first_size=row.first_size // 5) for row in andreica.EXPERIMENTS],
    )
    assert {
        row["optimal"] for row in tables(cli, "andreica")["Growth of the running time"]
    } == {"yes"}


def test_zuos_length_for_r101_is_below_a_valid_bound(cli, shared, monkeypatch):
    monkeypatch.setattr(zuo, "QUICK_INSTANCES", ["R101"])
    *_, row = tables(
        cli,
        "zuo",
        "--data",
        shared / "data/solomon",
        "--part",
        "tables",
        "--time-limit",
        3,
    )["Table 10"]
    assert (row["paper_best"], row["paper_is"]) == (1215.9, "below the bound")
    assert row["our_best"] >= row["bound"]
    assert cli("reproduce", "zuo").code == 2


def test_zuos_length_rises_without_the_disturbance(cli, shared, monkeypatch):
    monkeypatch.setattr(zuo, "SWEEPS", {4: zuo.SWEEPS[4]})
    without, disturbed, *_ = tables(
        cli, "zuo", "--data", shared / "data/solomon", "--part", "sweeps"
    )["Table 4"]
    assert (without["rand"], without["paper_mean"]) == (0, 843.39)
    assert without["our_mean"] > disturbed["our_mean"]


def test_zuos_three_methods_are_compared_in_the_papers_statistics(cli, shared):
    found = tables(
        cli,
        "zuo",
        "--data",
        shared / "data/solomon",
        "--part",
        "comparison",
        "--runs",
        2,
    )
    ls, _, hsats = found["Comparison of costs"][-3:]
    assert (hsats["instance"], hsats["paper_variation"], hsats["paper_vehicles"]) == (
        "R103",
        0.008,
        16.1,
    )
    deviation = 2**0.5 * (hsats["our_mean"] - hsats["our_best"])  # of a sample of two
    assert hsats["our_variation"] == pytest.approx(
        deviation / hsats["our_mean"], abs=1e-7
    )
    assert 14 <= hsats["our_vehicles"] <= 30
    against_ls = found["t-tests of costs"][-2]
    assert against_ls["difference"] == pytest.approx(
        hsats["our_mean"] - ls["our_mean"], abs=0.01
    )
    assert against_ls["our_t_statistic"] * against_ls["difference"] > 0
    assert [row.get("paper_p") for row in found["t-tests of lengths"]] == [
        None,
        0.006,
        None,
        0.012,
    ]


def test_the_t_test_is_paired_and_takes_no_p_value_from_rounding():
    first = [10.0, 20.0, 30.0, 40.0]
    second = [11.0, 22.0, 31.5, 40.5]
    assert zuo_comparison.paired_t_test(first, second) == pytest.approx(
        tuple(stats.ttest_rel(first, second))
    )
    assert zuo_comparison.paired_t_test([0.1 + 0.2, 1.0, 2.0], [0.3, 1.0, 2.0]) == (
        None,
        None,
    )
    assert zuo_comparison.paired_t_test([1.0], [2.0]) == (None, None)


@pytest.mark.parametrize(
    ("paper", "part", "message"),
    [("zuo", "table", "tables"), ("klimek", "tables", "for zuo")],
)
def test_a_part_that_the_paper_lacks_is_refused(cli, paper, part, message):
    answer = cli("reproduce", paper, "--part", part)
    assert (answer.code, message in answer.err) == (2, True)
