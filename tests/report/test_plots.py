"""Every problem's solutions can be drawn, including degenerate ones."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.report.plots import canvas
from tests.support import TINY


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_plot_is_a_picture_and_names_are_not_mathematics(cli, problem):
    content = staffopt.read(f"example:{problem}").to_dict() | {"name": r"$\broken{$"}
    Path("instance.json").write_text(json.dumps(content))
    assert cli("solve", "instance.json", "--plot", "picture.png").code == 0
    assert imread("picture.png").std() > 0.05


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=4)
@given(data=st.data())
def test_degenerate_solutions_can_be_drawn(problem, data):
    result = staffopt.solve(data.draw(TINY[problem]), "brute")
    if result.solution is not None:
        assert canvas.rendered(staffopt.plot(result), "svg").startswith(b"<?xml")


def test_a_picture_is_drawn_once_for_each_file():
    figure = staffopt.plot(staffopt.solve("example:assignment"))
    draws = []
    figure.canvas.mpl_connect("draw_event", draws.append)
    canvas.rendered(figure, "png")
    assert len(draws) == 1
