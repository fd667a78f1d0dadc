"""The figures that compare a study's methods."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from staffopt.core.run import Point
from staffopt.report.plots import canvas
from staffopt.validation.study.tables import Study

SHORTEST = 1e-4  # seconds, where logarithmic axes begin


def distributions(study: Study) -> Figure:
    samples = [[gap for name in study.gaps for gap in study.values(name, method, "gap")] for method in study.methods]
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
            axes.plot(sample, row + jitter, ".", color=canvas.colour(row, len(samples)), alpha=0.6)
        total = study.runs * len(study.gaps)
        labels = [
            f"{canvas.short(m, 36)}\n{len(s)} of {total} runs" for m, s in zip(study.methods, samples, strict=True)
        ]
        axes.set_yticks(range(len(labels)), labels)
        axes.set(xlabel="gap to the best known solution", ylim=(len(labels) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def profiles(study: Study) -> Figure:
    with canvas.drawing(10, 4) as figure:
        by_gap, by_time = figure.subplots(1, 2, sharey=True)
        runs = [[entry for name in study.gaps for entry in study.cells[name, method]] for method in study.methods]
        gaps = [[entry.gap for entry in entries if entry.gap is not None] for entries in runs]
        times = [
            [max(e.result.seconds_to_best or 0, SHORTEST) for e in entries if e.result and e.is_best]
            for entries in runs
        ]
        longest = max(entry.result.seconds for entries in runs for entry in entries if entry.result)
        _cumulative(by_gap, gaps, 0, max((gap for sample in gaps for gap in sample), default=0) or 0.01, len(runs[0]))
        _cumulative(by_time, times, SHORTEST, max(longest, 10 * SHORTEST), len(runs[0]))
        by_gap.set(xlabel="gap", ylabel="share of all runs", ylim=(-0.02, 1.02), title="within a gap of the best known")
        by_time.set(xlabel="seconds", xscale="log", title="at the best known, within a time")
        for axis in (by_gap.xaxis, by_gap.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
        by_time.xaxis.set_major_formatter("{x:g}")
        by_time.xaxis.set_minor_formatter("")
        _legend(figure, study)
    return figure


def convergence(study: Study, most: int) -> Figure:
    names = list(study.gaps)[:most]
    columns = min(3, len(names))
    rows = -(-len(names) // columns)
    with canvas.drawing(max(7, 3.6 * columns), 0.6 + 2.9 * rows) as figure:
        for place, name in enumerate(names, start=1):
            axes, reference = figure.add_subplot(rows, columns, place), study.gaps[name].reference
            end = max(
                2 * SHORTEST, reference.seconds, *(e.result.seconds for e in study.gaps[name].entries if e.result)
            )
            for index, method in enumerate(study.methods):
                valid = [entry.result for entry in study.cells[name, method] if entry.feasible and entry.result]
                if valid:
                    median = sorted(valid, key=lambda result: result.objective or 0)[len(valid) // 2]
                    _steps(axes, median.trace, "objective", color=canvas.colour(index, len(study.methods)), marker=".")
            _steps(axes, (*reference.trace, Point(end, None, reference.bound)), "bound", color="black", linestyle="--")
            axes.set(
                title=canvas.short(name, 36),
                xlabel="seconds",
                ylabel="objective",
                xlim=(SHORTEST / 2, 2 * end),
                xscale="log",
            )
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter("")
        _legend(figure, study, Line2D([], [], color="black", linestyle="--", label="bound"))
    return figure


def _cumulative(axes: Axes, samples: list[list[float]], start: float, end: float, total: int) -> None:
    for index, sample in enumerate(samples):
        shares = np.append(np.arange(len(sample) + 1), len(sample)) / total
        axes.step([start, *sorted(sample), 1.1 * end], shares, where="post", color=canvas.colour(index, len(samples)))


def _steps(axes: Axes, trace: tuple[Point, ...], field: str, **style: object) -> None:
    points = [(max(point.seconds, SHORTEST), value) for point in trace if (value := getattr(point, field)) is not None]
    axes.step([at for at, _ in points], [value for _, value in points], where="post", linewidth=1.2, **style)  # type: ignore[arg-type]


def _legend(figure: Figure, study: Study, *more: Line2D) -> None:
    lines = [Line2D([], [], color=canvas.colour(i, len(study.methods))) for i in range(len(study.methods))]
    labels = [canvas.short(method, 30) for method in study.methods] + [str(line.get_label()) for line in more]
    figure.legend([*lines, *more], labels, loc="outside lower center", ncols=min(4, len(labels)))
