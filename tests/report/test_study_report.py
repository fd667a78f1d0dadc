"""The report, in a real browser, with names that try to be markup, formulas and LaTeX."""

import csv
import os
import re
import shutil
import subprocess

import pytest

import staffopt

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
        "a_b%": lambda _: [],
    }
    staffopt.study(instances, methods, folder, runs=2)
    return folder


def test_chromium_shows_every_picture_offline_and_runs_no_name(folder, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium on the PATH")
    page = (folder / "report.html").read_text("utf-8")
    assert not re.search(r"""(src|href)=["'](?!data:|#)""", page)
    # Without the page's own policy against scripts, so that escaping alone is on trial
    count = "[...document.images].filter(image => !image.naturalWidth).length"
    probe = f"<script>onload = () => document.body.dataset.broken = {count}</script>"
    (tmp_path / "probe.html").write_text(re.sub(r"<meta http-equiv[^>]*>", probe, page), "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run dump-dom"
    flags += " disable-background-networking disable-component-update disable-sync"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/profile",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    assert 'data-broken="0"' in dom
    assert (dom.count("<img"), dom.count("<script")) == (6, 1)
    assert "<td>&lt;script&gt;document.title='owned'&lt;/script&gt;</td>" in dom
    assert "ZeroDivisionError" in dom


def test_no_cell_of_a_spreadsheet_is_a_formula(folder):
    cells = {
        cell
        for path in folder.glob("*.csv")
        for row in csv.reader(path.read_text("utf-8-sig").splitlines())
        for cell in row
    }
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)


def test_latex_is_escaped(folder):
    text = (folder / "tables.tex").read_text("utf-8")
    assert r"a\_b\%" in text
    assert not re.search(r"(?<!\\)[%_<]", text)
