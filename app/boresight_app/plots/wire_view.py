"""The model in 3-D: wires, patches, ground, sources, loads and networks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QMargins, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from boresight.constants import Array
from boresight.deck.units import METRE
from boresight.geometry.structure import Structure
from boresight.model.ground import Ground, GroundKind
from boresight.model.networks import TransmissionLine
from boresight.model.places import CircuitNode, Place, position, segment_of
from boresight.model.run import Run
from boresight_app.plots import theme
from boresight_app.plots.canvas import OFF_SCREEN, point
from boresight_app.plots.colour_bar import coloured, draw_bar
from boresight_app.plots.ground_patch import GroundPatch
from boresight_app.plots.measures import draw_height, draw_scale_bar, draw_tag
from boresight_app.plots.scales import round_ticks
from boresight_app.plots.space import SpaceView

_MOST_MARKERS = 300  # of each kind: sources, loads and networks
_PICK_PIXELS = 10  # how near to a segment the mouse must be
_HEIGHT_OFFSET = 9  # pixels, so that the height's line stands clear of a vertical wire
_MOST_TAGS = 16
_TAG_PIXELS = 36  # between tags
_BOLD_WIDTH = 3.0  # pixels, for wires that are not crowded
_OPACITY = 3  # its index in an RGBA colour


@dataclass(frozen=True, eq=False)
class Scene:
    """What the 3-D view shows: a structure, and perhaps a run's sources, loads and currents."""

    structure: Structure
    run: Run | None
    visible: Array  # True for each segment that is drawn
    currents: Array | None = None
    ground: Ground | None = None  # for a model that cannot be run yet


def _current_unit(peak_a: float) -> tuple[str, float]:
    """Return the unit in which to show currents up to `peak_a`, and how many make an ampere."""
    if peak_a >= 1:
        return "A", 1.0
    return ("mA", 1e3) if peak_a * 1e3 >= 1 else ("µA", 1e6)


class WireView(SpaceView):
    """Shows a `Scene` in 3-D, and finds the segment or the point that is under the mouse."""

    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.highlighted: Array = np.zeros(0, int)  # the indices of the highlighted segments
        self.picked: int | None = None  # the index of one segment, which is drawn over in bold
        self.show_tags, self.show_currents = True, True
        self.unit = METRE
        self.drawing_plane: Array = np.zeros(
            (0, 3)
        )  # the corners of a plane to draw on, kept in view
        self.camera_locked = False  # while this is set, no edit moves the camera
        self.overlays: list[Callable[[QPainter], None]] = []  # each paints over the model
        # The model's centre and radius in metres, by which it is scaled for OpenGL. They are fixed
        # until the next fit, so that edits do not move the camera.
        self._origin, self._size = np.zeros(3), 1.0
        self._ground_patch: GroundPatch | None = None
        self._ground = self.add_mesh(order=-5, translucent=True)
        self._grid = self.add_lines(order=-4, width=1, depth_test=False)
        self._shadow = self.add_lines(order=-3, width=2.5, depth_test=False)
        self._highlight = self.add_lines(order=-1, width=8, depth_test=False)
        self._patches = self.add_mesh(order=0)
        self._patch_edges = self.add_lines(order=1, width=1.5)
        self._wires = self.add_lines(order=2, width=_BOLD_WIDTH)
        self._main_wires = self.add_lines(order=3, width=_BOLD_WIDTH)

    def show_scene(self, scene: Scene | None) -> None:
        """Show a scene, or with None nothing. The camera moves only if it has to."""
        first = self.scene is None
        self.scene = scene
        if scene and (self.highlighted >= len(scene.visible)).any():
            self.highlighted = self.highlighted[:0]
        if not scene or (self.picked or 0) >= len(scene.visible):
            self.picked = None
        if first:
            self.fit()
        else:
            self.redraw()
            if scene and not self.camera_locked:
                self.keep_in_view(self._outline())

    def highlight(self, segments: Array) -> None:
        """Highlight the segments with these indices."""
        self.highlighted = segments
        self._draw_highlight()
        self.update()

    def _points_in_view(self) -> Array:
        """Return the model's points and the corners of any drawing plane, (n, 3) in metres."""
        return np.concatenate([self._model_points(), self.drawing_plane])

    def _model_points(self) -> Array:
        """Return the visible segments' ends and the patches' corners, (n, 3) in metres."""
        assert self.scene
        structure = self.scene.structure
        return np.concatenate(
            [
                structure.segments.ends[self.scene.visible].reshape(-1, 3),
                structure.patches.corners.reshape(-1, 3),
            ]
        )

    def _outline(self) -> Array:
        """Return the scaled points to keep in view: the model and its shadow on the ground."""
        points = self._points_in_view()
        shadow = [self._ground_patch.shadow_of(points)] if self._ground_patch else []
        return self._scaled(np.concatenate([points, *shadow]))

    def fit(self) -> None:
        if self.scene:
            points = self._points_in_view()
            self._origin = (points.min(axis=0) + points.max(axis=0)) / 2
            self._size = float(np.linalg.norm(points - self._origin, axis=1).max()) or 1.0
        self.redraw()
        if self.scene:
            height_room = self.fontMetrics().horizontalAdvance("00.00 mm") + 2 * _HEIGHT_OFFSET
            self.margins = QMargins(height_room if self._ground_patch else 16, 22, 48, 28)
            self.frame(self._outline())

    def _scaled(self, points: Array) -> Array:
        return (points - self._origin) / self._size

    def pixels_of(self, points: Array) -> Array:
        """Return where points (..., 3) in metres lie in the widget, as x + jy in pixels."""
        return self.project(self._scaled(points))

    def sight_line(self, pixel: QPointF) -> tuple[Array, Array]:
        """Return the line of sight through a pixel, as a point in metres and a unit direction."""
        x, y = 2 * pixel.x() / self.width() - 1, 1 - 2 * pixel.y() / self.height()
        # Undo the projection for two points behind the pixel, at different depths.
        homogeneous = np.array([[x, y, -1, 1], [x, y, 0.9, 1]]) @ np.linalg.inv(self._clip_matrix())
        xyz, w = homogeneous[:, :-1], homogeneous[:, -1:]
        near, far = xyz / w * self._size + self._origin
        return near, (far - near) / np.linalg.norm(far - near)

    @property
    def metres_per_pixel(self) -> float:
        return self.pixel_size * self._size

    def redraw(self) -> None:
        super().redraw()
        for item in self.items:
            item.setVisible(False)
        if scene := self.scene:
            self._draw_wires(scene)
            self._draw_main_wires(scene)
            self._draw_patches(scene)
            self._draw_ground(scene)
            self._draw_highlight()
        self.update()

    def _draw_wires(self, scene: Scene) -> None:
        """Draw the visible segments, coloured by the size of their currents if those are shown."""
        tints: Array | theme.Rgba = theme.rgba(theme.current().ink)
        if self._peak_current:
            assert scene.currents is not None
            tints = coloured(abs(scene.currents[scene.visible]) / self._peak_current)[:, None]
        self._wires.setData(width=self._wire_width(scene) * self.devicePixelRatioF())
        ends = scene.structure.segments.ends[scene.visible]
        self.set_lines(self._wires, self._scaled(ends), tints)

    def _draw_main_wires(self, scene: Scene) -> None:
        """Where wires are drawn thin, keep bold the few that carry much current, such as a mast.

        They are those whose tag has over half the peak current somewhere, provided that they make
        up less than a fifth of the segments.
        """
        if scene.currents is None or not self._peak_current:
            return
        if self._wire_width(scene) < _BOLD_WIDTH:
            shares = abs(scene.currents) / self._peak_current
            tags = scene.structure.segments.tag
            is_main = scene.visible & np.isin(tags, tags[shares > 0.5])
            if is_main.mean() < 0.2:
                ends = self._scaled(scene.structure.segments.ends[is_main])
                self.set_lines(self._main_wires, ends, coloured(shares[is_main])[:, None])

    def _draw_patches(self, scene: Scene) -> None:
        colours = theme.current()
        corners = self._scaled(scene.structure.patches.corners)  # (patches, 4, 3)
        quads = np.arange(4 * len(corners)).reshape(-1, 4)
        fill = theme.rgba(colours.accent, 0.35)
        self.set_mesh(self._patches, corners.reshape(-1, 3), quads, fill)
        edges = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 3)
        self.set_lines(self._patch_edges, edges, theme.rgba(colours.faint))

    def _wire_width(self, scene: Scene) -> float:
        """Return the wires' width in pixels, which is less in a crowded model such as a screen."""
        length_in_radii = scene.structure.segments.length[scene.visible].sum() / self._size
        if length_in_radii < 25:
            return _BOLD_WIDTH
        return 2.0 if length_in_radii < 60 else 1.0

    @property
    def _peak_current(self) -> float:
        """The largest current in amperes on a visible segment, or 0 if currents are not shown."""
        scene = self.scene
        if not (self.show_currents and scene and scene.currents is not None):
            return 0.0
        return float(abs(scene.currents[scene.visible]).max(initial=0))

    def _draw_highlight(self) -> None:
        if self.scene:
            ends = self._scaled(self.scene.structure.segments.ends[self.highlighted])
            self.set_lines(self._highlight, ends, theme.rgba(theme.current().warning, 0.4))

    def _draw_ground(self, scene: Scene) -> None:
        """Draw any ground as a fading disc with a grid, and the wires' shadow on it."""
        ground = scene.run.setup.ground if scene.run else scene.ground
        if not (ground and ground.present):
            self._ground_patch = None
            return
        self._ground_patch = patch = GroundPatch.under(self._points_in_view())
        colours = theme.current()
        tint = colours.faint if ground.kind == GroundKind.PERFECT else colours.soil

        def fading(points: Array, alpha: float) -> Array:
            tints = np.tile(theme.rgba(tint, alpha), (*points.shape[:-1], 1))
            tints[..., _OPACITY] *= patch.opacity(points)
            return tints

        points, quads = patch.disc()
        self.set_mesh(self._ground, self._scaled(points), quads, fading(points, 0.16))
        grid = patch.grid()
        self.set_lines(self._grid, self._scaled(grid), fading(grid, 0.3))
        ends = scene.structure.segments.ends[scene.visible]
        # Wires on or under the ground would only be hidden by their own shadows.
        aloft = ends[ends[:, :, 2].max(axis=1) > 0.02 * self._size]
        self._shadow.setData(width=self._wire_width(scene) * self.devicePixelRatioF())
        self.set_lines(
            self._shadow,
            self._scaled(patch.shadow_of(aloft)),
            theme.blend(colours.paper, colours.ink, 0.27),
        )

    def _draw_height(self, painter: QPainter, patch: GroundPatch) -> None:
        """Mark the height of the model's top, to the left of its upper parts."""
        points = self._model_points()
        top = float(points[:, 2].max(initial=0))
        if top <= 0:
            return
        upper = points[points[:, 2] >= 0.3 * top]
        leftmost = upper[np.nan_to_num(self.pixels_of(upper).real).argmin()]
        ends = np.array([patch.shadow_of(leftmost), [leftmost[0], leftmost[1], top]])
        foot, head = (self.pixels_of(ends) - _HEIGHT_OFFSET).tolist()
        draw_height(painter, foot, head, top, patch.raised, self.unit)

    def place_of(self, segments: Array | list[int]) -> Array:
        """Return where the centres of these segments lie in the widget, as x + jy in pixels."""
        assert self.scene
        return self.pixels_of(self.scene.structure.segments.centre[segments])

    def segment_at(self, pixel: QPointF) -> int | None:
        """Return the index of the visible segment at a place in the widget, or None."""
        if not (self.scene and self.scene.visible.any()):
            return None
        start, end = self.pixels_of(self.scene.structure.segments.ends).T
        offset, span = complex(pixel.x(), pixel.y()) - start, end - start
        # The nearest point of each segment lies this share of the way along it, on the screen.
        along = np.clip((offset * span.conj()).real / (abs(span) ** 2 + 1e-9), 0, 1)
        distance = np.where(
            self.scene.visible, np.nan_to_num(abs(offset - along * span), nan=1e9), 1e9
        )
        return int(distance.argmin()) if distance.min() <= _PICK_PIXELS else None

    def annotate(self, painter: QPainter) -> None:
        """Paint the overlays, the colour and scale bars, the height, the tags and the markers."""
        super().annotate(painter)
        if not (scene := self.scene):
            return
        for overlay in self.overlays:
            painter.save()
            overlay(painter)
            painter.restore()
        view = QRectF(self.rect())
        if peak := self._peak_current:
            unit, scale = _current_unit(peak)
            ticks = {tick / (peak * scale): f"{tick:g}" for tick in round_ticks(0, peak * scale, 2)}
            draw_bar(painter, view, unit, ticks)
        draw_scale_bar(painter, view, self.metres_per_pixel, self.unit)
        if self._ground_patch:
            self._draw_height(painter, self._ground_patch)
        if self.show_tags:
            self._draw_tags(painter, scene)
        if scene.run:
            self._draw_circuit(painter, scene.run)
        if self.picked is not None:
            self._draw_picked(painter, scene.structure.segments.ends[self.picked])

    def _draw_picked(self, painter: QPainter, ends: Array) -> None:
        """Draw a bold line over the segment whose ends (2, 3) are given in metres."""
        places = self.pixels_of(ends)
        if np.isfinite(places).all():
            start, end = places.tolist()
            ink = QColor(theme.current().ink)
            painter.setPen(QPen(ink, 5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
            painter.drawLine(QLineF(point(start), point(end)))

    def _marker_points(self, places: Sequence[Place]) -> list[QPointF]:
        """Return where places on visible wires lie in the widget. Circuit nodes are left out."""
        assert self.scene
        segments, visible = self.scene.structure.segments, self.scene.visible
        points = [
            position(place, segments)
            for place in places[:_MOST_MARKERS]
            if not isinstance(place, CircuitNode) and visible[segment_of(place)]
        ]
        pixels = self.pixels_of(np.array(points, float).reshape(-1, 3))
        return [point(pixel) for pixel in pixels.tolist() if abs(pixel) < OFF_SCREEN]

    def _draw_tags(self, painter: QPainter, scene: Scene) -> None:
        """Write tag numbers beside their wires, leaving out any that would crowd another."""
        shown = np.flatnonzero(scene.visible & (scene.structure.segments.tag > 0))
        tags, first, counts = np.unique(
            scene.structure.segments.tag[shown], return_index=True, return_counts=True
        )
        # When there are many tags, only every nth is tried, so that they spread over the model.
        every = math.ceil(len(tags) / _MOST_TAGS) or 1
        tags, first, counts = tags[::every], first[::every], counts[::every]
        # A tag goes four fifths of the way along its wire, clear of a feed at the middle.
        chosen = shown[np.minimum(first + counts * 4 // 5, len(shown) - 1)]
        start, end = self.pixels_of(scene.structure.segments.ends[chosen]).T
        # It stands 12 pixels off at right angles, on the side that is above or to the right.
        normal = 1j * np.exp(1j * np.angle(end - start))
        places = (start + end) / 2 + 12 * np.where(normal.imag > 0.3 * normal.real, -normal, normal)
        taken: list[complex] = []
        spacing = _TAG_PIXELS if every > 1 else _TAG_PIXELS / 2
        for tag, place in zip(tags.tolist(), places.tolist(), strict=False):
            if abs(place) < OFF_SCREEN and all(abs(place - other) > spacing for other in taken):
                taken.append(place)
                draw_tag(painter, place, str(tag), theme.current().faint)

    def _draw_circuit(self, painter: QPainter, run: Run) -> None:
        """Mark networks with broken lines, lumped loads with squares and sources with circles."""
        colours = theme.current()
        for network in run.networks[:_MOST_MARKERS]:
            ports = self._marker_points(network.places)
            if len(ports) == 2:
                style = (
                    Qt.PenStyle.DashLine
                    if isinstance(network, TransmissionLine)
                    else Qt.PenStyle.DotLine
                )
                painter.setPen(QPen(QColor(colours.colour(3)), 2, style))
                painter.drawLine(*ports)
        painter.setPen(QPen(QColor(colours.paper), 1.5))
        painter.setBrush(QColor(colours.good))
        loaded = [place for load in run.setup.loads if load.lumped for place in load.places]
        for pixel in self._marker_points(loaded):
            painter.drawRect(QRectF(pixel.x() - 4.5, pixel.y() - 4.5, 9, 9))
        painter.setBrush(QColor(colours.error))
        # A source behind a feed line is marked where that line meets the wires.
        fed = [
            source.segment if isinstance(source.place, CircuitNode) else source.place
            for source in run.sources
        ]
        for pixel in self._marker_points(fed):
            painter.drawEllipse(pixel, 5.5, 5.5)
