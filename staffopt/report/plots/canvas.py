"""The look that all pictures share. No global Matplotlib state is touched."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from staffopt.formats import files
from staffopt.report.plots import SUFFIXES

# Okabe and Ito's colours, which readers with colour blindness can tell apart
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#4D4D4D")
FAINT = "#DDDDDD"
MOST_LABELS = 60

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with dollar signs is no formula
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "savefig.dpi": 130,
}


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows it without pyplot."""
        return rendered(self, "png")


@contextmanager
def drawing(width: float = 9, height: float = 5) -> Iterator[Figure]:
    with mpl.rc_context(_STYLE):
        yield _Picture((width, height), layout="constrained")


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(buffer, format=kind)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    files.require_writable(path, SUFFIXES)
    files.write_bytes(path, rendered(figure, path.suffix.lower()[1:]))


def colour(index: int, among: int = 0) -> Any:
    return (
        COLOURS[index % len(COLOURS)]
        if among <= len(COLOURS)
        else mpl.colormaps["tab20"]((2 * index + index // 10) % 20)
    )


def short(name: str, most: int = 20) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else name[: most - 1] + "…"


def label_rows(axes: Axes, names: Sequence[str]) -> None:
    """Names down the side, the first on top, unless there are too many to read."""
    shown = names if len(names) <= MOST_LABELS else []
    axes.set_yticks(range(len(shown)), [short(name) for name in shown], fontsize=9 if len(names) < 30 else 7)
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)


def height_for(rows: int) -> float:
    return min(11.0, max(3.5, 1.5 + 0.24 * rows))


def pale_blues() -> Any:
    """Light enough all along for black text, and never white, which is kept for cells without a value."""
    return mpl.colors.LinearSegmentedColormap.from_list("pale", ["#E3EEF7", "#5FA3D0"])
