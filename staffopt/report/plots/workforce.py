"""The picture of a workforce plan: a stacked bar of jobs for each hired worker."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.report.plots import canvas, labels

MOST_NAMED_ASSIGNMENTS = 150


def draw(figure: Figure, instance: Workforce, solution: Solution) -> None:
    """Draw each hired worker's hours, job by job, against the hours available."""
    hired, rows = np.unique(solution.column("worker"), return_inverse=True)
    jobs = solution.column("job")
    hours = solution.column("hours")
    starts = _stacked_starts(rows, hours, len(hired))

    names = [instance.workers[worker] for worker in hired]
    width = 8.5 + canvas.room_for(names)
    figure.set_size_inches(width, canvas.height_for(len(hired)) + 0.5)
    axes = figure.subplots()
    available = instance.worker_hours[hired]
    axes.barh(range(len(hired)), available, color=canvas.FAINT, label="hours left")

    workers_per_job = np.bincount(jobs, minlength=len(instance.jobs))
    is_shared = workers_per_job[jobs] > 1
    for selected, colour, label in (
        (~is_shared, canvas.SKY_BLUE, "a whole job"),
        (is_shared, canvas.ORANGE, "a share of a job"),
    ):
        if selected.any():
            axes.barh(
                rows[selected],
                hours[selected],
                left=starts[selected],
                color=colour,
                edgecolor="white",
                label=label,
            )

    if len(jobs) <= MOST_NAMED_ASSIGNMENTS:
        tags = labels.tags(figure, [instance.jobs[job] for job in jobs], 16)
        middles = np.column_stack([starts + hours / 2, rows])
        # The longest bars come first, since their labels fit inside them.
        for assignment in np.argsort(-hours):
            length = hours[assignment]
            text = f"{tags[assignment]}: {length:.4g}"
            labels.pin(axes, middles[assignment], text, bar_width=length)
    canvas.label_rows(axes, names)
    axes.set(xlabel="hours", ylabel="hired worker")
    figure.legend(loc="outside lower center", ncols=3)


def _stacked_starts(rows: Ints, hours: Floats, row_count: int) -> Floats:
    """Return where each assignment's bar begins, after the earlier bars of its row."""
    starts = np.zeros(len(hours))
    worked = np.zeros(row_count)
    for assignment, row in enumerate(rows):
        starts[assignment] = worked[row]
        worked[row] += hours[assignment]
    return starts
