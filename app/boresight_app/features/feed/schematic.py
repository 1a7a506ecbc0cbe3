"""A feed chain as a small circuit diagram, with the antenna on the left.

Points are complex numbers, x + jy in pixels with y downwards. Multiplying a shape by a direction of
unit size turns it to lie that way.
"""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from boresight.constants import Array
from boresight.model.chain import Part, PartKind
from boresight.model.loads import LoadKind
from boresight.model.networks import Branch
from boresight_app.features.feed.model import ANTENNA
from boresight_app.plots import theme
from boresight_app.plots.canvas import CENTRE, arrow_step, polygon

_TOP, _BOTTOM = 20.0, 54.0  # pixels down to the two conductors
_WIDEST_SLOT = 150.0
_HALF_LENGTH = 12.0  # half the length of a coil or a resistor, in pixels
_BOX = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))  # the corners of a closed outline


def _stroke(painter: QPainter, *points: complex) -> None:
    painter.drawPolyline(polygon(np.array(points, complex)))


def _coil_points(centre: complex, along: complex) -> Array:
    """Return a coil's four half turns. `along` is 1 for a level one, and ±j for an upright one."""
    t = np.linspace(0, 4 * np.pi, 41)
    x = (np.floor(t / np.pi) + (1 - np.cos(t % np.pi)) / 2) * _HALF_LENGTH / 2 - _HALF_LENGTH
    return np.asarray(centre + along * (x - 5j * abs(np.sin(t))))


def _draw_lumped(painter: QPainter, part: Part, start: complex, end: complex) -> None:
    """Draw a part between two points: a coil or a capacitor alone by its symbol, or else a box."""
    centre, along = (start + end) / 2, (end - start) / abs(end - start)
    has_coil = has_capacitor = False
    if isinstance(part.network, Branch) and part.network.kind != LoadKind.IMPEDANCE:
        _, has_coil, has_capacitor, *_ = map(bool, part.network.values)
    half = 3 if has_capacitor and not has_coil else _HALF_LENGTH
    _stroke(painter, start, centre - half * along)
    _stroke(painter, centre + half * along, end)
    if has_coil == has_capacitor:
        _stroke(painter, *(centre + along * complex(x * half, y * 5) for x, y in _BOX))
    elif has_coil:
        painter.drawPolyline(polygon(_coil_points(centre, along)))
    else:
        for plate in (-half, half):
            _stroke(painter, centre + along * (plate - 9j), centre + along * (plate + 9j))


def _draw_transformer(painter: QPainter, left: float, right: float) -> None:
    """Draw each side's leads and winding, and its line of the core."""
    x, middle = (left + right) / 2, 1j * (_TOP + _BOTTOM) / 2
    top, bottom = 1j * _TOP, 1j * _BOTTOM
    for edge, side in ((left, -1), (right, 1)):
        winding = x + 10 * side
        for rail, end in ((top, -_HALF_LENGTH), (bottom, _HALF_LENGTH)):
            _stroke(painter, edge + rail, winding + rail, winding + middle + 1j * end)
        painter.drawPolyline(polygon(_coil_points(winding + middle, -1j * side)))
        _stroke(painter, x + 1.5 * side + top + 4j, x + 1.5 * side + bottom - 4j)


def _draw_line(painter: QPainter, left: float, right: float) -> None:
    """Draw coax in the top conductor, with each end of its shield joined to the bottom one."""
    x, top, bottom = (left + right) / 2, 1j * _TOP, 1j * _BOTTOM
    half = max((right - left) / 2 - 12, 8)
    _stroke(painter, left + top, x - half + top)
    _stroke(painter, x + half + top, right + top)
    painter.drawRoundedRect(QRectF(x - half, _TOP - 6, 2 * half, 12), 5, 6)
    painter.drawEllipse(QPointF(x + half - 4, _TOP), 4, 6)
    for end in (x - half + 5, x + half - 5):
        _stroke(painter, end + top + 6j, end + bottom)


def _draw_stub(painter: QPainter, x: float, is_shorted: bool) -> None:
    """Draw coax that hangs from the top conductor. If shorted, its core reaches the bottom one."""
    top, bottom = 1j * _TOP, 1j * _BOTTOM
    _stroke(painter, x + top, x + top + 6j)
    painter.drawRoundedRect(QRectF(x - 5, _TOP + 6, 10, 20), 4, 3)
    _stroke(painter, x - 5 + top + 10j, x - 12 + top + 10j, x - 12 + bottom)
    stub_end = bottom if is_shorted else bottom - 5j
    _stroke(painter, x + top + 26j, x + stub_end)


def _draw_part(painter: QPainter, part: Part, left: float, right: float) -> None:
    """Draw a part with both conductors, across the slot from x = `left` to `right`."""
    if part.kind == PartKind.TRANSFORMER:
        _draw_transformer(painter, left, right)
        return
    x, top, bottom = (left + right) / 2, 1j * _TOP, 1j * _BOTTOM
    _stroke(painter, left + bottom, right + bottom)
    if part.kind in (PartKind.SERIES, PartKind.NETWORK):
        _draw_lumped(painter, part, left + top, right + top)
    elif part.kind == PartKind.LINE:
        _draw_line(painter, left, right)
    else:
        _stroke(painter, left + top, right + top)
        if part.kind == PartKind.SHUNT:
            _draw_lumped(painter, part, x + top, x + bottom)
        else:
            _draw_stub(painter, x, is_shorted=part.kind == PartKind.SHORTED_STUB)


class Schematic(QWidget):
    """Draws the antenna, each part and the radio side by side, each in a slot that can be clicked.

    The antenna's slot is -1, the parts' slots count from 0, and the radio's comes last.
    """

    chosen = Signal(int)
    removal_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._parts: Sequence[Part] = ()
        self._labels: Sequence[tuple[str, str]] = ()
        self._selected = ANTENNA
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("The feed chain; the arrow keys select a part")
        self.setFixedHeight(int(_BOTTOM) + 2 * self.fontMetrics().height() + 12)

    def show_chain(
        self, parts: Sequence[Part], labels: Sequence[tuple[str, str]], selected: int
    ) -> None:
        """Draw these parts with one slot selected. `labels` has two lines of text for each slot."""
        self._parts, self._labels, self._selected = parts, labels, selected
        self.update()

    def slot(self, index: int) -> QRectF:
        """Return the rectangle in pixels of the slot with this index."""
        count = len(self._parts) + 2
        width = min((self.width() - 8) / count, _WIDEST_SLOT)
        left = (self.width() - count * width) / 2 + (index + 1) * width
        return QRectF(left, 3, width, self.height() - 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, lines in enumerate(self._labels, ANTENNA):
                slot, is_part = self.slot(index), 0 <= index < len(self._parts)
                if index == self._selected:
                    painter.setPen(QColor(colours.accent if self.hasFocus() else colours.selected))
                    painter.setBrush(QColor(colours.selected))
                    painter.drawRoundedRect(slot, 5, 5)
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.setPen(QPen(QColor(colours.colour(index) if is_part else colours.ink), 1.6))
                if is_part:
                    _draw_part(painter, self._parts[index], slot.left(), slot.right())
                elif index == ANTENNA:
                    self._draw_antenna(painter, slot)
                else:
                    self._draw_radio(painter, slot)
                self._draw_label(painter, slot, lines)

    def _draw_antenna(self, painter: QPainter, slot: QRectF) -> None:
        x, top = slot.center().x(), 1j * _TOP
        _stroke(painter, slot.right() + top, x + top + 0j, x + 7j)
        _stroke(painter, x - 10 + 7j, x + top - 1j, x + 10 + 7j, x - 10 + 7j)
        _stroke(painter, complex(slot.right(), _BOTTOM), complex(x, _BOTTOM), x + top + 12j)
        for y in (_TOP, _TOP + 12):
            painter.drawEllipse(QPointF(x, y), 1.5, 1.5)

    def _draw_radio(self, painter: QPainter, slot: QRectF) -> None:
        x, middle, radius = slot.center().x(), (_TOP + _BOTTOM) / 2, 11
        for rail, side in ((_TOP, -1), (_BOTTOM, 1)):
            painter.drawLine(QLineF(slot.left(), rail, x, rail))
            painter.drawLine(QLineF(x, rail, x, middle + side * radius))
        painter.drawEllipse(QPointF(x, middle), radius, radius)
        t = np.linspace(-np.pi, np.pi, 25)
        painter.drawPolyline(polygon(x + 2 * t + 1j * (middle + 4 * np.sin(t))))

    def _draw_label(self, painter: QPainter, slot: QRectF, lines: tuple[str, str]) -> None:
        colours, metrics = theme.current(), self.fontMetrics()
        for row, (text, colour) in enumerate(zip(lines, (colours.faint, colours.ink), strict=True)):
            box = QRectF(
                slot.left(), _BOTTOM + 6 + row * metrics.height(), slot.width(), metrics.height()
            )
            painter.setPen(QColor(colour))
            fitted = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(slot.width()) - 2)
            painter.drawText(box, CENTRE, fitted)

    def _slot_at(self, x: float) -> int | None:
        slots = range(ANTENNA, len(self._labels) - 1)
        return next((i for i in slots if self.slot(i).left() <= x < self.slot(i).right()), None)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (index := self._slot_at(event.pos().x())) is not None:
            QToolTip.showText(event.globalPos(), " ".join(self._labels[index + 1]), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._slot_at(event.position().x())) is not None:
            self.chosen.emit(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := arrow_step(event):
            self.chosen.emit(min(max(self._selected + step, ANTENNA), len(self._parts)))
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.removal_wanted.emit()
        else:
            event.ignore()
