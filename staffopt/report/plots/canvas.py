"""The look that all pictures share. No global Matplotlib state is touched."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from staffopt.formats.files import disk
from staffopt.report.plots import SUFFIXES, labels

# Okabe and Ito's colours, which readers with colour blindness can tell apart
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#4D4D4D")
FAINT = "#DDDDDD"
MOST_LABELS, LONGEST_LABEL = 120, 36  # on an axis

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with dollar signs is no formula
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "figure.autolayout": False,  # the layout is settled once, before names are placed
    "figure.constrained_layout.use": False,
    "figure.dpi": 130,
    "savefig.dpi": 130,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows it without pyplot."""
        return rendered(self, "png")


@contextmanager
def drawing(width: float = 9, height: float = 5) -> Iterator[Figure]:
    with mpl.rc_context(_STYLE):
        yield (figure := _Picture((width, height), layout="constrained"))
        labels.finish(figure)


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with mpl.rc_context(_STYLE):
        figure.savefig(buffer, format=kind)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    disk.require_writable(path, SUFFIXES)
    disk.write_bytes(path, rendered(figure, path.suffix.lower()[1:]))


def colour(index: int, among: int = 0) -> Any:
    return (
        COLOURS[index % len(COLOURS)]
        if among <= len(COLOURS)
        else mpl.colormaps["tab20"]((2 * index + index // 10) % 20)
    )


def label_rows(axes: Axes, names: Sequence[str]) -> None:
    """Names down the side, the first on top."""
    _label(axes.yaxis, names)
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)


def label_columns(axes: Axes, names: Sequence[str]) -> None:
    """Names along the bottom, from 0. Slanted ones need more room between them than upright ones."""
    slanted = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    _label(axes.xaxis, names, **(slanted if len(names) <= 20 else {"rotation": 90}))


def _label(axis: Axis, names: Sequence[str], **style: Any) -> None:
    """Beyond what can be read, every so many are named."""
    places = range(0, len(names), max(1, -(-len(names) // MOST_LABELS)))
    tags = labels.tags(
        axis.get_figure(root=True), [names[place] for place in places], LONGEST_LABEL
    )  # type: ignore[arg-type]
    axis.set_ticks(places, tags, fontsize=9 if len(names) < 30 else 7, **style)


def height_for(rows: int) -> float:
    """Enough for a label on each row."""
    return max(3.5, 1.5 + min(0.24 * rows, max(9.5, 0.135 * min(rows, MOST_LABELS))))


def room_for(names: Sequence[str]) -> float:
    """The inches that these take beside an axis."""
    return 0.065 * max(
        (len(name) for name in names[:MOST_LABELS] if len(name) <= LONGEST_LABEL),
        default=3,
    )


def pale_blues() -> Any:
    """Light enough all along for black text, and never white, which is kept for cells without a value."""
    return mpl.colors.LinearSegmentedColormap.from_list("pale", ["#E3EEF7", "#5FA3D0"])
