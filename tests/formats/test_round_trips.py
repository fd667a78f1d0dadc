"""Writing and reading back, damaged files, and the limits."""

import json
import random
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.formats.results import criteria
from staffopt.formats.tables import tabular
from staffopt.formats.workbooks import workbook
from tests.formats.benchmarks.test_routing_files import SOLOMON, VRPLIB
from tests.support import CALLS, TINY

AWKWARD = [
    "007",
    "NA",
    "Łukasz",
    "=1+1",
    "'=x",
    "-5",
    "@a",
    "a,b",
    "a;b",
    'say "hi"',
    "two\nlines",
    "a\tb",
    "1,5",
    "1e3",
    "08:30",
]
AWKWARD += [
    "x",
    "a",
    "b",
    "name",
    "worker",
    "TRUE",
    "[A]",
    "C++",
    "_x0041_",
    "#N/A",
    "<b>",
    "李",
    "'",
    "a|b",
    "sep=;",
    "value",
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(categories=["Lu", "Ll", "Nd", "P", "Sm", "Sc"]),
    min_size=1,
    max_size=4,
)


def renamed(content, names):
    spare = iter(names)
    new = {"depot": "depot"}

    def rename(cell):
        if isinstance(cell, str):
            return new[cell] if cell in new else new.setdefault(cell, next(spare))
        return [rename(item) for item in cell] if isinstance(cell, list) else cell

    tables = {key: rows for key, rows in content.items() if isinstance(rows, list)}
    return content | {
        key: [{column: rename(cell) for column, cell in row.items()} for row in rows]
        for key, rows in tables.items()
    }


@pytest.mark.parametrize("problem", PROBLEMS)
@given(data=st.data(), names=st.lists(NAMES, min_size=14, max_size=14, unique=True))
def test_json_to_workbook_to_csv_to_json_is_the_identity(problem, data, names):
    instance = original = staffopt.read(
        renamed(data.draw(TINY[problem]), names) | {"name": names[-1]}
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in ("first.json", "book.xlsx", "tables", "last.json"):
            staffopt.write(instance, Path(folder, name))
            instance = staffopt.read(Path(folder, name))
            assert instance.to_dict() == original.to_dict(), name


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_solution_keeps_every_digit_and_every_name(tmp_path, name):
    employees = [
        {"name": who, "time": 0.1 + 0.2 + index / 3, "weight": 1}
        for index, who in enumerate(AWKWARD)
    ]
    result = staffopt.solve(
        {"problem": "slots", "activities": 9, "employees": employees}
    )
    staffopt.write(result, tmp_path / name)
    assert (
        staffopt.check(result.instance, tmp_path / name).objective == result.objective
    )
    if name.endswith("xlsx"):
        assert {
            cell.data_type
            for row in openpyxl.load_workbook(tmp_path / name).active
            for cell in row
        } == {"s", "n"}


def damaged(data, rng):
    pieces = [
        b",",
        b";",
        b"\n",
        b'"',
        b"-",
        b"1e999",
        b"\xff",
        b"\0",
        b"[",
        b"{}",
        b"null",
        b"9" * 30,
        b":",
        b" ",
        b"0",
        b"x",
        b"[]",
    ]
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(data) + 1)
        start = rng.randrange(len(data) + 1)
        data = (
            data[:at]
            + rng.choice([b"", data[start : start + 30], *pieces])
            + data[at + rng.choice([0, 1, 3, 25, 10**6]) :]
        )
    return data


def test_a_damaged_file_ends_in_an_instance_or_in_our_error(tmp_path):
    rng = random.Random(0)
    rounds = 4 * settings().max_examples
    samples = []
    for name, source in {
        "calls": CALLS,
        **{name: f"example:{name}" for name in [*PROBLEMS, "roster"]},
    }.items():
        for path in (tmp_path / f"{name}.json", tmp_path / name):
            staffopt.write(staffopt.read(source), path)
            samples += [
                (file, lambda path=path: staffopt.read(path))
                for file in (sorted(path.glob("*")) or [path])
            ]
    texts = {
        "solomon.txt": (SOLOMON, staffopt.read),
        "toy.vrp": (VRPLIB, staffopt.read),
        "orlib.txt": ("2\n1 2\n3 4\n", staffopt.read),
        "grid.csv": (
            ";a;b\nAnn;1,5;x\nBo;;2\n",
            lambda path: staffopt.read(path, problem="assignment"),
        ),
        "plan.sol": (
            "Route #1: 1 2\nRoute #2: 3\nCost 5\n",
            lambda path: staffopt.check(CALLS, path),
        ),
        "plan.csv": (
            "route,technician,task\n1,senior,tap\n",
            lambda path: staffopt.check(CALLS, path),
        ),
        "icra.csv": (
            ",a,b\nx,1,2\ny,3,1\n",
            lambda path: criteria.read(tabular.only_sheet(path, tabular.Dialect())),
        ),
    }
    for name, (text, reader) in texts.items():
        (tmp_path / name).write_text(text)
        samples += [
            (tmp_path / name, lambda name=name, reader=reader: reader(tmp_path / name))
        ] * 3
    refused = 0
    for file, reader in samples:
        original = file.read_bytes()
        for _ in range(rounds // 3):
            file.write_bytes(damaged(original, rng))
            try:
                reader()
            except staffopt.InputError:
                refused += 1
        file.write_bytes(original)
    assert refused > len(samples)


def test_a_damaged_workbook_ends_in_an_instance_or_in_our_error(tmp_path):
    rng = random.Random(1)
    path = tmp_path / "book.xlsx"
    survived = 0
    staffopt.write(staffopt.read(CALLS), path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(4 * settings().max_examples):
        victim = rng.choice(list(parts))
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(
                    name, damaged(content, rng) if name == victim else content
                )
        with suppress(staffopt.InputError):
            survived += len(staffopt.read(path).tasks) <= 3
    assert survived


def test_the_limits(cli, monkeypatch):
    Path("deep.json").write_text("[" * 10_000 + "]" * 10_000)
    assert "nested too deeply" in cli("solve", "deep.json").err
    tasks = [
        CALLS["tasks"][0] | {"name": str(index), "skills": [f"s{index}"]}
        for index in range(30)
    ]
    Path("skills.json").write_text(
        json.dumps(CALLS | {"tasks": tasks, "technicians": None})
    )
    assert "30 skills; the most is 12" in cli("solve", "skills.json").err
    cli(
        "generate",
        "slots",
        "--set",
        "employees=5000",
        "--set",
        "max_time=100000",
        "-o",
        "large.xlsx",
    )
    assert (
        "variables and rows; the most is 1,500,000. Use --method exact"
        in cli("solve", "large.xlsx", "-m", "milp:paper").err
    )
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 10_000)
    assert "unpacks to" in cli("solve", "large.xlsx").err
