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
# The directions in space of the screen's x and y.
_RIGHT = (-math.sin(_AZIMUTH), math.cos(_AZIMUTH), 0.0)
_DOWN = (
    math.cos(_AZIMUTH) * math.sin(_ELEVATION),
    math.sin(_AZIMUTH) * math.sin(_ELEVATION),
    -math.cos(_ELEVATION),
)
_TO_SCREEN = np.array([_RIGHT, _DOWN]).T  # (3, 2), a parallel projection
_MARGIN = 6  # pixels
_ICON_SHARPNESS = 2  # pixels drawn for each one shown, for dense screens


def _ground_outline(points: Array) -> Array:
    """Return (n, 3) points round an ellipse on the ground that lies under all the wires."""
    low, high = points.min(axis=0), points.max(axis=0)
    middle = (low + high)[:2] / 2
    least_semi_axis = 0.25 * (high - low).max()  # so that a flat or upright model has some ground
    semi_axes = np.maximum(0.58 * (high - low)[:2], least_semi_axis)
    angles = np.linspace(0, 2 * math.pi, 60)
    ring = middle + semi_axes * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.column_stack([ring, np.zeros(len(ring))])


def draw(painter: QPainter, area: QRectF, sketch: Sketch, ground_within: float) -> None:
    """Draw a sketch to fill an area, in the theme's colours.

    The ground is left out if the antenna is over `ground_within` times its own size above it.
    """
    colours, points = theme.current(), sketch.segments.reshape(-1, 3)
    near_ground = points[:, 2].min() <= ground_within * np.ptp(points, axis=0).max()
    ground = _ground_outline(points) if sketch.over_ground and near_ground else np.empty((0, 3))
    projected = np.concatenate([points, ground, sketch.feeders.reshape(-1, 3)]) @ _TO_SCREEN
    low, high = projected.min(axis=0), projected.max(axis=0)
    room = np.array([area.width(), area.height()]) - 2 * _MARGIN
    scale = (room / np.maximum(high - low, 1e-12)).min()

    def on_screen(places: Array) -> list[QPointF]:
        offsets = (places @ _TO_SCREEN - (low + high) / 2) * scale
        return [area.center() + QPointF(x, y) for x, y in offsets.tolist()]

    wire_width = 1.5 if area.width() < 150 else 2.0
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    if len(ground):
        painter.setBrush(theme.tinted(colours.soil, 0.2))
        painter.drawPolygon(QPolygonF(on_screen(ground)))
        painter.setPen(QPen(QColor(colours.edge), 1, Qt.PenStyle.DashLine))
        for feed, foot in zip(
            on_screen(sketch.feeds), on_screen(sketch.feeds * (1, 1, 0)), strict=True
        ):
            painter.drawLine(feed, foot)
    buried = sketch.segments[..., 2].min(axis=1) < 0
    for lines, colour, width in (
        (sketch.feeders, colours.faint, wire_width),
        (sketch.segments[buried], colours.soil, 1.0),
        (sketch.segments[~buried], colours.accent, wire_width),
    ):
        painter.setPen(QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap))
        starts, ends = (on_screen(lines[:, end]) for end in (0, 1))
        painter.drawLines([QLineF(start, end) for start, end in zip(starts, ends, strict=True)])
    painter.setPen(Qt.PenStyle.NoPen)
    marker_radius = 1.9 * wire_width
    painter.setBrush(QColor(colours.good))
    for load in on_screen(sketch.loads):
        painter.drawRect(
            QRectF(
                load.x() - marker_radius,
                load.y() - marker_radius,
                2 * marker_radius,
                2 * marker_radius,
            )
        )
    painter.setBrush(QColor(colours.colour(1)))
    for feed in on_screen(sketch.feeds):
        painter.drawEllipse(feed, marker_radius, marker_radius)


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
