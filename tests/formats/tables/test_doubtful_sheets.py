"""Sheets that could be misread: odd clock times, marks, deadlines and footnotes."""

import shlex
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.core.errors import InputError
from tests.formats.tables.test_dispatchers import DEPOT, day, solved, windows

__all__ = ["day"]  # the fixture

TASK = "name,x,y,duration\na,3,4,10\n"
GAS_TASK = "name,x,y,duration,skills\na,3,4,10,gas\n"


def timed(heading, *rows):
    """Return a table with a task of 45 minutes for each row of times."""
    lines = [f"t{number},3,4,45,{row}\n" for number, row in enumerate(rows)]
    return f"name,x,y,duration,{heading}\n{''.join(lines)}"


def assumed_in(ran):
    return [line for line in ran.out.splitlines() if line.startswith("assumed: ")]


@pytest.mark.parametrize(
    ("heading", "row", "window"),
    [
        ("Window", "7.40-10.00", "07:40-10:00"),
        ("Window", "7-10.15", "07:00-10:15"),
        ("Window", '"7,40-10,00"', "07:40-10:00"),
        ("Window", "7.40-10:00", "07:40-10:00"),
        ("Working hours", "7.40-10.00", "07:40-10:00"),
        ("open,close", "7.00,10.00", "07:00-10:00"),
        ("open,close", "7.4,10", "07:40-10:00"),
        ("open,close", "23.30,0.30", "23:30-24:30"),
    ],
)
def test_dotted_times_are_clock_times_with_a_note(day, heading, row, window):
    folder = day(tasks=timed(heading, row))
    instance = staffopt.read(folder)
    assert windows(instance) == [window]
    assert "assuming clock" in instance.notes[0]
    assert "--assume hours" not in " ".join(instance.notes)
    assert windows(staffopt.read(folder, assume="clock", strict=True)) == [window]


@settings(suppress_health_check=list(HealthCheck), max_examples=25, derandomize=True)
@given(st.integers(1, 700), st.integers(1, 700))
def test_a_confirmed_dotted_window_has_its_minutes(day, opens, length):
    ends = [f"{time // 60}.{time % 60:02}" for time in (opens, opens + length)]
    instance = staffopt.read(day(tasks=timed("Slot", "-".join(ends))), assume="clock")
    assert (instance.open[1], instance.close[1]) == (opens, opens + length)


def test_a_dotted_time_may_have_am_or_pm(day):
    instance = staffopt.read(day(tasks=timed("Slot", "11.30am-1.15pm")), strict=True)
    assert windows(instance) == ["11:30-13:15"]


def test_the_depot_does_not_decide_how_dotted_windows_are_read(day):
    for close, minutes in (("17.30", 1050), ("1111", 1111)):
        folder = day(f"{DEPOT}depot.close,{close}\n", tasks=timed("Slot", "7.40-9.00"))
        assert staffopt.read(folder).close.tolist() == [minutes, 540]


def test_a_time_that_may_be_decimal_hours_needs_a_choice(day):
    folder = day(tasks=timed("Slot", "7.50-9.00"))
    with pytest.raises(InputError, match=r"clock \(it is 07:50\).*hours \(it is 07:30"):
        staffopt.read(folder)
    for reading, opens in (("clock", 470), ("hours", 450), ("minutes", 7.5)):
        assert staffopt.read(folder, assume=reading, strict=True).open[1] == opens


def test_clock_and_minutes_may_be_assumed_together(day):
    folder = day(tasks="name,x,y,Slot,duration\na,3,4,7.40-9.00,5\n")
    instance = staffopt.read(folder, assume=["clock", "minutes"], strict=True)
    assert (instance.open[1], instance.duration[1]) == (460, 5)


def test_hours_for_the_durations_leave_dotted_times_on_the_clock(day):
    folder = day(tasks="name,x,y,Slot,duration\na,3,4,7.40-9.00,1.5\n")
    instance = staffopt.read(folder, assume="hours")
    assert (instance.open[1], instance.duration[1]) == (460, 90)


def test_plain_hours_of_the_day_get_a_note(day):
    folder = day(tasks=timed("open,close", "8,12.5"))
    assert "--assume hours" in staffopt.read(folder).notes[0]
    instance = staffopt.read(folder, assume="hours", strict=True)
    assert (instance.close[1], instance.duration[1]) == (750, 45)


@pytest.mark.parametrize(
    "tasks",
    [
        timed("open,close", "0,500", "0,1000"),
        timed("open,close", "570,720"),
        timed("open (min),close (min)", "915,1000"),
        "name,x,y,open (h),close (h),duration (min)\na,3,4,8.50,9.00,45\n",
        "name,x,y,open,close,duration\na,3,4,0.00,20.00,2.00\n",
    ],
)
def test_times_that_are_evidently_numbers_get_no_note(day, tasks):
    assert not staffopt.read(day(tasks=tasks)).notes


def test_a_workbooks_numbers_that_could_be_hhmm_get_a_note(cli):
    book = openpyxl.Workbook()
    book.active.append(["name", "x", "y", "open", "close", "duration"])
    book.active.append(["a", 3, 4, 915, 1030, 30])
    book.save("calls.xlsx")
    options = {"problem": "routing", "settings": {"depot.x": 0, "depot.y": 0}}
    assert "--assume hhmm" in staffopt.read("calls.xlsx", **options).notes[0]
    assert staffopt.read("calls.xlsx", assume="hhmm", **options).open[1] == 555


@pytest.mark.parametrize("copy", ["copy.json", "copy.xlsx", "copy"])
@pytest.mark.parametrize(("opens", "closes"), [(915, 1030), (8.3, 9.15), (8, 12.5)])
def test_what_we_wrote_keeps_its_meaning_without_a_note(cli, copy, opens, closes):
    task = {"name": "a", "x": 3, "y": 4, "duration": 30, "open": opens, "close": closes}
    content = {
        "problem": "routing",
        "depot": {"x": 0, "y": 0},
        "tasks": [task],
        "technicians": [{"name": "Ann", "count": 1}, {"name": "Bo"}],
    }
    instance = staffopt.read(content, strict=True)
    staffopt.write(instance, copy)
    assert staffopt.read(copy, strict=True)["tasks"] == [task]


def test_a_unit_beside_a_duration_leaves_only_a_working_day_unquestioned(day):
    tasks = "name,x,y,open,close,duration\na,3,4,60,{},2 h\n"
    instance = staffopt.read(day(tasks=tasks.format(480)), strict=True)
    assert (instance.close[1], instance.duration[1]) == (480, 120)
    assert staffopt.read("day", assume="hours").close[1] == 480 * 60
    assert "--assume hours" in staffopt.read(day(tasks=tasks.format(72))).notes[0]


def test_no_note_assumes_a_unit_for_numbers_that_are_then_refused(cli, day):
    ran = cli("solve", day(tasks=timed("Slot", "2-4pm", "9-11")))
    assert "9 stands among clock times" in ran.err
    assert "assuming" not in ran.err


@pytest.mark.parametrize("mark", ["-", "–", "x", "n/a"])
@pytest.mark.parametrize("others", ["", "Bo,1,06:00-14:00\n"])
def test_a_mark_under_shift_is_never_filled_in(day, mark, others):
    crew = f"name,count,Shift\nAnn,1,{mark}\n{others}"
    with pytest.raises(InputError, match="line 2, Shift: expected one window"):
        staffopt.read(day(tasks=TASK, technicians=crew))


@pytest.mark.parametrize("mark", ["no", "-", "0"])
def test_a_no_under_a_skill_takes_it_from_the_list(day, mark):
    crew = f"name,count,salary,skills,GAS\nA,1,1,gas,{mark}\nB,1,7,gas,\n"
    result = solved(day(tasks=GAS_TASK, technicians=crew))
    assert result.objective == 10 + 7
    assert f"{mark!r} takes back 'gas'" in result.notes[0]


def test_a_no_under_a_skill_may_not_contradict_a_level(day):
    levels = "technician,skill,level\nA,gas,2\n"
    folder = day(tasks=GAS_TASK, technicians="name,gas\nA,no\n", levels=levels)
    with pytest.raises(InputError, match="line 2, gas: 'no' refuses a skill"):
        staffopt.read(folder)


def test_a_note_names_the_cell_that_is_no_tick(day):
    tasks = "name,x,y,duration,Roof\na,3,4,10,x\n"
    folder = day(tasks=tasks, technicians="name,count,Roof\nA,1,\nB,1,oui\n")
    assert "line 3, Roof: 'oui' is no tick" in staffopt.read(folder).notes[0]


@pytest.mark.parametrize("shift", ["06:00,14:00", "0600,1400", "6.00,14.00"])
def test_one_command_mends_a_shift_under_start_and_end_and_the_speed(cli, day, shift):
    folder = day(
        "",
        tasks="name,lat,lon,duration\na,50.1,8,10\n",
        technicians=f"name,lat,lon,Starts,END\nAnn,50,8,{shift}\n",
    )
    command = shlex.split(cli("solve", folder, "-m", "brute").err.splitlines()[-1])
    assert {"Starts=open", "END=close", "speed=30"} <= set(command)
    (route,) = cli(*command[1:], "--json").json["routes"]
    assert route["departure"] == "06:00"


def test_a_missing_speed_is_listed_beside_a_bad_cell(day):
    folder = day("", tasks="name,lat,lon,duration\na,50,8,long\n")
    with pytest.raises(InputError, match=r"(?s)degrees need it.*'long'"):
        staffopt.read(folder)


def test_no_speed_is_advised_if_a_misnamed_sheet_has_the_times(day):
    folder = day(
        "coordinates,degrees\n",
        tasks="name,duration\na,10\n",
        Sheet2="from,to,distance,time\ndepot,a,5,9\n",
    )
    assert staffopt.inspect(folder).options == {"rename": {"Sheet2": "travel"}}


@pytest.mark.parametrize(
    ("heading", "row", "offered"),
    [
        ("open,Finish before", "08:00,11:00", ["close", "finish_by"]),
        ("open,Deadline", "480,670", ["close", "finish_by"]),
        ("Arrival", "9am", ["open", "close", "finish_by"]),
        ("Between", "8.30-9.00", ["window"]),
    ],
)
def test_a_column_of_times_is_asked_about_and_not_dropped(day, heading, row, offered):
    found = staffopt.inspect(day(tasks=timed(heading, row)))
    (message,) = found.obstacles
    assert all(f"={name}' (" in message for name in offered)
    assert found.options == {}


def test_strict_advice_does_not_drop_half_of_a_window(cli, day):
    folder = day(tasks=timed("open,Until,Ticket", "08:00,11:00,T1"))
    command = cli("solve", folder, "--strict", "--json").json["command"]
    assert command.endswith("--rename Ticket=")
    assert "Until" not in command


def test_a_bare_name_below_full_rows_is_questioned(day):
    folder = day(tasks=TASK, technicians="name,count,salary\nAnn,1,70\nRates of May\n")
    assert "'Rates of May'" in staffopt.read(folder).notes[0]
    assert solved(folder, assume="records", strict=True).objective == 10
    left_out = solved(folder, assume="footnotes", strict=True)
    assert left_out.objective == 10 + 70
    assert "'Rates of May'" in left_out.ignored[0]


def test_a_window_outside_the_working_hours_is_blamed(day):
    folder = day(f"{DEPOT}depot.open,08:00\n", tasks=timed("Slot,penalty", "2-4,99"))
    (note,) = staffopt.read(folder, assume="clock").notes
    assert "nobody qualified is at work" in note
    assert "write 16:00" in note


def test_the_verdict_names_the_guesses_that_decide_the_problem(cli, day):
    tasks = "name,x,y,duration,Paid\na,3,4,10,yes\n"
    folder = day(tasks=tasks, technicians="name,x,y,Paid\nAnn,0,0,no\n")
    skills, people = assumed_in(cli("solve", folder, "-m", "brute"))
    assert "'Paid'" in skills
    assert people.endswith("--assume types")
    confirmed = ["--assume", "skills", "--assume", "people"]
    assert not assumed_in(cli("solve", folder, "-m", "brute", *confirmed))


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("0,1,2\n7,3,8\n6,4,9\n", "--assume no-names"),
        ("worker,p,q,Yht\nA,2,6,8\nB,5,1,6\nYht,7,7,14\n", "--assume totals"),
    ],
)
def test_the_verdict_names_a_guess_about_a_grids_edges(cli, content, option):
    Path("costs.csv").write_text(content)
    (line,) = assumed_in(cli("solve", "costs.csv", "--problem", "assignment"))
    assert line.endswith(option)


def test_sums_at_one_edge_and_an_encoding_stay_out_of_the_verdict(cli):
    content = "worker,p,q,r\nMüller,2,6,8\nB,5,1,6\nC,1,1,2\n"
    Path("costs.csv").write_text(content, "cp1252")
    ran = cli("solve", "costs.csv", "--problem", "assignment")
    assert "note: " in ran.err
    assert not assumed_in(ran)
