"""Greedy placement of point labels, so that none is printed over another.

Each label in turn takes the nearest candidate position that is free and inside the
axes. Positions are in pixels, unless a name or a comment says otherwise. A box is an
array of its left, bottom, right and top.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import offset_copy

from staffopt.instances.schema import Floats

Direction = tuple[int, int]

POINTS_PER_INCH = 72
ABOVE = ((0, 1), (1, 1), (-1, 1))
AROUND = ((1, 1), (0, 1), (-1, 1), (1, 0), (-1, 0), (1, -1), (0, -1), (-1, -1))
DISTANCES = (3, 9, 17, 27, 39, 53)  # From a point to its label, in points.
MARKER_RADIUS = 2  # The space that stays free around a labelled point, in points.
LINE_HEIGHT = 1.1  # As a multiple of the font size.
# The points added to a label's box, so that "14" and "15" are not read as one number.
SIDE_PADDING = np.array([-2, 0, 2, 0])
# Among more labels, white backgrounds would hide the lines, and are slow to draw.
MOST_WITH_BACKGROUND = 40

_BACKGROUND = {
    "boxstyle": "square,pad=0",
    "facecolor": "white",
    "linewidth": 0,
    "alpha": 0.7,
}
_LEADER_LINE = {
    "arrowstyle": "-",
    "color": "0.45",
    "linewidth": 0.4,
    "shrinkA": 0,
    "shrinkB": 1,
}


class Pin(NamedTuple):
    """A label that belongs to a point, or to a bar that is centred on the point."""

    axes: Axes
    point: tuple[float, float]  # In the data's units.
    text: str
    font_size: float
    bar_width: float  # In the data's units. It is 0 for the label of a point.
    directions: Sequence[Direction]  # Where the label may stand, the best first.


class _Candidate(NamedTuple):
    """A possible position of a label."""

    distance: float  # One of DISTANCES, or 0 inside a bar.
    offset: Floats  # From the point to the centre of the label.


def place(pins: Sequence[Pin], renderer: RendererBase) -> int:
    """Write the labels of a figure, and return the number that found no room."""
    unplaced = 0
    for axes in dict.fromkeys(pin.axes for pin in pins):
        axes.apply_aspect()
        own_pins = [pin for pin in pins if pin.axes is axes]
        panel = _Panel(axes, own_pins, renderer)
        for pin in own_pins:
            if not panel.place(pin):
                unplaced += 1
    return unplaced


class _Panel:
    """One axes, with the boxes that its points and labels take up so far."""

    def __init__(self, axes: Axes, pins: Sequence[Pin], renderer: RendererBase) -> None:
        self._to_pixels = axes.transData.transform
        self._renderer = renderer
        self._frame = axes.get_window_extent(renderer).padded(2)
        self._pixels_per_point = axes.figure.dpi / POINTS_PER_INCH
        self._is_sparse = len(pins) <= MOST_WITH_BACKGROUND

        points = [pin.point for pin in pins if not pin.bar_width]
        centres = self._to_pixels(np.reshape(points, (-1, 2)))
        radius = MARKER_RADIUS * self._pixels_per_point
        self._taken = np.hstack([centres - radius, centres + radius])

    def place(self, pin: Pin) -> bool:
        """Write a label at the nearest free position. Return whether there was one."""
        anchor = self._to_pixels(pin.point)
        half_size = self._size_of(pin) / 2
        for candidate in self._candidates(pin, anchor, half_size):
            centre = anchor + candidate.offset
            box = np.concatenate([centre - half_size - 1, centre + half_size + 1])
            if self._is_free(box):
                padded = box + self._pixels_per_point * SIDE_PADDING
                self._taken = np.vstack([self._taken, padded])
                self._write(pin, candidate)
                return True
        return False

    def _size_of(self, pin: Pin) -> Floats:
        font = FontProperties(size=pin.font_size)
        width, *_ = self._renderer.get_text_width_height_descent(pin.text, font, False)
        height = LINE_HEIGHT * pin.font_size * self._pixels_per_point
        return np.array([width, height])

    def _candidates(
        self, pin: Pin, anchor: Floats, half_size: Floats
    ) -> Iterator[_Candidate]:
        """Yield a label's positions, from the nearest to the furthest."""
        x, y = pin.point
        bar_end = self._to_pixels([x + pin.bar_width / 2, y])
        if bar_end[0] - anchor[0] >= half_size[0] + 1:
            yield _Candidate(0, np.zeros(2))

        for distance in DISTANCES:
            for direction in map(np.array, pin.directions):
                gap = (distance + 0.1) * self._pixels_per_point
                # The nearest positions lie on a square, and the others on circles.
                if distance != DISTANCES[0]:
                    gap /= np.hypot(*direction)
                yield _Candidate(distance, direction * (half_size + gap))

    def _is_free(self, box: Floats) -> bool:
        """Return whether a box is inside the axes, and overlaps no other box."""
        low = box[:2]
        high = box[2:]
        if not (self._frame.contains(*low) and self._frame.contains(*high)):
            return False
        overlaps_by_axis = (low < self._taken[:, 2:]) & (high > self._taken[:, :2])
        return not overlaps_by_axis.all(axis=1).any()

    def _write(self, pin: Pin, candidate: _Candidate) -> None:
        """Write a label, with a leader line if the label is away from its place."""
        style: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "fontsize": pin.font_size,
            "zorder": 5,
        }
        if self._is_sparse and not pin.bar_width:
            style["bbox"] = _BACKGROUND

        axes = pin.axes
        right, up = candidate.offset / self._pixels_per_point
        usual_distance = 0 if pin.bar_width else DISTANCES[0]
        if candidate.distance > usual_distance:
            axes.annotate(
                pin.text,
                pin.point,
                (right, up),
                textcoords="offset points",
                arrowprops=dict(_LEADER_LINE),
                **style,
            )
        else:
            # Plain text is drawn much faster than an annotation.
            figure = axes.get_figure(root=True)
            shifted = offset_copy(axes.transData, figure, right, up, "points")
            axes.text(*pin.point, pin.text, transform=shifted, **style)
