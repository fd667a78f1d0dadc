"""Names in a picture: each in full or as a number with a key, and none printed over another."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, offset_copy

KEY_ROWS, KEY_WIDTH, KEY_SIZE = (
    50,
    64,
    7.5,
)  # lines a column, characters a line, and points
MARGIN = 0.14  # inches at the left, in which to say that names are missing
RINGS = (3, 9, 17, 27, 39, 53)  # how far from its point a label may stand, in points
SPACE = np.array(
    [-2, 0, 2, 0]
)  # points added to a label's box, so that "14" and "15" are not read as one number
ABOVE = ((0, 1), (1, 1), (-1, 1))
AROUND = ((1, 1), (0, 1), (-1, 1), (1, 0), (-1, 0), (1, -1), (0, -1), (-1, -1))
MOST_BACKED = (
    40  # among more labels, white boxes would hide the lines, and are slow to draw
)
_BACKING = {
    "boxstyle": "square,pad=0",
    "facecolor": "white",
    "linewidth": 0,
    "alpha": 0.7,
}


class Pin(NamedTuple):
    axes: Axes
    point: tuple[float, float]
    text: str
    size: float
    room: (
        float  # the width of the bar that it names, in the data's units; 0 for a point
    )
    directions: Sequence[tuple[int, int]]


@dataclass
class Labels:
    """What a picture still has to write, once its layout is known."""

    key: dict[str, str] = field(default_factory=dict)  # each name's number
    in_full: set[str] = field(
        default_factory=set
    )  # a name such as "#3" must not be taken for a number
    pins: list[Pin] = field(default_factory=list)


def tags(figure: Figure, names: Sequence[str], most: int) -> list[str]:
    """What to print for each: the name in full if it has at most so many characters, or else its number in the key."""
    plain = {name: legible(name) for name in names}
    written = _of(figure)
    uses = Counter([*plain.values(), *written.key.values()])
    fitting = {
        name: text
        for name, text in plain.items()
        if text and len(text) <= most and uses[text] == 1
    }
    written.in_full.update(fitting.values())
    unused = (
        tag
        for n in count(len(written.key) + 1)
        if (tag := f"#{n}") not in written.in_full and not uses[tag]
    )
    written.key |= {
        name: next(unused)
        for name in plain
        if name not in fitting and name not in written.key
    }
    return [fitting.get(name) or written.key[name] for name in names]


def short(name: str, most: int) -> str:
    """For a name that stands alone. Its end is kept, where a number or a version tends to be."""
    text = legible(name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def legible(name: str) -> str:
    """On one line, and with the code of each letter that the font lacks, as all those would be the same empty box."""
    letters = _letters(tuple(rcParams["font.family"]))
    return "".join(
        char if ord(char) in letters else f"<{ord(char):04X}>"
        for char in " ".join(name.split())
    )


def pin(
    axes: Axes,
    point: Sequence[Any],
    text: str,
    size: float = 7,
    room: float = 0,
    directions: Sequence[tuple[int, int]] = AROUND,
) -> None:
    """Write it beside the point, or inside a bar that is centred there, wherever there is space."""
    _of(axes.get_figure(root=True)).pins.append(
        Pin(axes, (float(point[0]), float(point[1])), text, size, room, directions)
    )


def finish(figure: Figure) -> None:
    """Add the key, settle the layout, and place the labels."""
    waiting = _of(figure)
    renderer = FigureCanvasAgg(figure).get_renderer()
    if waiting.key:
        _add_key(figure, waiting.key, renderer)
    margin = MARGIN / figure.get_figwidth() if waiting.pins else 0
    layout = ConstrainedLayoutEngine(rect=(margin, 0, 1 - margin, 1))
    for _ in range(
        1 + bool(waiting.key)
    ):  # beside a key, one pass leaves axes of a fixed shape too wide
        layout.execute(figure)
    figure.set_layout_engine(
        None
    )  # "none" would leave a stand-in, for whose sake each file is drawn twice
    homeless = 0
    for axes in dict.fromkeys(each.axes for each in waiting.pins):
        axes.apply_aspect()
        homeless += _place(
            axes, [each for each in waiting.pins if each.axes is axes], renderer
        )
    if homeless:
        apology = f"No room for {homeless} of {len(waiting.pins)} names"
        figure.text(
            margin / 2, 0.02, apology, rotation=90, ha="center", fontsize=7, color="0.4"
        )


def _of(figure: Any) -> Labels:
    return vars(figure).setdefault("_labels", Labels())


@cache
def _letters(families: tuple[str, ...]) -> frozenset[int]:
    fonts = (
        font_manager.findfont(font_manager.FontProperties(family=[family]))
        for family in families
    )
    return frozenset(
        code for font in fonts for code in font_manager.get_font(font).get_charmap()
    )


def _add_key(figure: Figure, key: dict[str, str], renderer: Any) -> None:
    """At the right, where the figure grows to hold it."""
    entries = [
        "\n".join(textwrap.wrap(f"{number} {short(name, 400)}", KEY_WIDTH))
        for name, number in key.items()
    ]
    width, height = figure.get_size_inches()
    rows = max(10, min(KEY_ROWS, int((height - 1) * 72 / (1.5 * KEY_SIZE))))
    legend = figure.legend(
        [Line2D([], [], linestyle="none")] * len(entries),
        entries,
        loc="outside right center",
        ncols=math.ceil(sum(entry.count("\n") + 1 for entry in entries) / rows),
        fontsize=KEY_SIZE,
        handlelength=0,
        handletextpad=0,
        labelspacing=0.35,
    )
    extent = legend.get_window_extent(renderer)
    figure.set_size_inches(
        width + extent.width / figure.dpi, max(height, extent.height / figure.dpi + 1)
    )


def _place(axes: Axes, pins: Sequence[Pin], renderer: Any) -> int:
    """Each takes the nearest free spot, and from further away gets a line. Returns how many found none."""
    scale, frame = axes.figure.dpi / 72, axes.get_window_extent(renderer).padded(2)
    points = axes.transData.transform([each.point for each in pins])
    taken = [
        np.concatenate([at - 2 * scale, at + 2 * scale])
        for at, p in zip(points, pins, strict=True)
        if not p.room
    ]
    homeless = 0
    for at, each in zip(points, pins, strict=True):
        font = font_manager.FontProperties(size=each.size)
        half = (
            np.array(
                [
                    renderer.get_text_width_height_descent(each.text, font, False)[0],
                    1.1 * each.size * scale,
                ]
            )
            / 2
        )
        inside = (
            axes.transData.transform([each.point[0] + each.room / 2, each.point[1]])[0]
            - at[0]
            >= half[0] + 1
        )
        others = np.array(taken).reshape(-1, 4)
        for ring, offset in _spots(half, scale, inside, each.directions):
            low, high = at + offset - half - 1, at + offset + half + 1
            if (
                _within(frame, low, high)
                and not ((low < others[:, 2:]) & (high > others[:, :2]))
                .all(axis=1)
                .any()
            ):
                taken.append(np.concatenate([low, high]) + scale * SPACE)
                _write(
                    each,
                    offset / scale,
                    with_line=ring > (0 if each.room else RINGS[0]),
                    has_backing=not each.room and len(pins) <= MOST_BACKED,
                )
                break
        else:
            homeless += 1
    return homeless


def _spots(
    half: Any, scale: float, inside: bool, directions: Sequence[tuple[int, int]]
) -> Iterator[tuple[float, Any]]:
    if inside:
        yield 0, np.zeros(2)
    for ring in RINGS:
        for direction in map(np.array, directions):
            yield (
                ring,
                direction
                * (
                    half
                    + (ring + 0.1)
                    * scale
                    / (1 if ring == RINGS[0] else np.hypot(*direction))
                ),
            )


def _within(frame: Bbox, low: Any, high: Any) -> bool:
    return frame.contains(*low) and frame.contains(*high)


def _write(each: Pin, offset: Any, with_line: bool, has_backing: bool) -> None:
    style: dict[str, Any] = {
        "ha": "center",
        "va": "center",
        "fontsize": each.size,
        "zorder": 5,
    }
    style["bbox"] = _BACKING if has_backing else None
    if with_line:
        line = {
            "arrowstyle": "-",
            "color": "0.45",
            "linewidth": 0.4,
            "shrinkA": 0,
            "shrinkB": 1,
        }
        each.axes.annotate(
            each.text,
            each.point,
            tuple(offset),
            textcoords="offset points",
            arrowprops=line,
            **style,
        )
    else:  # plain text is drawn much faster than an annotation
        beside = offset_copy(
            each.axes.transData,
            each.axes.get_figure(root=True),
            offset[0],
            offset[1],
            "points",
        )
        each.axes.text(*each.point, each.text, transform=beside, **style)
