"""A cut on a polar grid."""

import cmath
import math

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from boresight.analysis.cuts import nearest
from boresight.constants import Array
from boresight_app import wording
from boresight_app.plots import cut_text, scales, theme
from boresight_app.plots.canvas import Canvas, label, polygon
from boresight_app.state.cuts import ShownCut


class PolarPlot(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self.shown: ShownCut | None = None
        self.scale = next(iter(scales.SCALES))
        self._cursor: float | None = None
        self._centre, self._radius, self._outer = 0j, 1.0, 0.0

    def show_cut(self, shown: ShownCut | None) -> None:
        self.shown, self.lines = shown, cut_text.lines(shown) if shown else ()
        if shown:
            self._outer = max(max(float(line.y.max()) for line in self.lines), -200.0)
            outer = wording.decibels(self._outer, cut_text.gain_unit(shown.main_part))
            self.title = cut_text.title(shown)
            self.caption = (
                f"{cut_text.figures(shown)}\nOuter ring {outer} · {cut_text.axis_name(shown)}"
            )
        self.update()

    def set_scale(self, scale: str) -> None:
        self.scale = scale
        self.update()

    @property
    def _upright(self) -> bool:
        return bool(self.shown and self.shown.cut.plane == "elevation")

    def _place(self, angles: Array | float, radii: Array | float) -> Array:
        turn = np.radians(90 - np.asarray(angles) if self._upright else angles)
        return self._centre + self._radius * radii * np.exp(-1j * turn)

    def draw_plot(self, painter: QPainter, area: QRectF) -> None:
        assert self.shown
        half = self._upright and self.shown.cut.pattern.over_ground
        margin = self.fontMetrics().height() + 6
        tall = area.height() - 2 * margin
        self._radius = max(min(area.width() / 2 - 2.2 * margin, tall if half else tall / 2), 10)
        self._centre = complex(area.center().x(), area.center().y() + half * self._radius / 2)
        self._draw_grid(painter, half)
        for line in reversed(self.lines):
            points = polygon(self._place(line.x, scales.radius(self.scale, self._outer - line.y)))
            if line is self.lines[0] and len(line.x) > 2:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.tinted(theme.current().colour(line.colour), 0.1))
                painter.drawPolygon(
                    [*points.toList(), QPointF(self._centre.real, self._centre.imag)]
                )
            painter.setPen(line.pen())
            # Separate strokes are drawn many times sooner than one long path.
            corners = points.toList()
            if line.dashed:
                painter.drawPolyline(points)
            else:
                painter.drawLines(
                    [QLineF(a, b) for a, b in zip(corners, corners[1:] or corners, strict=False)]
                )
        if self._cursor is not None:
            self._draw_cursor(painter, self._cursor)

    def _draw_grid(self, painter: QPainter, half: bool) -> None:
        assert self.shown
        colours, centre = theme.current(), QPointF(self._centre.real, self._centre.imag)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for down in (0, *scales.SCALES[self.scale]):
            size = self._radius * float(scales.radius(self.scale, down))
            painter.setPen(QPen(QColor(colours.grid if down else colours.faint), 1))
            painter.drawArc(
                QRectF(centre.x() - size, centre.y() - size, 2 * size, 2 * size),
                0,
                16 * (180 if half else 360),
            )
        spokes = (
            range(-90, 91, 15)
            if half
            else range(-150, 181, 30)
            if self._upright
            else range(0, 360, 30)
        )
        for angle in spokes:
            tip = complex(self._place(angle, 1))
            painter.setPen(
                QPen(QColor(colours.soil), 2)
                if half and abs(angle) == 90
                else QPen(QColor(colours.grid), 1)
            )
            painter.drawLine(centre, QPointF(tip.real, tip.imag))
            number: float = angle
            if self.shown.choice.compass:
                number = (
                    cut_text.elevation_of(angle) if self._upright else cut_text.bearing_of(angle)
                )
            outward = (tip - self._centre) / self._radius
            painter.setPen(QColor(colours.faint))
            label(painter, tip + complex(22 * outward.real, 12 * outward.imag), f"{number:g}°")
        for down in scales.SCALES[self.scale]:
            at = self._place(-7.5 if self._upright else 105, scales.radius(self.scale, down))
            label(painter, complex(at), f"−{down}")

    def _draw_cursor(self, painter: QPainter, angle: float) -> None:
        line = self.lines[0]
        at = nearest(line.x, angle)
        tip, spot = (
            complex(self._place(line.x[at], r))
            for r in (1, scales.radius(self.scale, self._outer - line.y[at]))
        )
        painter.setPen(QPen(QColor(theme.current().ink), 1))
        painter.drawLine(QPointF(self._centre.real, self._centre.imag), QPointF(tip.real, tip.imag))
        painter.setBrush(QColor(theme.current().colour(line.colour)))
        painter.drawEllipse(QPointF(spot.real, spot.imag), 4, 4)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.shown:
            turn = -math.degrees(
                cmath.phase(complex(event.position().x(), event.position().y()) - self._centre)
            )
            self._cursor = 90 - turn if self._upright else turn
            self.hovered.emit(cut_text.read_out(self.shown, self._cursor))
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        self.hovered.emit("")
        self.update()
