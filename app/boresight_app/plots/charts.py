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

_LONE_READING_SCALE = 2.2  # enlarges the font of readings that are shown without a chart
_LEAST_SPAN = 1e-3  # as a share of the largest value; a smaller span would magnify round-off
_UNBOUNDED = 1e5  # pixels, for a size that should take all the room there is
_CLICK_PIXELS = 4  # a press and release that are this far apart make a drag, and not a click
_LEGEND_CHARACTERS = 64  # about as many as fit in one row of a legend

# pyqtgraph's own labels on a logarithmic axis run into each other. These are its two
# levels of ticks as (log10 of the value, label): the powers of ten, and the multiples between.
_LOG_TICKS = [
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
    marker: float | None = None  # an x that is marked with a dashed line
    logarithmic: bool = False  # on both axes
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
        round_off = 1e-6 * spacing
        return [f"{value:.10g}" if abs(value) > round_off else "0" for value in values]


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


class GraphicsCanvas(pg.GraphicsLayoutWidget):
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
        # The legend takes the place of the plot's title, where it hides no curve.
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
        self._style: object = None  # everything that `_restyle` last depended on

    def show(self, chart: Chart, figure: Figure, is_lowest: bool) -> None:
        """Show one of a figure's charts. Only the lowest has a label on its x axis."""
        colours, plot = theme.current(), self.plot
        while len(self._curves) < len(chart.lines):
            self._curves.append(plot.plot(antialias=True, connect="finite"))
        for curve in self._curves[len(chart.lines) :]:
            curve.clear()
        axis_style = (chart.label, figure.x_label, figure.logarithmic, figure.degrees, is_lowest)
        line_styles = [(line.label, line.colour, line.dashed, line.dotted) for line in chart.lines]
        style = (colours, axis_style, line_styles)
        if style != self._style:
            self._style = style
            self._restyle(chart, figure, is_lowest)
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

    def _restyle(self, chart: Chart, figure: Figure, is_lowest: bool) -> None:
        """Set the labels, ticks, pens and legend, which change less often than the data."""
        colours, plot = theme.current(), self.plot
        style_axes(plot)
        for curve in self._curves:
            curve.clear()
        plot.setLogMode(figure.logarithmic, figure.logarithmic)
        plot.setLabel("left", html.escape(chart.label), color=colours.ink)
        plot.setLabel("bottom", html.escape(figure.x_label), color=colours.ink)
        plot.getAxis("bottom").showLabel(is_lowest)
        if figure.degrees:
            plot.getAxis("bottom").setTickSpacing(major=30, minor=30)
        else:
            plot.getAxis("bottom").setTickSpacing()  # automatic
        for side in ("left", "bottom"):
            plot.getAxis(side).setTicks(_LOG_TICKS if figure.logarithmic else None)
        self.marker.setPen(pg.mkPen(colours.faint, style=Qt.PenStyle.DashLine))
        self._level.setPen(pg.mkPen(colours.edge))
        self._shade.setBrush(theme.tinted(colours.good, 0.1))
        self.legend.clear()
        self.legend.setLabelTextColor(colours.ink)
        longest = max((len(line.label) for line in chart.lines), default=0)
        columns = max(_LEGEND_CHARACTERS // (longest + 4), 1)
        self.legend.setColumnCount(columns)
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
        height = 0.0
        if figure.title:
            height += QFontMetricsF(self.font()).height() + 4
        if figure.readings:
            height += readings.tile_size(figure.readings, self.font()).height()
        self.setMinimumHeight(height)
        self.setMaximumHeight(height if figure.charts else _UNBOUNDED)
        self.setPreferredSize(_UNBOUNDED, self.maximumHeight())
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
            width = readings.tile_size(figure.readings, font, _LONE_READING_SCALE).width()
            area.setLeft(max(area.center().x() - width / 2, 0))
            readings.draw_column(painter, area, figure.readings, font, _LONE_READING_SCALE)


class Charts(GraphicsCanvas):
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
        self._keyboard_x: float | None = None  # the x that the arrow keys have reached
        self._panels_in_use = 0  # the rest are kept for later figures
        self._pressed_at = QPointF()
        self.setMinimumSize(220, 160)
        self.show_figure(self.figure)

    def show_figure(self, figure: Figure) -> None:
        self.figure = figure
        self.setBackground(theme.current().paper)
        self._heading.show_figure(figure)
        self._panels += [_Panel() for _ in figure.charts[len(self._panels) :]]
        for panel in self._panels[len(figure.charts) : self._panels_in_use]:
            self.removeItem(panel.plot)
        for row, chart in enumerate(figure.charts):
            if row >= self._panels_in_use:
                self.addItem(self._panels[row].plot, row=row + 1, col=0)
            self._panels[row].show(chart, figure, is_lowest=row == len(figure.charts) - 1)
        if self._panels_in_use != len(figure.charts):
            self._panels_in_use = len(figure.charts)
            self.ci.layout.activate()
            self.resizeEvent(None)  # with only its title, the layout had shrunk

    def place_of(self, x: float) -> QPointF:
        """Return the place in the widget, in pixels, of an x halfway up the first chart."""
        view = self._panels[0].plot.vb
        return QPointF(
            self.mapFromScene(view.mapViewToScene(QPointF(x, view.viewRect().center().y())))
        )

    def _x_under_mouse(self, event: QMouseEvent) -> float:
        x = self._panels[0].plot.vb.mapSceneToView(self.mapToScene(event.position().toPoint())).x()
        return float(10 ** min(x, 300) if self.figure.logarithmic else x)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._panels_in_use:
            self.pointed.emit(self._x_under_mouse(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if (
            self._panels_in_use
            and (event.position() - self._pressed_at).manhattanLength() < _CLICK_PIXELS
        ):
            self.clicked.emit(self._x_under_mouse(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_figure(self.figure)  # undoes any zoom

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys read along the first curve, and Enter acts as a click there."""
        lines = [line for chart in self.figure.charts for line in chart.lines if len(line.x)]
        step = arrow_step(event)
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (lines and (step or entered)):
            event.ignore()
            return
        x_values = lines[0].x
        start = self._keyboard_x
        if start is None:
            start = self.figure.marker or x_values[0]
        index = int(np.argmin(abs(x_values - start))) + step
        self._keyboard_x = float(x_values[min(max(index, 0), len(x_values) - 1)])
        signal = self.clicked if entered else self.pointed
        signal.emit(self._keyboard_x)

    def read_out(self, x: float, unit: str) -> str:
        """Return text giving the curves' values at the point nearest to `x`, which is in `unit`."""
        lines = [line for chart in self.figure.charts for line in chart.lines if len(line.x)]
        if not lines:
            return ""
        at = float(lines[0].x[np.argmin(abs(lines[0].x - x))])
        inside = (line for line in lines if line.label and line.x.min() <= at <= line.x.max())
        values = (f"{line.label} {line.y[np.argmin(abs(line.x - at))]:.4g}" for line in inside)
        return f"{at:.7g} {unit}: {' · '.join(values)}"
