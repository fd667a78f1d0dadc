"""The figures that compare a study's methods."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, PercentFormatter

from staffopt.report.plots import canvas, labels
from staffopt.validation.study.tables import Study

SHORTEST = 1e-4  # seconds, where logarithmic axes begin


def distributions(study: Study) -> Figure:
    samples = [
        [gap for name in study.gaps for gap in study.values(name, method, "gap")]
        for method in study.methods
    ]
    with canvas.drawing(9, 1.2 + 0.5 * len(samples)) as figure:
        axes = figure.subplots()
        axes.boxplot(
            samples,
            positions=range(len(samples)),
            orientation="horizontal",
            widths=0.6,
            showfliers=False,
            medianprops={"color": "black"},
        )
        for row, sample in enumerate(samples):
            jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(sample))
            axes.plot(
                sample,
                row + jitter,
                ".",
                color=canvas.colour(row, len(samples)),
                alpha=0.6,
            )
        named = zip(
            labels.tags(figure, list(study.methods), 40),
            study.methods,
            samples,
            strict=True,
        )
        ticks = [
            f"{tag}\n{len(sample)} of {len(study.entries(method))} runs"
            for tag, method, sample in named
        ]
        axes.set_yticks(range(len(ticks)), ticks)
        axes.set(xlabel="gap to the best known solution", ylim=(len(ticks) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def profiles(study: Study) -> Figure:
    """The second panel is left out where no method was run, as solutions from files have no time."""
    runs = [study.entries(method) for method in study.methods]
    durations = [
        entry.seconds
        for entries in runs
        for entry in entries
        if entry.seconds is not None
    ]
    with canvas.drawing(10 if durations else 7, 4) as figure:
        by_gap, *timed = figure.subplots(
            1, 1 + bool(durations), sharey=True, squeeze=False
        )[0]
        gaps = [
            [entry.gap for entry in entries if entry.gap is not None]
            for entries in runs
        ]
        widest = max((gap for sample in gaps for gap in sample), default=0) or 0.01
        for index, entries in enumerate(runs):
            colour = canvas.colour(index, len(runs))
            _cumulative(by_gap, gaps[index], 0, widest, len(entries), colour)
            if entries[0].seconds is not None:
                times = [
                    max(e.result.seconds_to_best or 0, SHORTEST)
                    for e in entries
                    if e.result and e.is_best
                ]
                _cumulative(
                    timed[0],
                    times,
                    SHORTEST,
                    max(*durations, 10 * SHORTEST),
                    len(entries),
                    colour,
                )
        by_gap.set(
            xlabel="gap",
            ylabel="share of all runs",
            ylim=(-0.02, 1.02),
            title="within a gap of the best known",
        )
        for axis in (by_gap.xaxis, by_gap.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
        for by_time in timed:
            by_time.set_title("at the best known, within a time")
            seconds_axis(by_time)
        legend(figure, study)
    return figure


def _cumulative(
    axes: Axes, sample: list[float], start: float, end: float, total: int, colour: Any
) -> None:
    shares = np.append(np.arange(len(sample) + 1), len(sample)) / total
    axes.step([start, *sorted(sample), 1.1 * end], shares, where="post", color=colour)


def seconds_axis(axes: Axes) -> None:
    axes.set(xlabel="seconds", xscale="log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 100 * low else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")


def legend(figure: Figure, study: Study, *more: Line2D) -> None:
    lines = [
        Line2D([], [], color=canvas.colour(i, len(study.methods)))
        for i in range(len(study.methods))
    ]
    names = labels.tags(figure, list(study.methods), 40) + [
        str(line.get_label()) for line in more
    ]
    fitting = int(figure.get_figwidth() / (0.7 + 0.08 * max(map(len, names))))
    figure.legend(
        [*lines, *more],
        names,
        loc="outside lower center",
        ncols=max(1, min(fitting, len(names))),
    )
