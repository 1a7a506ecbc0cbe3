"""A small, still picture of an antenna's wires, seen from above and to one side."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QWidget

from boresight.constants import Array
from boresight.deck.gallery.sketch import Sketch
from boresight_app.plots import theme

_AZIMUTH, _ELEVATION = math.radians(-32), math.radians(22)  # of the eye
_RIGHT = (-math.sin(_AZIMUTH), math.cos(_AZIMUTH), 0.0)
_DOWN = (
    math.cos(_AZIMUTH) * math.sin(_ELEVATION),
    math.sin(_AZIMUTH) * math.sin(_ELEVATION),
    -math.cos(_ELEVATION),
)
_TO_SCREEN = np.array([_RIGHT, _DOWN]).T
_MARGIN = 6  # pixels
_ICON_SHARPNESS = 2  # pixels drawn for each one shown, for dense screens


def _ground_outline(points: Array) -> Array:
    """Return (n, 3) points round an ellipse on the ground that lies under all the wires."""
    low, high = points.min(axis=0), points.max(axis=0)
    middle, least = (low + high)[:2] / 2, 0.25 * (high - low).max()
    reach = np.maximum(0.58 * (high - low)[:2], least)
    angles = np.linspace(0, 2 * math.pi, 60)
    ring = middle + reach * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.column_stack([ring, np.zeros(len(ring))])


def draw(painter: QPainter, area: QRectF, sketch: Sketch, ground_within: float) -> None:
    """Draw a sketch to fill an area, in the theme's colours.

    The ground is left out if the antenna is over `ground_within` times its own size above it.
    """
    colours, points = theme.current(), sketch.segments.reshape(-1, 3)
    near = points[:, 2].min() <= ground_within * np.ptp(points, axis=0).max()
    ground = _ground_outline(points) if sketch.over_ground and near else np.empty((0, 3))
    flat = np.concatenate([points, ground, sketch.feeders.reshape(-1, 3)]) @ _TO_SCREEN
    low, high = flat.min(axis=0), flat.max(axis=0)
    room = np.array([area.width(), area.height()]) - 2 * _MARGIN
    scale = (room / np.maximum(high - low, 1e-12)).min()

    def shown(places: Array) -> list[QPointF]:
        offsets = (places @ _TO_SCREEN - (low + high) / 2) * scale
        return [area.center() + QPointF(x, y) for x, y in offsets.tolist()]

    weight = 1.5 if area.width() < 150 else 2.0
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    if len(ground):
        painter.setBrush(theme.tinted(colours.soil, 0.2))
        painter.drawPolygon(QPolygonF(shown(ground)))
        painter.setPen(QPen(QColor(colours.edge), 1, Qt.PenStyle.DashLine))
        for feed, foot in zip(shown(sketch.feeds), shown(sketch.feeds * (1, 1, 0)), strict=True):
            painter.drawLine(feed, foot)
    buried = sketch.segments[..., 2].min(axis=1) < 0
    for lines, colour, width in (
        (sketch.feeders, colours.faint, weight),
        (sketch.segments[buried], colours.soil, 1.0),
        (sketch.segments[~buried], colours.accent, weight),
    ):
        painter.setPen(QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap))
        starts, ends = (shown(lines[:, end]) for end in (0, 1))
        painter.drawLines([QLineF(start, end) for start, end in zip(starts, ends, strict=True)])
    painter.setPen(Qt.PenStyle.NoPen)
    mark = 1.9 * weight
    painter.setBrush(QColor(colours.good))
    for load in shown(sketch.loads):
        painter.drawRect(QRectF(load.x() - mark, load.y() - mark, 2 * mark, 2 * mark))
    painter.setBrush(QColor(colours.colour(1)))
    for feed in shown(sketch.feeds):
        painter.drawEllipse(feed, mark, mark)


def thumbnail(sketch: Sketch, size: QSize) -> QIcon:
    """Return a sketch as an icon of that size."""
    pixmap = QPixmap(size * _ICON_SHARPNESS)
    pixmap.setDevicePixelRatio(_ICON_SHARPNESS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        draw(painter, QRectF(0, 0, size.width(), size.height()), sketch, ground_within=0.25)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint it
    return icon


class SketchView(QWidget):
    """Shows one sketch, as large as there is room for."""

    def __init__(self) -> None:
        super().__init__()
        self.sketch: Sketch | None = None
        self.setMinimumHeight(110)

    def show_sketch(self, sketch: Sketch) -> None:
        """Show this sketch in place of the last."""
        self.sketch = sketch
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.setPen(QColor(colours.grid))
            painter.setBrush(QColor(colours.paper))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            if self.sketch:
                area = QRectF(self.rect()).adjusted(8, 8, -8, -8)
                draw(painter, area, self.sketch, ground_within=1.5)
