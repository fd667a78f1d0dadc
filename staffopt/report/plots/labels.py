"""Names in a picture, each written in full or as a number that a key explains.

The text that stands for a name is its tag. A picture asks `tags` for the tags, and has
`pin` attach them to points. Nothing is written until `finish`, since the room for a
label is known only once the layout is settled.
"""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count

from matplotlib import font_manager, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from staffopt.instances.schema import Floats
from staffopt.report.plots import placement
from staffopt.report.plots.placement import POINTS_PER_INCH, Direction, Pin

FEWEST_KEY_LINES = 10  # The lines that one column of the key may always take.
MOST_KEY_LINES = 50
KEY_LINE_LENGTH = 64  # In characters.
KEY_FONT_SIZE = 7.5
LONGEST_KEY_ENTRY = 400  # In characters.
LEFT_MARGIN = 0.14  # The inches in which a picture says that names are missing.


@dataclass
class PendingText:
    """The text that a picture still has to write, once its layout is known.

    Attributes
    ----------
    key
        The numbered tag, such as "#3", of each name that is not written in full.
    in_full
        The names that are written in full. A number must not look like any of them.
    pins
        The labels to place beside points.
    """

    key: dict[str, str] = field(default_factory=dict)
    in_full: set[str] = field(default_factory=set)
    pins: list[Pin] = field(default_factory=list)


def tags(part: Artist, names: Sequence[str], most: int) -> list[str]:
    """Return the text to print for each name, in a figure or any part of one.

    A name is printed in full if it has at most `most` characters and looks like no
    other name. Otherwise it gets a number in the figure's key.
    """
    pending = _pending_text(part)
    texts = {name: legible(name) for name in names}
    uses = Counter([*texts.values(), *pending.key.values()])
    in_full = {
        name: text
        for name, text in texts.items()
        if 0 < len(text) <= most and uses[text] == 1
    }
    pending.in_full.update(in_full.values())

    unused_numbers = _numbers(len(pending.key) + 1, pending.in_full.union(uses))
    for name in texts:
        if name not in in_full and name not in pending.key:
            pending.key[name] = next(unused_numbers)
    return [in_full.get(name) or pending.key[name] for name in names]


def _numbers(first: int, taken: set[str]) -> Iterator[str]:
    """Yield tags such as "#3" from a number on, without the tags that are taken."""
    for number in count(first):
        if f"#{number}" not in taken:
            yield f"#{number}"


def short(name: str, most: int) -> str:
    """Shorten a name that need not be told from others, as in a title.

    The middle is cut out, since a number or a version tends to be at the end.
    """
    text = legible(name)
    if len(text) <= most:
        return text
    half = most // 2
    return f"{text[:half]}…{text[1 - half :]}"


def legible(name: str) -> str:
    """Return a name on one line, with the code of each letter that the font lacks.

    All such letters would otherwise be drawn as the same empty box.
    """
    available = _code_points(tuple(rcParams["font.family"]))
    one_line = " ".join(name.split())
    return "".join(
        char if ord(char) in available else f"<{ord(char):04X}>" for char in one_line
    )


def pin(
    axes: Axes,
    point: Sequence[float] | Floats,
    text: str,
    size: float = 7,
    bar_width: float = 0,
    directions: Sequence[Direction] = placement.AROUND,
) -> None:
    """Have text written beside a point, or inside a bar that is centred there."""
    position = (float(point[0]), float(point[1]))
    label = Pin(axes, position, text, size, bar_width, directions)
    _pending_text(axes).pins.append(label)


def finish(figure: Figure) -> None:
    """Add the key, settle the layout, and place the pinned labels."""
    pending = _pending_text(figure)
    renderer = FigureCanvasAgg(figure).get_renderer()
    if pending.key:
        _add_key(figure, pending.key, renderer)

    margin = LEFT_MARGIN / figure.get_figwidth() if pending.pins else 0
    layout = ConstrainedLayoutEngine(rect=(margin, 0, 1 - margin, 1))
    layout.execute(figure)
    if pending.key:
        # Beside a key, one pass leaves axes of a fixed shape too wide.
        layout.execute(figure)
    # The engine "none" would leave a placeholder, which has each file drawn twice.
    figure.set_layout_engine(None)

    unplaced = placement.place(pending.pins, renderer)
    if unplaced:
        message = f"No room for {unplaced} of {len(pending.pins)} names"
        figure.text(
            margin / 2, 0.02, message, rotation=90, ha="center", fontsize=7, color="0.4"
        )


def _pending_text(part: Artist) -> PendingText:
    """Return the pending text of the whole figure, on which it is stored."""
    figure = part.get_figure(root=True)
    return vars(figure).setdefault("_pending_text", PendingText())


@cache
def _code_points(families: tuple[str, ...]) -> frozenset[int]:
    """Return the characters that any of the font families can draw."""
    code_points: set[int] = set()
    for family in families:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        code_points.update(font_manager.get_font(path).get_charmap())
    return frozenset(code_points)


def _add_key(figure: Figure, key: dict[str, str], renderer: RendererBase) -> None:
    """Put the key at the right, and enlarge the figure to hold the key."""
    entries = [
        textwrap.fill(f"{number} {short(name, LONGEST_KEY_ENTRY)}", KEY_LINE_LENGTH)
        for name, number in key.items()
    ]
    lines = sum(entry.count("\n") + 1 for entry in entries)
    width, height = figure.get_size_inches()
    fitting_lines = int((height - 1) * POINTS_PER_INCH / (1.5 * KEY_FONT_SIZE))
    lines_per_column = max(FEWEST_KEY_LINES, min(MOST_KEY_LINES, fitting_lines))

    legend = figure.legend(
        [Line2D([], [], linestyle="none")] * len(entries),
        entries,
        loc="outside right center",
        ncols=math.ceil(lines / lines_per_column),
        fontsize=KEY_FONT_SIZE,
        handlelength=0,
        handletextpad=0,
        labelspacing=0.35,
    )
    extent = legend.get_window_extent(renderer)
    key_width = extent.width / figure.dpi
    key_height = extent.height / figure.dpi
    figure.set_size_inches(width + key_width, max(height, key_height + 1))
