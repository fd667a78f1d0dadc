"""`inspect` tells how each sheet, column and setting is read, in any format."""

from pathlib import Path

import pandas as pd
import pytest

import staffopt
from tests.cli.test_what_was_read import day, workbook
from tests.support import DESKS


def meanings(table):
    return {column["column"]: column["read_as"] for column in table["columns"]}


def test_each_column_has_its_meaning_its_unit_and_its_reason(cli):
    tasks = "Job,x,y,Window,Time on site (h),Kit,Phone\na,3,4,08:00-09:00,1.5,gas,555\n"
    ran = cli("inspect", day(tasks=tasks), "--rename", "Kit=skills", "--json")
    (table,) = ran.json["tables"]
    columns = {column["column"]: column for column in table["columns"]}
    assert ran.code == 0
    assert (
        meanings(table).items()
        >= {
            "Job": "name",
            "Window": "open and close",
            "Kit": "skills",
            "Phone": None,
        }.items()
    )
    assert [columns[heading]["by"] for heading in ("x", "Job", "Kit")] == [
        "its name",
        "its wording",
        "--rename",
    ]
    assert columns["Time on site (h)"]["unit"].startswith("hours")
    assert columns["Time on site (h)"]["first_value"] == "90"
    assert ran.json["ignored"] == ["day/tasks.csv: the column 'Phone'"]


def test_each_setting_has_its_value_and_its_place(cli):
    settings = {
        each["setting"]: each
        for each in staffopt.inspect(day(), settings={"capacity": 7}).settings
    }
    assert settings["depot.open"]["value"] == "06:00"
    assert settings["depot.open"]["from"] == "day/settings.csv, line 5"
    assert settings["capacity"]["from"] == "an option"


def test_a_file_that_cannot_be_read_is_shown_as_far_as_it_goes(cli):
    staff = [["Name", "Time", "Weight"], ["Ann", "soon", 1]]
    ran = cli(
        "inspect",
        workbook(
            "w.xlsx", employees=staff, Birthdays=[["Who", "When"], ["Ann", "May"]]
        ),
        "--json",
    )
    read, unread = ran.json["tables"]
    assert ran.code == 2
    assert not ran.json["readable"]
    assert meanings(read) == {"Name": "name", "Time": "time", "Weight": "weight"}
    assert unread["table"] is None
    assert meanings(unread) == {"Who": None, "When": None}
    assert "no 'problem'" in ran.json["obstacles"][0]
    assert "row 2, time" in ran.json["obstacles"][1]
    assert ran.json["command"] == "staffopt inspect w.xlsx --json --problem ordered"


def test_a_table_of_no_known_problem_still_shows_its_headings(cli):
    Path("t.csv").write_text("Fruit,Colour\nfig,green\n")
    ran = cli("inspect", "t.csv")
    assert "Colour" in ran.out
    assert "in the way: t.csv: it names no 'problem'" in ran.out


@pytest.mark.parametrize(
    "content",
    [
        None,
        b"",
        b"{",
        b"\x00\x01\x02",
        b"PK\x03\x04",
        b'{"problem": "ordered", "employees": 3}',
    ],
)
def test_a_broken_or_missing_file_is_described(cli, content):
    if content is not None:
        Path("broken").write_bytes(content)
    ran = cli("inspect", "broken")
    assert ran.code == 2
    assert "in the way: broken" in ran.out


def test_an_unknown_key_of_json_is_shown_as_unused():
    found = staffopt.inspect(
        {
            "problem": "ordered",
            "employees": [{"name": "Ann", "time": 1, "weight": 1, "age": 3}],
        }
    )
    assert meanings(found.tables[0])["age"] is None
    assert "unknown key 'age'" in found.obstacles[0]


def test_a_benchmark_file_is_inspected(cli):
    nodes = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nEOF\n"
    Path("t.tsp").write_text(
        f"NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n{nodes}"
    )
    found = staffopt.inspect("t.tsp")
    assert found.readable
    assert {table["table"]: table["rows"] for table in found.tables} == {
        "tasks": 2,
        "technicians": 1,
    }


def test_python_objects_are_inspected():
    frame = pd.DataFrame({"Name": ["Ann"], "time": [1], "weight": [2], "<b>": [3]})
    found = staffopt.inspect(frame, problem="ordered")
    assert meanings(found.tables[0]) == {
        "Name": "name",
        "time": "time",
        "weight": "weight",
        "<b>": None,
    }
    assert "<td>&lt;b&gt;</td>" in found._repr_html_()
    assert staffopt.inspect(staffopt.read(DESKS)).tables[0]["table"] == "costs"


def test_every_example_is_readable_and_has_nothing_ignored():
    for name in (
        "teams",
        "assignment",
        "roster",
        "workforce",
        "ordered",
        "slots",
        "routing",
        "crew",
    ):
        found = staffopt.inspect(f"example:{name}")
        assert found.readable
        assert all(None not in meanings(table).values() for table in found.tables)
