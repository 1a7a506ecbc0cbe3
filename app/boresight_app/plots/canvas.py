"""What the round plots share: a title, a legend, and drawing on any paint device."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from boresight.constants import Array
from boresight_app.plots import theme

CENTRE = Qt.AlignmentFlag.AlignCenter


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
        pen = QPen(
            QColor(theme.current().colour(self.colour)), width * (0.75 if self.dashed else 1)
        )
        pen.setStyle(Qt.PenStyle.DashLine if self.dashed else Qt.PenStyle.SolidLine)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        return pen


def polygon(points: Array) -> QPolygonF:
    """Make a polygon from points given as x + jy in pixels, leaving out any that are not finite."""
    return QPolygonF([QPointF(z.real, z.imag) for z in points[np.isfinite(points)].tolist()])


def arrow_step(event: QKeyEvent) -> int:
    """Return 1 for the right arrow key, -1 for the left, and 0 for any other."""
    return (event.key() == Qt.Key.Key_Right) - (event.key() == Qt.Key.Key_Left)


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
        row = self.fontMetrics().height() + 2
        area.adjust(8, 6, -8, -4)
        if self.title:
            painter.setPen(QColor(colours.ink))
            painter.drawText(QRectF(area.left(), area.top(), area.width(), row), CENTRE, self.title)
            area.setTop(area.top() + row)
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
            area.setBottom(self._draw_legend(painter, area, row))
        self.draw_plot(painter, area)

    def _draw_legend(self, painter: QPainter, area: QRectF, row: float) -> float:
        metrics, rows = self.fontMetrics(), [list[tuple[Line, str, float]]()]
        for line in self.lines:
            text = metrics.elidedText(
                line.label, Qt.TextElideMode.ElideMiddle, int(area.width()) - 44
            )
            width = metrics.horizontalAdvance(text) + 44
            if rows[-1] and sum(entry[2] for entry in rows[-1]) + width > area.width():
                rows.append([])
            rows[-1].append((line, text, width))
        top = area.bottom() - row * len(rows)
        for count, entries in enumerate(rows):
            x, y = area.center().x() - sum(entry[2] for entry in entries) / 2 + 6, top + row * count
            for line, text, room in entries:
                painter.setPen(line.pen())
                painter.drawLine(QPointF(x, y + row / 2), QPointF(x + 22, y + row / 2))
                painter.setPen(QColor(theme.current().ink))
                painter.drawText(QRectF(x + 27, y, room, row), Qt.AlignmentFlag.AlignVCenter, text)
                x += room
        return top

    def draw_plot(self, painter: QPainter, area: QRectF) -> None:
        """Paint the grid and the curves within `area`. Each subclass supplies this."""
        raise NotImplementedError
