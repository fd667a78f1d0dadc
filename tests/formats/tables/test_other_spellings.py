"""Totals, rules and units under unforeseen names, and ordinary names like them."""

import openpyxl
import pytest
from openpyxl.comments import Comment

import staffopt
from tests.formats.tables.test_readings import TASK, folder, said, table

pytestmark = pytest.mark.usefixtures("_in_an_empty_folder")

STAFF = "name,time,weight\nAnn,1,2\nBo,5,3\nCy,9,1\n"
WORKFORCE = {
    "settings": "problem,workforce\nmin_hours,0\nmax_jobs,1\nmax_workers,1\n",
    "tasks": None,
    "workers": "name,hours\nAnn,8\n",
    "jobs": "name,hours\nsaw,5\n",
    "costs": "worker,job,cost\nAnn,saw,3\n",
}


@pytest.fixture
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_column(heading, cell):
    return TASK.replace("duration", f"duration,{heading}").replace(",30", f",30,{cell}")


@pytest.mark.parametrize(
    "text",
    [
        "worker,saw,kiln,Capacity\nAnn,1,5,2\nBo,4,7,1\nCy,2,9,1\n",
        "worker,saw,kiln,Supply\nAnn,1,5,2\nBo,4,7,1\nCy,2,9,1\nDemand,2,2,\n",
        "worker,ID,saw,kiln\nAnn,1,1,5\nBo,2,4,7\nCy,3,2,9\n",
        "worker,saw,kiln,Std. dev.\nAnn,1,5,2.8\nBo,4,7,2.1\nCy,2,9,4.9\n",
        "worker,saw,kiln,Total cost (€)\nAnn,1,5,7\nBo,4,7,1\nCy,2,9,3\n",
    ],
)
def test_a_margin_is_no_post(text):
    with pytest.raises(staffopt.InputError, match="--assume totals"):
        table(text)
    instance = table(text, assume="totals")
    assert (instance.workers, instance.posts) == (("Ann", "Bo", "Cy"), ("saw", "kiln"))


@pytest.mark.parametrize(
    "text",
    [
        "worker,saw,kiln,Kokku\nAnn,1,5,6\nBo,4,7,11\nCy,2,9,11\n",
        "worker,Kokku,saw,kiln\nAnn,6,1,5\nBo,11,4,7\nCy,11,2,9\n",
        "worker,saw,kiln,Kokku,Snitt\nAnn,1,5,6,3\nBo,4,7,11,5.5\nCy,2,9,11,5.5\n",
    ],
)
def test_numbers_alone_make_totals_only_where_the_user_says_so(text):
    assert "Kokku" in table(text, strict=True).posts
    assert table(text, assume="totals", strict=True).posts == ("saw", "kiln")


def test_the_totals_of_a_list_are_noticed_by_their_label():
    assert (
        table(STAFF + "Kokku,15,6\n", "ordered", strict=True).employees[-1] == "Kokku"
    )
    with pytest.raises(staffopt.InputError, match="'Σ' is a row of totals"):
        table(STAFF + "Σ,15,6\n", "ordered")


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("worker,saw,kiln\nAnn,1,2\nSuma Rao,5,3\nRussell Means,4,4\n", 6),
        ("worker,Total Quality,kiln\nAnn,1,2\nBo,5,3\n", 4),
        ("worker,saw,kiln,bench\nAnn,1,2,3\nBo,2,4,6\nCy,3,6,9\n", 9),
        ("The utility room\nworker,post,cost\nAnn,saw,1\n", 1),
        ("Sales team\nworker,saw,kiln\nAnn,1,2\n", 2),
        ("worker,post,cost,unit,currency\nAnn,saw,1,Sales,EUR\n", 1),
    ],
)
def test_an_ordinary_table_is_read_whole(text, pairs):
    assert len(table(text).pair_cost) == pairs


@pytest.mark.parametrize(
    "text",
    [
        "Maximise the sum\nworker,post,cost\nAnn,saw,1\n",
        "worker,post,cost (higher is better)\nAnn,saw,1\n",
        "Savings (€),saw,kiln\nAnn,1,2\n",
    ],
)
def test_a_gain_needs_its_sense(text):
    with pytest.raises(staffopt.InputError, match="sense=max"):
        table(text)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"technicians": "name,On leave\nAnn,yes\n"}, "seems to carry a rule"),
        ({"technicians": "name,Range (km)\nAnn,40\n"}, "seems to carry a rule"),
        (
            {"travel (seconds)": "from,depot,A\ndepot,0,600\nA,600,0\n"},
            "not in the name 'travel \\(seconds\\)'",
        ),
        ({"tasks": "Today's calls (h)\n" + TASK}, "--assume hours"),
        ({"tasks": ",km,km,,,hours\n" + TASK}, "--assume hours"),
        (
            WORKFORCE | {"costs": "worker,job,Cost (€/min)\nAnn,saw,3\n"},
            "a cost is per hour",
        ),
        (WORKFORCE | {"workers": "name,Capacity\nAnn,8\n"}, "may stand for 'hours'"),
    ],
)
def test_a_rule_or_a_unit_is_not_merely_noted(files, message):
    with pytest.raises(staffopt.InputError, match=message):
        folder(**files)


def workbook(rows, change):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save("costs.xlsx")
    return staffopt.read("costs.xlsx", problem="assignment")


def test_a_group_above_the_posts_is_a_title():
    rows = [["Worker", "Posts"], [None, "saw", "kiln"], ["Ann", 1, 2], ["Bo", 4, 3]]
    instance = workbook(
        rows, lambda sheet: [sheet.merge_cells(span) for span in ("A1:A2", "B1:C1")]
    )
    assert (instance.posts, instance.pair_cost.tolist()) == (
        ("saw", "kiln"),
        [1, 2, 4, 3],
    )
    assert said(instance, "'Posts'")


def test_what_a_sheet_says_beside_its_cells_is_accounted_for():
    rows = [["worker", "saw"], ["Ann", 1], ["Bo", 4]]
    assert said(
        workbook(rows, lambda sheet: setattr(sheet.row_dimensions[3], "height", 0.25)),
        "hidden",
    )
    assert said(
        workbook(
            rows, lambda sheet: setattr(sheet["B2"], "comment", Comment("not now", ""))
        ),
        "comments",
    )
    with pytest.raises(staffopt.InputError, match="sense=max"):
        workbook(rows, lambda sheet: setattr(sheet, "title", "Profit"))
