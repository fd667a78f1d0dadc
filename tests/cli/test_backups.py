"""Nothing that a person may have edited is lost, and nothing else leaves a copy."""

import os
import shutil
from pathlib import Path

import openpyxl
import pytest

import staffopt
from staffopt.formats.files import backups


def listing():
    return sorted(os.listdir())


@pytest.mark.parametrize("name", ["roster.xlsx", "roster.json", "roster"])
def test_each_history_is_kept_under_a_name_of_its_own(cli, name):
    cli("convert", "example:roster", "-o", name)
    for number, shift in enumerate(["Mon", "Tue"], start=1):
        cli("rotate", name, "--shift", shift)
        ran = cli("convert", "example:roster", "-o", name, "--strict")
        backup = name.replace("roster", f"roster.backup-{number}")
        assert ran.code == 0
        assert backup in ran.err
        assert staffopt.read(name).history == {}
        assert list(staffopt.read(backup).history) == [shift]
    assert len(listing()) == 3


@pytest.mark.parametrize("name", ["copy.xlsx", "copy.json", "copy"])
def test_a_history_is_kept_even_where_we_wrote_it(cli, name):
    cli("generate", "rotation", "--set", "shifts=2", "-o", name)
    cli("generate", "rotation", "--set", "shifts=3", "-o", name)
    assert len(staffopt.read(name.replace("copy", "copy.backup-1")).history) == 2


@pytest.mark.parametrize("name", ["drawn.xlsx", "drawn.json", "drawn"])
def test_a_script_overwrites_its_own_output(cli, name):
    for problem in ("workforce", "assignment", "ordered"):
        assert cli("generate", problem, "-o", name).code == 0
        assert staffopt.read(name, strict=True).problem == problem
    assert listing() == [name]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json", "plan.csv"])
def test_a_solution_replaces_a_solution_but_keeps_an_instance(cli, name):
    assert cli("generate", "ordered", "-o", name).code == 0
    for method in ("brute", "hungarian"):
        assert cli("solve", "example:assignment", "-m", method, "-o", name).code == 0
    assert len(listing()) == 2


def test_an_edited_workbook_or_folder_is_kept(cli):
    for name in ("plan.xlsx", "plan"):
        cli("convert", "example:workforce", "-o", name)
    book = openpyxl.load_workbook("plan.xlsx")
    book["workers"]["B2"] = 1234
    book.save("plan.xlsx")
    Path("plan/workers.csv").write_text(
        edited := Path("plan/workers.csv").read_text() + "Zed,5\n"
    )
    Path("plan/holidays.csv").write_text("mine")
    for name in ("plan.xlsx", "plan"):
        assert (
            "moved aside"
            in cli("convert", "example:ordered", "-o", name, "--json").json["notes"][0]
        )
    assert staffopt.read("plan.backup-1.xlsx").worker_hours[0] == 1234
    assert (
        Path("plan.backup-1/workers.csv").read_text(),
        Path("plan/holidays.csv").read_text(),
    ) == (edited, "mine")


def test_without_its_receipt_our_own_output_is_kept(cli, monkeypatch):
    Path("no-cache").write_text("A file stands where the cache would be.")
    monkeypatch.delenv("STAFFOPT_RECEIPTS_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", os.path.abspath("no-cache"))
    for problem in ("assignment", "assignment", "ordered"):
        assert cli("convert", f"example:{problem}", "-o", "plan.json").code == 0
    assert listing() == ["no-cache", "plan.backup-1.json", "plan.json"]
    assert staffopt.read("plan.backup-1.json").problem == "assignment"


def test_only_the_newest_receipts_are_kept(tmp_path, monkeypatch):
    """The oldest receipts go, and other files in their folder stay."""
    folder = tmp_path / "receipts"
    folder.mkdir()
    (folder / "mine.txt").write_text("mine")
    os.utime(folder / "mine.txt", (0, 0))
    monkeypatch.setenv("STAFFOPT_RECEIPTS_DIR", str(folder))
    monkeypatch.setattr(backups, "MOST_RECEIPTS", 10)
    paths = [tmp_path / f"{number}.json" for number in range(25)]
    for number, path in enumerate(paths, start=1):
        path.write_bytes(b"old")
        before = set(folder.iterdir())
        backups.record({path: b"old"}, "instance")
        (receipt,) = set(folder.iterdir()) - before
        os.utime(receipt, (number, number))
    known = [path for path in paths if backups.is_replaceable(path, b"new", "instance")]
    assert known in (paths[-9:], paths[-10:])
    assert (folder / "mine.txt").exists()


def test_a_copy_of_our_output_belongs_to_the_user(cli):
    cli("convert", "example:assignment", "-o", "plan.json")
    shutil.copy2("plan.json", "mine.json")
    cli("convert", "example:ordered", "-o", "mine.json")
    assert staffopt.read("mine.backup-1.json").problem == "assignment"


def test_without_a_copy_nothing_is_replaced(cli, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    Path("mine.xlsx").write_text("precious")
    monkeypatch.setattr(shutil, "copy2", full_disk)
    assert cli("convert", "example:roster", "-o", "mine.xlsx").code == 2
    assert (Path("mine.xlsx").read_text(), listing()) == ("precious", ["mine.xlsx"])


def test_a_solution_never_replaces_a_table_of_its_folder(cli):
    cli("convert", "example:assignment", "-o", "plan")
    assert (
        "would destroy the instance" in cli("solve", "plan", "-o", "plan/costs.csv").err
    )


def test_with_nothing_to_write_the_old_output_is_mentioned(cli):
    cli("solve", "example:assignment", "-o", "plan.csv")
    ran = cli(
        "solve",
        "example:assignment",
        "--setting",
        "count=99",
        "-o",
        "plan.csv",
        "--json",
    )
    assert (ran.code, "the old file is still there" in ran.json["notes"][0]) == (
        1,
        True,
    )


@pytest.mark.parametrize(
    ("command", "name"),
    [("convert", "plan.json"), ("solve", "plan.json"), ("solve", "plan.csv")],
)
@pytest.mark.parametrize("is_saved_anew", [False, True])
def test_an_edit_that_keeps_our_layout_is_kept(cli, command, name, is_saved_anew):
    cli(command, "example:assignment", "-o", name)
    edited = Path(name).read_bytes().replace(b"W1", b"Zed")
    if is_saved_anew:
        os.unlink(name)
    Path(name).write_bytes(edited)
    assert "moved aside" in cli(command, "example:assignment", "-o", name).err
    assert Path(name.replace("plan", "plan.backup-1")).read_bytes() == edited
