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
_ARC_STEPS_PER_DEGREE = 16  # Qt measures arcs in sixteenths of a degree


class PolarGrid:
    """Draws one cut on a polar grid, or on the upper half of one for elevation over ground.

    Places in the widget are complex numbers, x + jy, in pixels. An azimuth cut's angle is φ,
    anticlockwise from the right. An elevation cut's is θ, clockwise from the top.
    """

    def __init__(self, shown: ShownCut) -> None:
        self.shown, self.lines = shown, cut_text.lines(shown)
        self.readings = cut_text.readings(shown)
        self.is_elevation = shown.cut.plane == "elevation"
        self.is_half = self.is_elevation and shown.cut.pattern.over_ground
        self.centre, self.radius = 0j, 1.0
        self.scale = next(iter(scales.SCALES))
        self.outer_db = 0.0  # the gain at the outer ring

    def radius_in(self, size: QSizeF) -> float:
        """Return the radius in pixels of the largest grid that fits in `size` with its labels."""
        if self.is_half:
            by_height = size.height() - _TOP_MARGIN - 8
        else:
            by_height = size.height() / 2 - _TOP_MARGIN
        by_width = size.width() / 2 - _SIDE_MARGIN
        return max(min(by_width, by_height), 10.0)

    def fit(self, area: QRectF) -> None:
        """Set the grid's centre and radius so that it fills `area`."""
        self.radius = self.radius_in(area.size())
        drop = self.radius / 2 + 4 if self.is_half else 0.0
        self.centre = complex(area.center().x(), area.center().y() + drop)

    def place(self, angles: Array | float, radii: Array | float) -> Array:
        """Return the places of points, given their angles in degrees and radii from 0 to 1."""
        screen_angle = np.radians(90 - np.asarray(angles) if self.is_elevation else angles)
        return self.centre + self.radius * radii * np.exp(-1j * screen_angle)

    def angle_at(self, place: complex) -> float:
        """Return the cut's angle in degrees at a place in the widget."""
        screen_angle = -math.degrees(cmath.phase(place - self.centre))
        return 90 - screen_angle if self.is_elevation else screen_angle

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
        """Draw a curve. The first one is also filled with a tint of its colour."""
        places = self.place(line.x, self._radii(line.y))
        vertices = [QPointF(z.real, z.imag) for z in places[np.isfinite(places)].tolist()]
        if line is self.lines[0] and len(vertices) > 2:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.tinted(theme.current().colour(line.colour), 0.13))
            painter.drawPolygon([*vertices, point(self.centre)])
        painter.setPen(line.pen())
        if line.dashed:
            painter.drawPolyline(vertices)
        elif len(vertices) == 1:
            painter.drawEllipse(vertices[0], 2.5, 2.5)
        else:  # separate strokes are drawn many times faster than one long path
            painter.drawLines([end for stroke in pairwise(vertices) for end in stroke])

    def _draw_grid(self, painter: QPainter) -> None:
        """Draw the rings, and the spokes with their angles."""
        colours, centre = theme.current(), point(self.centre)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for below_db in (0, *scales.SCALES[self.scale]):
            ring_radius = self.radius * float(scales.radius(self.scale, below_db))
            painter.setPen(QPen(QColor(colours.grid if below_db else colours.edge), 1))
            ring = QRectF(
                centre.x() - ring_radius, centre.y() - ring_radius, 2 * ring_radius, 2 * ring_radius
            )
            painter.drawArc(ring, 0, _ARC_STEPS_PER_DEGREE * (180 if self.is_half else 360))
        if self.is_half:
            spokes = range(-90, 91, 15 if self.radius > 120 else 30)
        else:
            spokes = range(-150, 181, 30) if self.is_elevation else range(0, 360, 30)
        for angle in spokes:
            tip = complex(self.place(angle, 1))
            is_ground = self.is_half and abs(angle) == 90
            colour, width = (colours.soil, 2) if is_ground else (colours.grid, 1)
            painter.setPen(QPen(QColor(colour), width))
            painter.drawLine(centre, point(tip))
            outward = (tip - self.centre) / self.radius
            painter.setPen(QColor(colours.faint))
            text = f"{cut_text.angle_label(self.shown, angle):g}°"
            label(painter, tip + complex(19 * outward.real, 10 * outward.imag), text)

    def _label_rings(self, painter: QPainter) -> None:
        """Write each ring's decibels, from the outside in, skipping any that would be crowded."""
        font = painter.font()
        angle = -7.5 if self.is_elevation else 105  # between two spokes, near the top
        last_labelled = math.inf
        painter.setFont(theme.scaled_font(font, 0.85))
        painter.setPen(QColor(theme.current().faint))
        for below_db in scales.SCALES[self.scale]:
            share = float(scales.radius(self.scale, below_db))
            if (last_labelled - share) * self.radius >= _CLOSEST_RINGS:
                last_labelled = share
                label(painter, complex(self.place(angle, share)), f"−{below_db}")
        painter.setFont(font)

    def draw_cursor(self, painter: QPainter, angle: float) -> None:
        """Paint a ray and a dot at the first curve's point nearest to `angle` degrees."""
        line, colours = self.lines[0], theme.current()
        index = nearest(line.x, angle)
        painter.setPen(QPen(QColor(colours.ink), 1))
        painter.drawLine(point(self.centre), point(complex(self.place(line.x[index], 1))))
        painter.setBrush(QColor(colours.colour(line.colour)))
        painter.drawEllipse(
            point(complex(self.place(line.x[index], self._radii(line.y[index])))), 4, 4
        )
