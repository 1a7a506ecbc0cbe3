"""One cut on a polar grid."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from boresight.analysis.cuts import nearest
from boresight.constants import Array
from boresight_app.core.cuts import ShownCut
from boresight_app.plots import cut_text, scales, theme
from boresight_app.plots.canvas import Line, label, point

_SIDE_MARGIN, _TOP_MARGIN = 36.0, 17.0  # pixels, for the labels of angles
_CLOSEST_RINGS = 15.0  # pixels between rings that are both labelled


class Dial:
    """Draws one cut on a polar grid, or on the upper half of one for elevation over ground.

    Places in the widget are complex numbers, x + jy, in pixels.
    """

    def __init__(self, shown: ShownCut) -> None:
        self.shown, self.lines = shown, cut_text.lines(shown)
        self.readings = cut_text.readings(shown)
        self.upright = shown.cut.plane == "elevation"
        self.half = self.upright and shown.cut.pattern.over_ground
        self.centre, self.radius = 0j, 1.0
        self.scale, self.outer_db = next(iter(scales.SCALES)), 0.0

    def radius_in(self, size: QSizeF) -> float:
        """Return the radius in pixels of the largest grid that fits in `size` with its labels."""
        tall = size.height() - _TOP_MARGIN - 8 if self.half else size.height() / 2 - _TOP_MARGIN
        return max(min(size.width() / 2 - _SIDE_MARGIN, tall), 10.0)

    def fit(self, area: QRectF) -> None:
        """Set the grid's centre and radius so that it fills `area`."""
        self.radius = self.radius_in(area.size())
        drop = self.radius / 2 + 4 if self.half else 0.0
        self.centre = complex(area.center().x(), area.center().y() + drop)

    def place(self, angles: Array | float, radii: Array | float) -> Array:
        """Return the places of points, given their angles in degrees and radii from 0 to 1."""
        turn = np.radians(90 - np.asarray(angles) if self.upright else angles)
        return self.centre + self.radius * radii * np.exp(-1j * turn)

    def angle_at(self, place: complex) -> float:
        """Return the cut's angle in degrees at a place in the widget."""
        turn = -math.degrees(cmath.phase(place - self.centre))
        return 90 - turn if self.upright else turn

    def _radii(self, gains_db: Array) -> Array:
        return scales.radius(self.scale, self.outer_db - gains_db)

    def draw(self, painter: QPainter, crossings: Sequence[float]) -> None:
        """Paint the grid and the curves, with a dashed ray at each angle in `crossings`.

        Those are the angles in degrees at which the other cut passes through this one.
        """
        colours = theme.current()
        self._draw_grid(painter)
        painter.setPen(QPen(theme.tinted(colours.accent, 0.6), 1, Qt.PenStyle.DashLine))
        for angle in crossings:
            painter.drawLine(point(self.centre), point(complex(self.place(angle, 1))))
        for line in reversed(self.lines):
            self._draw_line(painter, line)
        self._label_rings(painter)

    def _draw_line(self, painter: QPainter, line: Line) -> None:
        places = self.place(line.x, self._radii(line.y))
        corners = [QPointF(z.real, z.imag) for z in places[np.isfinite(places)].tolist()]
        if line is self.lines[0] and len(corners) > 2:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.tinted(theme.current().colour(line.colour), 0.13))
            painter.drawPolygon([*corners, point(self.centre)])
        painter.setPen(line.pen())
        if line.dashed:
            painter.drawPolyline(corners)
        elif len(corners) == 1:
            painter.drawEllipse(corners[0], 2.5, 2.5)
        else:  # separate strokes are drawn many times sooner than one long path
            painter.drawLines([end for stroke in pairwise(corners) for end in stroke])

    def _draw_grid(self, painter: QPainter) -> None:
        colours, centre = theme.current(), point(self.centre)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for down in (0, *scales.SCALES[self.scale]):
            size = self.radius * float(scales.radius(self.scale, down))
            painter.setPen(QPen(QColor(colours.grid if down else colours.edge), 1))
            ring = QRectF(centre.x() - size, centre.y() - size, 2 * size, 2 * size)
            painter.drawArc(ring, 0, 16 * (180 if self.half else 360))
        if self.half:
            spokes = range(-90, 91, 15 if self.radius > 120 else 30)
        else:
            spokes = range(-150, 181, 30) if self.upright else range(0, 360, 30)
        for angle in spokes:
            tip = complex(self.place(angle, 1))
            is_ground = self.half and abs(angle) == 90
            painter.setPen(QPen(QColor(colours.soil if is_ground else colours.grid), 1 + is_ground))
            painter.drawLine(centre, point(tip))
            outward = (tip - self.centre) / self.radius
            painter.setPen(QColor(colours.faint))
            text = f"{cut_text.angle_label(self.shown, angle):g}°"
            label(painter, tip + complex(19 * outward.real, 10 * outward.imag), text)

    def _label_rings(self, painter: QPainter) -> None:
        font, outer = painter.font(), math.inf
        painter.setFont(theme.scaled_font(font, 0.85))
        painter.setPen(QColor(theme.current().faint))
        for down in scales.SCALES[self.scale]:
            share = float(scales.radius(self.scale, down))
            if (outer - share) * self.radius >= _CLOSEST_RINGS:
                outer = share
                label(
                    painter, complex(self.place(-7.5 if self.upright else 105, share)), f"−{down}"
                )
        painter.setFont(font)

    def draw_cursor(self, painter: QPainter, angle: float) -> None:
        """Paint a ray and a dot at the first curve's point nearest to `angle` degrees."""
        line, colours = self.lines[0], theme.current()
        at = nearest(line.x, angle)
        painter.setPen(QPen(QColor(colours.ink), 1))
        painter.drawLine(point(self.centre), point(complex(self.place(line.x[at], 1))))
        painter.setBrush(QColor(colours.colour(line.colour)))
        painter.drawEllipse(point(complex(self.place(line.x[at], self._radii(line.y[at])))), 4, 4)
