"""Impedances on a Smith chart."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from boresight.analysis.matching import reflection, swr
from boresight.constants import Array
from boresight_app import wording
from boresight_app.plots import readings, theme
from boresight_app.plots.canvas import Canvas, Line, label, point, polygon

_GRID = (0.2, 0.5, 1, 2, 5)  # the resistances and reactances that are drawn, over the reference
# From 0 to nearly infinity, in steps that are even round a circle of the chart.
_ZERO_TO_INFINITY = np.tan(np.linspace(0, np.pi / 2 - 1e-4, 80))
_SWR_2_RADIUS = 1 / 3  # the size of the reflection coefficient at an SWR of 2
_END_DOT, _MARKER_DOT = 2.5, 5  # radii in pixels
_LABEL_WIDTH, _LABEL_HEIGHT = 80, 14  # pixels that a frequency's label needs to itself


class SmithChart(Canvas):
    """A Smith chart of lines whose x is the frequency in MHz and whose y is the impedance in ohms.

    A click emits `clicked` with the frequency of the nearest point of the first line.
    """

    clicked = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._reference, self._centre, self._radius = 50.0, 0j, 1.0
        self._marker: float | None = None
        self._readings: Sequence[readings.Reading] = ()

    def show_lines(
        self,
        lines: list[Line],
        reference: float,
        marker: float | None = None,
        figures: Sequence[readings.Reading] = (),
    ) -> None:
        """Draw lines on a chart whose centre is `reference` ohms.

        `marker` is a frequency in MHz to mark on the first line, and `figures` go above the chart.
        """
        self._readings = figures
        self.lines, self._reference, self._marker = lines, reference, marker
        self.caption = f"Impedance on {reference:g} Ω; the dotted circle is an SWR of 2"
        self.update()

    def _place(self, ohms: Array | complex) -> Array:
        """Return where impedances are drawn, as x + jy in pixels, with y downwards."""
        return self._centre + self._radius * reflection(ohms, self._reference).conj()

    def draw_plot(self, painter: QPainter, area: QRectF) -> None:
        """Paint the readings, the circles of constant resistance and reactance, and the lines."""
        if self._readings:
            readings.draw_row(painter, area, self._readings, self.font())
            area.setTop(area.top() + readings.tile_size(self._readings, self.font()).height())
        self._centre = complex(area.center().x(), area.center().y())
        self._radius = max(min(area.width() / 2 - 40, area.height() / 2 - 22), 10)
        self._draw_grid(painter)
        for line in reversed(self.lines):
            painter.setPen(line.pen())
            painter.drawPolyline(polygon(self._place(line.y)))
        self._draw_marks(painter, self.lines[0])

    def _draw_grid(self, painter: QPainter) -> None:
        """Draw the circles of constant resistance, reactance and SWR, and label them in ohms."""
        colours, z0 = theme.current(), self._reference
        painter.setPen(QPen(QColor(colours.grid), 1))
        for value in (0, *_GRID):
            varying = _ZERO_TO_INFINITY * (1 + value)
            for side in (1j, -1j):
                constant_resistance = z0 * (value + side * varying)
                constant_reactance = z0 * (varying + side * value)
                painter.drawPolyline(polygon(self._place(constant_resistance)))
                painter.drawPolyline(polygon(self._place(constant_reactance)))
        for share, style in ((_SWR_2_RADIUS, Qt.PenStyle.DotLine), (1, Qt.PenStyle.SolidLine)):
            painter.setPen(QPen(QColor(colours.faint), 1, style))
            painter.drawEllipse(point(self._centre), self._radius * share, self._radius * share)
        for value in _GRID:
            label(painter, complex(self._place(z0 * value)) + 9j, f"{z0 * value:g}")
            for sign, side in (("", 1j), ("−", -1j)):
                outward = (complex(self._place(z0 * value * side)) - self._centre) / self._radius
                on_rim = self._centre + outward * self._radius
                clearance = complex(24 * outward.real, 11 * outward.imag)
                label(painter, on_rim + clearance, f"{sign}j{z0 * value:g}")

    def _draw_marks(self, painter: QPainter, line: Line) -> None:
        """Put a dot at each end of a line and at the marker, with its frequency where that fits."""
        dot_radii = {0: _END_DOT, len(line.x) - 1: _END_DOT}  # by the point's index
        if self._marker is not None and line.x.min() <= self._marker <= line.x.max():
            dot_radii[int(np.argmin(abs(line.x - self._marker)))] = _MARKER_DOT
        painter.setBrush(QColor(theme.current().colour(line.colour)))
        painter.setPen(QColor(theme.current().ink))
        labelled: list[complex] = []
        # The marker's dot is the largest and comes first, so it is always labelled.
        for index in sorted(dot_radii, key=lambda index: -dot_radii[index]):
            place = complex(self._place(line.y[index]))
            if not np.isfinite(place):
                continue
            painter.drawEllipse(point(place), dot_radii[index], dot_radii[index])
            gaps = (place - other for other in labelled)
            if all(abs(gap.imag) > _LABEL_HEIGHT or abs(gap.real) > _LABEL_WIDTH for gap in gaps):
                labelled.append(place)
                text = f"{line.x[index]:.6g} MHz"
                painter.drawText(QPointF(place.real + 8, place.imag - 6), text)

    def _nearest(self, event: QMouseEvent) -> tuple[float, complex] | None:
        """Return the MHz and ohms of the first line's point nearest to the mouse, if any."""
        if not self.lines or not np.isfinite(self.lines[0].y).any():
            return None
        line, at = self.lines[0], complex(event.position().x(), event.position().y())
        index = np.nanargmin(abs(self._place(line.y) - at))
        return float(line.x[index]), complex(line.y[index])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if found := self._nearest(event):
            mhz, ohms = found
            ratio = wording.ratio(float(swr(ohms, self._reference)))
            self.hovered.emit(f"{mhz:.7g} MHz: {wording.ohms(ohms)} Ω · SWR {ratio}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if found := self._nearest(event):
            mhz, _ = found
            self.clicked.emit(mhz)


class ChainChart(SmithChart):
    """The path of the impedance through a feed chain, with a line for each part in order."""

    def _draw_legend(self, painter: QPainter, area: QRectF, row_height: float) -> float:
        """Draw the names beside the chart if there is room, since the chart is short of height."""
        room = (area.width() - area.height()) - 90
        if room < 110:
            return super()._draw_legend(painter, area, row_height)
        width, top = min(room, 230), area.center().y() - row_height * len(self.lines) / 2
        for index, line in enumerate(self.lines):
            left, middle = area.right() - width, top + row_height * (index + 0.5)
            painter.setPen(line.pen())
            painter.drawLine(QPointF(left, middle), QPointF(left + 16, middle))
            painter.setPen(QColor(theme.current().ink))
            text = self.fontMetrics().elidedText(
                line.label, Qt.TextElideMode.ElideMiddle, int(width) - 22
            )
            box = QRectF(left + 22, middle - row_height / 2, width, row_height)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
        area.setRight(area.right() - width)
        return area.bottom()

    def _draw_marks(self, painter: QPainter, line: Line) -> None:
        """Put a dot after each part, and name the antenna's end of the path and the radio's."""
        colours = theme.current()
        antenna, radio = (complex(self._place(z)) for z in (line.y[0], self.lines[-1].y[-1]))
        painter.setPen(QColor(colours.ink))
        painter.setBrush(QColor(colours.ink))
        for each in self.lines:
            painter.drawEllipse(point(complex(self._place(each.y[-1]))), 2, 2)
        # The higher end is named above its dot and the lower below, so the names never overlap.
        antenna_side = -1j if antenna.imag <= radio.imag else 1j
        for place, name, fill, side in (
            (antenna, "Antenna", colours.paper, antenna_side),
            (radio, "Radio", colours.ink, -antenna_side),
        ):
            painter.setBrush(QColor(fill))
            painter.drawEllipse(point(place), 4, 4)
            painter.setFont(theme.scaled_font(self.font(), 1, bold=True))
            label(painter, place + 14 * side + 30, name)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = complex(event.position().x(), event.position().y())
        candidates = [
            (abs(self._place(line.y) - at), line)
            for line in self.lines
            if np.isfinite(line.y).any()
        ]
        if candidates:
            distances, line = min(candidates, key=lambda pair: np.nanmin(pair[0]))
            ohms = complex(line.y[np.nanargmin(distances)])
            ratio = wording.ratio(float(swr(ohms, self._reference)))
            self.hovered.emit(f"{line.label}: {wording.ohms(ohms, 2)} Ω · SWR {ratio}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Ignore a click, since the whole chart is at one frequency."""
