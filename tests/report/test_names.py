"""Each name in a picture can be found, in full or in the key, and no texts overlap."""

import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import staffopt
from staffopt.report.plots import canvas, labels
from staffopt.report.plots.triangle import triangle
from staffopt.report.study import convergence, figures
from staffopt.validation.statistics import icra
from tests.validation.studies import study_of

ALIKE = "Terminal 2 baggage belt {}"
LONG = "Terminal 2 baggage belt {} on the north side of the hall"


def renamed(problem, pattern, **shape):
    """Return a generated instance in which every name follows the pattern."""
    content = staffopt.generate(problem, 1, **shape).to_dict()
    tables = [value for value in content.values() if isinstance(value, list)]
    rows = [row for table in tables for row in table if isinstance(row, dict)]
    new_names = {}
    for row in rows:
        for key, cell in row.items():
            if isinstance(cell, str) and key != "group":
                row[key] = new_names.setdefault(cell, pattern.format(len(new_names)))
    return staffopt.read(content)


def written(figure):
    """Return the drawn texts, and assert that none overlaps another or the edge."""
    drawn = []
    real_draw = Text.draw

    def draw(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append(text)
        real_draw(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", draw)
        surface = FigureCanvasAgg(figure)
        surface.draw()
    # The box around slanted text is much larger than the text.
    boxes = {
        t: Text.get_window_extent(t, surface.get_renderer()).padded(-1)
        for t in drawn
        if not t.get_rotation() % 90
    }
    assert [
        (a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])
    ] == []
    assert [
        text
        for text, box in boxes.items()
        if not all(figure.bbox.contains(*c) for c in box.corners())
    ] == []
    return [" ".join(text.get_text().split()) for text in drawn]


def is_found(name, texts):
    """Return whether a name is among the texts, in full or by its number."""
    keyed = [
        match[1]
        for text in texts
        if (match := re.fullmatch(rf"(#\d+) {re.escape(name)}", text))
    ]
    tag = re.escape(keyed[0] if keyed else name)
    return any(re.match(rf"{tag}(: [\d.]+| \d+ of \d+ runs)?$", text) for text in texts)


@pytest.mark.parametrize(
    ("problem", "pattern", "shape", "method"),
    [
        ("assignment", ALIKE, {"workers": 7, "posts": 7}, "exact"),
        ("rotation", LONG, {"workers": 8, "post_types": 4}, "exact"),
        ("workforce", ALIKE, {"workers": 4, "jobs": 8}, "milp:tight"),
        ("teams", LONG, {"n": 4, "q": 0.8}, "brute"),
        ("ordered", ALIKE, {"employees": 40}, "milp:paper"),
        ("routing", ALIKE, {"tasks": 25, "layout": "clustered"}, None),
    ],
)
def test_each_name_of_a_solution_can_be_found(problem, pattern, shape, method):
    instance = renamed(problem, pattern, **shape)
    start = None if method else [[task] for task in instance.tasks]
    result = staffopt.solve(
        instance, method or "brute", start=start, time_limit=60 if method else 0
    )
    texts = written(staffopt.plot(result))
    names = {
        cell
        for row in result.solution
        for cell in row.values()
        if str(cell).startswith("Terminal")
    }
    assert len(names) >= 6
    assert [name for name in names if not is_found(name, texts)] == []


def test_each_method_can_be_found_in_the_figures_of_a_study():
    methods = [ALIKE.format(1), ALIKE.format(2), LONG.format(3), LONG.format(4)]
    study = study_of({method: [1 + index, 90] for index, method in enumerate(methods)})
    for figure in (
        figures.distributions(study),
        figures.profiles(study),
        convergence.convergence(study, ["i0"]),
    ):
        texts = written(figure)
        assert [method for method in methods if not is_found(method, texts)] == []


def test_many_pairs_in_the_triangle_are_numbered():
    agreement = icra.analyse(list("abcdef"), np.random.default_rng(0).random((9, 6)))
    texts = written(triangle(agreement))
    assert all(is_found(f"{a} – {b}", texts) for a, b in combinations("abcdef", 2))


def test_names_that_would_look_the_same_do_not():
    with canvas.drawing() as figure:
        figure.subplots()
        assert labels.tags(figure, ["張", "李", "a b", "a  b", "張"], 9) == [
            "<5F35>",
            "<674E>",
            "#1",
            "#2",
            "<5F35>",
        ]


def test_names_without_room_are_counted_in_the_picture():
    with canvas.drawing(3, 3) as figure:
        axes = figure.subplots()
        for number in range(60):
            labels.pin(axes, (0.5, 0.5), f"name {number}")
    texts = written(figure)
    assert (
        f"No room for {60 - sum(text.startswith('name') for text in texts)} of 60 names"
        in texts
    )


def test_a_name_that_looks_like_a_number_of_the_key_is_not_taken_for_one():
    figure = Figure()
    names = ["#1", "a long name", "another long name", "#3", "a third long name"]
    tags = labels.tags(figure, names[:3], 5) + labels.tags(figure, names[3:], 5)
    assert (tags[0], len(set(tags))) == ("#1", 5)
