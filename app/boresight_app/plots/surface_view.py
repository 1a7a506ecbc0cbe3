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
from boresight_app.plots.canvas import OFF_SCREEN, label
from boresight_app.plots.colour_bar import coloured, draw_bar
from boresight_app.plots.meshes import quads_of_grid
from boresight_app.plots.space import SpaceView

_LIGHT = np.array([0.35, -0.5, 0.79])  # the direction from which the surface is lit
_NET_DEGREES = 6  # between the lines of a wire frame
_AXIS_OVERHANG = 0.12  # how far the axes reach past the pattern, whose peak has a radius of 1
_ANTENNA_SIZE = 0.3  # how far the picture of the antenna reaches along any axis
_TRACE_LIFT = 1.008  # a cut is traced just outside the surface, which would otherwise hide it


def _directions(theta_deg: Array, phi_deg: Array) -> Array:
    """Return the unit vectors (phi, theta, 3) of a grid of angles in degrees."""
    theta, phi = np.meshgrid(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack(
        [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1
    )


def _net(grid: Array, every: int) -> Array:
    """Return the pairs of neighbours (n, 2, k) along every nth row and column of a grid.

    `grid` (rows, columns, k) holds points, or their colours.
    """
    pairs = []
    for lines in (grid[::every], grid.swapaxes(0, 1)[::every]):
        neighbours = np.stack([lines[:, :-1], lines[:, 1:]], axis=2)
        pairs.append(neighbours.reshape(-1, 2, grid.shape[-1]))
    return np.concatenate(pairs)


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
        self._peak_db = 0.0
        # The direction and the surface's point for each of the pattern's angles, (phi, theta, 3).
        self._points = self._unit_vectors = np.zeros((0, 0, 3))
        self._surface = self.add_mesh(order=0)
        self._wire_frame_lines = self.add_lines(order=1, width=1)
        self._second_part = self.add_lines(order=2, width=1)
        self._trace = self.add_lines(order=3, width=2.5)
        self._axes = self.add_lines(order=5, width=1, depth_test=False)
        self._antenna = self.add_lines(order=6, width=2.5, depth_test=False)

    def show_pattern(self, saved: SavedPattern | None) -> None:
        """Show a pattern, or with None nothing. The camera moves only if it has to."""
        first = self.saved is None
        self.saved = saved
        self.redraw()
        if saved and first:
            self.fit()
        elif saved:
            self.keep_in_view(self._outline())

    def _outline(self) -> Array:
        """Return the points (n, 3) to keep in view: a sample of the surface, and the axes."""
        return np.concatenate(
            [self._points[::2, ::2].reshape(-1, 3), self._axis_ends.reshape(-1, 3)]
        )

    def fit(self) -> None:
        if self.saved:
            self.frame(self._outline())

    def show_cut(self, cut: Cut | None) -> None:
        """Trace a cut on the surface, or with None remove the trace."""
        self._cut = cut
        self._draw_cut()
        self.update()

    def _surface_points(self, gains: Array, directions: Array) -> Array:
        """Return the points (..., 3) that stand for gains in dB, in directions (..., 3)."""
        return directions * self._radii(self.scale, gains)[..., None]

    def _radii(self, scale: str, gains: Array) -> Array:
        """Put gains in dB on a radial scale, where the peak is 1 and deep nulls are cut off."""
        return scales.radius(scale, np.minimum(self._peak_db - gains, scales.FLOOR_DB))

    def redraw(self) -> None:
        super().redraw()
        for item in self.items:
            item.setVisible(False)
        if self.saved:
            pattern, colours = self.saved.pattern, theme.current()
            gains = [pattern.gain_db(part) for part in self.parts]
            self._peak_db = max(max(float(gain.max()) for gain in gains), -200.0)
            self._unit_vectors = _directions(pattern.theta_deg, pattern.phi_deg)
            points = self._points = self._surface_points(gains[0], self._unit_vectors)
            # The colours are the same whatever the scale of the shape.
            tints = coloured(self._radii("ARRL scale", gains[0]))
            every = max(int(_NET_DEGREES // max(abs(pattern.request.theta.step), 0.1)), 1)
            if self.wire_frame:
                self.set_lines(self._wire_frame_lines, _net(points, every), _net(tints, every))
            else:
                self._draw_surface(points, tints)
            for other in gains[1:]:
                net = _net(self._surface_points(other, self._unit_vectors), every)
                self.set_lines(self._second_part, net, theme.rgba(colours.colour(3), 0.8))
            self._draw_axes(pattern.over_ground)
            self._draw_antenna(self.saved)
            self._draw_cut()
        self.update()

    def _draw_surface(self, points: Array, tints: Array) -> None:
        """Show points (phi, theta, 3) as a surface, with their RGBA `tints` shaded in place."""
        normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
        normals = (
            normals + 1e-9 * self._unit_vectors
        )  # a cell with no area, as at a pole, faces out
        facing = normals @ _LIGHT / (np.linalg.norm(normals, axis=-1) + 1e-300)
        tints[..., :3] *= (0.78 + 0.22 * facing)[..., None]
        quads = quads_of_grid(*facing.shape)
        self.set_mesh(self._surface, points.reshape(-1, 3), quads, tints.reshape(-1, 4))

    def _draw_axes(self, over_ground: bool) -> None:
        """Draw each axis only a little past the pattern, so that the pattern can fill the view."""
        low, high = self._points.min(axis=(0, 1)), self._points.max(axis=(0, 1))
        low = np.minimum(low - _AXIS_OVERHANG, 0)
        if over_ground:
            low[2] = 0
        high = np.maximum(high, _ANTENNA_SIZE) + _AXIS_OVERHANG
        self._axis_ends = np.stack([np.diag(low), np.diag(high)], axis=1)
        self.set_lines(self._axes, self._axis_ends, theme.rgba(theme.current().faint, 0.7))

    def _draw_antenna(self, saved: SavedPattern) -> None:
        """Draw the wires small, centred on the origin, but keeping their height over a ground."""
        if not len(saved.wires):
            return
        points = saved.wires.reshape(-1, 3)
        centre = (points.min(axis=0) + points.max(axis=0)) * 0.5
        if saved.pattern.over_ground:
            centre[2] = 0
        wires = saved.wires - centre
        scaled = wires * _ANTENNA_SIZE / (abs(wires).max() or 1)
        self.set_lines(self._antenna, scaled, theme.rgba(theme.current().ink))

    def _draw_cut(self) -> None:
        if not (self.saved and self._cut):
            self._trace.setVisible(False)
            return
        pattern, ink = self._cut.pattern, theme.current().ink
        towards = _directions(pattern.theta_deg, pattern.phi_deg).reshape(-1, 3)
        trace = self._surface_points(self._cut.gain_db(self.parts[0]), towards) * _TRACE_LIFT
        self.set_lines(self._trace, np.stack([trace[:-1], trace[1:]], axis=1), theme.rgba(ink))

    def annotate(self, painter: QPainter) -> None:
        """Paint the colour bar, the axes' names and the title over the surface."""
        if not self.saved:
            return
        colours, unit = theme.current(), cut_text.gain_unit(self.parts[0], self.unit)
        ticks = {
            float(scales.radius("ARRL scale", self._peak_db - gain)): f"{gain:g}"
            for gain in scales.round_ticks(self._peak_db - scales.FLOOR_DB, self._peak_db, 8)
        }
        draw_bar(painter, QRectF(self.rect()), unit, ticks)
        past_axis_tips = self._axis_ends[:, 1] + 0.04 * np.eye(3)
        for name, place in zip("xyz", self.project(past_axis_tips).tolist(), strict=True):
            if abs(place) < OFF_SCREEN:
                label(painter, place, name)
        names = cut_text.part_name(self.parts[0])
        for part in self.parts[1:]:
            names += f"; net: {cut_text.part_name(part).lower()}"
        step = abs(self.saved.pattern.request.theta.step)
        painter.setPen(QColor(colours.ink))
        text = (
            f"{self.saved.title}\n{names}, peak "
            f"{wording.decibels(self._peak_db, unit)}, {step:g}° steps"
        )
        painter.drawText(QRectF(8, 6, self.width() - 70, 80), Qt.TextFlag.TextWordWrap, text)

    def read_out(self, x: float, y: float) -> str:
        """Describe the nearest point of the surface under the pixel (x, y), if there is one."""
        if not self.saved:
            return ""
        eye = np.array(self.cameraPosition().toTuple())
        # The points of a coarser pattern are further apart, so the mouse reaches further.
        reach_pixels = 3 + 2 * abs(self.saved.pattern.request.theta.step)
        near = abs(self.project(self._points) - complex(x, y)) < reach_pixels
        if not near.any():
            return ""
        towards_eye = np.where(near, self._points @ eye, -np.inf)
        phi_index, theta_index = np.unravel_index(towards_eye.argmax(), near.shape)
        pattern = self.saved.pattern.row(int(phi_index)).column(int(theta_index))
        gains = []
        for part in self.parts:
            unit = cut_text.gain_unit(part, self.unit)
            gain = wording.decibels(pattern.gain_db(part).item(), unit)
            gains.append(f"{cut_text.part_name(part)} {gain}")
        theta, phi = float(pattern.theta_deg[0]), float(pattern.phi_deg[0])
        compass = self.angles == Angles.COMPASS
        by_elevation = compass or (self.angles == Angles.AUTOMATIC and pattern.over_ground)
        up = f"elevation {cut_text.elevation_of(theta):g}°" if by_elevation else f"θ {theta:g}°"
        around = f"bearing {cut_text.bearing_of(phi):g}°" if compass else f"φ {phi:g}°"
        return f"{up}, {around}: {' · '.join([*gains, *cut_text.polarisation(pattern, 0)])}"
