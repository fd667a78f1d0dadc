"""Tables that a careless reader would solve as another problem.

Each value is worked out by hand.
"""

import re
from pathlib import Path

import pytest

import staffopt
from tests.support import OFFICE

DEPOT = (
    "setting,value\n"
    "problem,routing\n"
    "depot.x,0\n"
    "depot.y,0\n"
    "depot.open,06:00\n"
    "depot.close,20:00\n"
)
TASK = "name,x,y,open,close,duration\nA,3,4,08:00,09:00,30\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(text, problem="assignment", **options):
    Path("table.csv").write_text(text, "utf-8")
    return staffopt.read("table.csv", problem=problem, **options)


def folder(options=None, **files):
    Path("day").mkdir(exist_ok=True)
    for name, text in ({"settings": DEPOT, "tasks": TASK} | files).items():
        if text:
            Path(f"day/{name}.csv").write_text(text, "utf-8")
    return staffopt.read("day", **options or {})


def roster(grid, **options):
    files = {
        "settings": "problem,rotation\n",
        "tasks": None,
        "posts": "name,count\nsaw,1\nkiln,1\n",
    }
    return folder(options, **files, qualifications=grid)


def optimum(instance):
    return staffopt.solve(instance, "brute").objective


def said(instance, words):
    return any(words in note for note in instance.notes)


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("2,9,7\n8,3,9\n7,8,4\n", {}, 9),
        ("Costs\n\n2;9;7\n8;3,5;9\n7;8;4\n", {}, 9.5),
        ("2 9 7\n8 3 9\n7 8 4\n", {}, 9),
        ("x,9,1\n8,3,9\n7,8,4\n", {}, 11),
        (",9,9\n8,3,9\n1,8,4\n", {}, 13),
        ("2,9,7\n", {}, 2),
        ("1,5;9,5\n8,5;3,25\n", {}, 4.75),
        ("1,5\t9,5\n8,5\t3,25\n", {}, 4.75),
        ("1,5 9,5\n8,5 3,25\n", {}, 4.75),
        ("Ann;1,5;9,5\nBo;8,5;3,25\n", {"assume": "row-names"}, 4.75),
        ("4,7,9\n4,2,8\n5,6,3\n9,9,9\n", {}, 9),
        ("0,1,2,3\n7,2,9,9\n8,9,3,9\n9,9,9,4\n", {}, 9),
        ("0,1,2\n7,6,9\n8,9,3\n", {"assume": "no-names"}, 9),
        ("10,20,30\n7,6,9\n8,9,3\n", {"assume": "column-names"}, 9),
        ("Ann,2,9\nBo,8,3\n", {"assume": "row-names"}, 5),
        ("saw,kiln\n2,9\n8,3\n", {"assume": "column-names"}, 5),
        ("0,1\n2,9\n8,3\n", {"assume": "column-names"}, 5),
        ("0,1,2\n1,2,9\n2,8,3\n", {"assume": "names"}, 5),
        (",1,2\n1,2,9\n2,8,3\n", {}, 5),
        ("id,saw,kiln\n17,2,9\n40,8,3\n", {}, 5),
        (
            ",saw,kiln,Sum\nAnn,2,9,11\nBo,8,3,11\nMean,5,6,11\n",
            {"assume": "totals"},
            5,
        ),
        (",saw,Total\nAnn,2,9\nBo,8,3\n", {"assume": "no-totals"}, 5),
        (",saw,kiln,age\nAnn,2,9,1\nBo,8,3,1\n", {"rename": {"Age": ""}}, 5),
        (",saw,kiln\nAnn,∞,9\nBo,8,Inf\n", {}, 17),
        ("worker,post,cost\nAnn,saw,inf\nAnn,kiln,9\nBo,saw,8\n", {}, 17),
        (',saw,kiln\nAnn,$2.50,"$1,009.00"\nBo,$8,-$3\n', {}, -0.5),
        (
            "Employee name;Job;Cost (€)\nAnn;saw;2,50 €\nBo;kiln;1.003,00 €\n",
            {},
            1005.5,
        ),
        ("worker,post,cost (thousands)\nAnn,saw,$5\nBo,kiln,2\n", {}, 7),
        ("No,Worker,saw,kiln\n1,Ann,2,9\n2,Bo,8,3\n", {}, 5),
        ("profit,saw,kiln\nAnn,2,9\nBo,8,3\n", {"settings": {"sense": "max"}}, 17),
        (
            "who,where,cost\nAnn,saw,2\n",
            {"rename": {"who": "worker", "where": "post"}},
            2,
        ),
    ],
)
def test_a_table_of_costs(text, options, value):
    assert optimum(table(text, **options)) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ann,2,9\nBo,8,3\n", "--assume row-names .* or --assume names"),
        ("saw,kiln\n2,9\n8,3\n", "--assume column-names .* or --assume names"),
        ("0,1,2\n1,2,9\n2,8,3\n", "--assume names .* or --assume no-names"),
        ("#DIV/0!,9,7\n8,3,9\n7,8,4\n", "--assume names .* or --assume no-names"),
        (",9,7\n8,3,9\n7,8,4\n", "--assume names .* or --assume no-names"),
        ("2,9,7?\n8,3,9\n7,8,4\n", "line 1, cost: expected a finite number"),
        ("1,1,5\n1,2,3\n2,1,4\n2,2,9\n", "may be a list or a grid"),
        (
            ",saw,kiln,Row total\nAnn,2,9,11\nBo,8,3,11\n",
            "'Row total' is a column of totals",
        ),
        (
            ",Avg.,saw,kiln\nAnn,5.5,2,9\nBo,5.5,8,3\n",
            "'Avg.' is a column of totals or means",
        ),
        (
            ",saw,kiln\nAnn,2,9\nAverage,5,6\nBo,8,3\n",
            "line 3: 'Average' is a row of totals or means",
        ),
        (
            ",saw,kiln,Summe\nAnn,2,9,10\nBo,8,3,12\n",
            "'Summe' may be a column of totals",
        ),
        (
            "who,where,cost\nAnn,saw,2\nBo,saw,3\n",
            "needs the headings worker, post and cost",
        ),
        (",saw,kiln,row_sum\nAnn,2,9,11\nBo,8,3,11\n", "is a column of totals"),
        ("worker,post,Score\nAnn,saw,2\n", "sense=max or --setting sense=min"),
        (
            "who,where,cost\n7,1,2\n9,2,3\n",
            "needs the headings worker, post and cost|--assume",
        ),
        ("Ann,saw,2\nBo,kiln,3\n", "needs the headings worker, post and cost"),
        ("worker,post,cost\nAnn,saw,$2\nBo,kiln,€3\n", "€ cannot be converted to \\$"),
        (
            "worker,post,cost,Allowed?\nAnn,saw,2,no\n",
            "seems to carry a rule.*--rename 'Allowed\\?='",
        ),
    ],
)
def test_two_readings_are_both_named(text, message):
    with pytest.raises(staffopt.InputError, match=message):
        table(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            ",saw,kiln,bench\nAnn,,,\nBo,2,3,\n",
            "will stay unmatched: worker 'Ann' and post 'bench'",
        ),
        ("Week 3\nworker,post,cost\nAnn,saw,2\n", "'Week 3'"),
        (",worker,post,cost\n0,Ann,saw,2\n", "column 1, which has no heading"),
        (
            "worker,post,cost (approximately net)\nAnn,saw,2\n",
            "no unit that staffopt knows",
        ),
        (
            ",saw,kiln,Min\nAnn,2,9,2\nBo,8,3,3\nCy,5,4,4\n",
            "'Min' may be a column of totals",
        ),
        (",saw,kiln\nAnn,2,3\nBo,8,1\nMax,8,3\n", "'Max' may be a row of totals"),
        ("worker,post,cost\nBo,saw,2\nBO,kiln,3\n", "'Bo' and 'BO' look alike"),
        ("post,Ann,Bo\nsaw,2,9\nkiln,8,3\n", "--assume transposed"),
        ("worker,post,cost\n#REF!,saw,2\n", "'#REF!'"),
    ],
)
def test_what_is_not_used_is_noted(text, words):
    assert said(table(text), words)


def test_a_choice_leaves_no_note_and_an_idle_choice_does():
    assert table(
        "Ann,2,9\nBo,8,3\n", assume=["row-names", "grid"], strict=True
    ).workers == ("Ann", "Bo")
    assert table("post,Ann\nsaw,2\n", assume="transposed", strict=True).workers == (
        "Ann",
    )
    idle = table("worker,saw\nAnn,2\n", assume="levels", rename={"a": "b"})
    assert idle.notes == (
        "table.csv: --assume levels has no effect",
        "table.csv: --rename a has no effect",
    )


def test_levels_are_not_penalties():
    grid = "Name,saw,kiln\nAnn,0,4\nBo,1,0\n"
    with pytest.raises(
        staffopt.InputError, match=r"--assume levels .* or --assume penalties"
    ):
        roster(grid)
    qualified = [{"worker": "Ann", "post": "kiln"}, {"worker": "Bo", "post": "saw"}]
    assert roster(grid, assume="levels")["qualifications"] == qualified
    assert roster(grid.replace("Name", "Skill level"))["qualifications"] == qualified
    assert len(roster(grid.replace("Name", "penalty"))["qualifications"]) == 4


def test_a_cross_in_a_grid_of_levels_is_a_skill():
    tasks = TASK.replace("duration", "duration,skills").replace(",30", ",30,gas")
    assert (
        optimum(
            folder(
                tasks=tasks,
                technicians="name,salary\nAnn,1\nBo,7\n",
                levels=",gas\nAnn,\nBo,x\n",
            )
        )
        == 17
    )


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y,open,close,duration,demand\n1,5,0,0,90,5,0\n2,6,0,0,90,5,1\n",
        "id,x,y,open,close,duration\n1,5,0,0,90,0\n2,6,0,0,90,0\n",
        "id,x,y,open,close,duration\n1,5,0,0,20,0\n2,6,0,0,90,5\n",
        "name,x,y,open,close,duration\nA,5,0,0,90,5\n",
    ],
)
def test_a_task_does_not_become_the_depot(text):
    with pytest.raises(
        staffopt.InputError,
        match=re.escape("needs its depot: pass --problem routing, and depot.x"),
    ):
        table(text, None)


def test_a_row_called_depot_is_the_depot_wherever_it_stands():
    assert (
        optimum(
            table(
                "name,x,y,open,close,duration,skills\n"
                "A,3,4,0,90,5,gas\n"
                "Depot,0,0,0,99,0,\n",
                None,
            )
        )
        == 110
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            OFFICE | {"workers": [*OFFICE["workers"], {"name": "Zed", "hours": 9}]},
            "with a row but no pair: 'Zed'",
        ),
        (
            {
                "problem": "teams",
                "people": list(zip("abcd", "1233", strict=True)),
                "pairs": ["ab", "bc"],
            },
            "no pair: 'd'",
        ),
        (
            staffopt.read("example:roster").to_dict() | {"workers": {"name": ["Ann"]}},
            "no row in workers",
        ),
        (
            staffopt.read("example:rotation").to_dict() | {"horizon": 3},
            "horizon: it has no effect",
        ),
        (
            staffopt.read("example:routing").to_dict() | {"capacity": 3},
            "capacity: it has no effect",
        ),
        (
            staffopt.read("example:crew").to_dict() | {"salary_per_skill": 3},
            "salary_per_skill: it has no effect",
        ),
        (
            staffopt.read("example:routing").to_dict()
            | {"technicians": [{"name": "Ann", "skills": ["A"]}]},
            "a blank count means no limit",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_has_no_effect_is_mentioned(content, words):
    if "pairs" in content:
        content = content | {"pairs": [tuple(pair) for pair in content["pairs"]]}
    assert said(staffopt.read(content), words)


@pytest.mark.parametrize("name", ["crew", "roster", *staffopt.methods()])
@pytest.mark.parametrize("path", ["copy.xlsx", "copy"])
def test_our_own_templates_pass_strict(name, path):
    staffopt.write(staffopt.read(f"example:{name}", strict=True), path)
    assert staffopt.read(path, strict=True).notes == ()


def test_an_overfull_day_is_explained_at_once():
    tasks = "name,x,y,open,close,duration\n" + "".join(
        f"T{k},0,0,06:00,19:00,100\n" for k in range(20)
    )
    result = staffopt.solve(
        folder(tasks=tasks, technicians="name,count\nAnn,2\n"), "brute"
    )
    assert "2,000 minutes of work, and the crew has 1,680" in result.reason
