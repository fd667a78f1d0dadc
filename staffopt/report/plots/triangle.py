"""InterCriteria Analysis in the intuitionistic fuzzy triangle."""

from collections import Counter

from matplotlib.figure import Figure

from staffopt.core.errors import counted
from staffopt.report.plots import canvas, labels
from staffopt.validation.statistics.icra import (
    CONSONANCE_LIMITS,
    NO_INFORMATION,
    TOO_MANY_TIES,
    Agreement,
)

MOST_IN_A_LEGEND, MOST_NUMBERED = 10, 45
MARKERS = "osD^v"


def triangle(agreement: Agreement) -> Figure:
    """A pair without a verdict is counted but not drawn, since its place would read as one."""
    pairs = agreement.pairs()
    left_out = Counter(
        pair["meaning"]
        for pair in pairs
        if pair["meaning"] in (NO_INFORMATION, TOO_MANY_TIES)
    )
    pairs = [pair for pair in pairs if pair["meaning"] not in left_out]
    with canvas.drawing(5, 5) as figure:
        axes = figure.subplots()
        axes.fill([0, 1, 0], [0, 0, 1], facecolor="#F4F6F8", edgecolor="0.3")
        # Where Table 9's consonance begins
        axes.vlines(
            CONSONANCE_LIMITS,
            0,
            [1 - mu for mu in CONSONANCE_LIMITS],
            color="0.6",
            linestyle=":",
            linewidth=1,
        )
        for at, words in (
            (0.125, "negative\nconsonance"),
            (0.5, "dissonance"),
            (0.84, "positive"),
        ):
            axes.text(at, 0.02, words, ha="center", color="0.45", fontsize=8)
        if len(pairs) > MOST_IN_A_LEGEND:
            axes.plot(
                [pair["mu"] for pair in pairs],
                [pair["nu"] for pair in pairs],
                ".",
                color=canvas.COLOURS[0],
            )
            names = (
                [f"{pair['criterion']} – {pair['with']}" for pair in pairs]
                if len(pairs) <= MOST_NUMBERED
                else []
            )
            for pair, number in zip(
                pairs, labels.tags(figure, names, most=0), strict=False
            ):
                labels.pin(axes, (pair["mu"], pair["nu"]), number)
        elif pairs:
            marks = [
                axes.plot(
                    pair["mu"],
                    pair["nu"],
                    MARKERS[index % len(MARKERS)],
                    color=canvas.colour(index),
                    alpha=0.85,
                    clip_on=False,
                )[0]
                for index, pair in enumerate(pairs)
            ]
            criteria = [pair[side] for pair in pairs for side in ("criterion", "with")]
            tags = dict(zip(criteria, labels.tags(figure, criteria, 14), strict=True))
            names = [
                f"{tags[pair['criterion']]} – {tags[pair['with']]}" for pair in pairs
            ]
            axes.legend(marks, names, loc="upper right", fontsize=8)
        if left_out:
            causes = "\nand ".join(
                f"{counted(count, 'pair')} with {cause}"
                for cause, count in left_out.items()
            )
            axes.set_title(f"Not drawn: {causes}", fontsize=9, pad=10)
        axes.set(
            xlabel="agreement μ",
            ylabel="disagreement ν",
            xlim=(0, 1),
            ylim=(0, 1),
            aspect="equal",
        )
    return figure
