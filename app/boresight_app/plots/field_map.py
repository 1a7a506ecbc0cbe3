"""A near field as a colour map in its plane."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QMouseEvent

from boresight.constants import Array
from boresight.deck.units import METRE, LengthUnit
from boresight.fields.near_field import NearField
from boresight.model.requests import Steps
from boresight_app.plots import theme
from boresight_app.plots.charts import GraphicsCanvas, new_plot, style_axes
from boresight_app.plots.colour_bar import colour_table
from boresight_app.plots.scales import round_log_ticks

_DECADES = 3  # the most powers of ten that the colour scale spans
FEWEST_DECADES = 0.01  # so that a uniform field still has a scale


def axis_names(near: NearField, unit: LengthUnit = METRE) -> list[str]:
    """Return the labels of the three axes of a field's grid."""
    if near.request.spherical:
        return [f"r ({unit.symbol})", "φ (degrees)", "θ (degrees)"]
    return [f"{axis} ({unit.symbol})" for axis in "xyz"]


def axes_in(near: NearField, unit: LengthUnit) -> list[Steps]:
    """Return the three axes of a field's grid, with their lengths in a unit."""
    sizes = (unit.metres, 1.0, 1.0) if near.request.spherical else (unit.metres,) * 3
    return [
        Steps(axis.first / size, axis.step / size, axis.count)
        for axis, size in zip(near.request.axes, sizes, strict=True)
    ]


def plane_of(near: NearField) -> tuple[int, int, int]:
    """Return the indices of the grid's two axes with the most points, and then of the third."""
    counts = near.request.shape[::-1]  # in the order of the request's axes
    across = min((2, 1, 0), key=lambda axis: counts[axis])  # the last, if there is a tie
    first, second = (axis for axis in range(3) if axis != across)
    return first, second, across


class ColourMap(GraphicsCanvas):
    """Values on a grid, coloured on a logarithmic scale, with the wires over them."""

    hovered = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._plot = new_plot()
        self.addItem(self._plot, row=0, col=0)
        self._image = pg.ImageItem(axisOrder="col-major")
        self._plot.addItem(self._image)
        # Each wire is drawn over an outline in the background's colour, so it shows on any other.
        self._wires = [pg.PlotCurveItem(connect="pairs", antialias=True) for _ in range(2)]
        for curve in self._wires:
            self._plot.addItem(curve, ignoreBounds=True)
        colours = pg.ColorMap(None, (colour_table() * 255).astype(np.uint8))
        self._bar = pg.ColorBarItem(colorMap=colours, interactive=False, width=14)
        self._bar.setImageItem(self._image, insert_in=self._plot)
        self._shape = (0, 0)

    def _show_grid(self, values: Array, x: Steps, y: Steps, levels: tuple[float, float]) -> None:
        """Colour `values` (x, y) on a logarithmic scale. `levels` holds log10 of its two ends."""
        colours = theme.current()
        low, top = levels
        self._shape = x.count, y.count
        self.setBackground(colours.paper)
        style_axes(self._plot)
        self._image.setImage(np.log10(np.maximum(values, 1e-300)), levels=levels)
        dx, dy = x.step or 1.0, y.step or 1.0
        self._image.setRect(QRectF(x.first - dx / 2, y.first - dy / 2, dx * x.count, dy * y.count))
        self._bar.setLevels(levels)
        scale = self._bar.getAxis("right")
        ticks = round_log_ticks(10**low, 10**top)
        scale.setTicks([[(np.log10(tick), f"{tick:.6g}") for tick in ticks]])
        scale.setTextPen(colours.ink)
        scale.setWidth(62)

    def _show_wires(self, ends: Array) -> None:
        """Draw the segments, given both ends of each (n, 2, 2) in the map's coordinates."""
        colours = theme.current()
        x, y = ends.reshape(-1, 2).T
        pens = pg.mkPen(colours.paper, width=4), pg.mkPen(colours.ink, width=2)
        for curve, pen in zip(self._wires, pens, strict=True):
            curve.setData(x, y, pen=pen, connect="pairs")

    def _show_labels(self, title: str, x_label: str, y_label: str) -> None:
        ink = theme.current().ink
        self._plot.setLabel("bottom", x_label, color=ink)
        self._plot.setLabel("left", y_label, color=ink)
        self._plot.setTitle(title, color=ink, size=f"{self.font().pointSizeF():g}pt", bold=True)
        self._plot.titleLabel.setMinimumWidth(1)  # or a long one pushes the colour bar out of sight
        self._plot.enableAutoRange()

    def read_out(self, cell: tuple[int, int]) -> str:
        """Return the text for the mouse's place on the grid."""
        raise NotImplementedError

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        at = self._image.mapFromScene(self.mapToScene(event.position().toPoint()))
        cell = int(np.floor(at.x())), int(np.floor(at.y()))
        inside = all(0 <= i < n for i, n in zip(cell, self._shape, strict=True))
        self.hovered.emit(self.read_out(cell) if inside else "")


class FieldMap(ColourMap):
    """The field that an NE or NH card asks for."""

    def show_field(
        self,
        near: NearField,
        sizes: Array,
        layer: int,
        wires: Array,
        title: str,
        unit: LengthUnit = METRE,
    ) -> None:
        """Show one layer of a near field's grid, counted along the axis with the fewest points.

        `sizes` (points,) has the magnitude at each point, or NaN where there is none to show.
        `wires` (n, 2, 3) has both ends of each segment in metres, and the axes are drawn in `unit`.
        """
        axes, names = axes_in(near, unit), axis_names(near, unit)
        self._near, self._axes, self._names = near, axes, names
        first, second, across = plane_of(near)
        self._values = sizes.reshape(near.request.shape).T.take(layer, across)
        # The appended values give the scale two ends even if every size is NaN.
        top = np.log10(np.nanmax(np.append(sizes, 1e-30)))
        weakest = np.log10(np.nanmin(np.append(sizes, 10**top)) + 1e-300)
        low = min(max(weakest, top - _DECADES), top - FEWEST_DECADES)
        self._show_grid(self._values, axes[first], axes[second], (low, top))
        if near.request.spherical:  # the map is not a plane in space, so it shows no wires
            wires = wires[:0]
        self._show_wires(wires[:, :, [first, second]] / unit.metres)
        self._plot.setAspectLocked(not near.request.spherical)
        axis, in_brackets = names[across].split()
        place = f"{axis} = {axes[across].values[layer]:.4g} {in_brackets.strip('()')}"
        self._show_labels(f"{title}, {place}", names[first], names[second])

    def read_out(self, cell: tuple[int, int]) -> str:
        """Return a cell's coordinates and its field, or "" if it has none."""
        near, value = self._near, self._values[cell]
        where = (
            f"{self._names[axis]} {self._axes[axis].values[index]:g}"
            for axis, index in zip(plane_of(near), cell, strict=False)
        )
        return f"{', '.join(where)}: {value:.4g} {near.unit}" if np.isfinite(value) else ""
