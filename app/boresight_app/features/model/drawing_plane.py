"""The rectangle that wires are drawn in, and the grid that is painted on it.

The plane is named by `axis`, the one at right angles to it: 0, 1 or 2 for x, y or z.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter, QPen

from boresight.constants import Array
from boresight.deck.building.conditions import ground_of
from boresight.deck.building.layout import Layout
from boresight.deck.building.wires import wavelength
from boresight_app.plots import theme
from boresight_app.plots.canvas import point

if TYPE_CHECKING:
    from boresight_app.plots.wire_view import WireView

FARTHEST_PIXELS = 1e5  # nothing is painted that lies further than this from the view's corner

_MOST_GRID_LINES = 160
_CLOSEST_LINES_PIXELS = 5
_MAJOR_EVERY = 5  # every fifth line is darker, and a crowded grid keeps only those


def plane_corners(layout: Layout, axis: int, offset: float) -> Array:
    """Return the corners (4, 3) in metres of the rectangle, at `offset` metres along `axis`.

    It surrounds the model, and is at least large enough for a dipole.
    """
    reach = 0.3 * wavelength(layout)
    bottom, top = (0, 1.3 * reach) if ground_of(layout).present else (-0.65 * reach, 0.65 * reach)
    low, high = np.array([-reach, -reach, bottom]), np.array([reach, reach, top])
    if len(points := layout.ends.reshape(-1, 3)):
        margin = 0.1 * np.ptp(points, axis=0).max()
        low = np.minimum(low, points.min(axis=0))
        high = np.maximum(high, points.max(axis=0) + margin)
    low[axis] = high[axis] = offset
    # The other two corners differ from `low` and `high` along one of the plane's own axes.
    across = 1 if axis == 0 else 0
    after_low, after_high = low.copy(), high.copy()
    after_low[across], after_high[across] = high[across], low[across]
    return np.array([low, after_low, high, after_high])


def paint_grid(painter: QPainter, view: "WireView", axis: int, step: float) -> None:
    """Paint the view's drawing plane with lines `step` metres apart, or with 0 in ten squares."""
    colours = theme.current()
    low, high = view.drawing_plane.min(axis=0), view.drawing_plane.max(axis=0)
    span = float((high - low).max())
    step = step or span / 10
    while span / step > _MOST_GRID_LINES or step < _CLOSEST_LINES_PIXELS * view.metres_per_pixel:
        step *= _MAJOR_EVERY
    for across in (each for each in range(3) if each != axis):
        # Line number n lies at n steps from the origin.
        numbers = np.arange(math.ceil(low[across] / step), math.floor(high[across] / step) + 1)
        ends = np.tile([low, high], (len(numbers), 1, 1))
        ends[:, :, across] = step * numbers[:, None]
        lines = view.pixels_of(ends).tolist()
        for number, (one, other) in zip(numbers.tolist(), lines, strict=True):
            if abs(one) + abs(other) < FARTHEST_PIXELS:
                painter.setPen(QPen(theme.tinted(colours.faint, _opacity(number)), 1))
                painter.drawLine(QLineF(point(one), point(other)))


def _opacity(line_number: int) -> float:
    if line_number == 0:
        return 0.7
    return 0.3 if line_number % _MAJOR_EVERY == 0 else 0.12
