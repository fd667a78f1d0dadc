"""The style that all pictures share. Matplotlib's global state is left as it is.

Sizes of figures are in inches, and sizes of fonts and markers in points.
"""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from staffopt.formats.files import disk
from staffopt.report.plots import labels
from staffopt.report.plots.files import require_picture_path

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY_BLUE = "#56B4E9"
DARK_GREY = "#4D4D4D"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY_BLUE, DARK_GREY)
FAINT = "#DDDDDD"

MOST_LABELS = 120  # The most names along an axis.
LONGEST_LABEL = 36  # The most characters of a name along an axis.
MOST_SLANTED_LABELS = 20  # Slanted names need more room than upright ones.
LABEL_PITCH = 0.135  # The least distance between two names along an axis.
CHARACTER_WIDTH = 0.065

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A name with dollar signs is no formula.
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "figure.autolayout": False,  # The layout is settled once, before names are placed.
    "figure.constrained_layout.use": False,
    "figure.dpi": 130,
    "savefig.dpi": 130,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
}


class _Picture(Figure):
    """A figure that Jupyter shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


@contextmanager
def drawing(width: float = 9, height: float = 5) -> Iterator[Figure]:
    """Provide a figure to draw in, and settle its layout and labels afterwards."""
    with mpl.rc_context(_STYLE):
        figure = _Picture((width, height), layout="constrained")
        yield figure
        labels.finish(figure)


def rendered(figure: Figure, format: str) -> bytes:
    """Return the content of a figure's file, in the format "png", "svg" or "pdf"."""
    buffer = io.BytesIO()
    with mpl.rc_context(_STYLE):
        figure.savefig(buffer, format=format)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format that the file's name ends in."""
    require_picture_path(path)
    format = path.suffix.lower().removeprefix(".")
    disk.write_bytes(path, rendered(figure, format))


def colour(index: int, among: int = 0) -> ColorType:
    """Return the colour of a series, where `among` series must be told apart."""
    if among <= len(COLOURS):
        return COLOURS[index % len(COLOURS)]
    # tab20 pairs each of ten dark colours with a light one. The dark ones come first.
    return mpl.colormaps["tab20"]((2 * index + index // 10) % 20)


def pale_blues() -> Colormap:
    """Return shades on which black text can be read. White is kept for empty cells."""
    return LinearSegmentedColormap.from_list("pale", ["#E3EEF7", "#5FA3D0"])


def label_rows(axes: Axes, names: Sequence[str]) -> None:
    """Write names down the side, with the first on top."""
    _label_axis(axes.yaxis, names)
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)


def label_columns(axes: Axes, names: Sequence[str]) -> None:
    """Write names along the bottom, with the first at 0."""
    if len(names) <= MOST_SLANTED_LABELS:
        _label_axis(axes.xaxis, names, rotation=45, ha="right", rotation_mode="anchor")
    else:
        _label_axis(axes.xaxis, names, rotation=90)


def _label_axis(axis: Axis, names: Sequence[str], **style: Any) -> None:
    """Name the ticks. Where there are too many to read, every so many are named."""
    stride = max(1, math.ceil(len(names) / MOST_LABELS))
    positions = range(0, len(names), stride)
    tags = labels.tags(axis, names[::stride], LONGEST_LABEL)
    axis.set_ticks(positions, tags, fontsize=9 if len(names) < 30 else 7, **style)


def height_for(rows: int) -> float:
    """Return a figure's height that leaves room for a name on each row."""
    spacious = 0.24 * rows
    limit = max(9.5, LABEL_PITCH * min(rows, MOST_LABELS))
    return max(3.5, 1.5 + min(spacious, limit))


def room_for(names: Sequence[str]) -> float:
    """Return the room that names take beside an axis."""
    lengths = [len(name) for name in names[:MOST_LABELS]]
    written_in_full = [length for length in lengths if length <= LONGEST_LABEL]
    # Any other name is replaced by a number of about three characters.
    return CHARACTER_WIDTH * max(written_in_full, default=3)
