"""Each hired worker's hours, job by job, against the hours that they have."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.report.plots import canvas


def draw(figure: Figure, instance: Workforce, solution: Solution) -> None:
    hired, rows = np.unique(solution.column("worker"), return_inverse=True)
    figure.set_size_inches(9, canvas.height_for(len(hired)) + 0.5)
    axes = figure.subplots()
    axes.barh(range(len(hired)), instance.worker_hours[hired], color=canvas.FAINT, label="hours left")
    jobs, hours, worked = solution.column("job"), solution.column("hours"), np.zeros(len(hired))
    starts = np.zeros(len(jobs))
    for stint, row in enumerate(rows):
        starts[stint], worked[row] = worked[row], worked[row] + hours[stint]
    shared = np.bincount(jobs, minlength=len(instance.jobs))[jobs] > 1
    for part, colour, label in ((~shared, 5, "a whole job"), (shared, 1, "a share of a job")):
        if part.any():
            bars = axes.barh(
                rows[part], hours[part], left=starts[part], color=canvas.COLOURS[colour], edgecolor="white", label=label
            )
            if len(hired) <= 30:
                names = [
                    f"{canvas.short(instance.jobs[j], 12)} {h:.4g}"
                    for j, h in zip(jobs[part], hours[part], strict=True)
                ]
                axes.bar_label(bars, names, label_type="center", fontsize=7)
    canvas.label_rows(axes, [instance.workers[i] for i in hired])
    axes.set(xlabel="hours", ylabel="hired worker")
    figure.legend(loc="outside lower center", ncols=3)
