"""A near field as a colour map in its plane."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QMouseEvent

from boresight.constants import Array
from boresight.fields.near_field import NearField
from boresight_app.plots import theme
from boresight_app.plots.charts import Sheet, new_plot, style_axes
from boresight_app.plots.colour_bar import colour_table
from boresight_app.plots.scales import round_log_ticks

_DECADES = 3


def axis_names(near: NearField) -> tuple[str, str, str]:
    return (
        ("r (m)", "φ (degrees)", "θ (degrees)")
        if near.request.spherical
        else ("x (m)", "y (m)", "z (m)")
    )


def plane_of(near: NearField) -> tuple[int, int, int]:
    """The two axes with the most points, then the one across them."""
    counts = near.request.shape[::-1]
    across = min((2, 1, 0), key=lambda axis: counts[axis])
    first, second = (axis for axis in range(3) if axis != across)
    return first, second, across


class FieldMap(Sheet):
    hovered = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._plot = new_plot()
        self.addItem(self._plot)
        self._image = pg.ImageItem(axisOrder="col-major")
        self._plot.addItem(self._image)
        self._wires = pg.PlotCurveItem(connect="pairs", antialias=True)
        self._plot.addItem(self._wires, ignoreBounds=True)
        colours = pg.ColorMap(None, (colour_table() * 255).astype(np.uint8))
        self._bar = pg.ColorBarItem(colorMap=colours, interactive=False, width=14)
        self._bar.setImageItem(self._image, insert_in=self._plot)
        self._shown: tuple[NearField, Array] | None = None

    def show_field(
        self, near: NearField, sizes: Array, layer: int, wires: Array, title: str
    ) -> None:
        """`sizes` is one value a point, NaN where there is none to show."""
        colours, axes, names = theme.current(), near.request.axes, axis_names(near)
        first, second, across = plane_of(near)
        values = sizes.reshape(near.request.shape).T.take(layer, axis=across)
        self._shown = near, values
        self.setBackground(colours.paper)
        style_axes(self._plot)
        top = np.log10(np.nanmax(np.append(sizes, 1e-30)))
        low = min(
            max(np.log10(np.nanmin(np.append(sizes, 10**top)) + 1e-300), top - _DECADES), top - 0.01
        )
        self._image.setImage(np.log10(np.maximum(values, 1e-300)), levels=(low, top))
        x, y = axes[first], axes[second]
        dx, dy = x.step or 1.0, y.step or 1.0
        self._image.setRect(QRectF(x.first - dx / 2, y.first - dy / 2, dx * x.count, dy * y.count))
        self._bar.setLevels((low, top))
        scale = self._bar.getAxis("right")
        scale.setTicks(
            [[(np.log10(tick), f"{tick:.6g}") for tick in round_log_ticks(10**low, 10**top)]]
        )
        scale.setTextPen(colours.ink)
        scale.setWidth(62)
        flat = wires[: 0 if near.request.spherical else None].reshape(-1, 3)
        self._wires.setData(
            flat[:, first], flat[:, second], pen=pg.mkPen(colours.ink, width=2), connect="pairs"
        )
        self._plot.setAspectLocked(not near.request.spherical)
        self._plot.setLabel("bottom", names[first], color=colours.ink)
        self._plot.setLabel("left", names[second], color=colours.ink)
        self._plot.setTitle(
            f"{title}, {names[across].split()[0]} = {axes[across].values[layer]:g}",
            color=colours.ink,
        )
        self._plot.enableAutoRange()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._shown:
            (near, values), at = (
                self._shown,
                self._image.mapFromScene(self.mapToScene(event.position().toPoint())),
            )
            cell, text = (int(np.floor(at.x())), int(np.floor(at.y()))), ""
            if all(0 <= i < n for i, n in zip(cell, values.shape, strict=True)) and np.isfinite(
                values[cell]
            ):
                where = (
                    f"{axis_names(near)[a]} {near.request.axes[a].values[i]:g}"
                    for a, i in zip(plane_of(near), cell, strict=False)
                )
                text = f"{', '.join(where)}: {values[cell]:.4g} {near.unit}"
            self.hovered.emit(text)
