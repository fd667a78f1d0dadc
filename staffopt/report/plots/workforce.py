"""Each hired worker's hours, job by job, against the hours that they have."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.report.plots import canvas, labels

MOST_NAMED = 150  # stints


def draw(figure: Figure, instance: Workforce, solution: Solution) -> None:
    hired, rows = np.unique(solution.column("worker"), return_inverse=True)
    workers = [instance.workers[i] for i in hired]
    figure.set_size_inches(
        8.5 + canvas.room_for(workers), canvas.height_for(len(hired)) + 0.5
    )
    axes = figure.subplots()
    axes.barh(
        range(len(hired)),
        instance.worker_hours[hired],
        color=canvas.FAINT,
        label="hours left",
    )
    jobs, hours, worked = (
        solution.column("job"),
        solution.column("hours"),
        np.zeros(len(hired)),
    )
    starts = np.zeros(len(jobs))
    for stint, row in enumerate(rows):
        starts[stint], worked[row] = worked[row], worked[row] + hours[stint]
    shared = np.bincount(jobs, minlength=len(instance.jobs))[jobs] > 1
    for part, colour, label in (
        (~shared, 5, "a whole job"),
        (shared, 1, "a share of a job"),
    ):
        if part.any():
            axes.barh(
                rows[part],
                hours[part],
                left=starts[part],
                color=canvas.COLOURS[colour],
                edgecolor="white",
                label=label,
            )
    if len(jobs) <= MOST_NAMED:
        tags = labels.tags(figure, [instance.jobs[job] for job in jobs], 16)
        for stint in np.argsort(-hours):  # those that fit their bars come first
            middle = starts[stint] + hours[stint] / 2, rows[stint]
            labels.pin(
                axes, middle, f"{tags[stint]}: {hours[stint]:.4g}", room=hours[stint]
            )
    canvas.label_rows(axes, workers)
    axes.set(xlabel="hours", ylabel="hired worker")
    figure.legend(loc="outside lower center", ncols=3)
