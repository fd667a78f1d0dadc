"""The verdict names what was ignored, and an error's advice can be run as it stands."""

import json
import os
import pickle
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import staffopt
from tests.support import ROOT

DEPOT = (
    "setting,value\nproblem,routing\n"
    "depot.x,0\ndepot.y,0\ndepot.open,06:00\ndepot.close,20:00\n"
)
TASKS = "name,x,y,open,close,duration\na,3,4,08:30,09:00,45\n"
COSTS = (
    "worker,post,cost,Mood\nAnn,saw,1,ok\nAnn,kiln,4,ok\nBo,saw,2,ok\nBo,kiln,7,ok\n"
)
IGNORED = "desks/costs.csv: the column 'Mood'"


def folder(path, **tables):
    Path(path).mkdir(exist_ok=True)
    for name, text in tables.items():
        Path(path, f"{name}.csv").write_text(text, "utf-8")
    return path


def day(**tables):
    return folder("day", **{"settings": DEPOT, "tasks": TASKS} | tables)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def follow_advice(cli, failed):
    """Run the last line of an error, split as a shell would split it."""
    assert failed.code == 2
    assert "This command reads it:" in failed.err
    program, *arguments = shlex.split(failed.err.splitlines()[-1])
    assert program == "staffopt"
    return cli(*arguments)


@pytest.fixture
def desks(cli):
    Path("plan.csv").write_text("worker,post\nAnn,kiln\nBo,saw\n")
    return folder("desks", settings="problem,assignment\n", costs=COSTS)


@pytest.mark.parametrize(
    "line",
    [
        "solve desks",
        "check desks plan.csv",
        "gap desks --solution plan.csv",
        "explain desks -m hungarian",
        "explain desks -m hungarian --format markdown",
        "hunt assignment -m hungarian --like desks --tries 2",
        "convert desks -o desks.json",
    ],
)
def test_a_verdict_names_the_ignored_column(cli, desks, line):
    assert f"ignored: {IGNORED}" in cli(*line.split()).out
    assert cli(*line.split(), "--json").json["ignored"] == [IGNORED]


def test_the_ignored_column_stands_directly_below_the_status(cli, desks):
    _, status, below, *_ = cli("solve", desks).out.splitlines()
    assert status.startswith("optimal: cost 6, proved")
    assert below == f"ignored: {IGNORED}"


def test_an_invalid_plan_s_verdict_names_it_too(cli, desks):
    Path("plan.csv").write_text("worker,post\nAnn,saw\nBo,saw\n")
    ran = cli("check", desks, "plan.csv")
    assert ran.code == 1
    assert IGNORED in ran.out


def test_certify_and_verify_name_it(cli, desks):
    assert IGNORED in cli("certify", desks, "-o", "proof.vipr").out
    assert IGNORED in cli("verify", desks, "proof.vipr").out


def test_a_draw_names_it_though_somebody_is_absent(cli):
    tables = {
        "posts": "name,count,Colour\nsaw,1,red\n",
        "qualifications": "worker,post\nAnn,saw\nBo,saw\n",
    }
    roster = folder("roster", settings="problem,rotation\n", **tables)
    assert (
        "ignored: roster/posts.csv: the column 'Colour'"
        in cli("rotate", roster, "--absent", "Bo").out
    )


def test_a_study_and_its_report_name_it(cli, desks):
    ran = cli(
        "study", desks, "-m", "hungarian", "--runs", 1, "-o", "out", "--rename", "Mood="
    )
    assert "ignored: desks: 'Mood'" in ran.out
    assert "<li>desks: &#39;Mood&#39;</li>" in Path("out/report.html").read_text(
        "utf-8"
    )


def test_a_column_left_out_on_request_is_named_but_is_no_note(cli, desks):
    ran = cli("solve", desks, "--rename", "mood=", "--strict", "--json")
    assert ran.code == 0
    assert ran.json["notes"] == []
    assert ran.json["ignored"] == ["desks: 'Mood'"]


def test_what_was_ignored_survives_pickling(desks):
    assert pickle.loads(pickle.dumps(staffopt.read(desks))).ignored == [IGNORED]


def test_the_logger_warns_of_an_ignored_column(desks, caplog):
    instance = staffopt.read(desks)
    assert (
        caplog.messages
        == list(instance.notes)
        == ["desks/costs.csv: ignoring the column 'Mood'"]
    )


def test_a_remark_is_shown_by_inspect_only(cli):
    assert cli("convert", day(), "-o", "day.json", "--strict").err == ""
    assert "clock times are read as minutes" in cli("inspect", "day").out


@pytest.mark.parametrize(
    ("name", "text", "heading"),
    [
        ("technicians", "name,count,From,To\nAnn,1,480,600\n", "From"),
        ("technicians", "name,count,Off sick\nAnn,1,yes\n", "Off sick"),
        ("technicians", "name,Country\nAnn,Wales\n", "Country"),
        ("technicians", "name,count,Max tasks\nAnn,1,\n", "Max tasks"),
        ("tasks", "name,x,y,duration,Opened\na,3,4,45,Monday\n", "Opened"),
        ("tasks", "name,x,y,duration,Weight (kg)\na,3,4,45,5\n", "Weight (kg)"),
        ("tasks", "name,x,y,duration,Unit\na,3,4,45,h\n", "Unit"),
        ("Staff phones", "who,phone\nAnn,ext. 12\n", "Staff phones"),
    ],
)
def test_what_only_may_matter_is_named_and_not_refused(cli, name, text, heading):
    (ignored,) = staffopt.read(day(**{name: text})).ignored
    assert heading in ignored


@pytest.mark.parametrize(
    "footer", ["\nLast updated in March\n", ",,\nLast updated in March,,\nAsk Sam,,\n"]
)
def test_a_name_below_a_blank_row_is_no_technician(cli, footer):
    ran = cli(
        "solve",
        day(technicians="name,count,salary\nKim,1,100\n" + footer),
        "-m",
        "brute",
    )
    assert "optimal: cost 110" in ran.out
    assert "line 4: 'Last updated in March'" in ran.out


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ("Kim,1,\nLee\n", ["Kim", "Lee"]),
        ("Kim,1,\n\nLee,1,\nMo\n", ["Kim", "Lee", "Mo"]),
        ('Kim,1,"two\nlines"\nLee\n', ["Kim", "Lee"]),
        ("\nKim\n\nLee\n", ["Kim", "Lee"]),
        ("Kim,1,\n\nNight shift\nLee,1,\n", ["Kim", "Lee"]),
    ],
)
def test_any_other_row_is_data(cli, rows, names):
    assert (
        list(staffopt.read(day(technicians="name,count,Notes\n" + rows)).technicians)
        == names
    )


def test_a_footnote_is_no_setting(cli):
    instance = staffopt.read(day(settings=DEPOT + "\nAgreed with Sam\n"))
    assert instance.ignored == ["day/settings.csv, line 8: 'Agreed with Sam'"]


def test_a_footnote_in_a_workbook_may_be_merged(cli):
    book = openpyxl.load_workbook(
        workbook("w.xlsx", employees=[["name", "time", "weight"], ["Ann", 1, 2]])
    )
    book["employees"]["A4"] = "Printed on Monday"
    book["employees"].merge_cells("A4:C4")
    book.save("w.xlsx")
    assert list(staffopt.read("w.xlsx", problem="ordered").employees) == ["Ann"]


def test_one_error_lists_all_and_its_command_runs(cli):
    """The two calls overlap, and lie 5 from the depot, so two people drive 10 each."""
    calls = [["Job", "x", "y", "open", "close", "Duraton", "Sam's deadline"]]
    calls += [[name, 3, 4, "08:00", "08:10", 60, "soon"] for name in "ab"]
    crew = [["Engineer", "count", "Lunch"], ["Ann", 2, "12:00"]]
    depot = [["x", 0], ["y", 0], ["open", "06:00"], ["close", "20:00"]]
    failed = cli(
        "solve",
        workbook("my day.xlsx", Calls=calls, Crew=crew, depot=depot),
        "-m",
        "brute",
    )
    for cause in (
        "no 'problem'",
        "table 'tasks'",
        "table 'technicians'",
        "'duration'?",
        "a rule",
        "a break",
    ):
        assert cause in failed.err
    ran = follow_advice(cli, failed)
    assert "optimal: cost 20" in ran.out
    assert "Sam's deadline" in ran.out
    assert "Lunch" in ran.out


@settings(suppress_health_check=list(HealthCheck), max_examples=15)
@given(st.text("a '\"$`\\=;*-é\n", max_size=8))
def test_advice_is_quoted_whatever_the_heading_holds(cli, text):
    heading = f"max {text}z".replace('"', '""')
    Path("t.csv").write_text(
        f'name,time,weight,"{heading}"\nAnn,1,1,3\nBo,2,1,4\n', "utf-8"
    )
    assert follow_advice(cli, cli("convert", "t.csv", "-o", "t.json")).code == 0


def test_a_real_shell_runs_the_advice(cli):
    Path("it's.csv").write_text("name,time,weight,max $HOME `id`\nAnn,1,1,3\n")
    line = cli("solve", "it's.csv", "--json").json["command"]
    script = line.replace("staffopt", f"{shlex.quote(sys.executable)} -m staffopt", 1)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    ran = subprocess.run(
        script, shell=True, capture_output=True, text=True, env=environment
    )
    assert json.loads(ran.stdout)["ignored"] == ["it's.csv: 'max $HOME `id`'"]


def test_advice_gets_past_strictness(cli):
    Path("list.csv").write_text(COSTS)
    Path("plain.csv").write_text(",saw,kiln\nAnn,4,x\nBo,2,5\n")
    assert (
        "optimal: cost 6"
        in follow_advice(cli, cli("solve", "list.csv", "--strict")).out
    )
    assert (
        "optimal: cost 9"
        in follow_advice(cli, cli("solve", "plain.csv", "--strict")).out
    )


def test_advice_replaces_an_option_that_was_typed(cli, desks):
    failed = cli("solve", desks, "--rename=Mood=max posts", "--strict")
    assert (
        failed.err.splitlines()[-1] == "  staffopt solve desks --strict --rename Mood="
    )
    assert follow_advice(cli, failed).code == 0


@pytest.mark.parametrize("heading", ["Deadline", "Must close by", "Not after noon"])
def test_advice_does_not_turn_a_rule_into_another(cli, heading):
    found = staffopt.inspect(
        day(tasks=f"name,x,y,open,duration,{heading}\na,3,4,08:00,45,10:00\n")
    )
    assert found.options == {}
    assert f"{heading}=close' (the latest start)" in found.obstacles[0]
    assert f"{heading}=finish_by' (the time by which" in found.obstacles[0]


def test_advice_does_not_take_another_word_for_a_misspelling(cli):
    Path("t.csv").write_text("name,time,height\nAnn,1,180\n")
    failed = cli("solve", "t.csv", "--problem", "ordered", "--json")
    assert failed.json["command"] is None
    assert "'weight' is missing; there is 'height'" in failed.err


def test_only_the_likeliest_sheet_is_advised_to_be_a_table(cli):
    others = dict.fromkeys(("Absences", "Breaks"), "name,start,end\nAnn,12:00,13:00\n")
    found = staffopt.inspect(day(**others, Crew="name,count\nAnn,1\n"))
    assert found.options == {"rename": {"Crew": "technicians", "Breaks": ""}}
    assert "day/Absences.csv: the whole file" in found.ignored


def test_a_sheet_of_breaks_is_not_advised_to_be_the_crew(cli):
    found = staffopt.inspect(day(Breaks="name,start,end\nAnn,12:00,13:00\n"))
    assert found.options == {"rename": {"Breaks": ""}}


def test_clock_times_are_not_ignored_unasked_where_there_is_no_window(cli):
    found = staffopt.inspect(
        day(tasks="name,x,y,duration,Arrive from\na,3,4,45,10:00\n")
    )
    assert "'Arrive from' holds times" in found.obstacles[0]
    assert found.options == {}


def test_bad_cells_of_every_table_and_setting_are_listed_together(cli):
    tasks = "name,x,y,duration\na,east,4,45\nb,3,4,-5\nc,west,4,5\n"
    failed = cli(
        "solve",
        day(tasks=tasks, technicians="name,count,Lunch\nAnn,many,12\n"),
        "--setting",
        "speed=fast",
        "--json",
    )
    places = [
        "'Lunch'",
        "speed",
        "line 2, x",
        "line 4, x",
        "line 3, duration",
        "line 2, count",
    ]
    assert len(failed.json["obstacles"]) == len(places)
    for place, obstacle in zip(places, failed.json["obstacles"], strict=True):
        assert place in obstacle
    assert "leaves only the last 5 errors" in failed.err


def test_a_long_list_of_bad_cells_is_counted(cli):
    rows = [{"name": str(number), "time": "soon", "weight": 1} for number in range(100)]
    with pytest.raises(
        staffopt.InputError, match=r"row 5, time: .*; and 95 more bad cells"
    ) as caught:
        staffopt.read({"problem": "ordered", "employees": rows})
    assert len(str(caught.value).splitlines()) == 5


def test_python_is_advised_in_its_own_words(cli):
    Path("t.csv").write_text("name,time,wieght\nAnn,1,1\n")
    with pytest.raises(staffopt.InputError) as caught:
        staffopt.read("t.csv")
    assert str(caught.value).endswith("problem='ordered', rename={'wieght': 'weight'}")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_dispatcher_s_workbook_takes_one_round_of_advice(cli, shared):
    failed = cli(
        "convert",
        shared / "faults/readings/dispatch.xlsx",
        "-o",
        "day.json",
        "--strict",
    )
    assert "depot" not in failed.err
    assert follow_advice(cli, failed).code == 0
    assert {row["count"] for row in staffopt.read("day.json")["technicians"]} == {1}


def test_the_column_of_the_sick_is_in_the_verdict(cli, shared):
    failed = cli(
        "solve",
        shared / "faults/readings/off-sick.xlsx",
        "-m",
        "search",
        "--iterations",
        20,
    )
    assert "'Off sick'" in follow_advice(cli, failed).out


def test_the_shared_footnote_is_no_technician(shared):
    assert staffopt.solve(shared / "faults/readings/footnote", "brute").objective == 110


def test_a_saved_result_names_what_was_ignored(cli, desks):
    cli("solve", desks, "-o", "plan.json")
    cli("solve", desks, "-o", "plan.xlsx")
    assert json.loads(Path("plan.json").read_text())["ignored"] == [IGNORED]
    assert ("ignored", IGNORED) in openpyxl.load_workbook("plan.xlsx")["result"].values
    assert cli("check", desks, "plan.xlsx", "--json").json["ignored"] == [IGNORED]


def test_every_answer_in_python_names_what_was_left_out(desks):
    instance = staffopt.read(desks, rename={"Mood": None})
    answers = [
        instance,
        staffopt.solve(instance),
        staffopt.check(instance, "plan.csv"),
        staffopt.gap(instance),
        staffopt.certify(instance, "proof.vipr"),
        staffopt.verify(instance, "proof.vipr"),
    ]
    for answer in answers:
        assert answer.ignored == ["desks: 'Mood'"]
        assert "desks: &#x27;Mood&#x27;" in answer._repr_html_()


def test_a_remark_on_the_solution_reaches_every_verdict(cli):
    """Two calls at one time need two routes, and Kim's row has no count."""
    day(tasks=TASKS + "b,3,4,08:30,09:00,45\n", technicians="name,salary\nKim,100\n")
    solved = cli("solve", "day", "-m", "brute", "-o", "plan.xlsx")
    (remark,) = staffopt.check("day", "plan.xlsx").remarks
    assert "Kim" in remark
    assert f"remark: {remark}" in solved.out
    assert f"remark: {remark}" in cli("check", "day", "plan.xlsx").out
    assert ("remark", remark) in openpyxl.load_workbook("plan.xlsx")["result"].values
    assert cli("solve", "day", "-m", "brute", "--json").json["remarks"] == [remark]
