"""A study's report is whole, and names that look like markup or LaTeX stay text."""

import csv
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import staffopt
from staffopt.formats.files import disk
from staffopt.report import study as report
from staffopt.report.plots import canvas
from staffopt.report.plots.triangle import triangle
from staffopt.validation.statistics import icra
from staffopt.validation.study import store
from tests.support import reference_rows
from tests.validation.studies import study_of

SCRIPT = "<script>document.title='owned'</script>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    instances = [
        staffopt.generate("rotation", seed).to_dict() | {"name": name}
        for seed, name in enumerate([SCRIPT, "=1+1", "a_b%"])
    ]
    methods = {
        "priority": "priority",
        "uniform": "uniform",
        SCRIPT: lambda _: [],
        "=1+1": lambda _: 1 / 0,
        "a_b%" + "_and_a_very_long_name" * 5: lambda _: [],
    }
    staffopt.study(instances, methods, folder, runs=2)
    return folder


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(canvas, "rendered", lambda *_: b"")
    return monkeypatch


def test_chromium_shows_every_picture_and_whole_tables_offline_and_runs_no_name(
    folder, tmp_path
):
    browser = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or pytest.skip("needs Chromium on the PATH")
    )
    page = (folder / "report.html").read_text("utf-8")
    assert not re.search(r"""(src|href)=["'](?!data:|#)""", page)
    # Without the page's own policy against scripts, so that escaping alone is on trial
    count = "[...document.images].filter(image => !image.naturalWidth).length"
    cut = (
        "[...document.querySelectorAll('table')]"
        ".filter(t => t.getBoundingClientRect().right > 1300 - 15).length"
    )
    opened = "document.querySelectorAll('details').forEach(each => each.open = true)"
    probe = (
        f"<script>onload = () => {{ {opened}; "
        f"document.body.dataset.broken = [{count}, {cut}] }}</script>"
    )
    (tmp_path / "probe.html").write_text(
        re.sub(r"<meta http-equiv[^>]*>", probe, page), "utf-8"
    )
    flags = (
        "headless disable-gpu disable-quic no-first-run dump-dom window-size=1300,900"
    )
    flags += " disable-background-networking disable-component-update disable-sync"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/profile",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=120, check=True
    ).stdout
    assert 'data-broken="0,0"' in dom
    assert (dom.count("<img"), dom.count("<script")) == (6, 1)
    assert "<td>&lt;script&gt;document.title='owned'&lt;/script&gt;</td>" in dom
    assert "ZeroDivisionError" in dom


def test_each_picture_is_also_a_pdf_file(folder):
    named = re.findall(
        r"figure-[\w-]+\.pdf", (folder / "report.html").read_text("utf-8")
    )
    assert (len(named), sorted(named)) == (
        6,
        sorted(path.name for path in folder.glob("*.pdf")),
    )
    assert all((folder / name).read_bytes().startswith(b"%PDF") for name in named)


def test_a_figure_of_an_earlier_report_goes_and_the_users_own_stays(
    tmp_path, no_pictures
):
    for name in ("figure-solution-6.pdf", "figure-mine.pdf"):
        (tmp_path / name).touch()
    report.write_report(replace(study_of({"a": [None], "b": [1]}), folder=tmp_path))
    assert [
        (tmp_path / f"figure-{name}.pdf").exists() for name in ("solution-6", "mine")
    ] == [False, True]


def test_no_cell_of_a_spreadsheet_is_a_formula(folder):
    cells = {
        cell
        for path in folder.glob("*.csv")
        for row in csv.reader(path.read_text("utf-8-sig").splitlines())
        for cell in row
    }
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)


def test_every_p_value_says_whether_it_is_exact_and_every_missing_one_says_why(folder):
    tests = reference_rows(folder / "tests.csv")
    assert {(row["test"], row["p_is"]) for row in tests if row["p"]} >= {
        ("Friedman", "exact"),
        ("t", "approximate"),
    }
    assert all(row["p_is"] if row["p"] else row["note"] for row in tests)
    assert ">exact</td>" in (folder / "report.html").read_text("utf-8")


def test_too_few_instances_is_said_in_the_terminal_the_page_and_the_table(
    cli, tmp_path, no_pictures
):
    study = replace(
        study_of({"a": [1], "b": [2]}, {"a": [1], "b": [3]}), folder=tmp_path
    )
    no_pictures.setattr("staffopt.validation.study.running.run_study", lambda *_: study)
    assert (
        "note: too few instances"
        in cli("study", "example:assignment", "-m", "hungarian", "-o", tmp_path).err
    )
    assert "<strong>Too few instances" in (tmp_path / "report.html").read_text("utf-8")
    assert reference_rows(tmp_path / "tests.csv")[0]["note"].endswith(
        "the least possible p is 0.5"
    )
    assert reference_rows(tmp_path / "icra.csv")[0]["meaning"] == "no information"


def test_no_other_study_can_write_between_a_reports_files(
    tmp_path, monkeypatch, caplog, no_pictures
):
    written = []

    def write(path, _):
        with pytest.raises(staffopt.InputError, match="locked"), store.locked(tmp_path):
            pass
        written.append(path.name)

    monkeypatch.setattr(report.pictures, "MOST_PICTURES", 1)
    monkeypatch.setattr(store, "LOCK_TIMEOUT", 0)
    monkeypatch.setattr(disk, "write_bytes", write)
    report.write_report(replace(study_of(*[{"a": [1], "b": [2]}] * 6), folder=tmp_path))
    assert (sorted(written)[:2], len(written), caplog.text) == (
        ["claims.csv", "comparison.csv"],
        18,
        "",
    )


def test_the_triangle_leaves_out_pairs_without_a_verdict_and_says_so():
    (axes,) = triangle(
        icra.analyse(
            ["flat", "up", "down"], np.array([[5, 1, 3], [5, 2, 2], [5, 3, 1]])
        )
    ).axes
    assert [line.get_xydata().tolist() for line in axes.lines] == [[[0, 1]]]
    assert axes.get_title() == "Not drawn: 2 pairs with no information"


def test_latex_is_escaped(folder):
    text = (folder / "tables.tex").read_text("utf-8")
    assert r"a\_b\%" in text
    assert not re.search(r"(?<!\\)[%_<]", text)
