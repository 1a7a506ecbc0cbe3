"""The near field in a plane, with the contour of each limit on exposure and what they mean."""

import html
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent

from boresight.analysis.exposure import ESTIMATE, Exposure, Population
from boresight.constants import Array
from boresight.deck.units import METRE, LengthUnit
from boresight.model.requests import Steps
from boresight.verdict import Status, Verdict
from boresight_app import exposure_text
from boresight_app.feed_text import watts
from boresight_app.plots import theme
from boresight_app.plots.field_map import FEWEST_DECADES, ColourMap

# The most powers of ten that the colour scale spans, for a field and for a share of the limit.
_FIELD_DECADES = 3
_SHARE_DECADES = 4
_TOP_PERCENTILE = 99.7  # the scale ends here, or a few points beside a wire would take all of it


class _ContourStyle(NamedTuple):
    pen: Qt.PenStyle
    name: str


_STYLES = {
    Population.CONTROLLED: _ContourStyle(Qt.PenStyle.SolidLine, "solid"),
    Population.PUBLIC: _ContourStyle(Qt.PenStyle.DashLine, "dashed"),
}


class Quantity(StrEnum):
    """What the map's colours show."""

    ELECTRIC = "E (V/m RMS)"
    MAGNETIC = "H (A/m RMS)"
    SHARE = "% of the public's limit"


def contour(share: Array, x: Array, y: Array) -> Array:
    """Return the curves along which the exposure equals its limit, as points (n, 2).

    `share` (len(x), len(y)) is the exposure divided by the limit. NaN separates the curves.
    """
    levels = np.log(np.maximum(share, 1e-30))
    curves = pg.isocurve(levels, 0.0, connected=True) if levels.min() < 0 < levels.max() else []
    cells = np.array([place for curve in curves for place in (*curve, (np.nan, np.nan))])
    # pyqtgraph puts the first value at (0.5, 0.5).
    return (cells.reshape(-1, 2) - 0.5) * [x[1] - x[0], y[1] - y[0]] + [x[0], y[0]]


def _colour_levels(values: Array, decades: int) -> tuple[float, float]:
    """Return log10 of the two ends of a colour scale that spans at most `decades` powers of ten."""
    top = float(np.log10(max(np.percentile(values, _TOP_PERCENTILE), 1e-30)))
    weakest = float(np.log10(values.min() + 1e-300))
    return min(max(weakest, top - decades), top - FEWEST_DECADES), top


class ExposureMap(ColourMap):
    """A colour map with a contour at each limit, and the findings written under it.

    The findings are part of the plot, so that a saved picture includes them.
    """

    def __init__(self) -> None:
        super().__init__()
        self.contours = {population: pg.PlotCurveItem(antialias=True) for population in Population}
        self._halo = pg.PlotCurveItem(antialias=True)  # a pale outline under the contours
        self._feed = pg.ScatterPlotItem(size=8)
        for item in (self._halo, *self.contours.values(), self._feed):
            self._plot.addItem(item, ignoreBounds=True)
        self._plot.setAspectLocked(True)
        self.findings = pg.LabelItem(justify="left")
        self.addItem(self.findings, row=1, col=0)

    def show_exposure(
        self,
        exposure: Exposure,
        quantity: Quantity,
        verdict: Verdict | None,
        unit: LengthUnit = METRE,
    ) -> None:
        """Colour the plane by `quantity`, with axes in `unit`.

        The findings take account of `verdict`, the check of the model's answer, if there is one.
        """
        self._exposure, self._unit = exposure, unit
        x, y = exposure.first_m / unit.metres, exposure.second_m / unit.metres
        shares = {zone.limit.population: exposure.share_of(zone.limit) for zone in exposure.zones}
        self._shares = shares
        if quantity == Quantity.SHARE and not shares:
            quantity = Quantity.ELECTRIC
        if quantity == Quantity.SHARE:
            values, decades = 100 * shares[Population.PUBLIC], _SHARE_DECADES
        elif quantity == Quantity.MAGNETIC:
            values, decades = exposure.magnetic_a_per_m, _FIELD_DECADES
        else:
            values, decades = exposure.electric_v_per_m, _FIELD_DECADES
        x_steps, y_steps = (Steps(axis[0], axis[1] - axis[0], len(axis)) for axis in (x, y))
        self._show_grid(values, x_steps, y_steps, _colour_levels(values, decades))
        ends = exposure.site.result.run.setup.structure.segments.ends
        self._show_wires(ends[..., exposure.plane.axes] / unit.metres)
        self._show_contours(x, y)
        average = watts(exposure.transmission.average_w)
        where = exposure_text.plane_text(exposure, unit)
        mhz = exposure.site.result.frequency_mhz
        title = f"{quantity} at {where}, {mhz:.7g} MHz, {average} average"
        self._show_labels(title, *(f"{axis} ({unit.symbol})" for axis in exposure.plane.name))
        self._show_findings(verdict)

    def _show_contours(self, x: Array, y: Array) -> None:
        """Draw each limit's contour and mark the centre, on a grid whose axes are `x` and `y`."""
        colours = theme.LIGHT  # in either theme, since these lie on the map's own colours
        drawn = []
        for population, curve in self.contours.items():
            share = self._shares.get(population)
            points = np.zeros((0, 2)) if share is None else contour(share, x, y)
            pen = pg.mkPen(colours.ink, width=1.5, style=_STYLES[population].pen)
            curve.setData(*points.T, pen=pen, connect="finite")
            drawn.append(points)
        halo = pg.mkPen(colours.paper, width=3.5)
        self._halo.setData(*np.concatenate(drawn).T, pen=halo, connect="finite")
        centre = np.array([self._exposure.centre_m]) / self._unit.metres
        self._feed.setData(pos=centre, pen=colours.paper, brush=colours.error)

    def _show_findings(self, verdict: Verdict | None) -> None:
        """Write under the map what each limit means here, and then any doubts and caveats."""
        colours, exposure = theme.current(), self._exposure
        lines = []
        for zone in reversed(exposure.zones):
            population = zone.limit.population
            heading = f"<b>{population.capitalize()}</b>"
            if zone.radius_m:  # it has a contour
                heading += f" ({_STYLES[population].name})"
            lines.append(f"{heading}: {exposure_text.zone_text(exposure, zone, self._unit)}.")
        if not lines:
            lines.append(exposure_text.NO_LIMITS)
        doubtful = verdict is not None and verdict.status == Status.DOUBTFUL
        for text, colour in (
            (exposure_text.verdict_caveat(verdict), colours.warning if doubtful else colours.faint),
            (" ".join([*exposure.site.notes, ESTIMATE]), colours.faint),
        ):
            if text:
                lines.append(f'<span style="color: {colour}">{html.escape(text)}</span>')
        self.findings.setText("<br>".join(lines), color=colours.ink)
        self._wrap_findings()

    def _wrap_findings(self) -> None:
        self.findings.item.setTextWidth(max(self.width() - 24, 100))
        self.findings.updateMin()
        self.findings.setMaximumHeight(self.findings.itemRect().height())
        self.ci.layout.activate()
        self.findings.resizeEvent(None)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if "findings" in vars(self):  # pyqtgraph resizes the view while it is being made
            self._wrap_findings()
        super().resizeEvent(event)

    def read_out(self, cell: tuple[int, int]) -> str:
        """Return a cell's coordinates, its two fields and its percentage of each limit."""
        exposure = self._exposure
        first_axis, second_axis = exposure.plane.name
        i, j = cell
        parts = [
            f"{first_axis} {self._unit.text(exposure.first_m[i])}, "
            f"{second_axis} {self._unit.text(exposure.second_m[j])}: "
            f"{exposure.electric_v_per_m[cell]:.3g} V/m, {exposure.magnetic_a_per_m[cell]:.3g} A/m"
        ]
        for population, share in reversed(self._shares.items()):
            short_name = population.split()[-1]
            percent = float(f"{100 * share[cell]:.3g}")  # so that 1230 is not written as 1.23e+03
            parts.append(f"{short_name} {percent:g}%")
        return " · ".join(parts)
