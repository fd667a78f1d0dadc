"""Each paper's experiments, cut down to a run or two."""

import pytest

from staffopt.validation.reproduce import andreica, schiff, zuo


def tables(cli, paper, *more):
    sections = cli("reproduce", paper, "--quick", "--json", "--runs", 1, "--time-limit", 0.5, *more).json["sections"]
    return {section["title"].partition(":")[0]: section["rows"] for section in sections}


def test_schiffs_ants_never_beat_the_optimum(cli, monkeypatch):
    monkeypatch.setattr(schiff, "TABLES", {2: schiff.TABLES[2]})
    rows = tables(cli, "schiff")["Table 2"]
    assert all(max(row["our_aco"], row["our_aco-3d"]) <= row["optimum"] for row in rows)
    assert rows[-1]["paper_aco"] == 23.2


def test_klimeks_worked_example(cli):
    assert [(row["paper"], row["optimum"]) for row in tables(cli, "klimek")["The worked example"]] == [
        (54, 54),
        (7, 7),
        (0, 0),
    ]


def test_the_workforce_papers_times_do_not_add_up_to_its_table_6(cli):
    rows = tables(cli, "workforce")["Tables 5 and 6"]
    assert [row["from_Table_4"] for row in rows] == pytest.approx([73.89, 95.30, 81.63, 98.16], abs=0.01)


def test_andreicas_algorithms_stay_optimal_as_they_grow(cli, monkeypatch):
    monkeypatch.setattr(andreica, "EXPERIMENTS", [(*row[:4], row[4] // 5, *row[5:]) for row in andreica.EXPERIMENTS])
    assert {row["optimal"] for row in tables(cli, "andreica")["Growth of the running time"]} == {"yes"}


def test_zuos_length_for_r101_is_below_a_valid_bound(cli, shared, monkeypatch):
    monkeypatch.setattr(zuo, "QUICK_INSTANCES", ["R101"])
    monkeypatch.setattr(zuo, "SWEEPS", {4: zuo.SWEEPS[4]})
    *_, row = tables(cli, "zuo", "--data", shared / "data/solomon", "--time-limit", 3)["Table 10"]
    assert (row["paper_best"], row["paper_is"]) == (1215.9, "below the bound")
    assert row["our_best"] >= row["bound"]
    assert cli("reproduce", "zuo").code == 2
