"""A dispatcher's sheets: people, windows, nights, ticks and other columns."""

import datetime
import shlex
from pathlib import Path

import openpyxl
import pytest

import staffopt
from staffopt.core.errors import InputError
from staffopt.instances import cells

DEPOT = "depot.x,0\ndepot.y,0\n"
TWO_AT_ONCE = (
    "name,x,y,open,close,duration\na,3,4,09:00,09:10,60\nb,3,4,09:00,09:10,60\n"
)


@pytest.fixture
def day(cli):
    """Write a folder of CSV files, and return its name."""

    def write(settings=DEPOT, **tables):
        Path("day").mkdir(exist_ok=True)
        for name, text in (
            tables | {"settings": f"setting,value\nproblem,routing\n{settings}"}
        ).items():
            Path(f"day/{name}.csv").write_text(text, "utf-8")
        return "day"

    return write


def solved(source, **options):
    return staffopt.solve(staffopt.read(source, **options), "brute")


def windows(instance):
    pairs = zip(instance.open[1:], instance.close[1:], strict=True)
    return [
        f"{cells.clock_text(opens)}-{cells.clock_text(closes)}"
        for opens, closes in pairs
    ]


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("hhmm", 220),
        ("skill-columns", 20),
        ("finish-by", 220),
        ("one-window-column", 10),
        ("no-windows", 10),
        ("blank-window", 10),
        ("night", 10),
    ],
)
def test_the_shared_days_have_their_right_values(shared, name, cost):
    result = solved(shared / "faults/readings" / name)
    assert (result.status, result.objective) == ("optimal", cost)


def test_the_shared_task_out_of_reach_gets_a_note(shared):
    notes = solved(shared / "faults/readings/unreachable").notes
    assert any(
        "always left out" in note and "x is the longitude" in note for note in notes
    )


def test_the_shared_dispatch_sheet_gives_one_route_a_person_and_no_depot(shared):
    rename = {"Calls": "tasks", "Engineers": "technicians"}
    instance = staffopt.read(
        shared / "faults/readings/dispatch.xlsx",
        problem="routing",
        rename=rename,
        settings={"speed": 30},
    )
    result = staffopt.solve(instance)
    drivers = [route["technician"] for route in result.routes]
    assert (result.status, len(set(drivers))) == ("optimal", len(drivers))
    assert instance.skills == ("Electrical", "Gas", "Plumbing")
    assert all(row["skills"] for row in instance["technicians"])
    assert "depot" not in instance.to_dict()
    abbott = next(row for row in result.timetable if row["task"] == "Abbott")
    assert (abbott["Ticket #"], abbott["Address"], abbott["Phone"]) == (
        "WO-1041",
        "39 High St",
        "0161 496 0000",
    )


@pytest.mark.parametrize(
    "own",
    ["x,y\nAnn,0,0,0\nBo,100,0,0", "open,close\nAnn,0,08:00,17:00\nBo,100,08:00,17:00"],
)
def test_a_row_with_a_home_or_a_shift_is_one_person(day, own):
    folder = day(tasks=TWO_AT_ONCE, technicians=f"name,salary,{own}\n")
    one_each = solved(folder)
    assert one_each.objective == 10 + 110
    assert any("--assume types" in note for note in one_each.notes)
    assert solved(folder, assume="people", strict=True).objective == 10 + 110
    assert solved(folder, assume="types", strict=True).objective == 10 + 10


def test_a_row_without_a_home_or_a_shift_has_no_limit(day):
    folder = day(
        tasks=TWO_AT_ONCE,
        technicians="name,salary,start,x,y\nAnn,5,,0,0\nagency,1,depot,,\n",
    )
    assert [row.get("count") for row in staffopt.read(folder)["technicians"]] == [
        1,
        None,
    ]


@pytest.mark.parametrize("assume", ["people", "types"])
@pytest.mark.parametrize("copy", ["copy.json", "copy.xlsx", "copy"])
def test_what_we_wrote_keeps_its_counts(day, assume, copy):
    instance = staffopt.read(
        day(tasks=TWO_AT_ONCE, technicians="name,x,y\nAnn,0,0\n"), assume=assume
    )
    staffopt.write(instance, copy)
    assert staffopt.read(copy).to_dict() == instance.to_dict()


def test_a_row_without_a_count_is_named_only_if_it_drives_several_routes(day):
    for count, expected in (("", ["'Ann' drives 2 routes"]), ("2", [])):
        result = solved(
            day(tasks=TWO_AT_ONCE, technicians=f"name,x,y,count\nAnn,0,0,{count}\n")
        )
        assert [
            said.split(",")[0] for said in result.instance.remarks_on(result.solution)
        ] == expected
    assert not list(result.instance.remarks_on(result.instance.solution_of([(0, [1])])))


def test_every_verdict_says_that_a_row_without_a_count_drives_two_routes(cli, day):
    folder = day(tasks=TWO_AT_ONCE, technicians="name,x,y,count\nAnn,0,0,\n")
    for command in (
        ("solve", folder, "-o", "plan.csv"),
        ("check", folder, "plan.csv"),
        ("gap", folder),
    ):
        assert "'Ann' drives 2 routes" in cli(*command).out, command


def test_the_shared_dispatch_sheet_takes_one_round_of_advice(cli, shared):
    refused = cli("solve", shared / "faults/readings/dispatch.xlsx")
    advised = shlex.split(refused.err.splitlines()[-1])
    assert (refused.code, "depot" in refused.err) == (2, False)
    ran = cli(
        "solve",
        shared / "faults/readings/dispatch.xlsx",
        *advised[advised.index("--problem") :],
    )
    assert ("optimal" in ran.out, "depot" in ran.out, "WO-1041" in ran.out) == (
        True,
        False,
        True,
    )


def test_two_csv_files_need_no_depot(cli):
    Path("calls.csv").write_text(
        "job,x,y,duration,ticket\n1,3,4,30,T-1\n2,3,4,30,T-2\n"
    )
    Path("crew.csv").write_text("name,x,y\nAnn,0,0\n")
    result = solved("calls.csv", technicians="crew.csv")
    assert (result.objective, sorted(row["ticket"] for row in result.timetable)) == (
        10,
        ["T-1", "T-2"],
    )


def test_other_columns_follow_their_rows_past_a_row_for_the_depot(cli):
    rows = (
        "a,3,4,09:00-10:00,30,T-1\ndepot,0,0,08:00-17:00,0,\nb,3,4,11:00-12:00,30,T-2\n"
    )
    Path("calls.csv").write_text(f"job,x,y,window,duration,ticket\n{rows}")
    result = solved("calls.csv", problem="routing")
    assert [(row["task"], row["ticket"]) for row in result.timetable] == [
        ("a", "T-1"),
        ("b", "T-2"),
    ]


@pytest.mark.parametrize(
    ("cell", "opens", "closes"),
    [
        ("08:00-12:00", 480, 720),
        ("8:00 – 12:30", 480, 750),
        ("08:00 to 12:00", 480, 720),
        ("0800-1200", 480, 720),
        ("8am-1pm", 480, 780),
        ("1-3 pm", 780, 900),
        ("9:30-1:00 PM", 570, 780),
        ("12-2pm", 720, 840),
        ("08:00-", 480, float("inf")),
        ("-12:00", 0, 720),
        ("8-12", 480, 720),
        ("100-250", 100, 250),
    ],
)
def test_a_window_may_stand_in_one_cell(day, cell, opens, closes):
    instance = staffopt.read(
        day(tasks=f"name,x,y,Time slot,duration\na,3,4,{cell},30\nb,3,4,,30\n")
    )
    assert (instance.open[1], instance.close[1], instance.close[2]) == (
        opens,
        closes,
        float("inf"),
    )


def test_a_shift_may_stand_in_one_cell(day):
    instance = staffopt.read(
        day(tasks=TWO_AT_ONCE, technicians="name,Shift\nAnn,07:30-16:00\n")
    )
    assert instance["technicians"] == [
        {"name": "Ann", "count": 1, "open": 450, "close": 960}
    ]


@pytest.mark.parametrize("cell", ["09:00", "morning", "08:00-10:00; 14:00-16:00"])
def test_a_cell_that_is_no_single_window_is_refused(day, cell):
    with pytest.raises(InputError, match="line 3, window: expected one window"):
        staffopt.read(
            day(
                tasks=(
                    f"name,x,y,window,duration\na,3,4,08:00-12:00,30\nb,3,4,{cell},30\n"
                )
            )
        )


def test_a_break_in_one_cell_is_no_shift(day):
    with pytest.raises(InputError, match="a break"):
        staffopt.read(
            day(tasks=TWO_AT_ONCE, technicians="name,Lunch time\nAnn,12:00-12:30\n")
        )


def test_times_with_a_leading_zero_and_no_colon_are_clock_times(day):
    folder = day(
        f"{DEPOT}depot.close,1800\n",
        tasks="name,x,y,open,close,duration\na,3,4,0915,1045,120\n",
    )
    instance = staffopt.read(folder)
    assert (windows(instance), instance.close[0], instance.duration[1]) == (
        ["09:15-10:45"],
        1080,
        120,
    )
    assert "--assume minutes" in instance.notes[0]
    assert staffopt.read(folder, assume="minutes", strict=True).open[1] == 915


def test_clock_times_that_lost_their_zeros_get_a_note(day):
    folder = day(tasks="name,x,y,open,close,duration\na,3,4,830,1700,20\n")
    assert "--assume hhmm" in staffopt.read(folder).notes[0]
    assert windows(staffopt.read(folder, assume="hhmm", strict=True)) == ["08:30-17:00"]


def test_padded_minutes_stay_minutes(day):
    instance = staffopt.read(
        day(tasks="name,x,y,open,close,duration\na,3,4,0480,0520,20\n"), strict=True
    )
    assert (instance.open[1], instance.close[1]) == (480, 520)


NIGHT = (
    "name,x,y,open,close,duration\n"
    "late,3,4,22:30,23:00,30\n"
    "across,3,4,23:30,00:30,30\n"
    "early,3,4,02:00,03:00,30\n"
)


@pytest.mark.parametrize(
    "hours",
    [
        {"technicians": "name,count,open,close\nNia,1,22:00,06:00\n"},
        {"settings": f"{DEPOT}depot.open,22:00\ndepot.close,06:00\n"},
        {
            "settings": f"{DEPOT}depot.open,22:00\ndepot.close,06:00\n",
            "technicians": "name,count\nNia,1\n",
        },
        {
            "settings": f"{DEPOT}depot.open,22:00\ndepot.close,06:00\n",
            "technicians": "name,count,close\nNia,1,04:00\n",
        },
    ],
)
def test_a_night_shift_takes_its_windows_across_midnight(day, hours):
    result = solved(day(tasks=NIGHT, **hours), strict=True)
    assert windows(result.instance) == ["22:30-23:00", "23:30-24:30", "26:00-27:00"]
    assert (result.objective, [row["start"] for row in result.timetable]) == (
        10,
        ["22:30", "23:30", "26:00"],
    )
    staffopt.write(result.instance, "copy.xlsx")
    assert (
        staffopt.read("copy.xlsx", strict=True).to_dict() == result.instance.to_dict()
    )


def test_a_window_that_fits_both_mornings_stays_on_the_first_with_a_note(day):
    crew = "name,count,open,close\nNia,1,22:00,06:00\nEd,1,04:00,12:00\n"
    instance = staffopt.read(
        day(tasks=NIGHT + "dawn,3,4,05:00,05:30,10\n", technicians=crew)
    )
    assert windows(instance)[2:] == ["26:00-27:00", "05:00-05:30"]
    (note,) = instance.notes
    assert "line 5" in note
    assert "29:00" in note


def test_a_latest_finish_may_lie_after_midnight(day):
    tasks = (
        "name,x,y,open,Latest finish,duration (h)\n"
        "a,3,4,23:00,01:00,1.5\n"
        "b,3,4,,03:00,1\n"
    )
    instance = staffopt.read(
        day(tasks=tasks, technicians="name,count,shift\nNia,1,22:00-06:00\n")
    )
    assert instance.close[1:].tolist() == [23.5 * 60, 26 * 60]


def test_hours_that_run_on_past_24_move_no_window(day):
    instance = staffopt.read(
        day(tasks=TWO_AT_ONCE, technicians="name,count,open,close\nNia,1,22:00,36:00\n")
    )
    assert windows(instance) == ["09:00-09:10"] * 2


def test_nine_to_five_is_no_night_shift(day):
    with pytest.raises(InputError, match="closes at 05:00, before it opens at 09:00"):
        staffopt.read(
            day(tasks=TWO_AT_ONCE, technicians="name,open,close\nAnn,9:00,5:00\n")
        )


TICKED_TASKS = "name,x,y,duration,Gas,Power\na,3,4,30,x,no\n"
TICKED_CREW = "name,count,salary,gas,power\nG,1,10,✓,\nP,1,5,0,yes\n"


@pytest.mark.parametrize(
    ("tasks", "crew"),
    [
        (TICKED_TASKS, TICKED_CREW),
        (TICKED_TASKS, "name,count,salary,skills\nG,1,10,gas\nP,1,5,power\n"),
        ("name,x,y,duration,skills\na,3,4,30,gas\n", TICKED_CREW),
    ],
)
def test_skills_may_be_ticked_in_a_column_each(day, tasks, crew):
    assert solved(day(tasks=tasks, technicians=crew)).objective == 10 + 10


def test_ticks_in_both_tables_are_a_guess_that_can_be_undone(day):
    folder = day(tasks=TICKED_TASKS, technicians=TICKED_CREW)
    assert "--assume no-skills" in staffopt.read(folder).notes[0]
    assert solved(folder, assume="no-skills").objective == 10 + 5


def test_ticks_add_to_the_listed_skills(day):
    tasks = "name,x,y,duration,skills,power,urgent\na,3,4,30,gas,x,x\n"
    instance = staffopt.read(
        day(tasks=tasks, technicians="name,count,skills\nG,1,gas+power\n")
    )
    assert instance["tasks"][0]["skills"] == ["gas", "power"]
    assert "'urgent'" in instance.notes[0]


def test_a_level_is_no_tick(day):
    with pytest.raises(
        InputError, match="line 2, Gas: under a skill, expected x or a blank"
    ):
        staffopt.read(
            day(
                tasks=TICKED_TASKS.replace(",x,no", ",2,no"),
                technicians="name,skills\nG,gas\n",
            )
        )


def test_the_plan_carries_other_columns_along_as_text(cli, day):
    tasks = (
        "name,x,y,duration,ticket,address,route\n"
        "a,3,4,30,007,=1+1 <b>[red]\x1b,1.50\n"
        "b,3,4,30,,,\n"
    )
    folder = day(tasks=tasks, technicians="name,count,van\nAnn,1,MA21\n")
    ran = cli("solve", folder, "--method", "brute", "-o", "plan.xlsx", "--first", 1)
    expected = {"ticket": "007", "address": "=1+1 <b>[red]", "route (tasks)": "1.50"}
    assert all(text in ran.out for text in (*expected.values(), "MA21"))
    assert "\x1b" not in ran.out
    assert "'ticket'" in ran.out  # the verdict names it as ignored

    found = cli("solve", folder, "--method", "brute", "--json").json
    first = next(row for row in found["timetable"] if row["task"] == "a")
    assert first.items() >= (expected | {"route": 1}).items()
    assert found["routes"][0]["van"] == "MA21"

    saved = openpyxl.load_workbook("plan.xlsx")["timetable"][2][-3:]
    assert [(cell.value, cell.data_type) for cell in saved] == [
        (text, "s") for text in expected.values()
    ]
    assert "=1+1 &lt;b&gt;" in solved(folder)._repr_html_()
    assert "ticket" not in str(staffopt.read(folder).to_dict())


def test_a_workbooks_numbers_and_dates_are_carried_as_text(cli):
    book = openpyxl.Workbook()
    book.active.append(["name", "x", "y", "duration", "ticket", "booked"])
    book.active.append(["a", 3, 4, 30, 1041, datetime.datetime(2026, 3, 2)])
    book.save("calls.xlsx")
    (row,) = solved(
        "calls.xlsx", problem="routing", settings={"depot.x": 0, "depot.y": 0}
    ).timetable
    assert (row["ticket"], row["booked"]) == ("1041", "2026-03-02")
