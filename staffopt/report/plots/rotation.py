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
        top.set_xticks(range(len(filled)), [f"{n}/{most}" for n, most in zip(filled, instance.post_count, strict=True)])
        top.set_xlabel("places filled")
