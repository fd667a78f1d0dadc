"""InterCriteria Analysis in the intuitionistic fuzzy triangle.

Each pair of criteria is a point, with its agreement across and its disagreement up.
"""

from collections import Counter

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from staffopt.core.errors import counted
from staffopt.report.cells import Rows
from staffopt.report.plots import canvas, labels
from staffopt.validation.statistics.icra import (
    CONSONANCE_LIMITS,
    NO_INFORMATION,
    TOO_MANY_TIES,
    Agreement,
)

MOST_IN_A_LEGEND = 10
MOST_NUMBERED = 45
MARKERS = "osD^v"
# The name of each region, by the value of μ at which the name is written.
_REGIONS = {0.125: "negative\nconsonance", 0.5: "dissonance", 0.84: "positive"}


def triangle(agreement: Agreement) -> Figure:
    """Draw the pairs of criteria.

    A pair without a verdict is only counted, since its position would suggest one.
    """
    pairs = []
    left_out: Counter[str] = Counter()
    for pair in agreement.pairs():
        if pair["meaning"] in (NO_INFORMATION, TOO_MANY_TIES):
            left_out[pair["meaning"]] += 1
        else:
            pairs.append(pair)

    with canvas.drawing(5, 5) as figure:
        axes = figure.subplots()
        _draw_regions(axes)
        if len(pairs) > MOST_IN_A_LEGEND:
            _draw_numbered(axes, pairs)
        elif pairs:
            _draw_with_legend(axes, pairs)
        if left_out:
            causes = "\nand ".join(
                f"{counted(count, 'pair')} with {cause}"
                for cause, count in left_out.items()
            )
            axes.set_title(f"Not drawn: {causes}", fontsize=9, pad=10)
        axes.set(xlabel="agreement μ", ylabel="disagreement ν")
        axes.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
    return figure


def _draw_regions(axes: Axes) -> None:
    """Draw the triangle, with dotted lines where Table 9's consonance begins."""
    axes.fill([0, 1, 0], [0, 0, 1], facecolor="#F4F6F8", edgecolor="0.3")
    tops = [1 - mu for mu in CONSONANCE_LIMITS]
    axes.vlines(CONSONANCE_LIMITS, 0, tops, color="0.6", linestyle=":", linewidth=1)
    for mu, name in _REGIONS.items():
        axes.text(mu, 0.02, name, ha="center", color="0.45", fontsize=8)


def _draw_numbered(axes: Axes, pairs: Rows) -> None:
    """Draw the pairs as like dots, with numbers in a key unless there are too many."""
    mu = [pair["mu"] for pair in pairs]
    nu = [pair["nu"] for pair in pairs]
    axes.plot(mu, nu, ".", color=canvas.BLUE)
    if len(pairs) <= MOST_NUMBERED:
        names = [f"{pair['criterion']} – {pair['with']}" for pair in pairs]
        numbers = labels.tags(axes, names, most=0)
        for pair, number in zip(pairs, numbers, strict=True):
            labels.pin(axes, (pair["mu"], pair["nu"]), number)


def _draw_with_legend(axes: Axes, pairs: Rows) -> None:
    """Draw each pair with a marker of its own, which a legend names."""
    marks = []
    for index, pair in enumerate(pairs):
        marks += axes.plot(
            pair["mu"],
            pair["nu"],
            MARKERS[index % len(MARKERS)],
            color=canvas.colour(index),
            alpha=0.85,
            clip_on=False,
        )
    criteria = [pair[side] for pair in pairs for side in ("criterion", "with")]
    tags = dict(zip(criteria, labels.tags(axes, criteria, 14), strict=True))
    names = [f"{tags[pair['criterion']]} – {tags[pair['with']]}" for pair in pairs]
    axes.legend(marks, names, loc="upper right", fontsize=8)
