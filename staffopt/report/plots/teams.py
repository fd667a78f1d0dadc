"""The three groups side by side, a team a row, over the compatibilities that went unused."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.report.plots import canvas, labels

MOST_LINES, MOST_ROWS_NAMED = 3000, 60


def draw(figure: Figure, instance: Teams, solution: Solution) -> None:
    row = np.full(len(instance.people), -1)
    for member in "abc":
        row[solution.column(member)] = np.arange(len(solution))
    in_team = row >= 0
    for group in range(3):
        left_out = ~in_team & (instance.group == group)
        row[left_out] = len(solution) + np.arange(left_out.sum())
    rows = row.max(initial=0) + 1
    figure.set_size_inches(
        8, max(canvas.height_for(rows), 1.5 + 0.2 * min(rows, MOST_ROWS_NAMED)) + 0.5
    )
    axes = figure.subplots()
    points = np.column_stack([instance.group, row])
    between_columns = np.vstack(
        [instance.pairs_between(0, 1), instance.pairs_between(1, 2)]
    )
    if len(between_columns) <= MOST_LINES:
        axes.add_collection(
            LineCollection(
                list(points[between_columns]),
                colors=canvas.FAINT,
                linewidths=0.7,
                label="compatible",
            )
        )
    thin = min(1, 50 / rows)
    axes.hlines(
        range(len(solution)),
        0,
        2,
        color=canvas.COLOURS[0],
        linewidth=2 * thin,
        label="team",
    )
    axes.plot(*points[in_team].T, "o", color=canvas.COLOURS[0], markersize=6 * thin)
    axes.plot(
        *points[~in_team].T,
        "o",
        color=canvas.COLOURS[3],
        markersize=max(6 * thin, 2),
        label="in no team",
    )
    if rows <= MOST_ROWS_NAMED:
        for tag, point in zip(
            labels.tags(figure, instance.people, 30), points, strict=True
        ):
            labels.pin(axes, point, tag)
    axes.set_xticks(
        range(len(instance.groups)), labels.tags(figure, instance.groups, 24)
    )
    axes.set(
        xlim=(-0.1, 2.3 + canvas.room_for(instance.people) / 4),
        ylim=(rows - 0.4, -0.8),
        yticks=[],
    )
    axes.spines["left"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3)
