"""An OpenGL view with a camera, and text and markers painted over it."""

import math
from time import perf_counter

import numpy as np
import pyqtgraph.opengl as gl
from OpenGL import GL
from pyqtgraph.opengl.GLViewWidget import GLViewMixin
from PySide6.QtCore import QMargins, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMatrix4x4,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QVector3D,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from boresight.constants import Array
from boresight_app.plots import theme
from boresight_app.plots.canvas import label, point
from boresight_app.plots.opengl import FrameBuffers

# The elevation and azimuth of the camera, in degrees.
VIEWS = {
    "Oblique": (24.0, -55.0),
    "From +x": (0.0, 0.0),
    "From −y": (0.0, -90.0),
    "From above": (90.0, -90.0),
}

# The usual blending of colours by opacity, while the opacities themselves add up.
_BLEND_FACTORS = (GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA, GL.GL_ONE, GL.GL_ONE)
_ARROWS: dict[int, QPointF] = {  # as drags, in pixels
    Qt.Key.Key_Left: QPointF(-15, 0),
    Qt.Key.Key_Right: QPointF(15, 0),
    Qt.Key.Key_Up: QPointF(0, -15),
    Qt.Key.Key_Down: QPointF(0, 15),
}
_ZOOMS: dict[int, float] = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
_SMOOTH_SAMPLES = 4  # for each pixel of a picture with smooth edges
_SMOOTHING_DELAY_MS = 200  # the pause in movement after which the picture is smoothed
_QUICK_SECONDS = 0.005  # if a smooth picture takes less than this, every picture is smoothed
_DRAG_PIXELS = 3  # the mouse must move further than this to drag, and not click
_LEAST_FILL = 0.25  # contents that shrink below this share of the view are fitted again
_TWO_TRIANGLES = [0, 1, 2, 0, 2, 3]  # a quadrilateral's corners, as OpenGL needs them
_AXIS_COLOURS = (1, 2, 0)  # x is orange, y green and z blue, as indices into the theme's series
# The tangent of half the field of view, across the view's shorter side. The field is narrow, so
# that perspective barely changes the elements' lengths.
_TAN_HALF_VIEW = math.tan(math.radians(11))


class SpaceView(GLViewMixin, QWidget):
    """The base of the 3-D views. Subclasses scale their contents to be about 1 unit across.

    A drag orbits the camera. A drag with Shift, or with the middle or right button, pans. The arrow
    keys orbit, or with Shift pan; + and - zoom, and Home fits.
    """

    clicked = Signal(QPointF, bool)  # and whether with the right button
    stepped = Signal(int)  # 1 for Page Down, and -1 for Page Up
    is_flat = False  # its pictures cannot be vectors
    margins = QMargins(14, 14, 14, 14)  # pixels that framing leaves clear

    def __init__(self) -> None:
        super().__init__()
        self._buffers = FrameBuffers()
        self._image_is_smooth = False
        self._smoothing_is_quick = False
        self._framed: Array | None = None  # points kept in view until the user moves the camera
        self._image: QImage | None = None  # what OpenGL last drew; None once it is out of date
        self._smoothing_timer = QTimer(self, singleShot=True, interval=_SMOOTHING_DELAY_MS)
        self._smoothing_timer.timeout.connect(self._smooth_image)
        self._pressed_at = self._last_mouse_position = QPointF()
        self._dragged = False
        self.setMinimumSize(180, 140)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setBackgroundColor(theme.current().paper)
        elevation, azimuth = VIEWS["Oblique"]
        self.setCameraPosition(elevation=elevation, azimuth=azimuth)

    def isValid(self) -> bool:
        """Return False, so that pyqtgraph sets items up only when they are first drawn."""
        return False

    def _add_item(
        self,
        item: gl.GLLinePlotItem | gl.GLMeshItem,
        order: int,
        depth_test: bool,
        translucent: bool,
    ) -> None:
        """Add a hidden item.

        With `depth_test`, nearer items hide it. If it is `translucent`, it hides nothing itself.
        """
        item.setDepthValue(order)
        item.setGLOptions(
            {
                GL.GL_BLEND: True,
                GL.GL_CULL_FACE: False,
                GL.GL_DEPTH_TEST: depth_test,
                "glBlendFuncSeparate": _BLEND_FACTORS,
                "glDepthMask": (not translucent,),
            }
        )
        item.setVisible(False)
        self.addItem(item)

    def add_lines(self, order: int, width: float, depth_test: bool = True) -> gl.GLLinePlotItem:
        """Add an empty set of lines, `width` pixels wide. Items are drawn in rising `order`."""
        item = gl.GLLinePlotItem(mode="lines", width=width * self.devicePixelRatioF())
        self._add_item(item, order, depth_test, translucent=False)
        return item

    def add_mesh(self, order: int, translucent: bool = False) -> gl.GLMeshItem:
        """Add an empty surface. Items are drawn in rising `order`."""
        # Callers shade it themselves with numpy, since MeshData finds normals in a Python loop.
        item = gl.GLMeshItem(smooth=True, computeNormals=False)
        self._add_item(item, order, depth_test=True, translucent=translucent)
        return item

    @staticmethod
    def set_lines(item: gl.GLLinePlotItem, ends: Array, colours: Array | theme.Rgba) -> None:
        """Give an item its lines' ends (n, 2, 3), and one RGBA colour or one for each end."""
        item.setVisible(bool(len(ends)))
        if len(ends):
            tints = np.broadcast_to(np.asarray(colours, np.float32), (len(ends), 2, 4))
            item.setData(
                pos=ends.reshape(-1, 3).astype(np.float32),
                color=np.ascontiguousarray(tints).reshape(-1, 4),
            )

    @staticmethod
    def set_mesh(
        item: gl.GLMeshItem, points: Array, quads: Array, colours: Array | theme.Rgba
    ) -> None:
        """Give a surface its points (n, 3) and the indices (m, 4) of its quadrilaterals' corners.

        `colours` is one RGBA colour, or one for each point.
        """
        item.setVisible(bool(len(quads)))
        if len(quads):
            tints = np.ascontiguousarray(
                np.broadcast_to(np.asarray(colours, np.float32), (len(points), 4))
            )
            faces = quads[:, _TWO_TRIANGLES].reshape(-1, 3).astype(np.uint32)
            item.setMeshData(vertexes=points.astype(np.float32), faces=faces, vertexColors=tints)

    def look(self, name: str) -> None:
        """Turn the camera to one of `VIEWS`, and fit the contents."""
        elevation, azimuth = VIEWS[name]
        self.setCameraPosition(elevation=elevation, azimuth=azimuth)
        self.fit()

    def fit(self) -> None:
        """Show all of the contents."""

    def frame(self, points: Array) -> None:
        """Move the camera, without turning it, so that points (n, 3) fill the view."""
        self._framed = points
        room = QRectF(self.rect().marginsRemoved(self.margins))
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        radius = float(np.linalg.norm(points - centre, axis=1).max()) or 1.0
        self.setCameraPosition(pos=QVector3D(*centre.tolist()), distance=radius / _TAN_HALF_VIEW)
        for _ in range(3):  # perspective changes a little with each move
            places = self.project(points)
            width, height = np.ptp(places.real), np.ptp(places.imag)
            middle = complex(places.real.min() + width / 2, places.imag.min() + height / 2)
            self._pan(room.center() - point(middle))
            fullness = max(width / max(room.width(), 20), height / max(room.height(), 20))
            self.setCameraPosition(distance=max(self.opts["distance"] * fullness, 2 * radius))

    def keep_in_view(self, points: Array) -> None:
        """Frame points again if they have left the view or shrunk to a speck in it."""
        if self._framed is not None:
            self._framed = points
            places = self.project(points)
            x, y = places.real / self.width(), places.imag / self.height()
            inside = ((x >= 0) & (x <= 1) & (y >= 0) & (y <= 1)).all()
            if not inside or max(np.ptp(x), np.ptp(y)) < _LEAST_FILL:
                self.fit()

    @property
    def pixel_size(self) -> float:
        """The length that a pixel covers at the middle of the view."""
        return float(
            2 * _TAN_HALF_VIEW * self.opts["distance"] / max(min(self.width(), self.height()), 1)
        )

    def _pan(self, step: QPointF) -> None:
        """Move the camera sideways, so that the contents shift by `step` pixels."""
        move = QVector3D(-step.x(), step.y(), 0) * self.pixel_size
        camera_to_world, _ = self.viewMatrix().inverted()
        self.setCameraPosition(pos=self.opts["center"] + camera_to_world.mapVector(move))

    def _zoom(self, factor: float) -> None:
        self._framed = None
        self.setCameraPosition(distance=min(max(self.opts["distance"] * factor, 1e-3), 1e4))

    def _drag(self, step: QPointF, pans: bool) -> None:
        self._framed = None
        if pans:
            self._pan(step)
        else:
            self.orbit(-step.x() / 2, step.y() / 2)

    def projectionMatrix(self, region: object = None, viewport: object = None) -> QMatrix4x4:
        """Return the perspective, with clipping planes that follow the camera's distance."""
        distance = self.opts["distance"]
        near, far = distance / 50, 10 * distance + 10
        shorter = max(min(self.width(), self.height()), 1)
        half_width = near * _TAN_HALF_VIEW * self.width() / shorter
        half_height = near * _TAN_HALF_VIEW * self.height() / shorter
        matrix = QMatrix4x4()
        matrix.frustum(-half_width, half_width, -half_height, half_height, near, far)
        return matrix

    def _clip_matrix(self) -> Array:
        """Return the (4, 4) matrix that takes a row (x, y, z, 1) to OpenGL's clip coordinates.

        Those are (x, y, z, w), where x/w, y/w and z/w each run from -1 to 1 within the view.
        """
        return np.array((self.projectionMatrix() * self.viewMatrix()).data()).reshape(4, 4)

    def project(self, points: Array) -> Array:
        """Return where points (..., 3) appear, as x + jy in pixels, or NaN behind the camera."""
        matrix = self._clip_matrix()
        linear_part, translation = matrix[:3], matrix[-1]
        x, y, _, w = np.moveaxis(points @ linear_part + translation, -1, 0)
        w = np.where(w > 1e-9, w, np.nan)
        return (1 + x / w) * self.width() / 2 + 1j * (1 - y / w) * self.height() / 2

    def _draw_items(self) -> None:
        GL.glDepthMask(True)  # or a translucent item would leave the depths uncleared
        self.paintGL()

    def _render(self, smooth: bool) -> QImage:
        """Draw the items into an image, with smooth edges if `smooth`.

        Smoothing is left for a pause in the movement, unless it has proved quick.
        """
        started, ratio = perf_counter(), self.devicePixelRatioF()
        samples = _SMOOTH_SAMPLES if smooth else 0
        image = self._buffers.render(self.size() * ratio, samples, self._draw_items)
        image.setDevicePixelRatio(ratio)
        if smooth:
            self._smoothing_is_quick = perf_counter() - started < _QUICK_SECONDS
        else:
            self._smoothing_timer.start()
        self._image, self._image_is_smooth = image, smooth
        return image

    def _smooth_image(self) -> None:
        if self.isVisible() and not self._image_is_smooth:
            self._render(smooth=True)
            QWidget.update(self)

    def draw(self, painter: QPainter) -> None:
        """Draw the view at its best, for a picture."""
        image = self._image if self._image and self._image_is_smooth else self._render(smooth=True)
        self._paint_with_overlay(painter, image)

    def paintEvent(self, event: QPaintEvent) -> None:
        image = self._render(self._smoothing_is_quick) if self._image is None else self._image
        with QPainter(self) as painter:
            self._paint_with_overlay(painter, image)

    def _paint_with_overlay(self, painter: QPainter, image: QImage) -> None:
        painter.fillRect(self.rect(), theme.current().paper)  # a fractional scale leaves a sliver
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(0, 0, image)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        self.annotate(painter)

    def annotate(self, painter: QPainter) -> None:
        """Draw the axes' directions in a corner."""
        rotation = np.array(self.viewMatrix().data()).reshape(4, 4)[:3, :3]
        headings = rotation[:, :2] @ [1, -1j]  # each axis as x + jy on the screen
        origin, colours = complex(28, self.height() - 24), theme.current()
        for name, heading, colour in zip("xyz", headings.tolist(), _AXIS_COLOURS, strict=True):
            tip = origin + 17 * heading
            painter.setPen(QPen(QColor(colours.colour(colour)), 1.5))
            painter.drawLine(point(origin), point(tip))
            if abs(heading) > 0.2:  # an axis that is seen nearly end on has no label
                label(painter, tip + 8 * heading / abs(heading), name)

    def redraw(self) -> None:
        """Make the items again, in the theme's colours."""
        self.setBackgroundColor(theme.current().paper)

    def update(self) -> None:  # type: ignore[override]
        self._image = None
        super().update()

    def update_overlay(self) -> None:
        """Paint again what `annotate` draws, over the picture that OpenGL last gave."""
        QWidget.update(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._framed is not None:
            self.frame(self._framed)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in _ARROWS:
            pans = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._drag(_ARROWS[key], pans)
        elif key in _ZOOMS:
            self._zoom(_ZOOMS[key])
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.stepped.emit(1 if key == Qt.Key.Key_PageDown else -1)
        elif key == Qt.Key.Key_Home:
            self.fit()
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._last_mouse_position = event.position()
        self._dragged = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not event.buttons():
            return
        position = event.position()
        if (position - self._pressed_at).manhattanLength() > _DRAG_PIXELS:
            self._dragged = True
        if self._dragged:
            step = position - self._last_mouse_position
            self._last_mouse_position = position
            pans = event.buttons() != Qt.MouseButton.LeftButton or bool(event.modifiers())
            self._drag(step, pans)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._dragged:
            self.clicked.emit(event.position(), event.button() == Qt.MouseButton.RightButton)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(0.9985 ** event.angleDelta().y())  # one notch is 120, and zooms by a sixth
