"""The picture of a roster of job rotation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas
from staffopt.report.plots.pairings import draw_grid

# With more posts or longer texts, the counts are written vertically.
MOST_HORIZONTAL_COUNTS = 20
LONGEST_HORIZONTAL_COUNT = 4


def draw(figure: Figure, instance: Rotation, solution: Solution) -> None:
    """Draw the penalties with the roster, and how full each post is."""
    draw_grid(figure, instance, solution, instance.pair_penalty, "penalty")
    if len(instance.posts) <= canvas.MOST_LABELS:
        _count_filled_places(figure.axes[0], instance, solution)


def _count_filled_places(axes: Axes, instance: Rotation, solution: Solution) -> None:
    """Write a count such as "2/3" above each post."""
    filled = np.bincount(solution.column("post"), minlength=len(instance.posts))
    counts = [
        f"{workers}/{places}"
        for workers, places in zip(filled, instance.post_count, strict=True)
    ]
    longest = max(map(len, counts), default=0)

    top = axes.secondary_xaxis("top")
    if len(counts) > MOST_HORIZONTAL_COUNTS or longest > LONGEST_HORIZONTAL_COUNT:
        top.set_xticks(range(len(counts)), counts, rotation=90, fontsize=7)
    else:
        top.set_xticks(range(len(counts)), counts, fontsize=9)
    top.set_xlabel("places filled")
