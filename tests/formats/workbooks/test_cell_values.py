"""A value comes from its cell. A format adds only a unit or leading zeros."""

import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

import staffopt
from tests.formats.workbooks.test_workbooks import save_ods

HEADER = ["name", "x", "y", "open", "close", "duration"]
TASK = ["pump", 1, 1, 0, 600]
DEPOT = {"depot.x": 0, "depot.y": 0, "depot.open": 0, "depot.close": 6000}


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, re.sub(old, new, xml))


def formatted_task(path, duration, code):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.active.append(HEADER)
        book.active.append([*TASK, duration])
        book.active["F2"].number_format = code
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("tasks")
        for column, (heading, cell) in enumerate(
            zip(HEADER, [*TASK, duration], strict=True)
        ):
            sheet.write(0, column, heading)
            sheet.write(
                1,
                column,
                cell,
                xlwt.easyxf(
                    num_format_str=code if heading == "duration" else "General"
                ),
            )
    book.save(path)
    return staffopt.read(path, problem="routing", settings=DEPOT)


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls"])
@pytest.mark.parametrize(
    ("value", "code", "minutes"),
    [
        (7.5, "00", 7.5),
        (7.5, "#,##0_);[Red](#,##0)", 7.5),
        (2.25, '0" h"', 135),
        (2.25, '0.0" h"_)', 135),
        (2.25, r"0.0\ \h", 135),
        (2.25, "0.0 h", 135),
        (2.25, "0.0 hrs.", 135),
        (2.25, "0.00E+00", 2.25),
        (2.25, '"hours "0.0', 135),
        (2.25, 'General" hrs"', 135),
        (2.25, '[Blue]0.0" h";[Red]-0.0" h";"-"', 135),
        (2.25, '[=1]0" hour";0.0" hours"', 135),
        (2500, '0," h"', 150),
        (0.125, "[mm]", 180),
        (0.125, "[ss]", 180),
        (0.125, "mm:ss.0", 180),
        (0.125, "[$-409]h:mm AM/PM", 180),
        (1.25, "[h]:mm", 1800),
        (1.25, "h:mm", 1800),
    ],
)
def test_excels_formats_give_the_unit_and_never_the_value(
    tmp_path, name, value, code, minutes
):
    assert formatted_task(tmp_path / name, value, code).duration[1] == minutes


@pytest.mark.parametrize("name", ["book.xlsx", "book.xls"])
def test_a_date_is_no_duration_and_an_unknown_unit_is_noted(tmp_path, name):
    with pytest.raises(staffopt.InputError, match="duration"):
        formatted_task(tmp_path / name, 45000, "d/m/yy")
    assert (
        "'shifts' in a number format"
        in formatted_task(tmp_path / name, 2, '0" shifts"').notes[0]
    )


@pytest.mark.parametrize(
    ("stored", "shown", "minutes"),
    [
        ('"float" office:value="6.5"', "07", 6.5),
        ('"float" office:value="2.25"', "2,3 h ", 135),
        ('"float" office:value="2.25"', "hours 2", 135),
        ('"currency" office:value="6.5"', "$7", 6.5),
        ('"time" office:time-value="PT30H00M00S"', "06:00", 1800),
        ('"time" office:time-value="P1DT6H"', "30:00", 1800),
        ('"time" office:time-value="PT01H30M30S"', "90", 90.5),
    ],
)
def test_an_ods_cell_is_read_by_what_it_stores(tmp_path, stored, shown, minutes):
    path = tmp_path / "book.ods"
    save_ods(path, [HEADER, [*TASK, "?"]])
    rewrite(path, r'"string"><text:p>\?', f"{stored}><text:p>{shown}")
    assert staffopt.read(path, problem="routing", settings=DEPOT).duration[1] == minutes


def test_an_ods_name_keeps_its_spaces_and_its_leading_zeros(tmp_path):
    path = tmp_path / "book.ods"
    save_ods(path, [["worker", "post", "cost"], [7, "a_b", 1]])
    rewrite(path, ">7<", ">007<")
    rewrite(path, "a_b", '<text:span>a</text:span><text:s text:c="2"/>b')
    assert staffopt.read(path, problem="assignment")["costs"] == [
        {"worker": "007", "post": "a  b", "cost": 1}
    ]


@pytest.mark.parametrize(
    ("name", "options", "value"),
    [
        ("minutes-mm.xls", ["--strict"], 40),
        ("unit-padded.xlsx", ["--strict"], 40),
        ("unit-sections.xlsx", ["--strict"], 40),
        ("rounded.ods", ["--problem", "assignment"], 8.9),
        ("forty-hours.ods", [], 1),
        ("pandas-header.csv", ["--problem", "assignment"], 8),
        (
            "pandas-header.csv",
            [
                "--problem",
                "assignment",
                "--assume",
                "column-names",
                "--assume",
                "grid",
                "--strict",
            ],
            8,
        ),
        ("unit-cost.vrp", [], 17),
        ("cordeau.txt", ["--strict"], 10),
        ("tiny.vrp.gz", [], 10),
    ],
)
def test_a_shared_file_has_its_listed_value(cli, shared, name, options, value):
    ran = cli(
        "solve",
        shared / "faults/readings" / name,
        *options,
        "--method",
        "brute",
        "--json",
    )
    assert ran.json["objective"] == pytest.approx(value)


def calculation(path):
    with zipfile.ZipFile(path) as archive:
        return re.findall("<calcPr[^>]*>", archive.read("xl/workbook.xml").decode())


def test_the_shared_tally_asks_to_be_recalculated(cli, shared):
    shutil.copyfile(shared / "faults/readings/tally.xlsx", "tally.xlsx")
    for shift in ("Mon", "Tue"):
        assert cli("rotate", "tally.xlsx", "--shift", shift).code == 0
        assert calculation("tally.xlsx") == [
            '<calcPr fullCalcOnLoad="1" calcId="191029"/>'
        ]


@pytest.mark.parametrize("setting", ["", '<calcPr fullCalcOnLoad="0"/>'])
def test_our_request_to_recalculate_leaves_a_computed_zero_trusted(cli, setting):
    cli("convert", "example:roster", "-o", "roster.xlsx")
    book = openpyxl.load_workbook("roster.xlsx")
    book["posts"]["B2"] = "=1-1"
    book.save("roster.xlsx")
    rewrite("roster.xlsx", r"</f><v\s*(/>|></v>)", "</f><v>0</v>")
    rewrite("roster.xlsx", "<calcPr[^>]*>", setting)
    for shift in ("Mon", "Tue"):
        assert cli("rotate", "roster.xlsx", "--shift", shift).code == 0
        assert calculation("roster.xlsx") == ['<calcPr fullCalcOnLoad="1"/>']
    assert list(staffopt.read("roster.xlsx").history) == ["Mon", "Tue"]


def test_the_verdict_names_the_totals_left_out_and_inspect_shows_the_grid(cli):
    Path("costs.csv").write_text("worker,saw,kiln,Sum\nAnn,2,9,11\nBo,8,3,11\n")
    options = ["costs.csv", "--problem", "assignment", "--assume", "totals"]
    assert "the column 'Sum'" in cli("solve", *options).out
    assert re.search(r"names across +post .* saw", cli("inspect", *options).out)
