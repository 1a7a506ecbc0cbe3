"""Rectangular charts, stacked on one x axis."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QFrame

from boresight_app.plots import readings, theme
from boresight_app.plots.canvas import Line, arrow_step
from boresight_app.plots.readings import Reading

Range = tuple[float, float]

_ALONE = 2.2  # the font is scaled by this for readings that are shown without a chart
_LEAST_SPAN = 1e-3  # as a share of the largest value; a smaller span would magnify round-off

# pyqtgraph's own labels on a logarithmic axis run into each other.
_DECADES = [
    [(power, f"{10.0**power:g}") for power in range(-30, 10)],
    [(power + math.log10(n), "") for power in range(-30, 10) for n in range(2, 10)],
]


@dataclass(frozen=True, eq=False)
class Chart:
    """The contents of one chart: its label, its curves and the range of its y axis."""

    label: str
    lines: Sequence[Line]
    y_range: Range | None = None
    least_span: float = 0.0  # of y, so that a change too small to matter looks flat
    shaded: Range | None = None  # a range of x that is shaded
    level: float | None = None  # a y that is marked with a line

    def limits(self) -> Range | None:
        """Return the range of y to show, or None to let the curves decide it."""
        values = np.concatenate(
            [line.y[np.isfinite(line.y)] for line in self.lines] or [np.zeros(0)]
        )
        if self.y_range or not len(values):
            return self.y_range
        least = max(self.least_span, _LEAST_SPAN * float(abs(values).max())) or 1.0
        middle = float(values.max() + values.min()) / 2
        return (middle - least / 2, middle + least / 2) if np.ptp(values) < least else None


@dataclass(frozen=True, eq=False)
class Figure:
    """All that `Charts` shows: charts that share an x axis, with a title and key figures."""

    charts: Sequence[Chart] = ()
    x_label: str = ""
    title: str = ""
    x_range: Range | None = None
    marker: float | None = None
    logarithmic: bool = False
    degrees: bool = False  # put ticks at multiples of 30
    readings: Sequence[Reading] = ()  # above the charts, or alone if there are none


class _PlainAxis(pg.AxisItem):
    """An axis whose labels are the values themselves."""

    def updateAutoSIPrefix(self) -> None:
        """pyqtgraph would scale the labels by a prefix, even when told not to show one."""
        # It also relies on this method to redraw the labels when the range changes.
        self.picture = None
        self.update()

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            return list(super().tickStrings(values, scale, spacing))
        return [f"{value if abs(value) > 1e-6 * spacing else 0:.10g}" for value in values]


def new_plot() -> pg.PlotItem:
    """Make an empty plot whose axes are labelled with plain values, without SI prefixes."""
    return pg.PlotItem(axisItems={side: _PlainAxis(side) for side in ("left", "bottom")})


def style_axes(plot: pg.PlotItem) -> None:
    """Give a plot's axes the theme's colours, and remove pyqtgraph's own buttons and menu."""
    colours = theme.current()
    plot.hideButtons()
    plot.setMenuEnabled(False)
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setPen(colours.edge)
        axis.setTickPen(colours.faint)
        axis.setTextPen(colours.faint)
        axis.setStyle(maxTickLevel=1, tickTextOffset=4)


class Sheet(pg.GraphicsLayoutWidget):
    """A pyqtgraph scene that can be drawn on any paint device."""

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), theme.current().paper)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.scene().render(painter, QRectF(self.rect()), QRectF(self.rect()))


class _Panel:
    """One chart, whose items are used again from one figure to the next."""

    def __init__(self) -> None:
        self.plot = new_plot()
        self.plot.showGrid(x=True, y=True, alpha=0.2)
        self.plot.getAxis("left").setWidth(58)
        # In place of the title, where it hides no curve.
        self.legend = pg.LegendItem(verSpacing=-4, horSpacing=4, frame=False)
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        self.legend.setParentItem(self.plot)
        self.legend.anchor((0, 0), (0, 0), (62, 0))
        self.marker = pg.InfiniteLine()
        self._level = pg.InfiniteLine(angle=0)
        self._shade = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self._shade.setZValue(-10)
        for item in (self.marker, self._level, self._shade):
            self.plot.addItem(item, ignoreBounds=True)
        self._curves: list[pg.PlotDataItem] = []
        self._look: object = None

    def show(self, chart: Chart, figure: Figure, last: bool) -> None:
        colours, plot = theme.current(), self.plot
        while len(self._curves) < len(chart.lines):
            self._curves.append(plot.plot(antialias=True, connect="finite"))
        for curve in self._curves[len(chart.lines) :]:
            curve.clear()
        look = (colours, chart.label, figure.x_label, figure.logarithmic, figure.degrees, last)
        look += tuple((line.label, line.colour, line.dashed, line.dotted) for line in chart.lines)  # type: ignore[assignment]
        if look != self._look:
            self._look = look
            self._restyle(chart, figure, last)
        for curve, line in zip(self._curves, chart.lines, strict=False):
            curve.setData(line.x, np.maximum(line.y, 1e-30) if figure.logarithmic else line.y)
        self.marker.setVisible(figure.marker is not None)
        self.marker.setValue(figure.marker or 0)
        self._level.setVisible(chart.level is not None)
        self._level.setValue(chart.level or 0)
        self._shade.setVisible(chart.shaded is not None)
        self._shade.setRegion(chart.shaded or (0, 1))
        limits = None if figure.logarithmic else chart.limits()
        plot.enableAutoRange(x=figure.x_range is None, y=limits is None)
        if figure.x_range:
            plot.setXRange(*figure.x_range, padding=0.025)
        if limits:
            plot.setYRange(*limits, padding=0.03)

    def _restyle(self, chart: Chart, figure: Figure, last: bool) -> None:
        colours, plot = theme.current(), self.plot
        style_axes(plot)
        for curve in self._curves:
            curve.clear()
        plot.setLogMode(figure.logarithmic, figure.logarithmic)
        plot.setLabel("left", html.escape(chart.label), color=colours.ink)
        plot.setLabel("bottom", html.escape(figure.x_label), color=colours.ink)
        plot.getAxis("bottom").showLabel(last)
        plot.getAxis("bottom").setTickSpacing(*((30, 30) if figure.degrees else ()))
        for side in ("left", "bottom"):
            plot.getAxis(side).setTicks(_DECADES if figure.logarithmic else None)
        self.marker.setPen(pg.mkPen(colours.faint, style=Qt.PenStyle.DashLine))
        self._level.setPen(pg.mkPen(colours.edge))
        self._shade.setBrush(theme.tinted(colours.good, 0.1))
        self.legend.clear()
        self.legend.setLabelTextColor(colours.ink)
        longest = max((len(line.label) for line in chart.lines), default=0)
        self.legend.setColumnCount(columns := max(64 // (longest + 4), 1))
        for curve, line in zip(self._curves, chart.lines, strict=False):
            curve.setPen(
                pg.mkPen(line.pen().color(), width=line.pen().widthF(), style=line.pen().style())
            )
            curve.setSymbol("o" if line.dotted else None)
            curve.setSymbolSize(6)
            curve.setSymbolPen(None)
            curve.setSymbolBrush(colours.colour(line.colour))
            if len(chart.lines) > 1 and line.label:
                self.legend.addItem(curve, html.escape(line.label))
        plot.layout.setRowFixedHeight(0, 24 * math.ceil(len(self.legend.items) / columns))


class _Heading(pg.GraphicsWidget):
    """A figure's title and readings."""

    def __init__(self) -> None:
        super().__init__()
        self._figure = Figure()

    def show_figure(self, figure: Figure) -> None:
        self._figure = figure
        height = (QFontMetricsF(self.font()).height() + 4) * bool(figure.title)
        height += readings.tile_size(figure.readings, self.font()).height() * bool(figure.readings)
        self.setMinimumHeight(height)
        self.setMaximumHeight(height if figure.charts else 1e5)
        self.setPreferredSize(1e5, self.maximumHeight())
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        figure, area, font = self._figure, self.rect(), self.font()
        if figure.title:
            painter.setFont(theme.scaled_font(font, 1, bold=True))
            painter.setPen(QColor(theme.current().ink))
            metrics = painter.fontMetrics()
            text = metrics.elidedText(figure.title, Qt.TextElideMode.ElideRight, int(area.width()))
            painter.drawText(area, Qt.AlignmentFlag.AlignLeft, text)
            area.setTop(area.top() + metrics.height() + 4)
        if figure.charts:
            readings.draw_row(painter, area, figure.readings, font)
        elif figure.readings:
            width = readings.tile_size(figure.readings, font, _ALONE).width()
            area.setLeft(max(area.center().x() - width / 2, 0))
            readings.draw_column(painter, area, figure.readings, font, _ALONE)


class Charts(Sheet):
    """A widget that shows a `Figure`, and reports the x at which the user points or clicks."""

    pointed = Signal(float)  # the x under the mouse
    clicked = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.figure = Figure()
        self._heading = _Heading()
        self.addItem(self._heading, row=0, col=0)
        self.ci.setContentsMargins(8, 6, 12, 4)
        self.ci.setSpacing(2)
        self._panels: list[_Panel] = []
        self._keyed: float | None = None  # the x that the arrow keys have reached
        self._placed, self._pressed = 0, QPointF()
        self.setMinimumSize(220, 160)
        self.show_figure(self.figure)

    def show_figure(self, figure: Figure) -> None:
        self.figure, colours = figure, theme.current()
        self.setBackground(colours.paper)
        self._heading.show_figure(figure)
        self._panels += [_Panel() for _ in figure.charts[len(self._panels) :]]
        for panel in self._panels[len(figure.charts) : self._placed]:
            self.removeItem(panel.plot)
        for row, chart in enumerate(figure.charts):
            if row >= self._placed:
                self.addItem(self._panels[row].plot, row=row + 1, col=0)
            self._panels[row].show(chart, figure, row == len(figure.charts) - 1)
        if self._placed != len(figure.charts):
            self._placed = len(figure.charts)
            self.ci.layout.activate()
            self.resizeEvent(None)  # with only its title, the layout had shrunk

    def place_of(self, x: float) -> QPointF:
        """Return the place in the widget, in pixels, of an x halfway up the first chart."""
        view = self._panels[0].plot.vb
        return QPointF(
            self.mapFromScene(view.mapViewToScene(QPointF(x, view.viewRect().center().y())))
        )

    def _x(self, event: QMouseEvent) -> float:
        x = self._panels[0].plot.vb.mapSceneToView(self.mapToScene(event.position().toPoint())).x()
        return float(10 ** min(x, 300) if self.figure.logarithmic else x)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._placed:
            self.pointed.emit(self._x(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._placed and (event.position() - self._pressed).manhattanLength() < 4:
            self.clicked.emit(self._x(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_figure(self.figure)  # undoes any zoom

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys read along the first curve, and Enter acts as a click there."""
        lines = [line for chart in self.figure.charts for line in chart.lines if len(line.x)]
        step, entered = arrow_step(event), event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (lines and (step or entered)):
            event.ignore()
            return
        places = lines[0].x
        start = self._keyed if self._keyed is not None else self.figure.marker or places[0]
        index = int(np.argmin(abs(places - start))) + step
        self._keyed = float(places[min(max(index, 0), len(places) - 1)])
        (self.clicked if entered else self.pointed).emit(self._keyed)

    def read_out(self, x: float, unit: str) -> str:
        """Return text giving the curves' values at the point nearest to `x`, which is in `unit`."""
        lines = [line for chart in self.figure.charts for line in chart.lines if len(line.x)]
        if not lines:
            return ""
        at = float(lines[0].x[np.argmin(abs(lines[0].x - x))])
        inside = (line for line in lines if line.label and line.x.min() <= at <= line.x.max())
        values = (f"{line.label} {line.y[np.argmin(abs(line.x - at))]:.4g}" for line in inside)
        return f"{at:.7g} {unit}: {' · '.join(values)}"
