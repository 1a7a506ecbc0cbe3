"""What the round plots share: a title, a legend, and drawing on any paint device.

Throughout `plots`, a place in a widget is a complex number x + jy in pixels, with y downwards.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from boresight.constants import Array
from boresight_app.plots import theme

CENTRE = Qt.AlignmentFlag.AlignCenter
OFF_SCREEN = 1e5  # pixels; a place this far from the widget's corner is not drawn
_LEGEND_PADDING = 44  # pixels beside an entry's text, for its sample of line and a gap


@dataclass(frozen=True, eq=False)
class Line:
    """One labelled curve of a plot. `x` and `y` have the same shape, (n,)."""

    label: str
    x: Array
    y: Array
    colour: int = 0  # an index into the theme's series of colours
    dashed: bool = False
    dotted: bool = False  # mark each point

    def pen(self, width: float = 2.0) -> QPen:
        """Return the curve's pen, `width` pixels wide, or a little thinner if it is dashed."""
        colour = QColor(theme.current().colour(self.colour))
        pen = QPen(colour, width * (0.75 if self.dashed else 1))
        pen.setStyle(Qt.PenStyle.DashLine if self.dashed else Qt.PenStyle.SolidLine)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        return pen


class _LegendEntry(NamedTuple):
    line: Line
    text: str  # the line's label, shortened to fit
    width: float  # pixels


def polygon(points: Array) -> QPolygonF:
    """Make a polygon from points given as x + jy in pixels, leaving out any that are not finite."""
    return QPolygonF([QPointF(z.real, z.imag) for z in points[np.isfinite(points)].tolist()])


def arrow_step(event: QKeyEvent) -> int:
    """Return 1 for the right arrow key, -1 for the left, and 0 for any other."""
    if event.key() == Qt.Key.Key_Right:
        return 1
    return -1 if event.key() == Qt.Key.Key_Left else 0


def label(painter: QPainter, at: complex, text: str) -> None:
    """Centre text on a place in the widget, given as x + jy."""
    painter.drawText(QRectF(at.real - 60, at.imag - 12, 120, 24), CENTRE, text)


def point(place: complex) -> QPointF:
    """Turn a place given as x + jy in pixels into a Qt point."""
    return QPointF(place.real, place.imag)


class Canvas(QWidget):
    """The base of the polar plot and the Smith chart, which draw themselves in `draw_plot`.

    The `hovered` signal carries text that describes the point under the mouse.
    """

    hovered = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.title, self.caption = "", ""
        self.lines: Sequence[Line] = ()
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(220, 200)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        """Paint the whole plot with `painter`, which may be on the screen or on a picture."""
        colours, area = theme.current(), QRectF(self.rect())
        painter.fillRect(area, QColor(colours.paper))
        if not self.lines:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        row_height = self.fontMetrics().height() + 2
        area.adjust(8, 6, -8, -4)
        if self.title:
            painter.setPen(QColor(colours.ink))
            painter.drawText(
                QRectF(area.left(), area.top(), area.width(), row_height), CENTRE, self.title
            )
            area.setTop(area.top() + row_height)
        if self.caption:
            painter.setPen(QColor(colours.faint))
            wrapped = (
                Qt.AlignmentFlag.AlignHCenter
                | Qt.AlignmentFlag.AlignBottom
                | Qt.TextFlag.TextWordWrap
            )
            used = painter.boundingRect(area, wrapped, self.caption).height()
            painter.drawText(area, wrapped, self.caption)
            area.setBottom(area.bottom() - used - 2)
        if len(self.lines) > 1:
            area.setBottom(self._draw_legend(painter, area, row_height))
        self.draw_plot(painter, area)

    def _legend_rows(self, row_width: float) -> list[list[_LegendEntry]]:
        """Break the legend into rows that are no wider than `row_width` pixels."""
        metrics = self.fontMetrics()
        rows: list[list[_LegendEntry]] = [[]]
        for line in self.lines:
            text = metrics.elidedText(
                line.label, Qt.TextElideMode.ElideMiddle, int(row_width) - _LEGEND_PADDING
            )
            width = metrics.horizontalAdvance(text) + _LEGEND_PADDING
            if rows[-1] and sum(entry.width for entry in rows[-1]) + width > row_width:
                rows.append([])
            rows[-1].append(_LegendEntry(line, text, width))
        return rows

    def _draw_legend(self, painter: QPainter, area: QRectF, row_height: float) -> float:
        """Draw the legend at the bottom of `area`, and return the y at which the plot must end."""
        rows = self._legend_rows(area.width())
        top = area.bottom() - row_height * len(rows)
        for index, entries in enumerate(rows):
            x = area.center().x() - sum(entry.width for entry in entries) / 2 + 6
            y = top + row_height * index
            middle = y + row_height / 2
            for line, text, width in entries:
                painter.setPen(line.pen())
                painter.drawLine(QPointF(x, middle), QPointF(x + 22, middle))
                painter.setPen(QColor(theme.current().ink))
                box = QRectF(x + 27, y, width, row_height)
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
                x += width
        return top

    def draw_plot(self, painter: QPainter, area: QRectF) -> None:
        """Paint the grid and the curves within `area`. Each subclass supplies this."""
        raise NotImplementedError
