"""The height, the scale bar and the tags that are painted over a model."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from boresight.deck.units import LengthUnit
from boresight_app.plots import theme
from boresight_app.plots.canvas import OFF_SCREEN, point
from boresight_app.plots.scales import length_text, round_step

_LONGEST_BAR = 90  # pixels
_SHORTEST_HEIGHT = 14  # pixels; a height that is seen end on is not drawn


def draw_scale_bar(
    painter: QPainter, view: QRectF, metres_per_pixel: float, unit: LengthUnit
) -> None:
    """Draw a bar whose length is a round number of `unit`, at the bottom right of a view."""
    length = round_step(_LONGEST_BAR * metres_per_pixel / unit.metres) * unit.metres
    right, y = view.right() - 12, view.bottom() - 10
    left = right - length / metres_per_pixel
    painter.setPen(QPen(QColor(theme.current().faint), 1))
    corners = ((left, y - 4), (left, y), (right, y), (right, y - 4))
    painter.drawPolyline([QPointF(*corner) for corner in corners])
    above = QRectF((left + right) / 2 - 50, y - 20, 100, 18)
    painter.drawText(above, Qt.AlignmentFlag.AlignCenter, length_text(length, unit))


def draw_height(
    painter: QPainter, foot: complex, top: complex, metres: float, broken: bool, unit: LengthUnit
) -> None:
    """Draw a dimension line between two places x + jy, with a break if it is not to scale."""
    if not _SHORTEST_HEIGHT < abs(top - foot) < OFF_SCREEN:
        return
    colours, middle = theme.current(), (foot + top) / 2
    painter.setPen(QPen(QColor(colours.faint), 1))
    up = (top - foot) / abs(top - foot)
    # Multiplied by `up`, a real offset runs along the line and an imaginary one across it.
    zigzag = [middle + up * step for step in (-7, -3 + 5j, 3 - 5j, 7)] if broken else []
    painter.drawPolyline([point(place) for place in (foot, *zigzag, top)])
    for end in (foot, top):
        painter.drawLine(point(end - 4j * up), point(end + 4j * up))
    text = length_text(metres, unit)
    draw_tag(
        painter, middle - 11 - painter.fontMetrics().horizontalAdvance(text) / 2, text, colours.ink
    )


def draw_tag(painter: QPainter, at: complex, text: str, colour: str) -> None:
    """Centre text on a place, on a backing that keeps it legible over wires."""
    box = QRectF(
        0, 0, painter.fontMetrics().horizontalAdvance(text) + 6, painter.fontMetrics().height()
    )
    box.moveCenter(point(at))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.tinted(theme.current().paper, 0.8))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
