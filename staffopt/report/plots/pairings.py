"""A grid of workers against work, with the chosen cells ringed."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.assignment import Assignment
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas


def draw_grid(
    figure: Figure,
    instance: Assignment | Rotation,
    solution: Solution,
    values: Floats,
    label: str,
) -> None:
    workers, posts = instance.workers, instance.posts
    across = min(0.4 * len(posts), max(8, 0.135 * min(len(posts), canvas.MOST_LABELS)))
    width, height = (
        4 + across + canvas.room_for(workers),
        canvas.height_for(len(workers)) + 0.4 + canvas.room_for(posts),
    )
    figure.set_size_inches(width, height)
    axes = figure.subplots()
    chosen = solution.column("post"), solution.column("worker")
    side = min(22, 330 / max(len(workers), len(posts), 1))
    if 0 < len(workers) * len(posts) <= 10**6:
        grid = np.full((len(workers), len(posts)), np.nan)
        grid[instance.pair_worker, instance.pair_post] = values
        shades = canvas.pale_blues()
        low, high = (values.min(), values.max()) if len(values) else (0, 0)
        image = axes.imshow(
            grid,
            shades,
            vmin=low,
            vmax=high if high > low else low + 1,
            aspect="auto",
            interpolation="nearest",
        )
        figure.colorbar(image, label=f"{label} (white: not allowed; ring: chosen)")
    axes.plot(
        *chosen,
        "o",
        markersize=max(side, 2),
        markerfacecolor="none",
        color=canvas.COLOURS[3],
        markeredgewidth=1.6,
    )
    if max(len(workers), len(posts)) <= 20:
        for i, j, value in zip(
            instance.pair_worker, instance.pair_post, values, strict=True
        ):
            axes.text(j, i, f"{value:.3g}", ha="center", va="center", fontsize=7)
    canvas.label_rows(axes, workers)
    canvas.label_columns(axes, posts)
    axes.set(xlabel="post", ylabel="worker")
