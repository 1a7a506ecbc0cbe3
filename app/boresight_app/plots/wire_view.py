"""The model in 3-D: wires, patches, ground, sources, loads and networks."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from boresight.constants import Array
from boresight.geometry.structure import Structure
from boresight.model.ground import GroundKind
from boresight.model.networks import TransmissionLine
from boresight.model.run import Run
from boresight_app.plots import theme
from boresight_app.plots.canvas import label
from boresight_app.plots.colour_bar import coloured, draw_bar
from boresight_app.plots.space import SpaceView

_MOST_MARKERS = 300
_PICK_PIXELS = 10
_CORNERS = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]])


@dataclass(frozen=True, eq=False)
class Scene:
    structure: Structure
    run: Run | None
    visible: Array  # which segments
    currents: Array | None = None


class WireView(SpaceView):
    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.lit: Array = np.zeros(0, int)
        self.picked: int | None = None
        self.show_tags, self.show_currents = True, True
        # Fixed until the next fit, so that edits do not move the camera.
        self._origin, self._size = np.zeros(3), 1.0
        self._patches, self._patch_edges = self.add_mesh(0), self.add_lines(1, 1.5)
        self._glow = self.add_lines(-1, 8, depth_test=False)
        self._wires, self._grid = self.add_lines(2, 2.5), self.add_lines(3, 1)
        self._ground = self.add_mesh(4, translucent=True)

    def show_scene(self, scene: Scene | None) -> None:
        first, self.scene = self.scene is None, scene
        if scene and (self.lit >= len(scene.visible)).any():
            self.lit = self.lit[:0]
        if not scene or (self.picked or 0) >= len(scene.visible):
            self.picked = None
        self.fit() if first else self.redraw()

    def light(self, segments: Array) -> None:
        self.lit = segments
        self._draw_glow()
        self.update()

    def _points(self) -> Array:
        assert self.scene
        structure = self.scene.structure
        points = np.concatenate(
            [
                structure.segments.ends[self.scene.visible].reshape(-1, 3),
                structure.patches.corners.reshape(-1, 3),
            ]
        )
        if self.scene.run and self.scene.run.setup.ground.present:
            return np.concatenate([points, points * [1, 1, 0]])
        return points

    def fit(self) -> None:
        if self.scene:
            points = self._points()
            self._origin = (points.min(axis=0) + points.max(axis=0)) / 2
            self._size = float(np.linalg.norm(points - self._origin, axis=1).max()) or 1.0
            self.frame(np.zeros(3), 1.2)
        self.redraw()

    def _scaled(self, points: Array) -> Array:
        return (points - self._origin) / self._size

    def redraw(self) -> None:
        for item in self.items:
            item.setVisible(False)
        if scene := self.scene:
            colours, segments = theme.current(), scene.structure.segments
            tints: Array | theme.Rgba = theme.rgba(colours.ink)
            if self._peak_current:
                assert scene.currents is not None
                tints = coloured(abs(scene.currents[scene.visible]) / self._peak_current)[:, None]
            self.set_lines(self._wires, self._scaled(segments.ends[scene.visible]), tints)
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
        if not (scene.run and scene.run.setup.ground.present):
            return
        colours, points = theme.current(), self._points()
        tint = colours.faint if scene.run.setup.ground.kind == GroundKind.PERFECT else colours.soil
        centre = (points.min(axis=0) + points.max(axis=0)) * [0.5, 0.5, 0]
        half = max(0.58 * np.ptp(points[:, :2], axis=0).max(), 0.3 * np.ptp(points[:, 2]))
        square = self._scaled(centre + half * _CORNERS)
        self.set_mesh(self._ground, square, np.array([[0, 1, 2, 3]]), theme.rgba(tint, 0.2))
        share = np.linspace(0, 1, 9)[:, None, None]
        rules = [
            square[a] * share + square[b] * (1 - share)
            for a, b in (([0, 1], [3, 2]), ([0, 3], [1, 2]))
        ]
        self.set_lines(self._grid, np.concatenate(rules), theme.rgba(tint, 0.35))

    def place_of(self, segments: Array | list[int]) -> Array:
        assert self.scene
        return self.project(self._scaled(self.scene.structure.segments.centre[segments]))

    def segment_at(self, position: QPointF) -> int | None:
        if not (self.scene and self.scene.visible.any()):
            return None
        start, end = self.project(self._scaled(self.scene.structure.segments.ends)).T
        offset, span = complex(position.x(), position.y()) - start, end - start
        along = np.clip((offset * span.conj()).real / (abs(span) ** 2 + 1e-9), 0, 1)
        distance = np.where(
            self.scene.visible, np.nan_to_num(abs(offset - along * span), nan=1e9), 1e9
        )
        return int(distance.argmin()) if distance.min() <= _PICK_PIXELS else None

    def annotate(self, painter: QPainter) -> None:
        super().annotate(painter)
        if not (scene := self.scene):
            return
        colours = theme.current()
        if peak := self._peak_current:
            unit, scale = ("A", 1.0) if peak >= 1 else ("mA", 1e3)
            draw_bar(
                painter,
                QRectF(self.rect()),
                f"Current ({unit})",
                {0: "0", 1: f"{peak * scale:.3g}"},
            )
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

    def _spots(self, segments: list[int]) -> list[QPointF]:
        assert self.scene
        shown = [i for i in segments[:_MOST_MARKERS] if self.scene.visible[i]]
        return [QPointF(z.real, z.imag) for z in self.place_of(shown).tolist() if abs(z) < 1e5]

    def _draw_tags(self, painter: QPainter, scene: Scene) -> None:
        shown = np.flatnonzero(scene.visible & (scene.structure.segments.tag > 0))
        tags, first, counts = np.unique(
            scene.structure.segments.tag[shown], return_index=True, return_counts=True
        )
        chosen = shown[np.minimum(first + counts * 4 // 5, len(shown) - 1)][:_MOST_MARKERS]
        start, end = self.project(self._scaled(scene.structure.segments.ends[chosen])).T
        beside = 1j * np.exp(1j * np.angle(end - start))
        places = (start + end) / 2 + 12 * np.where(beside.imag > 0, -beside, beside)
        painter.setPen(QColor(theme.current().faint))
        taken: list[complex] = []
        for tag, place in zip(tags.tolist(), places.tolist(), strict=False):
            if (
                abs(place) < 1e5
                and len(taken) < 40
                and all(abs(place - other) > 28 for other in taken)
            ):
                taken.append(place)
                label(painter, place, str(tag))

    def _draw_circuit(self, painter: QPainter, run: Run) -> None:
        colours = theme.current()
        for network in run.networks[:_MOST_MARKERS]:
            if len(spots := self._spots(list(network.segments))) == 2:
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
            [i for load in run.setup.loads if load.lumped for i in load.segments.tolist()]
        ):
            painter.drawRect(QRectF(spot.x() - 4.5, spot.y() - 4.5, 9, 9))
        painter.setBrush(QColor(colours.error))
        for spot in self._spots([source.segment for source in run.sources]):
            painter.drawEllipse(spot, 5.5, 5.5)
