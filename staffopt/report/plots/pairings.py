"""A grid of workers against posts, for the problems `assignment` and `rotation`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from staffopt.instances.assignment import Assignment
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas

MOST_SHADED_CELLS = 10**6
LONGEST_SIDE_WITH_NUMBERS = 20  # In a larger grid, the numbers would not fit.


def draw_grid(
    figure: Figure,
    instance: Assignment | Rotation,
    solution: Solution,
    values: Floats,
    label: str,
) -> None:
    """Shade each allowed pair by its value, and put a ring around each chosen pair.

    `values` has a number for each of the instance's pairs, and `label` names them.
    """
    workers = instance.workers
    posts = instance.posts
    longest_side = max(len(workers), len(posts), 1)
    _set_size(figure, workers, posts)
    axes = figure.subplots()

    if 0 < len(workers) * len(posts) <= MOST_SHADED_CELLS:
        _shade_cells(figure, axes, instance, values, label)
    ring_size = min(22, 330 / longest_side)
    axes.plot(
        solution.column("post"),
        solution.column("worker"),
        "o",
        markersize=max(ring_size, 2),
        markerfacecolor="none",
        color=canvas.RED,
        markeredgewidth=1.6,
    )
    if longest_side <= LONGEST_SIDE_WITH_NUMBERS:
        pairs = zip(instance.pair_worker, instance.pair_post, values, strict=True)
        for worker, post, value in pairs:
            text = f"{value:.3g}"
            axes.text(post, worker, text, ha="center", va="center", fontsize=7)

    canvas.label_rows(axes, workers)
    canvas.label_columns(axes, posts)
    axes.set(xlabel="post", ylabel="worker")


def _set_size(figure: Figure, workers: Sequence[str], posts: Sequence[str]) -> None:
    named_posts = min(len(posts), canvas.MOST_LABELS)
    widest_grid = max(8, canvas.LABEL_PITCH * named_posts)
    grid_width = min(0.4 * len(posts), widest_grid)
    width = 4 + grid_width + canvas.room_for(workers)
    height = canvas.height_for(len(workers)) + 0.4 + canvas.room_for(posts)
    figure.set_size_inches(width, height)


def _shade_cells(
    figure: Figure,
    axes: Axes,
    instance: Assignment | Rotation,
    values: Floats,
    label: str,
) -> None:
    grid = np.full((len(instance.workers), len(instance.posts)), np.nan)
    grid[instance.pair_worker, instance.pair_post] = values

    low = values.min() if len(values) else 0
    high = values.max(initial=low)
    if high == low:
        high = low + 1
    shades = canvas.pale_blues()
    image = axes.imshow(
        grid, shades, vmin=low, vmax=high, aspect="auto", interpolation="nearest"
    )
    figure.colorbar(image, label=f"{label} (white: not allowed; ring: chosen)")
