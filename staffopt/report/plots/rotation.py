"""The penalties, with the roster, and how full each post is."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas
from staffopt.report.plots.pairings import draw_grid


def draw(figure: Figure, instance: Rotation, solution: Solution) -> None:
    draw_grid(figure, instance, solution, instance.pair_penalty, "penalty")
    if len(instance.posts) <= canvas.MOST_LABELS:
        filled = np.bincount(solution.column("post"), minlength=len(instance.posts))
        top = figure.axes[0].secondary_xaxis("top")
        shares = [
            f"{n}/{most}" for n, most in zip(filled, instance.post_count, strict=True)
        ]
        is_crowded = len(shares) > 20 or max(map(len, shares), default=0) > 4
        top.set_xticks(
            range(len(shares)),
            shares,
            rotation=90 * is_crowded,
            fontsize=7 if is_crowded else 9,
        )
        top.set_xlabel("places filled")
