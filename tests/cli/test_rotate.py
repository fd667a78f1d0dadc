"""The command `rotate` draws a roster, and keeps the history true."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import staffopt
from staffopt.running.rotation_draws import rotate

ROSTER = staffopt.read("example:roster").to_dict()


@pytest.fixture
def roster(cli):
    Path("roster.json").write_text(json.dumps(ROSTER, indent=3))
    return Path("roster.json")


def test_each_shift_is_added_with_a_seed_that_repeats_it(cli, roster):
    before = roster.read_text()
    first, second = (
        cli("rotate", roster, "--shift", shift, "--json").json
        for shift in ("Mon", "Tue")
    )
    assert first["seed"] != second["seed"]
    history = [
        {"shift": d["shift"], **row, "seed": d["seed"]}
        for d in (first, second)
        for row in d["solution"]
    ]
    assert json.loads(roster.read_text()) == ROSTER | {"history": history}
    roster.write_text(before)
    assert (
        cli("rotate", roster, "--seed", first["seed"], "--json").json["solution"]
        == first["solution"]
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_rest_of_the_file_stays_byte_for_byte(cli, roster, encoding):
    content = {key: value for key, value in ROSTER.items() if key != "history"} | {
        "name": "Łódź"
    }
    roster.write_text(
        json.dumps(content, ensure_ascii=False, separators=(" ,", ":  ")), encoding
    )
    before = roster.read_bytes()
    assert cli("rotate", roster).code == 0
    assert roster.read_bytes().startswith(before[:-2])
    assert len(staffopt.read(roster)["history"]) == 6


def test_the_same_shift_is_refused_and_a_dry_run_writes_nothing(cli, roster):
    cli("rotate", roster)
    written = roster.read_bytes()
    ran = cli("rotate", roster)
    assert (ran.code, "already in the history" in ran.err) == (2, True)
    assert cli("rotate", roster, "--shift", "late", "--dry-run").code == 0
    assert roster.read_bytes() == written


def test_a_failed_write_loses_nothing(cli, roster, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    before = roster.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "no space left" in cli("rotate", roster).err
    assert (roster.read_bytes(), os.listdir()) == (before, ["roster.json"])


def test_unfilled_posts_come_with_reasons(cli, roster):
    ran = cli("rotate", roster, "--present", "Ann,Finn,Bo", "--absent", "Bo")
    assert "1 at scanner: nobody in today is qualified for it" in ran.out
    assert "everyone else qualified for it is needed" in ran.out
    assert json.loads(roster.read_text())["workers"] == ROSTER["workers"]
    assert (
        "did you mean 'Finn'?"
        in cli("rotate", roster, "--shift", "x", "--absent", "Fin").err
    )


def test_draws_at_the_same_moment_are_all_kept(roster):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda shift: rotate(roster, {}, shift), "abcd"))
    assert sorted(staffopt.read(roster).history) == list("abcd")


@pytest.mark.parametrize("name", ["roster.json", "roster.xlsx", "roster"])
def test_a_draw_that_is_taken_back_counts_for_nothing_but_stays_on_record(cli, name):
    cli("convert", "example:roster", "-o", name)
    cli("rotate", name, "--shift", "Mon", "--seed", 1)
    monday = staffopt.read(name)["history"]
    unbiased = cli(
        "rotate", name, "--shift", "Tue", "--seed", 3, "--dry-run", "--json"
    ).json["solution"]
    first = cli("rotate", name, "--shift", "Tue", "--seed", 2, "--json").json
    second = cli("rotate", name, "--redraw", "--seed", 3, "--json").json
    assert (second["shift"], second["redraws"], second["solution"]) == (
        "Tue",
        1,
        unbiased,
    )
    assert staffopt.read(name)["history"] == monday + [
        {"shift": "Tue", **r, "seed": 3, "redraws": 1} for r in unbiased
    ]

    assert cli("rotate", name, "--undo", "--json").json["undone"] == unbiased
    assert staffopt.read(name)["history"] == monday
    assert (
        cli("rotate", name, "--shift", "Tue", "--seed", 4, "--json").json["redraws"]
        == 2
    )
    withdrawn = [
        (row["seed"], row["worker"], row["post"])
        for row in staffopt.read(name, strict=True)["withdrawn"]
    ]
    assert withdrawn == [
        (d["seed"], r["worker"], r["post"])
        for d in (first, second)
        for r in d["solution"]
    ]
    assert os.listdir() == [name]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--undo --shift Mon", "only the last shift, 'Tue'"),
        ("--redraw --shift Wed", "only the last shift, 'Tue'"),
        ("--undo --redraw", "does not go with --redraw"),
        ("--shift Wed -o roster.json", "would destroy the instance"),
        ("--shift Wed --plot nowhere/day.png", "cannot be written"),
        ("--undo --dry-run", ""),
        ("--redraw --dry-run", ""),
    ],
)
def test_a_refusal_or_a_dry_run_leaves_the_history_alone(cli, roster, options, message):
    assert "there is none" in cli("rotate", roster, "--undo").err
    for shift in ("Mon", "Tue"):
        cli("rotate", roster, "--shift", shift)
    before = roster.read_bytes()
    ran = cli("rotate", roster, *options.split())
    assert ran.code == (2 if message else 0)
    assert message in ran.err
    assert roster.read_bytes() == before


def test_the_draw_may_be_saved_and_plotted(cli, roster):
    drawn = cli("rotate", roster, "-o", "day.csv", "--plot", "day.svg", "--json").json
    assert Path("day.csv").read_text().split()[1:] == [
        f"{row['worker']},{row['post']}" for row in drawn["solution"]
    ]
    assert "scanner" in Path("day.svg").read_text()


def test_remarks_beside_a_withdrawn_shift_are_not_lost(cli):
    cli("convert", "example:roster", "-o", "roster")
    Path("roster/history.csv").write_text(
        old := 'shift,worker,post,remark\nMon,Ann,gate,\nTue,Bo,desk,"came\nlate"\n'
    )
    cli("rotate", "roster", "--undo")
    assert (
        Path("roster/history.csv").read_text()
        == "shift,worker,post,remark\nMon,Ann,gate,\n"
    )
    assert Path("roster.backup-1/history.csv").read_text() == old


def test_rows_go_into_a_formatted_excel_table(cli):
    cli("convert", "example:roster", "-o", "roster.xlsx")
    book = openpyxl.load_workbook("roster.xlsx")
    book["history"].delete_cols(4, 2)
    for row in range(2, 40):
        book["history"].cell(row, 2).font = openpyxl.styles.Font(italic=True)
    book["history"].add_table(
        openpyxl.worksheet.table.Table(displayName="Shifts", ref="A1:C2")
    )
    book.save("roster.xlsx")
    for options in (["--shift", "Mon"], ["--shift", "Tue"], ["--redraw"]):
        assert cli("rotate", "roster.xlsx", *options).code == 0
    history = openpyxl.load_workbook("roster.xlsx")["history"]
    table = history.tables["Shifts"]
    assert [cell.value for cell in history["A"][1:14]] == ["Mon"] * 6 + ["Tue"] * 6 + [
        None
    ]
    assert (table.ref, table.autoFilter.ref, history["B2"].font.italic) == (
        "A1:E13",
        "A1:E13",
        True,
    )
    assert (
        table.column_names
        == [cell.value for cell in history[1]]
        == ["shift", "worker", "post", "seed", "redraws"]
    )
