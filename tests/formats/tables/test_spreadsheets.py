"""Tables as people keep them."""

import datetime
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import staffopt
from tests.support import OFFICE, rows

CLEAN = "name,time,weight\nŁukasz,8.5,1\n007,9,2\nNA,1250,0.25\n"
EMPLOYEES = rows(
    "name time weight", ("Łukasz", 8.5, 1), ("007", 9, 2), ("NA", 1250, 0.25)
)


@pytest.fixture
def read(tmp_path):
    def read_table(content, problem="ordered", saved_as="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(content.encode(saved_as))
        return staffopt.read(tmp_path / "table.csv", problem=problem, **options)

    return read_table


def roster_with(folder, grid):
    (folder / "posts.csv").write_text("name,count\ngate,1\ndesk,1\n")
    (folder / "Qualifications.csv").write_text(grid)
    return staffopt.read(folder, problem="rotation")["qualifications"]


@pytest.mark.parametrize(
    "saved_as", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250"]
)
@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250,0"),
        CLEAN.replace(",", "\t"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Staff, May\n\n"
        " Weight , NAME ,Time (min),notes\n"
        "1 , Łukasz ,8.5,\n"
        ",,,\n"
        "2,007,9,new\n"
        '0.25,NA,"1,250.0",\n\n',
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(read, content, saved_as):
    assert read(content, saved_as=saved_as)["employees"] == EMPLOYEES


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Łukasz", "cp1250"),
        ("Małgorzata Żak", "cp1250"),
        ("Dvořák", "cp1250"),
        ("José Muñoz", "cp1252"),
        ("Søren", "cp1252"),
        ("Иван", "cp1251"),
        ("Müller", "cp850"),
    ],
)
def test_the_guessed_code_page_leaves_letters_inside_words_and_is_announced(
    read, caplog, name, page
):
    assert read(f"name,time,weight\n{name},1,1\n", saved_as=page).employees == (name,)
    assert f"guessed {page}" in caplog.text


def test_encoding_overrides_the_guess(read):
    assert read(CLEAN, saved_as="cp1250", encoding="cp1252").employees[0] == "£ukasz"


def test_clock_times_are_minutes_and_hours_stay_hours(read):
    assert read("name,time,weight\na,08:30,1\nb,1:15 PM,1\n").time.tolist() == [
        510,
        795,
    ]
    assert staffopt.read(OFFICE, settings={"min_hours": "7:30"}).min_hours == 7.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "name;time;weight\na;1.234;1\n",
            "line 2: '1.234' could have a decimal mark or a thousands mark",
        ),
        ('name,time,weight\na,"1,234",1\n', "pass --decimal"),
        (
            "name;time;weight\na;1,5;1\nb;2.5;1\n",
            "line 3, time: expected a finite number with a decimal comma",
        ),
        (
            "name,time,weight\na,1,5,1\n",
            "line 2: more values than the header has columns",
        ),
        (
            "name,time,weight\na,08:30,1\nb,9,1\n",
            "line 3, time: 9 stands among clock times",
        ),
        ("name,time,weight\na,1,1\nb,2\n", "line 3, weight: the value is missing"),
        ('name,time,weight\n"a,1,1\nb,2,1\n', "line 2: a quotation mark opens here"),
        ("name,time,wieght\na,1,1\n", "did you mean 'weight'"),
        ("name,time,time,weight\na,1,2,1\n", "two columns stand for 'time'"),
        ("a,1,1\n", "no header row"),
    ],
)
def test_an_ambiguous_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(staffopt.InputError, match=message):
        read(content)


def test_a_single_table_takes_the_rest_from_options(cli):
    Path("staff.csv").write_text(CLEAN, "utf-8")
    assert "--problem" in cli("solve", "staff.csv").err
    assert (
        "--setting activities=" in cli("solve", "staff.csv", "--problem", "slots").err
    )
    assert (
        cli(
            "solve",
            "staff.csv",
            "--problem",
            "slots",
            "--setting",
            "activities=2",
            "--json",
        ).json["objective"]
        == 0.5
    )


def test_a_grid_of_costs(read):
    grid = read("Costs in May\n;gate;desk;yard\nAnn;1,5;x;0\nBo;;2;\n", "assignment")
    assert grid["costs"] == rows(
        "worker post cost", ("Ann", "gate", 1.5), ("Ann", "yard", 0), ("Bo", "desk", 2)
    )


@pytest.mark.parametrize(
    ("grid", "column", "said"),
    [
        (",gate,desk\nAnn,x,\nBo,,X\n", None, "x means qualified"),
        (",gate,desk\nAnn,1,0\nBo,0,1\n", None, "1 means qualified"),
        (
            ",gate,desk\nAnn,0.3,x\nBo,x,0.3\n",
            "penalty",
            "x is not allowed, and a number is the penalty",
        ),
        (
            "coefficient,gate,desk\nAnn,0.3,x\nBo,,0.3\n",
            "coefficient",
            "a number is the coefficient",
        ),
    ],
)
def test_a_grid_of_qualifications_says_how_it_was_read(
    tmp_path, caplog, grid, column, said
):
    expected = [
        row | ({column: 0.3} if column else {})
        for row in rows("worker post", ("Ann", "gate"), ("Bo", "desk"))
    ]
    assert roster_with(tmp_path, grid) == expected
    assert said in caplog.text


def test_a_workbook_with_a_title_clock_times_and_padded_numbers(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Week 12"],
        [],
        [None, "Name", "Time", "Weight"],
        [None, 7, datetime.time(8, 30), 2],
    ):
        book.active.append(row)
    book.active["B4"].number_format = "000"
    book.save(tmp_path / "staff.xlsx")
    assert staffopt.read(tmp_path / "staff.xlsx", problem="ordered")[
        "employees"
    ] == rows("name time weight", ("007", 510, 2))


def test_a_formula_without_a_result_is_no_blank(tmp_path):
    book = openpyxl.Workbook()
    for row in ([None, "gate", "desk"], ["Ann", 1, "=1+1"]):
        book.active.append(row)
    book.save(tmp_path / "costs.xlsx")
    with pytest.raises(staffopt.InputError, match="cell C2: its formula has no result"):
        staffopt.read(tmp_path / "costs.xlsx", problem="assignment")


def test_a_misspelt_optional_table_is_not_ignored(tmp_path):
    staffopt.write(staffopt.read("example:roster"), tmp_path / "roster")
    (tmp_path / "roster/history.csv").rename(tmp_path / "roster/histroy.csv")
    with pytest.raises(staffopt.InputError, match="may be the table 'history'"):
        staffopt.read(tmp_path / "roster")


@pytest.mark.parametrize(
    "settings",
    [
        "problem;Rotation\nWeights;0,5 1\n",
        "Value;Setting\nrotation;problem\n0,5 1;weights\n",
        "problem;weights\nrotation;0,5 1\n",
    ],
)
def test_settings_may_stand_beside_or_beneath_their_names(tmp_path, settings):
    roster_with(tmp_path, "worker,post\nAnn,gate\n")
    (tmp_path / "settings.csv").write_text(settings)
    assert staffopt.read(tmp_path)["weights"] == [0.5, 1]


def test_dataframes_as_lists_as_grids_and_as_solutions():
    frames = OFFICE | {
        key: pd.DataFrame(OFFICE[key]) for key in ("workers", "jobs", "costs")
    }
    frames["workers"] = frames["workers"].set_index("name").rename(columns=str.upper)
    frames["costs"] = frames["costs"].pivot(
        index="worker", columns="job", values="cost"
    )
    instance = staffopt.read(frames)
    assert instance.to_dict() == staffopt.read(OFFICE).to_dict()
    assert staffopt.check(
        instance, pd.DataFrame(staffopt.solve(instance, "brute").solution)
    ).feasible
    assert (
        staffopt.read(pd.DataFrame(EMPLOYEES), problem="ordered")["employees"]
        == EMPLOYEES
    )


@pytest.mark.parametrize("has_history", [True, False])
@pytest.mark.parametrize("name", ["roster.xlsx", "roster"])
def test_rotate_adds_to_a_workbook_or_a_folder(cli, name, has_history):
    content = staffopt.read("example:roster").to_dict() | (
        {} if has_history else {"history": None}
    )
    staffopt.write(staffopt.read(content), name)
    drawn = [
        cli("rotate", name, "--shift", shift, "--json").json
        for shift in ("=Mon", "007")
    ]
    history = [
        {"shift": draw["shift"], **row, "seed": draw["seed"]}
        for draw in drawn
        for row in draw["solution"]
    ]
    assert staffopt.read(name).to_dict() == content | {"history": history}


def test_rotate_keeps_a_historys_dialect_and_a_workbooks_other_parts(cli):
    cli("convert", "example:roster", "-o", "roster")
    Path("roster/history.csv").write_bytes(
        "Post;Worker;Shift\r\ngate;Łukasz;old".encode("cp1250")
    )
    cli("rotate", "roster", "--shift", "new", "--seed", 5)
    lines = Path("roster/history.csv").read_bytes().decode("cp1250").split("\r\n")
    assert (lines[:2], lines[2][-10:]) == (
        ["Post;Worker;Shift;seed", "gate;Łukasz;old"],
        ";Ann;new;5",
    )

    cli("convert", "example:roster", "-o", "roster.xlsx")
    with zipfile.ZipFile("roster.xlsx", "a") as archive:
        archive.writestr("xl/media/logo.png", b"picture")
    assert cli("rotate", "roster.xlsx").code == 0
    with zipfile.ZipFile("roster.xlsx") as archive:
        assert archive.read("xl/media/logo.png") == b"picture"


def test_a_row_of_totals_is_no_employee_but_someone_may_be_called_total(read):
    with pytest.raises(staffopt.InputError, match="line 5: 'Total' is a row of totals"):
        read(CLEAN + "Total,1267.5,3.25\n")
    assert read(CLEAN + "Total,5,1\n").employees[-1] == "Total"


def test_a_grid_may_have_its_names_in_any_column_and_remarks_beside_them(read):
    grid = read("gate,Worker,desk,Notes\n1,Ann,2,new\n", "assignment")
    assert grid["costs"] == rows(
        "worker post cost", ("Ann", "gate", 1), ("Ann", "desk", 2)
    )


def test_numbered_names_that_have_been_through_floats(tmp_path):
    (tmp_path / "plan.csv").write_text("worker,post\n1.0,2.0\n")
    assert (
        staffopt.check(
            {"problem": "assignment", "costs": [(1, 2, 5)]}, tmp_path / "plan.csv"
        ).objective
        == 5
    )


def test_a_slip_in_a_history_is_pointed_out(caplog):
    staffopt.read(
        staffopt.read("example:roster").to_dict()
        | {"history": rows("shift worker post", (1, "Ann", "Gate"))}
    )
    assert "'Gate' is not in the roster; did you mean 'gate'?" in caplog.text


def test_a_table_of_tasks_with_the_depot_as_settings(read):
    depot = {"depot.x": 0, "depot.y": 0, "depot.open": "08:00", "depot.close": "17:00"}
    instance = read(
        "name,x,y,open,close,duration,skills\nboiler,3,4,09:00,10:00,30,gas+power\n",
        "routing",
        settings=depot,
    )
    assert (instance.open.tolist(), instance.technicians) == (
        [480, 540],
        ("gas", "power", "gas+power"),
    )
