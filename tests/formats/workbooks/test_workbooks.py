"""What a workbook shows beyond its values, in each of the three formats."""

import datetime
import io
import random
import re
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from hypothesis import settings

import staffopt
from tests.formats.test_round_trips import damaged

ERROR = "#N/A"
FORMULA = "=1+1"


def save_xlsx(path, rows, merged=None, hidden=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if merged:
        top, left, bottom, right = (k + 1 for k in merged)
        book.active.merge_cells(
            start_row=top, start_column=left, end_row=bottom, end_column=right
        )
    if hidden:
        book.active.row_dimensions[hidden + 1].hidden = True
    book.save(path)


def save_xls(path, rows, merged=None, hidden=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for r, c, cell in (
        (r, c, cell)
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if cell is not None
    ):
        if cell == ERROR:
            sheet.row(r).set_cell_error(c, 0x2A)
        else:
            style = xlwt.easyxf(
                num_format_str="hh:mm" if isinstance(cell, datetime.time) else "General"
            )
            sheet.write(
                r, c, xlwt.Formula(cell[1:]) if cell == FORMULA else cell, style
            )
    if merged:
        sheet.merged_ranges.append((merged[0], merged[2], merged[1], merged[3]))
    if hidden:
        sheet.row(hidden).hidden = True
    book.save(path)


def save_ods(path, rows, merged=None, hidden=None, repeats=1):
    def cell(r, c, value):
        top, left, bottom, right = merged or (-1,) * 4
        span = (
            f' table:number-rows-spanned="{bottom - top + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
        )
        if value is None and top <= r <= bottom and left <= c <= right:
            return "<table:covered-table-cell/>"
        if value is None:
            return "<table:table-cell/>"
        if value == FORMULA:
            return '<table:table-cell table:formula="of:=1+1"/>'
        if value == ERROR:
            facts = (
                'table:formula="of:=NA()" office:value-type="string" '
                'office:string-value=""'
            )
        elif isinstance(value, datetime.time):
            facts = f'office:value-type="time" office:time-value="{value:PT%HH%MM%SS}"'
        elif isinstance(value, str):
            facts = 'office:value-type="string"'
        else:
            facts = f'office:value-type="float" office:value="{value}"'
        if (r, c) == (top, left):
            facts += span
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell {facts}>{text}</table:table-cell>"

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}" '
        f'table:visibility="{"collapse" if r == hidden else "visible"}">'
        f"{''.join(cell(r, c, value) for c, value in enumerate(row))}</table:table-row>"
        for r, row in enumerate(rows)
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


SAVERS = {"xlsx": save_xlsx, "xls": save_xls, "ods": save_ods}


@pytest.fixture(params=SAVERS)
def read(request, tmp_path):
    def saved_and_read(rows, problem="assignment", **layout):
        SAVERS[request.param](
            path := tmp_path / f"book.{request.param}", rows, **layout
        )
        return staffopt.read(path, problem=problem)

    return saved_and_read


def test_names_numbers_and_clock_times(read):
    instance = read(
        [
            ["name", "time", "weight"],
            [7, datetime.time(8, 30), 0.1],
            ["Łucja", "9:00", 2],
        ],
        "ordered",
    )
    assert (instance.employees, instance.time.tolist(), instance.weight.tolist()) == (
        ("7", "Łucja"),
        [510, 540],
        [0.1, 2],
    )
    assert instance.notes == ()


def test_a_merged_cell_counts_for_all_that_it_covers(read):
    across = read(
        [["worker", "saw", "kiln"], ["Ann", 4, None], ["Bo", 1, 70]],
        merged=(1, 1, 1, 2),
    )
    assert (staffopt.solve(across, "brute").objective, "B2:C2" in across.notes[0]) == (
        5,
        True,
    )
    down = read(
        [["worker", "post", "cost"], ["Ann", "saw", 4], [None, "kiln", 2]],
        merged=(1, 0, 2, 0),
    )
    assert down["costs"][1] == {"worker": "Ann", "post": "kiln", "cost": 2}


def test_a_merged_title_stays_a_title(read):
    assert read(
        [["May", None, None], [None, "saw", "kiln"], ["Ann", 4, 5]], merged=(0, 0, 0, 2)
    ).posts == (
        "saw",
        "kiln",
    )


def test_a_hidden_row_is_read_and_mentioned(read):
    instance = read(
        [["worker", "post", "cost"], ["Ann", "saw", 4], ["Bo", "saw", 1]], hidden=2
    )
    assert (
        len(instance.workers),
        instance.notes[0].endswith("hidden, but read all the same: row 3"),
    ) == (2, True)


@pytest.mark.parametrize("row", [[ERROR, 1, 2], ["Ann", 1, ERROR]])
def test_an_error_is_no_name_and_no_blank(read, row):
    with pytest.raises(staffopt.InputError, match=r"the error #N/A in cell [AC]2"):
        read([["worker", "saw", "kiln"], row])


def test_an_error_in_an_ignored_column_does_no_harm(read):
    assert read(
        [["worker", "post", "cost", "phone"], ["Ann", "saw", 4, ERROR]]
    ).workers == ("Ann",)


def test_a_formula_without_a_result_is_refused(read):
    with pytest.raises(staffopt.InputError, match="cell C2: its formula has no result"):
        read([["worker", "saw", "kiln"], ["Ann", 1, FORMULA]])


@pytest.mark.parametrize(
    ("stored", "asks_to_recalculate", "outcome"),
    [
        (0, True, "no result yet"),
        (2, True, "may be out of date"),
        (0, False, "every formula gives 0"),
        (2, False, ""),
    ],
)
def test_a_stored_result_is_trusted_only_if_it_was_computed(
    tmp_path, stored, asks_to_recalculate, outcome
):
    save_xlsx(path := tmp_path / "book.xlsx", [["worker", "saw"], ["Ann", FORMULA]])
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            xml = xml.replace(
                'fullCalcOnLoad="1"', f'fullCalcOnLoad="{asks_to_recalculate:d}"'
            )
            archive.writestr(
                name, re.sub(r"</f><v\s*(/>|></v>)", f"</f><v>{stored}</v>", xml)
            )
    try:
        said = "".join(staffopt.read(path, problem="assignment").notes)
    except staffopt.InputError as error:
        said = str(error)
    assert outcome in said if outcome else not said
    assert staffopt.read(
        path, problem="assignment", assume="computed"
    ).pair_cost.tolist() == [stored]


def test_what_only_the_formatting_says(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["name", "x", "y", "open", "close", "duration"],
        ["A", 1, 1, "08:00", "09:00", 1.5],
    ):
        book.active.append(row)
    book.active["F2"].number_format = '0.0 "h"'
    book.active["A2"].font = openpyxl.styles.Font(strike=True)
    book.active.column_dimensions["B"].hidden = True
    book.save(tmp_path / "book.xlsx")
    depot = {"depot.x": 0, "depot.y": 0, "depot.open": "07:00", "depot.close": "19:00"}
    instance = staffopt.read(tmp_path / "book.xlsx", problem="routing", settings=depot)
    assert instance.duration[1] == 90
    assert [note.split(": ", 1)[1] for note in instance.notes] == [
        "hidden, but read all the same: column B",
        "struck out, but read all the same: row 2",
    ]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_a_damaged_file_ends_in_an_instance_or_in_our_error(tmp_path, kind):
    SAVERS[kind](
        path := tmp_path / "book",
        [["worker", "saw"], ["Ann", 4], ["Bo", 2.5]],
        merged=(1, 1, 2, 1),
    )
    rng = random.Random(0)
    refused = 0
    whole = path.read_bytes()
    for _ in range(4 * settings().max_examples):
        if kind == "xls":
            path.write_bytes(damaged(whole, rng))
        else:
            with (
                zipfile.ZipFile(io.BytesIO(whole)) as old,
                zipfile.ZipFile(path, "w") as new,
            ):
                for name in old.namelist():
                    part = old.read(name)
                    if name == "content.xml":
                        part = damaged(part, rng)
                    new.writestr(name, part)
        try:
            staffopt.read(path, problem="assignment")
        except staffopt.InputError:
            refused += 1
    assert refused


def test_a_small_file_cannot_ask_for_a_billion_cells(tmp_path):
    save_ods(tmp_path / "book.ods", [["a", 1]], repeats=10**9)
    with pytest.raises(staffopt.InputError, match="too many cells"):
        staffopt.read(tmp_path / "book.ods", problem="assignment")
