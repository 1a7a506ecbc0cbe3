"""A whole pattern as a surface, coloured by gain."""

import numpy as np
from PySide6.QtCore import QMargins, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from boresight.analysis.cuts import Cut
from boresight.constants import Array
from boresight.formats.pattern_file import SavedPattern
from boresight_app import wording
from boresight_app.core.preferences import Angles
from boresight_app.plots import cut_text, scales, theme
from boresight_app.plots.canvas import label
from boresight_app.plots.colour_bar import coloured, draw_bar
from boresight_app.plots.space import SpaceView

_LIGHT = np.array([0.35, -0.5, 0.79])
_NET_DEGREES = 6  # between the lines of a wire frame
_PAST = 0.12  # how far the axes reach past the pattern


def _directions(theta_deg: Array, phi_deg: Array) -> Array:
    theta, phi = np.meshgrid(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack(
        [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1
    )


def _net(grid: Array, every: int) -> Array:
    """The pairs of neighbours along some of the rows and columns of a grid."""
    parts = (grid[::every], grid.swapaxes(0, 1)[::every])
    return np.concatenate(
        [np.stack([p[:, :-1], p[:, 1:]], axis=2).reshape(-1, 2, grid.shape[2]) for p in parts]
    )


class SurfaceView(SpaceView):
    """Shows a pattern in 3-D. Distance from the centre and colour both stand for gain."""

    margins = QMargins(20, 52, 60, 18)

    def __init__(self) -> None:
        super().__init__()
        self.saved: SavedPattern | None = None
        self.parts: tuple[str, ...] = ("total",)  # a second one is drawn as a net
        self.scale = next(iter(scales.SCALES))
        self.wire_frame, self.angles = False, Angles.AUTOMATIC
        self.unit = "dBi"
        self._axis_ends = np.zeros((3, 2, 3))
        self._cut: Cut | None = None
        self._top = 0.0
        self._drawn = self._towards = np.zeros((0, 0, 3))
        self._surface, self._frame, self._second = (
            self.add_mesh(0),
            self.add_lines(1, 1),
            self.add_lines(2, 1),
        )
        self._trace = self.add_lines(3, 2.5)
        self._axes, self._antenna = (
            self.add_lines(5, 1, depth_test=False),
            self.add_lines(6, 2.5, depth_test=False),
        )

    def show_pattern(self, saved: SavedPattern | None) -> None:
        first, self.saved = self.saved is None, saved
        self.redraw()
        if saved and first:
            self.fit()
        elif saved:
            self.keep_in_view(self._outline())

    def _outline(self) -> Array:
        return np.concatenate(
            [self._drawn[::2, ::2].reshape(-1, 3), self._axis_ends.reshape(-1, 3)]
        )

    def fit(self) -> None:
        if self.saved:
            self.frame(self._outline())

    def show_cut(self, cut: Cut | None) -> None:
        """Trace a cut on the surface, or with None remove the trace."""
        self._cut = cut
        self._draw_cut()
        self.update()

    def _shape(self, gains: Array, directions: Array) -> Array:
        return (
            directions
            * scales.radius(self.scale, np.minimum(self._top - gains, scales.FLOOR_DB))[..., None]
        )

    def redraw(self) -> None:
        super().redraw()
        for item in self.items:
            item.setVisible(False)
        if self.saved:
            pattern, colours = self.saved.pattern, theme.current()
            gains = [pattern.gain_db(part) for part in self.parts]
            self._top = max(max(float(gain.max()) for gain in gains), -200.0)
            self._towards = _directions(pattern.theta_deg, pattern.phi_deg)
            points = self._drawn = self._shape(gains[0], self._towards)
            tints = coloured(
                scales.radius("ARRL scale", np.minimum(self._top - gains[0], scales.FLOOR_DB))
            )
            every = max(int(_NET_DEGREES // max(abs(pattern.request.theta.step), 0.1)), 1)
            if self.wire_frame:
                self.set_lines(self._frame, _net(points, every), _net(tints, every))
            else:
                self._draw_surface(points, tints)
            for other in gains[1:]:
                self.set_lines(
                    self._second,
                    _net(self._shape(other, self._towards), every),
                    theme.rgba(colours.colour(3), 0.8),
                )
            self._draw_antenna(self.saved)
            self._draw_cut()
        self.update()

    def _draw_surface(self, points: Array, tints: Array) -> None:
        normals = (
            np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
            + 1e-9 * self._towards
        )
        facing = normals @ _LIGHT / (np.linalg.norm(normals, axis=-1) + 1e-300)
        tints[..., :3] *= (0.78 + 0.22 * facing)[..., None]
        index = np.arange(facing.size).reshape(facing.shape)
        quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
        self.set_mesh(
            self._surface, points.reshape(-1, 3), quads.reshape(-1, 4), tints.reshape(-1, 4)
        )

    def _draw_antenna(self, saved: SavedPattern) -> None:
        colours, over = theme.current(), saved.pattern.over_ground
        # Each axis reaches a little past the pattern, so that the pattern can fill the view.
        low, high = self._drawn.min(axis=(0, 1)), self._drawn.max(axis=(0, 1))
        low = np.minimum(low - _PAST, 0) * [1, 1, not over]
        self._axis_ends = np.stack([np.diag(low), np.diag(np.maximum(high, 0.3) + _PAST)], axis=1)
        self.set_lines(self._axes, self._axis_ends, theme.rgba(colours.faint, 0.7))
        if len(saved.wires):
            points = saved.wires.reshape(-1, 3)
            wires = saved.wires - (points.min(axis=0) + points.max(axis=0)) * [
                0.5,
                0.5,
                0.5 * (not over),
            ]
            self.set_lines(
                self._antenna, wires * 0.3 / (abs(wires).max() or 1), theme.rgba(colours.ink)
            )

    def _draw_cut(self) -> None:
        if not (self.saved and self._cut):
            self._trace.setVisible(False)
            return
        pattern, ink = self._cut.pattern, theme.current().ink
        towards = _directions(pattern.theta_deg, pattern.phi_deg).reshape(-1, 3)
        trace = self._shape(self._cut.gain_db(self.parts[0]), towards) * 1.008
        self.set_lines(self._trace, np.stack([trace[:-1], trace[1:]], axis=1), theme.rgba(ink))

    def annotate(self, painter: QPainter) -> None:
        if not self.saved:
            return
        colours, unit = theme.current(), cut_text.gain_unit(self.parts[0], self.unit)
        ticks = {
            float(scales.radius("ARRL scale", self._top - gain)): f"{gain:g}"
            for gain in scales.round_ticks(self._top - scales.FLOOR_DB, self._top, 8)
        }
        draw_bar(painter, QRectF(self.rect()), unit, ticks)
        for name, place in zip(
            "xyz", self.project(self._axis_ends[:, 1] + 0.04 * np.eye(3)).tolist(), strict=True
        ):
            if abs(place) < 1e5:
                label(painter, place, name)
        names = cut_text.part_name(self.parts[0]) + "".join(
            f"; net: {cut_text.part_name(p).lower()}" for p in self.parts[1:]
        )
        step = abs(self.saved.pattern.request.theta.step)
        painter.setPen(QColor(colours.ink))
        text = (
            f"{self.saved.title}\n{names}, peak "
            f"{wording.decibels(self._top, unit)}, {step:g}° steps"
        )
        painter.drawText(QRectF(8, 6, self.width() - 70, 80), Qt.TextFlag.TextWordWrap, text)

    def read_out(self, x: float, y: float) -> str:
        """Describe the nearest point of the surface under the pixel (x, y), if there is one."""
        if not self.saved:
            return ""
        eye = np.array(self.cameraPosition().toTuple())
        near = abs(self.project(self._drawn) - complex(x, y)) < 3 + 2 * abs(
            self.saved.pattern.request.theta.step
        )
        if not near.any():
            return ""
        at = np.unravel_index(np.where(near, self._drawn @ eye, -np.inf).argmax(), near.shape)
        pattern = self.saved.pattern.row(int(at[0])).column(int(at[1]))
        gains = [
            (
                f"{cut_text.part_name(p)} "
                f"{wording.decibels(pattern.gain_db(p).item(), cut_text.gain_unit(p, self.unit))}"
            )
            for p in self.parts
        ]
        theta, phi = float(pattern.theta_deg[0]), float(pattern.phi_deg[0])
        compass = self.angles == Angles.COMPASS
        by_elevation = compass or (self.angles == Angles.AUTOMATIC and pattern.over_ground)
        up = f"elevation {cut_text.elevation_of(theta):g}°" if by_elevation else f"θ {theta:g}°"
        around = f"bearing {cut_text.bearing_of(phi):g}°" if compass else f"φ {phi:g}°"
        return f"{up}, {around}: {' · '.join([*gains, *cut_text.polarisation(pattern, 0)])}"
