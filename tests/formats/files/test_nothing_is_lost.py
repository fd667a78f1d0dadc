"""A change to a cell, heading or section changes the instance, or is reported."""

import copy
import csv
import json
import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.formats.tables import tabular
from staffopt.formats.workbooks import workbook
from tests.formats.benchmarks.test_benchmark_variants import DUMAS, LAYOUTS, TOUR
from tests.formats.benchmarks.test_routing_files import SOLOMON, VRPLIB
from tests.formats.tables.test_crew_files import CREW, DEPOTS, TASKS
from tests.formats.workbooks.test_workbooks import SAVERS

STRANGERS = st.sampled_from(
    ["zebra", 77, 6.25]
)  # no file below holds one, and none is a synonym
EXAMPLES = [staffopt.read(f"example:{name}") for name in ("crew", "roster", *PROBLEMS)]
TABLES = {
    "list": [["worker", "post", "cost"], ["Ann", "saw", 4], ["Bo", "saw", 2]],
    "grid": [["worker", "saw", "kiln"], ["Ann", 4, 3], ["Bo", 2, 9]],
    "bare": [[4, 3, 8], [2, 9, 5], [6, 1, 7]],
}
TEXTS = {
    "solomon": SOLOMON,
    "solomon.csv": (
        "id,x,y,demand,open,close,duration\n0,1,1,0,0,90,0\n1,2,2,0,5,50,15\n"
    ),
    "dumas": DUMAS.replace("  1.00  2  3", ""),
    "vrplib": VRPLIB,
    "depots": DEPOTS,
    "matrix": TOUR.format(
        "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW",
        LAYOUTS["LOWER_DIAG_ROW"],
    ),
    "tsptw": "2\n0 4\n5 0\n0 90\n1 50\n",
    "dense": "2\n1 2\n3 4\n",
    "sparse": "2\n1 1 5\n2 2 6\n",
    "kovacs": TASKS,
    "sol": "Route #1: 1\nRoute #2: 2\nCost 30.63\n",
}
KOVACS_UNUSED = (
    r"^Capacity: (.*)",
    r"^(CUST.*)",
    r"^(?:\d+\t){3}(\d+)",
    r"^(?:\d+\t){7}(\d+)",
)
many = settings(max_examples=4 * settings().max_examples)


def outcome(reader, path):
    try:
        found = reader(path)
    except staffopt.InputError:
        return None
    return found.to_dict(), found.notes


def assert_noticed(save, before, after, reader=staffopt.read):
    with tempfile.TemporaryDirectory() as folder:
        save(path := Path(folder, "file"), before)
        old = outcome(reader, path)
        save(path, after)
        assert old is not None
        assert outcome(reader, path) != old, after


def changed_cell(data, rows):
    """Any cell, or one beside or below the table, or a new row above it."""
    rows = [
        [*row, None] for row in ([None] * len(rows[0]), *rows, [None] * len(rows[0]))
    ]
    row = data.draw(st.sampled_from(rows[:2]) | st.sampled_from(rows))
    column = data.draw(st.integers(0, len(row) - 1))
    row[column] = data.draw(STRANGERS.filter(lambda new: new != row[column]))
    return rows


def save_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def save_folder(path, sheets):
    path.mkdir(exist_ok=True)
    for old in path.iterdir():
        old.unlink()
    for name, rows in sheets.items():
        save_csv(path / f"{name}.csv", rows)


def save_book(path, sheets):
    path.write_bytes(workbook.to_bytes(sheets))


@pytest.mark.parametrize("save", [save_csv, *SAVERS.values()])
@given(data=st.data(), shape=st.sampled_from(list(TABLES)))
def test_one_table(save, data, shape):
    rows = TABLES[shape]
    assert_noticed(
        save,
        rows,
        changed_cell(data, rows),
        lambda path: staffopt.read(path, problem="assignment"),
    )


def changed_sheets(data, instance):
    sheets = tabular.as_sheets(instance.as_written(), instance.schema)
    after = dict(sheets)
    name = data.draw(st.sampled_from(list(sheets)))
    if data.draw(st.integers(0, 5)) == 5:
        after["zebra"] = after.pop(name)
    else:
        after[name] = changed_cell(data, sheets[name])
    return sheets, after


@many
@given(data=st.data(), instance=st.sampled_from(EXAMPLES))
def test_a_folder(data, instance):
    assert_noticed(save_folder, *changed_sheets(data, instance))


@given(data=st.data(), instance=st.sampled_from(EXAMPLES))
def test_a_workbook(data, instance):
    assert_noticed(save_book, *changed_sheets(data, instance))


@many
@given(
    data=st.data(),
    instance=st.sampled_from(EXAMPLES),
    new=STRANGERS,
    is_key=st.booleans(),
)
def test_json(data, instance, new, is_key):
    holder = after = copy.deepcopy(instance.as_written())
    while True:
        key = data.draw(
            st.sampled_from(
                list(holder) if isinstance(holder, dict) else range(len(holder))
            )
        )
        if (
            not (isinstance(holder[key], dict | list) and holder[key])
            or data.draw(st.integers(0, 5)) == 5
        ):
            break
        holder = holder[key]
    if is_key and isinstance(holder, dict):
        holder[str(new)] = holder.pop(key)
    else:
        holder[key] = new + 1 if holder[key] == new else new
    assert_noticed(
        lambda path, content: path.write_text(json.dumps(content)),
        instance.as_written(),
        after,
    )


def text_reader(kind):
    def beside(path, text):
        path.with_name("other").write_text(text)
        return path.with_name("other")

    if kind == "kovacs":
        return lambda path: staffopt.read(path, technicians=beside(path, CREW))
    if kind == "sol":
        return lambda path: staffopt.check(beside(path, SOLOMON), path)
    return staffopt.read


@pytest.mark.parametrize("kind", TEXTS)
@given(data=st.data(), new=STRANGERS)
def test_a_benchmark_file(kind, data, new):
    text = TEXTS[kind]
    places = re.finditer(r"[\w.]+|\n", text)
    if kind == "kovacs":  # its standing note names what is not used
        unused = [
            match.span(1)
            for pattern in KOVACS_UNUSED
            for match in re.finditer(pattern, text, re.M)
        ]
        places = (
            place
            for place in places
            if not any(a <= place.start() < b for a, b in unused)
        )
    place = data.draw(st.sampled_from(list(places)))
    word = f"\n{new}\n" if place[0] == "\n" else str(new)
    assert_noticed(
        Path.write_text,
        text,
        text[: place.start()] + word + text[place.end() :],
        text_reader(kind),
    )
