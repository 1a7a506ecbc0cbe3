"""Rectangular charts, stacked on one x axis."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from boresight_app.plots import theme
from boresight_app.plots.canvas import Line

Range = tuple[float, float]

# pyqtgraph's own labels on a logarithmic axis run into each other.
_DECADES = [
    [(power, f"{10.0**power:g}") for power in range(-30, 10)],
    [(power + math.log10(n), "") for power in range(-30, 10) for n in range(2, 10)],
]


@dataclass(frozen=True, eq=False)
class Chart:
    label: str
    lines: Sequence[Line]
    y_range: Range | None = None


@dataclass(frozen=True, eq=False)
class Figure:
    charts: Sequence[Chart] = ()
    x_label: str = ""
    title: str = ""
    x_range: Range | None = None
    marker: float | None = None
    logarithmic: bool = False
    degrees: bool = False  # put ticks at multiples of 30


def style_axes(plot: pg.PlotItem) -> None:
    colours = theme.current()
    plot.hideButtons()
    plot.setMenuEnabled(False)
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setPen(colours.faint)
        axis.setTextPen(colours.ink)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(maxTickLevel=1, tickTextOffset=4)


class Sheet(pg.GraphicsLayoutWidget):
    """A pyqtgraph scene that can be drawn on any paint device."""

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), theme.current().paper)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.scene().render(painter, QRectF(self.rect()), QRectF(self.rect()))


class _Panel:
    """One chart, whose items are used again from one figure to the next."""

    def __init__(self) -> None:
        self.plot = pg.PlotItem()
        self.plot.showGrid(x=True, y=True, alpha=0.2)
        self.plot.getAxis("left").setWidth(58)
        # In place of the title, where it hides no curve.
        self.legend = pg.LegendItem(verSpacing=-4, horSpacing=4, frame=False)
        self.legend.layout.setContentsMargins(0, 0, 0, 0)
        self.legend.setParentItem(self.plot)
        self.legend.anchor((0, 0), (0, 0), (62, 0))
        self.marker = pg.InfiniteLine()
        self.plot.addItem(self.marker, ignoreBounds=True)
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
        plot.enableAutoRange(x=figure.x_range is None, y=chart.y_range is None)
        if figure.x_range:
            plot.setXRange(*figure.x_range, padding=0.01)
        if chart.y_range:
            plot.setYRange(*chart.y_range, padding=0.03)

    def _restyle(self, chart: Chart, figure: Figure, last: bool) -> None:
        colours, plot = theme.current(), self.plot
        style_axes(plot)
        for curve in self._curves:
            curve.clear()
        plot.setLogMode(figure.logarithmic, figure.logarithmic)
        plot.setLabel("left", html.escape(chart.label), color=colours.ink)
        plot.setLabel("bottom", html.escape(figure.x_label), color=colours.ink)
        plot.getAxis("bottom").showLabel(last)
        plot.getAxis("bottom").setTickSpacing(*((90, 30) if figure.degrees else ()))
        for side in ("left", "bottom"):
            plot.getAxis(side).setTicks(_DECADES if figure.logarithmic else None)
        self.marker.setPen(pg.mkPen(colours.faint, style=Qt.PenStyle.DashLine))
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


class Charts(Sheet):
    pointed = Signal(float)  # the x under the mouse
    clicked = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.figure = Figure()
        self._title = self.addLabel("", row=0, col=0)
        self._title.updateMin = lambda: None  # a long title must not widen the charts
        self._panels: list[_Panel] = []
        self._placed, self._pressed = 0, QPointF()
        self.setMinimumSize(220, 160)
        self.show_figure(self.figure)

    def show_figure(self, figure: Figure) -> None:
        self.figure, colours = figure, theme.current()
        self.setBackground(colours.paper)
        self._title.setText(html.escape(figure.title), color=colours.ink)
        self._title.setFixedHeight(self.fontMetrics().height() + 6 if figure.title else 0)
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
        """Where an x lies in the widget."""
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

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "_panels" in self.__dict__:
            self.show_figure(self.figure)

    def read_out(self, x: float, unit: str) -> str:
        lines = [line for chart in self.figure.charts for line in chart.lines if len(line.x)]
        if not lines:
            return ""
        at = float(lines[0].x[np.argmin(abs(lines[0].x - x))])
        inside = (line for line in lines if line.label and line.x.min() <= at <= line.x.max())
        values = (f"{line.label} {line.y[np.argmin(abs(line.x - at))]:.4g}" for line in inside)
        return f"{at:.7g} {unit}: {' · '.join(values)}"
