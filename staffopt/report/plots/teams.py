"""The picture of teams of three: a column for each group, and a row for each team."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.report.plots import canvas, labels

MOST_COMPATIBILITIES = 3000
MOST_NAMED_ROWS = 60
MOST_ROWS_AT_FULL_SIZE = 50  # Among more rows, the lines and markers shrink.


def draw(figure: Figure, instance: Teams, solution: Solution) -> None:
    """Draw the teams, over faint lines between the people who are compatible."""
    row_of = _rows_of_people(instance, solution)
    rows = row_of.max(initial=0) + 1
    points = np.column_stack([instance.group, row_of])

    height_for_names = 1.5 + 0.2 * min(rows, MOST_NAMED_ROWS)
    figure.set_size_inches(8, max(canvas.height_for(rows), height_for_names) + 0.5)
    axes = figure.subplots()
    _draw_compatibilities(axes, instance, points)
    _draw_teams(axes, points, len(solution), min(1, MOST_ROWS_AT_FULL_SIZE / rows))

    if rows <= MOST_NAMED_ROWS:
        tags = labels.tags(figure, instance.people, 30)
        for tag, point in zip(tags, points, strict=True):
            labels.pin(axes, point, tag)
    group_tags = labels.tags(figure, instance.groups, 24)
    axes.set_xticks(range(len(group_tags)), group_tags)
    right = 2.3 + canvas.room_for(instance.people) / 4
    axes.set(xlim=(-0.1, right), ylim=(rows - 0.4, -0.8), yticks=[])
    axes.spines["left"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3)


def _rows_of_people(instance: Teams, solution: Solution) -> Ints:
    """Return each person's row. People without a team are listed below the teams."""
    row_of = np.full(len(instance.people), -1)
    for member in ("a", "b", "c"):
        row_of[solution.column(member)] = np.arange(len(solution))
    for group in range(3):
        left_out = (row_of < 0) & (instance.group == group)
        row_of[left_out] = len(solution) + np.arange(left_out.sum())
    return row_of


def _draw_compatibilities(axes: Axes, instance: Teams, points: Ints) -> None:
    """Join the compatible people of neighbouring columns, unless there are too many."""
    pairs = np.vstack([instance.pairs_between(0, 1), instance.pairs_between(1, 2)])
    if len(pairs) <= MOST_COMPATIBILITIES:
        lines = LineCollection(
            list(points[pairs]), colors=canvas.FAINT, linewidths=0.7, label="compatible"
        )
        axes.add_collection(lines)


def _draw_teams(axes: Axes, points: Ints, teams: int, scale: float) -> None:
    """Draw a line for each team, and a dot for each person."""
    is_in_team = points[:, 1] < teams
    axes.hlines(
        range(teams), 0, 2, color=canvas.BLUE, linewidth=2 * scale, label="team"
    )
    axes.plot(*points[is_in_team].T, "o", color=canvas.BLUE, markersize=6 * scale)
    axes.plot(
        *points[~is_in_team].T,
        "o",
        color=canvas.RED,
        markersize=max(6 * scale, 2),
        label="in no team",
    )
