import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import staffopt
from staffopt.running.rotating import rotate

ROSTER = staffopt.read("example:roster").to_dict()


@pytest.fixture
def roster(cli):
    Path("roster.json").write_text(json.dumps(ROSTER, indent=3))
    return Path("roster.json")


def test_each_shift_is_added_with_a_seed_that_repeats_it(cli, roster):
    before = roster.read_text()
    first, second = (cli("rotate", roster, "--shift", shift, "--json").json for shift in ("Mon", "Tue"))
    assert first["seed"] != second["seed"]
    history = [{"shift": d["shift"], **row, "seed": d["seed"]} for d in (first, second) for row in d["solution"]]
    assert json.loads(roster.read_text()) == ROSTER | {"history": history}
    roster.write_text(before)
    assert cli("rotate", roster, "--seed", first["seed"], "--json").json["solution"] == first["solution"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_rest_of_the_file_stays_byte_for_byte(cli, roster, encoding):
    content = {key: value for key, value in ROSTER.items() if key != "history"} | {"name": "Łódź"}
    roster.write_text(json.dumps(content, ensure_ascii=False, separators=(" ,", ":  ")), encoding)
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
    assert "did you mean 'Finn'?" in cli("rotate", roster, "--shift", "x", "--absent", "Fin").err


def test_draws_at_the_same_moment_are_all_kept(roster):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda shift: rotate(roster, {}, shift), "abcd"))
    assert sorted(staffopt.read(roster).history) == list("abcd")
