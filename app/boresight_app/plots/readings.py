"""Key figures, printed large beside a plot or in place of one."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from boresight_app.plots import theme

ROUND_OFF = 1e-9  # a field below this share of the strongest near it is no field at all
_GAP = 14.0  # pixels between readings


class Reading(NamedTuple):
    """A key figure as it is printed: its name, and its value with the unit."""

    name: str
    value: str


def field_text(size: float, unit: str, strongest: float) -> str:
    """Write a field's size, or "no field" if it is only round-off beside the `strongest`."""
    return f"{size:.4g} {unit}" if size > ROUND_OFF * strongest else "no field"


def _fonts(font: QFont, scale: float) -> tuple[QFont, QFont]:
    """Return the small font for a reading's name, and the large one for its value."""
    return theme.scaled_font(font, 0.95), theme.scaled_font(font, scale, bold=True)


def _widths(readings: Sequence[Reading], font: QFont, scale: float) -> list[float]:
    small, large = map(QFontMetricsF, _fonts(font, scale))
    return [
        max(small.horizontalAdvance(name), large.horizontalAdvance(value)) + _GAP
        for name, value in readings
    ]


def tile_size(readings: Sequence[Reading], font: QFont, scale: float = 1.4) -> QSizeF:
    """Return the room in pixels that the widest reading takes.

    A value is printed `scale` times as large as `font`.
    """
    small, large = map(QFontMetricsF, _fonts(font, scale))
    return QSizeF(
        max(_widths(readings, font, scale), default=0), small.height() + large.height() + 4
    )


def row_width(readings: Sequence[Reading], font: QFont, scale: float = 1.4) -> float:
    """Return the width in pixels that readings take side by side."""
    return sum(_widths(readings, font, scale))


def _draw_reading(
    painter: QPainter, tile: QRectF, reading: Reading, font: QFont, scale: float
) -> None:
    colours, (small, large) = theme.current(), _fonts(font, scale)
    flags = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextDontClip
    painter.setFont(small)
    painter.setPen(QColor(colours.faint))
    painter.drawText(tile, flags, reading.name)
    painter.setFont(large)
    painter.setPen(QColor(colours.ink))
    painter.drawText(tile.translated(0, QFontMetricsF(small).height()), flags, reading.value)
    painter.setFont(font)


def draw_column(
    painter: QPainter, area: QRectF, readings: Sequence[Reading], font: QFont, scale: float = 1.4
) -> None:
    """Stack as many readings as fit in the middle of the area's height."""
    height = tile_size((), font, scale).height()
    shown = readings[: max(int(area.height() // height), 1)]
    step = min(area.height() / max(len(shown), 1), 1.3 * height)
    top = area.center().y() - (step * (len(shown) - 1) + height) / 2
    for index, reading in enumerate(shown):
        tile = QRectF(area.left(), top + index * step, area.width(), height)
        _draw_reading(painter, tile, reading, font, scale)


def draw_row(
    painter: QPainter, area: QRectF, readings: Sequence[Reading], font: QFont, scale: float = 1.4
) -> None:
    """Spread readings across the area, in smaller type if they would not fit."""
    while scale > 0.9 and row_width(readings, font, scale) > area.width():
        scale -= 0.1
    widths = _widths(readings, font, scale)
    spare = max(area.width() - sum(widths), 0) / (len(widths) + 1)
    left = area.left() + spare + _GAP / 2
    for reading, width in zip(readings, widths, strict=True):
        _draw_reading(painter, QRectF(left, area.top(), width, area.height()), reading, font, scale)
        left += width + spare
