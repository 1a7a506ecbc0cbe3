"""The model in 3-D: wires, patches, ground, sources, loads and networks."""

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
from boresight_app.plots.colour_bar import coloured, draw_bar
from boresight_app.plots.ground_patch import GroundPatch
from boresight_app.plots.measures import draw_height, draw_scale_bar, draw_tag
from boresight_app.plots.scales import round_ticks
from boresight_app.plots.space import SpaceView

_MOST_MARKERS = 300
_CURRENT_UNITS = (("A", 1.0), ("mA", 1e3), ("µA", 1e6))
_PICK_PIXELS = 10
_HEIGHT_OFFSET = 9  # pixels, so that the height's line stands clear of a vertical wire
_MOST_TAGS = 16
_TAG_PIXELS = 36  # between tags


@dataclass(frozen=True, eq=False)
class Scene:
    """What the 3-D view shows: a structure, and perhaps a run's sources, loads and currents."""

    structure: Structure
    run: Run | None
    visible: Array  # True for each segment that is drawn
    currents: Array | None = None
    ground: Ground | None = None  # for a model that cannot be run yet


class WireView(SpaceView):
    """Shows a `Scene` in 3-D, and finds the segment or the point that is under the mouse."""

    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.lit: Array = np.zeros(0, int)
        self.picked: int | None = None
        self.show_tags, self.show_currents = True, True
        self.unit = METRE
        self.board: Array = np.zeros((0, 3))  # the corners of a plane to draw on, kept in view
        self.steady = False  # while this is set, no edit moves the camera
        self.overlays: list[Callable[[QPainter], None]] = []
        # Fixed until the next fit, so that edits do not move the camera.
        self._origin, self._size = np.zeros(3), 1.0
        self._patches, self._patch_edges = self.add_mesh(0), self.add_lines(1, 1.5)
        self._patch: GroundPatch | None = None
        self._ground = self.add_mesh(-5, translucent=True)
        self._grid = self.add_lines(-4, 1, depth_test=False)
        self._shadow = self.add_lines(-3, 2.5, depth_test=False)
        self._glow = self.add_lines(-1, 8, depth_test=False)
        self._wires, self._main_wires = self.add_lines(2, 3), self.add_lines(3, 3)

    def show_scene(self, scene: Scene | None) -> None:
        first, self.scene = self.scene is None, scene
        if scene and (self.lit >= len(scene.visible)).any():
            self.lit = self.lit[:0]
        if not scene or (self.picked or 0) >= len(scene.visible):
            self.picked = None
        if first:
            self.fit()
        else:
            self.redraw()
            if scene and not self.steady:
                self.keep_in_view(self._outline())

    def light(self, segments: Array) -> None:
        """Highlight the segments with these indices."""
        self.lit = segments
        self._draw_glow()
        self.update()

    def _points(self) -> Array:
        return np.concatenate([self._model_points(), self.board])

    def _model_points(self) -> Array:
        assert self.scene
        structure = self.scene.structure
        return np.concatenate(
            [
                structure.segments.ends[self.scene.visible].reshape(-1, 3),
                structure.patches.corners.reshape(-1, 3),
            ]
        )

    def _outline(self) -> Array:
        """What must be in view: the model and its shadow, but no more of the ground."""
        points = self._points()
        shadow = [self._patch.shadow_of(points)] if self._patch else []
        return self._scaled(np.concatenate([points, *shadow]))

    def fit(self) -> None:
        if self.scene:
            points = self._points()
            self._origin = (points.min(axis=0) + points.max(axis=0)) / 2
            self._size = float(np.linalg.norm(points - self._origin, axis=1).max()) or 1.0
        self.redraw()
        if self.scene:
            height_room = self.fontMetrics().horizontalAdvance("00.00 mm") + 2 * _HEIGHT_OFFSET
            self.margins = QMargins(height_room if self._patch else 16, 22, 48, 28)
            self.frame(self._outline())

    def _scaled(self, points: Array) -> Array:
        return (points - self._origin) / self._size

    def spots_of(self, points: Array) -> Array:
        """Return where points (..., 3) in metres lie in the widget, as x + jy in pixels."""
        return self.project(self._scaled(points))

    def sight_line(self, spot: QPointF) -> tuple[Array, Array]:
        """Return the line of sight through a pixel, as a point in metres and a unit direction."""
        matrix = np.array((self.projectionMatrix() * self.viewMatrix()).data()).reshape(4, 4)
        x, y = 2 * spot.x() / self.width() - 1, 1 - 2 * spot.y() / self.height()
        rows = np.array([[x, y, -1, 1], [x, y, 0.9, 1]]) @ np.linalg.inv(matrix)
        near, far = rows[:, :3] / rows[:, 3:] * self._size + self._origin
        return near, (far - near) / np.linalg.norm(far - near)

    @property
    def metres_per_pixel(self) -> float:
        return self.pixel_size * self._size

    def redraw(self) -> None:
        super().redraw()
        for item in self.items:
            item.setVisible(False)
        if scene := self.scene:
            colours, segments = theme.current(), scene.structure.segments
            tints: Array | theme.Rgba = theme.rgba(colours.ink)
            if self._peak_current:
                assert scene.currents is not None
                tints = coloured(abs(scene.currents[scene.visible]) / self._peak_current)[:, None]
            self._wires.setData(width=self._wire_width(scene) * self.devicePixelRatioF())
            self.set_lines(self._wires, self._scaled(segments.ends[scene.visible]), tints)
            self._draw_main_wires(scene)
            corners = self._scaled(scene.structure.patches.corners)
            quads = np.arange(4 * len(corners)).reshape(-1, 4)
            self.set_mesh(
                self._patches, corners.reshape(-1, 3), quads, theme.rgba(colours.accent, 0.35)
            )
            edges = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2, 3)
            self.set_lines(self._patch_edges, edges, theme.rgba(colours.faint))
            self._draw_ground(scene)
            self._draw_glow()
        self.update()

    def _draw_main_wires(self, scene: Scene) -> None:
        """Among thinned wires, keep the few that carry much current bold, such as a mast."""
        if scene.currents is not None and self._peak_current and self._wire_width(scene) < 3:
            shares = abs(scene.currents) / self._peak_current
            tags = scene.structure.segments.tag
            main = scene.visible & np.isin(tags, tags[shares > 0.5])
            if main.mean() < 0.2:
                ends = self._scaled(scene.structure.segments.ends[main])
                self.set_lines(self._main_wires, ends, coloured(shares[main])[:, None])

    def _wire_width(self, scene: Scene) -> float:
        """In pixels: thinner where there is much wire for the model's size, as in a screen."""
        crowding = scene.structure.segments.length[scene.visible].sum() / self._size
        return 3.0 if crowding < 25 else 2.0 if crowding < 60 else 1.0

    @property
    def _peak_current(self) -> float:
        scene = self.scene
        if not (self.show_currents and scene and scene.currents is not None):
            return 0.0
        return float(abs(scene.currents[scene.visible]).max(initial=0))

    def _draw_glow(self) -> None:
        if self.scene:
            ends = self._scaled(self.scene.structure.segments.ends[self.lit])
            self.set_lines(self._glow, ends, theme.rgba(theme.current().warning, 0.4))

    def _draw_ground(self, scene: Scene) -> None:
        ground = scene.run.setup.ground if scene.run else scene.ground
        self._patch = patch = (
            GroundPatch.under(self._points()) if ground and ground.present else None
        )
        if not (ground and patch):
            return
        colours = theme.current()
        tint = colours.faint if ground.kind == GroundKind.PERFECT else colours.soil

        def fading(points: Array, alpha: float) -> Array:
            tints = np.tile(theme.rgba(tint, alpha), (*points.shape[:-1], 1))
            tints[..., 3] *= patch.opacity(points)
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
        """Mark the height of the model's top, to the left of all that stands well up."""
        points = self._model_points()
        top = float(points[:, 2].max(initial=0))
        if top <= 0:
            return
        upper = points[points[:, 2] >= 0.3 * top]
        leftmost = upper[np.nan_to_num(self.project(self._scaled(upper)).real).argmin()]
        ends = np.array([patch.shadow_of(leftmost), [leftmost[0], leftmost[1], top]])
        foot, head = (self.project(self._scaled(ends)) - _HEIGHT_OFFSET).tolist()
        draw_height(painter, foot, head, top, patch.raised, self.unit)

    def place_of(self, segments: Array | list[int]) -> Array:
        """Return where the centres of these segments lie in the widget, as x + jy in pixels."""
        assert self.scene
        return self.project(self._scaled(self.scene.structure.segments.centre[segments]))

    def segment_at(self, spot: QPointF) -> int | None:
        """Return the index of the visible segment at a place in the widget, or None."""
        if not (self.scene and self.scene.visible.any()):
            return None
        start, end = self.project(self._scaled(self.scene.structure.segments.ends)).T
        offset, span = complex(spot.x(), spot.y()) - start, end - start
        along = np.clip((offset * span.conj()).real / (abs(span) ** 2 + 1e-9), 0, 1)
        distance = np.where(
            self.scene.visible, np.nan_to_num(abs(offset - along * span), nan=1e9), 1e9
        )
        return int(distance.argmin()) if distance.min() <= _PICK_PIXELS else None

    def annotate(self, painter: QPainter) -> None:
        super().annotate(painter)
        if not (scene := self.scene):
            return
        for overlay in self.overlays:
            painter.save()
            overlay(painter)
            painter.restore()
        colours = theme.current()
        view = QRectF(self.rect())
        if peak := self._peak_current:
            unit, scale = next(
                pair for pair in _CURRENT_UNITS if peak * pair[1] >= 1 or pair == _CURRENT_UNITS[-1]
            )
            ticks = {tick / (peak * scale): f"{tick:g}" for tick in round_ticks(0, peak * scale, 2)}
            draw_bar(painter, view, unit, ticks)
        draw_scale_bar(painter, view, self.metres_per_pixel, self.unit)
        if self._patch:
            self._draw_height(painter, self._patch)
        if self.show_tags:
            self._draw_tags(painter, scene)
        if scene.run:
            self._draw_circuit(painter, scene.run)
        if self.picked is not None:
            ends = self.project(self._scaled(scene.structure.segments.ends[self.picked]))
            if np.isfinite(ends).all():
                painter.setPen(
                    QPen(QColor(colours.ink), 5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
                )
                painter.drawLine(
                    QLineF(*(part for z in ends.tolist() for part in (z.real, z.imag)))
                )

    def _spots(self, places: Sequence[Place]) -> list[QPointF]:
        """Where places lie in the widget. A circuit node is on no wire, so it has no spot."""
        assert self.scene
        segments, visible = self.scene.structure.segments, self.scene.visible
        points = [
            position(place, segments)
            for place in places[:_MOST_MARKERS]
            if not isinstance(place, CircuitNode) and visible[segment_of(place)]
        ]
        spots = self.project(self._scaled(np.array(points, float).reshape(-1, 3)))
        return [QPointF(z.real, z.imag) for z in spots.tolist() if abs(z) < 1e5]

    def _draw_tags(self, painter: QPainter, scene: Scene) -> None:
        shown = np.flatnonzero(scene.visible & (scene.structure.segments.tag > 0))
        tags, first, counts = np.unique(
            scene.structure.segments.tag[shown], return_index=True, return_counts=True
        )
        # When there are many tags, only every nth is tried, so that they spread over the model.
        every = -(-len(tags) // _MOST_TAGS) or 1
        tags, first, counts = tags[::every], first[::every], counts[::every]
        chosen = shown[np.minimum(first + counts * 4 // 5, len(shown) - 1)]
        start, end = self.project(self._scaled(scene.structure.segments.ends[chosen])).T
        beside = 1j * np.exp(1j * np.angle(end - start))
        places = (start + end) / 2 + 12 * np.where(beside.imag > 0.3 * beside.real, -beside, beside)
        taken: list[complex] = []
        spacing = _TAG_PIXELS if every > 1 else _TAG_PIXELS / 2
        for tag, place in zip(tags.tolist(), places.tolist(), strict=False):
            if abs(place) < 1e5 and all(abs(place - other) > spacing for other in taken):
                taken.append(place)
                draw_tag(painter, place, str(tag), theme.current().faint)

    def _draw_circuit(self, painter: QPainter, run: Run) -> None:
        colours = theme.current()
        for network in run.networks[:_MOST_MARKERS]:
            if len(spots := self._spots(network.places)) == 2:
                style = (
                    Qt.PenStyle.DashLine
                    if isinstance(network, TransmissionLine)
                    else Qt.PenStyle.DotLine
                )
                painter.setPen(QPen(QColor(colours.colour(3)), 2, style))
                painter.drawLine(*spots)
        painter.setPen(QPen(QColor(colours.paper), 1.5))
        painter.setBrush(QColor(colours.good))
        for spot in self._spots(
            [i for load in run.setup.loads if load.lumped for i in load.places]
        ):
            painter.drawRect(QRectF(spot.x() - 4.5, spot.y() - 4.5, 9, 9))
        painter.setBrush(QColor(colours.error))
        # A source behind a feed line is marked where that line meets the wires.
        fed = [s.segment if isinstance(s.place, CircuitNode) else s.place for s in run.sources]
        for spot in self._spots(fed):
            painter.drawEllipse(spot, 5.5, 5.5)
