"""The charts that compare a study's methods over all instances."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, PercentFormatter
from matplotlib.typing import ColorType

from staffopt.report.plots import canvas, labels
from staffopt.validation.gaps import GapEntry
from staffopt.validation.study.tables import Study

SHORTEST_SECONDS = 1e-4  # Logarithmic axes of time begin here.
LONGEST_METHOD_TAG = 40
JITTER = 0.22  # How far a run's dot may lie from the middle of its row.
DEFAULT_WIDEST_GAP = 0.01  # The length of the axis where every gap is zero.

RunsByMethod = Sequence[Sequence[GapEntry]]


def distributions(study: Study) -> Figure:
    """Draw a box plot of each method's gaps, with a dot for each run."""
    methods = list(study.methods)
    samples = [
        [gap for name in study.gaps for gap in study.values(name, method, "gap")]
        for method in methods
    ]
    rows = range(len(methods))
    with canvas.drawing(9, 1.2 + 0.5 * len(methods)) as figure:
        axes = figure.subplots()
        axes.boxplot(
            samples,
            positions=rows,
            orientation="horizontal",
            widths=0.6,
            showfliers=False,
            medianprops={"color": "black"},
        )
        tags = labels.tags(figure, methods, LONGEST_METHOD_TAG)
        row_labels = []
        for row, sample in enumerate(samples):
            jitter = np.random.default_rng(0).uniform(-JITTER, JITTER, len(sample))
            colour = canvas.colour(row, len(methods))
            axes.plot(sample, row + jitter, ".", color=colour, alpha=0.6)
            run_count = len(study.entries(methods[row]))
            row_labels.append(f"{tags[row]}\n{len(sample)} of {run_count} runs")
        axes.set_yticks(rows, row_labels)
        axes.set(xlabel="gap to the best known solution", ylim=(len(rows) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def profiles(study: Study) -> Figure:
    """Draw the share of runs within a gap, and the share at the best within a time.

    The second panel is left out if no method ran, as solutions from files have no time.
    """
    runs = [study.entries(method) for method in study.methods]
    durations = [
        entry.seconds
        for entries in runs
        for entry in entries
        if entry.seconds is not None
    ]
    with canvas.drawing(10 if durations else 7, 4) as figure:
        if durations:
            by_gap, by_time = figure.subplots(1, 2, sharey=True)
            _draw_time_profiles(by_time, runs, max(durations))
        else:
            by_gap = figure.subplots()
        _draw_gap_profiles(by_gap, runs)
        add_legend(figure, study)
    return figure


def _draw_gap_profiles(axes: Axes, runs: RunsByMethod) -> None:
    samples = [
        [entry.gap for entry in entries if entry.gap is not None] for entries in runs
    ]
    widest = max((gap for sample in samples for gap in sample), default=0)
    limits = (0, widest or DEFAULT_WIDEST_GAP)
    for index, sample in enumerate(samples):
        colour = canvas.colour(index, len(runs))
        _draw_cumulative_share(axes, sample, limits, len(runs[index]), colour)

    axes.set_title("within a gap of the best known")
    axes.set(xlabel="gap", ylabel="share of all runs", ylim=(-0.02, 1.02))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_time_profiles(axes: Axes, runs: RunsByMethod, longest: float) -> None:
    limits = (SHORTEST_SECONDS, max(longest, 10 * SHORTEST_SECONDS))
    for index, entries in enumerate(runs):
        if entries[0].seconds is None:
            continue
        times = [
            max(entry.result.seconds_to_best or 0, SHORTEST_SECONDS)
            for entry in entries
            if entry.result and entry.is_best
        ]
        colour = canvas.colour(index, len(runs))
        _draw_cumulative_share(axes, times, limits, len(entries), colour)
    axes.set_title("at the best known, within a time")
    set_seconds_axis(axes)


def _draw_cumulative_share(
    axes: Axes,
    sample: Sequence[float],
    limits: tuple[float, float],
    total: int,
    colour: ColorType,
) -> None:
    """Draw a step up at each value. Runs outside the sample keep the line below 1."""
    start, end = limits
    steps = [start, *sorted(sample), 1.1 * end]
    counts = np.append(np.arange(len(sample) + 1), len(sample))
    axes.step(steps, counts / total, where="post", color=colour)


def set_seconds_axis(axes: Axes) -> None:
    """Make the horizontal axis a logarithmic one of seconds, with plain numbers."""
    axes.set(xlabel="seconds", xscale="log")
    low, high = axes.get_xlim()
    ticks_in_a_decade = (1, 3) if high < 100 * low else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks_in_a_decade))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")


def add_legend(figure: Figure, study: Study, further: Sequence[Line2D] = ()) -> None:
    """Add a legend of the methods' colours, and of any further lines."""
    methods = list(study.methods)
    handles = [
        Line2D([], [], color=canvas.colour(index, len(methods)))
        for index in range(len(methods))
    ]
    names = labels.tags(figure, methods, LONGEST_METHOD_TAG)
    for line in further:
        handles.append(line)
        names.append(str(line.get_label()))

    column_width = 0.7 + 0.08 * max(map(len, names))
    fitting_columns = int(figure.get_figwidth() / column_width)
    columns = max(1, min(fitting_columns, len(names)))
    figure.legend(handles, names, loc="outside lower center", ncols=columns)
